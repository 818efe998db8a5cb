//! The vocoder: a singer's words on the synth or the side-chain.

use super::assert_repeatable;
use crate::common::*;

const METHODS: [&str; 2] = ["vocoder_method=bands", "vocoder_method=multiply"];

fn vocoded(changes: &str, voice: &[f32], keys: &[u8]) -> Take {
    Take::new(&format!("engine=vocoder {changes}"), voice).keys(keys, 0.0, 10.0)
}

/// The level of the harmonics of A2 between two frequencies, in decibels.
fn region_db(signal: &[f32], from_hz: f32, to_hz: f32, rate: f32) -> f32 {
    let harmonics = (from_hz / 110.0).ceil() as u8..=(to_hz / 110.0) as u8;
    db(harmonics
        .map(|number| amplitude_at(signal, 110.0 * f32::from(number), rate).powi(2))
        .sum::<f32>()
        .sqrt())
}

fn hiss(seconds: f32) -> Vec<f32> {
    noise(1, 0.1, samples(seconds, RATE) + 2).windows(3).map(|x| x[0] - x[2]).collect()
}

#[test]
fn the_chord_takes_the_singers_vowel_alike_at_every_rate() {
    let brightness = |formants: &[(f32, f32)], rate| {
        let bounce = vocoded("", &sung(|_| 130.0, formants, 0.4, rate), &[45]).rate(rate).bounce();
        let region = |from, to| region_db(bounce.between(0.2, 0.4), from, to, rate);
        region(2_100.0, 2_500.0) - region(650.0, 1_300.0)
    };
    assert!(brightness(&EE, RATE) > brightness(&AH, RATE) + 15.0);
    for rate in RATES {
        assert!((brightness(&EE, rate) - brightness(&EE, RATE)).abs() < 1.5, "{rate}");
    }
}

#[test]
fn the_singers_own_pitch_stays_out_of_the_note() {
    for sung_hz in [93.0, 147.0, 262.0] {
        let bounce = vocoded("", &vowel(sung_hz, 0.7, RATE), &[57]).bounce();
        let note = bounce.between(0.3, 0.7);
        let in_tune: f32 = (1..60_u8)
            .map(|number| 0.5 * amplitude_at(note, 220.0 * f32::from(number), RATE).powi(2))
            .sum();
        let rest = 1.0 - in_tune / rms(note).powi(2);
        assert!(rest < 0.005, "{rest} of the power, singing {sung_hz} Hz");
    }
}

#[test]
fn a_soprano_does_not_lose_the_chord_its_bass() {
    let bounce = vocoded("", &vowel(523.0, 0.5, RATE), &[45, 61, 64]).bounce();
    let chord = bounce.between(0.2, 0.5);
    assert!(db(amplitude_at(chord, 110.0, RATE) / rms(chord)) > -20.0);
}

#[test]
fn it_is_as_loud_as_the_singer_whatever_the_chord_and_the_controls() {
    let cases = [
        "",
        "vocoder_bands=4",
        "vocoder_bands=48",
        "vocoder_whitening=0",
        "wave=choir",
        METHODS[1],
    ];
    for (changes, gain) in cases.into_iter().zip([1.0, 0.01].into_iter().cycle()) {
        let voice: Vec<f32> = vowel(170.0, 0.8, RATE).iter().map(|x| 0.5 * gain * x).collect();
        for keys in [&[50][..], &[45, 52, 57, 61, 64, 69, 73, 76]] {
            let level_db =
                db(rms(vocoded(changes, &voice, keys).bounce().between(0.3, 0.8)) / rms(&voice));
            // Where the harmonics miss each other, the c5515's overlapping frames partly cancel.
            let most_db = if changes == METHODS[1] { 4.0 } else { 2.0 };
            assert!(level_db.abs() < most_db, "{changes} with {keys:?}: {level_db} dB");
        }
    }
}

#[test]
fn it_is_silent_when_either_input_is() {
    let voice = [vowel(170.0, 0.2, RATE), hiss(0.2)].concat();
    for method in METHODS {
        assert_eq!(peak(&vocoded(method, &voice, &[]).bounce().left), 0.0);
        assert_eq!(peak(&vocoded(method, &[0.0; 9_600], &[57]).bounce().left), 0.0);
        let sidechain = vocoded(&format!("{method} carrier=sidechain"), &voice, &[57]);
        assert_eq!(peak(&sidechain.bounce().left), 0.0);
        let idle_synth = noise(2, 1e-4, voice.len());
        assert!(peak(&sidechain.sidechain(&idle_synth).bounce().left) < 1e-4);
    }
}

