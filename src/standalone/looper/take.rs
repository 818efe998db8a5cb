//! A layer that is being recorded.
//!
//! What is sung to the loop comes back a round trip later, so a take begins and ends that long after
//! its foot switch, and is written that far behind the playing. It fades in, and fades out beyond its
//! end. Where a loop closes, those two fades lie on each other and make the seam a crossfade.

use std::sync::Arc;

use super::layer::{Frame, Layer, Page};

pub struct Take {
    pub layer: Arc<Layer>,
    /// Where in the loop it began, and the loop's length; without an end while that is open.
    start: usize,
    loop_frames: usize,
    late_frames: usize,
    fade_frames: usize,
    /// The frames since the switch was pressed, and until it was pressed again.
    elapsed: usize,
    length: Option<usize>,
    last: Frame,
}

/// Gives a silent page, if there is one.
pub type Pages<'a> = &'a mut dyn FnMut() -> Option<Page>;

impl Take {
    /// One that begins at `start` in a loop that is so long, or that is not yet closed.
    pub fn new(
        layer: Arc<Layer>,
        start: usize,
        loop_frames: Option<usize>,
        [late_frames, fade_frames]: [usize; 2],
    ) -> Self {
        let loop_frames = loop_frames.unwrap_or(usize::MAX);
        Self {
            layer,
            start,
            loop_frames,
            late_frames,
            fade_frames,
            elapsed: 0,
            length: None,
            last: [0.0; 2],
        }
    }

    /// Whether it has yet to be told its end.
    pub fn is_open(&self) -> bool {
        self.length.is_none()
    }

    pub fn is_over(&self) -> bool {
        self.length.is_some_and(|length| self.written() >= length + self.fade_frames)
    }

    /// The frames of it that have come back.
    pub fn written(&self) -> usize {
        self.elapsed.saturating_sub(self.late_frames)
    }

    /// Ends an overdub with what is being sung now.
    pub fn end(&mut self) {
        self.length.get_or_insert(self.elapsed);
    }

    /// Ends a first take so that the loop has `frames`, which may be fewer than have been written.
    pub fn close(&mut self, frames: usize, pages: Pages) {
        (self.length, self.loop_frames) = (Some(frames), frames);
        for age in frames..self.written().min(frames + self.fade_frames) {
            self.put(age, self.layer.get(age), pages);
        }
    }

    /// Takes the next frame that has come back.
    #[inline]
    pub fn write(&mut self, frame: Frame, pages: Pages) {
        if self.elapsed >= self.late_frames && !self.is_over() {
            self.put(self.written(), frame, pages);
            self.last = frame;
        }
        self.elapsed += 1;
    }

    /// Ends it where it stands, since no more will come back. Its last frame is held for the fade.
    pub fn break_off(&mut self, pages: Pages) {
        self.length = Some(self.length.unwrap_or(usize::MAX).min(self.written()));
        while !self.is_over() {
            self.write(self.last, pages);
        }
    }

    fn put(&self, age: usize, frame: Frame, pages: Pages) {
        let left = self.length.map_or(usize::MAX, |length| length + self.fade_frames - age);
        let gain = age.min(left).min(self.fade_frames) as f32 / self.fade_frames as f32;
        self.layer.add((self.start + age) % self.loop_frames, frame.map(|it| gain * it), pages);
    }
}
