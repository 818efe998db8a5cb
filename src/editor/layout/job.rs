//! The jobs that the main page offers. The job is read from the settings, so nothing more is saved.

use crate::analysis::listener::ListenTo;
use crate::engines::EngineKind;
use crate::notes::{LeadSettings, Source, Tune};
use crate::params;
use crate::processor::{OutputSettings, Settings};

/// What Descant is being used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    PlayedHarmony,
    AutomaticHarmony,
    Song,
    TuneLead,
    Vocoder,
    Additive,
    Octave,
    Synth,
}

impl Job {
    /// From left to right.
    pub const ALL: [Self; 8] = [
        Self::PlayedHarmony,
        Self::AutomaticHarmony,
        Self::Song,
        Self::TuneLead,
        Self::Vocoder,
        Self::Additive,
        Self::Octave,
        Self::Synth,
    ];

    pub fn of(settings: &Settings) -> Self {
        match settings.engines.chosen {
            EngineKind::Harmonizer if settings.notes.song => Self::Song,
            EngineKind::Harmonizer if settings.notes.source == Source::Scale => {
                Self::AutomaticHarmony
            }
            EngineKind::Harmonizer => Self::PlayedHarmony,
            EngineKind::Thru => Self::TuneLead,
            EngineKind::Vocoder => Self::Vocoder,
            EngineKind::Additive => Self::Additive,
            EngineKind::Octave => Self::Octave,
            EngineKind::Synth => Self::Synth,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::PlayedHarmony => "Played harmony",
            Self::AutomaticHarmony => "Automatic harmony",
            Self::Song => "Song",
            Self::TuneLead => "Tune the lead",
            Self::Vocoder => "Vocoder",
            Self::Additive => "Additive",
            Self::Octave => "Octave",
            Self::Synth => "Synth",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::PlayedHarmony => "Sings the notes that you play, in your own voice.",
            Self::AutomaticHarmony => "Follows your melody, in a key or on the chords of the song.",
            Self::Song => "Captures a recorded take, so that you can arrange it and fix any note.",
            Self::TuneLead => "Corrects, transposes or doubles your own voice, with no harmony.",
            Self::Vocoder => "Puts your words on a synth, or on the side-chain.",
            Self::Additive => "Builds the notes from the harmonics of your voice.",
            Self::Octave => "Adds other octaves to a voice or an instrument.",
            Self::Synth => "Plays the notes on a synth.",
        }
    }

    /// Whether it is one of the five that most people come for.
    pub fn is_common(self) -> bool {
        !matches!(self, Self::Additive | Self::Octave | Self::Synth)
    }

    /// Changes as little as it takes to do this job. A mix that the user has set stays.
    pub fn take_up(self, settings: &mut Settings) {
        let last = Self::of(settings);
        // What is done to the lead ends where its controls leave the main page.
        let hides_lead = last.shows_lead() && !self.shows_lead();
        if hides_lead {
            let LeadSettings { amount, speed_ms, .. } = settings.notes.lead;
            settings.notes.lead = LeadSettings { amount, speed_ms, ..LeadSettings::default() };
        }
        if hides_lead || (last == Self::TuneLead && self != last) {
            settings.engines.harmonizer.ensemble.choir.double = 0.0;
        }
        let (before, after) = (last.usual_output(), self.usual_output());
        let output = &mut settings.output;
        if output.mix == before.mix {
            // The level goes with the mix, so that the lead stays as loud as it was.
            (output.mix, output.level_db) =
                (after.mix, output.level_db + after.level_db - before.level_db);
            if output.harmony_db == before.harmony_db {
                output.harmony_db = after.harmony_db;
            }
        }
        settings.engines.chosen = self.engine();
        let notes = &mut settings.notes;
        let had_song = std::mem::replace(&mut notes.song, self == Self::Song);
        match self {
            Self::Song if !had_song => {
                // A key that nobody has set is to be found.
                notes.auto_key |= notes.tonality == Default::default();
                notes.source = Source::Scale;
            }
            Self::PlayedHarmony if notes.source == Source::Scale => notes.source = Source::Midi,
            Self::AutomaticHarmony => notes.source = Source::Scale,
            Self::TuneLead if notes.lead.tune == Tune::Off => notes.lead.tune = Tune::Scale,
            _ => {}
        }
    }

    /// Whether `preset` would go on doing the job of the `present` sound, with no need of a new side-chain.
    pub fn is_kept_by(preset: &Settings, present: &Settings) -> bool {
        let mut loaded = *preset;
        loaded.notes.song = present.notes.song;
        Self::of(present) == Self::of(&loaded)
            && (!needs_sidechain(&loaded) || needs_sidechain(present))
    }

    fn shows_lead(self) -> bool {
        matches!(self.engine(), EngineKind::Harmonizer | EngineKind::Thru)
    }

    fn engine(self) -> EngineKind {
        match self {
            Self::PlayedHarmony | Self::AutomaticHarmony | Self::Song => EngineKind::Harmonizer,
            Self::TuneLead => EngineKind::Thru,
            Self::Vocoder => EngineKind::Vocoder,
            Self::Additive => EngineKind::Additive,
            Self::Octave => EngineKind::Octave,
            Self::Synth => EngineKind::Synth,
        }
    }

    /// Harmony and octaves go beside the lead. The others take its place.
    fn usual_output(self) -> OutputSettings {
        match self {
            Self::PlayedHarmony | Self::AutomaticHarmony | Self::Song | Self::Octave => {
                params::default_patch().output
            }
            Self::TuneLead | Self::Vocoder | Self::Additive | Self::Synth => {
                OutputSettings::default()
            }
        }
    }
}

/// Whether there would be nothing but the lead without one.
fn needs_sidechain(settings: &Settings) -> bool {
    let listens = settings.notes.source == Source::Sidechain
        && settings.listener.input == ListenTo::Sidechain
        && settings.engines.chosen.plays_notes();
    listens || settings.engine_plays_sidechain()
}