#[test]
fn a_side_chain_of_any_level_carries_the_words_and_does_not_burst_in() {
    let voice = vowel(170.0, 0.6, RATE);
    for gain in [0.1, 30.0] {
        let played = sung(|_| 110.0, &[], 0.4, RATE).iter().map(|x| gain * x).collect();
        let bounce = vocoded("carrier=sidechain", &voice, &[])
            .sidechain(&[vec![0.0; 9_600], played].concat())
            .bounce();
        let steady = bounce.between(0.4, 0.55);
        assert!(cents(pitch_hz(steady, RATE), 110.0).abs() < 2.0);
        assert!(db(rms(steady) / rms(&voice)).abs() < 1.0);
        assert!(db(rms(bounce.between(0.2, 0.22)) / rms(steady)) < 3.0);
    }
}

#[test]
fn a_note_starts_at_about_the_singers_level_after_a_rest_or_another_note() {
    let voice: Vec<f32> = vowel(140.0, 1.5, RATE).iter().map(|x| 0.5 * x).collect();
    let notes = [(57, 0.2, 0.4), (48, 0.4, 0.6), (28, 0.8, 1.0), (72, 1.02, 1.3), (30, 1.32, 1.5)];
    let take = notes
        .iter()
        .fold(vocoded("", &voice, &[]), |take, &(key, from, to)| take.keys(&[key], from, to));
    let bounce = take.bounce();
    for (key, from, _) in notes {
        let level_db = db(rms(bounce.between(from, from + 0.025)) / rms(&voice));
        // A bass note's first pulse comes before the trim has left the high note's level.
        let most_db = if key == 30 { 5.0 } else { 4.0 };
        assert!(level_db.abs() < most_db, "key {key}: {level_db} dB");
    }
}

#[test]
fn whitening_makes_a_dull_carrier_speak() {
    let voice = sung(|_| 110.0, &EE, 0.4, RATE);
    let tilt = |signal: &[f32]| {
        region_db(signal, 2_000.0, 3_200.0, RATE) - region_db(signal, 200.0, 600.0, RATE)
    };
    let loss = |changes| {
        tilt(&voice[9_600..]) - tilt(vocoded(changes, &voice, &[45]).bounce().between(0.2, 0.4))
    };
    assert!(loss("wave=triangle").abs() < 6.0);
    assert!(loss("wave=triangle vocoder_whitening=0") > 25.0);
}

#[test]
fn the_formant_control_moves_the_vowel_and_the_range_bounds_it() {
    let voice = sung(|_| 100.0, &[(1_000.0, 100.0)], 0.4, RATE);
    let levels = |changes, hz: [f32; 2]| {
        let bounce = vocoded(changes, &voice, &[45]).bounce();
        hz.map(|hz| region_db(bounce.between(0.2, 0.4), 0.85 * hz, 1.15 * hz, RATE))
    };
    let [stayed, moved] = levels("vocoder_formant=12", [1_000.0, 2_000.0]);
    assert!(moved > stayed + 6.0);
    let ([whole, _], [cut, _]) = (levels("", [220.0; 2]), levels("vocoder_low=800", [220.0; 2]));
    assert!(cut < whole - 20.0);
}

#[test]
fn attack_and_release_are_time_constants() {
    let voice = [vowel(170.0, 0.8, RATE), vec![0.0; 14_400]].concat();
    let bounce = vocoded("vocoder_attack=100 vocoder_release=200", &voice, &[55]).bounce();
    let share = |seconds: f32| {
        rms(bounce.between(seconds - 0.01, seconds + 0.01)) / rms(bounce.between(0.7, 0.8))
    };
    assert!((share(0.1) - 0.63).abs() < 0.07 && (share(1.0) - 0.37).abs() < 0.07);
}

#[test]
fn fricatives_turn_the_carrier_to_noise() {
    for method in METHODS {
        let pitched_share = |consonants| {
            let changes = format!("{method} vocoder_consonants={consonants}");
            let bounce = vocoded(&changes, &hiss(0.6), &[81]).bounce();
            let sound = bounce.between(0.2, 0.6);
            let repeated: f32 = sound.iter().zip(&sound[600..]).map(|(a, b)| a * b).sum();
            repeated / (rms(sound).powi(2) * sound.len() as f32)
        };
        assert!(pitched_share(0) > 0.7 && pitched_share(100) < 0.2, "{method}");
    }
}

