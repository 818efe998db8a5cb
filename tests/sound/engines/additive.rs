//! The additive engine: notes made of the singer's harmonics.

use super::assert_repeatable;
use crate::common::*;

const BLOCK_SECONDS: f32 = 4_096.0 / 44_100.0;

fn played(changes: &str, voice: &[f32], keys: &[u8]) -> Take {
    Take::new(&format!("engine=additive {changes}"), voice).keys(keys, 0.0, 10.0)
}

/// A voice on A3 with these harmonics.
fn voice_of(amplitudes: &[f32], seconds: f32, rate: f32) -> Vec<f32> {
    let harmonics = amplitudes.iter().zip(1_u8..);
    sum(&harmonics
        .map(|(&amplitude, number)| sine(220.0 * f32::from(number), amplitude, seconds, rate))
        .collect::<Vec<_>>())
}

/// Checks a note's first harmonics against each other.
fn assert_shape(signal: &[f32], hz: f32, rate: f32, shares: &[f32]) {
    for (share, number) in shares.iter().zip(1_u8..) {
        let found =
            amplitude_at(signal, hz * f32::from(number), rate) / amplitude_at(signal, hz, rate);
        assert!((found - share).abs() < 0.08, "harmonic {number} at {rate}: {found}, not {share}");
    }
}

const SUNG: [f32; 6] = [0.2, 0.1, 0.15, 0.05, 0.1, 0.1];

#[test]
fn a_note_follows_the_singers_harmonics_or_formants_at_every_rate() {
    for rate in RATES {
        for (changes, shares) in [
            ("additive_follow=harmonics", [1.0, 0.5, 0.75, 0.25]),
            ("additive_follow=formants", [1.0, 0.5, 1.0, 0.0]),
            ("additive_formant=12", [1.0, 0.5, 0.75, 0.25]),
            ("additive_follow=harmonics additive_harmonics=2", [1.0, 0.5, 0.0, 0.0]),
        ] {
            let bounce = played(changes, &voice_of(&SUNG, 0.25, rate), &[69]).rate(rate).bounce();
            assert_shape(bounce.between(0.15, 0.25), 440.0, rate, &shares);
        }
    }
}

#[test]
fn both_methods_are_as_loud_as_the_singer_whatever_the_chord() {
    let voice: Vec<f32> = vowel(170.0, 0.8, RATE).iter().map(|x| 0.5 * x).collect();
    for changes in ["", "additive_harmonics=1", "additive_method=block"] {
        for keys in [&[50][..], &[45, 52, 58, 61, 63, 68, 73, 78]] {
            let level_db =
                db(rms(played(changes, &voice, keys).bounce().between(0.3, 0.8)) / rms(&voice));
            assert!(level_db.abs() < 1.5, "{changes} with {keys:?}: {level_db} dB");
        }
    }
}

#[test]
fn there_is_sound_only_with_both_voice_and_keys() {
    let voice = [vowel(170.0, 0.3, RATE), noise(1, 0.1, 9_600)].concat();
    for method in ["additive_method=smooth", "additive_method=block"] {
        assert_eq!(peak(&played(method, &voice, &[]).bounce().left), 0.0);
        assert_eq!(peak(&played(method, &[0.0; 14_400], &[57]).bounce().left), 0.0);
    }
}

#[test]
fn the_phase_runs_on_while_the_singer_slides_and_the_controls_jump() {
    let voice = sung(|seconds| 150.0 + 100.0 * seconds, &AH, 1.0, RATE);
    let bounce = played("additive_harmonics=1", &voice, &[57])
        .change(0.4, "additive_harmonics=2 additive_formant=-12")
        .change(0.6, "additive_follow=harmonics additive_harmonics=1")
        .bounce();
    assert!(sharpest_corner(bounce.between(0.1, 0.95)) < 0.002);
    let end = bounce.between(0.7, 0.95);
    assert!(amplitude_at(end, 220.0, RATE) > 1.39 * rms(end));
}

