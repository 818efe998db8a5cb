//! The lead's own way through the effects: its EQ, and its send to the delay and the reverb.

use super::EffectSettings;
use super::chain::Slot;
use super::effect::Context;
use super::eq::Equaliser;
use crate::dsp::simd::add_scaled;
use crate::dsp::{Ramp, TICK};

/// The strip. With the EQ off and the lead at 0 dB, it changes no bit.
pub struct LeadStrip {
    /// For the dry signal, and for the send, which is mono and a converter's delay ahead of it.
    equalisers: [Slot<Equaliser, 2>; 2],
    /// The left and the right dry signal, the send, and silence beside that.
    outputs: [[[f32; TICK]; 2]; 2],
}

impl EffectSettings {
    fn equalises_lead(&self, bypass: bool) -> bool {
        self.on && self.eq.on && self.eq.to_lead && !bypass
    }
}

impl LeadStrip {
    pub fn new(sample_rate: f32) -> Self {
        Self { equalisers: [(); 2].map(|()| Slot::new(sample_rate)), outputs: [[[0.0; _]; _]; _] }
    }

    /// Falls silent, with its controls at `settings`.
    pub fn reset(&mut self, settings: &EffectSettings, bypass: bool) {
        for equaliser in &mut self.equalisers {
            equaliser.reset(settings.equalises_lead(bypass), &settings.eq);
        }
    }

    /// Takes a chunk of the dry signal and of the mono lead. Gives the first, and the send at `gain`.
    pub fn process(
        &mut self,
        settings: &EffectSettings,
        bypass: bool,
        dry: [&[f32]; 2],
        (lead, gain): (&[f32], Ramp),
    ) -> ([&[f32]; 2], &[f32]) {
        let (len, on) = (lead.len(), settings.equalises_lead(bypass));
        let [[left, right], [send, _]] = &mut self.outputs;
        left[..len].copy_from_slice(dry[0]);
        right[..len].copy_from_slice(dry[1]);
        *send = [0.0; _];
        add_scaled(lead, gain, send);
        for (equaliser, sides) in self.equalisers.iter_mut().zip(&mut self.outputs) {
            let sides = sides.each_mut().map(|side| &mut side[..len]);
            equaliser.process(on, &settings.eq, &Context::default(), sides);
        }
        let [[left, right], [send, _]] = &self.outputs;
        ([&left[..len], &right[..len]], &send[..len])
    }
}
