//! Klapuri's summation of harmonic amplitudes (2006), as on the `efm32`: whiten the spectrum, take
//! the pitch whose weighted partials sum highest, cancel it, and search again.

use super::finder::{Finder, FinderInput, largest};
use super::resampled_input::LISTENER_RATE;
use super::spectrum::Spectrum;
use super::{HeardFrame, HeardPitch, Polyphony};
use crate::dsp::window::hann;
use crate::music::key_to_hz;

const FRAME_SAMPLES: usize = 1024;
/// Zero padding doubles the frame.
const BIN_HZ: f32 = LISTENER_RATE / (2 * FRAME_SAMPLES) as f32;
/// Bins that are read: up to 5 kHz.
const BINS: usize = (5000.0 / BIN_HZ) as usize;
/// Triangular bands, evenly spaced in critical bands, over which the spectrum is whitened.
const BANDS: usize = 30;
/// Whitening leaves a band's level to this power.
const COMPRESSION: f32 = 0.33;
/// Candidates run from C2 to C7, three to a semitone.
const LOWEST_KEY: f32 = 36.0;
const CANDIDATES_PER_KEY: usize = 3;
const CANDIDATES: usize = 60 * CANDIDATES_PER_KEY + 1;
const SEMITONE: f32 = 1.0595;
const PARTIALS: usize = 20;
/// Partial `m` of a pitch `f` is weighted `(f + ALPHA_HZ) / (m f + BETA_HZ)`.
const ALPHA_HZ: f32 = 40.0;
const BETA_HZ: f32 = 320.0;
/// What a Hann window leaves of a partial, from its own bin outward.
const LOBE: [f32; 4] = [1.0, 0.85, 0.5, 0.17];
/// A found note's partials are taken off by their weight times this. Less spares shared partials.
const CANCELLATION: f32 = 1.8;
const MOST_NOTES: usize = 6;
/// Notes are added while their summed salience, over their number to this power, grows.
const POLYPHONY_EXPONENT: f32 = 0.63;
/// How many times the mean salience the first note must have. Noise stays under it.
const PROMINENCE: f32 = 1.8;
/// How far the sensitivity moves that either way.
const SENSITIVITY_REACH: f32 = 1.4;

/// The search in hand.
pub struct HarmonicSum {
    spectrum: Spectrum,
    band_centres_hz: [f32; BANDS + 2],
    /// The whitened spectrum, less the notes found so far.
    residual: [f32; BINS],
    found: HeardFrame,
    total_salience: f32,
    finished: bool,
}

impl HarmonicSum {
    /// Plans the transform.
    pub fn new() -> Self {
        Self {
            spectrum: Spectrum::new(&hann(FRAME_SAMPLES), 2),
            band_centres_hz: std::array::from_fn(|band| {
                229.0 * (10_f32.powf(band as f32 / 21.4) - 1.0)
            }),
            residual: [0.0; BINS],
            found: HeardFrame::default(),
            total_salience: 0.0,
            finished: false,
        }
    }

    fn whiten(&mut self) {
        let magnitudes = &self.spectrum.magnitudes()[..BINS];
        let mut gains = [0.0; BINS];
        for &[low_hz, centre_hz, high_hz] in self.band_centres_hz.array_windows() {
            let bins = (low_hz / BIN_HZ) as usize + 1..BINS.min((high_hz / BIN_HZ) as usize + 1);
            let triangle = |bin: usize| {
                let hz = bin as f32 * BIN_HZ;
                ((hz - low_hz) / (centre_hz - low_hz)).min((high_hz - hz) / (high_hz - centre_hz))
            };
            let power: f32 = bins.clone().map(|bin| triangle(bin) * magnitudes[bin].powi(2)).sum();
            let gain = power.max(1e-20).powf(0.5 * (COMPRESSION - 1.0));
            bins.for_each(|bin| gains[bin] += gain * triangle(bin));
        }
        self.residual = std::array::from_fn(|bin| gains[bin] * magnitudes[bin]);
    }

    /// The bin, amplitude and weight of each partial of a candidate.
    fn partials(residual: &[f32; BINS], hz: f32) -> impl Iterator<Item = (usize, f32, f32)> {
        /// Half the way to the next candidate, as a share of the frequency.
        const SLACK: f32 = 0.029 / CANDIDATES_PER_KEY as f32;
        (1..=PARTIALS).map_while(move |number| {
            let partial_hz = number as f32 * hz;
            let [low, high] =
                [1.0 - SLACK, 1.0 + SLACK].map(|edge| (edge * partial_hz / BIN_HZ + 0.5) as usize);
            let (offset, amplitude) = largest(residual.get(low..=high)?.iter().copied());
            Some((low + offset, amplitude, (hz + ALPHA_HZ) / (partial_hz + BETA_HZ)))
        })
    }

    fn find_next_note(&mut self, scene: &FinderInput) {
        let candidate_hz = |index: usize| {
            key_to_hz(LOWEST_KEY + index as f32 / CANDIDATES_PER_KEY as f32, scene.reference_hz)
        };
        let saliences: [f32; CANDIDATES] = std::array::from_fn(|index| {
            let hz = candidate_hz(index);
            if self
                .found
                .pitches()
                .iter()
                .any(|known| (known.hz / hz).max(hz / known.hz) < SEMITONE)
            {
                return 0.0;
            }
            let partials = Self::partials(&self.residual, hz);
            partials.map(|(_, amplitude, weight)| amplitude * weight).sum()
        });
        let (index, salience) = largest(saliences);
        let count = self.found.pitches().len() as f32;
        let needed = if count == 0.0 {
            let mean = saliences.iter().sum::<f32>() / CANDIDATES as f32;
            mean * PROMINENCE * scene.strictness(SENSITIVITY_REACH)
        } else {
            self.total_salience * ((1.0 + 1.0 / count).powf(POLYPHONY_EXPONENT) - 1.0)
        };
        self.finished = salience <= needed || scene.polyphony == Polyphony::Single;
        if salience > needed {
            self.total_salience += salience;
            self.take(candidate_hz(index));
        }
    }

    /// Notes a pitch and cancels its partials.
    fn take(&mut self, hz: f32) {
        let (before, mut power) = (self.residual, 0.0);
        for (centre, amplitude, weight) in Self::partials(&before, hz) {
            power += 0.5 * self.spectrum.magnitudes()[centre].powi(2);
            for bin in centre.saturating_sub(LOBE.len() - 1)..BINS.min(centre + LOBE.len()) {
                let cancelled =
                    (CANCELLATION * weight).min(1.0) * amplitude * LOBE[bin.abs_diff(centre)];
                self.residual[bin] = (self.residual[bin] - cancelled).max(0.0);
            }
        }
        self.found
            .add(HeardPitch::new(self.spectrum.pitch_near(hz, SEMITONE.sqrt()), power.sqrt()));
    }
}

impl Finder for HarmonicSum {
    fn reset(&mut self) {}

    fn steps(&self) -> usize {
        1 + MOST_NOTES
    }

    fn step(&mut self, step: usize, scene: &FinderInput) {
        if step == 0 {
            self.spectrum.analyse(&scene.sound);
            self.whiten();
            (self.found, self.total_salience, self.finished) = (HeardFrame::default(), 0.0, false);
        } else if !self.finished {
            self.find_next_note(scene);
        }
    }

    fn report(&mut self, _scene: &FinderInput, frame: &mut HeardFrame) {
        self.found.pitches().iter().for_each(|&pitch| frame.add(pitch));
    }

    fn hindsight_seconds(&self) -> f32 {
        0.5 * FRAME_SAMPLES as f32 / LISTENER_RATE
    }
}
