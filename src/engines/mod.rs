//! The engines, which make the wet sound, and the switch between them.

pub mod additive;
mod buses;
mod consonants;
pub mod harmonizer;
pub mod octave;
pub mod synth;
mod thru;
pub mod vocoder;

pub use buses::{BUSES, Buses, LEAD_BUS};
use consonants::ChordConsonants;

use crate::analysis::voice::VoiceAnalysis;
use crate::choice::{Choice, choice};
use crate::dsp::{Limiter, Ramp, Switch, TICK};
use crate::voices::{PARTS, Voices};
use additive::{Additive, AdditiveSettings};
use harmonizer::{Harmonizer, HarmonizerSettings};
use octave::{Octave, OctaveSettings};
use synth::{Synth, SynthSettings};
use thru::Thru;
use vocoder::{Vocoder, VocoderSettings};

choice! {
    /// What makes the wet sound.
    pub enum EngineKind {
        /// The notes, in the singer's voice.
        Harmonizer = "harmonizer",
        /// The singer's words on a carrier.
        Vocoder = "vocoder",
        /// The notes, as sums of the singer's harmonics.
        Additive = "additive",
        /// The whole input, at other octaves.
        Octave = "octave",
        /// The notes alone.
        Synth = "synth",
        /// The lead alone.
        Thru = "thru",
    }
}

impl EngineKind {
    /// Whether it plays notes from the note source, at least at some settings.
    pub fn plays_notes(self) -> bool {
        !matches!(self, Self::Octave | Self::Thru)
    }

    /// The bus on which the voices of `part` leave it. One that cannot keep them apart has the first.
    pub fn bus_of(self, part: usize) -> usize {
        if matches!(self, Self::Harmonizer | Self::Additive | Self::Synth) { part } else { 0 }
    }

    /// Whether it reads the analysis of the singer.
    pub fn follows_singer(self) -> bool {
        matches!(self, Self::Harmonizer | Self::Vocoder | Self::Additive)
    }
}

/// The choice of engine, and each one's controls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EngineSettings {
    pub chosen: EngineKind,
    pub harmonizer: HarmonizerSettings,
    pub vocoder: VocoderSettings,
    pub additive: AdditiveSettings,
    pub octave: OctaveSettings,
    pub synth: SynthSettings,
}

impl EngineSettings {
    /// Whether a part holds a vowel of its own.
    pub fn sustains(&self, part: usize) -> bool {
        self.chosen == EngineKind::Harmonizer && !self.harmonizer.sing_words()[part]
    }

    /// Whether a part's notes are silent until the lead sings.
    pub fn waits_for_singer(&self, part: usize) -> bool {
        self.chosen.follows_singer() && !self.sustains(part)
    }
}

/// An engine's input during one chunk. All signals are finite and of the chunk's length.
#[derive(Clone, Copy)]
pub struct EngineInput<'a> {
    /// The main input, in mono and without DC, not delayed.
    pub mono: &'a [f32],
    /// The lead, corrected if that is on, and already delayed by the latency.
    pub lead: &'a [f32],
    /// What goes with it on the left and the right, if anything does: its own sides, and its doubles.
    pub lead_width: Option<[&'a [f32]; 2]>,
    /// The side-chain, in mono and not delayed. It may hold DC.
    pub sidechain: &'a [f32],
    /// The analysis of `mono` up to the last tick.
    pub analysis: &'a VoiceAnalysis,
    /// The notes, already delayed by the latency.
    pub voices: &'a Voices,
    /// The parts that the mixer will delay.
    pub delayed_parts: [bool; PARTS],
    /// The frequency of A4.
    pub reference_hz: f32,
    /// How many samples after a tick the chunk starts. Zero is the time for control-rate work.
    pub tick_offset: usize,
}

/// Turns the singer and the voices into the wet sound. Each is made by `new(sample_rate, latency_samples)`,
/// and answers that long after its input.
pub trait Engine {
    /// Falls silent, with its controls at `settings`.
    fn reset(&mut self, settings: &EngineSettings);

    /// Writes one chunk to the buses, which come in silent: each voice to its part or, if it makes one
    /// signal of them all, that to the first.
    fn render(&mut self, settings: &EngineSettings, input: &EngineInput, buses: &mut Buses);

    /// How long it may sound after its input and its voices have ended, beyond the latency.
    fn tail_seconds(&self, settings: &EngineSettings) -> f32;
}

/// A newly chosen engine listens unheard for this long, so that it does not start on a cut-off sound.
const WARM_UP_SECONDS: f32 = 0.04;

/// Every engine. Only the chosen one runs, but for the moment in which it takes over from another.
pub struct Engines {
    pub harmonizer: Harmonizer,
    pub vocoder: Vocoder,
    pub additive: Additive,
    octave: Octave,
    synth: Synth,
    thru: Thru,
    /// The engine that was chosen last, and the one, if any, that sounds until that has warmed up.
    chosen: EngineKind,
    audible: Option<EngineKind>,
    warm_up_ticks: usize,
    warm_up_left: usize,
    switches: [Switch; EngineKind::ALL.len()],
    limiters: [Limiter; EngineKind::ALL.len()],
}

impl Engines {
    /// Silent engines, which are to answer `latency_samples` after their input.
    pub fn new(sample_rate: f32, latency_samples: usize) -> Self {
        Self {
            harmonizer: Harmonizer::new(sample_rate, latency_samples),
            vocoder: Vocoder::new(sample_rate, latency_samples),
            additive: Additive::new(sample_rate, latency_samples),
            octave: Octave::new(sample_rate, latency_samples),
            synth: Synth::new(sample_rate, latency_samples),
            thru: Thru,
            chosen: EngineKind::default(),
            audible: None,
            warm_up_ticks: (WARM_UP_SECONDS * sample_rate) as usize / TICK,
            warm_up_left: 0,
            switches: [Switch::new(false, sample_rate); _],
            limiters: std::array::from_fn(|_| Limiter::new(sample_rate)),
        }
    }

