//! How flat or sharp the singer tends to be, so that a note is named by what was meant.
//!
//! Where the scale has a semitone, a habit of 30 cents is enough to land nearer to the wrong note and get
//! the wrong third. Amateurs' notes lie about as often above their keys as below, so none is assumed.

use crate::dsp::{flush, one_pole_step};
use crate::music::KeySet;

/// The share of the habit that is allowed for. All of it would pass one stray note's error on to the next.
const ALLOWANCE: f32 = 0.7;
/// The pitch is averaged over this long, which takes out its vibrato.
const MEAN_SECONDS: f32 = 0.08;
/// Further than this from that mean or from a key, a pitch says nothing of the habit.
const SLIDE_SEMITONES: f32 = 0.8;
/// The habit is the mean over all that has been sung, within these limits.
const MEMORY_SECONDS: (f32, f32) = (0.5, 6.0);

/// What is known of the singer's habit.
#[derive(Clone, Copy)]
pub struct Intonation {
    mean: Option<f32>,
    flat_semitones: f32,
    memory_seconds: f32,
}

impl Intonation {
    pub fn new() -> Self {
        Self { mean: None, flat_semitones: 0.0, memory_seconds: MEMORY_SECONDS.0 }
    }

    /// Learns from `seconds` of `pitch`, against the nearest of the scale's `keys`.
    pub fn learn(&mut self, pitch: Option<f32>, keys: KeySet, seconds: f32) {
        let step = |time_constant: f32| one_pole_step(time_constant, seconds.recip());
        self.mean = pitch.map(|pitch| {
            self.mean.map_or(pitch, |mean| mean + step(MEAN_SECONDS) * (pitch - mean))
        });
        let Some((pitch, mean)) = pitch.zip(self.mean) else { return };
        let flat = keys.nearest(mean).map_or(0.0, |key| f32::from(key) - mean);
        if flat.abs().max((pitch - mean).abs()) < SLIDE_SEMITONES {
            self.memory_seconds = (self.memory_seconds + seconds).min(MEMORY_SECONDS.1);
            let change = step(self.memory_seconds) * (flat - self.flat_semitones);
            self.flat_semitones = flush(self.flat_semitones + change);
        }
    }

    /// The pitch that the singer most likely aims at, when at `pitch`.
    pub fn aim(&self, pitch: f32) -> f32 {
        pitch + ALLOWANCE * self.flat_semitones
    }
}
