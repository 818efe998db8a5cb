//! Works out the pitch that the lead is corrected to.
//!
//! The distance from the singer to the meant key is low-passed and added back. A slow filter
//! centres the note and keeps its vibrato; with none, the pitch is the key itself. The song knows each
//! note's centre beforehand, so it moves the whole note by one amount.

use super::settings::{NoteSettings, Tune};
use super::temperament::Temperament;
use crate::dsp::{flush, one_pole_step};
use crate::melody::{Contour, SungKey};
use crate::music::{KeySet, key_to_hz};
use crate::song::SongCue;

/// When another key is nearer by this much, the singer is in mid-leap and is not held back.
const LEAP_SEMITONES: f32 = 2.5;
/// Slower correction than this is meant to go unheard, so it lets the singer slide between notes.
const HARD_SPEED_MS: f32 = 15.0;
/// When another key is nearer by this much, such a slide is under way.
const SLIDE_SEMITONES: f32 = 0.9;
/// How soon the correction of one note is forgotten in the silence after it.
const FORGET_SECONDS: f32 = 0.1;
/// The centre of a note is its mean over this long. It has this much play, so that it does not
/// waver between two steps of a fine tuning.
const CENTRE_SECONDS: f32 = 0.1;
const CENTRE_PLAY_SEMITONES: f32 = 0.06;
/// For this long a note is young: it may yet turn out to be another.
const YOUNG_SECONDS: f32 = 0.25;
/// A young note that is drifting off its key is in doubt once it has gone this share of the way to the next.
const DOUBT_SHARE: f32 = 0.4;
/// For this long its correction is mostly the last note's.
const INHERITED_SECONDS: f32 = 0.1;
/// With this much of the coming pitch known, half a cycle of vibrato, a crest cannot pass for its centre.
const FORESIGHT_SECONDS: f32 = 0.08;
/// The time constant with which a correction that does harm is given up.
const RETREAT_SECONDS: f32 = 0.008;

/// The time constant with which the song's correction goes from one note's to the next's.
const REPAIR_SECONDS: f32 = 0.012;

/// The correction of the lead.
#[derive(Clone, Copy, Default)]
pub struct LeadTuner {
    correction_semitones: f32,
    shift_semitones: f32,
    hz: Option<f32>,
    seconds_left: Option<f32>,
    /// While a note of the song is held flat on its key: how far that moves its centre.
    flattened_semitones: Option<f32>,
    mean: f32,
    centre: f32,
    /// The key that is meant, and for how long it has been.
    key: Option<u8>,
    key_seconds: f32,
}

impl LeadTuner {
    /// The corrected pitch, which stays as it was while the singer has none.
    pub fn hz(&self) -> Option<f32> {
        self.hz
    }

    /// How far the lead is moved from the sung pitch.
    pub fn shift_semitones(&self) -> f32 {
        self.shift_semitones
    }

    /// The same for the centre of the song's present note.
    pub fn centre_shift_semitones(&self) -> f32 {
        self.flattened_semitones.unwrap_or(self.shift_semitones)
    }

    /// Whether it takes the movement out of that note.
    pub fn is_flattening(&self) -> bool {
        self.flattened_semitones.is_some()
    }

    /// How soon the correction ends in mid-phrase, if it is known to.
    pub fn seconds_left(&self) -> Option<f32> {
        self.seconds_left
    }

    /// Whether it is for the song to say how the lead is corrected.
    pub fn follows_song(settings: &NoteSettings, cue: &SongCue) -> bool {
        match cue.lead.filter(|note| note.centre.is_some()) {
            Some(note) => note.is_tuned || settings.lead.tune == Tune::Scale,
            None => false,
        }
    }

    /// Moves the song's present note onto its key, with the singer at `pitch`.
    pub fn repair(
        &mut self,
        settings: &NoteSettings,
        cue: &SongCue,
        pitch: Option<f32>,
        temperament: &Temperament,
        seconds: f32,
    ) {
        let Some((note, centre)) = cue.lead.and_then(|note| Some((note, note.centre?))) else {
            return;
        };
        let (key, amount) =
            if note.is_tuned { (note.key, 1.0) } else { (note.scale_key, settings.lead.amount) };
        let target = temperament.lead_pitch(settings, key, centre - cue.tuning_semitones)
            + cue.tuning_semitones;
        let is_hard = settings.lead.tune == Tune::Scale && settings.lead.speed_ms < HARD_SPEED_MS;
        let (from, time) = match pitch {
            Some(pitch) if is_hard => (pitch, settings.lead.speed_ms / 1e3),
            Some(_) => (centre, REPAIR_SECONDS),
            None => (centre, 0.0),
        };
        let goal = amount * (target - from);
        let kept = 1.0 - one_pole_step(time, seconds.recip());
        let shift_semitones = goal + flush((self.shift_semitones - goal) * kept);
        *self = Self {
            shift_semitones,
            hz: Some(key_to_hz(pitch.unwrap_or(centre) + shift_semitones, settings.reference_hz)),
            seconds_left: note.seconds_to_untuned.filter(|_| settings.lead.tune == Tune::Off),
            flattened_semitones: is_hard.then_some(amount * (target - centre)),
            ..Self::default()
        };
    }