    /// Falls silent, with the chosen engine switched in.
    pub fn reset(&mut self, settings: &EngineSettings) {
        for (switch, &engine) in self.switches.iter_mut().zip(EngineKind::ALL) {
            switch.reset(engine == settings.chosen);
        }
        (self.chosen, self.audible, self.warm_up_left) =
            (settings.chosen, Some(settings.chosen), 0);
        self.reset_one(settings.chosen, settings);
    }

    /// Whether an engine other than `chosen` can still be heard.
    pub fn has_outgoing(&self, chosen: EngineKind) -> bool {
        let mut engines = EngineKind::ALL.iter().zip(&self.switches);
        engines.any(|(&engine, switch)| engine != chosen && !switch.is_asleep())
    }

    /// Fades any other engine out now, without waiting for `chosen` to warm up.
    pub fn dismiss_all_but(&mut self, chosen: EngineKind) {
        self.audible.take_if(|audible| *audible != chosen);
    }

    /// Starts to fade the lead out of the wet sound for another engine, or into it if the last has
    /// gone, and says whether it could. The lead has no notes of its own, and needs no warming up.
    pub fn hand_over_lead(&mut self, chosen: EngineKind) -> bool {
        if self.has_outgoing(EngineKind::Thru) {
            return false;
        }
        if chosen == EngineKind::Thru {
            (self.chosen, self.warm_up_left) = (chosen, 0);
        }
        self.dismiss_all_but(chosen);
        true
    }

    /// Whether an engine that is running may write to [`LEAD_BUS`].
    pub fn pass_lead(&self, settings: &EngineSettings) -> bool {
        [EngineKind::Thru, EngineKind::Octave]
            .into_iter()
            .any(|kind| self.is_running(kind, settings))
    }

    /// Whether an engine that is running reads the analysis of the singer.
    pub fn follow_singer(&self, settings: &EngineSettings) -> bool {
        let follows = |&kind: &EngineKind| kind.follows_singer() && self.is_running(kind, settings);
        EngineKind::ALL.iter().any(follows)
    }

    /// Whether an engine is chosen, or has yet to fade out.
    pub fn is_running(&self, kind: EngineKind, settings: &EngineSettings) -> bool {
        kind == settings.chosen || !self.switches[kind.index()].is_asleep()
    }

    /// Writes one chunk to the buses, which come in silent.
    pub fn render(&mut self, settings: &EngineSettings, input: &EngineInput, buses: &mut Buses) {
        if self.chosen != settings.chosen {
            self.chosen = settings.chosen;
            let is_cold = self.switches[self.chosen.index()].is_asleep();
            self.warm_up_left = if is_cold { self.warm_up_ticks } else { 0 };
            if is_cold {
                self.reset_one(self.chosen, settings);
            }
        }
        if input.tick_offset == 0 {
            self.warm_up_left = self.warm_up_left.saturating_sub(1);
        }
        if self.warm_up_left == 0 {
            self.audible = Some(self.chosen);
        }
        let len = input.mono.len();
        for (index, &engine) in EngineKind::ALL.iter().enumerate() {
            let level = self.switches[index].follow(Some(engine) == self.audible, len);
            let Some(level) = level.or((engine == self.chosen).then(Ramp::default)) else {
                continue;
            };
            buses.add_faded(level, |buses| self.render_one(engine, settings, input, buses));
        }
    }

    /// How long the chosen engine may sound after its input and its voices have ended.
    pub fn tail_seconds(&self, settings: &EngineSettings) -> f32 {
        self.engine(settings.chosen).tail_seconds(settings)
    }

    fn engine(&self, kind: EngineKind) -> &dyn Engine {
        match kind {
            EngineKind::Harmonizer => &self.harmonizer,
            EngineKind::Vocoder => &self.vocoder,
            EngineKind::Additive => &self.additive,
            EngineKind::Octave => &self.octave,
            EngineKind::Synth => &self.synth,
            EngineKind::Thru => &self.thru,
        }
    }

    fn engine_mut(&mut self, kind: EngineKind) -> &mut dyn Engine {
        match kind {
            EngineKind::Harmonizer => &mut self.harmonizer,
            EngineKind::Vocoder => &mut self.vocoder,
            EngineKind::Additive => &mut self.additive,
            EngineKind::Octave => &mut self.octave,
            EngineKind::Synth => &mut self.synth,
            EngineKind::Thru => &mut self.thru,
        }
    }

    fn reset_one(&mut self, kind: EngineKind, settings: &EngineSettings) {
        self.limiters[kind.index()].reset();
        self.engine_mut(kind).reset(settings);
    }

    fn render_one(
        &mut self,
        kind: EngineKind,
        settings: &EngineSettings,
        input: &EngineInput,
        buses: &mut Buses,
    ) {
        self.engine_mut(kind).render(settings, input, buses);
        let has_own_carrier =
            kind == EngineKind::Vocoder && settings.vocoder.carrier == vocoder::Carrier::Sidechain;
        if kind.plays_notes() && !has_own_carrier && !input.voices.are_at_full_level() {
            buses.channels().for_each(|channel| input.voices.apply_level(channel));
        }
        // The lead alone adds nothing that could clip, so it passes exactly.
        if kind != EngineKind::Thru {
            buses.limit(&mut self.limiters[kind.index()]);
        }
    }
}
