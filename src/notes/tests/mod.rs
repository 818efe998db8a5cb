//! Plays the notes with made-up frames, so that each rule is seen apart from any tracker's errors.

mod key;
mod midi;
mod midi_expression;
mod midi_out;
mod midi_overlaps;
mod parts;
mod recording;
mod sources;
mod tuning;
mod voices;

use super::settings::RecordFrom;
use super::*;
use crate::analysis::listener::HeardPitch;
use crate::analysis::pitch::{PitchCurve, PitchFrame};
use crate::dsp::TICK;
use crate::midi::Expression;
use crate::music::{hz_to_key, key_to_hz};
use crate::recording::{RecorderState, Recording};
use crate::voices::PARTS;

const RATE: f32 = 48_000.0;
const DELAY: usize = 200;
/// The listener's frames come this many samples apart.
const FRAME: u64 = 8 * TICK as u64;

/// The notes, driven as the processor drives them.
struct Rig {
    notes: Notes,
    tape: Arc<Tape>,
    settings: NoteSettings,
    bypassed: bool,
    block: usize,
    /// The singer's pitch in semitones, and the instrument's keys and their level.
    sung: Option<f32>,
    played: Vec<u8>,
    level: f32,
    sent: Vec<Event>,
    /// The gains of all voices, summed, at every sample.
    gains: Vec<f32>,
    /// The same for their pitches and left gains, at the level that MIDI sets.
    shapes: Vec<f32>,
}

impl Rig {
    fn new(adjust: impl FnOnce(&mut NoteSettings)) -> Self {
        let (mut settings, tape) = (NoteSettings::default(), Arc::<Tape>::default());
        adjust(&mut settings);
        let mut notes = Notes::new(RATE, DELAY, tape.clone(), Arc::default());
        notes.reset(&settings);
        let (played, sent, gains, shapes) = Default::default();
        Self {
            notes,
            tape,
            settings,
            bypassed: false,
            block: TICK,
            sung: None,
            played,
            level: 0.1,
            sent,
            gains,
            shapes,
        }
    }

    fn init() -> Self {
        Self::new(|_| {})
    }

    fn run(&mut self, seconds: f32) -> &mut Self {
        let end = self.notes.now + (seconds * RATE).round() as u64;
        while self.notes.now < end {
            let offset = self.notes.now as usize % TICK;
            if offset == 0 {
                self.tick();
            }
            let most = ((end - self.notes.now) as usize).min(TICK - offset).min(self.block);
            let send = &mut |event| self.sent.push(event);
            let len = self.notes.begin_chunk(&self.settings, self.bypassed, most, send);
            let voices = self.notes.voices();
            let total = |n| voices.sounding().fold(0.0, |sum, (_, voice)| sum + voice.gain.at(n));
            self.gains.extend((0..len).map(total));
            let shape =
                |n| voices.sounding().map(|(_, voice)| voice.hz * voice.pan[0].at(n)).sum::<f32>();
            let start = self.shapes.len();
            self.shapes.extend((0..len).map(shape));
            voices.apply_level(&mut self.shapes[start..]);
            self.notes.end_chunk(len);
        }
        self
    }

    fn tick(&mut self) {
        let hz = self.sung.map(|pitch| key_to_hz(pitch, 440.0));
        let sung = PitchFrame { hz, clarity: 1.0, level: 0.1, ..PitchFrame::default() };
        let mut frame = HeardFrame::default();
        for &key in &self.played {
            frame.add(HeardPitch::new(key_to_hz(key.into(), 440.0), self.level));
            frame.level = self.level;
        }
        let listens =
            self.notes.needs_listener(&self.settings) && self.notes.now.is_multiple_of(FRAME);
        let (upcoming, heard) = (&PitchCurve::EMPTY, listens.then_some(&frame));
        let frames = Frames {
            sung,
            is_creaking: false,
            hindsight_seconds: 0.0,
            upcoming,
            settled: Some(sung),
            earlier: &|_| sung,
            heard,
        };
        self.notes.tick_with(&self.settings, &frames);
    }

    fn event(&mut self, event: Event) -> &mut Self {
        self.notes.handle(event);
        self
    }

    fn command(&mut self, command: Command) -> &mut Self {
        self.notes.command(command);
        self
    }

    fn press(&mut self, keys: impl IntoIterator<Item = u8>) -> &mut Self {
        keys.into_iter().fold(self, |rig, key| rig.event(on(0, key)))
    }

    fn lift(&mut self, keys: impl IntoIterator<Item = u8>) -> &mut Self {
        keys.into_iter().fold(self, |rig, key| rig.event(off(0, key)))
    }

    fn control(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.event(Event::Controller { channel, number, value })
    }

    fn sing(&mut self, pitch: impl Into<Option<f32>>, seconds: f32) -> &mut Self {
        self.sung = pitch.into();
        self.run(seconds)
    }

    /// Sings a line, and gives what `watch` sees after each millisecond.
    fn sing_line<T>(
        &mut self,
        seconds: f32,
        line: impl Fn(f32) -> f32,
        watch: impl Fn(&Self) -> T,
    ) -> Vec<T> {
        (0..(seconds * 1e3) as usize)
            .map(|ms| watch(self.sing(line(ms as f32 / 1e3), 1e-3)))
            .collect()
    }

    fn strum(&mut self, keys: &[u8], level: f32, seconds: f32) -> &mut Self {
        (self.played, self.level) = (keys.to_vec(), level);
        self.run(seconds)
    }

    /// The pitch of each voice in semitones, lowest first.
    fn pitches(&self) -> Vec<f32> {
        let voices = self.notes.voices().sounding();
        let mut pitches: Vec<_> = voices.map(|(_, voice)| hz_to_key(voice.hz, 440.0)).collect();
        pitches.sort_by(f32::total_cmp);
        pitches
    }

    /// The keys that the voices sound at present.
    fn keys(&self) -> Vec<u8> {
        self.pitches().into_iter().map(|pitch| pitch.round() as u8).collect()
    }

    /// The keys that go on sounding once whatever was released has died away.
    fn lasting(&mut self) -> Vec<u8> {
        self.run(0.05).keys()
    }
}

fn on(channel: u8, key: u8) -> Event {
    Event::NoteOn { channel, key, velocity: 1.0 }
}

fn off(channel: u8, key: u8) -> Event {
    Event::NoteOff { channel: Some(channel), key: Some(key) }
}

/// Vibrato at 5.5 Hz.
fn vibrato(centre: f32, depth: f32) -> impl Fn(f32) -> f32 {
    move |time| centre + depth * (std::f32::consts::TAU * 5.5 * time).sin()
}

/// The lowest and the highest of some values.
fn extremes(values: &[f32]) -> (f32, f32) {
    values
        .iter()
        .fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)))
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}
