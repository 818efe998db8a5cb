//! What the processor sounds like, through its public API.

mod choir;
#[path = "../common/mod.rs"]
mod common;
mod devices;
mod effects;
mod engines;
mod expression;
mod fourier;
mod guide;
mod harmonizer;
mod independence;
mod input_stage;
mod lead;
mod lead_and_harmony;
mod listener;
mod midi;
mod octave;
mod parts;
mod processor;
mod reverb;
mod sources;
mod stage;
mod texture;
mod voice_types;
mod vowels;
