//! Plain chords under a melody, for the presets that are played on keys.

use std::fmt;

use crate::command::Note;
use crate::phrase::CONCERT_PITCH_HZ;
use crate::song::{BEAT_SECONDS, Chord};

const TONICS: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
/// The scales that `descant notes` tells apart.
const SCALES: [Scale; 3] = [
    Scale { name: "major", semitones: [0, 2, 4, 5, 7, 9, 11] },
    Scale { name: "minor", semitones: [0, 2, 3, 5, 7, 8, 10] },
    Scale { name: "harmonic-minor", semitones: [0, 2, 3, 5, 7, 8, 11] },
];
/// A change of chord must spare this many seconds of melody outside the chord.
const CHANGE_COST: f32 = 0.3;
/// What a second of each degree's triad costs, so that I, IV and V win a tie.
const DEGREE_COSTS: [f32; 7] = [0.0, 0.12, 0.15, 0.05, 0.05, 0.08, 0.12];
/// Keys go down this much before the note, and come up this much after the last.
const EARLY_SECONDS: f32 = 0.04;
const LATE_SECONDS: f32 = 0.2;
/// The bottom of the upper three notes' octave stays among these keys, whoever sings.
const HAND_KEYS: (u8, u8) = (50, 62);

#[derive(Clone, Copy)]
pub struct Scale {
    pub name: &'static str,
    semitones: [u8; 7],
}

#[derive(Clone, Copy)]
pub struct Key {
    /// Semitones above C.
    pub tonic: u8,
    pub scale: Scale,
    pub reference_hz: f32,
}

impl Key {
    pub const C_MAJOR: Self = Self { tonic: 0, scale: SCALES[0], reference_hz: CONCERT_PITCH_HZ };

    /// From names such as `Eb` and `minor`.
    pub fn named(tonic: &str, scale: &str) -> Option<Self> {
        let (letter, accidental) = tonic.split_at_checked(1)?;
        let natural = TONICS.iter().position(|&name| name == letter)? as u8;
        let tonic = (natural + 12 + u8::from(accidental == "#") - u8::from(accidental == "b")) % 12;
        let scale = SCALES.into_iter().find(|known| known.name == scale)?;
        Some(Self { tonic, scale, ..Self::C_MAJOR })
    }

    /// For a take too short to have a clear key: the major key that leaves the least of it out.
    pub fn that_holds(notes: &[Note]) -> Self {
        let misfit = |key: &Self| {
            let scale: [u8; 7] = std::array::from_fn(|degree| key.class(degree));
            let of = |n| seconds_outside(n, &scale) + 0.1 * seconds_outside(n, &key.triad(0));
            notes.iter().map(of).sum::<f32>()
        };
        let keys = (0..12).map(|tonic| Self { tonic, ..Self::C_MAJOR });
        keys.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(Self::C_MAJOR)
    }

    pub fn tonic_name(self) -> &'static str {
        TONICS[usize::from(self.tonic)]
    }

    fn class(self, degree: usize) -> u8 {
        (self.tonic + self.scale.semitones[degree % 7]) % 12
    }

    /// Its root, third and fifth, as pitch classes.
    fn triad(self, degree: usize) -> [u8; 3] {
        [0, 2, 4].map(|steps| self.class(degree + steps))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} {}", self.tonic_name(), self.scale.name.replace('-', " "))
    }
}

/// The last chord has no keys, and comes within `seconds`.
pub fn chords(melody: &[Note], key: Key, seconds: f32) -> Vec<Chord> {
    let mut sung: Vec<u8> = melody.iter().map(|note| note.key).collect();
    sung.sort_unstable();
    let (Some(middle), Some(last)) = (sung.get(sung.len() / 2), melody.last()) else {
        return Vec::new();
    };
    // Chords that all lie in one octave move by the smallest steps.
    let bottom = middle.saturating_sub(6).clamp(HAND_KEYS.0, HAND_KEYS.1);
    let from = |bottom: u8, class: u8| bottom + (class + 12 - bottom % 12) % 12;
    let voiced = |[root, third, fifth]: [u8; 3]| {
        vec![from(bottom - 12, root), from(bottom, root), from(bottom, third), from(bottom, fifth)]
    };
    let beat = |at: f32| at.clamp(0.0, seconds) / BEAT_SECONDS;
    let mut chords: Vec<_> = std::iter::zip(melody, degrees(melody, key))
        .map(|(note, degree)| (beat(note.start - EARLY_SECONDS), voiced(key.triad(degree))))
        .collect();
    chords.dedup_by(|later, earlier| later.1 == earlier.1);
    chords.push((beat(last.end + LATE_SECONDS), Vec::new()));
    chords
}

/// A major or minor triad for each note: the cheapest path through them, by Viterbi's method.
fn degrees(melody: &[Note], key: Key) -> Vec<usize> {
    let has_perfect_fifth = |&degree: &usize| (key.class(degree) + 7) % 12 == key.class(degree + 4);
    let usable: Vec<usize> = (0..7).filter(has_perfect_fifth).collect();
    let mut paths = vec![(0.0, Vec::new()); usable.len()];
    let cheapest = |paths: &[(f32, Vec<usize>)]| {
        paths.iter().min_by(|a, b| a.0.total_cmp(&b.0)).cloned().unwrap_or_default()
    };
    for note in melody {
        let (least, best) = cheapest(&paths);
        for ((cost, path), &degree) in paths.iter_mut().zip(&usable) {
            if least + CHANGE_COST < *cost {
                (*cost, *path) = (least + CHANGE_COST, best.clone());
            }
            *cost += seconds_outside(note, &key.triad(degree));
            *cost += DEGREE_COSTS[degree] * (note.end - note.start);
            path.push(degree);
        }
    }
    cheapest(&paths).1
}

fn seconds_outside(note: &Note, classes: &[u8]) -> f32 {
    if classes.contains(&(note.key % 12)) { 0.0 } else { note.end - note.start }
}
