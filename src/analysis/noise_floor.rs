//! The level of the sound that is left when nothing is sung.

use crate::dsp::flush;

/// A level that follows another, at one speed upwards and at another downwards.
#[derive(Clone, Copy, Default)]
pub struct NoiseFloor(f32);

impl NoiseFloor {
    /// Goes a share of the way to `level`: `rise` if that is above it, and else `fall`.
    pub fn follow(&mut self, level: f32, rise: f32, fall: f32) {
        self.0 = flush(self.0 + if level > self.0 { rise } else { fall } * (level - self.0));
    }

    pub fn level(self) -> f32 {
        self.0
    }
}
