//! Sends notes to the host, and remembers every note-off that it owes.

use super::event::{Change, Event, Note};
use super::note_set::NoteSet;
use crate::choice::choice;
use crate::music::KeySet;

choice! {
    /// What is sent to the host as MIDI.
    pub enum MidiOut {
        Off = "off",
        /// The singer's melody.
        Sung = "sung",
        /// The listener's notes.
        Heard = "heard",
        /// The notes that the voices hold.
        Harmony = "harmony",
    }
}

/// The softest velocity that seven bits do not round to a note-off.
const SOFTEST: f32 = 1.0 / 127.0;

/// The notes that the host has been told are on.
#[derive(Default)]
pub struct MidiSender {
    on: KeySet,
    /// What those notes stand for.
    mode: MidiOut,
}

impl MidiSender {
    /// Has every note ended at the next chance to send.
    pub fn reset(&mut self) {
        self.mode = MidiOut::Off;
    }

    /// Sends whatever makes the host's notes the same as `notes`.
    pub fn send(&mut self, mode: MidiOut, notes: &NoteSet, send: &mut dyn FnMut(Event)) {
        let emit = &mut |change| match change {
            Change::Strike(Note { channel, key }, velocity) => {
                send(Event::NoteOn { channel, key, velocity: velocity.max(SOFTEST) });
            }
            Change::Release(Note { channel, key }) => {
                send(Event::NoteOff { channel: Some(channel), key: Some(key) });
            }
            _ => {}
        };
        if std::mem::replace(&mut self.mode, mode) != mode {
            NoteSet::EMPTY.sync(&mut self.on, emit);
        }
        notes.sync(&mut self.on, emit);
    }
}
