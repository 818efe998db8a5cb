//! The spectrum of a windowed stretch of sound, in a size that need not be a power of two.

use super::{Complex32, RealFft};

/// A window and a transform, scaled so that a sinusoid's peak is its amplitude.
pub struct WindowedFft {
    window: Box<[f32]>,
    transform: RealFft,
    signal: Box<[f32]>,
    bins: Box<[Complex32]>,
}

impl WindowedFft {
    /// A transform of `size` points, which is even and at least the length of `window`.
    pub fn new(window: &[f32], size: usize) -> Self {
        let scale = 2.0 / window.iter().sum::<f32>();
        Self {
            window: window.iter().map(|weight| weight * scale).collect(),
            signal: vec![0.0; size].into(),
            bins: vec![Complex32::ZERO; size / 2 + 1].into(),
            transform: RealFft::new(size),
        }
    }

    /// The window, as scaled.
    pub fn window(&self) -> &[f32] {
        &self.window
    }

    /// The bins from DC to Nyquist of a window's length of samples, with phases taken at the first.
    pub fn spectrum(&mut self, samples: &[f32]) -> &[Complex32] {
        let (windowed, padding) = self.signal.split_at_mut(self.window.len());
        for ((windowed, sample), weight) in windowed.iter_mut().zip(samples).zip(&self.window) {
            *windowed = sample * weight;
        }
        padding.fill(0.0);
        self.transform.forward(&mut self.signal, &mut self.bins);
        &self.bins
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::window::hann;
    use crate::test_signals::{RATE, sine};

    #[test]
    fn a_sine_reads_as_its_amplitude_in_a_padded_transform_of_any_size() {
        let mut fft = WindowedFft::new(&hann(960), 2400);
        for amplitude in [0.8, 0.1] {
            let bins = fft.spectrum(&sine(1000.0, amplitude, 0.02, RATE));
            assert!((bins[50].norm() - amplitude).abs() < 1e-4);
            assert!(bins[55].norm() < 1e-4);
        }
    }
}
