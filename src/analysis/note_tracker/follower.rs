//! Decides which key a wavering pitch means.
//!
//! Two things end a note. A leap is found by Page's cumulative sum of how far the pitch strays
//! from the note's own centre: the wider the leap, the sooner. A small step is found by time
//! alone: the pitch must dwell on another key for longer than any half cycle of vibrato.
//! Vibrato that is wide from its start would pass for leaps, so its [`Crests`] overrule both.

use super::crests::{Crests, WIDEST_VIBRATO_SEMITONES};
use crate::dsp::{flush, one_pole_step};
use crate::music::KeySet;

/// How far past the midpoint between two keys the pitch must be to count for the other.
const HYSTERESIS_SEMITONES: f32 = 0.17;
/// Longer than half a cycle of the slowest vibrato, which is near 4 Hz.
const DWELL_SECONDS: f32 = 0.13;
/// Straying by less than this is never a leap, nor by less than this many times the mean swing,
/// which is about the crest of the note's vibrato.
const STRAY_SEMITONES: f32 = 0.6;
const VIBRATO_LEEWAY: f32 = 1.5;
/// The sum that makes a leap, in semitone seconds: 70 ms of a semitone, or 20 ms of a tone.
const LEAP_EVIDENCE: f32 = 0.028;
/// A note younger than one cycle may be only a crest of vibrato, and its centre is not yet known.
/// So turning back by no more than vibrato does is no leap, unless the pitch then rests for
/// longer than vibrato does at a crest.
const VIBRATO_CYCLE_SECONDS: f32 = 0.2;
const CREST_SECONDS: f32 = 0.05;
/// The centre is the mean of the note so far, within these limits. The lower one keeps it from
/// riding up a scoop.
const CENTRE_SECONDS: (f32, f32) = (0.08, 0.25);
/// The pitch has settled once it has stayed this near to a lagging copy of itself for this long.
/// The turn at the foot of a dip is briefer.
const SETTLED_SEMITONES: f32 = 0.16;
const SETTLED_SECONDS: f32 = 0.01;
const LAG_SECONDS: f32 = 0.012;

/// A stretch in which the pitch has been away from its key, on one side, for most of the time.
#[derive(Clone, Copy, Debug, Default)]
struct Dwell {
    above: Option<bool>,
    /// How much longer it has been away than at home.
    lead_seconds: f32,
    /// The length of the stretch, and its mean pitch.
    seconds: f32,
    mean: f32,
}

impl Dwell {
    /// `above` says on which side the pitch is, if it is away from its key.
    fn follow(&mut self, pitch: f32, seconds: f32, above: Option<bool>) {
        self.above = self.above.or(above);
        let away = above.is_some() && above == self.above;
        self.lead_seconds += if away { seconds } else { -seconds };
        self.seconds += seconds;
        self.mean += (pitch - self.mean) * seconds / self.seconds;
        if self.lead_seconds <= 0.0 {
            *self = Self::default();
        }
    }
}

/// Follows one unbroken line of pitch, in semitones.
#[derive(Clone, Copy, Debug, Default)]
pub struct KeyFollower {
    key: u8,
    pitch: f32,
    lagging: f32,
    settled_seconds: f32,
    /// The note's mean pitch, and its mean distance from that.
    centre: f32,
    swing: f32,
    note_seconds: f32,
    /// The centre and its leeway before the pitch began to stray, how long ago that was, and the sum.
    anchor: f32,
    leeway: f32,
    stray_seconds: f32,
    evidence: f32,
    dwell: Dwell,
    /// The pitch that the note was reached from.
    origin: f32,
    /// Those of the whole line, since they may have been taken for notes.
    crests: Crests,
}

impl KeyFollower {
    /// A line that begins at `pitch`, on the nearest of the `allowed` keys.
    pub fn new(pitch: f32, allowed: KeySet) -> Self {
        let key = allowed.nearest(pitch).unwrap_or_default();
        Self {
            key,
            pitch,
            lagging: pitch,
            centre: pitch,
            anchor: pitch,
            origin: pitch,
            crests: Crests::new(pitch),
            ..Self::default()
        }
    }

    /// Begins a new note at `pitch`, but on the same key unless another is clearly nearer.
    pub fn restart(&mut self, pitch: f32, allowed: KeySet) {
        let key = self.rival(pitch, allowed).unwrap_or(self.key);
        *self = Self { key, crests: self.crests, ..Self::new(pitch, allowed) };
    }

    /// Begins the note afresh on the key nearest to the present pitch, where a scoop has ended.
    pub fn arrive(&mut self, allowed: KeySet) {
        *self = Self { origin: self.origin, crests: self.crests, ..Self::new(self.pitch, allowed) };
    }

    pub fn key(&self) -> u8 {
        self.key
    }

