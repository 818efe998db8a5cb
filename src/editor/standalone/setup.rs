//! What the user of the standalone chooses, and what it reports back. All of it is plain data.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use super::bindings::{Binding, Mode, Target, Trigger, TriggerKind};
use super::gig::{LoopOptions, LoopStatus, SetRequest, SetStatus};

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
    /// Works a target as a press of its foot switch does.
    Press(Target),
    LoopOptions(LoopOptions),
    Tempo(f32),
    FollowClock(bool),
    SetList(SetRequest),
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
    pub looper: LoopStatus,
    pub loop_options: LoopOptions,
    pub tempo_bpm: f32,
    /// Whether MIDI clock is to set the tempo, and whether one is doing so.
    pub follows_clock: bool,
    pub is_clocked: bool,
    pub set: SetStatus,
}
