//! A windowed-sinc resampler whose ratio may change with every block.
//!
//! The clock that steers it needs its place in the input to a fraction of a sample.

use std::f64::consts::PI;

use crate::dsp::simd::dot;

/// The kernel's length, in samples of the lower rate. Half of it is delay.
const TAPS: f64 = 48.0;
/// The kernels between one sample and the next. Those between them are interpolated.
const PHASES: usize = 128;
/// Where the response is 6 dB down, as a share of the lower rate.
const CUTOFF: f64 = 0.46;

pub struct Resampler {
    taps: usize,
    kernels: Box<[f32]>,
    /// The last `taps` samples of each channel, twice over so that they can be read in one piece.
    past: [Box<[f32]>; 2],
    oldest: usize,
    /// How far the next output lies beyond the middle of `past`, in samples of the input.
    ahead: f64,
}

impl Resampler {
    /// For about `step` samples of input to each of output.
    pub fn new(step: f64) -> Self {
        let stretch = step.max(1.0);
        let taps = ((TAPS * stretch) as usize).next_multiple_of(8);
        let weight = |index: usize| {
            let (phase, tap) = (index / taps, index % taps);
            let offset = tap as f64 + 1.0 - 0.5 * taps as f64 - phase as f64 / PHASES as f64;
            let (angle, band) = (2.0 * PI * offset / taps as f64, 2.0 * CUTOFF / stretch);
            // Nuttall's four-term window, whose ends are zero.
            let window = 0.355_768
                + 0.487_396 * angle.cos()
                + 0.144_232 * (2.0 * angle).cos()
                + 0.012_604 * (3.0 * angle).cos();
            let sinc =
                if offset == 0.0 { band } else { (PI * band * offset).sin() / (PI * offset) };
            (window * sinc) as f32
        };
        let kernels = (0..(PHASES + 1) * taps).map(weight).collect();
        let past = [(); 2].map(|()| vec![0.0; 2 * taps].into());
        Self { taps, kernels, past, oldest: 0, ahead: 0.0 }
    }

    /// Its delay, in samples of the input.
    pub fn delay_samples(&self) -> f64 {
        0.5 * self.taps as f64
    }

    /// How many samples of input it has passed over, but not yet taken.
    pub fn owed_samples(&self) -> f64 {
        self.ahead
    }

    /// The next frame of output, after which it moves on by `step` samples of input.
    #[inline]
    pub fn next(&mut self, step: f64, mut input: impl FnMut() -> [f32; 2]) -> [f32; 2] {
        let taps = self.taps;
        while self.ahead >= 1.0 {
            for (past, sample) in self.past.iter_mut().zip(input()) {
                (past[self.oldest], past[self.oldest + taps]) = (sample, sample);
            }
            self.oldest = if self.oldest + 1 == taps { 0 } else { self.oldest + 1 };
            self.ahead -= 1.0;
        }
        let place = self.ahead * PHASES as f64;
        let (phase, between) = (place as usize, place.fract() as f32);
        let (before, after) = self.kernels[phase * taps..][..2 * taps].split_at(taps);
        self.ahead += step;
        self.past.each_ref().map(|past| {
            let past = &past[self.oldest..][..taps];
            let (early, late) = (dot(past, before), dot(past, after));
            early + between * (late - early)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worst difference between a resampled sine and one of `gain` worked out at the new rate.
    fn worst_error(hz: f64, from: f64, to: f64, gain: f64) -> f64 {
        let (mut resampler, mut taken) = (Resampler::new(from / to), 0.0);
        let delay = resampler.delay_samples();
        let sine = |sample: f64| (2.0 * PI * hz * sample / from).sin();
        let errors = (0..4000).map(|index| {
            let [left, right] = resampler.next(from / to, || {
                taken += 1.0;
                [sine(taken) as f32, -sine(taken) as f32]
            });
            assert_eq!(left, -right);
            (f64::from(left) - gain * sine(f64::from(index) * from / to - delay)).abs()
        });
        errors.skip(1000).fold(0.0, f64::max)
    }

    #[test]
    fn a_tone_comes_through_within_80_db_at_any_pair_of_rates() {
        for (from, to) in [(44_100.0, 48_000.0), (48_009.6, 48_000.0), (192_000.0, 44_100.0)] {
            for hz in [100.0, 3_000.0, 16_000.0] {
                let error = worst_error(hz, from, to, 1.0);
                assert!(error < 1e-4, "{hz} Hz from {from} to {to}: {error}");
            }
        }
    }

    #[test]
    fn what_the_lower_rate_cannot_carry_is_removed() {
        assert!(worst_error(28_000.0, 96_000.0, 48_000.0, 0.0) < 1e-4);
    }
}
