//! A layer of the loop: stereo sound in pages, which the audio thread writes while any other reads.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use atomic_float::AtomicF32;

/// A left and a right sample.
pub type Frame = [f32; 2];

/// A third of a second at 48 kHz.
const PAGE_FRAMES: usize = 16_384;
/// Over five minutes at 384 kHz. A page that has not been written takes no memory.
pub const MOST_FRAMES: usize = 7_040 * PAGE_FRAMES;

/// A stretch of a layer.
pub struct Page(Box<[[AtomicF32; 2]]>);

impl Page {
    pub fn silent() -> Self {
        let page = Self((0..PAGE_FRAMES).map(|_| Default::default()).collect());
        // The system would map zeros only when the audio thread first wrote to them.
        page.0.iter().step_by(256).for_each(|frame| frame[0].store(0.0, Relaxed));
        page
    }
}

/// One recording or overdub. Only one thread writes to it, and none once it is finished.
pub struct Layer {
    /// Tells it from every other of this run.
    pub id: u64,
    pages: Box<[OnceLock<Page>]>,
    /// How many frames have been added to it, and where the last went.
    written: AtomicU64,
    head: AtomicUsize,
    is_finished: AtomicBool,
}

impl Layer {
    pub fn blank(id: u64) -> Self {
        Self {
            id,
            pages: (0..MOST_FRAMES / PAGE_FRAMES).map(|_| OnceLock::new()).collect(),
            written: 0.into(),
            head: 0.into(),
            is_finished: false.into(),
        }
    }

    #[inline]
    pub fn get(&self, position: usize) -> Frame {
        let page = self.pages.get(position / PAGE_FRAMES).and_then(OnceLock::get);
        page.map_or([0.0; 2], |page| {
            page.0[position % PAGE_FRAMES].each_ref().map(|it| it.load(Relaxed))
        })
    }

    /// Adds a frame to what is there, and says whether it could. It may need a `new_page`.
    #[inline]
    pub fn add(
        &self,
        position: usize,
        frame: Frame,
        new_page: impl FnOnce() -> Option<Page>,
    ) -> bool {
        let Some(slot) = self.pages.get(position / PAGE_FRAMES) else { return false };
        // With one writer, setting a page never waits.
        let page = slot.get().or_else(|| new_page().map(|page| slot.get_or_init(|| page)));
        let Some(page) = page else { return false };
        for (stored, sample) in page.0[position % PAGE_FRAMES].iter().zip(frame) {
            stored.store(stored.load(Relaxed) + sample, Relaxed);
        }
        self.written.store(self.written.load(Relaxed) + 1, Relaxed);
        self.head.store(position, Release);
        true
    }

    pub fn written(&self) -> u64 {
        self.written.load(Relaxed)
    }

    pub fn finish(&self) {
        self.is_finished.store(true, Release);
    }

    pub fn is_finished(&self) -> bool {
        self.is_finished.load(Acquire)
    }

    /// A copy of a loop of `len` frames. If it is still being written, it breaks off where the writing
    /// has got to, so the copy is faded out and in again there.
    pub fn copy(&self, len: usize, fade_frames: usize) -> Vec<Frame> {
        // An open first take runs on past the copy's end.
        let head = || self.head.load(Acquire).min(len);
        let (is_finished, from) = (self.is_finished(), head());
        let mut frames = Vec::from_iter((0..len).map(|position| self.get(position)));
        let moved = (head() + len - from) % len;
        if !is_finished {
            let around = (moved + 2 * fade_frames).min(len);
            for n in 0..around {
                let outside = fade_frames.saturating_sub(n.min(around - n));
                let frame = &mut frames[(from + n + len - fade_frames % len) % len];
                *frame = frame.map(|sample| sample * outside as f32 / fade_frames as f32);
            }
        }
        frames
    }
}

/// The sum of some layers at one place.
pub fn mix(layers: &[Arc<Layer>], position: usize) -> Frame {
    let frames = layers.iter().map(|layer| layer.get(position));
    frames.fold([0.0; 2], |sum, frame| [sum[0] + frame[0], sum[1] + frame[1]])
}
