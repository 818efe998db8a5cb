//! The audio thread's work, whichever backend calls it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rtrb::{Consumer, Producer};

use super::looper::Looper;
use super::recorder::Tap;
use super::stage::Signals;
use super::tempo::{Clock, Taps};
use super::triggers::{Claims, Cue, Movement, TRIGGERS};
use crate::dsp::Smoother;
use crate::instance::midi::{self, HOLDING_PEDALS, Message};
use crate::instance::{Instance, mts};
use crate::midi::{Command, Event, Transport};
use crate::recording::RecorderState;

/// The most samples that are played in one call.
pub const MOST_SAMPLES: usize = 256;
/// The status bytes of a pulse of MIDI clock, and of a system-exclusive message.
const CLOCK: u8 = 0xF8;
const SYSTEM_EXCLUSIVE: u8 = 0xF0;

/// What comes in on a MIDI port, in pieces of one size.
#[derive(Clone, Copy)]
pub enum Incoming {
    /// A pulse of MIDI clock.
    Pulse,
    Channel(Message),
    /// One key's share of a message of the MIDI Tuning Standard.
    Tuning(Event),
}

impl Incoming {
    /// Gives the pieces of a message, if it is of a kind that is followed.
    pub fn decode(bytes: &[u8], emit: &mut dyn FnMut(Self)) {
        match *bytes {
            [CLOCK] => emit(Self::Pulse),
            [status @ 0xC0..0xE0, first @ 0..128] => emit(Self::Channel([status, first, 0])),
            [status @ 0x80..0xF0, first @ 0..128, second @ 0..128] => {
                emit(Self::Channel([status, first, second]));
            }
            [SYSTEM_EXCLUSIVE, ..] => mts::decode(bytes, &mut |event| emit(Self::Tuning(event))),
            _ => {}
        }
    }
}

/// What a performer is connected to.
pub struct Wiring {
    pub instance: Instance,
    /// The triggers that are not for the instance, and where their movements go.
    pub claims: Arc<Claims>,
    pub movements: Producer<Movement>,
    pub looper: Looper,
    pub tap: Tap,
}

/// The instance, with the microphone's mute before it, the looper around it and the audio recording after it.
pub struct Performer {
    signals: Arc<Signals>,
    instance: Instance,
    claims: Arc<Claims>,
    /// Where each trigger last stood.
    values: Box<[u8; TRIGGERS]>,
    movements: Producer<Movement>,
    /// The window's cues.
    cues: Consumer<Cue>,
    pub looper: Looper,
    tap: Tap,
    rate: u32,
    /// How much has been played, in all streams.
    seconds: f64,
    taps: Taps,
    clock: Clock,
    microphone_gain: Smoother,
    output_gain: Smoother,
}

impl Performer {
    pub fn new(wiring: Wiring, signals: Arc<Signals>, cues: Consumer<Cue>) -> Self {
        let Wiring { instance, claims, movements, looper, tap } = wiring;
        Self {
            signals,
            instance,
            claims,
            values: Box::new([0; _]),
            movements,
            cues,
            looper,
            tap,
            rate: 0,
            seconds: 0.0,
            taps: Taps::new(),
            clock: Clock::new(),
            microphone_gain: Smoother::new(0.0, 1.0),
            output_gain: Smoother::new(0.0, 1.0),
        }
    }

    pub fn prepare(&mut self, rate: u32) {
        (self.rate, self.taps, self.clock) = (rate, Taps::new(), Clock::new());
        while self.cues.pop().is_ok() {}
        self.instance.activate(rate as f32);
        self.looper.prepare(rate);
        (self.microphone_gain, self.output_gain) = [Smoother::new(0.0, rate as f32); 2].into();
    }

    /// Takes MIDI at the next sample.
    pub fn receive(&mut self, incoming: Incoming) {
        match incoming {
            Incoming::Pulse => self.follow_clock(),
            Incoming::Channel(message) => self.take_message(&message),
            Incoming::Tuning(event) => self.instance.handle(None, event),
        }
    }

