//! Non-negative decomposition over fixed note templates under a β-divergence (Dessein, Cont and
//! Lemaitre, 2010), as on the `efm32`. The templates are ideal harmonic series.

use std::f32::consts::PI;

use super::finder::{Finder, FinderInput, largest};
use super::resampled_input::LISTENER_RATE;
use super::spectrum::Spectrum;
use super::{HeardFrame, HeardPitch, MOST_PITCHES, Polyphony};
use crate::dsp::simd::dot;
use crate::dsp::window::hann;
use crate::music::key_to_hz;

const FRAME_SAMPLES: usize = 1024;
const BIN_HZ: f32 = LISTENER_RATE / FRAME_SAMPLES as f32;
/// Bins that are explained: up to 4 kHz.
const BINS: usize = FRAME_SAMPLES / 4;
/// Notes run from C2 to C7.
const LOWEST_KEY: usize = 36;
const NOTES: usize = 61;
/// Smooth templates, an octave apart, that take up noise so that the notes need not.
const NOISES: usize = 7;
/// The tuning of the templates. The spectrum is stretched to suit any other.
const TEMPLATE_REFERENCE_HZ: f32 = 440.0;
/// A template's partial `k` is weaker by `k` to this power.
const SLOPE: f32 = 1.6;
/// Multiplicative updates in a frame. Each frame starts from the one before.
const UPDATES: usize = 14;
/// What lies this far under the strongest bin (30 dB) is not worth explaining.
const FLOOR: f32 = 0.03;
/// The share of the input's level that a note must have.
const THRESHOLD: f32 = 0.14;
/// How far the sensitivity moves it either way.
const SENSITIVITY_REACH: f32 = 2.0;

type Bins = [f32; BINS];

/// The templates, and how much of each is in the sound.
pub struct Nmf {
    spectrum: Spectrum,
    templates: Box<[Bins]>,
    /// The spectrum over its strongest bin, and that bin.
    target: Bins,
    scale: f32,
    activations: [f32; NOTES + NOISES],
}

impl Nmf {
    /// Makes the templates.
    pub fn new() -> Self {
        Self {
            spectrum: Spectrum::new(&hann(FRAME_SAMPLES), 2),
            templates: (0..NOTES)
                .map(note_template)
                .chain((0..NOISES).map(noise_template))
                .collect(),
            target: [0.0; BINS],
            scale: 0.0,
            activations: [0.0; NOTES + NOISES],
        }
    }

    fn observe(&mut self, scene: &FinderInput) {
        self.spectrum.analyse(&scene.sound);
        let bin_hz = BIN_HZ * scene.reference_hz / TEMPLATE_REFERENCE_HZ;
        let magnitudes: Bins = std::array::from_fn(|bin| self.spectrum.at(bin as f32 * bin_hz));
        self.scale = largest(magnitudes).1.max(1e-9);
        self.target = magnitudes.map(|magnitude| magnitude / self.scale + FLOOR);
        // An update only multiplies, so a note at zero could never come in.
        self.activations = self.activations.map(|activation| activation.max(FLOOR));
    }

    /// One update for β = 0.5, which weighs weak partials more than least squares would.
    fn update(&mut self) {
        let mut model = [FLOOR; BINS];
        for (template, activation) in self.templates.iter().zip(self.activations) {
            model.iter_mut().zip(template).for_each(|(sum, bin)| *sum += activation * bin);
        }
        let down = model.map(|bin| 1.0 / bin.sqrt());
        let up: Bins = std::array::from_fn(|bin| down[bin] * self.target[bin] / model[bin]);
        for (template, activation) in self.templates.iter().zip(&mut self.activations) {
            *activation = (*activation * dot(template, &up) / dot(template, &down)).max(1e-6);
        }
    }
}

/// What a Hann window makes of a harmonic series whose RMS level is one.
fn note_template(note: usize) -> Bins {
    let spacing = key_to_hz((LOWEST_KEY + note) as f32, TEMPLATE_REFERENCE_HZ) / BIN_HZ;
    let (mut template, mut power) = ([0.0; BINS], 0.0);
    for number in (1..=(BINS as f32 / spacing) as usize).map(|number| number as f32) {
        let (centre, amplitude) = (number * spacing, number.powf(-SLOPE));
        power += 0.5 * amplitude * amplitude;
        for (bin, value) in template.iter_mut().enumerate().skip(centre as usize - 1).take(4) {
            *value += amplitude * hann_lobe(bin as f32 - centre);
        }
    }
    template.map(|value| value / power.sqrt())
}

/// The height of a Hann window's main lobe, some bins from its centre.
fn hann_lobe(bins: f32) -> f32 {
    let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    (sinc(bins) + 0.5 * (sinc(bins - 1.0) + sinc(bins + 1.0))).max(0.0)
}

/// A hump that reaches an octave either way.
fn noise_template(octave: usize) -> Bins {
    let centre = (BINS >> octave) as f32;
    std::array::from_fn(|bin| (1.0 - (bin as f32 / centre).log2().abs()).max(0.0))
}

impl Finder for Nmf {
    fn reset(&mut self) {
        self.activations.fill(0.0);
    }

    fn steps(&self) -> usize {
        1 + UPDATES
    }

    fn step(&mut self, step: usize, scene: &FinderInput) {
        if step == 0 { self.observe(scene) } else { self.update() }
    }

    fn report(&mut self, scene: &FinderInput, frame: &mut HeardFrame) {
        /// Just under half a semitone.
        const TUNING_REACH: f32 = 1.028;
        let threshold = THRESHOLD * scene.strictness(SENSITIVITY_REACH) * frame.level;
        let mut levels: [f32; NOTES] =
            std::array::from_fn(|note| self.scale * self.activations[note]);
        for _ in 0..if scene.polyphony == Polyphony::Single { 1 } else { MOST_PITCHES } {
            let (note, level) = largest(levels);
            if level > threshold {
                let key_hz = key_to_hz((LOWEST_KEY + note) as f32, scene.reference_hz);
                frame.add(HeardPitch::new(self.spectrum.pitch_near(key_hz, TUNING_REACH), level));
            }
            // A note between two keys wakes both templates.
            levels[note.saturating_sub(1)..NOTES.min(note + 2)].fill(0.0);
        }
    }

    fn hindsight_seconds(&self) -> f32 {
        0.5 * FRAME_SAMPLES as f32 / LISTENER_RATE
    }
}
