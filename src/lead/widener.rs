//! Gives the shifted lead, which is one mono voice, the place and the width of the take.
//!
//! As in parametric stereo, the take's side is split into what follows its middle, which is panning,
//! and what does not, which is width. A delayed copy of the new voice stands in for the second, less
//! what it shares with that voice, which would pan each note by its pitch.

use crate::dsp::{Delay, SILENCE, one_pole_step};

/// The time constant of the take's powers: longer than a syllable's beats, shorter than a move on stage.
const AVERAGE_SECONDS: f32 = 0.15;
/// Long enough to be unlike the voice, and too short for an echo.
const DELAY_SECONDS: f32 = 0.011;
/// The side is at most this much stronger than the middle, which may all but cancel.
const MOST_GAIN: f32 = 2.0;
/// A copy that is more alike than this has too little of its own to be brought up to level.
const MOST_SHARED: f32 = 0.9;

pub struct Widener {
    step: f32,
    /// The mean of the middle squared, of the middle times the side, and of the side squared. Then
    /// that of the new voice squared, and of that voice times its copy.
    powers: [f32; 5],
    delay: Delay,
}

impl Widener {
    pub fn new(sample_rate: f32) -> Self {
        let delay = Delay::new((DELAY_SECONDS * sample_rate) as usize);
        Self { step: one_pole_step(AVERAGE_SECONDS, sample_rate), powers: [0.0; _], delay }
    }

    pub fn reset(&mut self) {
        self.powers = [0.0; _];
        self.delay.reset();
    }

    /// How long its side may trail the voice.
    pub fn tail_seconds(&self) -> f32 {
        if self.powers[2] > 0.0 { DELAY_SECONDS } else { 0.0 }
    }

    /// Writes a side for a chunk of the `voice`, which takes the place of this middle and side.
    pub fn process(&mut self, [middle, side]: [&[f32]; 2], voice: &[f32], output: &mut [f32]) {
        let delayed = self.delay.exchange(voice);
        for (n, output) in output.iter_mut().enumerate() {
            let products = [
                middle[n] * middle[n],
                middle[n] * side[n],
                side[n] * side[n],
                voice[n] * voice[n],
                voice[n] * delayed[n],
            ];
            for (power, product) in self.powers.iter_mut().zip(products) {
                *power += self.step * (product - *power);
                *power = if power.abs() < SILENCE * SILENCE { 0.0 } else { *power };
            }
            let [_, pan, spread, ..] = self.powers.map(|power| power / self.powers[0].max(SILENCE));
            let pan = pan.clamp(-MOST_GAIN, MOST_GAIN);
            let width = (spread.min(MOST_GAIN * MOST_GAIN) - pan * pan).max(0.0).sqrt();
            let shared =
                (self.powers[4] / self.powers[3].max(SILENCE)).clamp(-MOST_SHARED, MOST_SHARED);
            let unlike = (delayed[n] - shared * voice[n]) / (1.0 - shared * shared).sqrt();
            *output = pan * voice[n] + width * unlike;
        }
    }
}
