//! The position of every control.

use super::intake::IntakeSettings;
use super::mixer::MixerSettings;
use super::output::OutputSettings;
use crate::analysis::listener::{ListenTo, ListenerSettings};
use crate::effects::{EffectSettings, InputSettings};
use crate::engines::vocoder::Carrier;
use crate::engines::{EngineKind, EngineSettings};
use crate::hardware::{Device, HardwareSettings};
use crate::lead::LeadControls;
use crate::midi::MidiOut;
use crate::music::Interval;
use crate::notes::{NoteSettings, Source};
use crate::song::{Brief, Task};

/// The value of every parameter. The default is the neutral preset `init`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub(crate) lookahead: bool,
    pub(crate) intake: IntakeSettings,
    pub(crate) input: InputSettings,
    pub(crate) listener: ListenerSettings,
    pub(crate) notes: NoteSettings,
    pub(crate) engines: EngineSettings,
    pub(crate) mixer: MixerSettings,
    pub(crate) effects: EffectSettings,
    pub(crate) hardware: HardwareSettings,
    pub(crate) output: OutputSettings,
}

impl Settings {
    /// The controls of the lead.
    pub(crate) fn lead(&self) -> LeadControls<'_> {
        let (lead, choir) = (&self.notes.lead, &self.engines.harmonizer.ensemble.choir);
        let has_device = self.hardware.device != Device::Off;
        LeadControls { lead, choir, input: &self.input, has_device, bypass: self.output.bypass }
    }

    /// What the controls say about a take that is captured.
    pub(crate) fn brief(&self) -> Brief {
        let (notes, roles) = (&self.notes, self.engines.harmonizer.roles);
        let interval = |part: usize| notes.intervals().get(part).copied().unwrap_or(Interval::Off);
        Brief {
            tonality: notes.tonality,
            reference_hz: notes.reference_hz,
            finds_key: notes.finds_key(),
            tasks: std::array::from_fn(|part| Task::of(interval(part), roles[part].vowel)),
            voices: roles.map(|role| role.voice),
        }
    }

    /// Whether the notes that `midi_out` chooses are held back, because they are not heard.
    pub(crate) fn mutes_midi_out(&self) -> bool {
        self.output.bypass || (!self.output.harmony && self.notes.midi_out == MidiOut::Harmony)
    }

    /// Whether neither the harmony's switch nor the mixer silences a part.
    pub(crate) fn is_audible(&self, part: usize) -> bool {
        self.output.harmony && self.mixer.is_audible(part)
    }

    /// Whether the wet sound depends on the main input.
    pub(crate) fn hears_main(&self) -> bool {
        self.engines.chosen != EngineKind::Synth
            || self.notes.source == Source::Scale
            || self.takes_notes_from(ListenTo::Main)
    }

    /// Whether it depends on the side-chain.
    pub(crate) fn hears_sidechain(&self) -> bool {
        self.engine_plays_sidechain()
            || self.input.spill_cancel
            || self.takes_notes_from(ListenTo::Sidechain)
    }

    /// Whether the engine takes the side-chain in place of notes.
    pub(crate) fn engine_plays_sidechain(&self) -> bool {
        match self.engines.chosen {
            EngineKind::Vocoder => self.engines.vocoder.carrier == Carrier::Sidechain,
            EngineKind::Additive => self.engines.additive.plays_sidechain(),
            _ => false,
        }
    }

    fn takes_notes_from(&self, input: ListenTo) -> bool {
        self.notes.follows_listener() && self.listener.input == input
    }
}
