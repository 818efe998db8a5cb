//! A held chord holds, and each of its parts is a singer of its own.

use std::f32::consts::TAU;

use crate::common::*;

/// From the top down.
const CHORD: [u8; 4] = [67, 62, 59, 55];

/// One part of the chord, held under `voice`.
fn part(changes: &str, voice: &[f32], part: usize) -> Bounce {
    let changes = format!("texture=100 expression=100 part{}_solo=on {changes}", part + 1);
    Take::new(&changes, voice).keys(&CHORD, 0.0, voice.len() as f32 / RATE).bounce()
}

/// Its distance from `key` every 20 ms between two times.
fn curve(bounce: &Bounce, key: u8, from: f32, to: f32) -> Vec<f32> {
    let times = (0..((to - from) / 0.02) as u16).map(|step| from + 0.02 * f32::from(step));
    times.map(|time| bounce.key_at(time, key.into()) - f32::from(key)).collect()
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

fn correlation(one: &[f32], other: &[f32]) -> f32 {
    let [one, other] = [one, other].map(|it| it.iter().map(|x| x - mean(it)).collect::<Vec<_>>());
    mean(&one.iter().zip(&other).map(|(a, b)| a * b).collect::<Vec<_>>())
        / (rms(&one) * rms(&other))
}

/// The mean correlation of all pairs.
fn lockstep(curves: &[Vec<f32>]) -> f32 {
    let pairs = (0..curves.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    mean(&pairs.map(|(a, b)| correlation(&curves[a], &curves[b])).collect::<Vec<_>>())
}

fn with_vibrato(seconds: f32) -> Vec<f32> {
    sung(|time| key_hz(57.0 + 0.4 * (TAU * 5.5 * time).sin()), &AH, seconds, RATE)
}

#[test]
fn a_held_key_takes_none_of_the_melodys_slides_steps_scoops_or_misses() {
    // A slow slide, a step to a flat note, a breath and a scoop from a tone below.
    let phrase =
        |time: f32| 57.0 + 3.0 * ((time - 0.5) / 0.3).clamp(0.0, 1.0) - 1.4 * f32::from(time > 1.1);
    let scoop = |time: f32| 62.0 - 2.0 * (-time / 0.06).exp();
    let [phrase, scoop] = [(&phrase as &dyn Fn(f32) -> f32, 1.5), (&scoop, 0.5)]
        .map(|(line, seconds)| sung(|time| key_hz(line(time)), &AH, seconds, RATE));
    let voice = [phrase, vec![0.0; 4_800], scoop].concat();
    for changes in ["", "lookahead=on", "vibrato=100 expression=0"] {
        let bounce = part(changes, &voice, 1);
        for (from, to) in [(0.3, 1.48), (1.64, 2.08)] {
            let worst = peak(&curve(&bounce, CHORD[1], from, to));
            assert!(worst < 0.25, "{worst} from {from} s with {changes}");
        }
    }
}

#[test]
fn a_part_that_follows_chords_stays_on_its_key_while_the_melody_passes() {
    // Under C major, the singer leans from E most of the way to F and back.
    let lean = |time: f32| 64.0 + 0.45 * (1.0 - ((time - 0.9) / 0.3).abs()).max(0.0);
    let voice = sung(|time| key_hz(lean(time)), &AH, 1.4, RATE);
    let take = Take::new("notes=scale guide=midi expression=100", &voice);
    let worst = peak(&curve(&take.keys(&[48, 52, 55], 0.0, 1.4).bounce(), 67, 0.4, 1.35));
    assert!(worst < 0.2, "{worst}");
}

#[test]
fn independence_takes_the_parts_out_of_step_and_keeps_them_on_their_keys() {
    let voice = with_vibrato(3.0);
    let curves = |changes: &str| -> Vec<_> {
        (0..4).map(|index| curve(&part(changes, &voice, index), CHORD[index], 0.7, 2.9)).collect()
    };
    assert!(lockstep(&curves("")) > 0.95);
    for changes in ["independence=100", "independence=100 expression=0"] {
        let curves = curves(changes);
        assert!(lockstep(&curves).abs() < 0.25, "{} with {changes}", lockstep(&curves));
        for curve in curves {
            assert!((0.08..0.3).contains(&rms(&curve)), "{} with {changes}", rms(&curve));
            // Nine steps are about one cycle of vibrato.
            assert!(curve.windows(9).all(|cycle| mean(cycle).abs() < 0.25), "{changes}");
        }
    }
}

#[test]
fn scale_harmony_has_independent_parts_too() {
    let voice = with_vibrato(3.0);
    let lockstep_with = |changes: &str| {
        let solo = |(number, key): (usize, u8)| {
            let changes =
                format!("notes=scale voicing=around expression=100 part{number}_solo=on {changes}");
            curve(&Take::new(&changes, &voice).bounce(), key, 0.7, 2.9)
        };
        lockstep(&[(1, 60), (2, 52)].map(solo))
    };
    assert!(lockstep_with("") > 0.95 && lockstep_with("independence=100").abs() < 0.35);
}

#[test]
fn independent_parts_come_in_at_their_own_times_and_swell_in_their_own_ways() {
    let voice = [vec![0.0; 9_600], vowel(220.0, 2.8, RATE)].concat();
    let measure = |changes: &str| -> (Vec<f32>, Vec<Vec<f32>>) {
        let of_part = |index: usize| {
            let bounce = part(&format!("consonants=0 {changes}"), &voice, index);
            let half = 0.5 * peak(bounce.between(0.25, 0.3));
            let onset = bounce.left.iter().position(|sample| sample.abs() > half).unwrap();
            let levels = bounce.between(0.4, 2.9).chunks_exact(8_640).map(|it| db(rms(it)));
            (1e3 * onset as f32 / RATE, levels.collect())
        };
        (0..4).map(of_part).unzip()
    };
    let spread =
        |values: &[f32]| peak(&values.iter().map(|x| x - mean(values)).collect::<Vec<_>>());
    let (onsets_ms, levels) = measure("");
    assert!(spread(&onsets_ms) < 4.0 && levels.iter().all(|it| spread(it) < 0.2), "{onsets_ms:?}");
    let (onsets_ms, levels) = measure("independence=100");
    assert!((5.0..20.0).contains(&spread(&onsets_ms)), "{onsets_ms:?}");
    assert!(levels.iter().all(|it| (0.4..2.5).contains(&spread(it))) && lockstep(&levels) < 0.5);
}

#[test]
fn just_intonation_still_locks_with_independence_and_on_vowels() {
    for changes in
        ["independence=100", "part1_vowel=aah part2_vowel=aah part3_vowel=aah part4_vowel=aah"]
    {
        let changes = format!("just_intonation=on {changes}");
        let [third, root] = [2, 3].map(|index| {
            curve(&part(&changes, &vowel(220.0, 2.0, RATE), index), CHORD[index], 0.5, 1.9)
        });
        // A pure major third is 14 cents narrow.
        let errors: Vec<f32> =
            third.iter().zip(&root).map(|(third, root)| third - root + 0.137).collect();
        assert!(rms(&errors) < 0.035, "{} with {changes}", rms(&errors));
    }
}
