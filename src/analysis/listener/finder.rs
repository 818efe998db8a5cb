//! What the listener gives each method, and asks of it.

use super::resampled_input::REMEMBERED_SAMPLES;
use super::{HeardFrame, ListenerSettings, Method, Polyphony};
use crate::dsp::simd::dot;

/// The sound and the settings from which one frame is worked out.
pub struct FinderInput {
    /// The newest sound at the listener's rate, oldest first.
    pub sound: Box<[f32]>,
    pub method: Method,
    pub polyphony: Polyphony,
    pub reference_hz: f32,
    /// The time from one frame to the next.
    pub frame_seconds: f32,
    sensitivity: f32,
}

impl FinderInput {
    /// A silent scene.
    pub fn new(frame_seconds: f32) -> Self {
        let ListenerSettings { method, polyphony, sensitivity, .. } = ListenerSettings::default();
        let sound = vec![0.0; REMEMBERED_SAMPLES].into();
        Self { sound, method, polyphony, reference_hz: 440.0, frame_seconds, sensitivity }
    }

    /// Takes a new snapshot.
    pub fn set(&mut self, sound: &[f32], settings: &ListenerSettings, reference_hz: f32) {
        self.sound.copy_from_slice(sound);
        (self.method, self.polyphony) = (settings.method, settings.polyphony);
        (self.sensitivity, self.reference_hz) = (settings.sensitivity, reference_hz);
    }

    /// What a method multiplies its threshold by: one at the usual sensitivity, `reach` at none,
    /// and its reciprocal at full.
    pub fn strictness(&self, reach: f32) -> f32 {
        reach.powf(1.0 - 2.0 * self.sensitivity)
    }
}

/// A way of finding pitches, cut into steps of about equal cost.
pub trait Finder: Send {
    /// Forgets earlier frames.
    fn reset(&mut self);
    /// How many steps a frame takes.
    fn steps(&self) -> usize;
    /// Does one of them. They come in order.
    fn step(&mut self, step: usize, scene: &FinderInput);
    /// Adds what it found to the frame, after the last step.
    fn report(&mut self, scene: &FinderInput, frame: &mut HeardFrame);
    /// How long before the end of the scene lies the moment that it describes.
    fn hindsight_seconds(&self) -> f32;
}

/// The RMS level of a stretch of sound.
pub fn rms(sound: &[f32]) -> f32 {
    (dot(sound, sound) / sound.len() as f32).sqrt()
}

/// The position and size of the largest value; the first, if several are equal.
pub fn largest(values: impl IntoIterator<Item = f32>) -> (usize, f32) {
    let larger = |best: (usize, f32), next: (usize, f32)| if next.1 > best.1 { next } else { best };
    values.into_iter().enumerate().fold((0, 0.0), larger)
}
