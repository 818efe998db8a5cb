//! The audio thread's work, whichever backend calls it, and its lock-free line to the other threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use atomic_float::AtomicF32;
use nice_plug::midi::{MidiResult, NoteEvent};
use rtrb::Producer;

use super::handover::Handover;
use super::learn::{Claims, Movement};
use super::recorder::Tap;
use crate::dsp::Smoother;
use crate::notes::{Event, Transport};
use crate::plugin::midi::{MidiIn, MidiOut};
use crate::plugin::patch::{Patch, audio_mutex, lock};
use crate::processor::link::AudioLink;
use crate::processor::{Processor, Settings};

/// The most samples that are played in one call.
pub const MOST_SAMPLES: usize = 256;
/// Time for the output to fade, and for the fade to leave the driver's buffers.
const FADE_OUT: Duration = Duration::from_millis(80);
/// The controllers that hold notes: sustain and sostenuto.
const HOLDING_PEDALS: [u8; 2] = [64, 66];

/// A MIDI channel message. One of two bytes ends with a zero.
pub type Message = [u8; 3];

/// The channel message in these bytes, if they are one.
pub fn message_from(bytes: &[u8]) -> Option<Message> {
    match *bytes {
        [status @ 0xC0..0xE0, first @ 0..128] => Some([status, first, 0]),
        [status @ 0x80..0xF0, first @ 0..128, second @ 0..128] => Some([status, first, second]),
        _ => None,
    }
}

/// Locks without waiting, as the audio thread must.
pub fn try_lock<T>(shared: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match shared.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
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
    /// Held while a preset is being loaded, so that no block is played with half of it.
    loading: Mutex<()>,
}

/// The performer, and all that the other threads may ask of it. It outlives any one device.
pub struct Stage {
    performer: Mutex<Performer>,
    signals: Arc<Signals>,
    dropouts: AtomicU32,
    began: Instant,
}

/// What a performer is connected to.
pub struct Lines {
    pub patch: Arc<Patch>,
    pub editor: AudioLink,
    /// The triggers that are not for the processor, and where their movements go.
    pub claims: Arc<Claims>,
    pub movements: Producer<Movement>,
    pub tap: Tap,
}

