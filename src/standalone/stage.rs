//! The performer's lock-free line to the other threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use atomic_float::AtomicF32;
use rtrb::{Producer, RingBuffer};

use super::performer::{Performer, Wiring};
use super::triggers::Cue;
use crate::sync::{audio_mutex, lock, try_lock};

/// Time for the output to fade, and for the fade to leave the driver's buffers.
const FADE_OUT: Duration = Duration::from_millis(80);
/// More clicks than can come in one block.
const MOST_CUES: usize = 64;

/// What the audio thread and the others tell one another.
#[derive(Default)]
pub struct Signals {
    pub is_microphone_open: AtomicBool,
    /// The microphone's highest sample while it was muted, since this was last taken.
    pub muted_peak: AtomicF32,
    pub is_fading_out: AtomicBool,
    pub must_release_keys: AtomicBool,
    pub has_failed: AtomicBool,
    pub latency_seconds: AtomicF32,
    pub tempo_bpm: AtomicF32,
    /// Whether MIDI clock is to set the tempo, and whether one is doing so.
    pub follows_clock: AtomicBool,
    pub is_clocked: AtomicBool,
}

/// The performer, and all that the other threads may ask of it. It outlives any one device.
pub struct Stage {
    performer: Mutex<Performer>,
    signals: Arc<Signals>,
    cues: Mutex<Producer<Cue>>,
    dropouts: AtomicU32,
    began: Instant,
}

impl Stage {
    pub fn new(wiring: Wiring, tempo_bpm: f32) -> Self {
        let signals = Arc::new(Signals { tempo_bpm: tempo_bpm.into(), ..Signals::default() });
        let (cues, waiting) = RingBuffer::new(MOST_CUES);
        Self {
            performer: audio_mutex(Performer::new(wiring, signals.clone(), waiting)),
            signals,
            cues: Mutex::new(cues),
            dropouts: AtomicU32::new(0),
            began: Instant::now(),
        }
    }

    /// Makes the performer ready for a stream that is about to start, with no note sounding.
    pub fn prepare(&self, rate: u32) {
        lock(&self.performer).prepare(rate);
        self.signals.is_fading_out.store(false, Relaxed);
    }

    /// The performer, unless it is being prepared.
    pub fn performer(&self) -> Option<MutexGuard<'_, Performer>> {
        try_lock(&self.performer)
    }

    /// Lets a stream that is about to close fall silent, and end the notes that it has sent.
    pub fn fade_out(&self) {
        self.signals.is_fading_out.store(true, Relaxed);
        std::thread::sleep(FADE_OUT);
    }

    /// Lifts every key and pedal, for a keyboard that can no longer do so.
    pub fn release_keys(&self) {
        self.signals.must_release_keys.store(true, Relaxed);
    }

    pub fn set_microphone_open(&self, is_open: bool) {
        self.signals.is_microphone_open.store(is_open, Relaxed);
    }

    /// Gives the performer a cue at its next block. With no stream, it is lost.
    pub fn cue(&self, cue: Cue) {
        lock(&self.cues).push(cue).ok();
    }

    pub fn tempo_bpm(&self) -> f32 {
        self.signals.tempo_bpm.load(Relaxed)
    }

    /// Sets the tempo, unless MIDI clock does.
    pub fn set_tempo(&self, bpm: f32) {
        if !self.is_clocked() {
            self.signals.tempo_bpm.store(bpm, Relaxed);
        }
    }

    pub fn follow_clock(&self, follows: bool) {
        self.signals.follows_clock.store(follows, Relaxed);
    }

    pub fn is_clocked(&self) -> bool {
        self.signals.is_clocked.load(Relaxed)
    }

    /// The peak of the muted microphone since that was last taken.
    pub fn muted_peak(&self) -> f32 {
        self.signals.muted_peak.load(Relaxed)
    }

    pub fn take_muted_peak(&self) -> f32 {
        self.signals.muted_peak.swap(0.0, Relaxed)
    }

    /// Whether the processor has had to be restarted since this was last asked.
    pub fn take_failure(&self) -> bool {
        self.signals.has_failed.swap(false, Relaxed)
    }

    pub fn latency_seconds(&self) -> f32 {
        self.signals.latency_seconds.load(Relaxed)
    }

    pub fn count_dropout(&self) {
        self.dropouts.fetch_add(1, Relaxed);
    }

    pub fn dropouts(&self) -> u32 {
        self.dropouts.load(Relaxed)
    }

    pub fn clear_dropouts(&self) {
        self.dropouts.store(0, Relaxed);
    }

    /// The one clock that all threads read.
    pub fn now_seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }
}