#[test]
fn the_words_come_within_5_ms_and_the_c5515s_come_52_ms_late() {
    for rate in [22_050.0, 44_100.0, 96_000.0] {
        let mut voice = vec![0.0; samples(0.2, rate)];
        let burst = sung(|_| 200.0, &AH, 0.1, rate);
        voice.extend(
            burst.iter().zip(sine(5.0, 1.0, 0.1, rate)).map(|(x, swell)| x * swell * swell),
        );
        voice.resize(samples(0.5, rate), 0.0);
        let centre_ms = |signal: &[f32]| {
            let moment: f32 = signal.iter().enumerate().map(|(n, x)| n as f32 * x * x).sum();
            1_000.0 * moment / signal.iter().map(|x| x * x).sum::<f32>() / rate
        };
        let latency_ms =
            1_000.0 * descant::Processor::new(rate, &settings("")).latency_samples() as f32 / rate;
        let late_ms = |method| {
            centre_ms(&vocoded(method, &voice, &[55]).rate(rate).bounce().left) - centre_ms(&voice)
        };
        assert!(late_ms(METHODS[0]).abs() < 5.0, "{} ms at {rate}", late_ms(METHODS[0]));
        assert!(
            (latency_ms + late_ms(METHODS[1]) - 52.5).abs() < 1.5,
            "{} ms at {rate}",
            late_ms(METHODS[1])
        );
    }
}

#[test]
fn the_c5515_multiplies_the_two_spectra() {
    let tones = |levels: [f32; 3]| {
        sum(&[0, 1, 2].map(|n| sine([750.0, 1_500.0, 15_000.0][n], levels[n], 0.5, RATE)))
    };
    let take = vocoded(
        "vocoder_method=multiply carrier=sidechain vocoder_consonants=0",
        &tones([0.2, 0.1, 0.1]),
        &[],
    );
    let bounce = take.sidechain(&tones([0.3, 0.1, 0.3])).bounce();
    let level = |hz| amplitude_at(bounce.between(0.25, 0.5), hz, RATE);
    assert!((level(1_500.0) / level(750.0) - 1.0 / 6.0).abs() < 0.005);
    assert!(level(15_000.0) < 1e-4);
}

const CHANGE_SECONDS: f32 = 0.1503;
const CHANGES: [&str; 9] = [
    "vocoder_bands=9",
    "vocoder_formant=12",
    "vocoder_low=400 vocoder_high=3000",
    "vocoder_whitening=0",
    "carrier=sidechain",
    "vocoder_method=multiply",
    "carrier=synth",
    "vocoder_method=bands",
    "vocoder_bands=48 vocoder_formant=-12",
];

fn automated(changes: &str, voice: &[f32]) -> Take {
    let take = vocoded(changes, voice, &[57]).sidechain(&sine(233.0, 0.3, 1.6, RATE));
    CHANGES
        .iter()
        .zip(1_u8..)
        .fold(take, |take, (change, n)| take.change(CHANGE_SECONDS * f32::from(n), change))
}

#[test]
fn no_control_clicks() {
    let bounce = automated("wave=sine", &sine(225.0, 0.2, 1.6, RATE)).bounce();
    for (change, n) in CHANGES.iter().zip(1_u8..) {
        let seconds = CHANGE_SECONDS * f32::from(n);
        let corner = sharpest_corner(bounce.between(seconds, seconds + CHANGE_SECONDS));
        // The c5515's window opens with a step of 3 %, which is part of its sound.
        let most = if *change == METHODS[1] { 0.03 } else { 0.004 };
        assert!(corner < most, "{change}: {corner}");
    }
    assert!(rms(&bounce.left) > 0.05);
}

#[test]
fn a_bounce_is_the_same_at_any_block_size_and_after_a_reset() {
    let voice = [vowel(170.0, 0.2, RATE), hiss(0.1), vec![0.0; 4_800]].concat().repeat(4);
    assert_repeatable("engine=vocoder unison=2", automated("unison=2", &voice));
}

#[test]
fn the_wildest_input_comes_out_finite_at_any_rate() {
    let wild = [noise(1, 16.0, 6_000), vec![0.0; 2_000], vec![16.0; 2_000], noise(2, 1e-12, 2_000)]
        .concat();
    let ends = [
        "vocoder_bands=4 vocoder_low=40 vocoder_high=16000 vocoder_formant=-12",
        "vocoder_bands=48 vocoder_low=1000 vocoder_high=2000 carrier=sidechain",
        METHODS[1],
    ];
    for rate in [8_000.0, 48_000.0, 768_000.0] {
        for changes in ends {
            let bounce =
                vocoded(changes, &wild, &[0, 127]).sidechain(&wild[3_000..]).rate(rate).bounce();
            assert!(peak(&bounce.left) <= 1.0 && peak(&bounce.right) <= 1.0, "{changes} at {rate}");
        }
    }
}
