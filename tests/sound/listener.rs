//! The listener's parameters, judged by the MIDI that the processor sends.

use descant::Event;

use crate::common::*;

const TRIAD: [u8; 3] = [60, 64, 67];

/// Sines that every method can read, the `myrio`'s included.
fn organ(keys: &[u8]) -> Vec<f32> {
    sum(&keys.iter().map(|&key| sine(key_hz(key), 0.04, 0.6, RATE)).collect::<Vec<_>>())
}

/// The keys of the notes that were sent, lowest first.
fn keys_sent(take: &Take) -> Vec<u8> {
    let key_of = |(_, event): (f32, Event)| match event {
        Event::NoteOn { key, .. } => Some(key),
        _ => None,
    };
    let mut keys: Vec<u8> = take.bounce().midi.into_iter().filter_map(key_of).collect();
    keys.sort_unstable();
    keys
}

#[test]
fn it_hears_the_chosen_input_and_not_the_other() {
    for (input, expected) in [("sidechain", &TRIAD[..]), ("main", &[62, 69])] {
        let take = Take::new(&format!("midi_out=heard listen_to={input}"), &organ(&[62, 69]));
        assert_eq!(keys_sent(&take.sidechain(&organ(&TRIAD))), expected);
    }
}

#[test]
fn every_method_hears_a_single_note_as_one_note() {
    for method in ["descant", "yin", "harmonic-sum", "nmf", "peaks"] {
        let changes = format!("midi_out=heard listen_to=main listen_for=single method={method}");
        assert_eq!(keys_sent(&Take::new(&changes, &organ(&[69]))), [69], "{method}");
    }
}

#[test]
fn the_least_sensitivity_ignores_a_quiet_chord() {
    let quiet: Vec<f32> = organ(&TRIAD).iter().map(|sample| 0.02 * sample).collect();
    for (sensitivity, expected) in [(50, &TRIAD[..]), (0, &[])] {
        let changes = format!("midi_out=heard listen_to=main sensitivity={sensitivity}");
        assert_eq!(keys_sent(&Take::new(&changes, &quiet)), expected);
    }
}
