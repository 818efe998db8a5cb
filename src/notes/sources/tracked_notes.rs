//! A note tracker on the audio thread: frames come when they come, and notes are kept as a set.

use crate::analysis::listener::HeardFrame;
use crate::analysis::note_tracker::NoteTracker;
use crate::midi::NoteSet;

/// With no frame for this long, whatever made them has been switched off.
const ABANDONED_SECONDS: f32 = 0.25;
/// An input under this RMS level (-70 dB) carries nothing.
const SILENT_LEVEL: f32 = 3e-4;

/// The notes in a stream of frames.
pub struct TrackedNotes {
    pub notes: NoteSet,
    tracker: NoteTracker,
    /// The time since the last frame, while frames are coming.
    waited_seconds: Option<f32>,
    silent_seconds: f32,
}

impl TrackedNotes {
    pub fn new() -> Self {
        Self {
            notes: NoteSet::EMPTY,
            tracker: NoteTracker::new(),
            waited_seconds: None,
            silent_seconds: f32::INFINITY,
        }
    }

    /// Lets `seconds` pass, at whose end there may be a frame.
    pub fn tick(&mut self, frame: Option<&HeardFrame>, seconds: f32, reference_hz: f32) {
        let waited = self.waited_seconds.map(|waited| waited + seconds);
        match frame {
            Some(frame) => {
                let waited = waited.unwrap_or(seconds);
                self.tracker.hear(frame, waited, reference_hz, &mut |edge| self.notes.take(edge));
                self.waited_seconds = Some(0.0);
                self.silent_seconds =
                    if frame.level < SILENT_LEVEL { self.silent_seconds + waited } else { 0.0 };
            }
            None if waited > Some(ABANDONED_SECONDS) => *self = Self::new(),
            None => self.waited_seconds = waited,
        }
    }

    /// How long ago the input's level last jumped.
    pub fn since_onset_seconds(&self) -> f32 {
        self.tracker.since_onset_seconds()
    }

    /// How long the input has carried nothing.
    pub fn silent_seconds(&self) -> f32 {
        self.silent_seconds
    }
}
