//! Notices that the take is not where the song has it, and looks for where it has gone.

use std::sync::Arc;

use crate::editor::Frame;
use crate::music::hz_to_key;
use crate::song::{Curve, FRAME, Ms, Span, ms_of};

/// The take is looked for each time that so many more pitches have been heard, among the last of the second.
const POINTS_BETWEEN_TRIES: usize = 130;
const MOST_POINTS: usize = 520;
/// A gap this long in the song's time, or any step back, is a jump.
const JUMP: Ms = 4_000;

/// What is known of a take that differs from the song's. It is kept until it is dealt with or dismissed.
#[derive(Default)]
pub struct Staleness {
    pub is_stale: bool,
    /// How much later the take now is, if it has been found.
    pub shift: Option<Ms>,
    /// The curve that this is about, and the pitches that have been heard where it has others, or none.
    curve: Arc<Curve>,
    heard: Vec<(Ms, f32)>,
    untried_points: usize,
}

impl Staleness {
    pub fn dismiss(&mut self) {
        *self = Self { curve: self.curve.clone(), ..Self::default() };
    }

    pub fn follow(&mut self, frame: &Frame) {
        let (song, monitor, notes) =
            (frame.link.song.song(), &frame.monitor, &frame.controls.settings.notes);
        if !Arc::ptr_eq(&self.curve, &song.curve)
            || frame.link.song.frames.is_armed()
            || !notes.song
        {
            *self = Self { curve: song.curve.clone(), ..Self::default() };
            return;
        }
        self.is_stale |= monitor.now.song.is_stale;
        let above_440 = hz_to_key(notes.reference_hz, 440.0) - 69.0;
        for column in monitor.fresh_columns() {
            let Some((time, pitch)) = column.song_seconds.map(ms_of).zip(column.sung) else {
                continue;
            };
            if self.heard.last().is_some_and(|last| !(0..JUMP).contains(&(time - last.0))) {
                self.heard.clear();
            }
            if self.is_stale || self.curve.frames(Span::new(time, time + FRAME)).next().is_none() {
                self.heard.push((time, pitch + above_440));
                self.untried_points += 1;
            }
        }
        if self.untried_points >= POINTS_BETWEEN_TRIES && self.shift.is_none() {
            self.heard.drain(..self.heard.len().saturating_sub(MOST_POINTS));
            self.shift = self.curve.find_shift(&self.heard).filter(|shift| shift.abs() > FRAME);
            self.untried_points = 0;
        }
    }
}
