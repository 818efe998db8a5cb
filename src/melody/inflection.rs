//! How the singer moves around the note, apart from the melody: what voices on keys can share.

use super::contour::Contour;
use crate::dsp::{flush, one_pole_step};

/// After a gap this long the voice begins a new note, and within about as long the last one's bend fades.
const GAP_SECONDS: f32 = 0.03;
/// Joins the steps from one frame to the next.
const JOIN_SECONDS: f32 = 0.003;
/// The slope of the pitch is taken over this long.
const SLOPE_SECONDS: f32 = 0.015;
/// A note begins with a scoop of at most this long, from at most this far below or above.
const SCOOP_SECONDS: f32 = 0.12;
const SCOOP_SEMITONES: (f32, f32) = (-2.0, 0.7);
/// It is over once the pitch has been at rest for this long.
const SCOOP_REST_SECONDS: f32 = 0.04;
/// Live, a scoop is taken to end where its slope leads in this long.
const SCOOP_AIM_SECONDS: f32 = 0.04;
/// How quickly the centre follows the pitch: as a scoop starts, during a note, once the pitch has come
/// to rest beside it, and during a leap.
const SCOOP_CENTRE_SECONDS: f32 = 0.01;
const NOTE_CENTRE_SECONDS: f32 = 0.25;
const STEP_CENTRE_SECONDS: f32 = 0.05;
const LEAP_CENTRE_SECONDS: f32 = 0.02;
/// The pitch rests beside the centre when it has been further away than drift takes it, on one side,
/// for longer than a crest of vibrato lasts.
const DRIFT_SEMITONES: f32 = 0.2;
const CREST_SECONDS: f32 = 0.11;
/// Further from the centre than this, plus this many times the mean swing, is a leap in the melody.
const LEAP_SEMITONES: f32 = 0.5;
const SWING_HEADROOM: f32 = 1.5;
const SWING_SECONDS: f32 = 0.25;
const WIDEST_VIBRATO_SEMITONES: f32 = 1.5;
/// A leap has landed when the pitch moves by fewer semitones a second than this.
const LANDED_SPEED: f32 = 6.0;

/// The singer's scoops, vibrato and drift: the distance from the note's own centre.
#[derive(Clone, Copy)]
pub struct Inflection {
    tick_seconds: f32,
    centre: f32,
    /// The pitch, smoothed: it trails the pitch by that many seconds of its slope.
    trailing: f32,
    /// The mean distance from the centre, which tells the width of the vibrato.
    swing: f32,
    is_leaping: bool,
    /// How long the pitch has been beyond drift above the centre or, if negative, below it.
    aside_seconds: f32,
    /// How long the note has lasted, and for how much of that the pitch has been at rest.
    voiced_seconds: f32,
    rested_seconds: f32,
    silent_seconds: f32,
    semitones: f32,
}

impl Inflection {
    pub fn new(tick_seconds: f32) -> Self {
        Self {
            tick_seconds,
            centre: 0.0,
            trailing: 0.0,
            swing: 0.0,
            is_leaping: false,
            aside_seconds: 0.0,
            voiced_seconds: 0.0,
            rested_seconds: 0.0,
            silent_seconds: f32::INFINITY,
            semitones: 0.0,
        }
    }

    /// Takes one tick's pitch, and gives the distance in semitones.
    pub fn follow(&mut self, contour: &Contour) -> f32 {
        let (goal, seconds) = match contour.pitch {
            Some(pitch) => (self.distance(pitch, contour), JOIN_SECONDS),
            None => {
                self.silent_seconds += self.tick_seconds;
                (0.0, GAP_SECONDS)
            }
        };
        self.semitones = flush(self.semitones + self.step(seconds) * (goal - self.semitones));
        self.semitones
    }

    fn distance(&mut self, pitch: f32, contour: &Contour) -> f32 {
        if std::mem::take(&mut self.silent_seconds) > GAP_SECONDS {
            (self.centre, self.trailing) = (contour.landing().unwrap_or(pitch), pitch);
            self.rested_seconds = 0.0;
            (self.voiced_seconds, self.aside_seconds, self.is_leaping) = (0.0, 0.0, false);
        }
        self.voiced_seconds += self.tick_seconds;
        self.trailing += self.step(SLOPE_SECONDS) * (pitch - self.trailing);
        let slope = (pitch - self.trailing) / SLOPE_SECONDS;
        let scoop_left = 1.0 - self.voiced_seconds / SCOOP_SECONDS;
        self.rested_seconds += if slope.abs() < LANDED_SPEED { self.tick_seconds } else { 0.0 };
        if scoop_left > 0.0 && self.rested_seconds < SCOOP_REST_SECONDS {
            let note = contour.landing().unwrap_or(pitch + SCOOP_AIM_SECONDS * slope);
            self.centre += self.step(SCOOP_CENTRE_SECONDS / scoop_left) * (note - self.centre);
            (pitch - self.centre).clamp(SCOOP_SEMITONES.0, SCOOP_SEMITONES.1)
        } else {
            self.distance_in_note(pitch, slope, contour.furthest())
        }
    }

    /// `ahead` is where the pitch is known to be going.
    fn distance_in_note(&mut self, pitch: f32, slope: f32, ahead: Option<f32>) -> f32 {
        let distance = pitch - self.centre;
        let stays_aside = distance.abs() > DRIFT_SEMITONES && distance * self.aside_seconds >= 0.0;
        self.aside_seconds = if stays_aside {
            self.aside_seconds + self.tick_seconds.copysign(distance)
        } else {
            0.0
        };
        let has_stepped = self.aside_seconds.abs() > CREST_SECONDS;

        let limit = (LEAP_SEMITONES + SWING_HEADROOM * self.swing).min(WIDEST_VIBRATO_SEMITONES);
        let will_leap = ahead.is_some_and(|ahead| (ahead - self.centre).abs() > 2.0 * limit);
        self.is_leaping =
            distance.abs() > limit || will_leap || (self.is_leaping && slope.abs() > LANDED_SPEED);
        let seconds = match (self.is_leaping, has_stepped) {
            (true, _) => LEAP_CENTRE_SECONDS,
            (false, true) => STEP_CENTRE_SECONDS,
            (false, false) => NOTE_CENTRE_SECONDS,
        };
        let distance = (distance * (1.0 - self.step(seconds))).clamp(-limit, limit);
        self.centre = pitch - distance;
        self.swing = flush(self.swing + self.step(SWING_SECONDS) * (distance.abs() - self.swing));
        distance
    }

    fn step(&self, seconds: f32) -> f32 {
        one_pole_step(seconds, self.tick_seconds.recip())
    }
}
