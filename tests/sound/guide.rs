//! Scale harmony that follows the chords.

use descant::Event;

use crate::common::*;

const G: &[u8] = &[43, 47, 50, 55];
const C: &[u8] = &[48, 52, 55, 60];
const A: &[u8] = &[45, 52, 57, 61];
const E_MINOR: &[u8] = &[40, 47, 52, 55];

fn in_g(changes: &str, voice: &[f32]) -> Take {
    Take::new(&format!("notes=scale key=G midi_out=harmony {changes}"), voice)
}

fn key_between(bounce: &Bounce, from: f32, to: f32) -> f32 {
    let key = 69.0 + cents(pitch_hz(bounce.between(from, to), RATE), 440.0) / 100.0;
    (10.0 * key).round() / 10.0
}

fn struck(bounce: &Bounce) -> Vec<u8> {
    let key = |(_, event): &(f32, Event)| match event {
        Event::NoteOn { key, .. } => Some(*key),
        _ => None,
    };
    bounce.midi.iter().filter_map(key).collect()
}

#[test]
fn a_third_above_is_the_chords_own_note_live_and_with_lookahead_and_the_keys_without_a_guide() {
    for (sung, chord, guided, plain) in [(55.0, C, 60.0, 59.0), (57.0, A, 61.0, 60.0)] {
        let voice = vowel(key_hz(sung), 0.5, RATE);
        for (changes, key) in
            [("guide=midi", guided), ("guide=midi lookahead=on", guided), ("", plain)]
        {
            let bounce = in_g(changes, &voice).keys(chord, 0.0, 0.5).bounce();
            assert_eq!(key_between(&bounce, 0.1, 0.4), key, "{sung} with {changes}");
        }
    }
}

#[test]
fn a_chord_on_the_side_chain_guides_as_one_on_keys_does() {
    let string = |key: &u8| {
        let partial = |n: u8| sine(f32::from(n) * key_hz(*key), 0.06 / f32::from(n), 1.0, RATE);
        sum(&(1..7).map(partial).collect::<Vec<_>>())
    };
    let guitar = sum(&A.iter().map(string).collect::<Vec<_>>());
    let bounce = in_g("guide=sidechain", &vowel(220.0, 1.0, RATE)).sidechain(&guitar).bounce();
    assert_eq!(key_between(&bounce, 0.5, 0.9), 61.0);
}

#[test]
fn a_sung_chord_tone_from_outside_the_key_is_known_for_what_it_is() {
    let take = in_g("guide=midi expression=100", &vowel(key_hz(61.0), 0.5, RATE));
    assert_eq!(key_between(&take.keys(A, 0.0, 0.5).bounce(), 0.1, 0.4), 64.0);
}

#[test]
fn under_a_held_note_each_new_chord_moves_only_the_part_that_must() {
    let take = in_g("guide=midi voicing=triad-up", &vowel(key_hz(55.0), 1.2, RATE));
    let bounce = take.keys(G, 0.0, 0.4).keys(E_MINOR, 0.41, 0.8).keys(C, 0.81, 1.2).bounce();
    assert_eq!(struck(&bounce), [59, 62, 64, 60]);
}

#[test]
fn a_semitone_against_the_chord_passes_but_is_not_held() {
    let bounce = in_g("guide=midi", &vowel(220.0, 1.0, RATE)).keys(G, 0.0, 1.0).bounce();
    assert_eq!([(0.1, 0.4), (0.6, 0.9)].map(|(a, b)| key_between(&bounce, a, b)), [60.0, 62.0]);
}

#[test]
fn once_the_chord_has_gone_the_harmony_falls_back_to_the_key_at_any_block_size() {
    let take = in_g("guide=midi chord_hold=300", &vowel(220.0, 1.0, RATE)).keys(A, 0.0, 0.2);
    let bounce = take.bounce();
    assert_eq!([(0.25, 0.45), (0.6, 0.9)].map(|(a, b)| key_between(&bounce, a, b)), [61.0, 60.0]);
    assert_eq!(take.block(37).bounce(), bounce);
}
