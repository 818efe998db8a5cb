//! Which note a note-off ends, when its key was struck again while it was down.
//!
//! A sequencer does that with two notes that touch or overlap, and a second note-off will come. A
//! controller may do it by repeating a note-on, and none will. Live MIDI does not say which it is.
//! So a note-off that closely follows the second strike is taken for the first note's, and the key
//! is lifted anyway if it then stays down too long. Files and hosts with note IDs leave no doubt,
//! and settle it before the keyboard sees it.

use crate::midi::event::{CHANNELS, Note};
use crate::music::KeySet;

/// Two notes overlap by no more than this, nor by more than this share of the time between them.
const LONGEST_OVERLAP_SECONDS: f64 = 0.15;
const LONGEST_OVERLAP_SHARE: f64 = 0.5;
/// Note-ons nearer together than this are one that has come twice.
const SHORTEST_NOTE_SECONDS: f64 = 0.02;
/// How long the second note's own note-off is waited for: twice the first note, within these
/// bounds. The longest is for notes that touch exactly, as no finger makes them.
const SHORTEST_WAIT_SECONDS: f64 = 10.0;
const LONGEST_WAIT_SECONDS: f64 = 60.0;

#[derive(Clone, Copy, Default)]
struct Key {
    struck_at: f64,
    /// The time from the strike before, while a note-off may yet be that one's.
    first_note_seconds: Option<f64>,
    /// How many note-ons have had no note-off.
    strikes: u8,
    deadline: f64,
}

pub struct Overlaps {
    now_seconds: f64,
    /// Meaningful only for keys that are down.
    keys: Box<[[Key; 128]]>,
    /// The keys that are down only because a note-off was taken for an earlier note's.
    in_doubt: [KeySet; CHANNELS],
    /// No key in doubt has an earlier deadline.
    next_deadline: f64,
}

impl Overlaps {
    pub fn new() -> Self {
        let keys = vec![[Key::default(); _]; CHANNELS].into();
        Self { now_seconds: 0.0, keys, in_doubt: Default::default(), next_deadline: f64::INFINITY }
    }

    /// Forgets every doubt.
    pub fn reset(&mut self) {
        (self.in_doubt, self.next_deadline) = (Default::default(), f64::INFINITY);
    }

    pub fn strike(&mut self, note: Note, was_down: bool) {
        let key = &mut self.keys[usize::from(note.channel)][usize::from(note.key)];
        let since = self.now_seconds - key.struck_at;
        key.strikes = if was_down { key.strikes.saturating_add(1) } else { 1 };
        key.first_note_seconds =
            (key.strikes == 2 && since >= SHORTEST_NOTE_SECONDS).then_some(since);
        key.struck_at = self.now_seconds;
        self.in_doubt[usize::from(note.channel)].remove(note.key);
    }

    /// Takes a note-off for a key that is down, and says whether it leaves the key so.
    pub fn outlasts_note_off(&mut self, note: Note) -> bool {
        let key = &mut self.keys[usize::from(note.channel)][usize::from(note.key)];
        let Some(first_note) = key.first_note_seconds.take() else { return false };
        let overlap = self.now_seconds - key.struck_at;
        if overlap > LONGEST_OVERLAP_SECONDS.min(LONGEST_OVERLAP_SHARE * first_note) {
            return false;
        }
        let wait = if overlap == 0.0 { LONGEST_WAIT_SECONDS } else { 2.0 * first_note };
        key.deadline = self.now_seconds + wait.clamp(SHORTEST_WAIT_SECONDS, LONGEST_WAIT_SECONDS);
        key.strikes = 1;
        self.next_deadline = self.next_deadline.min(key.deadline);
        self.in_doubt[usize::from(note.channel)].insert(note.key);
        true
    }

    /// Moves the clock on. If any key's wait is over, gives each channel's such keys.
    pub fn advance_to(&mut self, seconds: f64) -> Option<[KeySet; CHANNELS]> {
        self.now_seconds = seconds;
        if seconds < self.next_deadline {
            return None;
        }
        self.next_deadline = f64::INFINITY;
        Some(std::array::from_fn(|channel| {
            let (keys, in_doubt) = (&self.keys[channel], self.in_doubt[channel]);
            let deadline = |key: u8| keys[usize::from(key)].deadline;
            let overdue = in_doubt.iter().filter(|&key| deadline(key) <= seconds).collect();
            self.in_doubt[channel] = in_doubt - overdue;
            let deadlines = self.in_doubt[channel].iter().map(deadline);
            self.next_deadline = deadlines.fold(self.next_deadline, f64::min);
            overdue
        }))
    }
}
