//! The harmonizer and the corrected lead, as a singer hears them.

use crate::common::*;

/// How far the loudest harmonic of `hz` between two frequencies lies.
fn strongest_hz(signal: &[f32], hz: f32, from_hz: f32, to_hz: f32) -> f32 {
    let harmonics = (1..200).map(|n| n as f32 * hz).filter(|f| (from_hz..to_hz).contains(f));
    harmonics
        .map(|f| (amplitude_at(signal, f, RATE), f))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap()
        .1
}

/// What is left when the sound one period of `key` earlier is taken away, in decibels.
fn impurity_db(signal: &[f32], key: f32) -> f32 {
    let period = RATE / key_hz(key);
    let (whole, part) = (period as usize, period.fract());
    let left: Vec<f32> =
        signal.windows(whole + 2).map(|x| x[whole + 1] - x[1] - part * (x[0] - x[1])).collect();
    db(rms(&left) / rms(signal))
}

#[test]
fn a_voice_is_on_its_key_and_as_loud_as_the_singer_two_octaves_either_way_at_every_rate() {
    for rate in RATES {
        let voice = vowel(key_hz(57.0) * 1.013, 0.4, rate);
        for key in [33, 45, 52, 57, 64, 69, 81] {
            let bounce = Take::new("", &voice).rate(rate).keys(&[key], 0.0, 0.4).bounce();
            let heard = bounce.between(0.15, 0.35);
            let (off, louder) =
                (cents(pitch_hz(heard, rate), key_hz(key)), db(rms(heard) / rms(&voice)));
            assert!(
                off.abs() < 2.0 && louder.abs() < 0.7,
                "key {key} at {rate} Hz: {off} cents, {louder} dB"
            );
        }
    }
}

#[test]
fn the_formants_stay_where_the_singer_has_them_unless_they_are_moved() {
    let voice = sung(|_| 110.0, &EE, 0.4, RATE);
    for (key, semitones) in [(33, 0.0), (50, 0.0), (45, 4.0), (45, -4.0_f32)] {
        let bounce =
            Take::new(&format!("formant={semitones}"), &voice).keys(&[key], 0.0, 0.4).bounce();
        let wanted = EE[1].0 * (semitones / 12.0).exp2();
        let found =
            strongest_hz(bounce.between(0.1, 0.35), key_hz(key), 0.7 * wanted, 1.15 * wanted);
        assert!((found - wanted).abs() < 90.0, "key {key}: {found} Hz for {wanted}");
    }
}

#[test]
fn nothing_of_the_sung_note_is_left_in_the_chord() {
    let voice = vowel(196.0, 0.6, RATE);
    let bounce = Take::new("", &voice).keys(&[48, 64], 0.0, 0.6).bounce();
    let ghost = amplitude_at(bounce.between(0.1, 0.55), 196.0, RATE);
    assert!(db(ghost / amplitude_at(&voice, 196.0, RATE)) < -45.0);
}

#[test]
fn a_key_stays_steady_and_clean_while_the_singer_slides() {
    let voice = sung(|time| 180.0 * (time / 2.0).exp2(), &AH, 0.8, RATE);
    let bounce = Take::new("", &voice).keys(&[60], 0.0, 0.8).bounce();
    for start in [0.1, 0.3, 0.5] {
        let heard = bounce.between(start, start + 0.1);
        assert!(cents(pitch_hz(heard, RATE), key_hz(60.0)).abs() < 5.0);
        assert!(impurity_db(heard, 60.0) < -22.0);
    }
}

#[test]
fn sixteen_voices_all_sound_together_as_loud_as_the_singer_and_never_clip() {
    let keys: Vec<u8> = (0..16).map(|n| 57 + n).collect();
    let voice = vowel(220.0, 1.2, RATE);
    let bounce = Take::new("", &voice).keys(&keys, 0.0, 1.2).bounce();
    let heard = bounce.between(0.1, 1.1);
    assert!(db(rms(heard) / rms(&voice)).abs() < 1.5);
    for key in &keys {
        assert!(amplitude_at(heard, key_hz(*key), RATE) > 0.003, "key {key}");
    }
    let full_scale: Vec<f32> = voice.iter().map(|x| 2.5 * x).collect();
    assert!(peak(&Take::new("", &full_scale).keys(&keys, 0.0, 1.2).bounce().left) < 1.0);
}

