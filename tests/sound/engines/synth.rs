//! The synth, played from the keyboard.

use std::f32::consts::SQRT_2;

use super::assert_repeatable;
use crate::common::*;
use crate::fourier::bins_of;
use descant::Event;

const WAVES: [&str; 6] = ["sine", "triangle", "saw", "square", "strings", "choir"];
/// The RMS level of one note at full velocity.
const NOTE_LEVEL: f32 = 0.1;

fn held(changes: &str, keys: &[u8], seconds: f32, rate: f32) -> Take {
    Take::silent(&format!("engine=synth {changes}"), seconds, rate).keys(keys, 0.0, seconds)
}

/// What is left when the harmonics of `hz` are taken away, against the whole, in decibels.
fn inharmonic_db(signal: &[f32], hz: f32, rate: f32) -> f32 {
    let power = power_spectrum(signal);
    let bin_hz = rate / signal.len() as f32;
    let is_harmonic = |bin: usize| {
        let number = bin as f32 * bin_hz / hz;
        (number - number.round()).abs() * hz < 6.0 * bin_hz
    };
    let rest: f64 = power
        .iter()
        .enumerate()
        .filter(|&(bin, _)| !is_harmonic(bin))
        .map(|(_, power)| power)
        .sum();
    10.0 * (rest / power.iter().sum::<f64>()).log10() as f32
}

/// Through a Blackman-Harris window, whose leakage lies 92 dB down.
fn power_spectrum(signal: &[f32]) -> Vec<f64> {
    let window = |n: usize| {
        let x = std::f64::consts::TAU * n as f64 / signal.len() as f64;
        [0.35875, -0.48829, 0.14128, -0.01168]
            .iter()
            .zip(0..)
            .map(|(a, k)| a * (f64::from(k) * x).cos())
            .sum::<f64>()
    };
    let windowed = signal.iter().enumerate().map(|(n, &x)| window(n) * f64::from(x));
    bins_of(windowed).iter().map(|bin| bin.norm_sqr()).collect()
}

/// The power between two frequencies, in decibels.
fn band_db(signal: &[f32], from_hz: f32, to_hz: f32) -> f32 {
    let bin = |hz: f32| (hz * signal.len() as f32 / RATE) as usize;
    10.0 * power_spectrum(signal)[bin(from_hz)..bin(to_hz)].iter().sum::<f64>().log10() as f32
}

#[test]
fn the_plain_waves_have_the_harmonics_of_their_fourier_series_at_every_rate() {
    let series = [
        ("sine", [0.0, 0.0, 0.0]),
        ("triangle", [0.0, 1.0 / 9.0, 0.0]),
        ("saw", [1.0 / 2.0, 1.0 / 3.0, 1.0 / 4.0]),
        ("square", [0.0, 1.0 / 3.0, 0.0]),
    ];
    for rate in RATES {
        for (wave, overtones) in series {
            let bounce = held(&format!("wave={wave}"), &[57], 0.3, rate).bounce();
            let harmonic = |number: u8| {
                amplitude_at(bounce.between(0.1, 0.3), 220.0 * f32::from(number), rate)
            };
            for (number, share) in (2..).zip(overtones) {
                assert!((harmonic(number) / harmonic(1) - share).abs() < 1e-3, "{wave} at {rate}");
            }
        }
    }
}

#[test]
fn every_wave_is_as_loud_as_the_others_across_the_keyboard() {
    for wave in WAVES {
        for key in [36, 48, 60, 72, 84] {
            let bounce = held(&format!("wave={wave}"), &[key], 3.0, 22_050.0).bounce();
            let level_db = db(rms(bounce.between(0.1, 3.0)) / NOTE_LEVEL);
            assert!(level_db.abs() < 3.0, "{wave}, key {key}: {level_db} dB");
        }
    }
}

#[test]
fn all_aliases_together_lie_70_db_below_the_note() {
    for rate in [22_050.0, 44_100.0, 96_000.0] {
        for wave in &WAVES[..4] {
            for key in [28, 40, 45, 57, 71, 88, 100, 105] {
                let bounce = held(&format!("wave={wave}"), &[key], 0.8, rate).bounce();
                let level = inharmonic_db(
                    &bounce.between(0.1, 0.8)[..samples(0.64, rate)],
                    key_hz(key),
                    rate,
                );
                assert!(level < -70.0, "{wave}, key {key} at {rate}: {level} dB");
            }
        }
    }
}

#[test]
fn strings_and_choir_have_no_aliases_under_a_high_note() {
    for wave in &WAVES[4..] {
        let bounce = held(&format!("wave={wave}"), &[105], 0.5, RATE).bounce();
        let note = bounce.between(0.1, 0.5);
        assert!(band_db(note, 20.0, 2_500.0) < band_db(note, 20.0, 20_000.0) - 70.0, "{wave}");
    }
}

#[test]
fn the_choir_keeps_its_vowel_whatever_the_note() {
    for key in [45, 52, 57] {
        let bounce = held("wave=choir", &[key], 1.1, RATE).bounce();
        let band = |from, to| band_db(bounce.between(0.1, 1.1), from, to);
        assert!(band(550.0, 1_250.0) > band(1_600.0, 2_300.0) + 15.0, "key {key}");
        assert!(band(2_500.0, 3_200.0) > band(1_700.0, 2_400.0) + 2.0, "key {key}");
    }
}

