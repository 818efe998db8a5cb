//! The vocoder: the singer's words on the notes of a carrier.

mod bands;
mod carrier;
mod filters;
mod leveller;
mod modulator;
mod multiply;
mod whitener;

use super::{Buses, Engine, EngineInput, EngineSettings};
use crate::choice::choice;
use crate::dsp::{Changeover, Ramp, Smoother, Switch, TICK, on_heap};
use bands::Bands;
use carrier::{CarrierChunk, CarrierSource};
use multiply::Multiply;

/// The most bands that the vocoder has.
pub const MOST_BANDS: usize = 48;
/// The power of [`crate::dsp::Noise`].
const NOISE_POWER: f32 = 1.0 / 3.0;
/// How long the narrowest band rings, and the side-chain's presence lasts, after the carrier ends.
const RING_SECONDS: f32 = 0.15;

choice! {
    /// What the vocoder puts the words on.
    pub enum Carrier {
        Synth = "synth",
        Sidechain = "sidechain",
    }
}

choice! {
    /// How the words get onto the carrier.
    pub enum VocoderMethod {
        /// A bank of filters.
        Bands = "bands",
        /// The `c5515` vocoder: the product of two spectra, 52.5 ms late.
        Multiply = "multiply",
    }
}

/// The vocoder engine's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VocoderSettings {
    pub carrier: Carrier,
    pub method: VocoderMethod,
    pub bands: i32,
    /// The centre of the lowest band.
    pub low_hz: f32,
    /// The centre of the highest band.
    pub high_hz: f32,
    pub formant_semitones: f32,
    pub attack_ms: f32,
    pub release_ms: f32,
    /// How much noise the fricatives get, 0 to 1.
    pub consonants: f32,
    /// How far the carrier's own tone is evened out, 0 to 1.
    pub whitening: f32,
}

impl Default for VocoderSettings {
    fn default() -> Self {
        Self {
            carrier: Carrier::Synth,
            method: VocoderMethod::Bands,
            bands: 40,
            low_hz: 100.0,
            high_hz: 12_000.0,
            formant_semitones: 0.0,
            attack_ms: 0.3,
            release_ms: 1.0,
            consonants: 0.7,
            whitening: 1.0,
        }
    }
}

impl VocoderSettings {
    /// The controls that would click if they jumped.
    fn swept(&mut self) -> [&mut f32; 5] {
        [
            &mut self.low_hz,
            &mut self.high_hz,
            &mut self.formant_semitones,
            &mut self.consonants,
            &mut self.whitening,
        ]
    }
}

/// The vocoder engine.
pub struct Vocoder {
    smoothers: [Smoother; 5],
    carrier: Box<CarrierSource>,
    bands: Box<Changeover<Bands>>,
    bands_level: Switch,
    multiply: Multiply,
    multiply_level: Switch,
    /// That method answers late, so it runs unheard for so many ticks before it takes over.
    warm_up_ticks: usize,
    warm_up_left: Option<usize>,
}

impl Vocoder {
    /// A silent engine, which is to answer `latency_samples` after its input.
    ///
    /// The voice is not held back: following a band's level takes about as long as the latency.
    pub fn new(sample_rate: f32, latency_samples: usize) -> Self {
        let carrier_delay = latency_samples.saturating_sub(bands::step_samples(sample_rate));
        Self {
            smoothers: [Smoother::new(0.0, sample_rate); _],
            carrier: on_heap(|| CarrierSource::new(sample_rate, carrier_delay)),
            bands: on_heap(|| Changeover::new(sample_rate, || Bands::new(sample_rate))),
            bands_level: Switch::new(false, sample_rate),
            multiply: Multiply::new(sample_rate, carrier_delay),
            multiply_level: Switch::new(false, sample_rate),
            warm_up_ticks: (multiply::WARM_UP_SECONDS * sample_rate) as usize / TICK,
            warm_up_left: None,
        }
    }