#[test]
fn a_consonant_passes_once_as_it_is_and_only_while_a_key_is_down() {
    let hiss: Vec<f32> = noise(1, 0.1, 48_001).windows(2).map(|x| x[1] - x[0]).collect();
    let bounce = Take::new("", &hiss).keys(&[48, 55, 64], 0.2, 0.6).bounce();
    let difference: Vec<f32> =
        bounce.between(0.3, 0.6).iter().zip(&hiss[14_400..]).map(|(a, b)| a - b).collect();
    assert!(db(rms(&difference) / rms(&hiss)) < -50.0);
    assert_eq!(peak(bounce.between(0.0, 0.2)) + peak(bounce.between(0.7, 1.0)), 0.0);
    let without = Take::new("consonants=0", &hiss).keys(&[48, 55, 64], 0.2, 0.6).bounce();
    assert_eq!(peak(&without.left), 0.0);
}

#[test]
fn room_noise_opens_no_voice() {
    let mut rumble = 0.0;
    let rumble = noise(2, 0.004, 144_000).into_iter().map(|x| {
        rumble += 0.03 * (x - rumble);
        rumble
    });
    let room = sum(&[rumble.collect(), noise(3, 0.0003, 144_000), sine(100.0, 0.0004, 3.0, RATE)]);
    let bounce = Take::new("consonants=0", &room).keys(&[60], 0.0, 3.0).bounce();
    assert_eq!(peak(&bounce.left), 0.0);
}

#[test]
fn a_vowel_is_on_its_key_from_its_first_periods() {
    let voice = [vec![0.0; 9600], vowel(150.0, 0.3, RATE)].concat();
    let bounce = Take::new("consonants=0", &voice).keys(&[67], 0.0, 0.5).bounce();
    let first_periods = bounce.between(0.205, 0.215);
    assert!(rms(first_periods) > 0.5 * rms(bounce.between(0.3, 0.4)));
    // Of all the quarter tones for a fifth either way, they repeat best at the key's period.
    let fits = (120..=148_u8).map(|step| 0.5 * f32::from(step));
    let fits = fits.map(|key| (impurity_db(first_periods, key), key));
    let (impurity, key) = fits.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert!(key == 67.0 && impurity < -10.0, "{impurity} dB on key {key}");
}

#[test]
fn a_frozen_vowel_outlasts_the_singer_without_beating_and_plays_new_keys() {
    let voice = [vowel(200.0, 0.5, RATE), vec![0.0; 72_000]].concat();
    let take = Take::new("", &voice).keys(&[60], 0.0, 1.2).keys(&[67], 1.3, 2.0);
    let bounce = take.change(0.3, "freeze=on").change(1.8, "freeze=off").bounce();
    assert!(impurity_db(bounce.between(0.6, 1.1), 60.0) < -45.0);
    assert!(db(rms(bounce.between(0.6, 0.8)) / rms(bounce.between(0.9, 1.1))).abs() < 0.1);
    assert!(cents(pitch_hz(bounce.between(1.4, 1.7), RATE), key_hz(67.0)).abs() < 1.0);
    assert!(rms(bounce.between(1.808, 1.818)) > 0.3 * rms(bounce.between(1.7, 1.8)), "it fades");
    assert_eq!(peak(bounce.between(1.9, 2.0)), 0.0);
}

#[test]
fn a_freeze_that_is_on_from_the_start_catches_the_first_vowel() {
    let voice = [vec![0.0; 9600], vowel(200.0, 0.3, RATE), vec![0.0; 24_000]].concat();
    let bounce = Take::new("freeze=on", &voice).keys(&[60], 0.0, 1.0).bounce();
    assert!(db(rms(bounce.between(0.7, 0.9)) / rms(&voice[14_400..24_000])).abs() < 1.0);
}

