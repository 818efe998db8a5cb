//! A feed-forward compressor with a soft knee, whose smooth decoupled peak detector works on the
//! gain reduction in decibels (Giannoulis, Massberg and Reiss, 2012).

use super::effect::{Context, DB_PER_NEPER, Effect, blend, follow_all};
use crate::dsp::{Ramp, SILENCE, Smoother, fast, flush, is_silent, one_pole_step};

/// The span of levels, centred on the threshold, over which the ratio comes in.
const KNEE_DB: f32 = 6.0;

/// The compressor's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CompressorSettings {
    pub on: bool,
    pub threshold_db: f32,
    pub ratio: f32,
    pub attack_ms: f32,
    pub release_ms: f32,
    pub makeup_db: f32,
}

impl Default for CompressorSettings {
    fn default() -> Self {
        Self {
            on: false,
            threshold_db: -18.0,
            ratio: 3.0,
            attack_ms: 5.0,
            release_ms: 120.0,
            makeup_db: 0.0,
        }
    }
}

#[cfg(feature = "plugin")]
impl CompressorSettings {
    /// The level that a steady peak comes out at.
    pub fn output_db(&self, input_db: f32) -> f32 {
        let [threshold_db, slope, makeup_db] = controls(self);
        input_db + makeup_db - slope * through_knee(input_db - threshold_db)
    }
}

pub struct Compressor {
    sample_rate: f32,
    controls: [Smoother; 3],
    /// The reduction that the last peak asked for, on its way back to none.
    held_db: f32,
    reduction_db: f32,
}

/// The threshold, the share of the excess over it that is taken away, and the make-up gain.
fn controls(settings: &CompressorSettings) -> [f32; 3] {
    [settings.threshold_db, 1.0 - settings.ratio.recip(), settings.makeup_db]
}

/// `excess_db` where that is positive and zero where it is not, with the corner rounded.
fn through_knee(excess_db: f32) -> f32 {
    let into_knee = (excess_db + 0.5 * KNEE_DB).clamp(0.0, KNEE_DB);
    (into_knee * into_knee / (2.0 * KNEE_DB)).max(excess_db)
}

/// The middle of the voice works it, and its side follows. The third channel is given the reduction in decibels.
impl Effect<3> for Compressor {
    type Settings = CompressorSettings;

    fn new(sample_rate: f32) -> Self {
        let controls = [Smoother::new(0.0, sample_rate); _];
        Self { sample_rate, controls, held_db: 0.0, reduction_db: 0.0 }
    }

    fn reset(&mut self, settings: &CompressorSettings) {
        self.controls = controls(settings).map(|value| Smoother::new(value, self.sample_rate));
        (self.held_db, self.reduction_db) = (0.0, 0.0);
    }

    fn process(
        &mut self,
        settings: &CompressorSettings,
        _: &Context,
        presence: Ramp,
        [voice, side, reduction_db]: [&mut [f32]; 3],
    ) {
        let [threshold_db, slope, makeup_db] =
            follow_all(&mut self.controls, controls(settings), voice.len());
        if is_silent(&[self.held_db, self.reduction_db]) && is_silent(voice) && is_silent(side) {
            return;
        }
        let [attack, release] = [settings.attack_ms, settings.release_ms]
            .map(|ms| one_pole_step(0.001 * ms, self.sample_rate));
        for (n, (sample, side)) in voice.iter_mut().zip(side).enumerate() {
            let level_db = DB_PER_NEPER * fast::ln(sample.abs().max(SILENCE));
            let wanted_db = slope.at(n) * through_knee(level_db - threshold_db.at(n));
            self.held_db =
                flush(wanted_db.max(self.held_db + release * (wanted_db - self.held_db)));
            self.reduction_db =
                flush(self.reduction_db + attack * (self.held_db - self.reduction_db));
            let gain = fast::exp((makeup_db.at(n) - self.reduction_db) / DB_PER_NEPER);
            let gain = blend(1.0, gain, presence.at(n));
            (*sample, *side) = (gain * *sample, gain * *side);
            reduction_db[n] = presence.at(n) * self.reduction_db;
        }
    }
}
