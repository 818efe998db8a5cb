//! A network's weights as they are stored: little-endian 16-bit multiples of a step, layer after layer.

/// Reads layers of so many weights. Those that are missing are zero.
pub fn read<const N: usize>(bytes: &[u8], step: f32, counts: [usize; N]) -> [Box<[f32]>; N] {
    let mut stored = bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair));
    counts.map(|count| (0..count).map(|_| step * f32::from(stored.next().unwrap_or(0))).collect())
}

/// The stored form of these layers.
#[cfg(feature = "training")]
pub fn write(layers: &[Box<[f32]>], step: f32) -> Vec<u8> {
    layers
        .iter()
        .flatten()
        .flat_map(|weight| ((weight / step).round() as i16).to_le_bytes())
        .collect()
}
