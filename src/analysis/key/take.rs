//! The keys and the tuning of a whole take, with hindsight.

use super::belief::{KEYS, Key, MODES, OFFSETS};
use super::evidence::Evidence;
use super::sung::SungNote;
use crate::analysis::viterbi::{cheapest, cheapest_states};
use crate::music::{KeySet, Tonality};

/// Tunings are tried this far apart, which fills the gaps between the [`OFFSETS`].
const TUNING_STEP: f32 = 0.05;
const TUNING_STEPS: usize = 4;
/// What a modulation costs, as a logarithm of odds: about two phrases that speak clearly for it.
const MODULATION_PRICE: f32 = 9.0;
/// The tuning is the peak of the notes' errors, once they are smoothed by this many semitones.
const SMOOTHING_SEMITONES: f32 = 0.3;
/// Steps of the mean shift that climbs to that peak.
const CLIMBING_STEPS: usize = 20;

/// Something that speaks for a key.
#[derive(Clone, Copy)]
pub enum Clue {
    Sung(SungNote),
    /// How much each pitch class counts in a stretch of accompaniment.
    Played([f32; 12]),
}

/// What has been found of a take.
pub struct TakeKeys {
    /// How far the singing lies above the reference.
    pub tuning_semitones: f32,
    /// The key at each clue.
    pub tonalities: Vec<Tonality>,
}

impl TakeKeys {
    /// Weighs the `clues`, which are in order of time.
    pub fn find(clues: &[Clue]) -> Self {
        let tunings = (0..TUNING_STEPS).flat_map(|step| {
            let shift = step as f32 * TUNING_STEP;
            let weigh = |&clue: &Clue| evidence_of(clue, shift, Evidence::of_sung_signature);
            let evidence: Vec<_> = clues.iter().map(weigh).collect();
            (0..OFFSETS.len()).map(move |column| {
                let (cost, keys) = signatures(&evidence, column);
                (cost, shift + OFFSETS[column].0, keys)
            })
        });
        let mut tunings: Vec<_> = tunings.collect();
        let (_, rough, keys) = tunings.swap_remove(cheapest(tunings.iter().map(|it| it.0)));

        let mut tonalities = Vec::with_capacity(clues.len());
        for region in keys.chunk_by(|a, b| a.has_signature_of(*b)) {
            let clues = &clues[tonalities.len()..][..region.len()];
            tonalities.extend(vec![mode_of(region[0], clues, rough).tonality(); region.len()]);
        }
        let notes = clues.iter().zip(&tonalities).filter_map(|(clue, tonality)| match clue {
            Clue::Sung(note) => Some((*note, tonality.keys())),
            Clue::Played(_) => None,
        });
        Self { tuning_semitones: peak_error(rough, &Vec::from_iter(notes)), tonalities }
    }
}

fn evidence_of(clue: Clue, tuning_semitones: f32, of_sung: fn(SungNote) -> Evidence) -> Evidence {
    match clue {
        Clue::Sung(note) => of_sung(SungNote { pitch: note.pitch - tuning_semitones, ..note }),
        Clue::Played(weights) => Evidence::of_played(weights),
    }
}

/// The likeliest key at each clue, for a singer at one of the [`OFFSETS`], and what speaks against them.
fn signatures(evidence: &[Evidence], column: usize) -> (f32, Vec<Key>) {
    let cost = |step: usize, row: usize| {
        let prior = if step == 0 { MODES[Key::at(row).mode].1.ln() } else { 0.0 };
        -evidence[step].log_likelihoods()[row][column] - prior
    };
    let rows = cheapest_states(evidence.len(), KEYS, |step, costs| {
        costs.iter_mut().enumerate().for_each(|(row, place)| *place = cost(step, row));
        MODULATION_PRICE
    });
    let modulations = rows.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let total: f32 = rows.iter().enumerate().map(|(step, &row)| cost(step, row)).sum();
    (total + MODULATION_PRICE * modulations as f32, rows.into_iter().map(Key::at).collect())
}

/// The likeliest key with the signature of this one. Dwelling on a note is what tells them apart.
fn mode_of(key: Key, clues: &[Clue], tuning_semitones: f32) -> Key {
    let mut evidence = Evidence::NONE;
    clues
        .iter()
        .for_each(|&clue| evidence += evidence_of(clue, tuning_semitones, Evidence::of_sung));
    let odds = |key: &Key| {
        evidence.log_likelihoods()[key.row()][OFFSETS.len() / 2] + MODES[key.mode].1.ln()
    };
    key.relatives().max_by(|a, b| odds(a).total_cmp(&odds(b))).unwrap_or(key)
}

/// The commonest distance of the notes from their keys that is near to `start`.
pub fn peak_error(start: f32, notes: &[(SungNote, KeySet)]) -> f32 {
    (0..CLIMBING_STEPS).fold(start, |centre, _| {
        let (mut pull, mut total) = (0.0, f64::MIN_POSITIVE);
        for (note, keys) in notes {
            let pitch = note.pitch - centre;
            let error = keys.nearest(pitch).map_or(0.0, |key| pitch - f32::from(key));
            let weight = note.seconds * (-0.5 * (error / SMOOTHING_SEMITONES).powi(2)).exp();
            (pull, total) = (pull + f64::from(weight * error), total + f64::from(weight));
        }
        centre + (pull / total) as f32
    })
}
