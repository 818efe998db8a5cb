//! What a pedal, a knob or a key can be given to work.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::gig::LoopAction;
use crate::params::{self, Kind, Param};

/// The kinds of MIDI message that can be learnt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TriggerKind {
    Controller,
    Note,
    Program,
}

/// A pedal, knob or key, known by the message that it sends. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trigger {
    pub kind: TriggerKind,
    pub channel: u8,
    pub number: u8,
}

impl fmt::Display for Trigger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (kind, first) = match self.kind {
            TriggerKind::Controller => ("CC", 0),
            TriggerKind::Note => ("Note", 0),
            TriggerKind::Program => ("Program", 1),
        };
        let (number, channel) = (u16::from(self.number) + first, u16::from(self.channel) + 1);
        write!(formatter, "{kind} {number}, ch. {channel}")
    }
}

/// What a trigger works.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    /// The parameter with this ID.
    Parameter(String),
    /// While a set list is open, these two go through all of its steps, and stop at its ends.
    PreviousPreset,
    NextPreset,
    Microphone,
    RecordAudio,
    PreviousSong,
    NextSong,
    /// These two go round within the song.
    PreviousStep,
    NextStep,
    /// The song, or the present song's step, with this number, counted from 0.
    Song(usize),
    Step(usize),
    TapTempo,
    Loop(LoopAction),
    LoopLevel,
    SaveLoop,
    /// The job with this name.
    Job(String),
    /// The other side of the A/B comparison.
    OtherSide,
    RecordNotes,
    ReplayNotes,
    Panic,
}

impl Target {
    pub fn parameter(id: &str) -> Self {
        Self::Parameter(id.into())
    }

    /// The parameter that it is, unless it is none or is from a newer release.
    pub fn param(&self) -> Option<&'static Param> {
        let Self::Parameter(id) = self else { return None };
        params::find(id).ok()
    }

    pub fn name(&self) -> String {
        String::from(match self {
            Self::Parameter(id) => self.param().map_or(id.as_str(), |param| param.name),
            Self::PreviousPreset => "Previous preset",
            Self::NextPreset => "Next preset",
            Self::Microphone => "Microphone",
            Self::RecordAudio => "Record audio",
            Self::PreviousSong => "Previous song",
            Self::NextSong => "Next song",
            Self::PreviousStep => "Previous step",
            Self::NextStep => "Next step",
            Self::Song(index) => return format!("Song {}", index.saturating_add(1)),
            Self::Step(index) => return format!("Step {}", index.saturating_add(1)),
            Self::TapTempo => "Tap tempo",
            Self::Loop(LoopAction::Cycle) => "Loop",
            Self::Loop(LoopAction::Stop) => "Stop loop",
            Self::Loop(LoopAction::Undo) => "Undo layer",
            Self::Loop(LoopAction::Redo) => "Redo layer",
            Self::Loop(LoopAction::Clear) => "Clear loop",
            Self::LoopLevel => "Loop level",
            Self::SaveLoop => "Save loop",
            Self::Job(name) => name,
            Self::OtherSide => "A/B",
            Self::RecordNotes => "Record notes",
            Self::ReplayNotes => "Replay notes",
            Self::Panic => "Panic",
        })
    }
}

/// How a target answers its trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// Each press turns a switch over, or takes the next choice.
    Toggle,
    /// The target goes where the trigger stands: on while it is down, or along a knob's travel.
    Follow,
}

/// A learnt assignment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    pub trigger: Trigger,
    pub target: Target,
    pub mode: Mode,
}

impl Binding {
    /// With the mode that suits the pair.
    pub fn new(trigger: Trigger, target: Target) -> Self {
        let has_travel = target == Target::LoopLevel
            || target.param().is_some_and(|param| !matches!(param.kind, Kind::Switch));
        let follows = has_travel && trigger.kind == TriggerKind::Controller;
        Self { trigger, target, mode: if follows { Mode::Follow } else { Mode::Toggle } }
    }
}
