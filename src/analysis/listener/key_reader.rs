//! The `myrio`'s key reader: in blocks of 93 ms, a key is down where the spectrum, read at the
//! semitones, is loud and stands above its neighbours. It takes every partial for a key.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::finder::{Finder, FinderInput};
use super::resampled_input::LISTENER_RATE;
use super::spectrum::Spectrum;
use super::{HeardFrame, HeardPitch, MOST_PITCHES, Polyphony};
use crate::music::key_to_hz;

/// As long as the device's 4,096 samples at 44.1 kHz, to 0.2 %.
pub const BLOCK_SAMPLES: usize = 1488;
pub const BLOCK_SECONDS: f32 = BLOCK_SAMPLES as f32 / LISTENER_RATE;
/// A3 to A6.
pub const READ_KEYS: Range<u8> = 57..94;
/// The amplitude of the sine that reads 500,000 in the device's unscaled 16-bit transform.
pub const THRESHOLD: f32 = 500_000.0 / (2048.0 * 32_768.0);
/// How far the sensitivity moves it either way.
const SENSITIVITY_REACH: f32 = 10.0;
/// How many times its smaller neighbour a key must be.
const CONTRAST: f32 = 1.2;

/// The last whole block's keys, which stand until the next block is full.
pub struct KeyReader {
    spectrum: Spectrum,
    block_left_seconds: f32,
    down: HeardFrame,
}

impl KeyReader {
    /// Plans the transform, which has no window.
    pub fn new() -> Self {
        Self {
            spectrum: Spectrum::new(&[1.0; BLOCK_SAMPLES], 1),
            block_left_seconds: BLOCK_SECONDS,
            down: HeardFrame::default(),
        }
    }

    fn read_keys(&mut self, scene: &FinderInput) {
        let threshold = THRESHOLD * scene.strictness(SENSITIVITY_REACH);
        self.down = HeardFrame::default();
        let most = if scene.polyphony == Polyphony::Single { 1 } else { MOST_PITCHES };
        for (_, pitch) in keys_down(&self.spectrum, scene.reference_hz, threshold).take(most) {
            self.down.add(pitch);
        }
    }
}

/// The keys that are down in a block's spectrum, lowest first.
pub fn keys_down(
    spectrum: &Spectrum,
    reference_hz: f32,
    threshold: f32,
) -> impl Iterator<Item = (u8, HeardPitch)> {
    READ_KEYS.filter_map(move |key| {
        let hz = [key - 1, key, key + 1].map(|key| key_to_hz(f32::from(key), reference_hz));
        let [below, at, above] = hz.map(|hz| spectrum.at(hz));
        let is_down = at > threshold.max(below.max(above)).max(CONTRAST * below.min(above));
        is_down.then(|| (key, HeardPitch::new(hz[1], FRAC_1_SQRT_2 * at)))
    })
}

impl Finder for KeyReader {
    fn reset(&mut self) {
        self.block_left_seconds = BLOCK_SECONDS;
        self.down = HeardFrame::default();
    }

    fn steps(&self) -> usize {
        1
    }

    fn step(&mut self, _step: usize, scene: &FinderInput) {
        self.block_left_seconds -= scene.frame_seconds;
        if self.block_left_seconds <= 0.0 {
            self.block_left_seconds += BLOCK_SECONDS;
            self.spectrum.analyse(&scene.sound);
            self.read_keys(scene);
        }
    }

    fn report(&mut self, _scene: &FinderInput, frame: &mut HeardFrame) {
        self.down.pitches().iter().for_each(|&pitch| frame.add(pitch));
    }

    fn hindsight_seconds(&self) -> f32 {
        // A block's keys are reported throughout the next block, so they are one block late.
        BLOCK_SECONDS
    }
}
