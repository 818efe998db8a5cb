//! The parts: the backing singers, each of whom has a line and a strip of the mixer.

use crate::choice::choice;

/// The number of parts. In the code they are counted from zero.
pub const PARTS: usize = 4;

choice! {
    /// What gives a played or recorded note its part.
    pub enum PartsFrom {
        /// Its place in the chord, from the top down.
        Pitch = "pitch",
        /// Its MIDI channel. Those past the fourth share the last part.
        Channel = "channel",
    }
}

/// What a part does to its voices before an engine sings them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PartTone {
    pub formant_semitones: f32,
    pub detune_cents: f32,
}

/// The controls of the parts that act on notes. The rest are the mixer's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PartSettings {
    pub from: PartsFrom,
    pub tones: [PartTone; PARTS],
}
