//! What the looper shares with the other threads, and the memory that they find for it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use rtrb::{Consumer, Producer, RingBuffer};

use super::layer::{Frame, Layer, Page};
use crate::editor::standalone::gig::{LoopOptions, LoopStatus};
use crate::sync::{audio_mutex, lock};

/// The layers that can be kept apart while older ones wait to be merged.
pub const MOST_LAYERS: usize = 16;
/// Eleven seconds at 48 kHz, and more layers than a foot can begin in that time, for a thread that stalls.
const SPARE_PAGES: usize = 32;
const SPARE_LAYERS: usize = 8;

/// The loop.
pub struct Stack {
    /// The oldest first. Those after the first `heard` have been undone.
    pub layers: Vec<Arc<Layer>>,
    pub heard: usize,
    /// Zero until it is closed.
    pub frames: usize,
    pub rate: u32,
    pub is_dry: bool,
    /// A loop that has been cleared is kept until the next begins, in case that was a slip.
    pub is_cleared: bool,
}

impl Default for Stack {
    fn default() -> Self {
        let layers = Vec::with_capacity(MOST_LAYERS);
        Self { layers, heard: 0, frames: 0, rate: 0, is_dry: false, is_cleared: false }
    }
}

impl Stack {
    pub fn has_loop(&self) -> bool {
        self.frames > 0 && !self.is_cleared
    }

    /// Becomes the same as `other`, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        let mut layers = std::mem::take(&mut self.layers);
        layers.clone_from(&other.layers);
        *self = Self { layers, ..*other };
    }
}

/// Layers that can take the place of the oldest: fewer of them, or the same at another rate.
pub struct Offer {
    pub old: Vec<Arc<Layer>>,
    pub new: Vec<Arc<Layer>>,
    pub rate: u32,
    pub frames: usize,
    pub is_answered: bool,
}

/// What the audio thread exchanges whenever it finds the lock free.
#[derive(Default)]
pub struct Shared {
    pub options: LoopOptions,
    /// From the output back to the input, by the drivers' account.
    pub round_trip_seconds: f32,
    pub offer: Option<Offer>,
    pub stack: Stack,
    pub status: LoopStatus,
    /// The rate that the looper plays at.
    pub rate: u32,
}

/// The looper as the other threads see it.
pub struct Desk {
    pub(super) shared: Mutex<Shared>,
    /// Every layer that is alive, so that the audio thread never drops the last hold on one.
    layers: Mutex<Vec<Arc<Layer>>>,
    next_id: AtomicU64,
    pub(super) has_run_short: AtomicBool,
    pub(super) must_export: AtomicBool,
}

impl Desk {
    pub fn new(options: LoopOptions) -> Self {
        Self {
            shared: audio_mutex(Shared { options, ..Shared::default() }),
            layers: Mutex::default(),
            next_id: 0.into(),
            has_run_short: false.into(),
            must_export: false.into(),
        }
    }

    pub fn status(&self) -> LoopStatus {
        lock(&self.shared).status
    }

    pub fn set_options(&self, options: LoopOptions) {
        lock(&self.shared).options = options;
    }

    pub fn set_round_trip(&self, seconds: f32) {
        lock(&self.shared).round_trip_seconds = seconds;
    }

    /// Has the loop saved as WAV files for the user.
    pub fn export(&self) {
        self.must_export.store(true, Relaxed);
    }

    fn blank_layer(&self) -> Arc<Layer> {
        let layer = Arc::new(Layer::blank(self.next_id.fetch_add(1, Relaxed)));
        lock(&self.layers).push(layer.clone());
        layer
    }

    /// A finished layer of these frames.
    pub(super) fn layer_of(&self, frames: impl Iterator<Item = Frame>) -> Arc<Layer> {
        let layer = self.blank_layer();
        frames.enumerate().for_each(|(n, frame)| _ = layer.add(n, frame, || Some(Page::silent())));
        layer.finish();
        layer
    }

    /// Frees the layers that nothing uses any more.
    pub(super) fn sweep(&self) {
        let is_unused = |layer: &mut Arc<Layer>| Arc::strong_count(layer) == 1;
        let _freed_outside_the_lock = Vec::from_iter(lock(&self.layers).extract_if(.., is_unused));
    }
}

/// The audio thread's store of silent pages and blank layers.
pub struct Spares {
    pub pages: Consumer<Page>,
    pub layers: Consumer<Arc<Layer>>,
}

/// Keeps that store full. It never waits for the disk.
pub struct Supplier {
    desk: Arc<Desk>,
    pages: Producer<Page>,
    layers: Producer<Arc<Layer>>,
}

impl Supplier {
    /// Both ends of a full store.
    pub(super) fn new(desk: Arc<Desk>) -> (Self, Spares) {
        let (pages, layers) = (RingBuffer::new(SPARE_PAGES), RingBuffer::new(SPARE_LAYERS));
        let mut supplier = Self { desk, pages: pages.0, layers: layers.0 };
        supplier.top_up();
        (supplier, Spares { pages: pages.1, layers: layers.1 })
    }

    pub fn top_up(&mut self) {
        while !self.pages.is_full() && self.pages.push(Page::silent()).is_ok() {}
        while !self.layers.is_full() && self.layers.push(self.desk.blank_layer()).is_ok() {}
    }
}
