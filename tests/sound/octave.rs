//! The octave pedal and the `c2000`'s splice.

use descant::Processor;

use crate::common::*;

const METHODS: [&str; 3] = ["polyphonic", "splice-desktop", "splice-pedal"];
/// Each level's parameter, and its interval in semitones.
const SHIFTS: [(&str, f32); 6] = [
    ("octave_down2", -24.0),
    ("octave_down1", -12.0),
    ("octave_fourth", 5.0),
    ("octave_fifth", 7.0),
    ("octave_up1", 12.0),
    ("octave_up2", 24.0),
];
/// The rate at which the splice's builder made the checks.
const C2000_RATE: f32 = 44_100.0;

/// The pedal with every level at zero but for `changes`.
fn pedal(changes: &str, voice: &[f32], rate: f32) -> Take {
    Take::new(&format!("engine=octave octave_up1=0 octave_down1=0 {changes}"), voice).rate(rate)
}

/// How far, in decibels, these tones stand above everything else in a steady sound.
fn clean_db(sound: &[f32], tones_hz: &[f32], rate: f32) -> f32 {
    let wanted: f32 = tones_hz.iter().map(|&hz| 0.5 * amplitude_at(sound, hz, rate).powi(2)).sum();
    // Through a window, the total does not depend on where the tones' beats are cut off.
    let window = |n: usize| (std::f32::consts::PI * n as f32 / sound.len() as f32).sin().powi(2);
    let windowed: Vec<f32> =
        sound.iter().enumerate().map(|(n, sample)| sample * window(n)).collect();
    let total = rms(&windowed).powi(2) * 8.0 / 3.0;
    0.5 * db(wanted / (total - wanted).abs())
}

