//! What keys are called.

use std::fmt;

use crate::choice::{Choice, choice};

choice! {
    /// A key's place within its octave.
    pub enum PitchClass {
        C = "C",
        CSharp = "C#",
        D = "D",
        DSharp = "D#",
        E = "E",
        F = "F",
        FSharp = "F#",
        G = "G",
        GSharp = "G#",
        A = "A",
        ASharp = "A#",
        B = "B",
    }
}

impl PitchClass {
    /// The class of a MIDI key.
    pub fn of(key: u8) -> Self {
        Self::ALL[usize::from(key % 12)]
    }

    /// The note that `text` begins with, such as `F#` or `bb`, and the rest of it.
    pub fn read_from(text: &str) -> Option<(Self, &str)> {
        let mut letters = text.chars();
        let natural = "C.D.EF.G.A.B"
            .find(letters.next().filter(char::is_ascii_alphabetic)?.to_ascii_uppercase())?;
        let rest = letters.as_str();
        let (semitones, rest) = (rest.strip_prefix(['#', '♯']).map(|rest| (1, rest)))
            .or(rest.strip_prefix(['b', '♭']).map(|rest| (11, rest)))
            .unwrap_or((0, rest));
        Some((Self::of(natural as u8 + semitones), rest))
    }
}

/// Shows a MIDI key in scientific pitch notation: 60 is `C4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyName(pub u8);

impl fmt::Display for KeyName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let octave = i32::from(self.0 / 12) - 1;
        formatter.pad(&format!("{}{octave}", PitchClass::of(self.0).name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn middle_c_is_c4() {
        let names = [0, 60, 70, 127].map(|key| KeyName(key).to_string());
        assert_eq!(names, ["C-1", "C4", "A#4", "G9"]);
    }
}
