//! MIDI: its events, the state of the keys and controllers, and the notes that are sent to the host.

mod event;
mod expression;
mod keyboard;
mod note_set;
mod playhead;
mod queue;
mod sender;
mod settings;

pub use event::{CHANNELS, Change, Command, Event, Note, PLAIN_VELOCITY, Scope, Transport};
pub use expression::{Expression, Expressions};
pub use keyboard::Keyboard;
pub use note_set::NoteSet;
pub use playhead::{LONGEST_SONG_SECONDS, Metre, Playhead};
pub use queue::EventQueue;
pub use sender::{MidiOut, MidiSender};
pub use settings::MidiSettings;
#[cfg(test)]
pub use settings::{Amounts, Mpe};
