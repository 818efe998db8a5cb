//! What is in a signal: pitch, periods, voicing, several pitches, and the notes that they make.

pub mod focus;
pub mod harmonics;
pub mod key;
pub mod listener;
pub mod model;
mod noise_floor;
pub mod note_tracker;
pub mod pitch;
pub mod viterbi;
pub mod voice;
mod voiced;

pub use noise_floor::NoiseFloor;
