//! The unsteadiness of any real voice, which words bring with them and a sustained vowel must be given.

use crate::dsp::{Noise, Walk};

/// How many times a second the pitch (jitter), the level (shimmer) and the shape of the mouth turn, and
/// the furthest that each goes, in semitones, as a share and in semitones.
const TURNS_HZ: [f32; 3] = [55.0, 40.0, 2.5];
const FURTHEST: [f32; 3] = [0.07, 0.05, 0.6];
const UNEVENNESS: f32 = 0.6;

/// One note's jitter, shimmer and wandering formants.
pub struct Flutter {
    noise: Noise,
    walks: [Walk; 3],
}

impl Flutter {
    /// Each `seed` takes another way.
    pub fn new(seed: u32) -> Self {
        let mut noise = Noise::new(seed);
        Self { walks: std::array::from_fn(|_| Walk::new(&mut noise)), noise }
    }

    /// Lets `seconds` pass, and gives a `share` of each, in the order of [`FURTHEST`].
    pub fn advance(&mut self, seconds: f32, share: f32) -> [f32; 3] {
        if share == 0.0 {
            return [0.0; _];
        }
        std::array::from_fn(|index| {
            self.walks[index].advance(seconds * TURNS_HZ[index], UNEVENNESS, &mut self.noise);
            share * FURTHEST[index] * self.walks[index].value()
        })
    }
}
