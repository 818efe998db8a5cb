//! What `tools/train-chords` needs in order to train the very features and network that the tracker
//! runs. It exists only with the `training` feature, and is no part of the stable API.

pub use super::features::{Features, LOWEST_KEY, Past, WINDOWS};
pub use super::network::{
    Activation, KEYS, LAYERS, MEMORY, Network, OUTPUT, Planes, SOUNDING, STRUCK, empty_planes,
    logistic,
};
pub use super::{HINDSIGHT_SECONDS, WEIGHTS};
pub use crate::analysis::focus::training as focus;
pub use crate::analysis::listener::resampled_input::{
    LISTENER_RATE, REMEMBERED_SAMPLES, interpolate,
};
pub use crate::dsp::matrix::add_product;
pub use crate::dsp::simd::dot;
pub use crate::dsp::{Complex32, Noise, db_to_gain, flush};
pub use crate::music::{hz_to_key, key_to_hz};
