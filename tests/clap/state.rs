//! Projects are saved and opened again, even damaged ones and those of other releases.

use descant::Settings;
use serde_json::{Value, json};

use crate::common::*;
use crate::host::{Track, midi};

pub fn fixture() -> Value {
    serde_json::from_slice(&std::fs::read("tests/fixtures/state-v1.json").unwrap()).unwrap()
}

/// In CLAP the JSON follows its length.
pub fn to_bytes(state: &Value) -> Vec<u8> {
    let json = serde_json::to_vec(state).unwrap();
    [&(json.len() as u64).to_le_bytes()[..], &json].concat()
}

fn saved(track: &mut Track) -> Value {
    serde_json::from_slice(&track.save()[8..]).unwrap()
}

pub fn opened(state: &Value) -> Track {
    let mut track = Track::new();
    assert!(track.load(&to_bytes(state)));
    track
}

#[test]
fn a_project_of_the_first_format_shows_its_values_and_is_saved_as_it_was() {
    let (fixture, mut track) = (fixture(), opened(&fixture()));
    let expected = settings("engine=vocoder mix=35 output=-4.5");
    for id in ["engine", "mix", "output"] {
        assert_eq!(track.shown(id), expected.get(id).unwrap());
    }
    let saved = saved(&mut track);
    assert_eq!(saved["fields"], fixture["fields"]);
    for (id, value) in fixture["params"].as_object().unwrap() {
        assert_eq!(&saved["params"][id], value, "{id}");
    }
}

#[test]
fn a_reopened_project_bounces_the_same_even_if_it_is_loaded_after_activation() {
    let (voice, note) = (vowel(220.0, 0.4, RATE), [(0, midi([0x90, 64, 90]))]);
    let mut track = Track::new().with(&settings("mix=70 output=-7 formant=2.5 chorus=on"));
    let bounce = track.start(RATE).bounce(&voice, &note);
    let mut reopened = Track::new();
    assert!(reopened.start(RATE).load(&track.save()));
    assert!(reopened.bounce(&voice, &note) == bounce && rms(&bounce) > 0.01);
}

#[test]
fn the_saved_note_recording_plays_at_its_place_in_the_song() {
    let mut track = opened(&fixture()).with(&settings("engine=synth wave=sine notes=recording"));
    let output = track.start(RATE).roll(120.0).bounce(&vec![0.0; 24_000], &[]);
    assert_eq!(peak(&output[..11_900]), 0.0);
    assert!(cents(pitch_hz(&output[14_400..], RATE), 440.0).abs() < 1.0);
}

#[test]
fn a_project_of_the_second_format_keeps_its_scala_files_and_sounds_in_their_tuning() {
    let tuned: Value =
        serde_json::from_slice(&std::fs::read("tests/fixtures/state-v2.json").unwrap()).unwrap();
    let mut track = opened(&tuned);
    assert_eq!(saved(&mut track)["fields"], tuned["fields"]);
    let e4 = |track: &mut Track| {
        track.reset();
        pitch_hz(&track.bounce(&vec![0.0; 9_600], &[(0, midi([0x90, 64, 90]))])[4_800..], RATE)
    };
    // The files put A4 on 432 Hz, and E4 a pure fourth below it.
    assert!(cents(e4(track.start(RATE)), 324.0).abs() < 0.5);

    let mut other = tuned.clone();
    other["fields"]["scala"] =
        json!(tuned["fields"]["scala"].as_str().unwrap().replace("5/4", "5/0"));
    track.load(&to_bytes(&other));
    assert!(cents(e4(&mut track), 324.0).abs() < 0.5, "a damaged tuning changes nothing");
    other["fields"] = fixture()["fields"].clone();
    assert!(track.load(&to_bytes(&other)));
    assert!(cents(e4(&mut track), key_hz(64_u8)).abs() < 0.5);
}

#[test]
fn a_damaged_state_is_refused_and_changes_nothing() {
    let mut track = Track::new().with(&settings("engine=octave mix=80"));
    let before = track.start(RATE).save();
    for (place, damage) in [
        ("/fields/format", json!("2")),
        ("/fields/format", json!("one")),
        ("/fields/view", json!("{\"scale\": ")),
        ("/fields/recording", json!("not a recording")),
        ("/fields", json!({})),
        ("/params/output", json!({"f32": 7.5})),
        ("/params/output", json!({"f32": null})),
        ("/params/output", json!({"bool": true})),
        ("/params/engine", json!({"i32": 2_000_000_000})),
        ("/params/engine", json!({"i32": -1})),
    ] {
        let mut state = fixture();
        *state.pointer_mut(place).unwrap() = damage;
        assert!(!track.load(&to_bytes(&state)), "{place} was reported as loaded");
        assert!(track.save() == before, "{place} left part of a patch");
    }
    let whole = to_bytes(&fixture());
    for len in (0..whole.len()).step_by(97) {
        assert!(!track.load(&whole[..len]) && track.save() == before);
    }
    let (voice, note) = (vowel(220.0, 0.1, RATE), [(0, midi([0x90, 64, 90]))]);
    let expected =
        Track::new().with(&settings("engine=octave mix=80")).start(RATE).bounce(&voice, &note);
    crate::strict::assert_same(&track.bounce(&voice, &note), &expected);
}

#[test]
fn a_newer_state_is_refused_and_saved_as_it_was_until_a_control_moves() {
    let (mut track, mut newer) = (Track::new(), fixture());
    newer["fields"]["format"] = json!("4");
    assert!(!track.load(&to_bytes(&newer)) && track.save() == to_bytes(&newer));
    let edit = settings("mix=20");
    assert!(track.with(&edit).save() == Track::new().with(&edit).save());
}

#[test]
fn parameters_that_a_project_does_not_know_are_neutral_and_those_that_we_do_not_are_passed_over() {
    let mut state = fixture();
    state["params"] = json!({"engine": {"i32": 1}, "from_a_later_release": {"f32": 0.5}});
    let mut track = opened(&fixture());
    assert!(track.load(&to_bytes(&state)));
    let expected = settings("engine=vocoder");
    for id in Settings::ids() {
        assert_eq!(track.shown(id), expected.get(id).unwrap(), "{id}");
    }
}
