//! The `sidechain` source: the chord that an instrument last played.
//!
//! Strings die away one by one and are damped between strums, while a singer holds on. So notes
//! leave the chord only when a new strum shows what it now is, or after a long silence. The
//! exception is a ghost: a note that was heard only during the strum, and that the others outlast.

use super::TrackedNotes;
use crate::midi::{NoteSet, PLAIN_VELOCITY};
use crate::music::KeySet;
use crate::notes::settings::{NoteSettings, Placement};

/// A new note this soon after a jump in level was played, and counts at once.
const STRUM_SECONDS: f32 = 0.25;
/// Any other may be an overtone of a dying chord, and must last this long first.
const LEGATO_SECONDS: f32 = 0.12;
/// For this long after a new note, the chord is still taking shape.
const GATHER_SECONDS: f32 = 0.12;
/// A note of a new chord is real if it is still heard this long after the chord has taken shape.
const PROOF_SECONDS: f32 = 0.1;
/// Otherwise it is a ghost, if this many real ones still sound after as long again.
const WITNESSES: usize = 2;
/// A strum with fewer pitch classes than this, all of them in the chord, is only part of it.
const WHOLE_CHORD_CLASSES: u32 = 3;
/// Where the singer is taken to be until they have sung.
const MIDDLE_C: u8 = 60;

/// The held chord.
pub struct HeardChord {
    pub notes: NoteSet,
    /// The chord as it was played.
    chord: NoteSet,
    /// For how much longer the chord is taking shape.
    gather_seconds: f32,
    /// Its notes that may be ghosts, and how long ago it took shape.
    doubtful: KeySet,
    settled_seconds: f32,
    /// How long notes that are not in the chord have been heard, and how long none has.
    stranger_seconds: f32,
    silent_seconds: f32,
}

impl HeardChord {
    pub fn new() -> Self {
        Self {
            notes: NoteSet::EMPTY,
            chord: NoteSet::EMPTY,
            gather_seconds: 0.0,
            doubtful: KeySet::EMPTY,
            settled_seconds: 0.0,
            stranger_seconds: 0.0,
            silent_seconds: 0.0,
        }
    }

    /// The keys of the chord as it was played.
    pub fn played(&self) -> KeySet {
        self.chord.keys
    }

    /// Lets go of the chord.
    pub fn clear(&mut self) {
        self.notes.clear();
        self.chord.clear();
        self.doubtful = KeySet::EMPTY;
        (self.gather_seconds, self.stranger_seconds, self.silent_seconds) = (0.0, 0.0, 0.0);
    }

    /// Lets `seconds` pass, and places the chord around `sung_key` if the settings ask for that.
    pub fn follow(
        &mut self,
        settings: &NoteSettings,
        instrument: &TrackedNotes,
        sung_key: Option<u8>,
        seconds: f32,
    ) {
        let heard = &instrument.notes;
        let strangers = heard.keys - self.chord.keys;
        self.stranger_seconds =
            if strangers.is_empty() { 0.0 } else { self.stranger_seconds + seconds };
        self.silent_seconds =
            if heard.keys.is_empty() { self.silent_seconds + seconds } else { 0.0 };
        let strummed = !heard.struck.is_empty() && instrument.since_onset_seconds() < STRUM_SECONDS;
        let first = self.chord.keys.is_empty() && !strangers.is_empty();
        if strummed || first || self.stranger_seconds > LEGATO_SECONDS {
            self.gather_seconds = GATHER_SECONDS;
        }
        if self.gather_seconds > 0.0 {
            self.gather_seconds -= seconds;
            self.gather(heard);
        } else {
            self.settled_seconds += seconds;
            self.drop_ghosts(heard.keys);
        }
        if !settings.latch && self.silent_seconds > settings.chord_hold_ms / 1e3 {
            self.chord.clear();
        }
        self.place(settings.placement, sung_key.unwrap_or(MIDDLE_C));
    }

    fn gather(&mut self, heard: &NoteSet) {
        let (old, new) = (self.chord.keys.classes(), heard.keys.classes());
        let only_part = new & !old == 0
            && new.count_ones() < WHOLE_CHORD_CLASSES
            && old.count_ones() >= WHOLE_CHORD_CLASSES;
        // When the harmony changes, what still rings of the last chord is in doubt too.
        let newcomers = if new & !old == 0 { heard.keys - self.chord.keys } else { heard.keys };
        (self.doubtful, self.settled_seconds) = (self.doubtful | newcomers, 0.0);
        for key in (heard.keys - self.chord.keys).iter() {
            self.chord.hold(key, heard.velocity(key));
        }
        if !only_part && new != 0 {
            self.chord.keys = heard.keys;
        }
    }

    fn drop_ghosts(&mut self, heard: KeySet) {
        if self.settled_seconds > PROOF_SECONDS {
            self.doubtful = self.doubtful - heard;
        }
        if self.settled_seconds > 2.0 * PROOF_SECONDS {
            let ghosts = std::mem::replace(&mut self.doubtful, KeySet::EMPTY);
            if (heard & self.chord.keys).len() >= WITNESSES {
                self.chord.keys = self.chord.keys - ghosts;
            }
        }
    }

    fn place(&mut self, placement: Placement, sung_key: u8) {
        self.notes.clear();
        let lowest = match placement {
            Placement::AsPlayed => {
                for key in self.chord.keys.iter() {
                    self.notes.hold(key, self.chord.velocity(key));
                }
                return;
            }
            Placement::Near => sung_key.saturating_sub(6),
            Placement::Above => sung_key + 1,
            Placement::Below => sung_key.saturating_sub(12),
        };
        let everywhere = KeySet::in_every_octave(self.chord.keys.classes());
        for key in (everywhere.below(lowest + 12) - everywhere.below(lowest)).iter() {
            self.notes.hold(key, PLAIN_VELOCITY);
        }
    }
}
