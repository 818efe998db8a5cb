//! Sopranos, altos, tenors and basses, made from a man's voice and from a woman's.

use crate::common::*;

const MAN: (f32, [(f32, f32); 4]) =
    (110.0, [(650.0, 90.0), (1_100.0, 100.0), (2_500.0, 120.0), (3_200.0, 160.0)]);
const WOMAN: (f32, [(f32, f32); 4]) =
    (290.0, [(800.0, 110.0), (1_300.0, 120.0), (2_950.0, 160.0), (4_100.0, 220.0)]);
const TYPES: [&str; 4] = ["bass", "tenor", "alto", "soprano"];

fn voice_of((hz, formants): (f32, [(f32, f32); 4])) -> Vec<f32> {
    sung(|_| hz, &formants, 0.8, RATE)
}

fn sing(changes: &str, voice: &[f32], key: u8) -> Vec<f32> {
    let take = Take::new(&format!("texture=100 {changes}"), voice);
    take.keys(&[key], 0.0, 0.8).bounce().between(0.4, 0.75).to_vec()
}

/// The middle of the power of the harmonics of `hz` in a band.
fn centre_hz(sound: &[f32], hz: f32, band: std::ops::Range<f32>) -> f32 {
    let harmonics = (1..200_u8).map(|number| f32::from(number) * hz).filter(|hz| band.contains(hz));
    let powers: Vec<_> = harmonics.map(|hz| (hz, amplitude_at(sound, hz, RATE).powi(2))).collect();
    powers.iter().map(|(hz, power)| hz * power).sum::<f32>()
        / powers.iter().map(|it| it.1).sum::<f32>()
}

#[test]
fn the_formants_rise_from_bass_to_soprano_whoever_the_lead_is() {
    for lead in [MAN, WOMAN] {
        let sounds = TYPES.map(|name| sing(&format!("part1_voice={name}"), &voice_of(lead), 45));
        let low = sounds.each_ref().map(|sound| centre_hz(sound, 110.0, 300.0..1_800.0));
        let high = sounds.each_ref().map(|sound| {
            let level = |number: &u8| amplitude_at(sound, 110.0 * f32::from(*number), RATE);
            let is_peak = |number: &u8| level(number) > level(&(number - 1));
            110.0
                * f32::from(
                    (20..40).filter(is_peak).max_by(|a, b| level(a).total_cmp(&level(b))).unwrap(),
                )
        });
        for found in [low, high] {
            assert!(found.is_sorted() && found[3] > 1.15 * found[0], "{found:?} from {lead:?}");
        }
    }
}

#[test]
fn a_lead_who_is_of_that_type_already_keeps_its_formants() {
    let voice = voice_of(MAN);
    let [own, bass] = ["own", "bass"].map(|name| sing(&format!("part1_voice={name}"), &voice, 45));
    for band in [300.0..1_800.0, 1_900.0..5_500.0] {
        let ratio = centre_hz(&bass, 110.0, band.clone()) / centre_hz(&own, 110.0, band);
        assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
    }
}

#[test]
fn no_type_changes_the_pitch_or_the_loudness_over_four_octaves() {
    for (lead, keys) in [(MAN, [33, 45, 57, 69]), (WOMAN, [38, 50, 74, 86])] {
        let voice = voice_of(lead);
        for (name, key) in ["own"].iter().chain(&TYPES).flat_map(|name| keys.map(|key| (name, key)))
        {
            let sound = sing(&format!("part1_voice={name}"), &voice, key);
            let (change, off) =
                (db(rms(&sound) / rms(&voice)), cents(pitch_hz(&sound, RATE), key_hz(key)));
            assert!(
                change.abs() < 2.0 && off.abs() < 5.0,
                "{change} dB, {off} cents: {name} on {key}"
            );
        }
    }
}

#[test]
fn a_sopranos_first_resonance_rises_with_a_high_note() {
    // The first formant of "ee" lies far below A5, where it would leave the fundamental weak.
    let voice = sung(|_| 110.0, &[(300.0, 80.0), (2_000.0, 100.0), (2_700.0, 130.0)], 0.8, RATE);
    let sound = sing("part1_voice=soprano", &voice, 81);
    assert!(amplitude_at(&sound, 880.0, RATE) > 1.3 * rms(&sound));
    let unmoved = sing("", &voice, 81);
    assert!(amplitude_at(&unmoved, 880.0, RATE) < amplitude_at(&sound, 880.0, RATE));
}