    /// Takes the singer's pitch in semitones, and the key that it means among the `allowed`.
    pub fn follow(
        &mut self,
        settings: &NoteSettings,
        contour: &Contour,
        meant: &SungKey,
        allowed: KeySet,
        temperament: &Temperament,
        seconds: f32,
    ) {
        (self.seconds_left, self.flattened_semitones) = (None, None);
        let Some(pitch) = contour.pitch else {
            self.key = None;
            let kept = (1.0 - seconds / FORGET_SECONDS).max(0.0);
            self.correction_semitones = flush(self.correction_semitones * kept);
            self.shift_semitones = settings.lead.amount * self.correction_semitones;
            self.hz.get_or_insert(settings.reference_hz);
            return;
        };
        let centre = self.follow_centre(pitch, seconds);
        let error_to = |key: Option<u8>| {
            key.map_or(0.0, |key| temperament.lead_pitch(settings, key, centre) - pitch)
        };
        let (to_meant, to_nearest) =
            (error_to(meant.prompt_key()), error_to(allowed.nearest(pitch)));
        let nearer_by = to_meant.abs() - to_nearest.abs();
        let error = if nearer_by > LEAP_SEMITONES { to_nearest } else { to_meant };
        let sliding = meant.is_straying() || nearer_by > SLIDE_SEMITONES;
        let is_new = std::mem::replace(&mut self.key, meant.prompt_key()) != self.key;
        self.key_seconds = if is_new { 0.0 } else { self.key_seconds + seconds };
        let is_hard = settings.lead.speed_ms < HARD_SPEED_MS;
        let harmless = self.harmless_correction(contour, pitch + to_meant, allowed);
        if let Some(harmless) = harmless.filter(|_| !is_hard) {
            let step = one_pole_step(RETREAT_SECONDS, seconds.recip());
            self.correction_semitones =
                flush(harmless + (self.correction_semitones - harmless) * (1.0 - step));
        } else if is_hard || !sliding {
            let step = one_pole_step(settings.lead.speed_ms / 1e3, seconds.recip());
            self.correction_semitones =
                flush(error + (self.correction_semitones - error) * (1.0 - step));
        }
        self.shift_semitones = settings.lead.amount * self.correction_semitones;
        self.hz = Some(key_to_hz(pitch + self.shift_semitones, settings.reference_hz));
    }

    /// What the correction should shrink to, if as it stands it would take the singer further from the note.
    fn harmless_correction(&self, contour: &Contour, target: f32, allowed: KeySet) -> Option<f32> {
        let (key, pitch, correction) = (self.key?, contour.pitch?, self.correction_semitones);
        let heading = contour.furthest().unwrap_or(pitch);
        let off = heading - target;
        let next =
            if off > 0.0 { allowed.above(key).lowest() } else { allowed.below(key).highest() };
        let gap = next.map_or(f32::INFINITY, |next| next.abs_diff(key).into());
        let is_in_doubt = off.abs() > DOUBT_SHARE * gap && (heading - self.mean) * off > 0.0;
        let is_backwards = correction * (contour.landing().unwrap_or(pitch) - target) > 0.0;
        if (is_in_doubt && self.key_seconds < YOUNG_SECONDS)
            || (is_backwards && self.key_seconds < INHERITED_SECONDS)
        {
            return Some(0.0);
        }
        // A note that comes into tune by itself would be carried past its key.
        let errors = contour.ahead().iter().flatten().map(|pitch| target - pitch);
        let is_known = errors.clone().count() as f32 * contour.step_seconds > FORESIGHT_SECONDS;
        let (least, most) =
            errors.fold((0.0_f32, 0.0_f32), |(a, b), error| (a.min(error), b.max(error)));
        (is_known && !(least..=most).contains(&correction)).then(|| correction.max(least).min(most))
    }

    fn follow_centre(&mut self, pitch: f32, seconds: f32) -> f32 {
        let is_new_note = (pitch - self.mean).abs() > SLIDE_SEMITONES;
        let step = if is_new_note { 1.0 } else { one_pole_step(CENTRE_SECONDS, seconds.recip()) };
        self.mean += step * (pitch - self.mean);
        self.centre = self
            .centre
            .max(self.mean - CENTRE_PLAY_SEMITONES)
            .min(self.mean + CENTRE_PLAY_SEMITONES);
        self.centre
    }
}
