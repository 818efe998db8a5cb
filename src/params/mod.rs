//! The one list of parameters, which the host, the editor, the presets and the command line all read.

mod param;
mod text;

// One table for each stage of the signal flow.
mod effects;
mod general;
mod hardware;
mod listener;
mod microphone;
mod midi;
mod notes;
mod octave;
mod parts;
mod synthesis;
mod tuning;

pub use param::{Kind, Param, Unit};
pub use text::ParamError;

use crate::processor::Settings;

/// Parameters that belong together, as the host lists them.
pub struct Group {
    pub name: &'static str,
    pub params: &'static [Param],
}

/// Every group, in the order of the signal flow.
pub static GROUPS: &[Group] = &[
    Group { name: "Main", params: general::MAIN },
    Group { name: "Input", params: effects::INPUT },
    Group { name: "Microphone", params: microphone::MICROPHONE },
    Group { name: "De-esser", params: effects::DEESSER },
    Group { name: "Notes", params: notes::SOURCES },
    Group { name: "Scale", params: tuning::SCALE },
    Group { name: "Tuning", params: tuning::TUNING },
    Group { name: "Listener", params: listener::LISTENER },
    Group { name: "Voices", params: notes::VOICES },
    Group { name: "MIDI", params: midi::MIDI },
    Group { name: "Lead", params: notes::LEAD },
    Group { name: "Harmonizer", params: general::HARMONIZER },
    Group { name: "Choir", params: general::CHOIR },
    Group { name: "Vocoder", params: synthesis::VOCODER },
    Group { name: "Additive", params: synthesis::ADDITIVE },
    Group { name: "Octave", params: octave::OCTAVE },
    Group { name: "Synth", params: synthesis::SYNTH },
    Group { name: "Parts", params: parts::PARTS },
    Group { name: "Part 1", params: parts::PART1 },
    Group { name: "Part 2", params: parts::PART2 },
    Group { name: "Part 3", params: parts::PART3 },
    Group { name: "Part 4", params: parts::PART4 },
    Group { name: "Effects", params: effects::EFFECTS },
    Group { name: "EQ", params: effects::EQ },
    Group { name: "Drive", params: effects::DRIVE },
    Group { name: "Chorus", params: effects::CHORUS },
    Group { name: "Bitcrush", params: effects::CRUSH },
    Group { name: "Delay", params: effects::DELAY },
    Group { name: "Reverb", params: effects::REVERB },
    Group { name: "Device", params: hardware::DEVICE },
];

/// Every parameter, group by group.
pub fn all() -> impl Iterator<Item = &'static Param> {
    GROUPS.iter().flat_map(|group| group.params)
}

/// The parameter with this ID, in any letter case.
pub fn find(id: &str) -> Result<&'static Param, ParamError> {
    all()
        .find(|param| param.id.eq_ignore_ascii_case(id.trim()))
        .ok_or_else(|| ParamError::unknown_id(id))
}

/// The parameter with an ID that is written in the source.
///
/// # Panics
/// If there is none, as do the next two. The editor's tests reach every call.
pub fn named(id: &str) -> &'static Param {
    all().find(|param| param.id == id).unwrap_or_else(|| panic!("there is no parameter `{id}`"))
}

/// The parameters whose IDs begin with `prefix`.
pub fn family(prefix: &str) -> impl Iterator<Item = &'static Param> {
    let is_member = move |param: &&Param| param.id.starts_with(prefix);
    assert!(all().any(|param| is_member(&param)), "no parameter begins with `{prefix}`");
    all().filter(is_member)
}

/// The parameters of the group with this name.
pub fn group(name: &str) -> &'static [Param] {
    let group = GROUPS.iter().find(|group| group.name == name);
    group.unwrap_or_else(|| panic!("there is no group `{name}`")).params
}

/// The tables that describe the microphone and the song, more than a sound.
pub static MICROPHONE_AND_SONG: [&[Param]; 5] =
    [effects::INPUT, microphone::MICROPHONE, effects::DEESSER, tuning::SCALE, tuning::TUNING];

impl Param {
    /// Whether it has one of these IDs, each of which must exist.
    pub fn is_one_of(&self, ids: &[&str]) -> bool {
        debug_assert!(ids.iter().all(|&id| named(id).id == id));
        ids.contains(&self.id)
    }

    /// Whether it is of that [`family`], which must exist.
    pub fn is_of_family(&self, prefix: &str) -> bool {
        debug_assert!(family(prefix).next().is_some());
        self.id.starts_with(prefix)
    }
}

/// The patch that a new instance starts with.
pub fn default_patch() -> Settings {
    let mut settings = Settings::default();
    general::apply_defaults(&mut settings);
    settings
}

impl Settings {
    /// Sets a parameter from the text that the plugin shows, in any letter case, with or without the unit.
    ///
    /// # Errors
    /// If there is no such ID, or the text is not one of its values. Nothing is changed then.
    pub fn set(&mut self, id: &str, text: &str) -> Result<(), ParamError> {
        let param = find(id)?;
        param.set(self, param.parse(text)?);
        Ok(())
    }

    /// The text that the plugin shows for a parameter.
    ///
    /// # Errors
    /// If there is no such ID.
    pub fn get(&self, id: &str) -> Result<String, ParamError> {
        find(id).map(|param| param.format(param.get(self)))
    }

    /// What a project or a preset with these settings means by a parameter that it does not name.
    /// That is `init`'s value, except that a shifted lead took the input stage before it had a switch.
    pub(crate) fn implied(&self) -> Self {
        let mut implied = Self::default();
        implied.input.to_lead = self.notes.lead.is_shifted();
        implied
    }

    /// Every parameter's ID.
    pub fn ids() -> impl Iterator<Item = &'static str> {
        all().map(|param| param.id)
    }
}
