//! What the user of the standalone chooses, and what it reports back. All of it is plain data.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::params::{self, Kind, Param};

/// A way to reach audio and MIDI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Backend {
    /// JACK if its server is running at the start, or else the system's own.
    #[default]
    Auto,
    Jack,
    System,
    Dummy,
}

impl Backend {
    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Jack => "jack",
            Self::System if cfg!(target_os = "macos") => "core-audio",
            Self::System if cfg!(target_os = "windows") => "wasapi",
            Self::System => "alsa",
            Self::Dummy => "dummy",
        }
    }
}

/// Which devices of one kind to use.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Selection {
    /// Whichever are the defaults at the time.
    #[default]
    Default,
    /// These, whenever they are plugged in, and no other in their place.
    Named(Vec<String>),
}

impl Selection {
    pub const NONE: Self = Self::Named(Vec::new());

    pub fn one(name: &str) -> Self {
        Self::Named(vec![name.to_owned()])
    }
}

/// The devices and channels of one backend. Channels count from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Routing {
    pub input: Selection,
    pub microphone_channel: u16,
    pub sidechain_channel: Option<u16>,
    pub output: Selection,
    /// The left one of a pair.
    pub output_channel: u16,
    /// `None` for the output's own.
    pub rate: Option<u32>,
    pub block_samples: u32,
    pub midi_inputs: Selection,
    pub midi_output: Selection,
}

impl Routing {
    pub const RATES: RangeInclusive<u32> = 22_050..=192_000;
    pub const BLOCK_SAMPLES: RangeInclusive<u32> = 16..=8192;
}

impl Default for Routing {
    fn default() -> Self {
        Self {
            input: Selection::Default,
            microphone_channel: 0,
            sidechain_channel: None,
            output: Selection::Default,
            output_channel: 0,
            rate: None,
            block_samples: 256,
            midi_inputs: Selection::Default,
            midi_output: Selection::NONE,
        }
    }
}

/// One change to a [`Routing`].
#[derive(Clone, Debug, PartialEq)]
pub enum Reroute {
    Input(Selection),
    MicrophoneChannel(u16),
    SidechainChannel(Option<u16>),
    Output(Selection),
    OutputChannel(u16),
    Rate(Option<u32>),
    Block(u32),
    MidiInputs(Selection),
    MidiOutput(Selection),
}

impl Reroute {
    pub fn apply(self, routing: &mut Routing) {
        match self {
            Self::Input(input) => routing.input = input,
            Self::MicrophoneChannel(channel) => routing.microphone_channel = channel,
            Self::SidechainChannel(channel) => routing.sidechain_channel = channel,
            Self::Output(output) => routing.output = output,
            Self::OutputChannel(channel) => routing.output_channel = channel,
            Self::Rate(rate) => routing.rate = rate,
            Self::Block(samples) => routing.block_samples = samples,
            Self::MidiInputs(inputs) => routing.midi_inputs = inputs,
            Self::MidiOutput(output) => routing.midi_output = output,
        }
    }
}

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
    PreviousPreset,
    NextPreset,
    Microphone,
    RecordAudio,
}

impl Target {
    /// The parameter that it is, unless it is none or is from a newer release.
    pub fn param(&self) -> Option<&'static Param> {
        let Self::Parameter(id) = self else { return None };
        params::find(id).ok()
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Parameter(id) => self.param().map_or(id, |param| param.name),
            Self::PreviousPreset => "Previous preset",
            Self::NextPreset => "Next preset",
            Self::Microphone => "Microphone",
            Self::RecordAudio => "Record audio",
        }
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
        let has_travel = target.param().is_some_and(|param| !matches!(param.kind, Kind::Switch));
        let follows = has_travel && trigger.kind == TriggerKind::Controller;
        Self { trigger, target, mode: if follows { Mode::Follow } else { Mode::Toggle } }
    }
}

/// What the window or a foot switch asks for.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    Backend(Backend),
    Reroute(Reroute),
    OpenMicrophone(bool),
    Record(bool),
    /// The next trigger to move is for this target; `None` stops waiting.
    Learn(Option<Target>),
    SetMode(Target, Mode),
    Forget(Target),
    ClearDropouts,
}

/// The devices of one kind that are plugged in.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Devices {
    pub names: Vec<String>,
    pub defaults: Vec<String>,
}

impl Devices {
    /// The names that a selection stands for, plugged in or not.
    pub fn wanted<'a>(&'a self, selection: &'a Selection) -> &'a [String] {
        match selection {
            Selection::Default => &self.defaults,
            Selection::Named(names) => names,
        }
    }
}

/// All that one backend offers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    pub inputs: Devices,
    pub outputs: Devices,
    pub midi_inputs: Devices,
    pub midi_outputs: Devices,
}

/// A device that is playing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Playing {
    pub name: String,
    /// How many there are to choose from.
    pub channels: u16,
    pub rate: u32,
    pub block_samples: u32,
}

/// How much of a routing has come about.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Connections {
    pub input: Option<Playing>,
    pub output: Option<Playing>,
    /// Whether the output's name may stand for the headphones today and the speakers tomorrow.
    pub is_output_an_alias: bool,
    pub midi_inputs: Vec<String>,
    /// A sentence for each part that has not.
    pub problems: Vec<String>,
}

/// The audio recording that is under way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Take {
    pub path: PathBuf,
    pub seconds: f32,
}

/// How things stand, for one frame of the window.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    /// The one in use, so never [`Backend::Auto`].
    pub backend: Backend,
    pub routing: Routing,
    pub survey: Survey,
    pub connections: Connections,
    pub is_microphone_open: bool,
    /// From the microphone to the headphones, by the drivers' own account.
    pub round_trip_seconds: f32,
    pub dropouts: u32,
    pub take: Option<Take>,
    pub bindings: Vec<Binding>,
    pub learning: Option<Target>,
}
