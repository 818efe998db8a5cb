//! What the stage and the strips both need to know of a part.

use egui::accesskit::Role;
use egui::{Rect, Sense, WidgetInfo};

use crate::editor::Frame;
use crate::editor::widgets::sense;
use crate::music::KeySet;
use crate::params::{self, Param};

/// The part's parameter whose ID ends in `control`.
pub fn param_of(part: usize, control: &str) -> &'static Param {
    params::named(&format!("part{}_{control}", part + 1))
}

/// The keys that go to a part's strip, and whether they are heard at present.
pub fn activity(frame: &Frame, part: usize) -> (KeySet, bool) {
    let (settings, monitor) = (&frame.controls.settings, &*frame.monitor);
    let engine = settings.engines.chosen;
    let column = monitor.history.back().filter(|_| monitor.is_running() && engine.plays_notes());
    let voices = column.iter().flat_map(|column| &column.voices);
    let own = voices.filter(|voice| voice.serial != 0 && engine.bus_of(voice.part) == part);
    let keys: KeySet = own.map(|voice| voice.note).collect();
    let has_sound = !settings.engines.waits_for_singer(part) || monitor.sung().is_some();
    (keys, !keys.is_empty() && has_sound && settings.is_audible(part))
}

/// Names the part's note and says whether it is heard, to a screen reader too.
pub fn announce(frame: &Frame, rect: Rect, part: usize) -> (String, bool) {
    let ((keys, is_sounding), name) = (activity(frame, part), format!("Part {}", part + 1));
    let note = keys.highest().map_or_else(String::new, |key| match keys.len() {
        1 => frame.tonality().spell(key),
        count => format!("{} +{}", frame.tonality().spell(key), count - 1),
    });
    sense(frame.ui, rect, &name, Sense::hover()).widget_info(|| WidgetInfo {
        current_text_value: Some(note.clone()),
        selected: Some(is_sounding),
        ..WidgetInfo::labeled(Role::Status, true, &name)
    });
    (note, is_sounding)
}
