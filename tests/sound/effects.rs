//! The EQ, the drive, the chorus, the bitcrush and the delay, against arithmetic.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use descant::{Processor, Transport};

use crate::common::*;

const ALL_ON: &str = "eq=on drive=on chorus=on crush=on delay=on reverb=on";

fn thru(changes: &str, voice: &[f32]) -> Take {
    Take::new(&format!("engine=thru {changes}"), voice)
}

fn then_silence(sound: &[f32], seconds: f32, rate: f32) -> Vec<f32> {
    [sound, &vec![0.0; samples(seconds, rate)]].concat()
}

/// The place and the height of every sample that is not silent.
fn pulses(signal: &[f32]) -> Vec<(usize, f32)> {
    signal.iter().copied().enumerate().filter(|(_, height)| height.abs() > 1e-6).collect()
}

#[test]
fn switched_off_singly_or_together_the_effects_change_no_bit() {
    let voice = noise(1, 0.5, 9600);
    assert_eq!(thru("", &voice).bounce().left, voice);
    for on in ALL_ON.split(' ') {
        let take = thru(&format!("{on} delay_time=10"), &voice);
        let output = take.change(0.1, &on.replace("=on", "=off")).bounce();
        assert_ne!(output.left[..4800], voice[..4800], "{on}");
        assert_eq!(output.left[5760..], voice[5760..], "{on}");
    }
    assert_eq!(thru(&format!("{ALL_ON} effects=off"), &voice).bounce().left, voice);
    let switched =
        thru(&format!("{ALL_ON} delay_time=10"), &voice).change(0.1, "effects=off").bounce();
    assert_ne!(switched.left[..4800], voice[..4800]);
    assert_eq!(switched.left[5760..], voice[5760..]);
}

/// The gain of a biquad from the Audio EQ Cookbook, whose numerator and denominator `design` makes
/// from its `cos w0` and `alpha`.
fn cookbook(
    corner_hz: f64,
    q: f64,
    hz: f32,
    rate: f32,
    design: impl Fn(f64, f64) -> [[f64; 3]; 2],
) -> f64 {
    let (sin, cos) = (TAU * corner_hz / f64::from(rate)).sin_cos();
    let w = TAU * f64::from(hz / rate);
    let [b, a] = design(cos, sin / (2.0 * q))
        .map(|c| ((c[0] + c[2]) * w.cos() + c[1]).hypot((c[0] - c[2]) * w.sin()));
    b / a
}

#[test]
fn the_eq_has_the_cookbooks_response_at_every_rate() {
    let poles = |cos: f64, alpha: f64| [1.0 + alpha, -2.0 * cos, 1.0 - alpha];
    let tones = [60.0, 300.0, 1000.0, 1500.0, 4000.0, 9000.0];
    for rate in RATES {
        let voice = sum(&tones.map(|hz| sine(hz, 0.1, 0.25, rate)));
        for (shape, gain_db) in [("peak", 9.0), ("peak", -15.0), ("bandpass", 9.0)] {
            let changes = format!(
                "eq=on eq_highpass=300 eq_lowpass=9000 eq_mid_freq=1500 eq_mid_q=2.5 \
                 eq_mid_shape={shape} eq_mid_gain={gain_db}"
            );
            let output = thru(&changes, &voice).rate(rate).bounce();
            let root = 10_f64.powf(gain_db / 40.0);
            for hz in tones {
                let wanted = cookbook(300.0, FRAC_1_SQRT_2, hz, rate, |cos, alpha| {
                    [[0.5, -1.0, 0.5].map(|b| b * (1.0 + cos)), poles(cos, alpha)]
                }) * cookbook(9000.0, FRAC_1_SQRT_2, hz, rate, |cos, alpha| {
                    [[0.5, 1.0, 0.5].map(|b| b * (1.0 - cos)), poles(cos, alpha)]
                }) * cookbook(1500.0, 2.5, hz, rate, |cos, alpha| match shape {
                    "peak" => [poles(cos, alpha * root), poles(cos, alpha / root)],
                    _ => [[alpha, 0.0, -alpha], poles(cos, alpha)],
                });
                let measured = amplitude_at(output.between(0.05, 0.25), hz, rate) / 0.1;
                assert!(db(measured / wanted as f32).abs() < 0.05, "{shape} at {hz} of {rate} Hz");
            }
        }
    }
}

