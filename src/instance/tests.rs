use serde_json::{Value, json};

use super::*;
use crate::params;
use crate::presets::Preset;
use crate::test_signals::{RATE, peak};

const FIRST_STATE: &[u8] = include_bytes!("../../tests/fixtures/state-v1.json");

fn patch(changes: &[(&str, &str)]) -> Patch {
    let mut settings = Settings::default();
    changes.iter().for_each(|(id, text)| settings.set(id, text).unwrap());
    Patch::new(&settings)
}

#[test]
fn a_panic_silences_its_block_and_ends_the_sent_notes_and_the_next_block_plays() {
    let patch = patch(&[("engine", "synth"), ("midi_out", "harmony")]);
    let mut instance = Instance::offline(Arc::new(patch));
    instance.activate(RATE);
    let mut play = |key, is_fatal: bool| {
        let ([left, right], mut sent) = (&mut [[0.0; 2_400]; 2], Vec::new());
        instance.handle(None, Event::NoteOn { channel: 0, key, velocity: 1.0 });
        let send = &mut |_, event| {
            assert!(!is_fatal, "this panic is expected");
            sent.extend(midi::encode(event).filter(|message| message[0] < 0xA0));
            true
        };
        let outcome = instance.process([left, right], [&[]; 2], send, None);
        (outcome, peak(left) > 0.0, sent)
    };
    assert_eq!(play(60, false), (Ok(()), true, vec![[0x90, 60, 127]]));
    assert_eq!(play(64, true), (Err(Panicked), false, vec![]));
    assert_eq!(play(67, false), (Ok(()), true, vec![[0x80, 60, 64], [0x90, 67, 127]]));
}

#[test]
fn what_is_typed_into_a_host_is_what_the_command_line_would_use() {
    let patch = patch(&[]);
    for (param, control) in params::all().map(|param| (param, patch.control(param))) {
        for step in 0..=200 {
            let text = param.format(param.at_travel(step as f32 / 200.0));
            let typed = param.parse(&text).unwrap();
            control.set(typed);
            let held = control.value_at(control.travel());
            // A percentage is divided by 100 on its way in, which may cost its last bit.
            let is_same = (held - typed).abs() <= f32::EPSILON * typed.abs();
            assert!(is_same, "{} at {text}: {held} is not {typed}", param.id);
        }
    }
}

#[test]
fn the_lock_is_saved_and_is_off_in_a_state_that_does_not_name_it() {
    let (locked, reopened) = (patch(&[]), patch(&[]));
    locked.view().locked = true;
    assert!(reopened.load(&locked.save()) && reopened.view().locked);
    assert!(reopened.load(FIRST_STATE) && !reopened.view().locked);
}

#[test]
fn a_newer_state_outlasts_the_window_and_a_hosts_echo_but_not_an_edit_or_another_state() {
    let newer_in = |field: &str, text: &str| {
        let mut state: Value = serde_json::from_slice(FIRST_STATE).unwrap();
        (state["fields"][field], state["params"]) = (text.into(), json!(["another", "shape"]));
        serde_json::to_vec(&state).unwrap()
    };
    for newer in [newer_in("format", "4"), newer_in("recording", r#"{"version":3}"#)] {
        let patch = patch(&[]);
        assert!(!patch.load(&newer) && patch.take_refusal().unwrap().contains("newer Descant"));
        patch.view().scale = 1.5;
        params::all()
            .map(|param| patch.control(param))
            .for_each(|control| control.move_to(control.travel()));
        assert!(!patch.load(b"{") && patch.save() == newer);
        patch.control(params::find("mix").unwrap()).set(0.25);
        assert_eq!(State::read(&patch.save()).unwrap().settings().get("mix").unwrap(), "25 %");

        let own = patch.save();
        assert!(!patch.load(&newer) && patch.load(&own) && patch.save() == own);
    }
}

#[test]
fn an_older_project_or_preset_sends_its_lead_through_the_input_stage_only_if_that_is_shifted() {
    for (formant, expected) in [("0", "off"), ("2", "on")] {
        let patch = patch(&[("lead_formant", formant)]);
        let mut older: Value = serde_json::from_slice(&patch.save()).unwrap();
        older["params"].as_object_mut().unwrap().remove("input_to_lead").unwrap();
        let project = State::read(&serde_json::to_vec(&older).unwrap()).unwrap().settings();
        let file = tempfile::NamedTempFile::new().unwrap();
        let read = |text: String| {
            std::fs::write(&file, text).unwrap();
            Preset::load(file.path()).unwrap().settings
        };
        let preset = read(format!("version = 1\n[parameters]\nlead_formant = {formant}"));
        assert_eq!([project, preset].map(|it| it.get("input_to_lead").unwrap()), [expected; 2]);

        // What is saved now says which it means.
        assert_eq!(State::read(&patch.save()).unwrap().settings(), patch.settings());
        assert_eq!(read(Preset::new("", &patch.settings()).to_toml()), patch.settings());
    }
}
