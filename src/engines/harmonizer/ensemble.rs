//! All who sing from the voice model together: a section for each note, and what the sections share.

use super::breath::Breath;
use super::choir::Choir;
use super::choir_consonants::ChoirConsonants;
use super::chorister::{MOST_CHOIR_LATENESS_SECONDS, MOST_SOLOIST_LATENESS_SECONDS};
use super::context::{EnsembleSettings, HopContext, Shared};
use super::crossover::Crossover;
use super::excitation::Excitation;
use super::section::{Section, SungNote};
use super::tracts::{Tracts, TrebleKey};
use super::vowels::Vowels;
use super::words::Words;
use crate::analysis::model::Grid;
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{TICK, approach, on_heap, one_pole_step, set_bits};
use crate::engines::Buses;

/// How quickly the controls are followed.
const CONTROL_SECONDS: f32 = 0.008;
/// Where a hop has this many ticks, the sections take turns at them, so that small blocks stay quick.
const STAGED_HOP_TICKS: usize = 4;

/// How loud an ensemble's words are, against the lead's.
#[derive(Clone, Copy)]
pub struct Levels {
    pub vowels: f32,
    pub consonants: f32,
    /// That of a vowel which passes as a consonant does, since it has no notes yet.
    pub unsung: f32,
}

impl Levels {
    pub const FULL: Self = Self { vowels: 1.0, consonants: 1.0, unsung: 0.0 };
}

/// The singers of some notes. Each tick takes [`Self::tick`], [`Self::give`] for each note, and then
/// [`Self::render`] for each chunk.
pub struct Ensemble {
    control_step: f32,
    shared: Shared,
    sections: Box<[Section]>,
    /// A bit for each section that may sound, and for each that has had its note during this tick.
    active: u32,
    given: u32,
    tracts: Tracts,
    breath: Breath,
    consonants: ChoirConsonants,
}

impl Ensemble {
    /// Silence for notes in up to 32 `slots`, which is to answer `latency_samples` after its input.
    pub fn new(sample_rate: f32, latency_samples: usize, slots: usize) -> Self {
        let grid = Grid::new(sample_rate);
        Self {
            control_step: one_pole_step(CONTROL_SECONDS, sample_rate / TICK as f32),
            shared: Shared {
                grid,
                controls: EnsembleSettings::default(),
                choir: Choir::new(sample_rate),
                words: Words::new(grid),
                vowels: on_heap(|| Vowels::new(grid)),
                crossover: Crossover::NONE,
                excitation: Excitation::new(grid, latency_samples),
                air: 0.0,
            },
            sections: (0..slots).map(|_| Section::new(grid)).collect(),
            active: 0,
            given: 0,
            tracts: Tracts::new(grid),
            breath: Breath::new(sample_rate, latency_samples),
            consonants: ChoirConsonants::new(sample_rate),
        }
    }

    /// Falls silent, with its controls at `settings`.
    pub fn reset(&mut self, settings: &EnsembleSettings) {
        let shared = &mut self.shared;
        (shared.controls, shared.crossover, shared.air) = (*settings, Crossover::NONE, 0.0);
        shared.choir.reset(&settings.choir);
        shared.words.reset();
        shared.excitation.reset();
        set_bits(std::mem::take(&mut self.active)).for_each(|slot| self.sections[slot].reset());
        self.given = 0;
        self.tracts.reset();
        self.breath.reset();
        self.consonants.reset();
    }

    /// The texture that it sings with at present.
    pub fn texture(&self) -> f32 {
        self.shared.controls.texture
    }

    /// How long it may sound after its notes have ended, beyond their own lateness.
    pub fn tail_seconds(&self, settings: &EnsembleSettings) -> f32 {
        let Grid { sample_rate, hop, size, .. } = self.shared.grid;
        f32::from(settings.choir.is_choir()) * MOST_CHOIR_LATENESS_SECONDS
            + f32::from(settings.independence > 0.0) * MOST_SOLOIST_LATENESS_SECONDS
            + (size + 3 * hop) as f32 / sample_rate
    }

