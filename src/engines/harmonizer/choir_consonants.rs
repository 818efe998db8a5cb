//! The choir's consonants: each singer's comes at that singer's own time, from that singer's seat.

use super::choir::{Choir, MOST_SINGERS};
use super::chorister::{CHOIR, MOST_CHOIR_LATENESS_SECONDS};
use crate::dsp::simd::add_scaled;
use crate::dsp::{History, Ramp, TICK};

/// One singer's reading of the consonants during a tick.
#[derive(Clone, Copy, Default)]
struct Tap {
    delay_samples: usize,
    /// Left and right.
    gains: [Ramp; 2],
}

/// Spreads the unpitched sound in time and across the stage.
pub struct ChoirConsonants {
    sample_rate: f32,
    history: History,
    /// Each singer's tap, and the one that it takes over from when its delay changes.
    taps: [[Tap; 2]; MOST_SINGERS],
    is_awake: bool,
    /// How long the history has been silent, as it is through a textured vowel.
    silent_samples: usize,
    output: [[f32; TICK]; 2],
}

impl ChoirConsonants {
    pub fn new(sample_rate: f32) -> Self {
        let history = History::new((MOST_CHOIR_LATENESS_SECONDS * sample_rate) as usize + TICK);
        Self {
            sample_rate,
            history,
            taps: Default::default(),
            is_awake: false,
            silent_samples: 0,
            output: [[0.0; _]; _],
        }
    }

    pub fn reset(&mut self) {
        self.is_awake = false;
    }

    /// Starts a tick.
    pub fn tick(&mut self, choir: &Choir) {
        let was_awake = std::mem::replace(&mut self.is_awake, choir.character() > 0.0);
        if !self.is_awake {
            return;
        } else if !was_awake {
            self.history.reset();
            self.taps = Default::default();
            self.taps[0][0].gains = [Ramp::steady(1.0); 2];
        }
        let power: f32 = (0..MOST_SINGERS).map(|singer| choir.presence(singer).powi(2)).sum();
        for (singer, [tap, old]) in self.taps.iter_mut().enumerate() {
            let seconds = choir.scatter() * CHOIR[singer].usual_lateness_seconds();
            let delay_samples = (seconds * self.sample_rate) as usize;
            *old = Tap::default();
            if delay_samples != tap.delay_samples {
                *old = std::mem::replace(tap, Tap { delay_samples, ..Tap::default() });
                old.gains.iter_mut().for_each(|gain| gain.head_for(0.0, TICK));
            }
            for (gain, pan) in tap.gains.iter_mut().zip(choir.pan(singer)) {
                gain.head_for(pan * choir.presence(singer) / power.sqrt(), TICK);
            }
        }
    }

    /// Takes `len` samples of one singer's unpitched sound, and gives the left and the right channel of
    /// the choir's. Either may be silent.
    pub fn spread<'a>(
        &'a mut self,
        unpitched: Option<&'a [f32]>,
        len: usize,
    ) -> Option<[&'a [f32]; 2]> {
        if !self.is_awake {
            return unpitched.map(|unpitched| [unpitched; 2]);
        }
        self.history.push(unpitched.unwrap_or(&[0.0; TICK][..len]));
        self.silent_samples =
            if unpitched.is_some() { 0 } else { self.silent_samples.saturating_add(len) };
        let mut sounds = false;
        self.output = [[0.0; _]; _];
        for tap in self.taps.as_flattened_mut() {
            for (gain, output) in tap.gains.iter_mut().zip(&mut self.output) {
                if !gain.rests_at(0.0) && self.silent_samples < tap.delay_samples + len {
                    add_scaled(self.history.ending(tap.delay_samples, len), *gain, output);
                    sounds = true;
                }
                gain.advance(len);
            }
        }
        sounds.then(|| self.output.each_ref().map(|channel| &channel[..len]))
    }
}