#[test]
fn strings_are_a_crowd_around_the_note_and_stand_in_stereo() {
    let bounce = held("wave=strings", &[69], 2.1, RATE).bounce();
    let band = |from, to| band_db(bounce.between(0.1, 2.1), from, to);
    assert!(band(1_720.0, 1_800.0) > band(1_758.0, 1_762.0) + 4.0);
    assert!(band(1_720.0, 1_800.0) > band(1_850.0, 2_100.0) + 30.0);
    assert_ne!(bounce.left, bounce.right);
}

#[test]
fn unison_puts_its_oscillators_at_the_detune_and_the_width() {
    let bounce =
        held("wave=sine unison=3 unison_detune=50 unison_width=100", &[69], 1.1, RATE).bounce();
    let each = NOTE_LEVEL * SQRT_2 / 3_f32.sqrt();
    for (key, nearer_side) in [(68.5, 2.0), (69.0, 1.0), (69.5, 2.0)] {
        let [left, right] = [&bounce.left, &bounce.right]
            .map(|side| amplitude_at(&side[4_800..], key_hz(key), RATE) / each);
        assert!((left + right - 2.0).abs() < 0.01 && (left.max(right) - nearer_side).abs() < 0.01);
    }
}

#[test]
fn sixteen_notes_sound_together_and_velocity_sets_their_levels() {
    let keys = (0..16).map(|n| (48 + 3 * n, 0.3 + 0.02 * f32::from(n)));
    let take = keys.clone().fold(held("wave=sine", &[], 0.6, RATE), |take, (key, velocity)| {
        take.event(0.0, Event::NoteOn { channel: 0, key, velocity })
    });
    let bounce = take.change(0.0, "velocity=100").bounce();
    let levels: Vec<f32> =
        keys.map(|(key, _)| amplitude_at(bounce.between(0.1, 0.6), key_hz(key), RATE)).collect();
    assert!(levels[0] > 0.005 && levels.is_sorted_by(|a, b| a < b), "{levels:?}");
}

#[test]
fn the_ends_of_the_keyboard_play_their_pitch_or_nothing() {
    let note =
        |key: u8, rate| held("wave=sine", &[key], 1.1, rate).bounce().between(0.1, 1.1).to_vec();
    for key in [0, 127] {
        let note = note(key, RATE);
        assert!(db(rms(&note) / NOTE_LEVEL).abs() < 0.2);
        assert!(db(amplitude_at(&note, key_hz(key), RATE) / (SQRT_2 * NOTE_LEVEL)).abs() < 0.2);
    }
    assert_eq!(peak(&note(127, 22_050.0)), 0.0);
}

#[test]
fn the_raw_table_plays_eight_notes_with_partials_past_15_khz_and_its_high_notes_alias() {
    let keys = [48, 50, 53, 55, 58, 61, 63, 66];
    let chord = held("synth_method=table wave=sine", &keys, 1.1, RATE).bounce();
    for key in keys {
        assert!(amplitude_at(chord.between(0.1, 1.1), key_hz(key), RATE) > 0.1, "key {key}");
    }
    let saw = held("synth_method=table", &[105], 0.3, RATE).bounce();
    let share = |hz| {
        amplitude_at(saw.between(0.1, 0.3), hz, RATE)
            / amplitude_at(saw.between(0.1, 0.3), 3_520.0, RATE)
    };
    assert!((share(5.0 * 3_520.0) - 1.0 / 5.0).abs() < 0.01);
    assert!((share(RATE - 13.0 * 3_520.0) - 1.0 / 13.0).abs() < 0.01);
}

#[test]
fn the_raw_table_has_the_steps_of_1024_samples() {
    let bounce = held("synth_method=table wave=sine", &[69], 0.5, RATE).bounce();
    // A phase that is rounded to steps of this angle is off by a twelfth of its square, on average.
    let expected_db = db(std::f32::consts::TAU / 1_024.0 / 12_f32.sqrt());
    assert!((inharmonic_db(bounce.between(0.1, 0.5), 440.0, RATE) - expected_db).abs() < 1.0);
}

#[test]
fn changing_the_unison_or_the_wave_does_not_click() {
    let bounce = held("wave=sine", &[57], 0.6, RATE)
        .change(0.1, "unison=7")
        .change(0.105, "unison=2")
        .change(0.2, "unison_detune=100 unison_width=0")
        .change(0.3, "wave=triangle")
        .change(0.301, "wave=sine")
        .bounce();
    assert!(sharpest_corner(bounce.between(0.05, 0.3)) < 0.001);
    assert!(sharpest_corner(bounce.between(0.3, 0.55)) < 0.01);
}

#[test]
fn a_bounce_is_the_same_at_any_block_size_and_after_a_reset() {
    let take = held("wave=choir", &[48, 64], 0.3, RATE)
        .keys(&[90], 0.0513, 0.2)
        .event(0.07, Event::Bend { channel: 0, amount: 1.0 })
        .change(0.1, "wave=square unison=4 unison_detune=40")
        .change(0.11, "synth_method=table unison_width=10");
    assert_repeatable("engine=synth wave=choir", take);
}