    /// Starts a tick. The notes that have words reach up to `highest_hz`.
    pub fn tick(
        &mut self,
        settings: &EnsembleSettings,
        analysis: &VoiceAnalysis,
        levels: Levels,
        highest_hz: f32,
    ) {
        let Shared { controls, choir, words, crossover, excitation, air, .. } = &mut self.shared;
        words.follow(settings.freeze, analysis);
        // Texture is made of the lead's present periods, which a frozen vowel and a creak do not have.
        let has_pulses = !words.is_frozen() && !analysis.is_creaking();
        for (value, goal) in [
            (&mut controls.formant_semitones, settings.formant_semitones),
            (&mut controls.consonants, f32::from(!words.is_frozen()) * settings.consonants),
            (&mut controls.texture, f32::from(has_pulses) * settings.texture),
            (&mut controls.independence, settings.independence),
        ] {
            *value = approach(*value, goal, self.control_step);
        }
        choir.tick(&settings.choir);
        self.consonants.tick(choir);
        *crossover = Crossover::new(controls.texture, highest_hz);
        if analysis.hop_tick() == 0 {
            let is_wanted = words.presence() > 0.0 && crossover.share > 0.0;
            excitation.extend(analysis, is_wanted, *crossover, controls.texture);
        }

        let consonant_gain = analysis.above_room()
            * (levels.consonants + words.presence() * (levels.unsung - levels.consonants));
        let pure = 1.0 - crossover.share;
        let air_gain = (pure > 0.0).then(|| pure.sqrt() * levels.vowels * words.presence());
        let consonants = controls.consonants;
        self.breath.tick(
            consonants * consonant_gain,
            air_gain.map(|gain| consonants * gain),
            analysis,
        );
        *air = self.breath.air() * consonants * consonants * pure;
        self.tracts.tick();
        self.given = 0;
    }

    /// Whether the section in `slot` has been given the note with this serial.
    pub fn is_singing(&self, slot: usize, serial: u32) -> bool {
        self.active >> slot & 1 == 1 && self.sections[slot].serial() == serial
    }

    /// Gives a section its note for this tick, or a new note `offset` samples into the tick.
    pub fn give(&mut self, slot: usize, note: &SungNote, analysis: &VoiceAnalysis, offset: usize) {
        let context = HopContext { shared: &self.shared, analysis };
        if !self.is_singing(slot, note.serial) {
            let turn = self.quietest_turn();
            self.sections[slot].start(note, turn, &context);
        }
        self.sections[slot].rank = (self.given & !(1 << slot)).count_ones() as usize;
        self.sections[slot].tick(Some(note), offset, &context);
        (self.active, self.given) = (self.active | 1 << slot, self.given | 1 << slot);
    }

    /// The tick of the hop at which the fewest sections do their work. The model has the first.
    fn quietest_turn(&self) -> usize {
        let ticks = self.shared.grid.hop_ticks();
        let load = |&turn: &usize| {
            set_bits(self.active).filter(|&slot| self.sections[slot].turn() == turn).count()
        };
        (1..=ticks / 2).filter(|_| ticks >= STAGED_HOP_TICKS).min_by_key(load).unwrap_or(0)
    }

    /// Hears a chunk of the lead, which starts `offset` samples into the tick, and adds the singers to
    /// the buses. Gives the left and the right channel of their unpitched sound, unless that is silent.
    pub fn render(
        &mut self,
        analysis: &VoiceAnalysis,
        voice: &[f32],
        offset: usize,
        buses: &mut Buses,
    ) -> Option<[&[f32]; 2]> {
        if offset == 0 {
            let context = HopContext { shared: &self.shared, analysis };
            for slot in set_bits(self.active & !self.given) {
                self.sections[slot].tick(None, 0, &context);
                self.active &= !(u32::from(self.sections[slot].has_ended()) << slot);
            }
            self.sing_treble(analysis, buses);
        }
        self.shared.excitation.push(voice);
        for slot in set_bits(self.active) {
            self.sections[slot].render(offset, analysis.hop_tick(), buses);
        }
        self.tracts.play(offset, buses);
        let unpitched = self.breath.render(voice, offset);
        self.consonants.spread(unpitched, voice.len())
    }

    /// Makes a hop of the treble of those whose turn it is. All who have the same vocal tract and the
    /// same bus share a filter, which is linear, so that sharing changes nothing.
    fn sing_treble(&mut self, analysis: &VoiceAnalysis, buses: &Buses) {
        let context = HopContext { shared: &self.shared, analysis };
        for desk in 0..2 {
            let is_due = |&slot: &usize| self.sections[slot].is_due(desk, &context);
            let mut due: u32 = set_bits(self.active).filter(is_due).map(|slot| 1 << slot).sum();
            while let Some(first) = set_bits(due).next() {
                let key_of = |section: &Section| -> (usize, TrebleKey) {
                    (buses.route(section.part()), section.treble_key(desk, &context))
                };
                let (bus, key) = key_of(&self.sections[first]);
                for slot in set_bits(due) {
                    if slot == first || key_of(&self.sections[slot]) == (bus, key) {
                        due &= !(1 << slot);
                        self.sections[slot].sing_treble(desk, &context, &mut self.tracts);
                    }
                }
                self.tracts.filter(&key, bus, &context);
            }
        }
    }
}
