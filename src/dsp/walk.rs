//! A smooth random walk, for whatever in a person's singing wanders.

use super::{Noise, fast};

/// Eases from one random value to the next, within -1 and 1.
#[derive(Clone, Copy, Default)]
pub struct Walk {
    from: f32,
    to: f32,
    progress: f32,
    /// How much quicker than usual the present leg is, as a share.
    haste: f32,
}

impl Walk {
    /// Somewhere along its way.
    pub fn new(noise: &mut Noise) -> Self {
        Self {
            from: noise.sample(),
            to: noise.sample(),
            progress: noise.sample().abs(),
            haste: 0.0,
        }
    }

    /// Goes a share `legs` of the usual way from one turn to the next. The legs' paces differ by up to
    /// the share `unevenness`.
    pub fn advance(&mut self, legs: f32, unevenness: f32, noise: &mut Noise) {
        self.progress += legs * (1.0 + self.haste);
        if self.progress >= 1.0 {
            let haste = if unevenness > 0.0 { unevenness * noise.sample() } else { 0.0 };
            *self = Self { from: self.to, to: noise.sample(), progress: 0.0, haste };
        }
    }

    pub fn value(&self) -> f32 {
        self.from + (self.to - self.from) * fast::ease(self.progress)
    }
}
