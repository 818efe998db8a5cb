//! The saved state: JSON, with the parameters by ID and the other fields as texts.
//!
//! A state is loaded whole or not at all. A release that only adds parameters keeps the format:
//! IDs that are not known are passed over, and those that are missing take the values that keep the sound.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::params::{self, Kind, Param};
use crate::processor::Settings;
use crate::recording::Recording;
use crate::song::Song;
use crate::tuning::ScalaFiles;

/// The format goes up when an older release would misread the state. A project is saved in the first that
/// holds all of it, so that older releases open as many as they can.
const FIRST_FORMAT: u32 = 1;
const SCALA_FORMAT: u32 = 2;
const SONG_FORMAT: u32 = 3;

const FORMAT_FIELD: &str = "format";
const VIEW_FIELD: &str = "view";
const RECORDING_FIELD: &str = "recording";
const SCALA_FIELD: &str = "scala";
const SONG_FIELD: &str = "song";

/// What the editor remembers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    pub scale: f32,
    pub preset: String,
    /// Whether presets leave the key, the tuning and the input stage alone.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub locked: bool,
}

impl View {
    /// The smallest and the largest scale of the window.
    pub const SCALES: RangeInclusive<f32> = 0.75..=2.0;
}

impl Default for View {
    fn default() -> Self {
        Self { scale: 1.0, preset: String::new(), locked: false }
    }
}

/// Everything that is saved.
#[derive(Clone)]
pub struct State {
    /// Each control's place, in the order of [`params::all`].
    pub travels: Vec<f32>,
    pub view: View,
    pub recording: Recording,
    pub song: Arc<Song>,
    pub scala: ScalaFiles,
}

/// Why a state is not loaded.
#[derive(Debug)]
pub struct Refusal {
    pub reason: String,
    /// Whether a newer release saved it, so that it is sound and must be kept.
    pub is_newer: bool,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(default)]
    version: String,
    params: BTreeMap<String, StoredValue>,
    fields: BTreeMap<String, String>,
}

/// A number's travel, a whole number or a choice, and a switch.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredValue {
    F32(f32),
    I32(i32),
    Bool(bool),
}

impl StoredValue {
    fn at(param: &Param, travel: f32) -> Self {
        match param.kind {
            Kind::Number { .. } => Self::F32(travel),
            Kind::Whole { .. } | Kind::Choice(_) => Self::I32(param.at_travel(travel) as i32),
            Kind::Switch => Self::Bool(travel > 0.5),
        }
    }

    /// Its place, unless it is of the wrong type or out of range.
    fn travel(self, param: &Param) -> Option<f32> {
        let (min, max) = param.range();
        match (param.kind, self) {
            (Kind::Number { .. }, Self::F32(travel)) => {
                (0.0..=1.0).contains(&travel).then_some(travel)
            }
            (Kind::Whole { .. } | Kind::Choice(_), Self::I32(step)) => {
                (min..=max).contains(&(step as f32)).then(|| param.to_travel(step as f32))
            }
            (Kind::Switch, Self::Bool(on)) => Some(on.into()),
            _ => None,
        }
    }
}

impl State {
    /// The saved form.
    pub fn write(&self) -> Vec<u8> {
        let mut fields = BTreeMap::from([
            (FORMAT_FIELD.into(), FIRST_FORMAT.to_string()),
            (VIEW_FIELD.into(), serde_json::to_string(&self.view).unwrap_or_default()),
            (RECORDING_FIELD.into(), serde_json::to_string(&self.recording).unwrap_or_default()),
        ]);
        if !self.scala.is_empty() {
            fields.insert(FORMAT_FIELD.into(), SCALA_FORMAT.to_string());
            fields
                .insert(SCALA_FIELD.into(), serde_json::to_string(&self.scala).unwrap_or_default());
        }
        if !self.song.is_empty() {
            fields.insert(FORMAT_FIELD.into(), SONG_FORMAT.to_string());
            fields.insert(SONG_FIELD.into(), self.song.to_toml());
        }
        let params = (params::all().zip(&self.travels))
            .map(|(param, &travel)| (param.id.into(), StoredValue::at(param, travel)))
            .collect();
        let version = env!("CARGO_PKG_VERSION").into();
        serde_json::to_vec(&Stored { version, params, fields }).unwrap_or_default()
    }

