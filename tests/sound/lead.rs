//! The user's own voice: hard-tuned, transposed, and with its formants moved.

use std::f32::consts::TAU;

use crate::common::*;

#[test]
fn hard_tuning_flattens_a_vibrato_to_within_ten_cents() {
    let voice = sung(|time| key_hz(57.1 + 0.35 * (TAU * 6.0 * time).sin()), &AH, 1.0, RATE);
    let bounce = Take::new("engine=thru tune=scale scale=chromatic tune_speed=0", &voice).bounce();
    for start in (10..90u8).step_by(2).map(|step| 0.01 * f32::from(step)) {
        let off = cents(pitch_hz(bounce.between(start, start + 0.05), RATE), 220.0);
        assert!(off.abs() < 10.0, "{off} cents at {start} s");
    }
}

#[test]
fn the_leads_pitch_and_formants_move_apart_both_dry_and_through_the_effects() {
    let voice = sung(|_| 110.0, &[EE[0], EE[1]], 0.5, RATE);
    for (transpose, formant) in [(-5.0, 0.0), (3.0, 0.0), (0.0, 4.0), (-12.0, -3.0_f32)] {
        for route in ["mix=0", "engine=thru"] {
            let changes = format!("{route} lead_transpose={transpose} lead_formant={formant}");
            let bounce = Take::new(&changes, &voice).bounce();
            let (heard, hz) = (bounce.between(0.1, 0.45), key_hz(45.0 + transpose));
            assert!(cents(pitch_hz(heard, RATE), hz).abs() < 3.0, "{changes}");
            assert!(db(rms(heard) / rms(&voice)).abs() < 1.0, "{changes}");
            let level = |hz: &f32| amplitude_at(heard, *hz, RATE);
            let harmonics = (1..80u8).map(|n| f32::from(n) * hz).filter(|&hz| hz > 1400.0);
            let found = harmonics.max_by(|a, b| level(a).total_cmp(&level(b))).unwrap();
            assert!(
                (found - EE[1].0 * (formant / 12.0).exp2()).abs() < 100.0,
                "{changes}: {found} Hz"
            );
        }
    }
}

#[test]
fn a_transposed_lead_is_tuned_first_and_keeps_its_consonants_in_place() {
    let hiss: Vec<f32> = noise(1, 0.05, 9601).windows(2).map(|x| x[1] - x[0]).collect();
    let voice = [hiss, vowel(key_hz(57.3), 0.4, RATE)].concat();
    let bounce = Take::new("mix=0 tune=scale tune_speed=0 lead_transpose=5", &voice).bounce();
    assert!(cents(pitch_hz(bounce.between(0.3, 0.55), RATE), key_hz(62.0)).abs() < 3.0);
    let error: Vec<f32> =
        bounce.between(0.05, 0.19).iter().zip(&voice[2400..]).map(|(a, b)| a - b).collect();
    assert!(db(rms(&error) / rms(&voice[..9600])) < -40.0);
}

#[test]
fn shifting_the_lead_makes_no_click_and_zero_or_bypass_give_back_the_input_exactly() {
    let voice = vowel(200.0, 1.0, RATE);
    let steady = Take::new("mix=0 lead_formant=2", &voice).bounce();
    for undo in ["lead_formant=0", "bypass=on"] {
        let take = Take::new("mix=0", &voice).change(0.2, "lead_formant=2").change(0.6, undo);
        let bounce = take.bounce();
        assert!(
            sharpest_corner(bounce.between(0.1, 0.9))
                < 1.5 * sharpest_corner(steady.between(0.1, 0.9))
        );
        assert_eq!(bounce.between(0.65, 1.0), &voice[31_200..]);
    }
}
