//! Lays chords out where a group's singers would sing them: a voice type does not move the notes.

use crate::song::Chord;

/// The ways in which three singers can share three notes.
const SHARINGS: [[usize; 3]; 6] =
    [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
/// A bass takes the octave from E2 up to this key.
const HIGHEST_BASS: u8 = 51;

#[derive(Clone, Copy)]
pub struct Ensemble {
    /// Each part's voice type, from the top down. A fourth sings the chords' bass.
    pub voices: &'static [&'static str],
    /// The key that each of the upper three keeps near.
    homes: [u8; 3],
}

impl Ensemble {
    pub const WOMEN: Self = Self { voices: &["soprano", "alto", "alto"], homes: [72, 66, 61] };
    pub const MEN: Self = Self { voices: &["tenor", "tenor", "bass", "bass"], homes: [62, 58, 54] };
    pub const MIXED: Self =
        Self { voices: &["soprano", "alto", "tenor", "bass"], homes: [73, 64, 57] };

    /// Each chord must be a bass under three notes of different names, or else a rest.
    pub fn voice(self, chords: &[Chord]) -> Vec<Chord> {
        let voiced = |keys: &[u8]| match *keys {
            [bass, low, middle, high] => self.lay_out(bass, [low, middle, high]),
            _ => Vec::new(),
        };
        chords.iter().map(|(beat, keys)| (*beat, voiced(keys))).collect()
    }

    fn lay_out(self, bass: u8, upper: [u8; 3]) -> Vec<u8> {
        let shared = SHARINGS.map(|sharing| {
            [0, 1, 2].map(|singer| at_or_below(self.homes[singer] + 6, upper[sharing[singer]]))
        });
        let straying = |keys: &[u8; 3]| -> u8 {
            std::iter::zip(keys, self.homes).map(|(key, home)| key.abs_diff(home).pow(2)).sum()
        };
        let mut keys = Vec::from(shared.into_iter().min_by_key(straying).unwrap_or(upper));
        keys.sort_unstable();
        if self.voices.len() > keys.len() {
            keys.insert(0, at_or_below(HIGHEST_BASS.min(keys[0] - 1), bass));
        }
        keys
    }
}

/// The `key` in the octave that ends at `top`.
fn at_or_below(top: u8, key: u8) -> u8 {
    top - (top - key % 12) % 12
}
