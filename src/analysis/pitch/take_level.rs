//! How quietly the voice has been recorded, so that no threshold of level need be absolute.
//!
//! Until it has heard singing, a faint periodic sound is taken for hum. A pitch that moves is not hum.

use super::path::Candidate;

/// The RMS level of soft singing at a usual gain (-34 dBFS).
pub const SOFT_SINGING_LEVEL: f32 = 0.02;
/// No take counts as further below that than this (-30 dB).
pub const LEAST_GAIN: f32 = 1.0 / 32.0;
/// Singing is at least this clear, for this long, and moves by this much meanwhile.
const SUNG_CLARITY: f32 = 0.9;
const SUNG_SECONDS: f32 = 0.04;
const SUNG_OCTAVES: f32 = 0.5 / 12.0;
/// The time constant, in seconds of such singing, with which louder singing is forgotten.
const FORGET_SECONDS: f32 = 0.15;
/// A greater change within one hop is another of the same sound's periods.
const LEAP_OCTAVES: f32 = 0.7 / 12.0;

/// An unbroken stretch of clear pitch.
#[derive(Clone, Copy)]
struct Stretch {
    first_octave: f32,
    last_octave: f32,
    seconds: f32,
}

/// How loud the singing has lately been, up to soft singing at a usual gain.
#[derive(Default)]
pub struct TakeLevel {
    stretch: Option<Stretch>,
    loudest: Option<f32>,
}

impl TakeLevel {
    /// Takes the `best` candidate of a hop that lasts `seconds`, and its RMS `level`.
    pub fn follow(&mut self, best: Candidate, level: f32, seconds: f32) {
        let goes_on = |stretch: &Stretch| (best.octave - stretch.last_octave).abs() < LEAP_OCTAVES;
        self.stretch = (best.clarity > SUNG_CLARITY).then(|| {
            let (first_octave, before) = self
                .stretch
                .filter(goes_on)
                .map_or((best.octave, 0.0), |it| (it.first_octave, it.seconds));
            Stretch { first_octave, last_octave: best.octave, seconds: before + seconds }
        });
        let Some(stretch) = self.stretch.filter(|stretch| stretch.seconds > SUNG_SECONDS) else {
            return;
        };
        let has_moved = (stretch.last_octave - stretch.first_octave).abs() > SUNG_OCTAVES;
        if has_moved || self.loudest.is_some() || level > SOFT_SINGING_LEVEL {
            let kept = if has_moved { 1.0 - seconds / FORGET_SECONDS } else { 1.0 };
            self.loudest =
                Some((kept * self.loudest.unwrap_or(0.0)).max(level).min(SOFT_SINGING_LEVEL));
        }
    }

    /// What to multiply a threshold of level by: one, unless the take is quiet.
    pub fn gain(&self) -> f32 {
        self.loudest.map_or(1.0, |loudest| (loudest / SOFT_SINGING_LEVEL).max(LEAST_GAIN))
    }
}
