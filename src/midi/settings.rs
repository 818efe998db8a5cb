//! The controls of what MIDI does beside playing notes.

use crate::choice::choice;

choice! {
    /// The MPE zones that there are until a controller sets up its own.
    pub enum Mpe {
        Off = "off",
        /// Channel 1 leads the other fifteen.
        Lower = "lower",
        /// Channel 16 leads the other fifteen.
        Upper = "upper",
        /// Channel 1 leads 2 to 8, and channel 16 leads 9 to 15.
        Both = "both",
    }
}

/// What a controller adds at the top of its travel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Amounts {
    pub vibrato_cents: f32,
    pub level_db: f32,
    pub formant_semitones: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MidiSettings {
    pub mpe: Mpe,
    pub mod_wheel: Amounts,
    pub pressure: Amounts,
    pub brightness: Amounts,
    /// The rate of the vibrato that those three add.
    pub vibrato_hz: f32,
}

impl Default for MidiSettings {
    fn default() -> Self {
        let none = Amounts::default();
        Self { mpe: Mpe::Off, mod_wheel: none, pressure: none, brightness: none, vibrato_hz: 5.5 }
    }
}
