//! The looper. It is worked on the audio thread, so that a foot switch acts on its own sample.
//!
//! A loop is a stack of layers. A *wet* loop holds the processor's output and is added to it, so no
//! preset can change it. A *dry* one holds the microphone and is played into the processor.
//!
//! The audio thread takes its memory from the [`Supplier`]. The [`Archivist`] does all that is slow:
//! it merges old layers, resamples, frees, and keeps the loop on the disk.

mod archivist;
mod desk;
mod exchange;
mod layer;
mod playback;
mod store;
mod switches;
mod take;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub use archivist::Archivist;
pub use desk::{Desk, Supplier};

use super::performer::MOST_SAMPLES;
use crate::dsp::{Smoother, TICK, db_to_gain, flush};
use crate::editor::standalone::gig::LoopOptions;
use crate::processor::{Output, OutputSettings};
use desk::{MOST_LAYERS, Spares, Stack};
use layer::{Frame, Page};
use playback::Playback;
use store::Store;
use take::Take;

/// The seam, and every start and stop. Longer would blur the loop's first beat.
const FADE_SECONDS: f32 = 0.01;
/// A fault upstream is clipped here (+24 dBFS), so that it cannot spoil the layers for good.
const LOUDEST: f32 = 16.0;

fn fade_frames(rate: u32) -> usize {
    ((FADE_SECONDS * rate as f32) as usize).max(1)
}

#[derive(Clone, Copy, PartialEq)]
enum Motion {
    Stopped,
    Playing,
    /// The first layer, until the loop has this many frames and then plays or stops.
    Recording {
        until: usize,
        then_plays: bool,
    },
}

/// The audio thread's part.
pub struct Looper {
    desk: Arc<Desk>,
    spares: Spares,
    options: LoopOptions,
    round_trip_seconds: f32,
    rate: u32,
    stack: Stack,
    /// Whether the desk has yet to be shown the stack as it is.
    has_changed: bool,
    motion: Motion,
    playback: Playback,
    /// The newest last. Any before it are only finishing.
    takes: Vec<Take>,
    /// The beats of a loop that follows the tempo, and a pulse of MIDI clock with its place in the loop.
    beats: Option<u64>,
    anchor: Option<(u64, usize)>,
    /// The tempo that a loop's length has given, until it is asked for.
    new_tempo_bpm: Option<f32>,
    level: Smoother,
    /// The wet loop during this block, and what keeps its sum with the live sound from clipping.
    wet: [Frame; MOST_SAMPLES],
    output: Output,
}

/// Where the looper keeps the loop, and where it saves loops for the user.
pub struct LoopFolders {
    pub store: PathBuf,
    pub exports: PathBuf,
}

impl Looper {
    /// A looper that has the last run's loop, stopped, and its helpers.
    pub fn new(
        desk: Arc<Desk>,
        folders: LoopFolders,
        warnings: &mut Vec<String>,
    ) -> (Self, Supplier, Archivist) {
        let (supplier, spares) = Supplier::new(desk.clone());
        let (store, stack) = Store::open(folders.store, &desk, warnings);
        let mut looper = Self {
            desk: desk.clone(),
            spares,
            options: LoopOptions::default(),
            round_trip_seconds: 0.0,
            rate: stack.rate,
            stack,
            has_changed: true,
            motion: Motion::Stopped,
            playback: Playback::new(),
            takes: Vec::with_capacity(MOST_LAYERS),
            beats: None,
            anchor: None,
            new_tempo_bpm: None,
            level: Smoother::new(0.0, 1.0),
            wet: [[0.0; 2]; _],
            output: Output::new(1.0),
        };
        looper.exchange_surely();
        (looper, supplier, Archivist::new(desk, store, folders.exports))
    }

    /// Makes it ready for a new stream, in which the loop goes on where it was.
    pub fn prepare(&mut self, rate: u32) {
        self.interrupt();
        (self.rate, self.anchor) = (rate, None);
        (self.level, self.output) = (Smoother::new(0.0, rate as f32), Output::new(rate as f32));
        self.exchange_surely();
        self.level.reset(db_to_gain(self.options.level_db));
    }

    /// Keeps what was being recorded when the stream ended. The audio thread never calls this.
    pub fn interrupt(&mut self) {
        if let Motion::Recording { .. } = self.motion {
            self.close_early(self.takes.last().map_or(0, Take::written));
        }
        let pages = &mut || self.spares.take_page(&self.desk);
        for mut take in self.takes.drain(..) {
            take.break_off(pages);
            take.layer.finish();
        }
        self.playback.cut();
        self.exchange_surely();
    }

    /// Begins a block of at most [`MOST_SAMPLES`], and adds a dry loop to the processor's `input`.
    pub fn play(&mut self, input: &mut [f32]) {
        let level = self.level.follow(db_to_gain(self.options.level_db), input.len());
        if self.motion == Motion::Stopped && !self.playback.is_fading_out() {
            return self.wet[..input.len()].fill([0.0; 2]);
        }
        let fade_step = (fade_frames(self.rate) as f32).recip();
        for (n, input) in input.iter_mut().enumerate() {
            let is_playing = self.motion == Motion::Playing && !self.is_resampling();
            let [wet, dry] = self.playback.next(is_playing.then_some(&self.stack), fade_step);
            self.wet[n] = wet.map(|sample| level.at(n) * sample);
            *input += level.at(n) * dry[0];
            if let Motion::Recording { until, then_plays } = self.motion {
                self.playback.position += 1;
                if self.playback.position >= until {
                    self.close(until, then_plays);
                }
            }
        }
    }

    /// Ends the block: records the microphone or the processor's output, and adds a wet loop to that.
    pub fn finish_block(&mut self, microphone: &[f32], [left, right]: [&mut [f32]; 2]) {
        let source = if self.stack.is_dry { [microphone; 2] } else { [&*left, &*right] };
        let pages = &mut || self.spares.take_page(&self.desk);
        self.takes.retain_mut(|take| {
            for (&left, &right) in source[0].iter().zip(source[1]) {
                take.write([left, right].map(|it| flush(it).clamp(-LOUDEST, LOUDEST)), pages);
            }
            if take.is_over() {
                take.layer.finish();
            }
            !take.is_over()
        });

        for ((left, right), wet) in left.iter_mut().zip(right.iter_mut()).zip(&self.wet) {
            (*left, *right) = (*left + wet[0], *right + wet[1]);
        }
        let limiter = self.motion == Motion::Playing && !self.stack.is_dry;
        for sides in left.chunks_mut(TICK).zip(right.chunks_mut(TICK)) {
            self.output.limit(&OutputSettings { limiter, ..Default::default() }, sides.into());
        }
        self.exchange();
    }

    /// The tempo that a loop has set since this was last asked.
    pub fn take_tempo(&mut self) -> Option<f32> {
        self.new_tempo_bpm.take()
    }

    fn is_resampling(&self) -> bool {
        self.stack.frames > 0 && self.stack.rate != self.rate
    }
}

impl Spares {
    fn take_page(&mut self, desk: &Desk) -> Option<Page> {
        self.pages.pop().inspect_err(|_| desk.has_run_short.store(true, Relaxed)).ok()
    }
}
