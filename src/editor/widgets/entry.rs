//! Typing a knob's value in place of its number.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Id, Key, Rect, Response, TextEdit, Tooltip, Ui};

use crate::editor::controls::Controls;
use crate::editor::paint::Paint;
use crate::editor::theme::{RED, SMALL_CORNER, Type};
use crate::editor::wording::typed_value;
use crate::params::Param;

/// The one value that is being typed.
#[derive(Clone)]
struct Entry {
    knob: Id,
    param: &'static Param,
    rect: Rect,
    text: String,
    /// The text that it began with. While that stands, the value keeps the digits that are not shown.
    shown: String,
    /// The frame in which it was last on screen; `None` before its first.
    seen: Option<u64>,
    /// Whether the knob had the keyboard, and so gets it back.
    returns_focus: bool,
    is_refused: bool,
}

impl Entry {
    fn id() -> Id {
        Id::unique("typed value")
    }

    /// The one that is open, unless its knob has left the screen.
    fn open(ui: &Ui) -> Option<Self> {
        let now = ui.ctx().cumulative_frame_nr();
        ui.data(|data| data.get_temp::<Self>(Self::id()))
            .filter(|entry| entry.seen.is_none_or(|at| at + 1 >= now))
    }

    fn store(self, ui: &Ui) {
        ui.data_mut(|data| data.insert_temp(Self::id(), self));
    }

    fn value(&self) -> Option<f32> {
        typed_value(self.param, &self.text, &self.shown)
    }

    fn close(self, ui: &Ui, controls: &mut Controls, takes_value: bool) {
        if let Some(value) = self.value().filter(|_| takes_value && self.text != self.shown) {
            controls.set(self.param, value);
        }
        ui.data_mut(|data| data.remove::<Self>(Self::id()));
    }
}

/// Opens it in `rect`, over the number that a `knob` shows.
pub fn begin(ui: &Ui, knob: &Response, rect: Rect, param: &'static Param, shown: String) {
    let (text, returns_focus, knob) = (shown.clone(), knob.has_focus(), knob.id);
    Entry { knob, param, rect, text, shown, seen: None, returns_focus, is_refused: false }
        .store(ui);
}

/// Takes the value if the mouse has gone down elsewhere. That comes before all else in a frame, and is
/// a step of its own, since the same click may load a preset or undo.
pub fn close_if_left(ui: &Ui, controls: &mut Controls) {
    let pressed_at =
        ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.any_pressed()));
    if let Some(entry) =
        Entry::open(ui).filter(|it| pressed_at.is_some_and(|at| !it.rect.contains(at)))
    {
        entry.close(ui, controls, true);
        controls.end_step();
    }
}

/// Shows it if it is open on this knob. Enter takes the value, or says what would be one. Escape leaves it.
pub fn show(ui: &mut Ui, controls: &mut Controls, knob: Id) {
    let Some(mut entry) = Entry::open(ui).filter(|entry| entry.knob == knob) else { return };
    let field = TextEdit::singleline(&mut entry.text)
        .id(knob.with("typed"))
        .font(Type::Body.font())
        .align(Align2::CENTER_CENTER)
        .margin(1.0);
    let field = ui.place(entry.rect, field).accessible_name(format!("{} value", entry.param.name));
    entry.is_refused &= !field.changed();
    let [entered, escaped] =
        [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    if entry.seen.replace(ui.ctx().cumulative_frame_nr()).is_none() || field.double_clicked() {
        take_keys(&field, &entry.text);
    } else if entered && entry.value().is_none() {
        entry.is_refused = true;
        take_keys(&field, &entry.text);
    } else if !field.has_focus() {
        if entry.returns_focus && (entered || escaped) {
            ui.memory_mut(|memory| memory.request_focus(knob));
        }
        return entry.close(ui, controls, !escaped);
    }
    if entry.is_refused {
        ui.painter().outline(field.rect, SMALL_CORNER, RED);
        let why = format!("{} takes {}.", entry.param.name, entry.param.values());
        Tooltip::for_widget(&field).show(|ui| ui.label(why));
    }
    entry.store(ui);
}

/// Gives a text field the keyboard, with all of its text selected so that typing replaces it.
pub fn take_keys(field: &Response, text: &str) {
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    let [start, end] = [0, text.chars().count()].map(CCursor::new);
    state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
    state.store(&field.ctx, field.id);
    field.request_focus();
}
