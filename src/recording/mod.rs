//! The note recording: what it holds, how it is shared and stored, and the deck that makes and plays it.

mod deck;
mod midi_controls;
mod midi_file;
mod notes;
mod player;
mod recorder;
mod split;
mod stored;
mod tape;

use std::fmt;

pub use deck::{Deck, RecorderState, RecorderStatus};
pub use midi_file::Mark;
pub use notes::RecordedNote;
pub use tape::Tape;

use crate::midi::{
    CHANNELS, Change, Event, Expression, Keyboard, LONGEST_SONG_SECONDS, Note, PLAIN_VELOCITY,
    Scope,
};
use crate::music::KeySet;

/// The limits of a recording. A note takes two events, and a move of the pitch wheel one.
const MOST_CUES: usize = 16_384;
/// Moves of expressions are counted apart, so that they take no room from the notes.
const MOST_EXPRESSION_CUES: usize = 49_152;
const ROOM: usize = MOST_CUES + MOST_EXPRESSION_CUES;
/// Moves of one expression nearer together than this become one, if they are this few cues apart.
const EXPRESSION_SPACING_MICROSECONDS: u32 = 10_000;
const EXPRESSION_SPACING_CUES: usize = 256;
const LONGEST_MICROSECONDS: u32 = 3_600_000_000;
/// What stands for full velocity, and for a full bend upwards.
const FULL_SCALE: f32 = i16::MAX as f32;

/// How many steps of a stored expression make one of its units.
fn steps_per_unit(kind: Expression) -> f32 {
    match kind {
        Expression::Tuning => 256.0,
        Expression::Volume => 4_096.0,
        _ => 16_384.0,
    }
}

fn to_steps(kind: Expression, value: f32) -> i16 {
    (value * steps_per_unit(kind)).round() as i16
}

fn from_steps(kind: Expression, steps: i16) -> f32 {
    f32::from(steps) / steps_per_unit(kind)
}

/// One thing that happens in a recording. Pedals and the latch have become lengths of notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Action {
    On(Note, i16),
    Off(Note),
    Bend(u8, i16),
    Express(Scope, Expression, i16),
}

impl Action {
    fn change(self) -> Change {
        match self {
            Self::On(note, velocity) => Change::Strike(note, f32::from(velocity) / FULL_SCALE),
            Self::Off(note) => Change::Release(note),
            Self::Bend(channel, amount) => Change::Bend(channel, f32::from(amount) / FULL_SCALE),
            Self::Express(scope, kind, steps) => {
                Change::Express(scope, kind, from_steps(kind, steps))
            }
        }
    }
}

/// An action, and its time from the start of the recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Cue {
    microseconds: u32,
    action: Action,
}

/// The notes that are on, on each channel.
#[derive(Clone, Copy, Default)]
struct OpenNotes([KeySet; CHANNELS]);

impl OpenNotes {
    /// Follows a change, and gives the actions that stand for it.
    fn translate(&mut self, change: Change, emit: &mut dyn FnMut(Action)) {
        let scaled = |value: f32| (value * FULL_SCALE).round() as i16;
        match change {
            Change::Strike(note, velocity) => {
                self.0[usize::from(note.channel)].insert(note.key);
                emit(Action::On(note, scaled(velocity).max(1)));
            }
            Change::Keep(_) => {}
            Change::Slur(channel, from, to) => {
                // A key that passes from one line to another is a new note, or the lines would cross.
                let kept: KeySet = from
                    .iter()
                    .zip(to.iter())
                    .filter(|(from, to)| from == to)
                    .map(|it| it.0)
                    .collect();
                self.close(channel, from - kept, emit);
                for key in (to - kept).iter() {
                    self.translate(Change::Strike(Note { channel, key }, PLAIN_VELOCITY), emit);
                }
            }
            Change::Release(note) => self.close(note.channel, KeySet::of(note.key), emit),
            Change::Choke(channel, keys) => self.close(channel, keys, emit),
            Change::Bend(channel, amount) => emit(Action::Bend(channel, scaled(amount))),
            Change::Express(scope, kind, value) => {
                emit(Action::Express(scope, kind, to_steps(kind, value)));
            }
        }
    }

    fn close(&mut self, channel: u8, keys: KeySet, emit: &mut dyn FnMut(Action)) {
        let open = &mut self.0[usize::from(channel)];
        (*open & keys).iter().for_each(|key| emit(Action::Off(Note { channel, key })));
        *open = *open - keys;
    }

    fn close_all(&mut self, emit: &mut dyn FnMut(Action)) {
        (0..CHANNELS as u8).for_each(|channel| self.close(channel, KeySet::ALL, emit));
    }
}

/// Why notes could not be made into a recording, or a stored one could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordingError(String);

impl fmt::Display for RecordingError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for RecordingError {}

/// A take of notes. Any that are still on at its end are released there.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(into = "stored::Stored", try_from = "serde_json::Value")]
pub struct Recording {
    /// In order of time, and none after the end.
    cues: Vec<Cue>,
    /// How many of them are expressions.
    expression_cues: usize,
    /// Where in the song it begins.
    start_microseconds: i64,
    length_microseconds: u32,
    tempo_bpm: f32,
}