    fn reset_method(&mut self, settings: &VocoderSettings) {
        match settings.method {
            VocoderMethod::Bands => self.bands.reset().reset(settings),
            VocoderMethod::Multiply => self.multiply.reset(),
        }
    }

    fn render_bands(
        &mut self,
        settings: &VocoderSettings,
        input: &EngineInput,
        carrier: &CarrierChunk,
        level: Ramp,
        buses: &mut Buses,
    ) {
        let (len, on_tick) = (input.mono.len(), input.tick_offset == 0);
        if on_tick
            && settings.bands != self.bands.front().count()
            && let Some((incoming, _)) = self.bands.begin()
        {
            incoming.reset(settings);
        }
        let analysis = input.analysis;
        let pitch_hz =
            analysis.is_voiced().then(|| analysis.frame().hz.unwrap_or(analysis.harmonics().hz));
        for (bands, share) in self.bands.sounding(len) {
            if on_tick {
                bands.tune(settings, pitch_hz);
            }
            let carrier = carrier.sides.each_ref().map(|side| &side[..len]);
            buses.add_faded(share, |buses| bands.render(input.mono, carrier, buses.part(0)));
        }
        for side in buses.part(0) {
            for (n, (sample, presence)) in side.iter_mut().zip(carrier.presence).enumerate() {
                *sample *= level.at(n) * presence;
            }
        }
    }

    /// Each band's centre in Hz and the voice's RMS level in it, from the lowest up. The vintage
    /// method has no bands.
    pub fn band_levels(&self) -> impl Iterator<Item = (f32, f32)> {
        let shown = if self.bands_level.is_asleep() { 0 } else { MOST_BANDS };
        self.bands.front().modulator().band_levels().take(shown)
    }
}

impl Engine for Vocoder {
    fn reset(&mut self, engines: &EngineSettings) {
        let settings = &engines.vocoder;
        for (smoother, value) in self.smoothers.iter_mut().zip({ *settings }.swept()) {
            smoother.reset(*value);
        }
        self.carrier.reset(settings.carrier, engines);
        self.bands_level.reset(settings.method == VocoderMethod::Bands);
        self.multiply_level.reset(settings.method == VocoderMethod::Multiply);
        self.warm_up_left = None;
        self.reset_method(settings);
    }

    fn render(&mut self, engines: &EngineSettings, input: &EngineInput, buses: &mut Buses) {
        let settings = &engines.vocoder;
        let (len, mut smoothed) = (input.mono.len(), *settings);
        for (smoother, value) in self.smoothers.iter_mut().zip(smoothed.swept()) {
            *value = smoother.follow(*value, len).at(0);
        }
        let is_vintage = settings.method == VocoderMethod::Multiply;
        let chosen_level = if is_vintage { self.multiply_level } else { self.bands_level };
        if chosen_level.is_asleep() && self.warm_up_left.is_none() {
            self.reset_method(&smoothed);
            self.warm_up_left = Some(self.warm_up_ticks);
        }
        let ticks = usize::from(input.tick_offset == 0);
        self.warm_up_left =
            self.warm_up_left.and_then(|left| left.checked_sub(ticks)).filter(|_| is_vintage);
        let is_vintage = is_vintage && self.warm_up_left.is_none();
        let carrier = self.carrier.render(settings.carrier, engines, input);
        if let Some(level) = self.bands_level.follow(!is_vintage, len) {
            self.render_bands(&smoothed, input, &carrier, level, buses);
        }
        let unheard = self.warm_up_left.map(|_| Ramp::default());
        if let Some(level) = self.multiply_level.follow(is_vintage, len).or(unheard) {
            let mono = &mut [0.0; TICK][..len];
            self.multiply.render(settings.consonants, input.mono, &carrier, mono);
            buses.add_mono(0, mono, level);
        }
    }

    fn tail_seconds(&self, engines: &EngineSettings) -> f32 {
        let settings = &engines.vocoder;
        match settings.method {
            VocoderMethod::Bands => RING_SECONDS,
            VocoderMethod::Multiply => RING_SECONDS + multiply::DELAY_SECONDS,
        }
    }
}
