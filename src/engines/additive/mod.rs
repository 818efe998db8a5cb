//! The additive engine: each note is a sum of harmonics whose strengths follow the singer's.

mod audio_keys;
mod block;
mod sines;
mod smooth;

use super::{Buses, Engine, EngineInput, EngineSettings};
use crate::choice::{Choice, choice};
use crate::dsp::Switch;
use block::{BLOCK_SECONDS, Block};
use smooth::Smooth;

/// The most harmonics that a note has.
pub const MOST_HARMONICS: usize = 64;

choice! {
    /// What sets the strength of a note's harmonics.
    pub enum Follow {
        /// The voice's strength at the same frequency, which keeps the vowel.
        Formants = "formants",
        /// The voice's harmonic of the same number, which moves the vowel with the note.
        Harmonics = "harmonics",
    }
}

choice! {
    /// How the sines are made.
    pub enum AdditiveMethod {
        /// With continuous phase.
        Smooth = "smooth",
        /// The `myrio` harmonizer: ten harmonics, restarted every 93 ms.
        Block = "block",
    }
}

choice! {
    /// Where the block method takes its keys from.
    pub enum KeysFrom {
        /// The note source.
        Notes = "notes",
        /// The side-chain's audio, as on the `myrio`.
        Sidechain = "sidechain",
    }
}

/// The additive engine's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AdditiveSettings {
    pub method: AdditiveMethod,
    pub keys_from: KeysFrom,
    pub follow: Follow,
    pub harmonics: i32,
    pub formant_semitones: f32,
    /// How much of the voice's unpitched sound joins the notes, 0 to 1.
    pub consonants: f32,
}

impl Default for AdditiveSettings {
    fn default() -> Self {
        Self {
            method: AdditiveMethod::Smooth,
            keys_from: KeysFrom::Notes,
            follow: Follow::Formants,
            harmonics: 40,
            formant_semitones: 0.0,
            consonants: 1.0,
        }
    }
}

impl AdditiveSettings {
    /// Whether the side-chain takes the place of the notes.
    pub fn plays_sidechain(&self) -> bool {
        (self.method, self.keys_from) == (AdditiveMethod::Block, KeysFrom::Sidechain)
    }
}

/// The additive engine.
pub struct Additive {
    smooth: Smooth,
    block: Block,
    levels: [Switch; 2],
}

impl Additive {
    /// A silent engine, which is to answer `latency_samples` after its input.
    pub fn new(sample_rate: f32, latency_samples: usize) -> Self {
        Self {
            smooth: Smooth::new(sample_rate, latency_samples),
            block: Block::new(sample_rate),
            levels: [Switch::new(false, sample_rate); _],
        }
    }

    fn reset_method(&mut self, method: AdditiveMethod) {
        match method {
            AdditiveMethod::Smooth => self.smooth.reset(),
            AdditiveMethod::Block => self.block.reset(),
        }
    }

    /// The amplitude of each of the voice's harmonics, from the first up.
    pub fn harmonic_levels(&self) -> &[f32] {
        if self.levels[AdditiveMethod::Block.index()].is_asleep() {
            &self.smooth.sung
        } else {
            &self.block.amplitudes
        }
    }
}

impl Engine for Additive {
    fn reset(&mut self, engines: &EngineSettings) {
        let settings = &engines.additive;
        for (level, &method) in self.levels.iter_mut().zip(AdditiveMethod::ALL) {
            level.reset(method == settings.method);
        }
        self.reset_method(settings.method);
    }

    fn render(&mut self, engines: &EngineSettings, input: &EngineInput, buses: &mut Buses) {
        let settings = &engines.additive;
        if self.levels[settings.method.index()].is_asleep() {
            self.reset_method(settings.method);
        }
        for (level, &method) in self.levels.iter_mut().zip(AdditiveMethod::ALL) {
            let Some(level) = level.follow(method == settings.method, input.mono.len()) else {
                continue;
            };
            buses.add_faded(level, |buses| match method {
                AdditiveMethod::Smooth => self.smooth.render(settings, input, buses),
                AdditiveMethod::Block => self.block.render(settings.keys_from, input, buses),
            });
        }
    }

    fn tail_seconds(&self, engines: &EngineSettings) -> f32 {
        let settings = &engines.additive;
        match settings.method {
            AdditiveMethod::Smooth => super::ChordConsonants::TAIL_SECONDS,
            AdditiveMethod::Block => 2.0 * BLOCK_SECONDS,
        }
    }
}
