//! A small convolutional network, with the same weights for every key.
//!
//! Each layer is a convolution along the keyboard whose taps lie at musical intervals: a key's own
//! partials first (harmonic stacking), then the keys that could explain those partials away. One
//! layer is a gated running average, which gathers evidence for as long as a note lasts.

use std::ops::Range;

use super::features::{FEATURES, ROWS};
use crate::dsp::matrix::{COLUMNS, add_product};
use crate::dsp::{fast, flush, weights};

/// Keys that are judged: E1 to B6.
pub const KEYS: usize = 68;
/// The output column with the log-odds that a key sounds.
pub const SOUNDING: usize = 0;
/// The output column with the log-odds that it has just been struck.
pub const STRUCK: usize = 1;
/// Weights are stored as multiples of this.
const WEIGHT_STEP: f32 = 1.0 / 2048.0;

/// Semitones to a key's first partials, to those of the keys below it, and to some gaps between.
const PARTIALS: &[isize] =
    &[-24, -19, -12, -7, -5, 0, 4, 7, 12, 16, 19, 22, 24, 28, 31, 34, 36, 38, 40, 42, 43, 46, 48];
/// Semitones to the keys that share partials with a key, or blur into it.
const RIVALS: &[isize] =
    &[-36, -31, -28, -24, -19, -12, -7, -5, -4, -3, -2, -1, 1, 2, 5, 7, 12, 19];
/// The closest of those.
const CLOSE_RIVALS: &[isize] = &[-24, -19, -12, -7, -1, 1, 12, 19];
const SAME: &[isize] = &[0];

/// What a layer does with its sums.
#[derive(Clone, Copy, PartialEq)]
pub enum Activation {
    /// Nothing.
    Linear,
    /// Negative sums become zero.
    Rectified,
    /// The first half of a row moves from its past value toward its sums, as far as the second says.
    Remembered,
}

/// One plane of values, with a row for each key or semitone.
pub struct Layer {
    pub rows: usize,
    pub width: usize,
    /// The earlier layers that it reads, each with the intervals at which it reads it.
    pub sources: &'static [(usize, &'static [isize])],
    pub activation: Activation,
}

const fn rectified(width: usize, sources: &'static [(usize, &'static [isize])]) -> Layer {
    Layer { rows: KEYS, width, sources, activation: Activation::Rectified }
}

/// The features, the hidden layers and the output.
pub const LAYERS: [Layer; 9] = [
    Layer { rows: ROWS, width: FEATURES, sources: &[], activation: Activation::Linear },
    Layer { rows: ROWS, ..rectified(16, &[(0, &[-1, 0, 1])]) },
    rectified(48, &[(1, PARTIALS)]),
    rectified(16, &[(2, SAME)]),
    rectified(32, &[(3, RIVALS), (2, SAME)]),
    Layer { activation: Activation::Remembered, ..rectified(48, &[(4, SAME), (1, SAME)]) },
    rectified(16, &[(5, SAME), (4, SAME)]),
    rectified(32, &[(6, CLOSE_RIVALS), (5, SAME), (4, SAME)]),
    Layer { activation: Activation::Linear, ..rectified(COLUMNS, &[(7, SAME)]) },
];
/// The layer that remembers.
pub const MEMORY: usize = 5;
/// The last layer.
pub const OUTPUT: usize = LAYERS.len() - 1;

/// The values of every layer in one frame.
pub type Planes = [Box<[f32]>; LAYERS.len()];

/// Planes full of zeros.
pub fn empty_planes() -> Planes {
    LAYERS.map(|layer| vec![0.0; layer.rows * layer.width].into())
}

/// One layer's reading of another at one interval.
pub struct Tap {
    pub source: usize,
    /// The rows for which the interval stays on the source.
    pub rows: Range<usize>,
    /// The source's row for the first of those.
    pub source_row: usize,
    /// Its matrix among the layer's weights: a row for each of the source's columns.
    pub weights: Range<usize>,
}

impl Layer {
    /// How many weights it has: a row of biases, then the taps' matrices.
    pub fn weight_count(&self) -> usize {
        self.taps(0..0).last().map_or(0, |tap| tap.weights.end)
    }

    /// Its taps, as they bear on some of its rows.
    pub fn taps(&self, rows: Range<usize>) -> impl Iterator<Item = Tap> {
        let intervals = |&(source, all): &(usize, &'static [isize])| {
            all.iter().map(move |&interval| (source, interval))
        };
        self.sources.iter().flat_map(intervals).scan(self.width, move |next, (source, interval)| {
            let weights = *next..*next + LAYERS[source].width * self.width;
            *next = weights.end;
            let row_of = |source_row: usize| {
                source_row.saturating_add_signed(-interval).clamp(rows.start, rows.end)
            };
            let rows = row_of(0)..row_of(LAYERS[source].rows);
            let source_row = rows.start.saturating_add_signed(interval).min(LAYERS[source].rows);
            Some(Tap { source, rows, source_row, weights })
        })
    }
}

/// The weights of every layer.
#[derive(Clone)]
pub struct Network {
    /// For each layer, in the order of [`Layer::weight_count`].
    pub weights: [Box<[f32]>; LAYERS.len()],
}

impl Network {
    /// Reads weights as the training program stores them. Any that are missing are zero.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self {
            weights: weights::read(bytes, WEIGHT_STEP, LAYERS.map(|layer| layer.weight_count())),
        }
    }

    /// The weights as they are stored.
    #[cfg(feature = "training")]
    pub fn to_bytes(&self) -> Vec<u8> {
        weights::write(&self.weights, WEIGHT_STEP)
    }

    /// Works out some rows of a layer. `memory` is the [`MEMORY`] plane of a stride ago.
    pub fn run(&self, index: usize, rows: Range<usize>, planes: &mut Planes, memory: &[f32]) {
        let (layer, weights) = (&LAYERS[index], &self.weights[index]);
        let (earlier, later) = planes.split_at_mut(index);
        let cells = |rows: &Range<usize>| rows.start * layer.width..rows.end * layer.width;
        for row in
            later[0][cells(&rows)].as_chunks_mut::<COLUMNS>().0.chunks_mut(layer.width / COLUMNS)
        {
            row.iter_mut().zip(weights.as_chunks().0).for_each(|(sums, biases)| *sums = *biases);
        }
        for tap in layer.taps(rows.clone()) {
            let (sums, stride) = (&mut later[0][cells(&tap.rows)], LAYERS[tap.source].width);
            let source = &earlier[tap.source][tap.source_row * stride..];
            add_product(sums, layer.width, source, stride, &weights[tap.weights]);
        }
        let sums = &mut later[0][cells(&rows)];
        match layer.activation {
            Activation::Linear => {}
            Activation::Rectified => sums.iter_mut().for_each(|sum| *sum = sum.max(0.0)),
            Activation::Remembered => {
                let past_rows = memory[cells(&rows)].chunks_exact(layer.width);
                for (row, past) in sums.chunks_exact_mut(layer.width).zip(past_rows) {
                    let (values, gates) = row.split_at_mut(layer.width / 2);
                    for ((value, gate), past) in values.iter_mut().zip(gates).zip(past) {
                        *gate = logistic(*gate);
                        *value = flush(past + *gate * (*value - past));
                    }
                }
            }
        }
    }
}

/// The probability that has these log-odds.
#[inline(always)]
pub fn logistic(log_odds: f32) -> f32 {
    1.0 / (1.0 + fast::exp(-log_odds.clamp(-20.0, 20.0)))
}
