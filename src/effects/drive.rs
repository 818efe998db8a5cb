//! The drive: a soft clipper, `x / sqrt(1 + x²)`, which adds odd harmonics.
//!
//! Two measures keep those from folding back. It runs at four times the sample rate, and it gives the
//! curve's mean from one sample to the next, not its value at either (antiderivative anti-aliasing:
//! Parker, Zavalishin and Le Bivic, 2016).

use super::effect::{Context, Effect, TAIL_FLOOR, blend, follow_all};
use super::oversampler::{Oversampler, RINGING_SAMPLES};
use crate::dsp::{Ramp, Smoother, db_to_gain, flush, is_silent, one_pole_step};

/// A peak of this height (-18 dBFS) keeps it at any drive, which holds singing near its loudness.
const PIVOT: f32 = 0.125;
/// Clipping a lopsided wave, as a vowel's is, leaves an offset. This is the time constant of the
/// high-pass that removes it, whose corner is at 10 Hz.
const OFFSET_SECONDS: f32 = 0.016;

/// The drive's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DriveSettings {
    pub on: bool,
    pub gain_db: f32,
    pub mix: f32,
}

impl Default for DriveSettings {
    fn default() -> Self {
        Self { on: false, gain_db: 12.0, mix: 1.0 }
    }
}

/// The curve's antiderivative.
#[inline(always)]
fn area(x: f32) -> f32 {
    (1.0 + x * x).sqrt()
}

pub struct Drive {
    sample_rate: f32,
    controls: [Smoother; 2],
    oversampler: Oversampler,
    /// The last frame that went into the curve, before the gain.
    previous: [f32; 2],
    offset: [f32; 2],
}

fn controls(settings: &DriveSettings) -> [f32; 2] {
    [db_to_gain(settings.gain_db), settings.mix]
}

impl Effect<2> for Drive {
    type Settings = DriveSettings;

    fn new(sample_rate: f32) -> Self {
        let (controls, oversampler) = ([Smoother::new(0.0, sample_rate); _], Oversampler::new());
        Self { sample_rate, controls, oversampler, previous: [0.0; 2], offset: [0.0; 2] }
    }

    fn reset(&mut self, settings: &DriveSettings) {
        let controls = controls(settings).map(|value| Smoother::new(value, self.sample_rate));
        *self = Self { controls, ..Self::new(self.sample_rate) };
    }

    fn process(
        &mut self,
        settings: &DriveSettings,
        _: &Context,
        presence: Ramp,
        [left, right]: [&mut [f32]; 2],
    ) {
        let [gain, mix] = follow_all(&mut self.controls, controls(settings), left.len());
        let Self { oversampler, previous, offset, .. } = self;
        if oversampler.is_silent()
            && [&previous[..], offset, left, right].into_iter().all(is_silent)
        {
            return;
        }
        let offset_step = one_pole_step(OFFSET_SECONDS, self.sample_rate);
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let (gain, mix, presence) = (gain.at(n), mix.at(n), presence.at(n));
            let make_up = area(gain * PIVOT);
            let mut areas = [area(gain * previous[0]), area(gain * previous[1])];
            let driven = oversampler.run([*left, *right], |frame| {
                let mut output = [0.0; 2];
                for side in 0..2 {
                    // The difference of the areas over that of the samples, in a form that never
                    // divides by zero. The clean share takes the same way, so the two stay in phase.
                    let (sum, next_area) = (frame[side] + previous[side], area(gain * frame[side]));
                    output[side] = sum * blend(0.5, make_up / (next_area + areas[side]), mix);
                    (previous[side], areas[side]) = (frame[side], next_area);
                }
                output
            });
            for (side, sample) in [left, right].into_iter().enumerate() {
                offset[side] = flush(offset[side] + offset_step * (driven[side] - offset[side]));
                *sample = blend(*sample, driven[side] - offset[side], presence);
            }
        }
    }

    fn tail_seconds(&self, _: &DriveSettings, _: &Context) -> f32 {
        RINGING_SAMPLES / self.sample_rate - OFFSET_SECONDS * TAIL_FLOOR.ln()
    }
}