#[test]
fn the_lowest_and_the_highest_key_are_safe() {
    for rate in [8_000.0, RATE, 192_000.0] {
        let bounce =
            Take::new("", &vowel(200.0, 0.5, rate)).rate(rate).keys(&[0, 127], 0.0, 0.5).bounce();
        assert!(bounce.left.iter().all(|x| x.abs() < 1.0));
        assert!(rms(&bounce.left) > 0.01);
    }
}

#[test]
fn sweeping_the_formant_and_playing_notes_makes_no_click() {
    let voice = vowel(200.0, 1.0, RATE);
    let steady = Take::new("formant=3", &voice).keys(&[55], 0.0, 1.0).bounce();
    let take = Take::new("", &voice).keys(&[55], 0.2, 0.5).keys(&[55], 0.6, 0.9);
    let busy = take
        .change(0.3, "formant=3")
        .change(0.4, "formant=-3 freeze=on")
        .change(0.7, "freeze=off")
        .bounce();
    assert!(
        sharpest_corner(busy.between(0.1, 0.95)) < 1.5 * sharpest_corner(steady.between(0.1, 0.95))
    );
}

#[test]
fn the_corrected_lead_is_in_tune_and_clean_both_dry_and_through_the_effects() {
    for off in [-40.0, 35.0_f32] {
        let voice = vowel(key_hz(57.0 + off / 100.0), 1.0, RATE);
        for route in ["mix=0", "engine=thru"] {
            let bounce =
                Take::new(&format!("{route} tune=scale tune_amount=100 tune_speed=0"), &voice)
                    .bounce();
            let heard = bounce.between(0.2, 0.9);
            assert!(cents(pitch_hz(heard, RATE), 220.0).abs() < 3.0);
            assert!(db(rms(heard) / rms(&voice)).abs() < 0.2);
            assert!(sharpest_corner(heard) < 1.2 * sharpest_corner(&voice[9600..]));
        }
    }
}

#[test]
fn bypass_takes_the_correction_away_and_leaves_the_input_exactly() {
    let voice = vowel(key_hz(57.4), 0.6, RATE);
    let bounce = Take::new("mix=0 tune=scale", &voice).change(0.3, "bypass=on").bounce();
    assert_eq!(bounce.between(0.35, 0.6), &voice[16_800..]);
}

#[test]
fn a_very_quiet_take_is_harmonized_as_a_loud_one_is_but_faint_hum_is_not() {
    let scoop = |time: f32| key_hz(55.0 - 1.5 * (-time / 0.05).exp());
    let voice =
        [sung(scoop, &AH, 0.5, RATE), noise(1, 0.05, 4_800), vowel(220.0, 0.4, RATE)].concat();
    let sing = |sound: &[f32]| Take::new("notes=scale texture=100", sound).bounce();
    let (loud, gain) = (sing(&voice), 0.003);
    let quiet = sing(&voice.iter().map(|sample| gain * sample).collect::<Vec<_>>());
    for (from, to) in [(0.15, 0.45), (0.53, 0.58), (0.65, 0.95)] {
        let change = db(rms(quiet.between(from, to)) / rms(loud.between(from, to)) / gain);
        assert!(change.abs() < 1.5, "{change} dB from {from} s");
    }
    assert!(
        (quiet.key_at(0.3, 59.0) - 59.0).abs() < 0.1
            && (quiet.key_at(0.8, 60.0) - 60.0).abs() < 0.1
    );
    let slides = sung(|time| key_hz(55.0 + 0.6 * (30.0 * time).sin()), &AH, 3.0, RATE);
    let later = sing(&[voice, slides.iter().map(|sample| gain * sample).collect()].concat());
    assert!((later.key_at(3.8, 59.0) - 59.0).abs() < 0.3, "after a loud phrase");
    let hum =
        sum(&[sine(60.0, 4e-4, 2.0, RATE), sine(180.0, 2e-4, 2.0, RATE), noise(1, 5e-5, 96_000)]);
    assert!(peak(sing(&hum).between(1.0, 1.9)) < 1e-4);
}
