//! The frames of a take of chords, kept until its hum can be told from its notes.

use super::hum::{is_near_mains, quantile};
use crate::analysis::listener::{HeardFrame, HeardPitch};
use crate::dsp::gain_to_db;
use crate::music::hz_to_key;

/// The chord listener puts a tone that lies between two keys on either of them.
const HUM_SEMITONES: f32 = 1.0;
/// Hum is at least so far below the loud part of the take, and no further than this above its quietest.
const BELOW_LOUD_DB: i32 = 20;
const ABOVE_FLOOR_DB: i32 = 6;

/// A frame without its pitches.
struct Moment {
    now: f64,
    level: f32,
    age_seconds: f32,
    pitches: usize,
}

#[derive(Default)]
pub struct Chords {
    moments: Vec<Moment>,
    pitches: Vec<HeardPitch>,
}

impl Chords {
    /// Takes the frame that the listener gave at `now`.
    pub fn add(&mut self, now: f64, frame: &HeardFrame) {
        let (level, age_seconds, pitches) = (frame.level, frame.age_seconds, frame.pitches());
        self.moments.push(Moment { now, level, age_seconds, pitches: pitches.len() });
        self.pitches.extend(pitches);
    }

    /// The frames again, without the hum, each after its time and the seconds since the last.
    pub fn frames(&self) -> impl Iterator<Item = (f64, f32, HeardFrame)> {
        let db = |level: f32| gain_to_db(level) as i32;
        let levels = || self.moments.iter().map(|moment| db(moment.level));
        let loudest_hum_db = (quantile(levels(), 0.9) - BELOW_LOUD_DB)
            .min(quantile(levels(), 0.05).saturating_add(ABOVE_FLOOR_DB));
        let is_hum = move |pitch: &HeardPitch| {
            db(pitch.level) <= loudest_hum_db
                && is_near_mains(hz_to_key(pitch.hz, 440.0), HUM_SEMITONES)
        };
        let (mut pitches, mut last) = (self.pitches.iter().copied(), 0.0);
        self.moments.iter().map(move |moment| {
            let mut frame = HeardFrame::default();
            (frame.level, frame.age_seconds) = (moment.level, moment.age_seconds);
            let own = pitches.by_ref().take(moment.pitches);
            own.filter(|pitch| !is_hum(pitch)).for_each(|pitch| frame.add(pitch));
            (moment.now, (moment.now - std::mem::replace(&mut last, moment.now)) as f32, frame)
        })
    }
}
