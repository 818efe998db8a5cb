//! The More pages. Each holds all that one task needs, so a few controls stand on two.

mod engine;
mod input;
mod key;
mod lead;
mod mix;
mod notes;
mod tone;

pub use key::KEY;
pub use lead::TUNE;

use super::plate::Plate;
use crate::engines::EngineKind;

/// A page of fine controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Input,
    Notes,
    Key,
    Engine,
    Parts,
    Lead,
    Tone,
    Mix,
}

/// What stands beside the parts' strips.
const PARTS: &[Plate] = &[Plate::new(
    "All parts",
    176.0,
    1,
    &[
        ("voicing", "Voicing", [0, 0, 1, 1]),
        ("guide", "Follow chords", [0, 1, 1, 1]),
        ("parts_from", "Parts from", [0, 2, 1, 1]),
        ("spread", "Spread", [0, 3, 1, 1]),
    ],
)];

impl Page {
    /// Those that an engine has a use for, in the order of the signal flow.
    pub fn all_for(engine: EngineKind) -> Vec<Self> {
        use Page::*;
        let is_of_use = |page: &Self| match page {
            Engine => engine::page(engine).is_some(),
            Parts => engine != EngineKind::Thru,
            _ => true,
        };
        [Input, Notes, Key, Engine, Parts, Lead, Tone, Mix].into_iter().filter(is_of_use).collect()
    }

    pub fn name(self, engine: EngineKind) -> &'static str {
        self.content(engine).0
    }

    /// From left to right.
    pub fn plates(self, engine: EngineKind) -> &'static [Plate] {
        self.content(engine).1
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Input => "Get a clean, even voice from the microphone.",
            Self::Notes => "Play the chords on keys or an instrument, and record them.",
            Self::Key => "Choose the key, a scale of your own, or another tuning.",
            Self::Engine => "Shape how the notes sound, move, begin and end.",
            Self::Parts => "Give each singer an interval, a voice, a vowel and a place.",
            Self::Lead => "Tune, shift and double your own voice, and send it to the effects.",
            Self::Tone => "Colour the sound with EQ, drive, bitcrush or an old device.",
            Self::Mix => "Add chorus, delay and reverb, and set the balance.",
        }
    }

    fn content(self, engine: EngineKind) -> (&'static str, &'static [Plate]) {
        match self {
            Self::Input => ("Input", input::PLATES),
            Self::Notes => ("Notes", notes::PLATES),
            Self::Key => ("Key", key::PLATES),
            Self::Engine => engine::page(engine).unwrap_or_default(),
            Self::Parts => ("Parts", PARTS),
            Self::Lead => ("Lead", lead::PLATES),
            Self::Tone => ("Tone", tone::PLATES),
            Self::Mix => ("Mix", mix::PLATES),
        }
    }
}
