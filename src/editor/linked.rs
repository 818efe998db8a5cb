//! Menus and switches that depend on other controls. They show what is in force, and a choice takes hold.

use super::wording::value_text;
use crate::choice::Choice;
use crate::music::{CustomScale, PitchClass, Tonality};
use crate::params::Param;
use crate::processor::Settings;

/// A menu's entries. Keys are spelt as they are in the scale that is set.
pub fn names(param: &Param, settings: &Settings) -> Vec<String> {
    (0..=param.range().1 as usize).map(|position| name(param, position, settings)).collect()
}

fn name(param: &Param, position: usize, settings: &Settings) -> String {
    match PitchClass::ALL.get(position).filter(|_| param.is_one_of(&["key"])) {
        Some(&tonic) => Tonality { tonic, ..settings.notes.tonality }.tonic_name().to_owned(),
        None => value_text(param, position as f32),
    }
}

/// A menu's words, and the position of its present choice unless that is overruled.
pub fn reading(param: &Param, settings: &Settings) -> (String, Option<usize>) {
    let mut in_force = *settings;
    if param.is_one_of(&["key", "scale"]) && settings.notes.finds_key() {
        return ("Auto".to_owned(), None);
    } else if param.is_one_of(&["scale"]) && settings.notes.tonality.custom.on {
        return ("Custom".to_owned(), None);
    } else if param.is_of_family("interval") {
        in_force.notes.customise_voicing();
    }
    let position = param.get(&in_force) as usize;
    (name(param, position, settings), Some(position))
}

/// Sets a control to the choice at a position, and switches off whatever would overrule it.
pub fn choose(param: &Param, position: usize, in_force: Tonality, settings: &mut Settings) {
    if reading(param, settings).1 == Some(position) {
        return;
    }
    let notes = &mut settings.notes;
    if param.is_of_family("interval") {
        notes.customise_voicing();
    } else if param.is_one_of(&["key", "scale"]) {
        // The other half of a key that was found stays.
        (notes.tonality, notes.auto_key) =
            (Tonality { custom: notes.tonality.custom, ..in_force }, false);
        notes.tonality.custom.on &= param.is_one_of(&["key"]);
    } else if param.is_one_of(&["scale_custom"]) && notes.tonality.custom == CustomScale::default()
    {
        // The first custom scale starts from the one in force. One that was edited is kept.
        (notes.tonality.tonic, notes.tonality.custom) =
            (in_force.tonic, CustomScale::of(in_force.classes()));
    }
    param.set(settings, position as f32);
}
