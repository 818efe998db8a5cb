//! What the notes are told: by the host, by the editor, and by one another.

use super::expression::Expression;
use crate::music::KeySet;

/// The number of MIDI channels.
pub const CHANNELS: usize = 16;
/// The velocity of notes that nobody played: a firm MIDI 100.
pub const PLAIN_VELOCITY: f32 = 100.0 / 127.0;

/// A note or controller message. Channels run from 0 to 15 and keys from 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Event {
    /// A key goes down with a velocity from 0 to 1. Zero velocity lifts it.
    NoteOn { channel: u8, key: u8, velocity: f32 },
    /// A key comes up. `None` stands for every channel or every key.
    NoteOff { channel: Option<u8>, key: Option<u8> },
    /// A note stops at once, pedal or no pedal. `None` stands for every channel or every key.
    Choke { channel: Option<u8>, key: Option<u8> },
    /// A controller moves to a value from 0 to 127.
    Controller { channel: u8, number: u8, value: u8 },
    /// The pitch wheel moves, from -1 to 1.
    Bend { channel: u8, amount: f32 },
    /// A channel's pressure (aftertouch) moves, from 0 to 1.
    Pressure { channel: u8, amount: f32 },
    /// One note's own expression moves, until its key is struck again. `None` stands for every
    /// channel or every key that is held.
    Expression { channel: Option<u8>, key: Option<u8>, kind: Expression, value: f32 },
    /// A key, or its pitch class, lies so far from where the tuning puts it, on the channels whose bits are set.
    #[doc(hidden)]
    Retune { channels: u16, key: u8, in_every_octave: bool, semitones: f32 },
}

impl Event {
    /// The same event with every field in range; `None` if it names no real key or channel.
    pub(crate) fn checked(self) -> Option<Self> {
        let (channel, key, event) = match self {
            Self::NoteOn { channel, key, velocity } if velocity > 0.0 => {
                (channel, key, Self::NoteOn { channel, key, velocity: velocity.min(1.0) })
            }
            Self::NoteOn { channel, key, .. } => {
                (channel, key, Self::NoteOff { channel: Some(channel), key: Some(key) })
            }
            Self::NoteOff { channel, key } | Self::Choke { channel, key } => {
                (channel.unwrap_or(0), key.unwrap_or(0), self)
            }
            Self::Controller { channel, number, value } => {
                (channel, 0, Self::Controller { channel, number, value: value.min(127) })
            }
            Self::Bend { amount: value, .. }
            | Self::Pressure { amount: value, .. }
            | Self::Expression { value, .. }
            | Self::Retune { semitones: value, .. }
                if value.is_nan() =>
            {
                return None;
            }
            Self::Pressure { channel, amount } => {
                (channel, 0, Self::Pressure { channel, amount: amount.clamp(0.0, 1.0) })
            }
            Self::Expression { channel, key, kind, value } => {
                let event = Self::Expression { channel, key, kind, value: kind.clamp(value) };
                (channel.unwrap_or(0), key.unwrap_or(0), event)
            }
            Self::Retune { key, .. } => (0, key, self),
            Self::Bend { channel, amount } => {
                (channel, 0, Self::Bend { channel, amount: amount.clamp(-1.0, 1.0) })
            }
        };
        (usize::from(channel) < CHANNELS && key < 128).then_some(event)
    }
}

/// Where the host's song is, at the next sample to be processed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    /// Quarter notes a minute.
    pub tempo_bpm: f32,
    /// The place in the song, while it is playing.
    pub position_seconds: Option<f64>,
}

impl Default for Transport {
    fn default() -> Self {
        Self { tempo_bpm: 120.0, position_seconds: None }
    }
}

/// What the editor can ask for besides a change of parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    /// A key of the on-screen keyboard goes down.
    KeyDown { key: u8, velocity: f32 },
    /// It comes up.
    KeyUp { key: u8 },
    /// Every note stops.
    Panic,
    /// A new note recording begins.
    Record,
    /// Recording or replay ends.
    Stop,
    /// The recording plays from its start.
    Replay,
    /// A part sings a key for a moment, so that a note which is being edited is heard.
    Audition { part: usize, key: u8 },
}

/// One key on one channel, both in range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Note {
    pub channel: u8,
    pub key: u8,
}

/// What an expression acts on: one note until it is struck again, or a channel's notes from now on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope {
    pub channel: u8,
    pub key: Option<u8>,
}

impl Scope {
    pub fn channel(channel: u8) -> Self {
        Self { channel, key: None }
    }

    pub fn note(Note { channel, key }: Note) -> Self {
        Self { channel, key: Some(key) }
    }
}

/// What a source tells the voices, once pedals, latch and wildcards are worked out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    /// The note begins, or begins again, with a velocity up to one.
    Strike(Note, f32),
    /// Its key is up, but a pedal or the latch holds it.
    Keep(Note),
    /// The held notes of a channel move from these keys to as many others, in order,
    /// without being struck again.
    Slur(u8, KeySet, KeySet),
    /// It dies away.
    Release(Note),
    /// These keys of a channel stop at once.
    Choke(u8, KeySet),
    /// A channel's pitch wheel stands here, from -1 to 1 of the `bend_range` parameter.
    Bend(u8, f32),
    /// An expression of a note or of a channel stands here.
    Express(Scope, Expression, f32),
}

impl Change {
    /// Tells of each of these values.
    pub fn express(
        scope: Scope,
        values: impl Iterator<Item = (Expression, f32)>,
        emit: &mut dyn FnMut(Self),
    ) {
        values.for_each(|(kind, value)| emit(Self::Express(scope, kind, value)));
    }
}
