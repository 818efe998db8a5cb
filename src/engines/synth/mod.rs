//! The synth: band-limited wavetables in unison, played alone or as the vocoder's carrier.

mod note;
mod section;
mod tables;

use super::{Buses, Engine, EngineInput, EngineSettings};
use crate::choice::choice;
use crate::dsp::simd::add_scaled;
use crate::dsp::{Changeover, Noise, Ramp, Smoother, TICK};
use crate::voices::{PARTS, SLOTS, Voices};
use note::{Note, NoteContext};
use section::{Body, CHOIR, EXTRA_PLAYERS, STRINGS, Section};
pub(super) use tables::CYCLE;
use tables::{Shape, Tables};

/// The most oscillators that play one note.
pub const MOST_UNISON: usize = 7;

choice! {
    /// The synth's tone.
    pub enum Wave {
        Sine = "sine",
        Triangle = "triangle",
        Saw = "saw",
        Square = "square",
        /// A section of bowed strings.
        Strings = "strings",
        /// A section of singers on "ah".
        Choir = "choir",
    }
}

choice! {
    /// How the synth reads its waves.
    pub enum SynthMethod {
        /// Without aliases.
        Clean = "clean",
        /// The `mcp4911` music box: the nearest sample of one table, so high notes alias.
        Table = "table",
    }
}

/// The synth engine's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SynthSettings {
    pub wave: Wave,
    pub method: SynthMethod,
    /// Oscillators for each note.
    pub unison: i32,
    /// How far the outermost of them lie from the note.
    pub detune_cents: f32,
    /// How far they spread from left to right, 0 to 1.
    pub width: f32,
}

impl Default for SynthSettings {
    fn default() -> Self {
        Self {
            wave: Wave::Saw,
            method: SynthMethod::Clean,
            unison: 1,
            detune_cents: 12.0,
            width: 0.7,
        }
    }
}

impl Wave {
    fn shape(self) -> Shape {
        match self {
            Self::Sine => Shape::Sine,
            Self::Triangle => Shape::Triangle,
            Self::Saw | Self::Strings | Self::Choir => Shape::Saw,
            Self::Square => Shape::Square,
        }
    }

    fn section(self) -> Option<&'static Section> {
        match self {
            Self::Strings => Some(&STRINGS),
            Self::Choir => Some(&CHOIR),
            _ => None,
        }
    }
}

/// The controls that cannot be swept, and so change by a crossfade.
#[derive(Clone, Copy, PartialEq)]
struct Patch {
    wave: Wave,
    method: SynthMethod,
    unison: i32,
}

impl Patch {
    fn of(&SynthSettings { wave, method, unison, .. }: &SynthSettings) -> Self {
        Self { wave, method, unison }
    }

    /// How many oscillators play each note.
    fn players(self) -> usize {
        (self.unison as usize).clamp(1, MOST_UNISON)
            + self.wave.section().map_or(0, |_| EXTRA_PLAYERS)
    }
}

/// Every note, played with one patch.
struct Layer {
    patch: Patch,
    notes: Box<[Note]>,
    /// The resonances of each part's left and right channel.
    bodies: Option<[[Body; 2]; PARTS]>,
    noise: Noise,
}

impl Layer {
    fn new() -> Self {
        Self {
            patch: Patch::of(&SynthSettings::default()),
            notes: vec![Note::default(); SLOTS].into(),
            bodies: None,
            noise: Noise::new(0),
        }
    }

    fn load(&mut self, patch: Patch, noise: Noise, sample_rate: f32) {
        (self.patch, self.noise) = (patch, noise);
        self.bodies = patch.wave.section().map(|section| [[Body::new(section, sample_rate); _]; _]);
    }

    /// Writes one chunk to the buses, which come in silent.
    fn render(&mut self, playing: &NoteContext, voices: &Voices, buses: &mut Buses) {
        for (slot, voice) in voices.sounding() {
            buses.add_voice(voice, |output| {
                self.notes[slot].render(playing, voice, &mut self.noise, output)
            });
        }
        for (part, bodies) in self.bodies.iter_mut().flatten().enumerate() {
            if !buses.is_used(part) && !bodies.iter().any(Body::is_ringing) {
                continue;
            }
            let has_own_bus = buses.route(part) == part;
            for (body, side) in bodies.iter_mut().zip(buses.part(part)) {
                if playing.tick_offset == 0 {
                    body.flush();
                }
                if has_own_bus {
                    body.process(side);
                } else {
                    // The buses have just been merged, and it rings out into the first.
                    let tail = &mut [0.0; TICK][..side.len()];
                    body.process(tail);
                    add_scaled(tail, Ramp::steady(1.0), side);
                }
            }
        }
    }
}

/// The synth engine.
pub struct Synth {
    sample_rate: f32,
    tables: &'static Tables,
    layers: Changeover<Layer>,
    detune_cents: Smoother,
    width: Smoother,
}

impl Synth {
    /// A silent engine. Its notes come already delayed, so it has no use for the latency.
    pub fn new(sample_rate: f32, _latency_samples: usize) -> Self {
        Self {
            sample_rate,
            tables: Tables::shared(),
            layers: Changeover::new(sample_rate, Layer::new),
            detune_cents: Smoother::new(0.0, sample_rate),
            width: Smoother::new(0.0, sample_rate),
        }
    }
}

impl Engine for Synth {
    fn reset(&mut self, engines: &EngineSettings) {
        let settings = &engines.synth;
        let layer = self.layers.reset();
        layer.load(Patch::of(settings), Noise::new(0), self.sample_rate);
        layer.notes.iter_mut().for_each(Note::reset);
        self.detune_cents.reset(settings.detune_cents);
        self.width.reset(settings.width);
    }

    fn render(&mut self, engines: &EngineSettings, input: &EngineInput, buses: &mut Buses) {
        let settings = &engines.synth;
        let Self { sample_rate, tables, .. } = *self;
        let (wanted, tick_offset) = (Patch::of(settings), input.tick_offset);
        if tick_offset == 0
            && wanted != self.layers.front().patch
            && let Some((incoming, outgoing)) = self.layers.begin()
        {
            incoming.load(wanted, outgoing.noise, sample_rate);
            incoming.notes.copy_from_slice(&outgoing.notes);
            incoming.notes.iter_mut().for_each(Note::change_patch);
        }
        let len = input.mono.len();
        let detune_cents = self.detune_cents.follow(settings.detune_cents, len).at(0);
        let width = self.width.follow(settings.width, len);
        for (layer, level) in self.layers.sounding(len) {
            let playing = NoteContext {
                patch: layer.patch,
                tables,
                sample_rate,
                detune_cents,
                width,
                tick_offset,
            };
            buses.add_faded(level, |buses| layer.render(&playing, input.voices, buses));
        }
    }

    fn tail_seconds(&self, engines: &EngineSettings) -> f32 {
        let settings = &engines.synth;
        settings.wave.section().map_or(0.0, |_| Body::TAIL_SECONDS)
    }
}
