//! What saved projects rely on, held against a list that may only grow.

use std::collections::HashSet;
use std::path::Path;

use nice_plug::prelude::{ClapPlugin, Vst3Plugin};

use super::guard::Facade;
use super::layouts::LAYOUTS;
use crate::instance::{Patch, State, View};
use crate::midi::Event;
use crate::params::{self, Kind};
use crate::processor::Settings;
use crate::recording::Recording;

const PROMISES: &str = "tests/fixtures/frozen.txt";
const STATE: &str = "tests/fixtures/state-v1.json";
/// When this is set, new promises are added to the list, and missing fixtures are written.
const FREEZE: &str = "DESCANT_FREEZE";

/// A line for each thing that a host stores or that gives a stored number its meaning.
fn promises() -> Vec<String> {
    let mut lines = vec![
        format!("clap {}", Facade::CLAP_ID),
        format!("vst3 {}", String::from_utf8_lossy(&Facade::VST3_CLASS_ID)),
    ];
    for (index, layout) in LAYOUTS.iter().enumerate() {
        lines.push(format!("layout {index} {}", layout.name()));
    }
    for param in params::all() {
        let values = match param.kind {
            Kind::Number { min, max, unit, taper } => format!("{min} to {max} {unit:?} {taper:?}"),
            Kind::Whole { min, max, unit } => format!("{min} to {max} {unit:?} whole"),
            Kind::Choice(names) => names.join(" | "),
            Kind::Switch => "switch".to_owned(),
        };
        lines.push(format!("parameter {}: {values}", param.id));
    }
    lines
}

#[test]
fn ids_ranges_tapers_and_choices_are_those_that_projects_were_saved_with() {
    let (present, file) = (promises(), std::fs::read_to_string(PROMISES).unwrap_or_default());
    let broken: Vec<_> =
        file.lines().filter(|line| !present.iter().any(|kept| kept == line)).collect();
    assert!(broken.is_empty(), "saved projects rely on these, which have changed: {broken:#?}");
    let new: Vec<_> = present.iter().filter(|line| !file.lines().any(|old| old == *line)).collect();
    if std::env::var_os(FREEZE).is_some() {
        std::fs::write(PROMISES, present.join("\n") + "\n").unwrap();
    } else {
        assert!(new.is_empty(), "freeze these with `{FREEZE}=1 cargo test --lib frozen`: {new:#?}");
    }
}

/// `tests/clap/state.rs` opens the same file in a host.
#[test]
fn the_first_state_format_is_still_read() {
    if std::env::var_os(FREEZE).is_some() && !Path::new(STATE).exists() {
        std::fs::write(STATE, sample().save()).unwrap();
    }
    let bytes = std::fs::read(STATE).unwrap();
    let (state, expected) = (State::read(&bytes).unwrap(), sample());
    let (settings, json) =
        (state.settings(), serde_json::from_slice::<serde_json::Value>(&bytes).unwrap());
    let is_named = |id| json["params"].get(id).is_some();
    for param in params::all().filter(|param| is_named(param.id)) {
        let [found, wanted] = [settings, expected.settings()].map(|from| param.get(&from));
        assert!((param.to_travel(found) - param.to_travel(wanted)).abs() < 1e-4, "{}", param.id);
    }
    for param in params::all().filter(|param| !is_named(param.id)) {
        assert_eq!(param.get(&settings), param.get(&settings.implied()), "{}", param.id);
    }
    assert_eq!(["texture", "expression"].map(|id| settings.get(id).unwrap()), ["0 %"; 2]);
    let State { view, recording, scala, .. } = state;
    assert!(scala.is_empty());
    assert_eq!(view, *expected.view());
    assert_eq!(recording, expected.tape.read());
}

/// A patch with every control somewhere that depends on its ID alone.
fn sample() -> Patch {
    let mut settings = Settings::default();
    for param in params::all() {
        let letters: u32 = param.id.bytes().map(u32::from).sum();
        param.set(&mut settings, param.at_travel((letters % 9) as f32 / 8.0));
    }
    for (id, text) in [("engine", "vocoder"), ("mix", "35"), ("output", "-4.5"), ("bypass", "off")]
    {
        settings.set(id, text).unwrap();
    }
    let patch = Patch::new(&settings);
    *patch.view() = View { scale: 1.25, preset: "Chœur".into(), locked: false };
    let note = [
        (0.25, Event::NoteOn { channel: 0, key: 69, velocity: 1.0 }),
        (0.5, Event::NoteOff { channel: Some(0), key: Some(69) }),
    ];
    patch.tape.replace(&Recording::from_events(note, 120.0).unwrap());
    patch
}

/// Hosts know a parameter by a hash of its ID, and VST3's MIDI controllers take the highest numbers.
#[test]
fn no_two_parameters_have_the_same_number_in_a_host() {
    const MIDI_CONTROLLERS: u32 = 16 * 130;
    let (mut numbers, patch) = (HashSet::new(), Patch::new(&Settings::default()));
    for param in params::all() {
        let number = patch.control(param).number;
        assert!(number < (1 << 31) - MIDI_CONTROLLERS && numbers.insert(number), "{}", param.id);
    }
}
