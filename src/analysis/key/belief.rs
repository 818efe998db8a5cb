//! The probability of every key, with every tuning of the singer.

use std::array;

use super::FoundKey;
use crate::music::{PitchClass, Scale, Tonality};

/// The modes that are told apart, each with its share of all songs.
pub const MODES: [(Scale, f32); 3] =
    [(Scale::Major, 0.55), (Scale::Minor, 0.37), (Scale::HarmonicMinor, 0.08)];
pub const KEYS: usize = 12 * MODES.len();
/// How far a singer's notes may lie from the reference as a whole, each with its share of all singers.
pub const OFFSETS: [(f32, f32); 5] =
    [(-0.4, 0.02), (-0.2, 0.16), (0.0, 0.66), (0.2, 0.14), (0.4, 0.02)];

/// The chance of a modulation in a second of music. More follows sooner, and is misled by accidentals.
const MODULATION_RATE: f32 = 0.002;
/// The same for a change in the singer's offset.
const DRIFT_RATE: f32 = 0.02;

/// One of the keys that can be found.
#[derive(Clone, Copy, PartialEq)]
pub struct Key {
    /// The pitch class of the major key with its signature.
    signature: usize,
    /// Its place in [`MODES`].
    pub mode: usize,
}

impl Key {
    /// In the order of the rows of a [`Belief`] and of evidence.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..KEYS).map(Self::at)
    }

    pub fn at(row: usize) -> Self {
        Self { signature: row % 12, mode: row / 12 }
    }

    pub fn row(self) -> usize {
        12 * self.mode + self.signature
    }

    pub fn tonic(self) -> usize {
        if self.mode == 0 { self.signature } else { (self.signature + 9) % 12 }
    }

    pub fn tonality(self) -> Tonality {
        Tonality::new(PitchClass::of(self.tonic() as u8), MODES[self.mode].0)
    }

    pub fn has_signature_of(self, other: Self) -> bool {
        self.signature == other.signature
    }

    /// The keys with its signature, itself among them.
    pub fn relatives(self) -> impl Iterator<Item = Self> {
        (0..MODES.len()).map(move |mode| Self { mode, ..self })
    }

    fn prior(self) -> f32 {
        MODES[self.mode].1 / 12.0
    }
}

/// A row for each key and a column for each offset. It sums to one.
pub struct Belief([[f32; OFFSETS.len()]; KEYS]);

impl Belief {
    /// Before anything is heard.
    pub fn new() -> Self {
        Self(array::from_fn(|row| OFFSETS.map(|(_, share)| share * Key::at(row).prior())))
    }

    /// Allows for what may have changed in `seconds` of music.
    pub fn let_pass(&mut self, seconds: f32) {
        let by_offset: [f32; OFFSETS.len()] =
            array::from_fn(|column| self.0.iter().map(|row| row[column]).sum());
        for (key, row) in Key::all().zip(&mut self.0) {
            let of_key: f32 = row.iter().sum();
            for ((cell, (_, share)), of_offset) in row.iter_mut().zip(OFFSETS).zip(by_offset) {
                let drifted = DRIFT_RATE * (of_key * share - *cell);
                let modulated = MODULATION_RATE * (of_offset * key.prior() - *cell);
                *cell += seconds * (drifted + modulated);
            }
        }
    }

    /// Bayes's rule.
    pub fn weigh(&mut self, log_likelihoods: &[[f32; OFFSETS.len()]; KEYS]) {
        let logs = log_likelihoods.as_flattened();
        let (cells, most) =
            (self.0.as_flattened_mut(), logs.iter().copied().fold(f32::MIN, f32::max));
        cells.iter_mut().zip(logs).for_each(|(cell, log)| *cell *= (log - most).exp());
        let total: f32 = cells.iter().sum();
        cells.iter_mut().for_each(|cell| *cell /= total);
    }

    pub fn of(&self, key: Key) -> f32 {
        self.0[key.row()].iter().sum()
    }

    pub fn of_signature(&self, key: Key) -> f32 {
        key.relatives().map(|key| self.of(key)).sum()
    }

    /// The likeliest mode of the likeliest signature.
    pub fn likeliest(&self) -> Key {
        let majors = Key::all().take(12);
        let best = majors.max_by(|&a, &b| self.of_signature(a).total_cmp(&self.of_signature(b)));
        self.likeliest_mode(best.unwrap_or(Key::at(0)))
    }

    /// The likeliest key with the signature of this one.
    pub fn likeliest_mode(&self, key: Key) -> Key {
        key.relatives().max_by(|&a, &b| self.of(a).total_cmp(&self.of(b))).unwrap_or(key)
    }

    pub fn describe(&self, key: Key) -> FoundKey {
        FoundKey { tonality: key.tonality(), confidence: self.of_signature(key).min(1.0) }
    }
}
