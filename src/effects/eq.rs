//! The EQ: a high-pass, a middle band, a low-pass and two shelves from
//! Bristow-Johnson's Audio EQ Cookbook.

use std::f32::consts::SQRT_2;

use super::effect::{Context, Effect, TAIL_FLOOR, blend, follow_all};
use super::svf::{Section, warp};
use crate::choice::choice;
use crate::dsp::{Ramp, Smoother, db_to_gain, flush, gain_to_db, is_silent};

const SECTIONS: usize = 5;
/// The sections from this one on are the shelves, which are left out while they are flat.
const FIRST_SHELF: usize = 3;

choice! {
    /// What the EQ's middle band does.
    pub enum MidShape {
        /// Lifts or cuts around its frequency.
        Peak = "peak",
        /// Passes its frequency at 0 dB, and less of everything else.
        BandPass = "bandpass",
    }
}

/// The EQ's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EqSettings {
    pub on: bool,
    /// Whether the dry lead takes it too.
    pub to_lead: bool,
    pub high_pass_hz: f32,
    pub low_hz: f32,
    pub low_gain_db: f32,
    pub mid_shape: MidShape,
    pub mid_hz: f32,
    pub mid_gain_db: f32,
    pub mid_q: f32,
    pub high_hz: f32,
    pub high_gain_db: f32,
    pub low_pass_hz: f32,
}

impl Default for EqSettings {
    fn default() -> Self {
        Self {
            on: false,
            to_lead: false,
            high_pass_hz: 80.0,
            low_hz: 200.0,
            low_gain_db: 0.0,
            mid_shape: MidShape::Peak,
            mid_hz: 1000.0,
            mid_gain_db: 0.0,
            mid_q: 1.0,
            high_hz: 6000.0,
            high_gain_db: 0.0,
            low_pass_hz: 16_000.0,
        }
    }
}

impl EqSettings {
    /// The gain in decibels at `hz` while the EQ is switched in.
    pub fn response_db(&self, hz: f32, sample_rate: f32) -> f32 {
        let gains =
            self.sections(sample_rate).map(|section| section.gain_at(warp(hz, sample_rate)));
        gain_to_db(gains.iter().product())
    }

    fn sections(&self, sample_rate: f32) -> [Section; SECTIONS] {
        let section = |hz, damping, mix| Section::new(hz, damping, mix, sample_rate);
        let (width, gain) = (self.mid_q.recip(), db_to_gain(self.mid_gain_db));
        let middle = match self.mid_shape {
            MidShape::Peak => section(self.mid_hz, width / gain.sqrt(), [1.0, gain, 1.0]),
            MidShape::BandPass => section(self.mid_hz, width, [0.0, 1.0, 0.0]),
        };
        [
            Section::high_pass(self.high_pass_hz, sample_rate),
            middle,
            section(self.low_pass_hz, SQRT_2, [0.0, 0.0, 1.0]),
            Section::low_shelf(self.low_hz, self.low_gain_db, sample_rate),
            Section::high_shelf(self.high_hz, self.high_gain_db, sample_rate),
        ]
    }
}

fn is_left_out(index: usize, section: &Section) -> bool {
    index >= FIRST_SHELF && section.is_flat()
}

pub struct Equaliser {
    sample_rate: f32,
    /// The settings that `targets` were worked out from.
    settings: EqSettings,
    targets: [[f32; 5]; SECTIONS],
    controls: [[Smoother; 5]; SECTIONS],
    /// For each section and each side, the two integrators.
    states: [[[f32; 2]; 2]; SECTIONS],
}

impl Equaliser {
    fn at_rest(settings: &EqSettings, sample_rate: f32) -> Self {
        let targets = settings.sections(sample_rate).map(|section| section.controls());
        let controls =
            targets.map(|section| section.map(|value| Smoother::new(value, sample_rate)));
        Self { sample_rate, settings: *settings, targets, controls, states: Default::default() }
    }
}

impl Effect<2> for Equaliser {
    type Settings = EqSettings;

    fn new(sample_rate: f32) -> Self {
        Self::at_rest(&EqSettings::default(), sample_rate)
    }

    fn reset(&mut self, settings: &EqSettings) {
        *self = Self::at_rest(settings, self.sample_rate);
    }

    fn process(
        &mut self,
        settings: &EqSettings,
        _: &Context,
        presence: Ramp,
        [left, right]: [&mut [f32]; 2],
    ) {
        if *settings != self.settings {
            self.settings = *settings;
            self.targets = settings.sections(self.sample_rate).map(|section| section.controls());
        }
        let ramps: [_; SECTIONS] = std::array::from_fn(|index| {
            follow_all(&mut self.controls[index], self.targets[index], left.len())
        });
        if [self.states.as_flattened().as_flattened(), left, right].into_iter().all(is_silent) {
            return;
        }
        let sections_at =
            |n| ramps.map(|ramps| Section::from_controls(ramps.map(|ramp| ramp.at(n))));
        let glides = ramps.as_flattened().iter().any(|ramp| !ramp.rests_at(ramp.target()));
        let mut sections = sections_at(0);
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            if glides {
                sections = sections_at(n);
            }
            let mut frame = [*left, *right];
            for (index, (section, states)) in sections.iter().zip(&mut self.states).enumerate() {
                if is_left_out(index, section) {
                    // As if it had settled on this frame, so that it comes in without a thump.
                    *states = [[0.0, flush(frame[0])], [0.0, flush(frame[1])]];
                    continue;
                }
                frame = [0, 1].map(|side| section.filter(&mut states[side], frame[side]));
            }
            *left = blend(*left, frame[0], presence.at(n));
            *right = blend(*right, frame[1], presence.at(n));
        }
    }

    fn tail_seconds(&self, settings: &EqSettings, _: &Context) -> f32 {
        let sections = settings.sections(self.sample_rate);
        let in_use =
            sections.iter().enumerate().filter(|(index, section)| !is_left_out(*index, section));
        let slowest = in_use.map(|(_, section)| section.decay_per_sample()).fold(1.0, f32::min);
        let gains_db = [settings.low_gain_db, settings.mid_gain_db, settings.high_gain_db];
        let loudest = db_to_gain(gains_db.iter().map(|gain_db| gain_db.max(0.0)).sum());
        (loudest / TAIL_FLOOR).ln() / (slowest * self.sample_rate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATE, amplitude_at, db, sine};

    #[test]
    fn the_curve_that_the_editor_draws_is_what_the_filters_do() {
        for mid_shape in [MidShape::Peak, MidShape::BandPass] {
            let settings = EqSettings {
                mid_shape,
                mid_gain_db: -9.0,
                mid_q: 3.0,
                low_gain_db: 7.0,
                high_gain_db: -5.0,
                ..Default::default()
            };
            for hz in [50.0, 900.0, 3000.0, 18_000.0] {
                let [mut left, mut right] = [0, 1].map(|_| sine(hz, 1.0, 0.4, RATE));
                let audio = [&mut left[..], &mut right[..]];
                Equaliser::at_rest(&settings, RATE).process(
                    &settings,
                    &Context::default(),
                    Ramp::steady(1.0),
                    audio,
                );
                let measured_db = db(amplitude_at(&left[4800..], hz, RATE));
                assert!((measured_db - settings.response_db(hz, RATE)).abs() < 0.01, "{hz} Hz");
            }
        }
    }
}
