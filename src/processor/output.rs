//! The last stage: dry against wet, the output level, the limiter and bypass.

use crate::dsp::simd::vectorised;
use crate::dsp::{Limiter, Ramp, Smoother, Switch, TICK, db_to_gain, flush};

/// The output stage's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutputSettings {
    /// The wet share, 0 to 1.
    pub mix: f32,
    /// The switch and the levels of the [faders](super::faders). The dry signal takes the lead's here.
    pub harmony: bool,
    pub lead_db: f32,
    pub harmony_db: f32,
    pub level_db: f32,
    pub limiter: bool,
    pub bypass: bool,
}

impl Default for OutputSettings {
    fn default() -> Self {
        Self {
            mix: 1.0,
            harmony: true,
            lead_db: 0.0,
            harmony_db: 0.0,
            level_db: 0.0,
            limiter: false,
            bypass: false,
        }
    }
}

impl OutputSettings {
    fn limits(&self) -> bool {
        self.limiter && !self.bypass
    }

    /// The gains of the dry and the wet signal.
    fn gains(&self) -> [f32; 2] {
        let level = db_to_gain(self.level_db);
        let dry = level * (1.0 - self.mix) * db_to_gain(self.lead_db);
        if self.bypass { [1.0, 0.0] } else { [dry, level * self.mix] }
    }
}

/// Smooths the gains of the dry and the wet signal, and limits their mix.
pub struct Output {
    /// The settings that `targets` were worked out for.
    settings: OutputSettings,
    targets: [f32; 2],
    gains: [Smoother; 2],
    limiter: Limiter,
    limiter_switch: Switch,
}

impl Output {
    pub fn new(sample_rate: f32) -> Self {
        let settings = OutputSettings::default();
        Self {
            settings,
            targets: settings.gains(),
            gains: [Smoother::new(0.0, sample_rate); 2],
            limiter: Limiter::new(sample_rate),
            limiter_switch: Switch::new(false, sample_rate),
        }
    }

    pub fn reset(&mut self, settings: &OutputSettings) {
        for (smoother, gain) in self.gains.iter_mut().zip(settings.gains()) {
            smoother.reset(gain);
        }
        self.limiter.reset();
        self.limiter_switch.reset(settings.limits());
    }

    /// The gains of the dry and the wet signal for the next `len` samples.
    pub fn follow(&mut self, settings: &OutputSettings, len: usize) -> [Ramp; 2] {
        if self.settings != *settings {
            (self.settings, self.targets) = (*settings, settings.gains());
        }
        [0, 1].map(|path| self.gains[path].follow(self.targets[path], len))
    }

    /// Limits a chunk of the mix, if that is on. Gives the gain of each sample, unless all are one.
    pub fn limit(
        &mut self,
        settings: &OutputSettings,
        [left, right]: [&mut [f32]; 2],
    ) -> Option<[f32; TICK]> {
        if self.limiter_switch.is_asleep() {
            self.limiter.reset();
        }
        let share = self.limiter_switch.follow(settings.limits(), left.len())?;
        let mut gains = self.limiter.gains([left, right])?;
        for (n, (gain, (left, right))) in
            gains.iter_mut().zip(left.iter_mut().zip(right)).enumerate()
        {
            *gain = 1.0 + share.at(n) * (*gain - 1.0);
            (*left, *right) = (*gain * *left, *gain * *right);
        }
        Some(gains)
    }
}

/// Writes one chunk of the dry and the wet signal at those gains.
pub fn mix(dry: [&[f32]; 2], wet: [&[f32]; 2], gains: [Ramp; 2], output: [&mut [f32]; 2]) {
    for ((output, dry), wet) in output.into_iter().zip(dry).zip(wet) {
        blend(dry, wet, gains, output);
    }
}

vectorised! {
    fn blend(dry: &[f32], wet: &[f32], gains: [Ramp; 2], output: &mut [f32]) {
        for (n, ((output, dry), wet)) in output.iter_mut().zip(dry).zip(wet).enumerate() {
            *output = flush(gains[0].at(n) * dry + gains[1].at(n) * wet);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{assert_close, line, noise};

    #[test]
    fn the_blend_gives_each_path_its_own_line_of_gain() {
        let (dry, wet, mut gains) = (noise(1, 1.0, 61), noise(2, 1.0, 61), [Ramp::steady(0.3); 2]);
        gains[1].head_for(1.0, 40);
        let (mut vector, mut plain) = ([0.0; 61], [0.0; 61]);
        blend(&dry, &wet, gains, &mut vector);
        blend::plain(&dry, &wet, gains, &mut plain);
        assert_eq!(vector, plain);
        let wanted = |n: usize| 0.3 * f64::from(dry[n]) + line(0.3, 1.0, 40, n) * f64::from(wet[n]);
        assert_close(&vector, (0..61).map(wanted), 1e-6);
    }
}