#[test]
fn auto_gives_each_note_the_voice_whose_range_it_is_in() {
    let voice = voice_of(MAN);
    for (name, key) in TYPES.into_iter().zip([46, 57, 64, 74]) {
        let same = |other: &str| {
            sing("part1_voice=auto", &voice, key)
                == sing(&format!("part1_voice={other}"), &voice, key)
        };
        assert_eq!(TYPES.map(same), TYPES.map(|other| other == name));
    }
}

#[test]
fn vowels_stay_apart_in_every_type() {
    for name in TYPES {
        let second_formant_db = |vowel: &[(f32, f32)]| {
            let sound =
                sing(&format!("part1_voice={name}"), &sung(|_| 150.0, vowel, 0.8, RATE), 57);
            let band = |numbers: std::ops::Range<u8>| {
                rms(&numbers
                    .map(|n| amplitude_at(&sound, 220.0 * f32::from(n), RATE))
                    .collect::<Vec<_>>())
            };
            db(band(9..14) / band(4..8))
        };
        assert!(second_formant_db(&EE) > second_formant_db(&AH) + 20.0, "{name}");
    }
}

#[test]
fn the_lead_takes_a_type_and_not_the_harmonys_texture() {
    let voice = sum(&[voice_of(MAN), noise(1, 0.002, 38_400)]);
    let lead =
        |changes: &str| Take::new(&format!("mix=0 lead_transpose=12 {changes}"), &voice).bounce();
    assert_eq!(lead("texture=0"), lead("texture=100"));
    let [own, alto] = ["", "lead_voice=alto"]
        .map(|it| centre_hz(lead(it).between(0.4, 0.75), 220.0, 1_900.0..5_500.0));
    assert!(alto > 1.1 * own, "{own} and {alto} Hz");
}

#[test]
fn a_change_of_type_during_a_note_does_not_click() {
    let take = Take::new("texture=100 part1_voice=bass", &voice_of(MAN)).keys(&[57], 0.0, 0.8);
    let bounce = take.change(0.4, "part1_voice=soprano").bounce();
    let steady =
        sharpest_corner(bounce.between(0.2, 0.39)).max(sharpest_corner(bounce.between(0.6, 0.79)));
    assert!(sharpest_corner(bounce.between(0.39, 0.6)) < 1.5 * steady);
}

#[test]
fn an_octave_down_a_breathy_singer_keeps_a_stronger_fundamental_than_a_pressed_one() {
    let balance_db = |fundamental: f32| {
        let voice = sum(&[1.0, 2.0, 3.0, 4.0, 5.0].map(|number: f32| {
            sine(220.0 * number, if number == 1.0 { fundamental } else { 0.2 / number }, 0.8, RATE)
        }));
        let sound = sing("", &voice, 45);
        db(amplitude_at(&sound, 110.0, RATE) / amplitude_at(&sound, 220.0, RATE))
    };
    assert!(balance_db(0.3) > balance_db(0.07) + 4.0);
}

#[test]
fn an_octave_up_a_bass_whose_treble_is_strong_keeps_his_harmonics_there() {
    let formants =
        [(500.0, 70.0), (1_000.0, 80.0), (2_500.0, 80.0), (2_900.0, 90.0), (3_400.0, 100.0)];
    let voice = sung(|time| 98.0 * (1.0 + 0.01 * (30.0 * time).sin()), &formants, 0.8, RATE);
    let (sound, hz) = (sing("", &voice, 55), key_hz(55_u8));
    let band = |offset: f32| {
        let level = |n: u8| {
            rms(&sound
                .chunks(2_400)
                .map(|it| amplitude_at(it, hz * (f32::from(n) + offset), RATE))
                .collect::<Vec<_>>())
        };
        rms(&(15..20).map(level).collect::<Vec<_>>())
    };
    assert!(db(band(0.0) / band(0.5)) > 12.0, "{} dB", db(band(0.0) / band(0.5)));
}
