//! What the voices take of the lead's movement around its note.

/// A part that has just taken a new key arrives with the lead for the first of these, and is on its own
/// by the second. Only the time in which the lead has a pitch counts, since keys go down before a syllable.
const ARRIVAL_SECONDS: (f32, f32) = (0.12, 0.24);

/// In semitones, with the controls reckoned in.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Movement {
    /// What every voice takes.
    pub shared: f32,
    /// What a voice takes as well while it arrives on its key.
    pub scoop: f32,
    /// The depth of the vibrato that is shared.
    pub vibrato_depth: f32,
    pub has_pitch: bool,
}

/// How far a part has got in arriving on its key.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    seconds: f32,
}

impl Arrival {
    /// Lets `seconds` of the lead's singing pass.
    pub fn advance(&mut self, seconds: f32) {
        self.seconds = (self.seconds + seconds).min(ARRIVAL_SECONDS.1);
    }

    /// The share of the lead's scoop that the part takes.
    pub fn share(self) -> f32 {
        ((ARRIVAL_SECONDS.1 - self.seconds) / (ARRIVAL_SECONDS.1 - ARRIVAL_SECONDS.0)).min(1.0)
    }
}
