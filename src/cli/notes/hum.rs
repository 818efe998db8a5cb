//! Mains hum is known by its pitch, and by its level among the take's.

use crate::music::hz_to_key;

const MAINS_HZ: [f32; 6] = [50.0, 60.0, 100.0, 120.0, 150.0, 180.0];

/// Whether a `pitch`, with A4 at 440 Hz, is within so many `semitones` of a low harmonic of the mains.
pub fn is_near_mains(pitch: f32, semitones: f32) -> bool {
    MAINS_HZ.iter().any(|&hz| (pitch - hz_to_key(hz, 440.0)).abs() < semitones)
}

/// The value that this `share` of them lie below.
pub fn quantile(values: impl Iterator<Item = i32>, share: f32) -> i32 {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.get((share * values.len() as f32) as usize).copied().unwrap_or(0)
}