#[test]
fn the_shelves_have_the_cookbooks_response_at_every_rate() {
    let tones = [40.0, 250.0, 1000.0, 4000.0, 9000.0];
    for rate in RATES {
        let voice = sum(&tones.map(|hz| sine(hz, 0.01, 0.3, rate)));
        let flat = thru("eq=on", &voice).rate(rate).bounce();
        // The high shelf is the low one with the signs of its odd terms turned.
        for (band, corner_hz, sign) in [("low", 250.0, 1.0), ("high", 4000.0, -1.0)] {
            for gain_db in [24.0, 4.0, -15.0] {
                let changes = format!("eq=on eq_{band}_freq={corner_hz} eq_{band}_gain={gain_db}");
                let output = thru(&changes, &voice).rate(rate).bounce();
                let a = 10_f64.powf(gain_db / 40.0);
                for hz in tones {
                    let wanted = cookbook(corner_hz, FRAC_1_SQRT_2, hz, rate, |cos, alpha| {
                        let (cos, slope) = (sign * cos, 2.0 * a.sqrt() * alpha);
                        let [zeros, poles] = [-1.0, 1.0].map(|way| {
                            let even = (a + 1.0) + way * (a - 1.0) * cos;
                            let odd = -2.0 * sign * (way * (a - 1.0) + (a + 1.0) * cos);
                            [even + slope, odd, even - slope]
                        });
                        [zeros.map(|b| a * b), poles]
                    });
                    let [shelved, flat] =
                        [&output, &flat].map(|x| amplitude_at(x.between(0.1, 0.3), hz, rate));
                    let error_db = db(shelved / flat / wanted as f32);
                    assert!(error_db.abs() < 0.05, "{changes} at {hz} of {rate} Hz");
                }
            }
        }
    }
}

#[test]
fn the_delay_repeats_the_crushed_sound_but_not_its_offset() {
    let mean = |signal: &[f32]| signal.iter().sum::<f32>() / signal.len() as f32;
    for rate in RATES {
        let voice = sine(210.0, 0.3, 1.2, rate);
        let crushed = thru("crush=on crush_bits=2", &voice).rate(rate).bounce();
        let offset = mean(crushed.between(1.0, 1.2));
        assert!((offset + 0.125).abs() < 0.01, "half a step");
        for changes in ["delay_time=5", "delay_time=5 delay_pingpong=on", "delay_time=150"] {
            let changes =
                format!("crush_bits=2 delay=on delay_level=100 delay_feedback=90 {changes}");
            let from_the_start = thru(&format!("crush=on {changes}"), &voice);
            for take in [from_the_start, thru(&changes, &voice).change(0.1, "crush=on")] {
                // Stacked, it would be up to eleven times as large.
                let stacked = mean(take.rate(rate).bounce().between(0.9, 1.2)) / offset;
                assert!((stacked - 1.0).abs() < 0.2, "{changes}: {stacked} at {rate} Hz");
            }
        }
        let note = then_silence(&sine(110.0, 0.3, 0.2, rate), 0.2, rate);
        let output = thru("crush=on crush_bits=15 delay=on delay_time=200 delay_level=100", &note);
        let echo = amplitude_at(output.rate(rate).bounce().between(0.25, 0.4), 110.0, rate);
        assert!(db(echo / 0.3).abs() < 0.2);
    }
}

#[test]
fn the_reported_tail_covers_a_ringing_shelf() {
    let changes = "engine=thru eq=on eq_highpass=60 eq_low_freq=40 eq_low_gain=24";
    let tail = Processor::new(RATE, &settings(changes)).tail_samples().unwrap();
    let note = sine(30.0, 0.1, 0.2, RATE);
    let output = Take::new(changes, &then_silence(&note, 0.5, RATE)).bounce();
    let after = &output.left[note.len()..];
    assert!(peak(&after[tail..]) < 1e-6 && peak(&after[tail / 2..]) > 1e-6);
}

