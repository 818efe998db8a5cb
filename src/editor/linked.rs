//! Menus that another control can overrule. They show what is in force, and a choice in them takes hold.

use super::wording::value_text;
use crate::music::Interval;
use crate::notes::Voicing;
use crate::params::Param;
use crate::processor::Settings;

/// A menu's words, and the position of its present choice unless that is overruled.
pub fn reading(param: &Param, settings: &Settings) -> (String, Option<usize>) {
    let notes = &settings.notes;
    if param.is_one_of(&["key", "scale"]) && notes.finds_key() {
        return ("Auto".to_owned(), None);
    } else if param.is_one_of(&["scale"]) && notes.tonality.custom.on {
        return ("Custom".to_owned(), None);
    }
    let mut in_force = *settings;
    take_over(param, &mut in_force);
    let value = param.get(&in_force);
    (value_text(param, value), Some(value as usize))
}

/// Sets a menu to the choice at a position.
pub fn choose(param: &Param, position: usize, settings: &mut Settings) {
    if reading(param, settings).1 != Some(position) {
        take_over(param, settings);
        param.set(settings, position as f32);
    }
}

/// Switches off whatever overrules a menu.
fn take_over(param: &Param, settings: &mut Settings) {
    let notes = &mut settings.notes;
    if param.is_of_family("interval") {
        // The other parts go on singing what the named voicing gave them.
        let named = |part| notes.intervals().get(part).copied().unwrap_or(Interval::Off);
        (notes.custom_intervals, notes.voicing) = (std::array::from_fn(named), Voicing::Custom);
    } else if param.is_one_of(&["key"]) {
        notes.auto_key = false;
    } else if param.is_one_of(&["scale"]) {
        (notes.auto_key, notes.tonality.custom.on) = (false, false);
    }
}