#[test]
fn humanized_notes_trail_the_singer_each_by_its_own_time_up_to_30_ms() {
    let voice = [vec![0.0; 9_600], vowel(170.0, 0.2, RATE)].concat();
    let entry_ms = |humanize: u8, earlier_keys: &[u8]| {
        let bounce = played(&format!("additive_consonants=0 humanize={humanize}"), &voice, &[])
            .keys(earlier_keys, 0.0, 0.01)
            .keys(&[69], 0.1, 1.0)
            .bounce();
        1e3 * bounce.left.iter().position(|&x| x != 0.0).unwrap() as f32 / RATE
    };
    let late_ms = [&[][..], &[60], &[60, 61], &[60, 61, 62]]
        .map(|earlier_keys| entry_ms(100, earlier_keys) - entry_ms(0, &[]));
    assert!(late_ms.iter().all(|ms| (0.0..=30.0).contains(ms)), "{late_ms:?}");
    assert!(late_ms.iter().any(|ms| (ms - late_ms[0]).abs() > 5.0), "{late_ms:?}");
}

#[test]
fn consonants_pass_on_time_at_their_control() {
    let breath = noise(1, 0.1, 14_400);
    for (percent, gain) in [(100, 1.0), (50, 0.5), (0, 0.0)] {
        let bounce = played(&format!("additive_consonants={percent}"), &breath, &[57, 61]).bounce();
        let alike: f32 =
            bounce.between(0.1, 0.3).iter().zip(&breath[4_800..]).map(|(a, b)| a * b).sum();
        assert!((rms(bounce.between(0.1, 0.3)) / rms(&breath) - gain).abs() < 0.06);
        assert!(alike >= 0.7 * gain * 9_600.0 * rms(&breath).powi(2));
    }
}

#[test]
fn the_myrio_plays_ten_harmonics_a_block_late_and_restarts_them_in_every_block() {
    let rate = 44_100.0;
    let voice = voice_of(&[0.04; 12], 0.5, rate);
    let bounce = played("additive_method=block", &voice, &[60]).rate(rate).bounce();
    let start = bounce.left.iter().position(|&x| x != 0.0).unwrap() - 1;
    let latency = descant::Processor::new(rate, &settings("")).latency_samples();
    assert!((start + latency).abs_diff(4_096) < 50);
    let [second, third] = [1, 2].map(|block| &bounce.left[start + 4_096 * block..][..4_096]);
    let harmonic = |number: f32| amplitude_at(second, number * key_hz(60_u8), rate);
    assert!(harmonic(10.0) > 0.03 && harmonic(11.0) < 1e-4);
    let difference: Vec<f32> = second.iter().zip(third).map(|(a, b)| a - b).collect();
    assert!(rms(&difference) < 0.02 * rms(second));
    assert!(peak(&second[4_086..]) < 0.11 * peak(second));
}

#[test]
fn the_myrio_plays_five_chords_with_no_note_missing_and_vowels_can_be_told_apart() {
    let chords: [&[u8]; 5] = [
        &[48, 52, 55, 59],
        &[45, 48, 52, 55, 59],
        &[50, 53, 57, 60],
        &[55, 59, 62, 65, 69],
        &[53, 57, 60, 64],
    ];
    let block = |formants: &[(f32, f32)], keys: &[u8]| {
        let bounce =
            played("additive_method=block", &sung(|_| 150.0, formants, 0.3, RATE), keys).bounce();
        bounce.between(2.0 * BLOCK_SECONDS, 3.0 * BLOCK_SECONDS).to_vec()
    };
    for chord in chords {
        let sound = block(&EE, chord);
        assert!(
            chord.iter().all(|&key| amplitude_at(&sound, key_hz(key), RATE) > 0.1 * rms(&sound)),
            "{chord:?}"
        );
    }
    let fifth_harmonic = |formants| amplitude_at(&block(formants, &[57]), 1_100.0, RATE);
    assert!(fifth_harmonic(&AH) > 10.0 * fifth_harmonic(&EE));
}

const AUDIO_KEYS: &str = "engine=additive additive_method=block additive_keys=sidechain";

