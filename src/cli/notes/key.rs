//! The key and the tuning of a whole take.

use std::f32::consts::TAU;
use std::fmt;

use serde_json::{Value, json};

use super::chords::Chords;
use crate::analysis::key::{Evidence, FoundKey, PlayedNotes, SungNote, peak_error};
use crate::choice::Choice;
use crate::music::{KeySet, PitchClass, Tonality, hz_to_key, key_to_hz};
use crate::song::{Curve, Purpose, unnamed_notes};

/// Gathers the pitches of a take, since its notes cannot be named until its tuning is known.
pub struct TakePitches {
    reference_hz: f32,
    /// The notes of a melody, or each pitch of each frame of chords.
    notes: Vec<SungNote>,
    /// For chords, the length of each frame and how many of `notes` are its own.
    frames: Vec<(f32, usize)>,
}

impl TakePitches {
    pub fn of_melody(curve: &Curve, reference_hz: f32) -> Self {
        let notes = unnamed_notes(curve, hz_to_key(reference_hz, 440.0) - 69.0, Purpose::Notation);
        Self { reference_hz, notes: notes.into_iter().map(|it| it.1).collect(), frames: Vec::new() }
    }

    pub fn of_chords(chords: &Chords, reference_hz: f32) -> Self {
        let (mut notes, mut frames) = (Vec::new(), Vec::new());
        for (_, seconds, frame) in chords.frames() {
            let pitches = frame.pitches().iter().map(|pitch| hz_to_key(pitch.hz, reference_hz));
            frames.push((seconds, pitches.len()));
            notes.extend(pitches.map(|pitch| SungNote { pitch, seconds }));
        }
        frames.push((PlayedNotes::SEGMENT_SECONDS, 0));
        Self { reference_hz, notes, frames }
    }

    /// The tuning is told in cents from `asked_hz`.
    pub fn finish(self, asked_hz: f32) -> KeyAndTuning {
        let Some(rough) = self.circular_mean() else { return KeyAndTuning::default() };
        let mut key = FoundKey::of_take(&self.evidence(rough));
        // The key tells which note a stray pitch was meant to be, and so refines the tuning.
        let keys = key.map_or(KeySet::ALL, |key| key.tonality.keys());
        let mut semitones =
            peak_error(rough, &Vec::from_iter(self.notes.iter().map(|&note| (note, keys))));
        semitones += hz_to_key(self.reference_hz, asked_hz) - 69.0;
        let whole = semitones.round();
        semitones -= whole;
        if let Some(FoundKey { tonality, .. }) = &mut key {
            let tonic = (tonality.tonic.index() as f32 + whole).rem_euclid(12.0);
            tonality.tonic = PitchClass::of(tonic as u8);
        }
        let reference_hz = key_to_hz(69.0 + semitones, asked_hz);
        KeyAndTuning { key, tuning: Some((100.0 * semitones, reference_hz)) }
    }

    /// How far the pitches lie from whole keys, as angles around one semitone.
    fn circular_mean(&self) -> Option<f32> {
        let sum = |part: fn(f32) -> f32| {
            let weighted =
                |note: &SungNote| f64::from(note.seconds * part(TAU * note.pitch.fract()));
            self.notes.iter().map(weighted).sum::<f64>() as f32
        };
        (!self.notes.is_empty()).then(|| sum(f32::sin).atan2(sum(f32::cos)) / TAU)
    }

    fn evidence(&self, tuning_semitones: f32) -> Evidence {
        let mut evidence = Evidence::NONE;
        let mut notes = self
            .notes
            .iter()
            .map(|&note| SungNote { pitch: note.pitch - tuning_semitones, ..note });
        let mut played = PlayedNotes::default();
        for &(seconds, count) in &self.frames {
            let keys: KeySet =
                notes.by_ref().take(count).map(|note| note.pitch.round() as u8).collect();
            if let Some(weights) = played.follow(keys.classes(), seconds) {
                evidence += Evidence::of_played(weights);
            }
        }
        notes.for_each(|note| evidence += Evidence::of_sung(note));
        evidence
    }
}

/// Each is missing if the take gave too little to go by.
#[derive(Default)]
pub struct KeyAndTuning {
    key: Option<FoundKey>,
    /// The cents from the reference pitch, and the frequency of A4 that this makes.
    tuning: Option<(f32, f32)>,
}

impl KeyAndTuning {
    /// The frequency of A4 that the notes are named from: the take's own.
    pub fn reference_hz(&self) -> Option<f32> {
        self.tuning.map(|(_, hz)| hz)
    }

    pub fn tonality(&self) -> Option<Tonality> {
        self.key.map(|key| key.tonality)
    }

    /// Adds `key` and `tuning` to a JSON object.
    pub fn add_to(&self, mut report: Value) -> Value {
        let rounded = |value: f32, parts: f64| (f64::from(value) * parts).round() / parts + 0.0;
        report["key"] = json!(self.key.map(|FoundKey { tonality, confidence }| json!({
            "name": tonality.to_string(),
            "tonic": tonality.tonic_name(),
            "scale": tonality.scale.name(),
            "confidence": rounded(confidence, 100.0),
        })));
        report["tuning"] = json!(self.tuning.map(|(cents, hz)| json!({
            "cents": rounded(cents, 10.0),
            "reference_hz": rounded(hz, 10.0),
        })));
        report
    }
}

impl fmt::Display for KeyAndTuning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.key {
            Some(FoundKey { tonality, confidence }) => {
                write!(formatter, "{tonality}, {:.0} % sure", (100.0 * confidence).min(99.0))?;
            }
            None => formatter.write_str("key unclear")?,
        }
        self.tuning.map_or(Ok(()), |(cents, hz)| {
            write!(formatter, "; A4 = {hz:.1} Hz, {:+} cents", cents.round() as i32)
        })
    }
}
