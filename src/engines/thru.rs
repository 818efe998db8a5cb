//! The engine that passes the lead on, for the effects and the devices to work on.

use super::{Buses, Engine, EngineInput, EngineSettings, LEAD_BUS};
use crate::dsp::Ramp;

/// The lead alone.
pub struct Thru;

impl Engine for Thru {
    fn reset(&mut self, _settings: &EngineSettings) {}

    fn render(&mut self, _settings: &EngineSettings, input: &EngineInput, buses: &mut Buses) {
        buses.add_mono(LEAD_BUS, input.lead, Ramp::steady(1.0));
        if let Some(sides) = input.lead_width {
            buses.add_stereo(LEAD_BUS, sides, Ramp::steady(1.0));
        }
    }

    fn tail_seconds(&self, _settings: &EngineSettings) -> f32 {
        0.0
    }
}