impl Default for Recording {
    fn default() -> Self {
        let tempo_bpm = super::Transport::default().tempo_bpm;
        Self {
            cues: Vec::new(),
            expression_cues: 0,
            start_microseconds: 0,
            length_microseconds: 0,
            tempo_bpm,
        }
    }
}

impl Recording {
    /// What playing these events, each at its time in seconds from the start of the song, would give.
    ///
    /// # Errors
    /// If they pass the limits of a recording, or are out of order.
    pub fn from_events(
        events: impl IntoIterator<Item = (f64, Event)>,
        tempo_bpm: f32,
    ) -> Result<Self, RecordingError> {
        let mut recording = Self { tempo_bpm, ..Self::default() };
        let (mut keyboard, mut open) = (Keyboard::new(), OpenNotes::default());
        for (seconds, event) in events {
            let (microseconds, Some(event)) = ((seconds * 1e6).round() as u32, event.checked())
            else {
                continue;
            };
            recording.length_microseconds = microseconds;
            let write = &mut |change| {
                open.translate(change, &mut |action| recording.add(Cue { microseconds, action }));
            };
            keyboard.advance_to(seconds, write);
            keyboard.play(event, write);
        }
        recording.checked()
    }

    pub fn is_empty(&self) -> bool {
        self.cues.is_empty()
    }

    pub fn tempo_bpm(&self) -> f32 {
        self.tempo_bpm
    }

    /// Where in the song it begins.
    pub fn start_seconds(&self) -> f64 {
        self.start_microseconds as f64 / 1e6
    }

    /// Where in the song it ends.
    pub fn end_seconds(&self) -> f64 {
        (self.start_microseconds + i64::from(self.length_microseconds)) as f64 / 1e6
    }

    /// An empty recording that can be filled without allocating.
    fn with_room() -> Self {
        Self { cues: Vec::with_capacity(ROOM), ..Self::default() }
    }

    fn clear(&mut self) {
        self.cues.clear();
        self.expression_cues = 0;
    }

    /// Whether it has reached either limit on its cues.
    fn is_full(&self) -> bool {
        self.cues.len() - self.expression_cues >= MOST_CUES
            || self.expression_cues >= MOST_EXPRESSION_CUES
    }

    fn push(&mut self, cue: Cue) {
        self.expression_cues += usize::from(matches!(cue.action, Action::Express(..)));
        self.cues.push(cue);
    }

    /// Adds a cue. A move of an expression replaces one that has only just been made.
    fn add(&mut self, cue: Cue) {
        if let Action::Express(scope, kind, _) = cue.action {
            let recent = self.cues.iter_mut().rev().take(EXPRESSION_SPACING_CUES).take_while(|earlier| {
                cue.microseconds.abs_diff(earlier.microseconds) < EXPRESSION_SPACING_MICROSECONDS
                    && !matches!(earlier.action, Action::On(note, _) if note.channel == scope.channel)
            });
            for earlier in recent {
                if matches!(earlier.action, Action::Express(of, what, _) if (of, what) == (scope, kind))
                {
                    earlier.action = cue.action;
                    return;
                }
            }
        }
        self.push(cue);
    }

    /// Checks every invariant that the audio thread relies on.
    pub fn checked(self) -> Result<Self, RecordingError> {
        let in_range = |cue: &Cue| match cue.action {
            Action::On(_, ..=0) | Action::Bend(_, i16::MIN) => false,
            Action::On(note, _) | Action::Off(note) => {
                usize::from(note.channel) < CHANNELS && note.key < 128
            }
            Action::Bend(channel, _) => usize::from(channel) < CHANNELS,
            Action::Express(Scope { channel, key }, kind, steps) => {
                usize::from(channel) < CHANNELS
                    && key.is_none_or(|key| key < 128)
                    && kind.range().contains(&from_steps(kind, steps))
            }
        };
        let times = self.cues.iter().map(|cue| cue.microseconds).chain([self.length_microseconds]);
        let (events, moves) = (self.cues.len() - self.expression_cues, self.expression_cues);
        let fault = if events > MOST_CUES {
            format!("has {events} events, and the limit is {MOST_CUES}")
        } else if moves > MOST_EXPRESSION_CUES {
            format!("has {moves} moves of controllers, and the limit is {MOST_EXPRESSION_CUES}")
        } else if self.length_microseconds > LONGEST_MICROSECONDS {
            "is longer than the limit of one hour".to_owned()
        } else if !times.is_sorted() {
            "has events out of order".to_owned()
        } else if !self.cues.iter().all(in_range) {
            "has a channel, key, velocity, bend or expression out of range".to_owned()
        } else if !(self.tempo_bpm.is_finite() && self.tempo_bpm > 0.0) {
            format!("has a tempo of {}", self.tempo_bpm)
        } else if self.start_microseconds.unsigned_abs() as f64 > 1e6 * LONGEST_SONG_SECONDS {
            "starts beyond the end of any song".to_owned()
        } else {
            return Ok(self);
        };
        Err(RecordingError(format!("the note recording {fault}")))
    }
}
