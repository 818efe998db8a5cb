//! The audio thread's work, whichever backend calls it, and its lock-free line to the other threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use atomic_float::AtomicF32;
use rtrb::Producer;

use super::recorder::Tap;
use super::triggers::{Claims, Movement};
use crate::dsp::Smoother;
use crate::instance::Instance;
use crate::instance::midi::{self, HOLDING_PEDALS, Message};
use crate::midi::{Event, Transport};
use crate::sync::{audio_mutex, lock, try_lock};

/// The most samples that are played in one call.
pub const MOST_SAMPLES: usize = 256;
/// Time for the output to fade, and for the fade to leave the driver's buffers.
const FADE_OUT: Duration = Duration::from_millis(80);

/// The channel message in these bytes, if they are one.
pub fn message_from(bytes: &[u8]) -> Option<Message> {
    match *bytes {
        [status @ 0xC0..0xE0, first @ 0..128] => Some([status, first, 0]),
        [status @ 0x80..0xF0, first @ 0..128, second @ 0..128] => Some([status, first, second]),
        _ => None,
    }
}

/// What the audio thread and the others tell one another.
#[derive(Default)]
struct Signals {
    is_microphone_open: AtomicBool,
    is_fading_out: AtomicBool,
    must_release_keys: AtomicBool,
    has_failed: AtomicBool,
    latency_seconds: AtomicF32,
}

/// The performer, and all that the other threads may ask of it. It outlives any one device.
pub struct Stage {
    performer: Mutex<Performer>,
    signals: Arc<Signals>,
    dropouts: AtomicU32,
    began: Instant,
}

/// What a performer is connected to.
pub struct Wiring {
    pub instance: Instance,
    /// The triggers that are not for the instance, and where their movements go.
    pub claims: Arc<Claims>,
    pub movements: Producer<Movement>,
    pub tap: Tap,
}

impl Stage {
    pub fn new(wiring: Wiring, tempo_bpm: f32) -> Self {
        let (signals, Wiring { instance, claims, movements, tap }) =
            (Arc::<Signals>::default(), wiring);
        let performer = audio_mutex(Performer {
            signals: signals.clone(),
            instance,
            claims,
            movements,
            tap,
            rate: 0,
            transport: Transport { tempo_bpm, position_seconds: None },
            microphone_gain: Smoother::new(0.0, 1.0),
            output_gain: Smoother::new(0.0, 1.0),
        });
        Self { performer, signals, dropouts: AtomicU32::new(0), began: Instant::now() }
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

/// The instance, with the microphone's mute before it and the audio recording after it.
pub struct Performer {
    signals: Arc<Signals>,
    instance: Instance,
    claims: Arc<Claims>,
    movements: Producer<Movement>,
    tap: Tap,
    rate: u32,
    transport: Transport,
    microphone_gain: Smoother,
    output_gain: Smoother,
}

impl Performer {
    fn prepare(&mut self, rate: u32) {
        self.rate = rate;
        self.instance.activate(rate as f32);
        (self.microphone_gain, self.output_gain) = [Smoother::new(0.0, rate as f32); 2].into();
    }

    /// Takes a message at the next sample.
    pub fn receive(&mut self, message: &Message) {
        if let Some(movement) = Movement::of(message)
            && self.claims.covers(movement.trigger)
        {
            // The queue holds seconds of the fastest knob.
            self.movements.push(movement).ok();
            // A key or pedal that went down before it was learnt must still come up.
            let is_pedal = message[0] & 0xF0 == 0xB0 && HOLDING_PEDALS.contains(&message[1]);
            if movement.is_down() || !(is_pedal || message[0] < 0xA0) {
                return;
            }
        }
        if let Some(event) = midi::decode(*message) {
            self.instance.handle(None, event);
        }
    }

    /// Plays at most [`MOST_SAMPLES`] of the microphone and the side-chain. `send` is given each
    /// outgoing message with its offset, and says whether it went.
    pub fn play(
        &mut self,
        [microphone, sidechain]: [&[f32]; 2],
        [left, right]: [&mut [f32]; 2],
        send: &mut dyn FnMut(usize, Message) -> bool,
    ) {
        let Self { instance, signals, .. } = self;
        if signals.must_release_keys.swap(false, Relaxed) {
            (0..16).for_each(|channel| instance.handle(None, Event::Bend { channel, amount: 0.0 }));
            instance.release_keys();
        }
        let is_open = signals.is_microphone_open.load(Relaxed);
        let gain = self.microphone_gain.follow(is_open.into(), left.len());
        for (index, (left, sample)) in left.iter_mut().zip(microphone).enumerate() {
            *left = gain.at(index) * sample;
        }
        right.copy_from_slice(left);

        let is_fading_out = signals.is_fading_out.load(Relaxed);
        if is_fading_out {
            instance.end_sent_notes();
        }
        let send = &mut |offset, event| {
            (!is_fading_out || matches!(event, Event::NoteOff { .. }))
                && midi::encode(event).is_some_and(|message| send(offset, message))
        };
        instance.set_transport(self.transport);
        let outcome = instance.process([left, right], [sidechain; 2], send, None);
        signals.has_failed.fetch_or(outcome.is_err(), Relaxed);
        signals
            .latency_seconds
            .store(instance.latency_samples() as f32 / self.rate as f32, Relaxed);

        let gain = self.output_gain.follow((!is_fading_out).into(), left.len());
        for side in [&mut *left, &mut *right] {
            side.iter_mut().enumerate().for_each(|(index, sample)| *sample *= gain.at(index));
        }
        self.tap.record(self.rate, left, right);
    }
}