#[test]
fn a_shelf_at_zero_decibels_changes_no_bit() {
    let voice = noise(1, 0.3, 9600);
    let moved = thru("eq=on eq_low_freq=900 eq_high_freq=2000 eq_high_gain=9", &voice);
    let moved = moved.change(0.05, "eq_high_gain=0").bounce();
    let flat = thru("eq=on", &voice).bounce();
    assert_ne!(moved.left[..2400], flat.left[..2400]);
    assert_eq!(moved.left[4800..], flat.left[4800..]);
}

#[test]
fn the_eq_stays_stable_when_thrown_from_end_to_end() {
    let ends = [
        "eq_highpass=10 eq_lowpass=20000 eq_mid_freq=40 eq_mid_q=20",
        "eq_highpass=10000 eq_lowpass=100 eq_mid_freq=16000 eq_mid_q=0.2",
    ];
    for seconds in [0.001, 0.021] {
        let take = (0..(0.5 / seconds) as usize)
            .fold(thru("eq=on", &noise(2, 0.1, 24_000)), |take, step| {
                take.change(seconds * step as f32, ends[step % 2])
            });
        let output = take.bounce();
        assert!(peak(&output.left) < 0.2 && peak(output.between(0.4, 0.5)) > 1e-5);
    }
}

/// The amplitude of a harmonic of a sine that has been through the drive's curve, by integration.
fn driven_harmonic(amplitude: f64, gain_db: f64, mix: f64, harmonic: u8) -> f32 {
    let gain = 10_f64.powf(gain_db / 20.0);
    let curve = |x: f64| gain * x / (gain * x).hypot(1.0);
    let term = |step: i32| {
        let angle = TAU * f64::from(step) / 4096.0;
        let x = amplitude * angle.sin();
        let y = (1.0 - mix) * x + mix * curve(x) * 0.125 / curve(0.125);
        y * (f64::from(harmonic) * angle).sin() / 2048.0
    };
    (0..4096).map(term).sum::<f64>().abs() as f32
}

#[test]
fn the_drive_adds_the_harmonics_of_its_curve_at_every_rate() {
    for rate in RATES.into_iter().chain([8000.0, 768_000.0]) {
        for (gain_db, mix) in [(0.0, 1.0), (18.0, 1.0), (36.0, 1.0), (24.0, 0.4)] {
            let changes = format!("drive=on drive_gain={gain_db} drive_mix={}", 100.0 * mix);
            let output = thru(&changes, &sine(300.0, 0.5, 0.1, rate)).rate(rate).bounce();
            assert_eq!(output.left, output.right);
            let level = |harmonic| amplitude_at(&output.left, 300.0 * f32::from(harmonic), rate);
            for harmonic in [1, 3, 5] {
                let error_db = db(level(harmonic) / driven_harmonic(0.5, gain_db, mix, harmonic));
                assert!(error_db.abs() < 0.15, "{changes}: harmonic {harmonic} at {rate} Hz");
            }
            assert!(level(2) < 1e-4);
        }
    }
}

#[test]
fn the_drives_harmonics_do_not_fold_back() {
    for (hz, gain_db, most_db) in [(1010.0, 36, -80.0), (5010.0, 18, -80.0), (5010.0, 36, -55.0)] {
        let changes = format!("drive=on drive_gain={gain_db}");
        let output = thru(&changes, &sine(hz, 0.5, 0.3, 44_100.0)).rate(44_100.0).bounce();
        let level = |hz: f32| amplitude_at(output.between(0.1, 0.3), hz, 44_100.0);
        let harmonics = (1..200).step_by(2).map(|harmonic| hz * harmonic as f32);
        let aliases = harmonics
            .filter(|&hz| hz > 22_050.0)
            .map(|hz| (hz - 44_100.0 * (hz / 44_100.0).round()).abs());
        let is_apart = |alias: f32| (alias / hz - (alias / hz).round()).abs() * hz > 25.0;
        let loudest =
            aliases.filter(|&hz| hz < 19_000.0 && is_apart(hz)).map(level).fold(0.0, f32::max);
        assert!(db(level(3.0 * hz) / level(hz)) > -20.0, "{changes} makes no harmonics");
        assert!(
            db(loudest / level(hz)) < most_db,
            "{changes} at {hz} Hz: {}",
            db(loudest / level(hz))
        );
    }
}