    /// The last pitch that it was given.
    pub fn pitch(&self) -> f32 {
        self.pitch
    }

    /// Whether the pitch has stopped sliding.
    pub fn is_settled(&self) -> bool {
        self.settled_seconds > SETTLED_SECONDS
    }

    /// Whether the pitch may be on its way to another note.
    pub fn is_straying(&self) -> bool {
        self.evidence > 0.0
    }

    /// How far the note's vibrato swings to either side.
    pub fn vibrato_semitones(&self) -> f32 {
        self.leeway
    }

    /// Whether the pitch rests on its key, with no sign of leaving.
    pub fn is_at_home(&self) -> bool {
        self.is_settled() && !self.is_straying() && self.dwell.lead_seconds == 0.0
    }

    /// How far the pitch is from the note's mean, in semitones.
    pub fn off_centre(&self) -> f32 {
        (self.pitch - self.centre).abs()
    }

    /// Takes the pitch after `seconds`. If the key changes, says how long ago the move began.
    pub fn follow(&mut self, pitch: f32, seconds: f32, allowed: KeySet) -> Option<f32> {
        self.pitch = pitch;
        self.lagging += (pitch - self.lagging) * one_pole_step(LAG_SECONDS, seconds.recip());
        let still = (pitch - self.lagging).abs() < SETTLED_SEMITONES;
        self.settled_seconds = if still { self.settled_seconds + seconds } else { 0.0 };
        self.note_seconds += seconds;
        let weight =
            seconds / self.note_seconds.clamp(CENTRE_SECONDS.0, CENTRE_SECONDS.1).max(seconds);
        self.centre += (pitch - self.centre) * weight;
        self.swing = flush(self.swing + ((pitch - self.centre).abs() - self.swing) * weight);

        let stray = (pitch - self.anchor).abs() - self.leeway.max(STRAY_SEMITONES);
        if stray > 0.0 {
            self.evidence += stray * seconds;
            self.stray_seconds += seconds;
        } else {
            (self.anchor, self.evidence, self.stray_seconds) = (self.centre, 0.0, 0.0);
            self.leeway = VIBRATO_LEEWAY * self.swing;
        }
        self.dwell.follow(pitch, seconds, self.rival(pitch, allowed).map(|rival| rival > self.key));

        let (before, since) = (*self, self.stray_seconds.max(self.dwell.lead_seconds));
        let dwelt = self.dwell.lead_seconds > DWELL_SECONDS;
        let wavered = self.dwell.seconds > self.dwell.lead_seconds
            && 2.0 * (pitch - self.dwell.mean).abs() < WIDEST_VIBRATO_SEMITONES;
        let cycle = self.crests.follow(pitch, seconds);
        if let Some(cycle) = cycle.filter(|cycle| cycle.depth > STRAY_SEMITONES) {
            self.swing = cycle.depth / VIBRATO_LEEWAY;
            self.note_seconds = self.note_seconds.max(CENTRE_SECONDS.1);
            self.waver_about(cycle.centre, allowed);
        } else if dwelt && wavered {
            self.waver_about(self.dwell.mean, allowed);
        } else if dwelt || self.has_leapt() || !allowed.contains(self.key) {
            self.restart(pitch, allowed);
            self.origin = before.anchor;
        }
        (self.key != before.key).then_some(since)
    }

    /// The pitch has swung back and forth, so it means its `mean`, and its vibrato goes on.
    fn waver_about(&mut self, mean: f32, allowed: KeySet) {
        self.key = self.rival(mean, allowed).unwrap_or(self.key);
        (self.centre, self.anchor, self.evidence) = (mean, mean, 0.0);
        (self.leeway, self.dwell) = (VIBRATO_LEEWAY * self.swing, Dwell::default());
    }

    /// A leap waits for the pitch to land, so that the keys on its way are not played.
    fn has_leapt(&self) -> bool {
        let (arrival, departure) = (self.anchor - self.origin, self.pitch - self.anchor);
        let swings_back = arrival * departure < 0.0
            && self.settled_seconds < CREST_SECONDS
            && departure.abs() < WIDEST_VIBRATO_SEMITONES
            && self.note_seconds - self.stray_seconds < VIBRATO_CYCLE_SECONDS;
        self.evidence > LEAP_EVIDENCE && self.is_settled() && !swings_back
    }

    /// An allowed key that `pitch` is clearly nearer to.
    fn rival(&self, pitch: f32, allowed: KeySet) -> Option<u8> {
        let distance = |key: u8| (pitch - f32::from(key)).abs();
        allowed.nearest(pitch).filter(|&nearest| {
            !allowed.contains(self.key)
                || distance(self.key) - distance(nearest) > 2.0 * HYSTERESIS_SEMITONES
        })
    }
}