impl Stage {
    pub fn new(lines: Lines, tempo_bpm: f32) -> Self {
        let signals = Arc::new(Signals { loading: audio_mutex(()), ..Signals::default() });
        let settings = lines.patch.settings();
        let performer = Performer {
            signals: signals.clone(),
            patch: lines.patch,
            claims: lines.claims,
            movements: lines.movements,
            tap: lines.tap,
            link: Some(lines.editor),
            processor: None,
            rate: 0,
            settings,
            handover: Handover::new(&settings, 0),
            transport: Transport { tempo_bpm, position_seconds: None },
            midi_in: MidiIn::default(),
            midi_out: MidiOut::default(),
            microphone_gain: Smoother::new(0.0, 1.0),
            output_gain: Smoother::new(0.0, 1.0),
        };
        let performer = audio_mutex(performer);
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

    /// Keeps the audio thread from reading the controls while the guard lives.
    pub fn hold_controls(&self) -> MutexGuard<'_, ()> {
        lock(&self.signals.loading)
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

/// The processor, with the microphone's mute before it and the audio recording after it.
pub struct Performer {
    signals: Arc<Signals>,
    patch: Arc<Patch>,
    claims: Arc<Claims>,
    movements: Producer<Movement>,
    tap: Tap,
    /// The line to the editor, until the first processor takes it.
    link: Option<AudioLink>,
    processor: Option<Box<Processor>>,
    rate: u32,
    settings: Settings,
    handover: Handover,
    transport: Transport,
    midi_in: MidiIn,
    midi_out: MidiOut,
    microphone_gain: Smoother,
    output_gain: Smoother,
}

impl Performer {
    fn prepare(&mut self, rate: u32) {
        self.patch.bring_up_to_date(&mut self.settings);
        if std::mem::replace(&mut self.rate, rate) != rate {
            let link = self.processor.take().map(|old| old.into_link()).or(self.link.take());
            let new = |link| Box::new(Processor::with_link(rate as f32, &self.settings, link));
            self.processor = link.map(new);
        }
        if let Some(processor) = &mut self.processor {
            processor.set_settings(&self.settings);
            processor.reset();
        }
        self.handover = Handover::new(&self.settings, rate);
        self.midi_out.end_all();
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
        if let (Some(processor), Ok(event)) =
            (&mut self.processor, NoteEvent::from_midi(0, message))
        {
            self.midi_in.translate(event).for_each(|event| processor.handle(event));
        }
    }

    /// Plays at most [`MOST_SAMPLES`] of the microphone and the side-chain. `send` is given each
    /// outgoing message with its offset, and says whether it went.
    pub fn play(
        &mut self,
        inputs: [&[f32]; 2],
        [left, right]: [&mut [f32]; 2],
        send: &mut dyn FnMut(usize, Message) -> bool,
    ) {
        // A panic that reached the driver would end the program in the middle of a song.
        if catch_unwind(AssertUnwindSafe(|| self.process(inputs, left, right, send))).is_err() {
            left.fill(0.0);
            right.fill(0.0);
            self.signals.has_failed.store(true, Relaxed);
            self.midi_out.end_all();
            catch_unwind(AssertUnwindSafe(|| self.processor.as_mut().map(|it| it.reset()))).ok();
        }
        self.tap.record(self.rate, left, right);
    }

    fn process(
        &mut self,
        [microphone, sidechain]: [&[f32]; 2],
        left: &mut [f32],
        right: &mut [f32],
        send: &mut dyn FnMut(usize, Message) -> bool,
    ) {
        let (Some(processor), signals) = (&mut self.processor, &self.signals) else {
            return [left, right].into_iter().for_each(|side| side.fill(0.0));
        };
        let loading = try_lock(&signals.loading);
        let has_moved =
            loading.is_some_and(|_held| self.patch.bring_up_to_date(&mut self.settings));
        let is_silent = self.output_gain.rests_at(0.0);
        if self.handover.advance(&self.settings, has_moved, is_silent, left.len()) {
            processor.set_settings(&self.settings);
        }
        if signals.must_release_keys.swap(false, Relaxed) {
            for channel in 0..16 {
                for number in HOLDING_PEDALS {
                    processor.handle(Event::Controller { channel, number, value: 0 });
                }
                processor.handle(Event::Bend { channel, amount: 0.0 });
            }
            processor.handle(Event::NoteOff { channel: None, key: None });
        }
        processor.set_transport(self.transport);
        signals
            .latency_seconds
            .store(processor.latency_samples() as f32 / self.rate as f32, Relaxed);

        let is_open = signals.is_microphone_open.load(Relaxed);
        let gain = self.microphone_gain.follow(is_open.into(), left.len());
        for (index, (left, sample)) in left.iter_mut().zip(microphone).enumerate() {
            *left = gain.at(index) * sample;
        }
        right.copy_from_slice(left);

        let mut send = |event: NoteEvent<()>| match event.as_midi() {
            Some(MidiResult::Basic(message)) => send(event.timing() as usize, message),
            _ => true,
        };
        let is_fading_out = signals.is_fading_out.load(Relaxed);
        if is_fading_out {
            self.midi_out.end_all();
        }
        self.midi_out.send_overdue(&mut send);
        processor.process(left, right, Some([sidechain; 2]), |offset, event| {
            if !is_fading_out {
                self.midi_out.send(offset as u32, event, &mut send);
            }
        });

        let gain = self
            .output_gain
            .follow((self.handover.is_audible() && !is_fading_out).into(), left.len());
        for side in [left, right] {
            side.iter_mut().enumerate().for_each(|(index, sample)| *sample *= gain.at(index));
        }
    }
}
