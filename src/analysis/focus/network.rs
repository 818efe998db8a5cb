//! The small dense network that judges each pitch candidate.

use super::features::INPUTS;
use crate::dsp::matrix::{COLUMNS, add_product};
use crate::dsp::weights;

/// The width of the inputs and of each layer. All but the last are rectified.
pub const WIDTHS: [usize; 4] = [INPUTS, 64, 32, COLUMNS];
/// The layers of weights.
pub const LAYERS: usize = WIDTHS.len() - 1;
/// The output for the log-odds that the candidate is the singer's pitch.
pub const SUNG: usize = 0;
/// The output for the log-odds that an instrument sounds. The others are not used.
pub const ACCOMPANIED: usize = 1;
/// Weights are stored as multiples of this.
const WEIGHT_STEP: f32 = 1.0 / 4096.0;

/// The values of each layer, a row for each candidate.
pub type Activations = [Box<[f32]>; LAYERS];

/// A stack of dense layers.
#[derive(Clone)]
pub struct Network {
    /// For each layer, a row of biases and then a row for each input.
    pub weights: [Box<[f32]>; LAYERS],
}

impl Network {
    /// Reads stored weights. Those that are missing are zero.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let counts = std::array::from_fn(|index| (1 + WIDTHS[index]) * WIDTHS[index + 1]);
        Self { weights: weights::read(bytes, WEIGHT_STEP, counts) }
    }

    /// The weights as they are stored.
    #[cfg(feature = "training")]
    pub fn to_bytes(&self) -> Vec<u8> {
        weights::write(&self.weights, WEIGHT_STEP)
    }

    /// Room for the values of so many `rows`.
    pub fn activations(rows: usize) -> Activations {
        std::array::from_fn(|index| vec![0.0; rows * WIDTHS[index + 1]].into())
    }

    /// Works out every layer, and gives a row of outputs for each row of `inputs`.
    pub fn run<'a>(
        &self,
        inputs: &'a [[f32; INPUTS]],
        activations: &'a mut Activations,
    ) -> &'a [[f32; COLUMNS]] {
        let mut values = inputs.as_flattened();
        for (index, (weights, layer)) in self.weights.iter().zip(activations).enumerate() {
            let width = WIDTHS[index + 1];
            let ((biases, matrix), layer) =
                (weights.split_at(width), &mut layer[..inputs.len() * width]);
            layer.chunks_exact_mut(width).for_each(|row| row.copy_from_slice(biases));
            add_product(layer, width, values, WIDTHS[index], matrix);
            if index + 1 < LAYERS {
                layer.iter_mut().for_each(|value| *value = value.max(0.0));
            }
            values = layer;
        }
        values.as_chunks().0
    }
}
