//! What the network is told about each pitch candidate.
//!
//! Every power is given as a logarithm, relative to the frame's own, so gain does not matter.

use super::scene::{Scene, compared};
use super::spectra::{CELLS, CELLS_PER_OCTAVE, LOWEST_HZ, Row, Spectra};
use crate::analysis::pitch::{CANDIDATES, Candidate};
use crate::dsp::{fast, flush, one_pole_step};

/// The numbers for one candidate: its partials, its track, and the sound as a whole.
pub const INPUTS: usize = PARTIAL_INPUTS + TRACK_INPUTS + SHARED_INPUTS;
const PARTIAL_INPUTS: usize = 5 * HARMONICS + 3 * HARMONICS + 3 + 3 * 3;
const TRACK_INPUTS: usize = 14;
const SHARED_INPUTS: usize = LEVEL_LAGS.len() + 2 * BANDS + 6 + Scene::INPUTS;

/// Harmonics that are given one by one, and that are summed.
const HARMONICS: usize = 8;
const SUMMED_HARMONICS: usize = 14;
/// Cells from a pitch up to each harmonic, to the gap below each, and to the thirds of the pitch.
const HARMONIC_CELLS: [f32; SUMMED_HARMONICS] =
    [0.0, 36.0, 57.1, 72.0, 83.6, 93.1, 101.1, 108.0, 114.1, 119.6, 124.5, 129.1, 133.2, 137.1];
const GAP_CELLS: [f32; HARMONICS] = [-36.0, 21.1, 47.6, 65.1, 78.1, 88.5, 97.2, 104.6];
const THIRD_CELLS: [f32; 3] = [-57.1, -21.1, 14.9];

/// The ages, in frames, at which the level is given.
const LEVEL_LAGS: [usize; 8] = [1, 2, 4, 6, 9, 14, 21, 31];
/// Octave bands of the short window.
const BANDS: usize = 6;
/// A candidate this near to one of the last hop's, in octaves, continues its track.
const SAME_TRACK_OCTAVES: f32 = 0.05;
/// The time constants of a quick and a slow average.
const QUICK_SECONDS: f32 = 0.025;
const SLOW_SECONDS: f32 = 0.15;
/// A straight tone has lasted this long, and wanders by less than this (5 cents).
const STRAIGHT_SECONDS: f32 = 0.1;
const STRAIGHT_OCTAVES: f32 = 0.004;

/// A ratio of powers as the network takes it: -50 dB or less is -1.6, and 0 dB is 1.3.
#[inline(always)]
pub fn scaled(ratio: f32) -> f32 {
    0.25 * fast::ln(ratio + 1e-5) + 1.3
}

/// The past of a candidate.
#[derive(Clone, Copy, Default)]
struct Track {
    octave: f32,
    age_seconds: f32,
    /// Quick and slow averages.
    octaves: [f32; 2],
    clarities: [f32; 2],
    /// The slow average of how far the two averages of the pitch lie apart.
    wander: f32,
}

/// Turns spectra and candidates into the network's inputs.
pub struct Features {
    hop_seconds: f32,
    steps: [f32; 2],
    tracks: [Track; CANDIDATES],
    /// The short window's total in recent frames, newest first.
    levels: [f32; 32],
    /// The power in each band, and its quick average before this frame.
    bands: [f32; BANDS],
    mean_bands: [f32; BANDS],
    /// Slow averages of the share of the power that moves, and of the best clarity.
    mean_moving: f32,
    mean_clarity: f32,
}

impl Features {
    pub fn new(hop_seconds: f32) -> Self {
        Self {
            hop_seconds,
            steps: [QUICK_SECONDS, SLOW_SECONDS].map(|time| one_pole_step(time, 1.0 / hop_seconds)),
            tracks: [Track::default(); _],
            levels: [0.0; _],
            bands: [0.0; _],
            mean_bands: [0.0; _],
            mean_moving: 0.0,
            mean_clarity: 0.0,
        }
    }

    /// Takes a new frame of the short window.
    pub fn follow(&mut self, spectra: &Spectra) {
        self.levels.rotate_right(1);
        self.levels[0] = spectra.totals[0];
        let bands = spectra.short.rchunks_exact(CELLS_PER_OCTAVE as usize);
        for ((band, mean), cells) in self.bands.iter_mut().zip(&mut self.mean_bands).zip(bands) {
            *mean = flush(*mean + 0.25 * (*band - *mean));
            *band = cells.iter().sum::<f32>() / cells.len() as f32;
        }
    }

    /// The short window's power in the last few frames, newest first.
    pub fn recent_powers<const FRAMES: usize>(&self) -> [f32; FRAMES] {
        std::array::from_fn(|age| self.levels[age])
    }

