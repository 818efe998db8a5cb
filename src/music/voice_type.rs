//! The voices of a choir, which of them would sing a note, and what they sing.

use super::KeySet;
use crate::choice::choice;

choice! {
    /// Who sings.
    pub enum VoiceType {
        /// The lead.
        Own = "own",
        /// Whoever would sing the note.
        Auto = "auto",
        Soprano = "soprano",
        Alto = "alto",
        Tenor = "tenor",
        Bass = "bass",
    }
}

choice! {
    /// What a part sings.
    pub enum Vowel {
        /// What the lead does.
        Words = "words",
        Ooh = "ooh",
        Aah = "aah",
        Mmm = "mmm",
    }
}

/// From the lowest up.
pub const VOICE_TYPES: [VoiceType; 4] =
    [VoiceType::Bass, VoiceType::Tenor, VoiceType::Alto, VoiceType::Soprano];
/// The lowest and the highest key that each is given in a choir: E2 to E4, C3 to A4, F3 to E5 and C4 to A5.
const RANGES: [[u8; 2]; 4] = [[40, 64], [48, 69], [53, 76], [60, 81]];
/// The keys midway between the middles of their ranges in a choir.
const BOUNDARY_KEYS: [f32; 3] = [53.5, 60.5, 67.5];
/// A singer who has a line keeps it this many semitones beyond those.
const OVERLAP_SEMITONES: f32 = 2.0;

impl VoiceType {
    /// Its place in [`VOICE_TYPES`].
    pub fn height(self) -> Option<usize> {
        VOICE_TYPES.iter().position(|&other| other == self)
    }

    /// The keys that it can be given. The lead's own voice goes wherever it is sent.
    pub fn range(self) -> KeySet {
        let [lowest, highest] = match self.height() {
            Some(height) => RANGES[height],
            None if self == Self::Auto => [RANGES[0][0], RANGES[3][1]],
            None => [0, 127],
        };
        (lowest..=highest).collect()
    }

    /// Who would sing `key`, if this one has sung the line so far.
    pub fn for_key(self, key: f32) -> Self {
        let height_at = |key: f32| BOUNDARY_KEYS.iter().filter(|&&boundary| key > boundary).count();
        let within = height_at(key - OVERLAP_SEMITONES)..=height_at(key + OVERLAP_SEMITONES);
        VOICE_TYPES
            [self.height().filter(|height| within.contains(height)).unwrap_or(height_at(key))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_singer_keeps_a_line_a_little_way_into_the_next_range() {
        assert_eq!(
            [60.0, 61.0].map(|key| VoiceType::Auto.for_key(key)),
            [VoiceType::Tenor, VoiceType::Alto]
        );
        assert_eq!(
            [62.0, 63.0].map(|key| VoiceType::Tenor.for_key(key)),
            [VoiceType::Tenor, VoiceType::Alto]
        );
    }
}