    /// What [`Self::write`] wrote, in this release or an older one.
    pub fn read(bytes: &[u8]) -> Result<Self, Refusal> {
        let refusal = |reason| Refusal { reason, is_newer: false };
        let json: Value = serde_json::from_slice(bytes).map_err(|why| refusal(why.to_string()))?;
        let song = json["fields"][SONG_FIELD].as_str().map(Song::from_toml).transpose();
        if is_newer(&json["fields"]) || song.as_ref().is_err_and(|error| error.is_newer) {
            return Err(Refusal { reason: "they need a newer Descant".into(), is_newer: true });
        }
        let song = song.map_err(|why| refusal(format!("the song cannot be read ({why})")))?;
        let stored = Stored::deserialize(json).map_err(|why| why.to_string());
        stored.and_then(|stored| Self::checked(stored, song)).map_err(refusal)
    }

    fn checked(
        Stored { params: values, fields, .. }: Stored,
        song: Option<Song>,
    ) -> Result<Self, String> {
        let damaged = |part: &str| format!("`{part}` is damaged");
        let field = |name| fields.get(name).ok_or_else(|| damaged(name));
        let scala = match field(FORMAT_FIELD)?.parse::<u32>() {
            Ok(FIRST_FORMAT) => ScalaFiles::default(),
            Ok(SONG_FORMAT) if song.is_none() => return Err(damaged(SONG_FIELD)),
            Ok(SONG_FORMAT) if !fields.contains_key(SCALA_FIELD) => ScalaFiles::default(),
            Ok(SCALA_FORMAT | SONG_FORMAT) => serde_json::from_str(field(SCALA_FIELD)?)
                .map_err(|why| format!("the tuning cannot be read ({why})"))?,
            _ => return Err(damaged(FORMAT_FIELD)),
        };
        let song = Arc::new(song.unwrap_or_default());
        let mut view: View =
            serde_json::from_str(field(VIEW_FIELD)?).map_err(|_| damaged(VIEW_FIELD))?;
        view.scale = view.scale.clamp(*View::SCALES.start(), *View::SCALES.end());
        let recording = serde_json::from_str(field(RECORDING_FIELD)?)
            .map_err(|why| format!("the note recording cannot be read ({why})"))?;
        let travels = |unnamed: &Settings| {
            let travel = |param: &Param| match values.get(param.id) {
                Some(value) => value.travel(param).ok_or_else(|| damaged(param.id)),
                None => Ok(param.to_travel(param.get(unnamed))),
            };
            params::all().map(travel).collect::<Result<_, _>>()
        };
        let state = Self { travels: travels(&Settings::default())?, view, recording, song, scala };
        Ok(Self { travels: travels(&state.settings().implied())?, ..state })
    }

    /// The value of every parameter.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for (param, &travel) in params::all().zip(&self.travels) {
            param.set(&mut settings, param.rounded_at_travel(travel));
        }
        settings
    }

    /// Whether the two differ in no more than the look of the window.
    pub fn sounds_like(&self, other: &Self) -> bool {
        (&self.travels, &self.recording, &self.song, &self.scala)
            == (&other.travels, &other.recording, &other.song, &other.scala)
    }
}

/// Looks at the versions alone, since a newer release may have changed all the rest.
fn is_newer(fields: &Value) -> bool {
    let field = |name| serde_json::from_str(fields[name].as_str()?).ok();
    field(FORMAT_FIELD).is_some_and(|format: Value| format.as_u64() > Some(SONG_FORMAT.into()))
        || field(RECORDING_FIELD).is_some_and(|recording| Recording::is_newer(&recording))
}
