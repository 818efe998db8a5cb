//! Sings the lead anew from the voice model.
//!
//! That transposes it with its formants kept, or gives it another voice, which takes more than reading
//! a delay faster. With a choir, it makes the lead's doubles.

use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{Ramp, Switch, TICK, one_pole_step};
use crate::engines::harmonizer::{
    ChoirSettings, Ensemble, EnsembleSettings, Levels, Role, SungNote,
};
use crate::engines::{Buses, EngineInput};
use crate::notes::LeadSettings;

/// The time constant with which a new transposition is taken up.
const TRANSPOSE_SECONDS: f32 = 0.01;

/// The singers of the lead's own line, who sleep while they are off.
pub struct Shifter {
    ensemble: Ensemble,
    settings: EnsembleSettings,
    note: SungNote,
    is_on: bool,
    switch: Switch,
    transpose_step: f32,
    ratio: f32,
    buses: Buses,
}

impl Shifter {
    /// Silence, with the delay of the voice on its way to the engine.
    pub fn new(sample_rate: f32, delay_samples: usize) -> Self {
        Self {
            ensemble: Ensemble::new(sample_rate, delay_samples, 1),
            settings: EnsembleSettings::default(),
            note: SungNote { serial: 1, gains: [1.0; 2], ..SungNote::default() },
            is_on: false,
            switch: Switch::new(false, sample_rate),
            transpose_step: one_pole_step(TRANSPOSE_SECONDS, sample_rate / TICK as f32),
            ratio: 1.0,
            buses: Buses::new(),
        }
    }

    /// Falls silent, with its controls at `settings`. It is off if it has no `singers`.
    pub fn reset(&mut self, settings: &LeadSettings, singers: Option<ChoirSettings>) {
        self.is_on = singers.is_some();
        self.switch.reset(self.is_on);
        self.restart(settings, singers.unwrap_or_default());
    }

    fn restart(&mut self, settings: &LeadSettings, choir: ChoirSettings) {
        self.settings = ensemble_settings(settings, choir);
        self.ensemble.reset(&self.settings);
        self.ratio = transposition(settings);
    }

    /// Whether it is on, or has yet to fade out.
    pub fn is_awake(&self) -> bool {
        self.is_on || !self.switch.is_asleep()
    }

    /// Starts a tick, in which the lead is at `tuned_hz` before it is transposed, or else as sung.
    pub fn tick(
        &mut self,
        settings: &LeadSettings,
        singers: Option<ChoirSettings>,
        analysis: &VoiceAnalysis,
        tuned_hz: Option<f32>,
    ) {
        if let Some(choir) = singers.filter(|_| !self.is_awake()) {
            self.restart(settings, choir);
        }
        self.is_on = singers.is_some();
        if self.is_awake() {
            self.settings = ensemble_settings(settings, singers.unwrap_or(self.settings.choir));
            self.ratio += self.transpose_step * (transposition(settings) - self.ratio);
            self.note.hz = tuned_hz.unwrap_or(analysis.hz()) * self.ratio;
            self.note.role = Role { voice: settings.voice, ..Role::default() };
            self.ensemble.tick(&self.settings, analysis, Levels::FULL, self.note.hz);
            self.ensemble.give(0, &self.note, analysis, 0);
        }
    }

    /// Sings a chunk, and gives it with its fade, unless it is asleep.
    #[inline]
    pub fn render(&mut self, input: &EngineInput) -> Option<([&mut [f32]; 2], Ramp)> {
        let fade = self.switch.follow(self.is_on, input.mono.len())?;
        self.buses.begin(input.mono.len(), false);
        if let Some(unpitched) =
            self.ensemble.render(input.analysis, input.mono, input.tick_offset, &mut self.buses)
        {
            self.buses.add_stereo(0, unpitched, Ramp::steady(1.0));
        }
        Some((self.buses.mix_down(), fade))
    }

    /// How long it may sound after its input with these `singers`, beyond the latency.
    pub fn tail_seconds(&self, singers: ChoirSettings) -> f32 {
        self.ensemble.tail_seconds(&EnsembleSettings { choir: singers, ..self.settings })
    }
}

fn transposition(settings: &LeadSettings) -> f32 {
    (settings.transpose_semitones as f32 / 12.0).exp2()
}

fn ensemble_settings(settings: &LeadSettings, choir: ChoirSettings) -> EnsembleSettings {
    let formant_semitones = settings.formant_semitones;
    EnsembleSettings { formant_semitones, texture: 1.0, choir, ..EnsembleSettings::default() }
}
