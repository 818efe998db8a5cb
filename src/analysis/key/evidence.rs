//! How likely a sung note, or a stretch of accompaniment, is in each key.

use std::array;
use std::f32::consts::TAU;
use std::ops::AddAssign;

use super::SungNote;
use super::belief::{KEYS, Key, MODES, OFFSETS};
use crate::dsp::flush;

/// For each mode, how often each semitone above the tonic is heard.
type Profiles = [[f32; 12]; MODES.len()];

/// Melodies: within the scale, midway between Temperley's counts in the Essen folk songs and the times
/// that notes last in his and de Clercq's corpus of rock songs, which dwell more on the tonic. The minor
/// profile is given twice, with the weight of its upper notes on the flat seventh and on the leading note.
const MELODY: Profiles = [
    [0.218, 0.001, 0.146, 0.003, 0.190, 0.090, 0.005, 0.191, 0.001, 0.097, 0.004, 0.041],
    [0.270, 0.005, 0.116, 0.179, 0.002, 0.111, 0.002, 0.170, 0.024, 0.006, 0.090, 0.010],
    [0.270, 0.005, 0.116, 0.179, 0.002, 0.111, 0.002, 0.170, 0.024, 0.006, 0.010, 0.090],
];
/// Harmony: Temperley's counts in the Kostka-Payne corpus, whose minor is harmonic. The natural minor has
/// the major's weight of the leading note on its flat seventh.
const HARMONY: Profiles = [
    [0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400],
    [0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.400, 0.133],
    [0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330],
];

/// In those of melodies, every note of the scale has more than this. The power evens their shares out.
const RAREST_IN_SCALE: f32 = 0.02;
const EVENNESS: f32 = 0.3;

/// The standard deviation of a sung note from its aim.
const ERROR_SEMITONES: f32 = 0.24;
/// The density, for each semitone, of pitches that aim at no note: slides, speech and mistakes.
const STRAY_DENSITY: f32 = 0.01;
/// A sung note counts in full once it has lasted this long.
const FULL_NOTE_SECONDS: f32 = 0.2;
/// Notes repeat, so each tells less than an independent draw would. These keep the confidence honest.
const SUNG_WEIGHT: f32 = 0.7;
const PLAYED_WEIGHT: f32 = 0.5;

/// A sung note counts for this many times as much if it has not been heard within about this long.
const NEW_NOTE_WEIGHT: f32 = 1.6;
const REPEAT_SECONDS: f32 = 3.0;

/// How often each pitch class has lately been sung. A signature shows in which notes a melody has, far more than
/// in how long it dwells on one.
#[derive(Default)]
pub struct Repeats([f32; 12]);

impl Repeats {
    /// Takes the next note, and says how much it counts for.
    pub fn weigh(&mut self, note: SungNote) -> f32 {
        let class = note.pitch.round() as usize % 12;
        let weight = NEW_NOTE_WEIGHT / (1.0 + self.0[class]);
        self.0 = self.0.map(|count| flush(count * (-note.seconds / REPEAT_SECONDS).exp()));
        self.0[class] += (note.seconds / FULL_NOTE_SECONDS).min(1.0);
        weight
    }
}

/// The logarithm of a likelihood, for each key and each offset of the singer. Evidence adds up.
pub struct Evidence([[f32; OFFSETS.len()]; KEYS]);

impl Evidence {
    pub const NONE: Self = Self([[0.0; _]; _]);

    pub fn of_sung(note: SungNote) -> Self {
        Self::of_sung_among(note, &MELODY)
    }

    /// The same for a signature alone. That shows in which notes a whole melody has, and hardly in how
    /// common each is, so the scale's shares are evened out.
    pub fn of_sung_signature(note: SungNote) -> Self {
        let evened = |share: f32| {
            if share > RAREST_IN_SCALE { (7.0 * share).powf(EVENNESS) / 7.0 } else { share }
        };
        Self::of_sung_among(note, &MELODY.map(|shares| shares.map(evened)))
    }

    fn of_sung_among(note: SungNote, profiles: &Profiles) -> Self {
        let weight = SUNG_WEIGHT * (note.seconds / FULL_NOTE_SECONDS).min(1.0);
        let densities: [[f32; 12]; OFFSETS.len()] = OFFSETS.map(|(offset, _)| {
            array::from_fn(|class| error_density(note.pitch - offset - class as f32))
        });
        Self(array::from_fn(|row| {
            let shares = shares_in(Key::at(row), profiles);
            densities.map(|densities| {
                let aimed: f32 = shares.iter().zip(densities).map(|(a, b)| a * b).sum();
                weight * (aimed + STRAY_DENSITY).ln()
            })
        }))
    }

    /// Takes how much each pitch class counts, from 0 to 1. Instruments are in tune.
    pub fn of_played(weights: [f32; 12]) -> Self {
        Self(array::from_fn(|row| {
            let notes = shares_in(Key::at(row), &HARMONY).into_iter().zip(weights);
            let sounding = notes.filter(|&(_, weight)| weight > 0.0);
            [PLAYED_WEIGHT * sounding.map(|(share, weight)| weight * share.ln()).sum::<f32>(); _]
        }))
    }

    /// The same, counting for so many times as much.
    pub fn times(&self, weight: f32) -> Self {
        Self(self.0.map(|row| row.map(|cell| weight * cell)))
    }

    pub(super) fn log_likelihoods(&self) -> &[[f32; OFFSETS.len()]; KEYS] {
        &self.0
    }
}

impl AddAssign for Evidence {
    fn add_assign(&mut self, other: Self) {
        let cells = self.0.as_flattened_mut().iter_mut();
        cells.zip(other.0.as_flattened()).for_each(|(cell, other)| *cell += other);
    }
}

/// The share of each pitch class among the notes of a key.
fn shares_in(key: Key, profiles: &Profiles) -> [f32; 12] {
    let mut shares = profiles[key.mode];
    shares.rotate_right(key.tonic());
    let total: f32 = shares.iter().sum();
    shares.map(|share| share / total)
}

/// A normal distribution of the error in semitones, in any octave.
fn error_density(semitones: f32) -> f32 {
    let error = (semitones + 6.0).rem_euclid(12.0) - 6.0;
    let deviations = error / ERROR_SEMITONES;
    // The far tails would be subnormal numbers, which are slow.
    let bell = if deviations.abs() < 6.0 { (-0.5 * deviations * deviations).exp() } else { 0.0 };
    bell / (TAU.sqrt() * ERROR_SEMITONES)
}
