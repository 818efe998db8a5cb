//! Which key the singer means.
//!
//! There are two answers. The sure one waits until the pitch has landed, and is what MIDI and the
//! recorder get. The prompt one moves with the singer, and is what is heard.

use super::contour::Contour;
use super::key_path::{KeyPath, NoteSoFar};
use crate::analysis::note_tracker::KeyFollower;
use crate::dsp::one_pole_step;
use crate::music::KeySet;

/// After a gap this long, the voice begins a new note.
const GAP_SECONDS: f32 = 0.015;
/// For this long after an onset the key is free to change, since the first pitches are unsure.
const ONSET_SECONDS: f32 = 0.025;
/// Until a cycle of vibrato has passed, its depth is not known.
const FIRST_CYCLE_SECONDS: f32 = 0.2;
/// A pitch that is rising from its note is named by where it will be after this long, up to this much
/// higher. A falling one is as often the end of a note.
const RISE_SECONDS: f32 = 0.01;
const MOST_RISE_SEMITONES: f32 = 1.0;
/// The slope of the pitch is taken over this long.
const SLOPE_SECONDS: f32 = 0.015;

/// The sung key among some allowed ones.
#[derive(Clone, Copy, Default)]
pub struct SungKey {
    follower: Option<KeyFollower>,
    path: KeyPath,
    prompt: Option<u8>,
    /// Whether the prompt key is also sure, since it was chosen with look-ahead.
    has_hindsight: bool,
    /// The pitch, smoothed: it trails the pitch by that many seconds of its slope.
    trailing: f32,
    voiced_seconds: f32,
    silent_seconds: f32,
}

impl SungKey {
    /// Takes the singer's pitch, `seconds` after the last.
    pub fn follow(&mut self, contour: &Contour, seconds: f32, allowed: KeySet) {
        if allowed.is_empty() {
            if self.follower.is_some() {
                *self = Self::default();
            }
            return;
        }
        let Some(pitch) = contour.pitch else {
            self.rest(seconds, allowed);
            return;
        };
        let gap_seconds = std::mem::take(&mut self.silent_seconds);
        if gap_seconds > GAP_SECONDS || self.follower.is_none() {
            (self.voiced_seconds, self.trailing) = (0.0, pitch);
        }
        self.voiced_seconds += seconds;
        let follower = self.follower.get_or_insert_with(|| KeyFollower::new(pitch, allowed));
        if self.voiced_seconds < ONSET_SECONDS {
            follower.restart(pitch, allowed);
        } else {
            follower.follow(pitch, seconds, allowed);
        }
        self.trailing += one_pole_step(SLOPE_SECONDS, seconds.recip()) * (pitch - self.trailing);
        self.has_hindsight = !contour.ahead().is_empty();
        let mut aimed = *contour;
        if follower.is_straying() && !self.has_hindsight {
            let rise = RISE_SECONDS / SLOPE_SECONDS * (pitch - self.trailing);
            aimed.pitch = Some(pitch + rise.clamp(0.0, MOST_RISE_SEMITONES));
        }
        let is_young = self.voiced_seconds < FIRST_CYCLE_SECONDS;
        let note = NoteSoFar { vibrato_semitones: follower.vibrato_semitones(), is_young };
        self.prompt = Some(self.path.follow(&aimed, seconds, gap_seconds, note, allowed));
    }

    /// Keeps the last note going through a sound that has no pitch, but is no rest.
    pub fn sustain(&mut self) {
        self.silent_seconds = self.silent_seconds.min(2.0 * GAP_SECONDS);
    }

    fn rest(&mut self, seconds: f32, allowed: KeySet) {
        self.silent_seconds += seconds;
        if let Some(follower) = &mut self.follower {
            if !allowed.contains(follower.key()) {
                follower.restart(follower.pitch(), allowed);
            }
            self.prompt = self.prompt.filter(|&key| allowed.contains(key)).or(Some(follower.key()));
        }
    }

    /// The key that is surely being sung, or was last.
    pub fn key(&self) -> Option<u8> {
        if self.has_hindsight { self.prompt } else { self.follower.as_ref().map(KeyFollower::key) }
    }

    /// The key that is most likely being sung, or was last.
    pub fn prompt_key(&self) -> Option<u8> {
        self.prompt
    }

    /// Whether the singer may be on the way to another note.
    pub fn is_straying(&self) -> bool {
        self.follower.as_ref().is_some_and(KeyFollower::is_straying)
    }

    /// How long ago the singer last had a pitch.
    pub fn silent_seconds(&self) -> f32 {
        self.silent_seconds
    }
}
