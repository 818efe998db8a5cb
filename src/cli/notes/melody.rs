//! The notes of a take that has one at a time, found from its whole curve as the song's are.

use super::hum::{is_near_mains, quantile};
use crate::analysis::listener::HeardFrame;
use crate::analysis::note_tracker::velocity_of;
use crate::analysis::pitch::{LOWEST_HZ, PitchTracker};
use crate::dsp::{TICK, db_to_gain, gain_to_db};
use crate::music::{Tonality, hz_to_key};
use crate::song::{
    Curve, FRAME, Ms, Purpose, Span, Stretch, Sung, Timeline, seconds_of, transcribe,
};

/// A pitch this far below the loud part of the take is hum, if it is this near to a harmonic of the mains.
const HUM_DB: i32 = 15;
const HUM_SEMITONES: f32 = 0.25;
/// Pitches below the listener's range are believed in a take that mostly lies under this key, as a bass's
/// does. Elsewhere they are a voice's creak.
const BASS_CENTS: i16 = 4_500;
/// A note's velocity is that of its loudest frame in this time, and it is heard to begin so far below that.
const ATTACK: Ms = 100;
const ONSET_DB: i8 = 8;

/// A note, with its times in seconds and its velocity from 0 to 1.
pub struct Found {
    pub key: u8,
    pub velocity: f32,
    pub start: f64,
    pub end: f64,
}

/// Gathers the curve.
pub struct Melody {
    rate: f64,
    frames: Vec<Option<Sung>>,
    /// It is given the sound at twice its speed, and so reaches an octave lower.
    bass_tracker: PitchTracker,
    bass_samples: u64,
    bass_frames: Vec<Option<Sung>>,
}

impl Melody {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            frames: Vec::new(),
            bass_tracker: PitchTracker::new(rate as f32),
            bass_samples: 0,
            bass_frames: Vec::new(),
        }
    }

    /// Takes the listener's frame of the moment at `seconds`.
    pub fn add(&mut self, seconds: f64, frame: &HeardFrame) {
        extend_to(
            &mut self.frames,
            seconds,
            frame.pitches().first().map(|pitch| (pitch.hz, frame.level)),
        );
    }

    /// Takes a tick of the sound itself.
    pub fn push(&mut self, sound: &[f32; TICK]) {
        self.bass_tracker.push(&std::array::from_fn::<_, { TICK / 2 }, _>(|n| {
            sound[2 * n].midpoint(sound[2 * n + 1])
        }));
        self.bass_samples += TICK as u64 / 2;
        if self.bass_samples.is_multiple_of(TICK as u64) && self.bass_tracker.tick() {
            let frame = self.bass_tracker.settled_frame();
            let seconds =
                2.0 * (self.bass_samples as f64 / self.rate - f64::from(frame.age_seconds));
            let hz = frame.hz.map(|hz| 0.5 * hz).filter(|&hz| hz < 1.03 * LOWEST_HZ);
            extend_to(&mut self.bass_frames, seconds, hz.map(|hz| (hz, frame.level)));
        }
    }

    /// The whole curve, with a bass's lowest notes and without hum.
    pub fn finish(self) -> Curve {
        let Self { mut frames, bass_frames, .. } = self;
        let heard = frames.iter().chain(&bass_frames).flatten();
        let loud_db = quantile(heard.clone().map(|sung| sung.db.into()), 0.9);
        let is_hum = |sung: &Sung| {
            is_near_mains(sung.pitch(), HUM_SEMITONES) && i32::from(sung.db) < loud_db - HUM_DB
        };
        if quantile(heard.filter(|sung| !is_hum(sung)).map(|sung| sung.cents.into()), 0.5)
            < BASS_CENTS.into()
        {
            frames.iter_mut().zip(&bass_frames).for_each(|(frame, low)| *frame = low.or(*frame));
        }
        frames.iter_mut().for_each(|frame| _ = frame.take_if(|sung| is_hum(sung)));
        let mut curve = Curve::default();
        curve.put(Stretch { start: 0, frames });
        curve
    }
}

/// Its notes, when A4 is at `reference_hz`. One that lies between two keys is taken to be in the `key`.
pub fn notes_of(curve: &Curve, reference_hz: f32, key: Option<Tonality>) -> Vec<Found> {
    let keys = key.map(Timeline::always).unwrap_or_default();
    let notes = transcribe(curve, hz_to_key(reference_hz, 440.0) - 69.0, &keys, Purpose::Notation);
    let found = notes.iter().map(|note| {
        let attack =
            || curve.sung(Span::new(note.span.start, note.span.end.min(note.span.start + ATTACK)));
        let db = attack().map(|(_, sung)| sung.db).max().unwrap_or(i8::MIN);
        let onset = attack().find(|(_, sung)| sung.db >= db.saturating_sub(ONSET_DB));
        let [start, end] =
            [onset.map_or(note.span.start, |(time, _)| time - FRAME / 2).max(0), note.span.end]
                .map(seconds_of);
        Found { key: note.value.key, velocity: velocity_of(db_to_gain(db.into())), start, end }
    });
    found.collect()
}

/// Gives the frames up to `seconds` this pitch and level.
fn extend_to(frames: &mut Vec<Option<Sung>>, seconds: f64, heard: Option<(f32, f32)>) {
    let sung = heard.map(|(hz, level)| Sung {
        cents: (100.0 * hz_to_key(hz, 440.0)).round().clamp(1.0, 12_700.0) as i16,
        db: gain_to_db(level).round() as i8,
    });
    frames.resize(frames.len().max((seconds / seconds_of(FRAME) + 1.0) as usize), sung);
}
