//! What the looper and the set list are asked, and what they report. All of it is plain data.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::presets::set_list::{Place, SetList, Song, Step};

/// The looper's foot switches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LoopAction {
    /// Records, closes the loop, and then overdubs and plays by turns. It also starts a stopped loop.
    Cycle,
    Stop,
    Undo,
    Redo,
    Clear,
}

/// How a new loop's length and the tempo bear on each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LoopSync {
    #[default]
    Free,
    SetsTempo,
    /// It is closed on the nearest whole beat.
    FollowsTempo,
}

/// The looper's settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LoopOptions {
    /// Whether a new loop takes the microphone and is played into the processor, or takes its output.
    pub is_dry: bool,
    pub sync: LoopSync,
    pub level_db: f32,
    /// What the round trip takes beyond the drivers' account of it.
    pub offset_ms: f32,
}

impl LoopOptions {
    pub const LEVELS_DB: RangeInclusive<f32> = -60.0..=0.0;
    pub const OFFSETS_MS: RangeInclusive<f32> = -100.0..=500.0;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LoopState {
    #[default]
    Empty,
    Recording,
    Playing,
    Overdubbing,
    Stopped,
    /// It is silent until it has been brought to a new sample rate.
    Resampling,
}

impl LoopState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Empty => "Empty",
            Self::Recording => "Recording",
            Self::Playing => "Playing",
            Self::Overdubbing => "Overdubbing",
            Self::Stopped => "Stopped",
            Self::Resampling => "Resampling",
        }
    }

    pub fn is_moving(self) -> bool {
        !matches!(self, Self::Empty | Self::Stopped)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoopStatus {
    pub state: LoopState,
    pub position_seconds: f32,
    /// Zero until the loop is closed.
    pub length_seconds: f32,
    /// The layers that are heard, and those that can be brought back.
    pub layers: usize,
    pub undone: usize,
    pub is_dry: bool,
}

/// What is asked of the set lists.
#[derive(Clone, Debug, PartialEq)]
pub enum SetRequest {
    /// Opens the list in this file at its first step, or closes the one that is open.
    Open(Option<PathBuf>),
    /// Makes and opens an empty list of this name.
    New(String),
    /// Puts this in the place of the open list. The letters of a name that `is_typed` are one edit.
    Edit {
        list: SetList,
        place: Place,
        is_typed: bool,
    },
    Undo,
}

/// The list that is being played.
#[derive(Clone, Debug, PartialEq)]
pub struct OpenList {
    pub path: PathBuf,
    pub list: Arc<SetList>,
    pub place: Place,
}

impl OpenList {
    /// The present song and step, unless the list is empty.
    pub fn present(&self) -> Option<(&Song, &Step)> {
        self.list.at(self.place)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetStatus {
    pub folder: PathBuf,
    /// The lists in that folder.
    pub files: Vec<PathBuf>,
    pub open: Option<OpenList>,
    pub can_undo: bool,
}