/// The strongest frequency within 3 % of `near_hz`.
fn strongest_hz(sound: &[f32], near_hz: f32, rate: f32) -> f32 {
    let probes = (-60..=60).map(|step| near_hz * (1.0 + 0.0005 * step as f32));
    probes
        .map(|hz| (hz, amplitude_at(sound, hz, rate)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap()
        .0
}

#[test]
fn each_level_gives_its_interval_in_tune_and_at_that_level() {
    let voice = sine(330.0, 0.4, 0.8, RATE);
    for (level, semitones) in SHIFTS {
        let output = pedal(&format!("{level}=50"), &voice, RATE).bounce();
        let (steady, hz) = (output.between(0.25, 0.75), 330.0 * (semitones / 12.0).exp2());
        assert!(db(amplitude_at(steady, hz, RATE) / 0.2).abs() < 0.1, "{level}");
        assert!(cents(pitch_hz(steady, RATE), hz).abs() < 1.0, "{level}");
    }
}

#[test]
fn the_direct_sound_is_exact_and_on_time() {
    let voice = noise(1, 0.5, 5000);
    assert_eq!(pedal("octave_direct=100", &voice, RATE).bounce().left, voice);
}

#[test]
fn a_low_close_chord_keeps_its_notes_their_balance_and_little_else_at_every_rate() {
    let notes = [(48, 0.1), (52, 0.05), (55, 0.1), (59, 0.03), (64, 0.06), (96, 0.02)];
    for rate in [8000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        let notes = notes.iter().filter(|&&(key, _)| key_hz(key as u8) < 0.2 * rate);
        let notes: Vec<_> = notes.map(|&(key, amplitude)| (key_hz(key as u8), amplitude)).collect();
        let voice = sum(&notes
            .iter()
            .map(|&(hz, amplitude)| sine(hz, amplitude, 0.9, rate))
            .collect::<Vec<_>>());
        for (level, ratio) in [("octave_down1", 0.5), ("octave_up1", 2.0)] {
            let output = pedal(&format!("{level}=100"), &voice, rate).bounce();
            let steady = output.between(0.25, 0.85);
            for &(hz, amplitude) in &notes {
                let error_db = db(amplitude_at(steady, ratio * hz, rate) / amplitude);
                assert!(error_db.abs() < 1.0, "{level} of {hz} at {rate} Hz: {error_db}");
            }
            let shifted: Vec<f32> = notes.iter().map(|(hz, _)| ratio * hz).collect();
            let clean_db = clean_db(steady, &shifted, rate);
            assert!(clean_db > 18.0, "{level} at {rate} Hz: {clean_db}");
        }
    }
}

#[test]
fn a_bass_guitars_lowest_note_goes_up_with_its_harmonics() {
    let harmonics = [1.0, 2.0, 3.0, 4.0, 5.0];
    let voice = sum(&harmonics.map(|number| sine(41.2 * number, 0.2 / number, 0.9, RATE)));
    let output = pedal("octave_up1=100", &voice, RATE).bounce();
    for number in harmonics {
        let amplitude = amplitude_at(output.between(0.25, 0.85), 82.4 * number, RATE);
        assert!(db(amplitude * number / 0.2).abs() < 1.0, "harmonic {number}");
    }
}

#[test]
fn a_pure_low_note_gets_no_hiss() {
    for (level, note_hz) in [("octave_down1", 55.0), ("octave_up1", 220.0)] {
        let output = pedal(&format!("{level}=100"), &sine(110.0, 0.5, 0.6, RATE), RATE).bounce();
        assert!(amplitude_at(output.between(0.3, 0.5), note_hz, RATE) > 0.45, "{level}");
        for hz in (0..40).map(|step| 2000.0 + 123.0 * step as f32) {
            assert!(
                db(amplitude_at(output.between(0.3, 0.5), hz, RATE)) < -110.0,
                "{level} at {hz} Hz"
            );
        }
    }
}

#[test]
fn a_vibrato_is_followed_at_a_steady_level() {
    let hz_at = |seconds: f32| 220.0 * (1.0 + 0.03 * (std::f32::consts::TAU * 5.5 * seconds).sin());
    let voice = sung(hz_at, &AH, 1.0, RATE);
    let output = pedal("octave_up1=100", &voice, RATE).bounce();
    for start in (0..20).map(|step| 0.3 + 0.03 * step as f32) {
        // The output is 10 ms later than the latency.
        let heard = output.between(start + 0.01, start + 0.04);
        let sung = &voice[samples(start, RATE)..][..heard.len()];
        assert!(db(rms(heard) / rms(sung)).abs() < 1.5, "at {start} s");
        let hz = strongest_hz(heard, 6.0 * hz_at(start + 0.015), RATE) / 6.0;
        assert!(cents(hz, hz_at(start + 0.015)).abs() < 20.0, "at {start} s");
    }
}

#[test]
fn a_note_reaches_half_its_level_within_17_ms_of_being_played() {
    for rate in RATES {
        let voice = [vec![0.0; samples(0.1, rate)], sine(440.0, 0.4, 0.1, rate)].concat();
        let output = pedal("octave_up1=100", &voice, rate).bounce();
        let latency = Processor::new(rate, &settings("")).latency_samples();
        let heard = latency + output.left.iter().position(|sample| sample.abs() > 0.2).unwrap();
        assert!(
            (0.1..0.117).contains(&(heard as f32 / rate)),
            "{} s at {rate} Hz",
            heard as f32 / rate
        );
    }
}

#[test]
fn what_would_go_above_the_band_is_dropped_and_not_folded() {
    let output = pedal("octave_up2=100", &sine(9000.0, 0.5, 0.4, RATE), RATE).bounce();
    assert!(db(peak(output.between(0.25, 0.35))) < -60.0);
}

#[test]
fn the_pedal_splice_gives_the_frequencies_that_its_builder_measured() {
    for (hz, measured_hz) in [(5490.0, 11_100.0), (2810.0, 5560.0)] {
        let voice = sine(hz, 0.4, 0.1, C2000_RATE);
        let output =
            pedal("octave_method=splice-pedal octave_up1=100", &voice, C2000_RATE).bounce();
        let steady = output.between(0.02, 0.08);
        let heard_hz = strongest_hz(steady, 2.0 * hz, C2000_RATE);
        assert!((heard_hz / measured_hz - 1.0).abs() < 0.01, "{heard_hz} Hz");
        assert!(amplitude_at(steady, heard_hz, C2000_RATE) > 0.3);
    }
}

#[test]
fn the_desktop_splice_joins_882_hz_cleanly_and_471_hz_roughly_at_every_rate() {
    for rate in RATES {
        let clean_db = |level: &str, hz: f32, ratio: f32| {
            let changes = format!("octave_method=splice-desktop {level}=100");
            let output = pedal(&changes, &sine(hz, 0.4, 0.7, rate), rate).bounce();
            clean_db(output.between(0.15, 0.65), &[ratio * hz], rate)
        };
        assert!(clean_db("octave_up1", 882.0, 2.0) > 20.0, "{rate} Hz");
        assert!(clean_db("octave_down1", 882.0, 0.5) > 20.0, "{rate} Hz");
        assert!(clean_db("octave_up1", 471.0, 2.0) < 0.0, "{rate} Hz");
    }
}

#[test]
fn the_splice_plays_every_interval() {
    for (level, semitones) in SHIFTS {
        let changes = format!("octave_method=splice-desktop {level}=100");
        let output = pedal(&changes, &sine(2000.0, 0.4, 0.5, RATE), RATE).bounce();
        let (steady, hz) = (output.between(0.3, 0.45), 2000.0 * (semitones / 12.0).exp2());
        let heard_hz = strongest_hz(steady, hz, RATE);
        // The frames come 21 times a second, and can put a tone out by half of that.
        assert!(
            (heard_hz - hz).abs() < 13.0 && amplitude_at(steady, heard_hz, RATE) > 0.15,
            "{level}"
        );
    }
}

/// The changes that turn up every shift of `method`.
fn every_shift(method: &str) -> String {
    let levels = SHIFTS.map(|(level, _)| format!("{level}=100")).join(" ");
    format!("engine=octave octave_method={method} {levels}")
}

#[test]
fn every_method_survives_extreme_input_at_extreme_rates() {
    for method in METHODS {
        for rate in [8000.0, RATE, 768_000.0] {
            let len = samples(0.05, rate);
            let sounds = [
                vec![16.0; len],
                noise(2, 1e-6, len),
                sine(50.0, 16.0, 0.05, rate),
                noise(3, 16.0, len),
            ];
            let output = Take::new(&every_shift(method), &sounds.concat()).rate(rate).bounce().left;
            let is_sound = output.iter().all(|sample| sample.abs() < 1.0) && rms(&output) > 0.05;
            assert!(is_sound, "{method} at {rate} Hz");
        }
    }
}

#[test]
fn every_method_has_ended_when_its_tail_has() {
    for method in METHODS {
        let tail = Processor::new(RATE, &settings(&every_shift(method))).tail_samples().unwrap();
        let note = sine(4000.0, 0.1, 0.3, RATE);
        let take =
            Take::new(&every_shift(method), &[note.clone(), vec![0.0; tail + 4800]].concat());
        let output = take.bounce().left;
        assert!(peak(&output) > 0.1, "{method}");
        assert!(db(peak(&output[note.len() + tail..])) < -70.0, "{method}");
    }
}

#[test]
fn no_control_clicks_and_no_block_size_or_past_shows() {
    let changes = [
        "octave_down1=100",
        "octave_direct=100",
        "octave_up1=0 octave_down1=0",
        "octave_fifth=100 octave_up1=100",
        "octave_method=splice-desktop",
        "octave_method=polyphonic",
        "octave_method=splice-pedal",
    ];
    for rate in [44_100.0, RATE, 96_000.0] {
        let start = pedal("octave_up1=100", &sine(110.0, 0.1, 1.1, rate), rate);
        let take = changes
            .iter()
            .zip(2..)
            .fold(start, |take, (change, step)| take.change(0.1213 * step as f32, change));
        let output = take.bounce();
        assert!(output.between(0.2, 1.05).chunks_exact(2400).all(|stretch| peak(stretch) > 0.03));
        assert!(sharpest_corner(output.between(0.2, 0.72)) < 0.0005);
        // The splice has small corners of its own; a click would be of the tone's height.
        assert!(sharpest_corner(output.between(0.7, 1.05)) < 0.008);
        assert_eq!(output, take.block(7).bounce());
    }
    let take = Take::new("engine=octave", &vowel(150.0, 0.3, RATE));
    let mut processor = Processor::new(RATE, &settings("engine=octave"));
    let first = take.bounce_through(&mut processor);
    processor.reset();
    assert_eq!(first, take.bounce_through(&mut processor));
}
