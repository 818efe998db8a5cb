//! The song that the host's thread, the editor and the audio thread share.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use super::capture::Frames;
use super::score::Score;
use super::{Brief, Song};
use crate::sync::{Edition, audio_mutex, lock, try_lock};

/// The song, and the capture that is under way.
pub struct SharedSong {
    /// The newest is last. An older one is kept while the audio thread has it, since that may free nothing.
    scores: Mutex<Vec<Arc<Score>>>,
    edition: AtomicU64,
    pub frames: Frames,
    /// The song as it was before the frames, until they have become part of it.
    before_capture: Mutex<Option<Arc<Song>>>,
    /// Whether it has changed, and the host has not been told.
    is_dirty: AtomicBool,
}

impl Default for SharedSong {
    fn default() -> Self {
        Self {
            scores: audio_mutex(vec![Arc::default()]),
            edition: 0.into(),
            frames: Frames::default(),
            before_capture: Mutex::default(),
            is_dirty: false.into(),
        }
    }
}

/// Only what says so is for the audio thread.
impl SharedSong {
    pub fn song(&self) -> Arc<Song> {
        self.score().1.song.clone()
    }

    pub(super) fn score(&self) -> (Edition, Arc<Score>) {
        let scores = lock(&self.scores);
        (self.edition.load(Acquire), scores[scores.len() - 1].clone())
    }

    /// The newest score, unless that is `known` or is being replaced. It never waits, so it is for the audio thread.
    pub(super) fn score_since(&self, known: Edition) -> Option<(Edition, Arc<Score>)> {
        let scores = (self.edition.load(Acquire) != known).then(|| try_lock(&self.scores))??;
        Some((self.edition.load(Acquire), scores.last()?.clone()))
    }

    /// Takes a song that the user has made or changed, which leaves the project unsaved.
    pub fn choose(&self, song: Arc<Song>) {
        self.publish(song);
        self.mark_dirty();
    }

    /// Takes the song of a project that is opened, which ends a capture. Putting back the same one, as a
    /// host's undo does, changes nothing.
    pub fn replace(&self, song: Arc<Song>) {
        if *song != *self.song() {
            self.close_capture();
            self.publish(song);
        }
    }

    fn publish(&self, song: Arc<Song>) {
        let (score, mut scores) = (Arc::new(Score::new(song)), lock(&self.scores));
        let unused: Vec<_> = scores.extract_if(.., |old| Arc::strong_count(old) == 1).collect();
        scores.push(score);
        self.edition.fetch_add(1, Release);
        drop(scores);
        drop(unused);
    }

    /// Has the audio thread capture all that is played from now on.
    pub fn begin_capture(&self) {
        let song = self.song();
        self.frames.arm(song.extent());
        *lock(&self.before_capture) = Some(song);
    }

    /// The song as it was when the capture began, until that is closed.
    pub fn before_capture(&self) -> Option<Arc<Song>> {
        lock(&self.before_capture).clone()
    }

    /// The song with all that has been captured so far. `progress` is told the share that is done.
    pub fn with_capture(&self, brief: &Brief, progress: &dyn Fn(f32)) -> Arc<Song> {
        match self.before_capture().filter(|_| self.frames.written() > 0) {
            Some(before) => Arc::new(before.with_frames(&self.frames, brief, progress)),
            None => self.song(),
        }
    }

    /// Lets go of the frames, which the song has taken in or does not want.
    pub fn close_capture(&self) {
        self.frames.disarm();
        *lock(&self.before_capture) = None;
    }

    /// For the audio thread too.
    pub fn mark_dirty(&self) {
        self.is_dirty.store(true, Release);
    }

    /// Whether it has changed since the last call. For the audio thread too.
    pub fn take_dirty(&self) -> bool {
        self.is_dirty.swap(false, Acquire)
    }
}
