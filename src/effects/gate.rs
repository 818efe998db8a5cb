//! A noise gate that opens at one level and closes at a lower one, so that it does not chatter.

use super::effect::{Context, Effect, blend};
use crate::dsp::{Ramp, db_to_gain, fast};

/// Quick enough to keep a consonant's edge, slow enough not to click.
const ATTACK_SECONDS: f32 = 0.002;
/// The gate stays open this long after the last peak: longer than a period of the lowest note.
const HOLD_SECONDS: f32 = 0.04;

/// The gate's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GateSettings {
    pub on: bool,
    pub threshold_db: f32,
    pub hysteresis_db: f32,
    pub release_ms: f32,
}

impl Default for GateSettings {
    fn default() -> Self {
        Self { on: false, threshold_db: -45.0, hysteresis_db: 6.0, release_ms: 120.0 }
    }
}

pub struct Gate {
    sample_rate: f32,
    /// Samples until it starts to close; zero once it has.
    hold_samples: u32,
    /// From 0, shut, to 1, wide open.
    travel: f32,
}

impl Gate {
    fn is_open(&self) -> bool {
        self.hold_samples > 0
    }
}

/// The first channel, the middle of the voice, works it, and the second, the side, follows.
impl Effect<2> for Gate {
    type Settings = GateSettings;

    fn new(sample_rate: f32) -> Self {
        Self { sample_rate, hold_samples: 0, travel: 0.0 }
    }

    fn reset(&mut self, _settings: &GateSettings) {
        *self = Self::new(self.sample_rate);
    }

    fn process(
        &mut self,
        settings: &GateSettings,
        _: &Context,
        presence: Ramp,
        [voice, side]: [&mut [f32]; 2],
    ) {
        let opens_at = db_to_gain(settings.threshold_db);
        let closes_at = db_to_gain(settings.threshold_db - settings.hysteresis_db);
        let opening_step = 1.0 / (ATTACK_SECONDS * self.sample_rate);
        let closing_step = -1000.0 / (settings.release_ms * self.sample_rate);
        let full_hold = (HOLD_SECONDS * self.sample_rate) as u32;
        for (n, (sample, side)) in voice.iter_mut().zip(side).enumerate() {
            let threshold = if self.is_open() { closes_at } else { opens_at };
            let passes = sample.abs() > threshold;
            self.hold_samples =
                if passes { full_hold } else { self.hold_samples.saturating_sub(1) };
            let step = if self.is_open() { opening_step } else { closing_step };
            self.travel = (self.travel + step).clamp(0.0, 1.0);
            let eased = fast::ease(self.travel);
            let gain = blend(1.0, eased, presence.at(n));
            (*sample, *side) = (gain * *sample, gain * *side);
        }
    }
}
