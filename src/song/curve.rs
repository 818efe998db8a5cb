//! The lead's pitch and level through the take, a hundred times a second.

use super::timeline::{Ms, Span};

/// The time from one frame to the next.
pub const FRAME: Ms = 10;
/// Two frames that are further apart than this are not on one line.
const LEAP_SEMITONES: f32 = 2.0;
/// The share of a note's length that belongs to its onset. A median takes little notice of the rest of a scoop.
const ONSET_SHARE: f32 = 0.05;

/// A frame that has a pitch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sung {
    /// Hundredths of a MIDI key, when A4 is 440 Hz.
    pub cents: i16,
    /// The RMS level, in whole decibels.
    pub db: i8,
}

impl Sung {
    pub fn pitch(self) -> f32 {
        f32::from(self.cents) / 100.0
    }
}

/// Frames that were captured one after another.
#[derive(Clone, Debug, PartialEq)]
pub struct Stretch {
    pub start: Ms,
    pub frames: Vec<Option<Sung>>,
}

impl Stretch {
    pub fn span(&self) -> Span {
        Span::new(self.start, self.start + FRAME * self.frames.len() as Ms)
    }

    /// The place of the first frame that is not before `time`.
    fn place(&self, time: Ms) -> usize {
        let span = self.span();
        ((time.clamp(span.start, span.end) - span.start + FRAME - 1) / FRAME) as usize
    }

    fn piece(&self, from: usize, to: usize) -> Self {
        Self { start: self.start + FRAME * from as Ms, frames: self.frames[from..to].into() }
    }
}

/// All that has been captured, in order of time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve(Vec<Stretch>);

impl Curve {
    pub fn stretches(&self) -> &[Stretch] {
        &self.0
    }

    fn during(&self, span: Span) -> impl Iterator<Item = &Stretch> {
        let first = self.0.partition_point(|stretch| stretch.span().end <= span.start);
        self.0[first..].iter().take_while(move |stretch| stretch.start < span.end)
    }

    /// Each frame within `span`, with its time.
    pub fn frames(&self, span: Span) -> impl Iterator<Item = (Ms, Option<Sung>)> {
        self.during(span).flat_map(move |stretch| {
            let places = stretch.place(span.start)..stretch.place(span.end);
            places.map(|place| (stretch.start + FRAME * place as Ms, stretch.frames[place]))
        })
    }

    /// The same for those that have a pitch.
    pub fn sung(&self, span: Span) -> impl Iterator<Item = (Ms, Sung)> {
        self.frames(span).filter_map(|(time, frame)| Some((time, frame?)))
    }

    /// The pitch at any moment, on a straight line between two frames.
    pub fn pitch_at(&self, seconds: f64) -> Option<f32> {
        let time = (seconds * 1e3).floor() as Ms;
        let mut near = self.sung(Span::new(time - FRAME + 1, time + FRAME + 1));
        let ((since, first), next) = (near.next()?, near.next());
        let rise = next.map_or(0.0, |(_, next)| next.pitch() - first.pitch());
        let along = (seconds * 1e3 - f64::from(since)) as f32 / FRAME as f32;
        Some(first.pitch() + rise * if rise.abs() < LEAP_SEMITONES { along } else { along.round() })
    }

    /// The pitch that a note is heard to have: the median of its frames.
    pub fn centre(&self, note: Span) -> Option<f32> {
        let body = Span::new(note.start + (ONSET_SHARE * note.len() as f32) as Ms, note.end);
        [body, note].into_iter().find_map(|span| {
            let mut cents: Vec<_> =
                self.sung(span).map(|(_, sung)| f32::from(sung.cents)).collect();
            cents.sort_by(f32::total_cmp);
            Some((cents[cents.len().checked_sub(1)? / 2] + cents[cents.len() / 2]) / 200.0)
        })
    }

    /// Puts a stretch in the place of all that it overlaps.
    pub fn put(&mut self, new: Stretch) {
        let span = new.span();
        let first = self.0.partition_point(|stretch| stretch.span().end <= span.start);
        let overlapped = first..first + self.during(span).count();
        let old = &self.0[overlapped.clone()];
        let before = old.first().map(|it| it.piece(0, it.place(span.start - FRAME + 1)));
        let after = old.last().map(|it| it.piece(it.place(span.end), it.frames.len()));
        let pieces = [before, Some(new), after].into_iter().flatten();
        self.0.splice(overlapped, pieces.filter(|piece| !piece.frames.is_empty()));
        self.0.dedup_by(|next, last| {
            let touches = last.span().end == next.start;
            last.frames.extend(next.frames.iter().filter(|_| touches));
            touches
        });
    }

    pub fn shift(&mut self, by: Ms) {
        self.0.iter_mut().for_each(|stretch| stretch.start += by);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stretch(start: Ms, cents: &[i16]) -> Stretch {
        let frame = |&cents: &i16| (cents > 0).then_some(Sung { cents, db: -20 });
        Stretch { start, frames: cents.iter().map(frame).collect() }
    }

    #[test]
    fn a_new_stretch_replaces_just_its_own_frames_even_off_their_grid() {
        let mut curve = Curve::default();
        curve.put(stretch(0, &[1, 2, 3, 4, 5, 6]));
        curve.put(stretch(20, &[0, 9]));
        assert_eq!(curve.stretches(), [stretch(0, &[1, 2, 0, 9, 5, 6])]);
        curve.put(stretch(23, &[7]));
        assert_eq!(
            curve.stretches(),
            [stretch(0, &[1, 2]), stretch(23, &[7]), stretch(40, &[5, 6])]
        );
    }

    #[test]
    fn the_pitch_between_frames_is_on_a_line_unless_it_leaps() {
        let curve = Curve(vec![stretch(-10, &[6000, 6100, 7000, 0, 0])]);
        let pitches = [-0.0075, 0.004, 0.006, 0.025].map(|seconds| curve.pitch_at(seconds));
        assert_eq!(pitches, [Some(60.25), Some(61.0), Some(70.0), None]);
    }
}
