//! The harmonizer: the notes, sung by people who have the lead's words.
//!
//! The voice model holds the lead's vowel. A [singer](singer) sings it at any pitch, as pure tone below a
//! crossover and with the lead's own pulses above, and through a [`timbre`] that can make it another
//! person's. A [section](section) is the singers of one note, and the [`Ensemble`] is all the sections.
//! This file gives the ensemble its notes, and shares the consonants among the parts.

mod breath;
mod build;
mod choir;
mod choir_consonants;
mod chorister;
mod consonant_gate;
mod context;
mod crossover;
mod ensemble;
mod excitation;
mod flutter;
mod partials;
mod psola;
mod queue;
mod section;
mod singer;
mod timbre;
mod tone;
mod tracts;
mod vowels;
mod words;

pub use choir::{ChoirSettings, MOST_SINGERS};
pub use context::EnsembleSettings;
pub use ensemble::{Ensemble, Levels};
pub use section::{Role, SungNote};

use super::{Buses, ChordConsonants, Engine, EngineInput, EngineSettings};
use crate::dsp::{TICK, approach, fast, one_pole_step};
use crate::music::Vowel;
use crate::voices::{PARTS, SLOTS, Voice, Voices};
use chorister::SOLOISTS;
use consonant_gate::ConsonantGate;

/// Between phrases, full texture keeps this share (-9 dB) of the room. A singer's track has a room tone,
/// and one that drops to nothing sounds cut up.
const ROOM_TONE: f32 = 0.35;
/// How quickly the chord's loudness is followed.
const BALANCE_SECONDS: f32 = 0.008;
/// Where the lead's pitch starts the notes, a sustained vowel swells between these times, so that a cough
/// or a blip does not set off a whole chord.
const SWELL_SECONDS: (f32, f32) = (0.06, 0.16);

/// The harmonizer's controls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HarmonizerSettings {
    pub ensemble: EnsembleSettings,
    pub roles: [Role; PARTS],
}

impl HarmonizerSettings {
    /// Whether each part sings the lead's words.
    pub fn sing_words(&self) -> [bool; PARTS] {
        self.roles.map(|role| role.vowel == Vowel::Words)
    }

    /// Who sings a voice, and what. The song has the last word on the vowel.
    fn role_of(&self, voice: &Voice) -> Role {
        let role = self.roles[voice.part];
        Role { vowel: voice.delivery.map_or(role.vowel, |delivery| delivery.vowel), ..role }
    }

    /// Whether each part sings the lead's words at present.
    fn sing_words_now(&self, voices: &Voices) -> [bool; PARTS] {
        let mut sing_words = self.sing_words();
        for (_, voice) in voices.sounding().filter(|(_, voice)| voice.delivery.is_some()) {
            sing_words[voice.part] = self.role_of(voice).vowel == Vowel::Words;
        }
        sing_words
    }
}

/// Sixteen notes, each with its singers.
pub struct Harmonizer {
    sample_rate: f32,
    balance_step: f32,
    /// The gain that brings the chord to the lead's loudness.
    balance: f32,
    /// The gain of consonants that come before their note.
    anticipation: f32,
    /// The gain of a vowel's start, before a pitch has been found to build its notes on.
    attack: f32,
    /// How long the lead has had a pitch during the present notes, as far as sustained vowels wait for that.
    sung_seconds: f32,
    gate: ConsonantGate,
    ensemble: Ensemble,
    consonants: ChordConsonants,
}

impl Harmonizer {
    /// A silent engine, which is to answer `latency_samples` after its input.
    pub fn new(sample_rate: f32, latency_samples: usize) -> Self {
        Self {
            sample_rate,
            balance_step: one_pole_step(BALANCE_SECONDS, sample_rate / TICK as f32),
            balance: 1.0,
            anticipation: 0.0,
            attack: 0.0,
            sung_seconds: SWELL_SECONDS.1,
            gate: ConsonantGate::new(sample_rate),
            ensemble: Ensemble::new(sample_rate, latency_samples, SLOTS),
            consonants: ChordConsonants::new(sample_rate),
        }
    }

