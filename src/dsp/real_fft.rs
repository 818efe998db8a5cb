//! The Fourier transform of real samples, through a complex one of half the size.
//!
//! Even samples are taken as real parts and odd ones as imaginary. The step that tells their spectra
//! apart is a vector kernel: in `realfft` it is scalar, and takes as long as the complex transform.

use std::f64::consts::TAU;
use std::sync::Arc;

use bytemuck::cast_slice_mut;
use rustfft::FftPlanner;

use super::Complex32;

/// A transform of one size, either way. Neither scales: there and back multiplies by the size.
pub struct RealFft {
    forward: Arc<dyn rustfft::Fft<f32>>,
    inverse: Arc<dyn rustfft::Fft<f32>>,
    /// The bins' weights in [`unmix`].
    weights: Box<[Complex32]>,
    /// The complex transform, with its first bin again at the end.
    pairs: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
}

impl RealFft {
    /// Plans an even `size`.
    pub fn new(size: usize) -> Self {
        let mut planner = FftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(size / 2), planner.plan_fft_inverse(size / 2));
        let angles = (0..size / 2).map(|bin| TAU * bin as f64 / size as f64);
        let weight = |angle: f64| {
            Complex32::new((0.5 - 0.5 * angle.sin()) as f32, (-0.5 * angle.cos()) as f32)
        };
        let weights = angles.map(weight).collect();
        let needs = forward.get_outofplace_scratch_len().max(inverse.get_outofplace_scratch_len());
        Self {
            forward,
            inverse,
            weights,
            pairs: vec![Complex32::ZERO; size / 2 + 1].into(),
            scratch: vec![Complex32::ZERO; needs].into(),
        }
    }

    /// Writes the bins of `signal` from DC to Nyquist, and spoils it.
    pub fn forward(&mut self, signal: &mut [f32], bins: &mut [Complex32]) {
        let half = self.forward.len();
        self.forward.process_outofplace_with_scratch(
            cast_slice_mut(signal),
            &mut self.pairs[..half],
            &mut self.scratch,
        );
        self.pairs[half] = self.pairs[0];
        unmix(&self.pairs, &self.weights, [1.0, 1.0], bins);
        bins[half] = Complex32::from(self.pairs[0].re - self.pairs[0].im);
    }

    /// Writes the signal of those bins. The first and the last are made real.
    pub fn inverse(&mut self, bins: &mut [Complex32], signal: &mut [f32]) {
        self.begin_inverse(bins);
        self.finish_inverse(signal);
    }

    /// The first of two steps that do the same.
    pub fn begin_inverse(&mut self, bins: &mut [Complex32]) {
        let half = self.inverse.len();
        (bins[0].im, bins[half].im) = (0.0, 0.0);
        unmix(bins, &self.weights, [2.0, -1.0], &mut self.pairs);
    }

    /// The second.
    pub fn finish_inverse(&mut self, signal: &mut [f32]) {
        let half = self.inverse.len();
        self.inverse.process_outofplace_with_scratch(
            &mut self.pairs[..half],
            cast_slice_mut(signal),
            &mut self.scratch,
        );
    }
}

/// Writes `gain` times `m + w (z - m)` for each bin `z` but the last, where `m` is the conjugate of its
/// mirror image and `w` its weight, conjugated if `sign` is negative.
fn unmix(bins: &[Complex32], weights: &[Complex32], factors: [f32; 2], output: &mut [Complex32]) {
    #[cfg(target_arch = "x86_64")]
    if weights.len().is_multiple_of(4) && is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has just been found to have AVX2.
        return unsafe { unmix_with_avx2(bins, weights, factors, output) };
    }
    unmix_plainly(bins, weights, factors, output);
}

fn unmix_plainly(
    bins: &[Complex32],
    weights: &[Complex32],
    [gain, sign]: [f32; 2],
    output: &mut [Complex32],
) {
    let mirrored = bins.iter().zip(bins[1..].iter().rev());
    for ((output, (own, mirror)), weight) in output.iter_mut().zip(mirrored).zip(weights) {
        *output = gain
            * (mirror.conj() + Complex32::new(weight.re, sign * weight.im) * (own - mirror.conj()));
    }
}

/// The same bits, four bins at a time. The compiler's own shuffles take three times as long.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn unmix_with_avx2(
    bins: &[Complex32],
    weights: &[Complex32],
    [gain, sign]: [f32; 2],
    output: &mut [Complex32],
) {
    use bytemuck::cast;
    use std::arch::x86_64::*;

    let conjugation: __m256 = cast([Complex32::new(0.0, -0.0); 4]);
    let mirrored = bins.as_chunks::<4>().0.iter().zip(bins[1..].as_rchunks::<4>().1.iter().rev());
    let outputs = output.as_chunks_mut::<4>().0.iter_mut().zip(weights.as_chunks::<4>().0);
    for ((output, &weight), (&own, &mirror)) in outputs.zip(mirrored) {
        let image =
            _mm256_xor_ps(cast(_mm256_permute4x64_pd::<0b00_01_10_11>(cast(mirror))), conjugation);
        let apart = _mm256_sub_ps(cast(own), image);
        let straight = _mm256_mul_ps(_mm256_moveldup_ps(cast(weight)), apart);
        let imaginary = _mm256_mul_ps(_mm256_set1_ps(sign), _mm256_movehdup_ps(cast(weight)));
        let crossed = _mm256_mul_ps(imaginary, _mm256_permute_ps::<0b10_11_00_01>(apart));
        let sum = _mm256_add_ps(image, _mm256_addsub_ps(straight, crossed));
        *output = cast(_mm256_mul_ps(_mm256_set1_ps(gain), sum));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{assert_close, noise};

    #[test]
    fn it_is_the_textbook_transform_and_back() {
        for size in [6, 64, 122, 512] {
            let (mut fft, sound) = (RealFft::new(size), noise(1, 1.0, size));
            let (mut signal, mut bins) = (sound.clone(), vec![Complex32::ZERO; size / 2 + 1]);
            fft.forward(&mut signal, &mut bins);
            let part = |index: usize| -> f64 {
                let angle = |n: usize| -TAU * (index / 2 * n) as f64 / size as f64;
                let turn =
                    |n| if index.is_multiple_of(2) { angle(n).cos() } else { angle(n).sin() };
                (0..size).map(|n| f64::from(sound[n]) * turn(n)).sum()
            };
            assert_close(bytemuck::cast_slice(&bins), (0..size + 2).map(part), 2e-5);
            fft.inverse(&mut bins, &mut signal);
            assert_close(&signal, sound.iter().map(|&x| f64::from(x) * size as f64), 1e-3);
        }
    }

    #[test]
    fn the_vector_kernel_is_the_plain_one() {
        let (fft, parts) = (RealFft::new(64), noise(1, 1.0, 66));
        let (mut vector, mut plain) = ([Complex32::ZERO; 32], [Complex32::ZERO; 32]);
        unmix(bytemuck::cast_slice(&parts), &fft.weights, [2.0, -1.0], &mut vector);
        unmix_plainly(bytemuck::cast_slice(&parts), &fft.weights, [2.0, -1.0], &mut plain);
        assert_eq!(vector, plain);
    }
}
