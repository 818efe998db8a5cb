//! Typing a knob's value in place of its number.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Id, Key, Rect, Response, TextEdit, Tooltip, Ui};

use crate::editor::controls::Controls;
use crate::editor::theme::{INK, RED, Type};
use crate::editor::wording::typed_value;
use crate::params::Param;

/// The one value that is being typed.
#[derive(Clone)]
struct Entry {
    knob: Id,
    text: String,
    /// The text that it began with. While that stands, the value keeps the digits that are not shown.
    shown: String,
    /// The frame in which it was last on screen; `None` before its first.
    seen: Option<u64>,
    is_refused: bool,
}

fn id() -> Id {
    Id::unique("typed value")
}

/// Opens it over a knob's number.
pub fn begin(ui: &Ui, knob: Id, shown: String) {
    let entry = Entry { knob, text: shown.clone(), shown, seen: None, is_refused: false };
    ui.data_mut(|data| data.insert_temp(id(), entry));
}

/// Shows it in `rect` if it is open on this knob. Enter or a click elsewhere takes the value, and
/// Escape leaves it. Enter on a text that is no value says what would be one.
pub fn show(ui: &mut Ui, controls: &mut Controls, knob: Id, rect: Rect, param: &'static Param) {
    let now = ui.ctx().cumulative_frame_nr();
    let is_open = |entry: &Entry| entry.knob == knob && entry.seen.is_none_or(|at| at + 1 >= now);
    let Some(mut entry) = ui.data(|data| data.get_temp(id())).filter(is_open) else { return };
    let field = TextEdit::singleline(&mut entry.text)
        .id(knob.with("typed"))
        .font(Type::Body.font())
        .text_color(if entry.is_refused { RED } else { INK })
        .align(Align2::CENTER_CENTER)
        .margin(1.0);
    let field = ui.place(rect, field).accessible_name(format!("{} value", param.name));
    entry.is_refused &= !field.changed();
    let [entered, escaped] =
        [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    if entry.seen.replace(now).is_none() {
        take_keys(&field, &entry.text);
    } else if !field.has_focus() {
        let value = typed_value(param, &entry.text, &entry.shown);
        entry.is_refused = entered && value.is_none();
        if !entry.is_refused {
            let value = value.filter(|_| !escaped && entry.text != entry.shown);
            value.into_iter().for_each(|value| controls.set(param, value));
            return ui.data_mut(|data| data.remove::<Entry>(id()));
        }
        take_keys(&field, &entry.text);
    }
    if entry.is_refused {
        let why = format!("{} takes {}.", param.name, param.values());
        Tooltip::for_widget(&field).show(|ui| ui.label(why));
    }
    ui.data_mut(|data| data.insert_temp(id(), entry));
}

/// Gives a text field the keyboard, with all of its text selected so that typing replaces it.
pub fn take_keys(field: &Response, text: &str) {
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    let [start, end] = [0, text.chars().count()].map(CCursor::new);
    state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
    state.store(&field.ctx, field.id);
    field.request_focus();
}