    fn tick(&mut self, settings: &HarmonizerSettings, input: &EngineInput) {
        let (sing_words, step) = (settings.sing_words_now(input.voices), self.balance_step);
        let (mut power, mut words_power, mut highest_hz) = (0.0, 0.0, 0.0_f32);
        for (_, voice) in input.voices.sounding() {
            let own = voice.gain.at(TICK).powi(2);
            power += own;
            if sing_words[voice.part] {
                (words_power, highest_hz) = (words_power + own, highest_hz.max(voice.hz));
            }
        }
        let full_power: f32 = f32::max(power, 1.0);
        self.balance = approach(self.balance, full_power.sqrt().recip(), step);

        if !input.voices.expected_parts().contains(&true) {
            self.sung_seconds = SWELL_SECONDS.1;
        } else if input.voices.sounding().next().is_none() {
            self.sung_seconds = 0.0;
        } else if input.analysis.frame().hz.is_some() {
            self.sung_seconds =
                (self.sung_seconds + TICK as f32 / self.sample_rate).min(SWELL_SECONDS.1);
        }

        let open = self.gate.follow(input.analysis).max(ROOM_TONE * self.ensemble.texture());
        let is_expected = input.voices.is_expected() && self.expects_words(sing_words, input);
        self.anticipation = approach(self.anticipation, f32::from(is_expected) * open, step);
        let words_level = (words_power / full_power).sqrt();
        let is_waiting = is_expected && input.analysis.frame().hz.is_none();
        self.attack = approach(self.attack, f32::from(is_waiting) * open, step);
        let levels = Levels {
            vowels: words_level,
            consonants: words_level.max(self.anticipation),
            unsung: (self.attack - words_level).max(0.0),
        };
        self.ensemble.tick(&settings.ensemble, input.analysis, levels, highest_hz);
    }

    /// Whether the notes that are about to sound may have words.
    fn expects_words(&self, sing_words: [bool; PARTS], input: &EngineInput) -> bool {
        let expected = input.voices.expected_parts();
        let is_known = expected.contains(&true);
        (0..PARTS).any(|part| sing_words[part] && (expected[part] || !is_known))
    }

    fn note_of(
        &self,
        voice: &Voice,
        settings: &HarmonizerSettings,
        input: &EngineInput,
    ) -> SungNote {
        let rest = TICK - input.tick_offset;
        let role = settings.role_of(voice);
        let swell = (self.sung_seconds - SWELL_SECONDS.0) / (SWELL_SECONDS.1 - SWELL_SECONDS.0);
        let swell = match voice.delivery {
            Some(delivery) => delivery.swell,
            None if role.vowel == Vowel::Words => 1.0,
            None => fast::ease(swell.clamp(0.0, 1.0)),
        };
        let gain = self.balance * swell * voice.gain.at(rest);
        SungNote {
            serial: voice.serial,
            part: voice.part,
            role,
            hz: voice.hz,
            carried_semitones: voice.carried_semitones,
            lead_vibrato_semitones: input.voices.lead_vibrato_semitones(),
            is_just: input.voices.are_just(),
            gains: voice.pan.map(|pan| gain * pan.at(rest)),
            lateness_seconds: voice.lateness_seconds,
            formant_semitones: voice.formant_semitones,
        }
    }
}

impl Engine for Harmonizer {
    fn reset(&mut self, engines: &EngineSettings) {
        (self.balance, self.anticipation, self.attack) = (1.0, 0.0, 0.0);
        self.sung_seconds = SWELL_SECONDS.1;
        self.gate = ConsonantGate::new(self.sample_rate);
        self.ensemble.reset(&engines.harmonizer.ensemble);
        self.consonants.reset();
    }

    fn render(&mut self, engines: &EngineSettings, input: &EngineInput, buses: &mut Buses) {
        let (settings, offset) = (&engines.harmonizer, input.tick_offset);
        if offset == 0 {
            self.tick(settings, input);
        }
        for (slot, voice) in input.voices.sounding() {
            if offset == 0 || !self.ensemble.is_singing(slot, voice.serial) {
                let note = self.note_of(voice, settings, input);
                self.ensemble.give(slot, &note, input.analysis, offset);
            }
        }
        let unpitched = self.ensemble.render(input.analysis, input.mono, offset, buses);
        let independence =
            f32::from(!settings.ensemble.choir.is_choir()) * settings.ensemble.independence;
        let lateness = SOLOISTS.each_ref().map(|part| independence * part.usual_lateness_seconds());
        self.consonants.add(
            unpitched,
            settings.sing_words_now(input.voices),
            lateness,
            input,
            buses,
        );
    }

    fn tail_seconds(&self, engines: &EngineSettings) -> f32 {
        Voice::MOST_LATENESS_SECONDS
            + ChordConsonants::TAIL_SECONDS
            + self.ensemble.tail_seconds(&engines.harmonizer.ensemble)
    }
}
