//! A quantity that varies with frequency.

use crate::dsp::fast;

/// Room for a point at every harmonic of the lowest voice, or at every bin of a hop's transform, in the
/// band that is measured.
pub const MOST_POINTS: usize = 232;

/// Straight lines through evenly spaced points from DC on. It is level beyond the last.
#[derive(Clone, Debug)]
pub struct Curve {
    points: [f32; MOST_POINTS],
    len: usize,
    points_per_hz: f32,
}

impl Curve {
    /// Zero everywhere.
    pub const ZERO: Self = Self { points: [0.0; _], len: 2, points_per_hz: 0.0 };

    /// Takes `len` points, or as many as fit, `spacing_hz` apart, and gives them to be written.
    pub fn lay_out(&mut self, len: usize, spacing_hz: f32) -> &mut [f32] {
        (self.len, self.points_per_hz) = (len.clamp(2, MOST_POINTS), spacing_hz.recip());
        &mut self.points[..self.len]
    }

    /// The value at a frequency.
    #[inline(always)]
    pub fn at(&self, hz: f32) -> f32 {
        let position = (hz * self.points_per_hz).max(0.0).min((self.len - 1) as i32 as f32);
        let index = fast::whole_part(position).min(MOST_POINTS - 2);
        let (low, high) = (self.points[index], self.points[index + 1]);
        low + (position - index as i32 as f32) * (high - low)
    }

    /// The frequency of the last point.
    pub fn top_hz(&self) -> f32 {
        (self.len - 1) as f32 / self.points_per_hz.max(1e-6)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::assert_close;

    #[test]
    fn it_joins_its_points_and_is_level_beyond_them_whatever_it_held_before() {
        let mut curve = Curve::ZERO;
        curve.lay_out(9, 1.0).fill(50.0);
        curve.lay_out(3, 100.0).copy_from_slice(&[1.0, 3.0, 2.0]);
        let hz = [-5.0, 0.0, 25.0, 100.0, 150.0, 200.0, 201.0, 9e3];
        let found = hz.map(|hz| curve.at(hz));
        assert_close(&found, [1.0, 1.0, 1.5, 3.0, 2.5, 2.0, 2.0, 2.0], 1e-4);
    }
}
