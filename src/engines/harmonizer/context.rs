//! What all the singers of an ensemble sing from.

use super::choir::{Choir, ChoirSettings};
use super::crossover::Crossover;
use super::excitation::Excitation;
use super::vowels::Vowels;
use super::words::Words;
use crate::analysis::model::Grid;
use crate::analysis::voice::VoiceAnalysis;

/// The controls of an ensemble.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EnsembleSettings {
    pub formant_semitones: f32,
    /// The level of consonants and breath; one is the lead's own.
    pub consonants: f32,
    /// How much of the lead's breath and grain the singers keep. At zero they are pure tone.
    pub texture: f32,
    pub freeze: bool,
    /// How far each part moves as a singer of its own, and not as the lead does.
    pub independence: f32,
    pub choir: ChoirSettings,
}

impl Default for EnsembleSettings {
    fn default() -> Self {
        Self {
            formant_semitones: 0.0,
            consonants: 1.0,
            texture: 0.0,
            freeze: false,
            independence: 0.0,
            choir: ChoirSettings::default(),
        }
    }
}

/// What every section sings from.
pub struct Shared {
    pub grid: Grid,
    /// The controls, on their way to their settings.
    pub controls: EnsembleSettings,
    pub choir: Choir,
    pub words: Words,
    pub vowels: Box<Vowels>,
    pub crossover: Crossover,
    pub excitation: Excitation,
    /// The share of the treble's power that is sung once for all, as breath, and so left out of the tone.
    pub air: f32,
}

/// What all singers have in common during a hop.
pub struct HopContext<'a> {
    pub shared: &'a Shared,
    pub analysis: &'a VoiceAnalysis,
}