    fn take_message(&mut self, message: &Message) {
        if let Some(movement) = Movement::of(message, &mut self.values)
            && self.claims.covers(movement.trigger)
        {
            self.claims.cues(movement).for_each(|cue| self.take_cue(cue));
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

    fn take_cue(&mut self, cue: Cue) {
        match cue {
            Cue::Loop(action) => {
                let tempo_bpm = self.signals.tempo_bpm.load(Relaxed);
                self.looper.press(action, tempo_bpm, self.instance.latency_samples());
            }
            Cue::TapTempo => {
                let tapped = self.taps.tap(self.seconds);
                self.offer_tempo(tapped);
            }
            Cue::RecordNotes => self.instance.command(|state| match state {
                RecorderState::Armed | RecorderState::Recording => Command::Stop,
                RecorderState::Idle | RecorderState::Replaying => Command::Record,
            }),
            Cue::ReplayNotes => self.instance.command(|state| match state {
                RecorderState::Replaying => Command::Stop,
                _ => Command::Replay,
            }),
            Cue::Panic => self.instance.command(|_| Command::Panic),
        }
    }

    fn is_clocked(&self) -> bool {
        self.signals.follows_clock.load(Relaxed) && self.clock.is_running(self.seconds)
    }

    /// Takes a tempo, unless MIDI clock sets that.
    fn offer_tempo(&self, bpm: Option<f32>) {
        bpm.filter(|_| !self.is_clocked())
            .inspect(|&bpm| self.signals.tempo_bpm.store(bpm, Relaxed));
    }

    fn follow_clock(&mut self) {
        let Signals { follows_clock, tempo_bpm, .. } = &*self.signals;
        if follows_clock.load(Relaxed) {
            let found = self.clock.pulse(self.seconds, tempo_bpm.load(Relaxed));
            found.inspect(|&bpm| tempo_bpm.store(bpm, Relaxed));
            self.looper.keep_time(self.clock.pulse);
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
        while let Ok(cue) = self.cues.pop() {
            self.take_cue(cue);
        }
        let set_by_loop = self.looper.take_tempo();
        self.offer_tempo(set_by_loop);
        self.signals.is_clocked.store(self.is_clocked(), Relaxed);
        self.seconds += left.len() as f64 / f64::from(self.rate);

        let Self { instance, signals, .. } = self;
        if signals.must_release_keys.swap(false, Relaxed) {
            (0..16).for_each(|channel| instance.handle(None, Event::Bend { channel, amount: 0.0 }));
            instance.release_keys();
        }
        let is_open = signals.is_microphone_open.load(Relaxed);
        let gain = self.microphone_gain.follow(is_open.into(), left.len());
        let voice = &mut [0.0; MOST_SAMPLES][..left.len()];
        for (index, (voice, sample)) in voice.iter_mut().zip(microphone).enumerate() {
            *voice = gain.at(index) * sample;
        }
        if !is_open {
            let peak = microphone.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            signals.muted_peak.fetch_max(peak.min(1.0), Relaxed);
        }
        left.copy_from_slice(voice);
        self.looper.play(left);
        right.copy_from_slice(left);

        let is_fading_out = signals.is_fading_out.load(Relaxed);
        if is_fading_out {
            instance.end_sent_notes();
        }
        let send = &mut |offset, event| {
            (!is_fading_out || matches!(event, Event::NoteOff { .. }))
                && midi::encode(event).is_some_and(|message| send(offset, message))
        };
        instance.set_transport(Transport {
            tempo_bpm: signals.tempo_bpm.load(Relaxed),
            position_seconds: None,
        });
        let outcome = instance.process([left, right], [sidechain; 2], send, None);
        signals.has_failed.fetch_or(outcome.is_err(), Relaxed);
        signals
            .latency_seconds
            .store(instance.latency_samples() as f32 / self.rate as f32, Relaxed);
        self.looper.finish_block(voice, [left, right]);

        let gain = self.output_gain.follow((!is_fading_out).into(), left.len());
        for side in [&mut *left, &mut *right] {
            side.iter_mut().enumerate().for_each(|(index, sample)| *sample *= gain.at(index));
        }
        self.tap.record(self.rate, left, right);
    }
}
