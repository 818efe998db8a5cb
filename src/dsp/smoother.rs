//! Straight-line moves from one value to the next, which take the zipper and the click out of controls.

/// How long a control takes to reach a new value: too slow to click, too quick to feel.
const SMOOTHING_SECONDS: f32 = 0.02;

/// A value on its way to a target, as one chunk sees it.
///
/// Each sample is worked out from its distance to the end, not from the sample before. So a loop
/// over [`Ramp::at`] vectorises, and gives the same bits wherever the chunks are cut.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ramp {
    target: f32,
    step: f32,
    remaining_samples: i32,
}

impl Ramp {
    /// A value that stays where it is.
    pub const fn steady(value: f32) -> Self {
        Self { target: value, step: 0.0, remaining_samples: 0 }
    }

    /// Sets off from the present value, to arrive at `target` in `samples`.
    #[inline]
    pub fn head_for(&mut self, target: f32, samples: usize) {
        let (distance, samples) = (target - self.at(0), samples.max(1));
        let remaining_samples = if distance == 0.0 { 0 } else { samples as i32 };
        *self = Self { target, step: distance / samples as f32, remaining_samples };
    }

    /// The value `offset` samples into the chunk.
    #[inline(always)]
    pub fn at(&self, offset: usize) -> f32 {
        self.target - self.step * self.remaining_samples.wrapping_sub(offset as i32).max(0) as f32
    }

    /// Moves on to the next chunk.
    #[inline]
    pub fn advance(&mut self, samples: usize) {
        self.remaining_samples = (self.remaining_samples - samples as i32).max(0);
    }

    /// Where it is going.
    pub fn target(&self) -> f32 {
        self.target
    }

    /// Its value, if it has come to rest.
    #[inline(always)]
    pub fn steady_value(&self) -> Option<f32> {
        (self.remaining_samples == 0).then_some(self.target)
    }

    /// Whether it has come to rest at `value`.
    #[inline]
    pub fn rests_at(&self, value: f32) -> bool {
        self.remaining_samples == 0 && self.target == value
    }
}

/// Follows a control without jumps.
#[derive(Clone, Copy, Debug)]
pub struct Smoother {
    ramp: Ramp,
    samples: usize,
}

impl Smoother {
    /// A smoother at rest at `value`.
    pub fn new(value: f32, sample_rate: f32) -> Self {
        Self { ramp: Ramp::steady(value), samples: (SMOOTHING_SECONDS * sample_rate) as usize }
    }

    /// Jumps to `value`.
    pub fn reset(&mut self, value: f32) {
        self.ramp = Ramp::steady(value);
    }

    /// The values for the next `len` samples, while the control stands at `target`.
    #[inline]
    pub fn follow(&mut self, target: f32, len: usize) -> Ramp {
        if target != self.ramp.target {
            self.ramp.head_for(target, self.samples);
        }
        let ramp = self.ramp;
        self.ramp.advance(len);
        ramp
    }

    /// Whether it has come to rest at `value`.
    pub fn rests_at(&self, value: f32) -> bool {
        self.ramp.rests_at(value)
    }
}

/// Fades a unit in and out, and lets it sleep while it is off.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    level: Smoother,
}

impl Switch {
    /// A switch at rest.
    pub fn new(on: bool, sample_rate: f32) -> Self {
        Self { level: Smoother::new(f32::from(on), sample_rate) }
    }

    /// Jumps to `on`.
    pub fn reset(&mut self, on: bool) {
        self.level.reset(f32::from(on));
    }

    /// Whether the unit has faded out. Its state is then stale: reset it before it runs again.
    pub fn is_asleep(&self) -> bool {
        self.level.rests_at(0.0)
    }

    /// The unit's level, 0 to 1, for the next `len` samples; `None` if it need not run.
    #[inline]
    pub fn follow(&mut self, on: bool, len: usize) -> Option<Ramp> {
        (on || !self.is_asleep()).then(|| self.level.follow(f32::from(on), len))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn follow_in_chunks(size: usize) -> Vec<f32> {
        let mut smoother = Smoother::new(0.0, 48_000.0);
        let mut values = Vec::new();
        while values.len() < 1400 {
            let ramp = smoother.follow(0.7, size);
            values.extend((0..size).map(|offset| ramp.at(offset)));
        }
        values[..1400].to_vec()
    }

    #[test]
    fn a_jump_becomes_a_straight_line_of_twenty_milliseconds_at_any_chunk_size() {
        let values = follow_in_chunks(64);
        assert!((values[480] - 0.35).abs() < 1e-6);
        assert_eq!(values[960], 0.7);
        assert_eq!(values, follow_in_chunks(7));
    }
}
