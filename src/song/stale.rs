//! Tells when the take is no longer the one that was captured, and where it has gone.

use super::curve::{Curve, FRAME};
use super::timeline::{Ms, Span};
use crate::analysis::viterbi::cheapest;

/// The singer agrees with the curve if within this many semitones of it at some moment this near.
const AGREEING_SEMITONES: f32 = 0.45;
const NEAR: Ms = 35;
/// The take is stale once it has disagreed for this much longer than it has agreed.
const STALE_SECONDS: f32 = 0.12;
/// Doubt grows no further than this. Agreement then counts for only this share, since a take that has moved
/// still agrees on its long notes.
const MOST_SECONDS: f32 = 0.8;
const FORGIVING_SHARE: f32 = 0.3;
/// Singing where the curve has none counts for this share, since a tracker is unsure at a note's edges.
const UNEXPECTED_SHARE: f32 = 0.6;

/// So much singing is needed to place it, and no more of it than the second is compared.
const FEWEST_POINTS: usize = 120;
const MOST_POINTS: usize = 200;
/// It is found where its mean distance from the curve is under this, if no distance counts for more than a semitone.
const FOUND_SEMITONES: f32 = 0.12;
/// Places that fit within this much as well are alike, as a pasted chorus is, and the nearest is taken.
const ALIKE_SEMITONES: f32 = 0.02;

/// What speaks against the song being that of the take.
#[derive(Clone, Copy, Default)]
pub struct Doubt {
    seconds: f32,
    is_stale: bool,
}

impl Doubt {
    /// Takes `seconds` of the singer's `pitch`, at a time in the song.
    pub fn hear(&mut self, curve: &Curve, time: Ms, pitch: Option<f32>, seconds: f32) {
        let Some(pitch) = pitch else { return };
        let (mut is_captured, mut lowest, mut highest) = (false, f32::MAX, f32::MIN);
        for (_, frame) in curve.frames(Span::new(time, time).widened(NEAR)) {
            is_captured = true;
            if let Some(sung) = frame {
                // A tracker that has heard less of the take may be an octave out.
                let distance = (sung.pitch() - pitch + 6.0).rem_euclid(12.0) - 6.0;
                (lowest, highest) = (lowest.min(distance), highest.max(distance));
            }
        }
        let weight = match (is_captured, lowest <= highest) {
            (false, _) => 0.0,
            (true, false) => UNEXPECTED_SHARE,
            _ if lowest > AGREEING_SEMITONES || highest < -AGREEING_SEMITONES => 1.0,
            _ if self.is_stale => -FORGIVING_SHARE,
            _ => -1.0,
        };
        self.seconds = (self.seconds + weight * seconds).clamp(0.0, MOST_SECONDS);
        self.is_stale = self.seconds > if self.is_stale { 0.0 } else { STALE_SECONDS };
    }

    pub fn is_stale(&self) -> bool {
        self.is_stale
    }
}

impl Curve {
    /// How much later than in the curve some pitches were `heard`, if they are anywhere in it.
    pub fn find_shift(&self, heard: &[(Ms, f32)]) -> Option<Ms> {
        let (first, last) = (self.stretches().first()?, self.stretches().last()?);
        let points: Vec<_> =
            heard.iter().step_by(heard.len().div_ceil(MOST_POINTS).max(1)).collect();
        let start = heard.first().filter(|_| heard.len() >= FEWEST_POINTS)?.0;
        let whole = first.span().with(last.span());
        let mut pitches = vec![f32::NAN; (whole.len() / FRAME) as usize + 1];
        self.sung(whole).for_each(|(time, sung)| {
            pitches[((time - whole.start) / FRAME) as usize] = sung.pitch()
        });
        let mean = |pitch_at: &dyn Fn(Ms) -> Option<f32>| {
            let distance = |&&(time, pitch): &&(Ms, f32)| {
                pitch_at(time).map_or(1.0, |own| (own - pitch).abs().min(1.0))
            };
            points.iter().map(distance).sum::<f32>() / points.len() as f32
        };
        let rough = |place: usize| {
            mean(&|time| {
                pitches
                    .get(place.checked_add_signed(((time - start + FRAME / 2) / FRAME) as isize)?)
                    .copied()
            })
        };
        let errors: Vec<_> = (0..pitches.len()).map(rough).collect();
        let least = errors[cheapest(errors.iter().copied())];
        let shifts = (0..).zip(errors).filter(|it| it.1 <= least + ALIKE_SEMITONES);
        let rough = shifts
            .map(|(place, _)| start - whole.start - FRAME * place)
            .min_by_key(|shift| shift.abs())?;

        let fine = |shift: Ms| (mean(&|time| self.pitch_at(f64::from(time - shift) / 1e3)), shift);
        let (error, shift) =
            (rough - 5 * FRAME..=rough + 5 * FRAME).map(fine).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (error < FOUND_SEMITONES).then_some(shift)
    }
}
