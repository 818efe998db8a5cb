//! The singer's pitch as the notes see it: now and, with look-ahead, a little way on.

use crate::analysis::pitch::PitchCurve;
use crate::music::hz_to_key;

/// The pitch that is about to come is looked at in steps of about this long.
const STEP_SECONDS: f32 = 0.005;
const MOST_STEPS: usize = 24;
/// A pitch is at rest when it moves by less than this over so many steps.
const REST_SEMITONES: f32 = 0.1;
const REST_STEPS: usize = 5;

/// Pitches in semitones.
#[derive(Clone, Copy)]
pub struct Contour {
    /// The present pitch or, just before a note, the one that it will start on.
    pub pitch: Option<f32>,
    ahead: [Option<f32>; MOST_STEPS],
    len: usize,
    /// The time from each pitch of [`Self::ahead`] to the next.
    pub step_seconds: f32,
}

impl Contour {
    pub const SILENT: Self = Self { pitch: None, ahead: [None; _], len: 0, step_seconds: 1.0 };

    pub fn new(hz: Option<f32>, upcoming: &PitchCurve, reference_hz: f32) -> Self {
        let key = |hz: Option<f32>| {
            hz.map(|hz| hz_to_key(hz, reference_hz)).filter(|pitch| pitch.is_finite())
        };
        let stride = ((STEP_SECONDS / upcoming.hop_seconds).round() as usize).max(1);
        let mut contour = Self {
            pitch: key(hz.or_else(|| upcoming.imminent_hz())),
            step_seconds: stride as f32 * upcoming.hop_seconds,
            ..Self::SILENT
        };
        for (place, &hz) in contour.ahead.iter_mut().zip(upcoming.hz().iter().step_by(stride)) {
            *place = key(hz);
            contour.len += 1;
        }
        contour
    }

    /// The same with every pitch changed.
    pub fn mapped(&self, change: impl Fn(f32) -> f32) -> Self {
        let mut mapped = Self { pitch: self.pitch.map(&change), ..*self };
        mapped.ahead[..self.len].iter_mut().flatten().for_each(|pitch| *pitch = change(*pitch));
        mapped
    }

    /// The same with the present pitch moved by `semitones`. What comes is then not known.
    pub fn moved_by(&self, semitones: f32) -> Self {
        let len = if semitones == 0.0 { self.len } else { 0 };
        Self { pitch: self.pitch.map(|pitch| pitch + semitones), len, ..*self }
    }

    /// What is known of the pitch from now on. Live, that is nothing.
    pub fn ahead(&self) -> &[Option<f32>] {
        &self.ahead[..self.len]
    }

    /// Where the pitch next comes to rest or, if that is not known yet, how far it has got.
    pub fn landing(&self) -> Option<f32> {
        let rest = |pitches: &[Option<f32>]| {
            let (first, last) = (pitches[0]?, pitches[REST_STEPS]?);
            ((last - first).abs() < REST_SEMITONES).then_some(last)
        };
        self.ahead().windows(REST_STEPS + 1).find_map(rest).or(self.furthest())
    }

    /// The last pitch that is known of the note which is being sung.
    pub fn furthest(&self) -> Option<f32> {
        self.ahead().iter().skip_while(|pitch| pitch.is_none()).map_while(|&pitch| pitch).last()
    }
}
