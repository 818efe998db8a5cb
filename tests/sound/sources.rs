//! Harmony without a keyboard, lead correction and MIDI out, through the real trackers.

use std::f32::consts::TAU;

use descant::Event;

use crate::common::*;

/// A plucked chord that is damped after 0.6 s, and the silence after it, a second in all.
fn strum(keys: &[u8]) -> Vec<f32> {
    let partials = keys.iter().flat_map(|&key| {
        (1..=10u8).map(move |number| {
            let number = f32::from(number);
            sine(number * key_hz(key), 0.08 / number, 1.0, RATE)
        })
    });
    let level = |time: f32| (-2.0 * time).exp() * ((0.6 - time) / 0.02).clamp(0.0, 1.0);
    let chord = sum(&partials.collect::<Vec<_>>());
    chord.iter().enumerate().map(|(n, sample)| sample * level(n as f32 / RATE)).collect()
}

/// The keys that MIDI out holds at a time.
fn keys_at(bounce: &Bounce, seconds: f32) -> Vec<u8> {
    let mut keys = Vec::new();
    for (_, event) in bounce.midi.iter().take_while(|(at, _)| *at <= seconds) {
        match *event {
            Event::NoteOn { key, .. } => keys.push(key),
            Event::NoteOff { key, .. } => keys.retain(|&held| Some(held) != key),
            _ => {}
        }
    }
    keys.sort_unstable();
    keys
}

fn struck_keys(bounce: &Bounce) -> Vec<u8> {
    let key = |(_, event): &(f32, Event)| match *event {
        Event::NoteOn { key, .. } => Some(key),
        _ => None,
    };
    bounce.midi.iter().filter_map(key).collect()
}

#[test]
fn the_voice_sings_the_strummed_chord_through_the_gap() {
    let guitar = [strum(&[48, 52, 55]), strum(&[50, 53, 57])].concat();
    let take =
        Take::new("notes=sidechain midi_out=harmony", &vowel(196.0, 2.0, RATE)).sidechain(&guitar);
    let bounce = take.bounce();
    assert_eq!(
        [0.25, 0.95, 1.25].map(|at| keys_at(&bounce, at)),
        [[48, 52, 55], [48, 52, 55], [50, 53, 57]]
    );
    assert!(db(rms(bounce.between(0.8, 1.0)) / rms(bounce.between(0.3, 0.5))).abs() < 2.0);
    assert_eq!(take.block(37).bounce(), bounce);
}

#[test]
fn a_chord_from_before_a_change_of_source_does_not_come_back() {
    let take = Take::silent("notes=sidechain midi_out=harmony", 1.5, RATE)
        .sidechain(&strum(&[48, 52, 55]));
    let bounce = take.change(0.3, "notes=midi").change(1.0, "notes=sidechain").bounce();
    assert_eq!(keys_at(&bounce, 0.29), [48, 52, 55]);
    assert!(bounce.midi.iter().all(|(at, _)| *at < 0.31), "{:?}", bounce.midi);
}

#[test]
fn scale_harmony_sings_a_major_then_a_minor_third_at_every_rate() {
    for rate in [22_050.0, 48_000.0, 192_000.0] {
        let melody = sung(|time| key_hz(if time < 0.4 { 55.2 } else { 56.8 }), &AH, 0.9, rate);
        let bounce = Take::new("notes=scale key=G", &melody).rate(rate).bounce();
        for (from, key) in [(0.2, 59u8), (0.7, 60)] {
            let heard = pitch_hz(bounce.between(from, from + 0.15), rate);
            assert!(cents(heard, key_hz(key)).abs() < 5.0, "{heard} Hz at {rate} Hz");
        }
    }
}

#[test]
fn sung_vibrato_across_a_key_boundary_is_one_midi_note_and_a_repeated_syllable_two() {
    let syllable = sung(|time| key_hz(57.45 + 0.5 * (TAU * 5.5 * time).sin()), &AH, 1.0, RATE);
    let voice = [syllable.clone(), vec![0.0; 3_000], syllable, vec![0.0; 9_600]].concat();
    let bounce = Take::new("engine=thru midi_out=sung", &voice).bounce();
    assert_eq!(struck_keys(&bounce).len(), 2, "{:?}", bounce.midi);
    assert_eq!(keys_at(&bounce, 3.0), [0; 0]);
}

#[test]
fn the_lead_comes_out_on_the_scale_or_on_the_held_key() {
    for (tune, key) in [("scale", 57u8), ("keys", 58)] {
        let take = Take::new(&format!("engine=thru tune={tune}"), &vowel(key_hz(57.35), 0.8, RATE));
        let bounce = take.keys(&[34], 0.0, 0.8).bounce();
        assert!(cents(pitch_hz(bounce.between(0.5, 0.7), RATE), key_hz(key)).abs() < 3.0, "{tune}");
    }
}

#[test]
fn one_held_note_is_one_note_from_the_lowest_bass_to_a_whistle_at_every_rate() {
    for rate in [8_000.0, 22_050.0, 44_100.0, RATE, 192_000.0] {
        for key in (33..=48).chain([60, 88, 93, 96, 100, 102]) {
            let hz = key_hz(key);
            let voice = if key < 88 { vowel(hz, 0.8, rate) } else { sine(hz, 0.15, 0.8, rate) };
            let bounce = Take::new("engine=thru midi_out=sung", &voice).rate(rate).bounce();
            assert_eq!(struck_keys(&bounce), [key], "at {rate} Hz");
        }
    }
}