    /// Writes a row of `inputs` for each candidate. `level` is the tracker's own, which is the newest.
    pub fn write(
        &mut self,
        spectra: &Spectra,
        scene: &Scene,
        candidates: &[Candidate],
        level: f32,
        inputs: &mut [[f32; INPUTS]],
    ) {
        let [short, long, moving] = spectra.totals;
        let scale = 1.0 / (short.max(long) + 1e-12);
        let best_clarity = candidates.iter().fold(0.0, |best, one| one.clarity.max(best));
        let moving_share = scaled(moving / (long + 1e-12));
        self.mean_moving =
            flush(self.mean_moving + self.steps[1] * (moving_share - self.mean_moving));
        self.mean_clarity =
            flush(self.mean_clarity + self.steps[1] * (best_clarity - self.mean_clarity));
        self.continue_tracks(candidates);

        let mut shared = [0.0; SHARED_INPUTS];
        let values = (LEVEL_LAGS.iter().map(|&lag| compared(self.levels[lag], short)))
            .chain(self.bands.map(|band| scaled(band * scale)))
            .chain(self.bands.iter().zip(self.mean_bands).map(|(&now, mean)| compared(now, mean)))
            .chain([compared(short, long), compared(2.0 * level * level, short)])
            .chain([moving_share, self.mean_moving].map(|share| 2.0 * share - 1.0))
            .chain([best_clarity, self.mean_clarity].map(unclear))
            .chain(scene.inputs(short));
        shared.iter_mut().zip(values).for_each(|(input, value)| *input = value);

        for ((candidate, track), inputs) in candidates.iter().zip(&self.tracks).zip(inputs) {
            let (partials, rest) = inputs.split_at_mut(PARTIAL_INPUTS);
            write_partials(spectra, &scene.backing, candidate.octave, partials);
            partials.iter_mut().for_each(|power| *power = scaled(*power * scale));
            let clarity_at = |octaves: f32| {
                let is_there = |other: &&Candidate| {
                    (other.octave - candidate.octave - octaves).abs() < SAME_TRACK_OCTAVES
                };
                unclear(candidates.iter().find(is_there).map_or(0.0, |other| other.clarity))
            };
            let unusual = scene.octaves_from_singer(candidate.octave);
            let of_track: [f32; TRACK_INPUTS] = [
                candidate.octave - 8.0,
                unusual,
                unusual.abs(),
                unclear(candidate.clarity),
                unclear(track.clarities[0]),
                unclear(track.clarities[1]),
                clarity_at(-1.0),
                clarity_at(1.0),
                clarity_at(1.585),
                clarity_at(2.0),
                0.5 * fast::ln(track.age_seconds.min(1.0) / 0.1),
                0.5 * fast::ln(0.1 + 150.0 * (track.octave - track.octaves[0]).abs()),
                0.5 * fast::ln(0.1 + 150.0 * (track.octaves[0] - track.octaves[1]).abs()),
                0.5 * fast::ln(0.1 + 150.0 * track.wander),
            ];
            rest[..TRACK_INPUTS].copy_from_slice(&of_track);
            rest[TRACK_INPUTS..].copy_from_slice(&shared);
        }
    }

    /// Whether one of the candidates that were last written is a straight tone.
    pub fn is_straight(&self, candidate: usize) -> bool {
        let Track { age_seconds, wander, .. } = self.tracks[candidate];
        age_seconds > STRAIGHT_SECONDS && wander < STRAIGHT_OCTAVES
    }

    fn continue_tracks(&mut self, candidates: &[Candidate]) {
        let old_tracks = std::mem::take(&mut self.tracks);
        for (track, &Candidate { octave, clarity, .. }) in self.tracks.iter_mut().zip(candidates) {
            let old =
                old_tracks.iter().find(|old| (old.octave - octave).abs() < SAME_TRACK_OCTAVES);
            *track = old.copied().unwrap_or(Track { octaves: [octave; 2], ..Track::default() });
            (track.octave, track.age_seconds) = (octave, track.age_seconds + self.hop_seconds);
            for (index, step) in self.steps.into_iter().enumerate() {
                // A young track's pitch is the plain mean of what it has had.
                let pitch_step = step.max(self.hop_seconds / track.age_seconds);
                track.octaves[index] += pitch_step * (octave - track.octaves[index]);
                track.clarities[index] += step * (clarity - track.clarities[index]);
            }
            let apart = (track.octaves[0] - track.octaves[1]).abs();
            track.wander = flush(track.wander + self.steps[1] * (apart - track.wander));
        }
    }
}

/// What a clarity leaves unexplained, on a scale that spreads out the values near one.
fn unclear(clarity: f32) -> f32 {
    0.7 * fast::ln(1.01 - clarity.min(1.0)) + 1.0
}

/// Writes the powers at the harmonics of a pitch and between them, and some sums of them.
fn write_partials(spectra: &Spectra, backing: &Row, octave: f32, powers: &mut [f32]) {
    let pitch_cell = (octave - LOWEST_HZ.log2()) * CELLS_PER_OCTAVE + 0.5;
    let cell =
        |above: f32| if pitch_cell + above < 0.0 { CELLS } else { (pitch_cell + above) as usize };
    let (harmonics, gaps) = (HARMONIC_CELLS.map(cell), GAP_CELLS.map(cell));
    let read = |row: &Row, cell: usize| row.get(cell).copied().unwrap_or(0.0);
    let mut places = powers.iter_mut();
    let mut put = |power: f32| places.next().map_or((), |place| *place = power);
    for row in [&spectra.short, spectra.long(), &spectra.moving] {
        // All, and those that the pitches an octave and a twelfth higher would leave unexplained.
        let mut sums = [0.0; 3];
        for (number, cell) in (1..).zip(harmonics) {
            let power = read(row, cell);
            sums[0] += power;
            sums[1] += if number % 2 == 0 { 0.0 } else { power };
            sums[2] += if number % 3 == 0 { 0.0 } else { power };
        }
        sums.into_iter().for_each(&mut put);
        harmonics[..HARMONICS].iter().chain(&gaps).for_each(|&cell| put(read(row, cell)));
    }
    for row in [spectra.earlier(), backing] {
        harmonics[..HARMONICS].iter().for_each(|&cell| put(read(row, cell)));
    }
    THIRD_CELLS.into_iter().for_each(|above| put(read(spectra.long(), cell(above))));
}
