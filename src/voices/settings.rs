//! The controls of the voices.

use super::parts::{PARTS, PartTone};
use crate::midi::MidiSettings;

/// What shapes every voice, whichever engine plays it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VoiceSettings {
    pub attack_ms: f32,
    pub decay_ms: f32,
    /// The share of its peak that a held note decays to.
    pub sustain: f32,
    pub release_ms: f32,
    /// How much velocity sets the level, 0 to 1.
    pub velocity: f32,
    pub glide_ms: f32,
    pub transpose_semitones: i32,
    pub bend_range_semitones: i32,
    pub spread: f32,
    pub humanize: f32,
    /// The share of the singer's vibrato that is carried.
    pub vibrato: f32,
    /// The share of all the singer's movement around the note that is carried.
    pub expression: f32,
}

impl Default for VoiceSettings {
    fn default() -> Self {
        Self {
            attack_ms: 3.0,
            decay_ms: 500.0,
            sustain: 1.0,
            release_ms: 30.0,
            velocity: 0.5,
            glide_ms: 0.0,
            transpose_semitones: 0,
            bend_range_semitones: 2,
            spread: 0.0,
            humanize: 0.0,
            vibrato: 0.0,
            expression: 0.0,
        }
    }
}

/// All that the pool of voices goes by.
#[derive(Clone, Copy)]
pub struct PoolSettings {
    pub voices: VoiceSettings,
    pub midi: MidiSettings,
    pub tones: [PartTone; PARTS],
    /// The frequency of A4.
    pub reference_hz: f32,
    pub just_intonation: bool,
}
