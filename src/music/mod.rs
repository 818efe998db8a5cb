//! Keys, frequencies, scales, tunings, chords and their names.

mod chord;
mod chord_scale;
mod just;
mod key_set;
mod names;
pub mod part_writing;
mod scale;
mod spelling;
mod tuning;
mod voice_type;

pub use chord::Chord;
pub use chord_scale::{ChordScale, fits_a_triad};
pub use just::JustChord;
pub use key_set::KeySet;
pub use names::{KeyName, PitchClass};
pub use scale::{CustomScale, Interval, Scale, Tonality};
pub use tuning::{Tuning, TuningTable};
pub use voice_type::{VOICE_TYPES, VoiceType, Vowel};

/// The frequency of a MIDI key, whole or not, when A4 is `reference_hz`.
pub fn key_to_hz(key: f32, reference_hz: f32) -> f32 {
    reference_hz * ((key - 69.0) / 12.0).exp2()
}

/// The MIDI key, with its fraction, of a frequency when A4 is `reference_hz`.
pub fn hz_to_key(hz: f32, reference_hz: f32) -> f32 {
    69.0 + 12.0 * (hz / reference_hz).log2()
}