#[test]
fn the_drive_leaves_no_offset_on_a_lopsided_wave() {
    let wave: Vec<f32> =
        sine(200.0, 1.0, 0.5, RATE).iter().map(|x| 0.3 * x + 0.4 * (x * x - 0.5)).collect();
    let output = thru("drive=on drive_gain=30", &wave).bounce();
    let level = |hz| amplitude_at(output.between(0.3, 0.5), hz, RATE);
    assert!(level(0.0) < 1e-4);
    assert!(level(600.0) > 0.003, "only the drive can make a third harmonic");
}

#[test]
fn the_chorus_sweeps_from_10_to_30_ms_with_the_sides_a_quarter_cycle_apart() {
    for rate in RATES {
        // On a straight line, how much lower the output is says how late it is.
        let slope: Vec<f32> = (0..samples(1.0, rate)).map(|n| n as f32 / rate).collect();
        let take =
            thru("chorus=on chorus_rate=2 chorus_depth=100 chorus_mix=100", &slope).rate(rate);
        let output = take.bounce();
        for (side, start_turns) in [(&output.left, 0.0), (&output.right, 0.25)] {
            for n in (samples(0.1, rate)..samples(0.9, rate)).step_by(101) {
                let sweep = (TAU as f32 * (start_turns + 2.0 * (slope[n] + 0.0045))).sin();
                assert!((1000.0 * (slope[n] - side[n]) - (20.0 + 10.0 * sweep)).abs() < 0.15);
            }
        }
    }
}

#[test]
fn the_chorus_goes_round_at_its_feedback_and_keeps_its_loudness() {
    let click = then_silence(&[0.5], 0.1, RATE);
    let output =
        thru("chorus=on chorus_depth=0 chorus_feedback=60 chorus_mix=100", &click).bounce();
    for (lap, height) in [(1, 0.4), (2, 0.24), (3, 0.144)] {
        assert!((output.left[960 * lap] - height).abs() < 1e-3);
    }
    let hiss = thru("eq=on eq_lowpass=3000", &noise(3, 0.3, 48_000)).bounce().left;
    for changes in ["chorus_mix=50", "chorus_mix=80 chorus_feedback=90"] {
        let output = thru(&format!("chorus=on {changes}"), &hiss).bounce();
        assert!(db(rms(output.between(0.4, 1.0)) / rms(&hiss)).abs() < 1.0, "{changes}");
    }
}

/// Every 16-bit value, from the lowest to the highest.
fn every_word() -> Vec<f32> {
    (i16::MIN..=i16::MAX).map(|word| f32::from(word) / 32_768.0).collect()
}

#[test]
fn b_bits_leave_two_to_the_b_plus_one_levels() {
    let levels = |bits: u32| {
        let mut levels = thru(&format!("crush=on crush_bits={bits}"), &every_word()).bounce().left;
        levels.dedup();
        levels
    };
    assert_eq!(levels(1), [-1.0, -0.5, 0.0, 0.5]);
    (2..15).for_each(|bits| assert_eq!(levels(bits).len(), 2 << bits));
    assert_eq!(levels(15), every_word());
}

#[test]
fn the_crush_clips_what_is_too_loud_and_ignores_what_is_too_faint() {
    let output = thru("crush=on crush_bits=1", &[3.0, -3.0, -1e-6, -0.001]).bounce();
    assert_eq!(output.left, [0.5, -1.0, 0.0, -0.5]);
}

