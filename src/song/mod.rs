//! The song: what Descant knows of a recorded take, and what each part is to sing. It holds no audio.
//!
//! The audio thread [captures](capture) plain frames. Off it they are [absorbed](absorb): the lead's notes
//! are [found](transcribe), and the parts are [arranged](arrange). A [`Song`] is an immutable value, and an
//! [edit] makes another. Each is made into a [`Score`](score::Score) for the audio thread's [`Player`].

mod absorb;
mod arrange;
mod beats;
mod capture;
mod chords;
mod curve;
mod edit;
mod file;
mod midi;
mod pads;
mod player;
mod registers;
mod score;
mod shared;
mod stale;
#[cfg(test)]
pub mod tests;
mod timeline;
mod transcribe;

use std::sync::Arc;

pub use absorb::Brief;
pub use beats::Tempo;
pub use capture::{Capturer, HINDSIGHT_SECONDS};
pub use curve::{Curve, FRAME, Stretch, Sung};
pub use edit::{Edit, Placed};
pub use player::{LeadCue, Player, SongCue};
pub use shared::SharedSong;
pub use timeline::{Ms, Span, Timed, Timeline, ms_of, seconds_of};
pub use transcribe::{Purpose, transcribe, unnamed_notes};

use crate::choice::Choice;
use crate::midi::Transport;
use crate::music::{Chord, Interval, Tonality, VoiceType, Vowel, hz_to_key};
use crate::voices::PARTS;

/// The lead's place among the lines, which is after the parts'.
pub const LEAD: usize = PARTS;
pub const LINES: usize = PARTS + 1;
/// The most time from the first of a song to the last, and the most notes in one line.
pub const LONGEST: Ms = 30 * 60 * 1_000;
const MOST_NOTES: usize = 12_000;
/// No note is made shorter.
pub const SHORTEST_NOTE: Ms = 30;
/// A rest this long ends a phrase.
const BREATH: Ms = 400;

/// A note of the lead or of a part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Note {
    pub key: u8,
    /// What a part sings on it.
    pub vowel: Vowel,
    /// Whether the lead is moved onto its key.
    pub is_tuned: bool,
    /// Whether the user has made or changed it, so that it stays put.
    pub is_edited: bool,
}

impl Note {
    pub fn on(key: u8) -> Self {
        Self { key, ..Self::default() }
    }
}

/// What the lead or a part sings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line {
    pub notes: Timeline<Note>,
    /// Where the user has taken notes away, so that none comes back.
    pub rests: Timeline<()>,
}

/// A chord of the accompaniment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChordMark {
    pub chord: Chord,
    /// Whether the user has entered it, so that capturing again leaves it.
    pub is_edited: bool,
}

/// What a part does in a section.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Task {
    #[default]
    Silent,
    /// It sings the words, this far from the lead.
    Follow(Interval),
    /// It holds notes of the chords.
    Hold(Vowel),
}

impl Task {
    /// That of a part which has an `interval` in a voicing, and sings on this `vowel`.
    pub fn of(interval: Interval, vowel: Vowel) -> Self {
        match (interval, vowel) {
            (Interval::Off, _) => Self::Silent,
            (_, Vowel::Words) => Self::Follow(interval),
            _ => Self::Hold(vowel),
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let holding = Vowel::ALL[1..].iter().map(|&vowel| Self::Hold(vowel));
        let following = Interval::ALL[1..].iter().rev().map(|&interval| Self::Follow(interval));
        [Self::Silent].into_iter().chain(holding).chain(following)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Silent => Interval::Off.name(),
            Self::Follow(interval) => interval.name(),
            Self::Hold(vowel) => vowel.name(),
        }
    }
}

/// A take and its arrangement. The keys, the sections and the tempos cover all time.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    /// The frequency of A4 that its keys stand for.
    pub reference_hz: f32,
    pub curve: Arc<Curve>,
    pub tempos: Timeline<Tempo>,
    pub keys: Timeline<Tonality>,
    pub chords: Timeline<ChordMark>,
    pub sections: Timeline<[Task; PARTS]>,
    /// The voices whose ranges the parts were last written for.
    pub voices: [VoiceType; PARTS],
    pub lines: [Line; LINES],
}

impl Default for Song {
    fn default() -> Self {
        Self {
            reference_hz: 440.0,
            curve: Arc::default(),
            tempos: Timeline::always(Tempo::steady(Transport::default().tempo_bpm.into())),
            keys: Timeline::always(Tonality::default()),
            chords: Timeline::default(),
            sections: Timeline::always([Task::Silent; _]),
            voices: [VoiceType::Own; _],
            lines: Default::default(),
        }
    }
}

impl Song {
    /// From the first that it knows of to the last; `None` if it is empty.
    pub fn extent(&self) -> Option<Span> {
        let captured = self.curve.stretches().iter().map(|stretch| stretch.span());
        let written = self.lines.iter().filter_map(|line| line.notes.extent());
        captured.chain(written).chain(self.chords.extent()).reduce(Span::with)
    }

    pub fn is_empty(&self) -> bool {
        self.extent().is_none()
    }

    pub fn lead(&self) -> &Timeline<Note> {
        &self.lines[LEAD].notes
    }

    pub fn key_at(&self, time: Ms) -> Tonality {
        self.keys.at(time).map(|key| key.value).unwrap_or_default()
    }

    /// How far its keys lie above those of A4 at 440 Hz.
    pub fn tuning_semitones(&self) -> f32 {
        hz_to_key(self.reference_hz, 440.0) - 69.0
    }

    /// Which limit it passes, if any.
    pub fn check(&self) -> Result<(), String> {
        let most_notes = self.lines.iter().map(|line| line.notes.len()).max().unwrap_or(0);
        match self.extent() {
            Some(extent) if extent.len() > LONGEST => Err(format!(
                "it would last {:.1} minutes, and the limit is {}",
                seconds_of(extent.len()) / 60.0,
                LONGEST / 60_000
            )),
            Some(extent) if extent.start.abs() > Span::ALWAYS.end / 2 => {
                Err("it would lie beyond the end of any timeline".into())
            }
            _ if most_notes > MOST_NOTES => {
                Err(format!("a line would have {most_notes} notes, and the limit is {MOST_NOTES}"))
            }
            _ => Ok(()),
        }
    }
}

/// The notes between one breath and the next.
fn phrases(notes: &[Timed<Note>]) -> impl Iterator<Item = &[Timed<Note>]> {
    notes.chunk_by(|last, next| next.span.start - last.span.end < BREATH)
}
