//! Shares the notes of a chord among the parts: from the top down, with each part keeping its line.
//!
//! A chord's notes arrive one by one and in any order, so the parts of the newest notes stay open to
//! revision for a moment. Older notes never change their part.

use super::parts::PARTS;
use super::state::VoiceState;
use super::{SLOTS, slots_in};
use crate::music::KeySet;

/// Notes struck with shorter gaps than this are one chord, as in a roll or a strum.
const ROLL_SECONDS: f32 = 0.08;
/// A note that is let go this soon after the next was struck is played legato, and hands on its part.
const OVERLAP_SECONDS: f32 = 0.25;
/// A part that has rested for less than this is in the middle of its line.
const LINE_SECONDS: f32 = 0.4;

/// Which notes may still change their part, and where each part's line has got to.
pub struct VoiceLeading {
    sample_rate: f32,
    /// The slots of the newest chord, and the sample of its last strike.
    newest: u32,
    struck_at: u64,
    /// Each part's last finished note, and the sample at which it ended.
    last_notes: [Option<(u8, u64)>; PARTS],
    is_due: bool,
}

impl VoiceLeading {
    pub fn new(sample_rate: f32) -> Self {
        Self { sample_rate, newest: 0, struck_at: 0, last_notes: [None; _], is_due: false }
    }

    /// A note is struck in `slot`.
    pub fn strike(&mut self, slot: usize, now: u64) {
        if self.seconds(self.struck_at, now) > ROLL_SECONDS {
            self.newest = 0;
        }
        (self.newest, self.struck_at, self.is_due) = (self.newest | 1 << slot, now, true);
    }

    /// The held note in `slot` ends.
    pub fn release(&mut self, slot: usize, state: &VoiceState, now: u64) {
        let is_newest = self.newest >> slot & 1 == 1;
        if is_newest && self.is_due {
            // It has not been given a part, and the others of its chord still need theirs.
            self.newest &= !(1 << slot);
            return;
        }
        self.last_notes[state.part] = Some((state.note.key, now));
        if is_newest {
            self.newest = 0;
        } else {
            self.is_due |= self.seconds(self.struck_at, now) < OVERLAP_SECONDS;
        }
    }

    /// The slots whose parts must be chosen, if anything has changed since the last call.
    pub fn take_due(&mut self) -> u32 {
        if std::mem::take(&mut self.is_due) { self.newest } else { 0 }
    }

    /// A part for each of the slots in `new`, beside the notes that are `held`.
    pub fn choose(
        &self,
        new: u32,
        held: u32,
        states: &[VoiceState; SLOTS],
        now: u64,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let mut taken = [KeySet::EMPTY; PARTS];
        for slot in slots_in(held & !new) {
            taken[states[slot].part].insert(states[slot].note.key);
        }
        let mut from_the_top: [usize; SLOTS] = std::array::from_fn(|slot| slot);
        from_the_top.sort_unstable_by_key(|&slot| {
            (new >> slot & 1 == 0, std::cmp::Reverse(states[slot].note.key), slot)
        });
        let count = new.count_ones();
        let free: u32 = (0..PARTS).map(|part| u32::from(taken[part].is_empty()) << part).sum();
        let cost = |parts: &u32| {
            let keys = from_the_top.iter().map(|&slot| states[slot].note.key);
            let costs =
                slots_in(*parts).zip(keys).map(|(part, key)| self.cost(part, key, &taken, now));
            costs.fold([0; 3], |sum, cost| std::array::from_fn(|n| sum[n] + cost[n]))
        };
        let is_possible = |parts: &u32| parts & !free == 0 && parts.count_ones() == count;
        let parts = if held == new {
            free
        } else {
            (0..1 << PARTS).filter(is_possible).min_by_key(cost).unwrap_or(free)
        };
        let parts = slots_in(parts).chain(std::iter::repeat(PARTS - 1));
        from_the_top.into_iter().zip(parts).take(count as usize)
    }

    /// The cost of giving `key` to `part`, in order of weight: whether the part has no line to continue,
    /// the parts that it would cross, and the size of its leap.
    fn cost(&self, part: usize, key: u8, taken: &[KeySet; PARTS], now: u64) -> [usize; 3] {
        let line = self.last_notes[part].filter(|&(_, at)| self.seconds(at, now) < LINE_SECONDS);
        let higher_parts = taken[..part].iter().map(|keys| keys.below(key).len());
        let lower_parts = taken[part..].iter().map(|keys| keys.above(key).len());
        let leap = line.map_or(0, |(last, _)| last.abs_diff(key).into());
        [line.is_none().into(), higher_parts.chain(lower_parts).sum(), leap]
    }

    fn seconds(&self, from: u64, to: u64) -> f32 {
        (to - from) as f32 / self.sample_rate
    }
}
