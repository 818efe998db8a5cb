//! The minimum-phase filter that has a given magnitude, by way of the real cepstrum.

use std::f32::consts::TAU;

use super::simd::vectorised;
use super::{Complex32, Fft, fast};

/// Designs filters on the bins of one transform.
pub struct MinimumPhase {
    fft: Fft,
    /// Keeps the causal half of the cepstrum, tapered so that the response dies within the transform.
    lifter: Box<[f32]>,
}

impl MinimumPhase {
    /// For transforms of `size` samples, which is a power of two.
    pub fn new(size: usize) -> Self {
        let taper = |n: usize| fast::ease((2.0 - 4.0 * n as f32 / size as f32).clamp(0.0, 1.0));
        let weight = |n: usize| if n == 0 { 1.0 } else { 2.0 * taper(n) } / size as f32;
        Self { fft: Fft::new(size, size), lifter: (0..size).map(weight).collect() }
    }

    /// The logarithm of the filter's response, from DC to Nyquist. `magnitudes` writes its real part.
    pub fn logarithm(&mut self, magnitudes: impl FnOnce(&mut [Complex32])) -> &[Complex32] {
        magnitudes(self.fft.spectrum());
        apply_lifter(self.fft.inverse(), &self.lifter);
        self.fft.forward()
    }
}

vectorised! {
    fn apply_lifter(cepstrum: &mut [f32], lifter: &[f32]) {
        for (value, weight) in cepstrum.iter_mut().zip(lifter) {
            *value *= weight;
        }
    }
}

vectorised! {
    /// Writes `gain` times the exponential of each of the `logarithms`, and the last again in any further bins.
    pub fn exponentiate(logarithms: &[Complex32], gain: f32, bins: &mut [Complex32]) {
        for (bin, logarithm) in bins.iter_mut().zip(logarithms) {
            let (magnitude, turns) = (gain * fast::exp(logarithm.re), logarithm.im * (1.0 / TAU));
            *bin = Complex32::new(magnitude * fast::cos_turns(turns), magnitude * fast::sin_turns(turns));
        }
        if let Some([last, further @ ..]) = bins.get_mut(logarithms.len().saturating_sub(1)..) {
            further.fill(*last);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{assert_close, noise};

    #[test]
    fn the_magnitude_of_a_zero_outside_the_circle_gives_the_filter_with_the_zero_inside() {
        let delay = |bin: usize| Complex32::cis(-TAU * bin as f32 / 64.0);
        let (mut design, mut response) = (MinimumPhase::new(64), [Complex32::ZERO; 33]);
        let logarithms = design.logarithm(|bins| {
            for (n, bin) in bins.iter_mut().enumerate() {
                *bin = (0.5 + delay(n)).norm().ln().into();
            }
        });
        exponentiate(logarithms, 2.0, &mut response);
        let wanted = (0..33).map(|n| 2.0 + delay(n)).flat_map(|bin| [bin.re, bin.im]);
        assert_close(bytemuck::cast_slice(&response), wanted.map(f64::from), 1e-3);
    }

    #[test]
    fn the_vector_kernels_are_the_plain_ones() {
        let (mut vector, mut plain) = (noise(1, 1.0, 66), noise(1, 1.0, 66));
        apply_lifter(&mut vector, &noise(2, 1.0, 66));
        apply_lifter::plain(&mut plain, &noise(2, 1.0, 66));
        let mut bins = [[Complex32::ZERO; 33]; 2];
        exponentiate(bytemuck::cast_slice(&vector), 0.5, &mut bins[0]);
        exponentiate::plain(bytemuck::cast_slice(&plain), 0.5, &mut bins[1]);
        assert_eq!(bins[0], bins[1]);
    }
}
