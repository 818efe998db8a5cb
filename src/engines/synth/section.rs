//! Strings and choir, as source and filter: several sawtooth players to a note, each with a vibrato
//! and an unsteadiness of its own, heard through resonances that stay put whatever the note.

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex;

use super::tables::Shape;
use crate::dsp::{Biquad, Coefficients, Noise, fast};

/// Players that a section has beyond the unison count: with fewer, one hears beats and no crowd.
pub const EXTRA_PLAYERS: usize = 3;
/// The range of rates of a player's vibrato, slow drift and quick jitter.
const WOBBLE_HZ: [(f32, f32); 3] = [(4.8, 6.4), (0.3, 1.1), (9.0, 15.0)];
/// The most that a note is raised to make up for lying outside the resonances.
const MOST_MAKE_UP: f32 = 8.0;
/// Harmonics beyond these add little to a note's loudness.
const LOUD_HARMONICS: usize = 24;
const RESONANCES: usize = 6;

/// What tells one kind of section from another.
pub struct Section {
    /// The depth of the vibrato, the drift and the jitter.
    wobble_cents: [f32; 3],
    /// Parallel band-pass filters: centre in Hz, Q and gain. Neighbours have opposite signs, which
    /// leaves a valley between them where there would be a notch.
    resonances: [(f32, f32, f32); RESONANCES],
    /// The corner of the low-pass filter after them.
    top_hz: f32,
}

/// A cello's depth, a violin's air and wood resonances, its nasal dip, and the hill of its bridge.
pub const STRINGS: Section = Section {
    wobble_cents: [11.0, 4.0, 1.5],
    resonances: [
        (110.0, 0.7, 0.7),
        (280.0, 3.5, -1.0),
        (480.0, 3.5, 1.4),
        (950.0, 3.0, -1.1),
        (2_400.0, 2.5, 1.9),
        (3_900.0, 5.0, -0.6),
    ],
    top_hz: 8_000.0,
};

/// The chest, and the five formants of an "ah" between a man's and a woman's.
pub const CHOIR: Section = Section {
    wobble_cents: [20.0, 7.0, 5.0],
    resonances: [
        (220.0, 0.7, 0.8),
        (680.0, 4.5, -3.2),
        (1_080.0, 7.0, 2.8),
        (2_750.0, 14.0, -1.3),
        (3_350.0, 14.0, 1.0),
        (4_400.0, 12.0, -0.4),
    ],
    top_hz: 4_500.0,
};

impl Section {
    /// The gain that makes a note as loud through the resonances as it was before them.
    pub fn make_up(&self, hz: f32) -> f32 {
        let power: f32 = (1..=LOUD_HARMONICS)
            .map(|number| {
                0.5 * Shape::Saw.harmonic(number).powi(2) * self.power_gain(number as f32 * hz)
            })
            .sum();
        power.sqrt().recip().min(MOST_MAKE_UP)
    }

    /// The power response of the filters' analogue prototypes.
    fn power_gain(&self, hz: f32) -> f32 {
        let parallel: Complex<f32> = self
            .resonances
            .iter()
            .map(|&(centre, q, gain)| gain / Complex::new(1.0, q * (hz / centre - centre / hz)))
            .sum();
        parallel.norm_sqr() / (1.0 + (hz / self.top_hz).powi(4))
    }
}

/// How one player strays from the note.
#[derive(Clone, Copy, Default)]
pub struct Wobble {
    /// In cycles.
    phases: [f32; 3],
    rates_hz: [f32; 3],
}

impl Wobble {
    /// A player unlike the last.
    pub fn new(noise: &mut Noise) -> Self {
        let mut share = || 0.5 + 0.5 * noise.sample();
        Self {
            phases: std::array::from_fn(|_| share()),
            rates_hz: WOBBLE_HZ.map(|(slowest, fastest)| slowest + share() * (fastest - slowest)),
        }
    }

    /// Moves on by `seconds`, and says how far the player then is from the note.
    pub fn next_cents(&mut self, section: &Section, seconds: f32) -> f32 {
        let mut cents = 0.0;
        for ((phase, hz), depth) in
            self.phases.iter_mut().zip(self.rates_hz).zip(section.wobble_cents)
        {
            *phase = (*phase + hz * seconds).fract();
            cents += depth * fast::sin_turns(*phase);
        }
        cents
    }
}

/// A section's resonances, for one channel. All of its notes pass through together.
#[derive(Clone, Copy)]
pub struct Body {
    resonances: [(Biquad, f32); RESONANCES],
    top: Biquad,
    tail_samples: usize,
    /// Samples until it has rung out and may sleep.
    ringing_samples: usize,
}

impl Body {
    /// How long the narrowest resonance takes to fall by 100 dB.
    pub const TAIL_SECONDS: f32 = 0.05;

    /// A body at rest.
    pub fn new(section: &Section, sample_rate: f32) -> Self {
        Self {
            resonances: section.resonances.map(|(hz, q, gain)| {
                (Biquad::new(Coefficients::band_pass(hz, q, sample_rate)), gain)
            }),
            top: Biquad::new(Coefficients::low_pass(section.top_hz, FRAC_1_SQRT_2, sample_rate)),
            tail_samples: (Self::TAIL_SECONDS * sample_rate) as usize,
            ringing_samples: 0,
        }
    }

    /// Whether it has yet to ring out.
    pub fn is_ringing(&self) -> bool {
        self.ringing_samples > 0
    }

    /// Filters one chunk.
    pub fn process(&mut self, signal: &mut [f32]) {
        for sample in signal {
            self.ringing_samples = if *sample == 0.0 {
                self.ringing_samples.saturating_sub(1)
            } else {
                self.tail_samples
            };
            if self.ringing_samples == 0 {
                continue;
            }
            let sum = self
                .resonances
                .iter_mut()
                .map(|(filter, gain)| *gain * filter.process(*sample))
                .sum();
            *sample = self.top.process(sum);
        }
    }

    /// Ends a tail that has decayed to nothing. Call it once a tick.
    pub fn flush(&mut self) {
        self.resonances.iter_mut().for_each(|(filter, _)| filter.flush());
        self.top.flush();
    }
}