#[test]
fn a_lower_crush_rate_adds_the_images_of_a_sample_and_hold_at_every_rate() {
    let sinc = |hz: f32| {
        (std::f32::consts::PI * hz / 3700.0).sin().abs() / (std::f32::consts::PI * hz / 3700.0)
    };
    for rate in RATES {
        let voice = sine(500.0, 0.5, 0.2, rate);
        let output = thru("crush=on crush_bits=15 crush_rate=3700", &voice).rate(rate).bounce();
        for hz in [500.0, 3200.0, 4200.0] {
            assert!(
                db(amplitude_at(&output.left, hz, rate) / (0.5 * sinc(hz))).abs() < 0.7,
                "{hz} of {rate}"
            );
        }
    }
}

#[test]
fn each_echo_comes_on_time_at_the_level_times_the_feedback() {
    for rate in RATES {
        let click = then_silence(&[0.5], 0.35, rate);
        let output = thru("delay=on delay_time=100 delay_level=50 delay_feedback=75", &click)
            .rate(rate)
            .bounce();
        let lap = samples(0.1, rate);
        assert_eq!(
            pulses(&output.left),
            [(0, 0.5), (lap, 0.25), (2 * lap, 0.1875), (3 * lap, 0.140625)]
        );
        assert_eq!(output.left, output.right);
    }
    let longest =
        thru("delay=on delay_time=2000 delay_level=100", &then_silence(&[0.5], 2.1, RATE));
    assert_eq!(pulses(&longest.bounce().left), [(0, 0.5), (96_000, 0.5)]);
}

#[test]
fn a_note_value_follows_the_tempo_and_is_halved_if_over_four_seconds() {
    for (value, tempo_bpm, seconds) in
        [("1/4", 150.0, 0.4), ("1/8d", 90.0, 0.5), ("1/8t", 100.0, 0.2), ("1/1", 50.0, 2.4)]
    {
        let changes = format!("engine=thru delay=on delay_sync={value} delay_feedback=0");
        let mut processor = Processor::new(RATE, &settings(&changes));
        processor.set_transport(Transport { tempo_bpm, ..Transport::default() });
        let output = Take::new(&changes, &then_silence(&[0.5], seconds + 0.1, RATE))
            .bounce_through(&mut processor);
        assert_eq!(pulses(&output.left)[1].0, samples(seconds, RATE), "{value}");
    }
}

#[test]
fn ping_pong_echoes_go_left_then_right() {
    let changes = "delay=on delay_time=10 delay_level=100 delay_feedback=50 delay_pingpong=on";
    let output = thru(changes, &then_silence(&[0.5], 0.045, RATE)).bounce();
    assert_eq!(pulses(&output.left), [(0, 0.5), (480, 0.5), (1440, 0.125)]);
    assert_eq!(pulses(&output.right), [(0, 0.5), (960, 0.25), (1920, 0.0625)]);
}

#[test]
fn full_damping_takes_three_decibels_off_800_hz_in_each_lap() {
    let changes = "delay=on delay_time=100 delay_level=100 delay_feedback=50 delay_damping=100";
    for rate in RATES {
        let voice = then_silence(&sine(800.0, 0.5, 0.1, rate), 0.2, rate);
        let output = thru(changes, &voice).rate(rate).bounce();
        for (start, wanted_db) in [(0.11, -3.0), (0.21, -12.0)] {
            let level_db = db(amplitude_at(output.between(start, start + 0.08), 800.0, rate) / 0.5);
            assert!((level_db - wanted_db).abs() < 0.15);
        }
    }
}

