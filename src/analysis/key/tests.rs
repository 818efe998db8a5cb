use std::f32::consts::TAU;

use super::*;
use crate::music::{KeySet, PitchClass, Scale};

const STEP_SECONDS: f32 = 0.002;
const NOTE_SECONDS: f32 = 0.4;
/// Tunes, in semitones above their tonics.
const MAJOR: [i32; 16] = [0, 4, 7, 5, 4, 2, 0, -1, 0, 2, 4, 9, 7, 5, 2, 0];
const MINOR: [i32; 16] = [0, 3, 7, 8, 7, 5, 3, 2, 0, -2, 0, 3, 2, -2, 0, 0];
const HARMONIC: [i32; 16] = [0, 3, 7, 8, 7, 5, 3, 2, 0, -1, 0, 3, 2, -1, 0, 0];

fn finder() -> KeyFinder {
    KeyFinder::new(Tonality::default())
}

fn name(finder: &KeyFinder) -> String {
    finder.found().map_or("none".into(), |found| found.tonality.to_string())
}

/// Sings legato, with vibrato. Gives the key after each note.
fn sing(finder: &mut KeyFinder, tonic: f32, tune: &[i32]) -> Vec<String> {
    let note = |&semitones: &i32| {
        for step in 0..(NOTE_SECONDS / STEP_SECONDS) as usize {
            let vibrato = 0.5 * (TAU * 5.0 * STEP_SECONDS * step as f32).sin();
            finder.hear(Some(tonic + semitones as f32 + vibrato), 0, STEP_SECONDS);
        }
        name(finder)
    };
    tune.iter().map(note).collect()
}

fn play(finder: &mut KeyFinder, chord: &[u8], seconds: f32) {
    let classes = KeySet::from_iter(chord.iter().copied()).classes();
    (0..(seconds / STEP_SECONDS) as usize).for_each(|_| finder.hear(None, classes, STEP_SECONDS));
}

#[test]
fn every_key_and_mode_is_found_from_a_singer_who_is_in_tune_flat_or_sharp() {
    for (tune, scale) in
        [(MAJOR, Scale::Major), (MINOR, Scale::Minor), (HARMONIC, Scale::HarmonicMinor)]
    {
        for tonic in 55..67 {
            for error in [-0.4, -0.25, 0.0, 0.2] {
                let mut finder = finder();
                sing(&mut finder, f32::from(tonic) + error, &tune.repeat(3));
                let found = finder.found().unwrap();
                assert_eq!(found.tonality, Tonality::new(PitchClass::of(tonic), scale), "{error}");
                assert!(found.confidence > 0.9, "{found:?}");
            }
        }
    }
}

#[test]
fn chords_alone_give_the_key() {
    let mut finder = finder();
    for chord in [[51, 55, 58], [56, 60, 63], [58, 62, 65], [51, 55, 58]].repeat(2) {
        play(&mut finder, &chord, 1.5);
    }
    assert_eq!(name(&finder), "Eb major");
}

#[test]
fn chords_settle_what_a_pentatonic_tune_leaves_open() {
    for (third, expected) in [(77, "C major"), (78, "G major")] {
        let mut finder = finder();
        for _ in 0..4 {
            sing(&mut finder, 60.0, &[7, 4, 2, 0, 9, 7]);
            play(&mut finder, &[74, third, 81], 1.0);
            play(&mut finder, &[67, 71, 74], 1.0);
        }
        assert_eq!(name(&finder), expected);
    }
}

#[test]
fn a_modulation_is_followed_by_way_of_no_other_key() {
    // A neighbouring key differs by one note, which this tune has twice, so it takes longest.
    for (tonic, expected, phrases) in
        [(63.0, "Eb major", 1), (64.0, "E major", 2), (67.0, "G major", 4)]
    {
        let mut finder = finder();
        sing(&mut finder, 62.0, &MAJOR.repeat(8));
        let mut keys = sing(&mut finder, tonic, &MAJOR.repeat(phrases));
        keys.dedup();
        assert_eq!(keys, ["D major", expected]);
    }
}

#[test]
fn accidentals_and_rests_do_not_shake_it() {
    let mut finder = finder();
    sing(&mut finder, 62.0, &MAJOR.repeat(2));
    let before = finder.found();
    play(&mut finder, &[], 60.0);
    assert!((finder.found().unwrap().confidence - before.unwrap().confidence).abs() < 0.02);
    let coloured = [&MAJOR[..], &[7, 6, 7, 10, 9, 3, 4]].concat().repeat(6);
    assert!(sing(&mut finder, 62.0, &coloured).iter().all(|key| key == "D major"));
}

#[test]
fn one_note_is_no_key_and_one_chord_is_no_certainty() {
    let mut finder = finder();
    assert_eq!(sing(&mut finder, 61.0, &[0]), ["none"]);
    play(&mut finder, &[61, 65, 68], 120.0);
    assert!(finder.found().is_none_or(|found| found.confidence < 0.6), "{:?}", finder.found());
}

#[test]
fn the_expected_key_wins_a_close_call() {
    for tonic in [PitchClass::C, PitchClass::G] {
        let mut finder = KeyFinder::new(Tonality::new(tonic, Scale::Major));
        sing(&mut finder, 60.0, &[7, 4, 2, 0, 11, 9, 7]);
        assert_eq!(finder.found().unwrap().tonality.tonic, tonic);
    }
}

#[test]
fn a_key_that_is_set_outlasts_a_few_notes_that_suit_another_but_not_a_tune_in_another() {
    let mut finder = finder();
    // Its F is 60 cents sharp.
    let opening = [7, 11, 2, 7].map(|note| sing(&mut finder, 60.0, &[note]));
    assert_eq!(sing(&mut finder, 60.6, &[5]), ["C major"], "after {opening:?}");
    assert_eq!(sing(&mut finder, 62.0, &MAJOR).last().unwrap(), "D major");
}

#[test]
fn a_note_that_is_dwelt_on_does_not_become_the_tonic() {
    let mut finder = finder();
    sing(&mut finder, 63.0, &MAJOR);
    assert!(sing(&mut finder, 63.0, &[2; 24]).iter().all(|key| key == "Eb major"));
}

#[test]
fn vibrato_is_one_note_at_its_centre() {
    let mut notes = SungNotes::default();
    let pitch = |step: usize| 60.3 + 0.7 * (TAU * 6.0 * STEP_SECONDS * step as f32).sin();
    let found: Vec<_> =
        (0..1_010).filter_map(|step| notes.follow(Some(pitch(step)), STEP_SECONDS)).collect();
    assert_eq!(found.len(), 4, "{found:?}");
    assert!(found.iter().all(|note| (note.pitch - 60.3).abs() < 0.05), "{found:?}");
}