/// A keyboard's plain tones, after a silence.
fn keyboard(keys: &[u8], amplitude: f32, from_seconds: f32, seconds: f32, rate: f32) -> Vec<f32> {
    let tones: Vec<_> =
        keys.iter().map(|&key| sine(key_hz(key), amplitude, seconds, rate)).collect();
    [vec![0.0; samples(from_seconds, rate)], sum(&tones)].concat()
}

#[test]
fn keys_that_come_as_audio_sound_an_octave_lower_and_no_others_do() {
    let chords: [&[u8]; 5] =
        [&[57], &[57, 60, 64, 67], &[62, 65, 69, 72, 76], &[67, 71, 74, 77, 81], &[84, 87, 90, 93]];
    for (keys, amplitude) in chords.into_iter().flat_map(|keys| [(keys, 0.02), (keys, 0.2)]) {
        // A voice of one harmonic makes one sine of each key.
        let voice = sine(215.0, 0.2, 0.5, RATE);
        let take =
            Take::new(AUDIO_KEYS, &voice).sidechain(&keyboard(keys, amplitude, 0.0, 0.5, RATE));
        let heard = take.keys(&[40], 0.0, 0.5).bounce();
        let lower: Vec<_> = keys.iter().map(|key| key - 12).collect();
        let wanted = played("additive_method=block", &voice, &lower).bounce();
        let (heard, wanted) = (heard.between(0.2, 0.45), wanted.between(0.2, 0.45));
        let error: Vec<_> = heard.iter().zip(wanted).map(|(a, b)| a - b).collect();
        assert!(rms(&error) < 1e-3 * rms(wanted), "{keys:?} at {amplitude}");
    }
}

#[test]
fn keys_that_come_as_audio_sound_within_100_ms_and_stop_when_they_are_lifted() {
    for (step, rate) in (0..10).zip([8_000.0, 44_100.0, RATE, 96_000.0].into_iter().cycle()) {
        let down = 0.2 + BLOCK_SECONDS * step as f32 / 10.0;
        let keys = keyboard(&[60, 64, 67], 0.05, down, 0.3, rate);
        let take = Take::new(AUDIO_KEYS, &sine(215.0, 0.2, 0.9, rate)).rate(rate).sidechain(&keys);
        let bounce = take.bounce();
        assert_eq!(peak(bounce.between(0.0, down)), 0.0);
        // The bounce has the plugin's 5 ms taken off, and this stretch lies wholly before the limit.
        let at_limit = bounce.between(down + 0.085, down + 0.095);
        assert!(rms(at_limit) > 0.02, "{} at {down} s", rms(at_limit));
        let chord = bounce.between(down + 0.095, down + 0.295);
        assert!([48_u8, 52, 55].iter().all(|&key| amplitude_at(chord, key_hz(key), rate) > 0.03));
        assert_eq!(peak(bounce.between(down + 0.3 + 0.095, 0.9)), 0.0, "at {down} s");
    }
}

#[test]
fn keys_that_come_as_audio_do_not_click_and_repeat_bit_for_bit() {
    let keys = [keyboard(&[60, 67], 0.1, 0.13, 0.2, RATE), keyboard(&[64], 0.1, 0.0, 0.4, RATE)];
    let take = Take::new(AUDIO_KEYS, &sine(215.0, 0.2, 0.9, RATE))
        .sidechain(&keys.concat())
        .keys(&[50], 0.0, 0.9)
        .change(0.5003, "additive_keys=notes")
        .change(0.6107, "additive_keys=sidechain");
    assert!(sharpest_corner(&take.bounce().left) < 0.01);
    assert_repeatable(AUDIO_KEYS, take);
}

#[test]
fn a_bounce_is_the_same_at_any_block_size_and_after_a_reset() {
    let voice =
        [vowel(170.0, 0.2, RATE), noise(1, 0.1, 4_800), vec![0.0; 4_800]].concat().repeat(2);
    let take = played("humanize=100", &voice, &[0, 48, 127])
        .keys(&[64], 0.0813, 0.5)
        .change(0.1, "additive_harmonics=64 additive_formant=3")
        .change(0.3501, "additive_method=block")
        .change(0.6502, "additive_method=smooth");
    assert_repeatable("engine=additive humanize=100", take);
}
