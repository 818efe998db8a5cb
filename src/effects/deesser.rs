//! A de-esser: a high shelf that dips while the treble makes up most of the sound.
//!
//! It compares the treble with the whole and not with a fixed level, so it treats a whispered "s" as
//! it does a belted one, and needs no setting for the microphone's gain.

use std::f32::consts::SQRT_2;

use super::effect::{Context, DB_PER_NEPER, Effect, follow_all};
use super::svf::{Section, warp};
use crate::dsp::{Ramp, SILENCE, Smoother, fast, flush, is_silent, one_pole_step};

/// The time constant of both powers. Shorter would follow the single periods of a low voice.
const AVERAGE_SECONDS: f32 = 0.003;
/// The time constants of the dip, in decibels. A slower release would dull the vowel that follows.
const ATTACK_SECONDS: f32 = 0.001;
const RELEASE_SECONDS: f32 = 0.012;

/// The de-esser's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DeesserSettings {
    pub on: bool,
    pub corner_hz: f32,
    /// The treble's level against the whole at which the dip begins. It is complete at half of this.
    pub threshold_db: f32,
    pub range_db: f32,
}

impl Default for DeesserSettings {
    fn default() -> Self {
        Self { on: false, corner_hz: 4500.0, threshold_db: -12.0, range_db: 8.0 }
    }
}

pub struct Deesser {
    sample_rate: f32,
    controls: [Smoother; 3],
    /// The filter that makes the shelf, a second high-pass that sharpens the detector's, and the side's shelf.
    filters: [[f32; 2]; 3],
    /// The power of the treble and of the whole.
    powers: [f32; 2],
    /// How much of the range applies, 0 to 1.
    depth: f32,
}

impl Deesser {
    fn controls(&self, settings: &DeesserSettings) -> [f32; 3] {
        [warp(settings.corner_hz, self.sample_rate), settings.threshold_db, settings.range_db]
    }
}

/// The middle of the voice works it, and its side follows.
impl Effect<2> for Deesser {
    type Settings = DeesserSettings;

    fn new(sample_rate: f32) -> Self {
        let controls = [Smoother::new(0.0, sample_rate); _];
        Self { sample_rate, controls, filters: [[0.0; 2]; 3], powers: [0.0; 2], depth: 0.0 }
    }

    fn reset(&mut self, settings: &DeesserSettings) {
        let controls = self.controls(settings).map(|value| Smoother::new(value, self.sample_rate));
        *self = Self { controls, ..Self::new(self.sample_rate) };
    }

    fn process(
        &mut self,
        settings: &DeesserSettings,
        _: &Context,
        presence: Ramp,
        [voice, side]: [&mut [f32]; 2],
    ) {
        let targets = self.controls(settings);
        let [corner, threshold_db, range_db] = follow_all(&mut self.controls, targets, voice.len());
        if [self.filters.as_flattened(), &self.powers, &[self.depth], voice, side]
            .into_iter()
            .all(is_silent)
        {
            return;
        }
        let [average, attack, release] = [AVERAGE_SECONDS, ATTACK_SECONDS, RELEASE_SECONDS]
            .map(|seconds| one_pole_step(seconds, self.sample_rate));
        for (n, (sample, side)) in voice.iter_mut().zip(side).enumerate() {
            let section = Section { corner: corner.at(n), damping: SQRT_2, mix: [1.0, 0.0, 0.0] };
            let [high, band, _] = section.split(&mut self.filters[0], *sample);
            let treble = section.filter(&mut self.filters[1], high);
            for (power, sample) in self.powers.iter_mut().zip([treble, *sample]) {
                *power += average * (sample * sample - *power);
                *power = if *power < SILENCE * SILENCE { 0.0 } else { *power };
            }
            let share = (self.powers[0] / self.powers[1].max(SILENCE)).max(SILENCE);
            let share_db = 0.5 * DB_PER_NEPER * fast::ln(share);
            let wanted = (2.0 - 2.0 * share_db / threshold_db.at(n)).clamp(0.0, 1.0);
            let step = if wanted > self.depth { attack } else { release };
            self.depth = flush(self.depth + step * (wanted - self.depth));

            // The shelf is written as what it takes away, so that without a dip it changes no bit.
            let dip_db = presence.at(n) * self.depth * range_db.at(n);
            let half_way = fast::exp(-0.5 * dip_db / DB_PER_NEPER);
            let dip = |high: f32, band: f32| {
                (1.0 - half_way * half_way) * high + (1.0 - half_way) * SQRT_2 * band
            };
            let [side_high, side_band, _] = section.split(&mut self.filters[2], *side);
            (*sample, *side) = (*sample - dip(high, band), *side - dip(side_high, side_band));
        }
    }
}
