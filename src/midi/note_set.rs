//! Notes as a set, not as a stream of events. A follower that syncs to it cannot be left with a stuck note.

use super::event::{Change, Note};
use crate::analysis::note_tracker::NoteEdge;
use crate::music::KeySet;

/// The notes that should sound now.
#[derive(Clone)]
pub struct NoteSet {
    pub keys: KeySet,
    /// Those that have just been struck. It is emptied once every follower has seen it.
    pub struck: KeySet,
    velocities: [f32; 128],
}

impl NoteSet {
    pub const EMPTY: Self =
        Self { keys: KeySet::EMPTY, struck: KeySet::EMPTY, velocities: [0.0; _] };

    pub fn clear(&mut self) {
        (self.keys, self.struck) = (KeySet::EMPTY, KeySet::EMPTY);
    }

    /// Adds a key, without striking it again if it is there.
    pub fn hold(&mut self, key: u8, velocity: f32) {
        if let Some(slot) = self.velocities.get_mut(usize::from(key)) {
            *slot = velocity;
            self.keys.insert(key);
        }
    }

    pub fn velocity(&self, key: u8) -> f32 {
        self.velocities.get(usize::from(key)).copied().unwrap_or_default()
    }

    /// Takes the beginning or the end of a heard note.
    pub fn take(&mut self, edge: NoteEdge) {
        match edge.velocity {
            Some(velocity) => {
                self.hold(edge.key, velocity);
                self.struck.insert(edge.key);
            }
            None => self.keys.remove(edge.key),
        }
    }

    /// Brings a follower that holds `held` up to date, on the first channel. Releases come first.
    pub fn sync(&self, held: &mut KeySet, emit: &mut dyn FnMut(Change)) {
        let unchanged = (*held & self.keys) - self.struck;
        for key in (*held - unchanged).iter() {
            emit(Change::Release(Note { channel: 0, key }));
        }
        for key in (self.keys - unchanged).iter() {
            emit(Change::Strike(Note { channel: 0, key }, self.velocity(key)));
        }
        *held = self.keys;
    }

    /// The same, but if the follower has as many notes as it should, they are slurred to their new keys.
    pub fn sync_legato(&self, held: &mut KeySet, emit: &mut dyn FnMut(Change)) {
        if *held != self.keys && held.len() == self.keys.len() {
            emit(Change::Slur(0, std::mem::replace(held, self.keys), self.keys));
        }
        self.sync(held, emit);
    }
}
