//! The input stage: gain, gate, compressor and de-esser.

use super::chain::Slot;
use super::compressor::{Compressor, CompressorSettings};
use super::deesser::{Deesser, DeesserSettings};
use super::effect::Context;
use super::gate::{Gate, GateSettings};
use crate::dsp::{Smoother, db_to_gain};

/// The input stage's controls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InputSettings {
    /// Whether the [spill canceller](super::SpillCanceller) runs ahead of the stage.
    pub spill_cancel: bool,
    /// Whether the analysis after it tells the singer from an instrument.
    pub voice_focus: bool,
    /// Whether the dry lead and its doubles take the stage too.
    pub to_lead: bool,
    pub gain_db: f32,
    pub gate: GateSettings,
    pub compressor: CompressorSettings,
    pub deesser: DeesserSettings,
}

impl InputSettings {
    /// The gain of a sound that the compressor leaves alone.
    pub fn steady_gain_db(&self) -> f32 {
        self.gain_db + if self.compressor.on { self.compressor.makeup_db } else { 0.0 }
    }
}

/// Gain, gate, compressor and de-esser. At 0 dB with the rest switched off, it changes no bit.
pub struct InputStage {
    gain: Smoother,
    gate: Slot<Gate, 2>,
    compressor: Slot<Compressor, 3>,
    deesser: Slot<Deesser, 2>,
}

impl InputStage {
    /// A stage at rest.
    pub fn new(sample_rate: f32) -> Self {
        Self {
            gain: Smoother::new(1.0, sample_rate),
            gate: Slot::new(sample_rate),
            compressor: Slot::new(sample_rate),
            deesser: Slot::new(sample_rate),
        }
    }

    /// Forgets the past, with its controls at `settings`.
    pub fn reset(&mut self, settings: &InputSettings) {
        self.gain.reset(db_to_gain(settings.gain_db));
        self.gate.reset(settings.gate.on, &settings.gate);
        self.compressor.reset(settings.compressor.on, &settings.compressor);
        self.deesser.reset(settings.deesser.on, &settings.deesser);
    }

    /// Processes a chunk of the voice's middle and side in place, and writes how far the compressor
    /// has turned each sample down.
    pub fn process(
        &mut self,
        settings: &InputSettings,
        [voice, side, reduction_db]: [&mut [f32]; 3],
    ) {
        let gain = self.gain.follow(db_to_gain(settings.gain_db), voice.len());
        if !gain.rests_at(1.0) {
            for channel in [&mut *voice, &mut *side] {
                channel.iter_mut().enumerate().for_each(|(n, sample)| *sample *= gain.at(n));
            }
        }
        reduction_db.fill(0.0);
        let (context, InputSettings { gate, compressor, deesser, .. }) =
            (&Context::default(), settings);
        self.gate.process(gate.on, gate, context, [voice, side]);
        self.compressor.process(compressor.on, compressor, context, [voice, side, reduction_db]);
        self.deesser.process(deesser.on, deesser, context, [voice, side]);
    }
}