#[test]
fn the_reported_tail_covers_the_sound_and_little_more() {
    for changes in [
        "delay=on delay_time=20 delay_level=100 delay_feedback=90",
        "delay=on delay_sync=1/16 delay_feedback=0",
        "delay=on delay_time=50 delay_pingpong=on delay_damping=60",
        "crush=on crush_bits=3 delay=on delay_time=20 delay_feedback=50",
        "drive=on drive_gain=36",
        "chorus=on chorus_depth=100 chorus_feedback=80",
        "eq=on eq_mid_freq=200 eq_mid_q=10 eq_mid_gain=12",
    ] {
        let processor = Processor::new(RATE, &settings(&format!("engine=thru {changes}")));
        let (note, tail) = (sine(200.0, 0.1, 0.2, RATE), processor.tail_samples().unwrap());
        let output = thru(changes, &then_silence(&note, tail as f32 / RATE + 0.2, RATE)).bounce();
        let after = &output.left[note.len()..];
        assert!(peak(&after[tail..]) < 1e-5, "{changes} sounds on");
        assert!(peak(&after[tail / 2..]) > 1e-6, "{changes} ends far sooner");
    }
    assert_eq!(
        Processor::new(RATE, &settings("engine=thru delay=on effects=off")).tail_samples(),
        Processor::new(RATE, &settings("engine=thru")).tail_samples()
    );
}

#[test]
fn old_echoes_never_come_back_after_a_reset_or_a_switch() {
    let changes = format!("engine=thru {ALL_ON} delay_time=50 delay_feedback=90");
    let take = Take::new(&changes, &noise(4, 0.3, 9600));
    let mut processor = Processor::new(RATE, &settings(&changes));
    let first = take.bounce_through(&mut processor);
    processor.reset();
    assert_eq!(first, take.bounce_through(&mut processor));

    let take = Take::new(&changes, &then_silence(&noise(4, 0.3, 4800), 0.4, RATE));
    let output = take.change(0.15, "effects=off").change(0.2, "effects=on delay_time=180").bounce();
    assert!(peak(output.between(0.11, 0.15)) > 0.01 && rms(&first.left) > 0.01);
    assert_eq!(peak(output.between(0.18, 0.5)), 0.0);
}

#[test]
fn resting_through_a_silence_does_not_depend_on_the_block_size() {
    // Only the longer gap is enough for all of them to come to rest.
    for (gap, is_at_rest) in [(0.4, false), (0.6, true)] {
        let note = then_silence(&sine(300.0, 0.3, 0.0503, RATE), gap, RATE);
        let take = thru("eq=on drive=on chorus=on compressor=on comp_release=10", &note.repeat(2));
        let take = take.change(gap + 0.045, "chorus_depth=90 eq_lowpass=900 comp_makeup=3");
        let output = take.bounce();
        assert!(!is_at_rest || peak(output.between(gap, gap + 0.04)) == 0.0);
        assert!(rms(output.between(gap + 0.06, gap + 0.1)) > 0.01);
        assert_eq!(output, take.block(7).bounce());
    }
}

#[test]
fn no_control_clicks_and_no_block_size_shows() {
    let changes = [
        "eq=on",
        "eq_mid_freq=120 eq_mid_gain=9",
        "eq_low_gain=-9 eq_high_gain=12",
        "eq_low_gain=0 eq_high_freq=1000",
        "eq_mid_shape=bandpass",
        "eq_highpass=3000",
        "eq=off",
        "drive=on",
        "drive_mix=30 drive_gain=6",
        "drive=off",
        "chorus=on",
        "chorus_depth=100",
        "chorus_rate=5",
        "chorus_feedback=60",
        "chorus_mix=100",
        "chorus=off",
        "delay=on",
        "delay_time=33",
        "delay_level=100",
        "delay_pingpong=on",
        "delay_feedback=70",
        "delay_damping=100",
        "delay_sync=1/32",
        "crush=on",
        "crush_bits=13",
        "effects=off",
        "effects=on",
    ];
    let start = thru("crush_bits=15 delay_time=47", &sine(110.0, 0.2, 2.9, RATE));
    let take = changes
        .iter()
        .zip(1..)
        .fold(start, |take, (change, step)| take.change(0.1013 * step as f32, change));
    let output = take.bounce();
    assert!(sharpest_corner(output.between(0.05, 2.85)) < 0.001);
    assert!(output.left.chunks(9600).all(|stretch| rms(stretch) > 0.01));
    let take = take.change(2.8, "crush_rate=5000");
    assert_eq!(take.bounce(), take.block(7).bounce());
}
