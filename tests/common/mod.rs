//! Plays scenes through the processor, as a host would.

#![allow(dead_code)]

pub mod signals;

use descant::{Event, Processor, Settings};
pub use signals::*;

/// `init` with changes such as `"engine=synth wave=sine"`.
pub fn settings(changes: &str) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings, changes);
    settings
}

fn change(settings: &mut Settings, changes: &str) {
    for change in changes.split_whitespace() {
        let (id, text) = change.split_once('=').expect("a change is ID=VALUE");
        settings.set(id, text).unwrap();
    }
}

#[derive(Clone)]
enum Cue {
    Event(Event),
    Change(String),
}

/// What goes into the processor, and when.
#[derive(Clone)]
pub struct Take {
    rate: f32,
    block: usize,
    settings: Settings,
    voice: Vec<f32>,
    sidechain: Vec<f32>,
    cues: Vec<(f32, Cue)>,
}

/// What came out, with the latency removed from the audio.
#[derive(Debug, PartialEq)]
pub struct Bounce {
    pub rate: f32,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
    /// Each outgoing event with its time in seconds.
    pub midi: Vec<(f32, Event)>,
}

impl Take {
    /// `voice` at 48 kHz through `init` with `changes`.
    pub fn new(changes: &str, voice: &[f32]) -> Self {
        Self {
            rate: RATE,
            block: 128,
            settings: settings(changes),
            voice: voice.to_vec(),
            sidechain: Vec::new(),
            cues: Vec::new(),
        }
    }

    /// A take with a silent main input.
    pub fn silent(changes: &str, seconds: f32, rate: f32) -> Self {
        Self::new(changes, &vec![0.0; samples(seconds, rate)]).rate(rate)
    }

    pub fn rate(self, rate: f32) -> Self {
        Self { rate, ..self }
    }

    pub fn block(self, block: usize) -> Self {
        Self { block, ..self }
    }

    pub fn sidechain(self, sidechain: &[f32]) -> Self {
        Self { sidechain: sidechain.to_vec(), ..self }
    }

    pub fn event(mut self, seconds: f32, event: Event) -> Self {
        self.cues.push((seconds, Cue::Event(event)));
        self
    }

    /// Holds keys at full velocity on the first channel.
    pub fn keys(self, keys: &[u8], from_seconds: f32, to_seconds: f32) -> Self {
        keys.iter().fold(self, |take, &key| {
            take.event(from_seconds, Event::NoteOn { channel: 0, key, velocity: 1.0 })
                .event(to_seconds, Event::NoteOff { channel: Some(0), key: Some(key) })
        })
    }

    /// Automates parameters.
    pub fn change(mut self, seconds: f32, changes: &str) -> Self {
        self.cues.push((seconds, Cue::Change(changes.to_owned())));
        self
    }

    pub fn bounce(&self) -> Bounce {
        self.bounce_through(&mut Processor::new(self.rate, &self.settings))
    }

    /// Bounces through a processor that may have a past.
    pub fn bounce_through(&self, processor: &mut Processor) -> Bounce {
        let latency = processor.latency_samples();
        let mut left = [&self.voice[..], &vec![0.0; latency]].concat();
        let mut right = left.clone();
        let mut cues: Vec<_> =
            self.cues.iter().map(|(at, cue)| (samples(*at, self.rate), cue)).collect();
        cues.sort_by_key(|(at, _)| *at);
        let mut cues = cues.into_iter().peekable();
        let (mut settings, mut midi, mut start) = (self.settings, Vec::new(), 0);
        while start < left.len() {
            while let Some((_, cue)) = cues.next_if(|(at, _)| *at <= start) {
                match cue {
                    Cue::Event(event) => processor.handle(*event),
                    Cue::Change(changes) => change(&mut settings, changes),
                }
            }
            processor.set_settings(&settings);
            let end = cues
                .peek()
                .map_or(usize::MAX, |(at, _)| *at)
                .min(start + self.block)
                .min(left.len());
            let sidechain = self.sidechain.get(start..).map(|side| [side; 2]);
            processor.process(
                &mut left[start..end],
                &mut right[start..end],
                sidechain,
                |offset, event| {
                    midi.push(((start + offset) as f32 / self.rate, event));
                },
            );
            start = end;
        }
        Bounce {
            rate: self.rate,
            left: left.split_off(latency),
            right: right.split_off(latency),
            midi,
        }
    }
}

impl Bounce {
    /// The key that sounds on the left during the 16 ms around a time, within a fourth of `near`.
    pub fn key_at(&self, seconds: f32, near: f32) -> f32 {
        let unlikeness = |key: &f32| {
            let period = self.rate / key_hz(*key);
            let start = samples(seconds - 0.008, self.rate) - period as usize / 2;
            let (x, whole, part) = (&self.left[start..], period as usize, period.fract());
            let later = |n: usize| x[n + whole] + part * (x[n + whole + 1] - x[n + whole]);
            (0..samples(0.016, self.rate)).map(|n| (x[n] - later(n)).powi(2)).sum::<f32>()
        };
        let keys = (-250..=250_i16).map(|step| near + 0.02 * f32::from(step));
        keys.map(|key| (unlikeness(&key), key)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
    }

    /// The left channel between two times.
    pub fn between(&self, from_seconds: f32, to_seconds: f32) -> &[f32] {
        &self.left[samples(from_seconds, self.rate)..samples(to_seconds, self.rate)]
    }
}
