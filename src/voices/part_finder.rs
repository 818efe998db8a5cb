//! Works out which part sings each note of a take, as the voices would, without making any sound.

use super::parts::PARTS;
use super::state::VoiceState;
use super::voice_leading::VoiceLeading;
use super::{SLOTS, slots_in};
use crate::midi::Note;

/// Follows notes in order of time, which is counted in microseconds.
pub struct PartFinder {
    leading: VoiceLeading,
    states: [VoiceState; SLOTS],
    held: u32,
    /// For each slot, the place of its note in `parts`.
    places: [usize; SLOTS],
    parts: Vec<usize>,
    now: u64,
}

impl PartFinder {
    pub fn new() -> Self {
        Self {
            leading: VoiceLeading::new(1e6),
            states: [VoiceState::default(); _],
            held: 0,
            places: [0; _],
            parts: Vec::new(),
            now: 0,
        }
    }

    pub fn strike(&mut self, note: Note, microseconds: u32) {
        self.release(note, microseconds);
        if let Some(slot) = slots_in(!self.held).next() {
            (self.states[slot].note, self.places[slot]) = (note, self.parts.len());
            self.held |= 1 << slot;
            self.leading.strike(slot, self.now);
        }
        self.parts.push(PARTS - 1);
    }

    pub fn release(&mut self, note: Note, microseconds: u32) {
        if self.now != u64::from(microseconds) {
            self.assign();
            self.now = microseconds.into();
        }
        if let Some(slot) = slots_in(self.held).find(|&slot| self.states[slot].note == note) {
            self.leading.release(slot, &self.states[slot], self.now);
            self.held &= !(1 << slot);
        }
    }

    /// The part in which each note ended up, in the order of the strikes.
    pub fn finish(mut self) -> Vec<usize> {
        self.assign();
        self.parts
    }

    /// Gives the newest notes their parts, once all that happens at one time has happened.
    fn assign(&mut self) {
        let new = self.leading.take_due() & self.held;
        for (slot, part) in self.leading.choose(new, self.held, &self.states, self.now) {
            (self.states[slot].part, self.parts[self.places[slot]]) = (part, part);
        }
    }
}
