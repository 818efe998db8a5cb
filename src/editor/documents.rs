//! What the editor changes beside the controls: the song and the note recording.

use std::sync::Arc;

use crate::processor::link::EditorLink;
use crate::recording::{Recording, Tape};
use crate::song::{SharedSong, Song};

/// One of them, as it stood at some time.
#[derive(Clone, PartialEq)]
pub enum Document {
    Song(Arc<Song>),
    Recording(Arc<Recording>),
}

impl Document {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Song(_) => "the song",
            Self::Recording(_) => "the note recording",
        }
    }
}

/// A change to one of them.
#[derive(Clone)]
pub struct Revision {
    /// What a tooltip calls it.
    pub name: &'static str,
    pub from: Document,
    pub to: Document,
}

/// Where they are kept.
pub struct Documents {
    song: Arc<SharedSong>,
    tape: Arc<Tape>,
}

impl Documents {
    pub fn of(link: &EditorLink) -> Self {
        Self { song: link.song.clone(), tape: link.tape.clone() }
    }

    /// Whether it still stands as it is here.
    pub fn holds(&self, document: &Document) -> bool {
        match document {
            Document::Song(song) => self.song.song() == *song,
            Document::Recording(recording) => self.tape.read() == **recording,
        }
    }

    /// Puts it in the place of the one that is kept, which leaves the project unsaved.
    pub fn put(&self, document: &Document) {
        match document {
            Document::Song(song) => self.song.choose(song.clone()),
            Document::Recording(recording) => {
                self.tape.replace(recording);
                self.tape.announce_take();
            }
        }
    }
}
