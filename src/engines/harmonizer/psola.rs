//! One voice's excitation: the singer's pulses, spaced at the voice's period (pitch-synchronous
//! overlap-add).
//!
//! A grain is not cut out and laid down whole, which would take two periods. It is a read head that
//! fades in up to its pulse and out after it, so it can stay close behind the singer.

use super::excitation::{Pulses, Reading};
use crate::dsp::fast;
use crate::dsp::lagrange::{self, TAPS};
use crate::dsp::simd::{LANES, vectorised};

/// The share of the way to the singer's pulse that each grain's middle is moved. More is rougher.
const PULL: f32 = 0.15;
/// The furthest that a grain reaches to either side, in periods of the singer, which leaves gaps in a low
/// voice. Further is smoother, and lets in the neighbouring pulses, which have the sung pitch.
const LONGEST_REACH: f32 = 1.1;

/// A read head, which lies `fraction` after the sample that is `age` before the excitation's end.
#[derive(Clone, Copy)]
struct Grain {
    age: usize,
    fraction: f32,
    weights: [f32; TAPS],
}

impl Grain {
    fn at(delay: f32) -> Self {
        let age = delay.ceil();
        Self {
            age: age as usize,
            fraction: age - delay,
            weights: lagrange::weights(age - delay, 1.0),
        }
    }

    fn delay(&self) -> f32 {
        self.age as i32 as f32 - self.fraction
    }

    fn head<'a>(&'a self, reading: &Reading<'a>, window: f32, slope: f32) -> Head<'a> {
        Head {
            samples: reading.excitation.newest(self.age + 2),
            weights: &self.weights,
            window,
            slope,
        }
    }
}

/// The two grains that overlap.
#[derive(Clone, Copy)]
pub struct Psola {
    falling: Grain,
    rising: Grain,
    /// How far it is from one pulse to the next, 0 to 1, and how long that takes in periods of the voice.
    progress: f32,
    stretch: f32,
}

impl Psola {
    /// Before its first `reading`.
    pub fn new(reading: &Reading) -> Self {
        let grain = Grain::at(reading.first_delay);
        Self { falling: grain, rising: grain, progress: 1.0, stretch: 1.0 }
    }

    /// Writes one hop, and spoils the further [`LANES`] samples that `output` has.
    pub fn read(&mut self, reading: &Reading, output: &mut [f32]) {
        let haste = (reading.own_period / (LONGEST_REACH * reading.pulses.period)).max(1.0);
        let (end, mut done) = (reading.hop, 0);
        while done < end {
            if self.progress >= 1.0 {
                self.next_grain(reading, (end - done) as f32);
            }
            let length = reading.own_period * self.stretch;
            let len = (((1.0 - self.progress) * length) as i32 as usize + 1).min(end - done);
            let (step, progress) = (length.recip(), self.progress);
            let falling = self.falling.head(reading, 1.0 - haste * progress, -haste * step);
            let rising = self.rising.head(reading, 1.0 - haste * (1.0 - progress), haste * step);
            overlap(&falling, &rising, &mut output[done..][..len.next_multiple_of(LANES)]);
            for grain in [&mut self.falling, &mut self.rising] {
                grain.age = grain.age.saturating_sub(len);
            }
            self.progress += step * len as i32 as f32;
            done += len;
        }
        self.falling.age += reading.hop;
        self.rising.age += reading.hop;
    }

    /// Picks the newest pulse whose grain can be read for the `rest` of this hop, and so in every later one.
    fn next_grain(&mut self, reading: &Reading, rest: f32) {
        let Reading { pulses: Pulses { period, delay }, own_period, stagger, .. } = *reading;
        self.falling = self.rising;
        let overshoot = (self.progress - 1.0) * self.stretch;
        let early = fast::wrap_turns((self.falling.delay() - delay) / period);
        self.stretch = 1.0 + PULL * (early * period / own_period + overshoot).clamp(-0.5, 0.5);
        self.progress = (overshoot / self.stretch).min(0.5);
        // Any head that lies whole periods of the lead from this one repeats the wave in the singer's.
        let (repeat, least) =
            (self.falling.delay() + own_period, rest + (TAPS + LANES) as f32 + stagger);
        let periods = fast::wrap_turns((repeat - least) / period - 0.5) + 0.5;
        self.rising = Grain::at(least + periods * period);
    }
}

/// A stretch of one grain.
struct Head<'a> {
    /// Its first sample is made of the first of these, by its weights.
    samples: &'a [f32],
    weights: &'a [f32; TAPS],
    /// Its window eases along a straight line that starts here and grows by `slope` with each sample.
    window: f32,
    slope: f32,
}

vectorised! {
    /// Writes the sum of two grains, in whole vectors.
    fn overlap(first: &Head, second: &Head, output: &mut [f32]) {
        let blocks = output.as_chunks_mut::<LANES>().0;
        let line = |head: &Head| -> [f32; LANES] { std::array::from_fn(|lane| head.window + head.slope * lane as f32) };
        let (heads, mut along) = ([first, second], [line(first), line(second)]);
        for (block, output) in blocks.iter_mut().enumerate() {
            let mut sums = [0.0; LANES];
            for (head, along) in heads.into_iter().zip(&mut along) {
                let Some(samples) = head.samples.get(block * LANES..block * LANES + LANES + TAPS - 1) else { continue };
                for lane in 0..LANES {
                    let window = fast::ease(along[lane].clamp(0.0, 1.0));
                    sums[lane] += window * lagrange::weighted(&samples[lane..], head.weights);
                    along[lane] += LANES as f32 * head.slope;
                }
            }
            *output = sums;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATE, sine};

    #[test]
    fn two_grains_are_two_shifted_sines_each_times_its_window() {
        let (samples, mut output) = (sine(3000.0, 1.0, 0.01, RATE), [1.0; 96]);
        let fractions = [0.4, 0.9];
        let weights = fractions.map(|fraction| lagrange::weights(fraction, 1.0));
        let heads = [(&weights[0], -0.2, 0.015), (&weights[1], 0.8, -0.01)]
            .map(|(weights, window, slope)| Head { samples: &samples, weights, window, slope });
        overlap(&heads[0], &heads[1], &mut output);
        let mut plain = [1.0; 96];
        overlap::plain(&heads[0], &heads[1], &mut plain);
        assert_eq!(output, plain);
        for (n, sample) in output.iter().enumerate() {
            let grain = |(head, fraction): (&Head, f32)| {
                let along = (head.window + head.slope * n as f32).clamp(0.0, 1.0);
                let turns = 3000.0 * (n as f32 + 2.0 + fraction) / RATE;
                (3.0 * along.powi(2) - 2.0 * along.powi(3)) * (std::f32::consts::TAU * turns).sin()
            };
            assert!((sample - heads.iter().zip(fractions).map(grain).sum::<f32>()).abs() < 1e-4);
        }
    }
}
