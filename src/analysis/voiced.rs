//! Whether a sound is a vowel, to be sung on the keys, or a consonant, to be passed as it is.
//!
//! Having a pitch is not quite the answer. A vowel's first periods come before its pitch is known, a
//! creak has none, and a room goes on ringing with one through the next "s".

use super::noise_floor::NoiseFloor;
use super::pitch::PitchFrame;
use crate::dsp::{SILENCE, TICK, one_pole_step};

/// A vowel counts as one for this long without a pitch.
const GRACE_SECONDS: f32 = 0.03;
/// For that, or to start at all, this share of its level must lie in the band that carries the pitch.
const SONORANT_SHARE: f32 = 0.42;
/// With less than this share there, a vowel has turned into a hiss or a rumble.
const HISS_SHARE: f32 = 0.33;
/// Higher notes lie on the edge of that band, so less is asked of them.
const BAND_TOP_HZ: f32 = 700.0;
/// More is asked of lower notes than this: a voice so low has strong harmonics, and a rumble has none.
const RUMBLE_HZ: f32 = 100.0;
/// Unless it is this clear, which a rumble never is for long.
const BASS_CLARITY: f32 = 0.9;
/// A sonorant sound that leaps to this many times the background is the start of a vowel.
const ONSET_RISE: f32 = 3.0;
/// The background counts as no quieter than this RMS level (-60 dBFS).
const QUIETEST_BACKGROUND: f32 = 0.001;
/// The background rises more quickly than it falls, so that it rides on the peaks of a rumble.
const BACKGROUND_RISE_SECONDS: f32 = 0.02;
const BACKGROUND_FALL_SECONDS: f32 = 0.06;

/// Only a voice below this pitch has periods that show as pulses in its level.
const FASTEST_PULSES_HZ: f32 = 200.0;
/// Any other vowel is a creak once it has had this many pulses, each within the grace of the last.
const CREAK_PULSES: u32 = 3;
/// Its pulses are at least this loud (RMS, -50 dBFS), which a room's rumble is not.
const QUIETEST_PULSE: f32 = 0.003;
/// Each has died away to this share of its level before the next, which the steps of an onset have not.
const PULSE_DECAY: f32 = 0.6;

/// The decision, taken anew on each tick.
pub struct VoicedDetector {
    grace_ticks: usize,
    rise_step: f32,
    fall_step: f32,
    grace_left: usize,
    /// The level of the unvoiced sound lately, in the band that carries the pitch.
    background: NoiseFloor,
    voiced: bool,
    /// The pulses in a row that no pitch accounts for.
    pulses: u32,
    ticks_since_pulse: usize,
    /// The highest level of the last pulse, until it has died away.
    crest: Option<f32>,
}

impl VoicedDetector {
    pub fn new(sample_rate: f32) -> Self {
        let tick_rate = sample_rate / TICK as f32;
        Self {
            grace_ticks: (GRACE_SECONDS * tick_rate) as usize,
            rise_step: one_pole_step(BACKGROUND_RISE_SECONDS, tick_rate),
            fall_step: one_pole_step(BACKGROUND_FALL_SECONDS, tick_rate),
            grace_left: 0,
            background: NoiseFloor::default(),
            voiced: false,
            pulses: 0,
            ticks_since_pulse: usize::MAX,
            crest: None,
        }
    }

    /// Decides from the newest frame and the RMS `level` of the whole sound. The least levels
    /// are multiplied by `take_gain`. If the singer
    /// `is_accompanied`, a leap in level is as likely a strum, so only a pitch counts.
    pub fn tick(&mut self, frame: &PitchFrame, level: f32, take_gain: f32, is_accompanied: bool) {
        let low_share = frame.level / level.max(SILENCE);
        let leaps =
            frame.level > ONSET_RISE * self.background.level().max(take_gain * QUIETEST_BACKGROUND);
        let is_sung = !is_accompanied && low_share > SONORANT_SHARE;
        let starts = !self.voiced && leaps && is_sung;
        let pulsed = frame.pulsed && frame.level > take_gain * QUIETEST_PULSE && is_sung;
        self.count_pulses(frame, pulsed);
        self.grace_left = if frame.hz.is_some() || starts || (self.grace_left > 0 && pulsed) {
            self.grace_ticks
        } else {
            self.grace_left.saturating_sub(1)
        };
        self.voiced = match frame.hz {
            _ if self.pulses >= CREAK_PULSES && self.grace_left > 0 => true,
            Some(hz) => {
                let needed = if self.voiced { HISS_SHARE } else { SONORANT_SHARE };
                let rumble = if frame.clarity < BASS_CLARITY { RUMBLE_HZ / hz } else { 1.0 };
                low_share > needed * (BAND_TOP_HZ / hz).powi(2).min(1.0) * rumble.max(1.0)
            }
            None => (self.voiced || starts) && self.grace_left > 0 && low_share > SONORANT_SHARE,
        };
        if frame.hz.is_none() {
            self.background.follow(frame.level, self.rise_step, self.fall_step);
        }
    }

    /// A low pitch accounts for the pulses. A high one is only a formant that rings between them.
    fn count_pulses(&mut self, frame: &PitchFrame, pulsed: bool) {
        let is_new = pulsed && self.crest.is_none();
        let crest = self.crest.or(pulsed.then_some(0.0)).map(|crest| crest.max(frame.level));
        self.crest = crest.filter(|crest| frame.level > PULSE_DECAY * crest);
        self.ticks_since_pulse = if pulsed { 0 } else { self.ticks_since_pulse.saturating_add(1) };
        let is_periodic = frame.hz.is_some_and(|hz| hz < FASTEST_PULSES_HZ);
        let goes_on = !is_periodic && self.ticks_since_pulse < self.grace_ticks;
        self.pulses = if goes_on { self.pulses.saturating_add(is_new.into()) } else { 0 };
    }

    pub fn is_voiced(&self) -> bool {
        self.voiced
    }

    pub fn is_creaking(&self) -> bool {
        self.voiced && self.pulses >= CREAK_PULSES
    }
}
