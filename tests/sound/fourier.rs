//! Transforms for measuring. They are the scalar ones, which compile in a fraction of the time.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

/// The bins from 0 Hz up to half the sample rate.
pub fn bins_of(signal: impl IntoIterator<Item = f64>) -> Vec<Complex64> {
    let mut bins = Vec::from_iter(signal.into_iter().map(Complex64::from));
    FftPlannerScalar::new().plan_fft_forward(bins.len()).process(&mut bins);
    bins.truncate(bins.len() / 2 + 1);
    bins
}

/// The signal of an even length that has these bins.
pub fn signal_of(bins: &[Complex64]) -> Vec<f32> {
    let mirrored = bins[1..bins.len() - 1].iter().rev().map(Complex64::conj);
    let mut samples = Vec::from_iter(bins.iter().copied().chain(mirrored));
    let len = samples.len();
    FftPlannerScalar::new().plan_fft_inverse(len).process(&mut samples);
    samples.iter().map(|sample| (sample.re / len as f64) as f32).collect()
}
