//! What the standalone's pages are built from. None of these stands for a parameter.

use std::ops::RangeInclusive;

use egui::accesskit::Role;
use egui::{
    Align2, Color32, Popup, PopupCloseBehavior, Rect, Response, ScrollArea, Sense, Ui, WidgetInfo,
    vec2,
};

use super::Frame;
use super::setup::{Request, Target};
use crate::editor::paint::{Paint, inset};
use crate::editor::theme::{INK, INK_SOFT, SMALL_CORNER, Type, WELL};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::selector::closed_menu;
use crate::editor::widgets::{sense, wheel_notches};

const FIELD_HEIGHT: f32 = 24.0;
const MENU_HEIGHT: f32 = 400.0;

/// The place of a field, under its label at the top of `rect`.
pub fn field_in(rect: Rect) -> Rect {
    inset(rect, 0.0, 17.0, rect.width(), FIELD_HEIGHT)
}

impl Frame<'_> {
    /// A button that does what a foot switch can. A right-click learns one for it.
    pub(super) fn pedal(&mut self, rect: Rect, button: Button, target: Target) -> Response {
        let response = button.show(self.ui, rect);
        self.answer(&response, target);
        response
    }

    /// Makes a widget work a target, and learn it.
    pub(super) fn answer(&mut self, response: &Response, target: Target) {
        if response.clicked() {
            self.requests.push(Request::Press(target));
        } else if response.secondary_clicked() {
            self.requests.push(Request::Learn(Some(target)));
        }
    }

    /// A line of text that a screen reader finds under `name`.
    pub(super) fn reading(&self, rect: Rect, name: &str, text: &str, ink: Color32) -> Response {
        self.ui.painter().write_in(rect, Align2::LEFT_CENTER, text, Type::Body, ink);
        self.named(rect, name, text)
    }

    /// Tells a screen reader what is shown in `rect`.
    pub(super) fn named(&self, rect: Rect, name: &str, text: &str) -> Response {
        let response = sense(self.ui, rect, name, Sense::click());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(text.to_owned()),
            ..WidgetInfo::labeled(Role::Status, true, name)
        });
        response
    }

    pub(super) fn label(&self, rect: Rect, text: &str) {
        self.ui.painter().write_in(rect, Align2::LEFT_CENTER, text, Type::Label, INK_SOFT);
    }

    /// A labelled number, which two buttons and the wheel move by ones. Gives a new value, and its widget.
    pub(super) fn stepper(
        &self,
        rect: Rect,
        (name, text): (&str, &str),
        value: f32,
        range: RangeInclusive<f32>,
    ) -> (Option<f32>, Response) {
        self.label(rect.with_max_y(rect.top() + 16.0), name);
        let (field, painter) = (field_in(rect), self.ui.painter());
        let middle = field.shrink2(vec2(FIELD_HEIGHT + 2.0, 0.0));
        painter.rect_filled(middle, SMALL_CORNER, WELL);
        painter.write_in(middle, Align2::CENTER_CENTER, text, Type::Body, INK);
        let response = self.named(middle, name, text);
        let mut by = wheel_notches(self.ui, &response);
        for (sign, verb, x, step) in
            [("-", "Lower", 0.0, -1.0), ("+", "Raise", field.width() - FIELD_HEIGHT, 1.0)]
        {
            let (name, place) =
                (format!("{verb} {name}"), inset(field, x, 0.0, FIELD_HEIGHT, FIELD_HEIGHT));
            by += step * f32::from(Button::new(sign).named(&name).show(self.ui, place).clicked());
        }
        ((by != 0.0).then(|| (value.round() + by).clamp(*range.start(), *range.end())), response)
    }

    /// Which of `count` sheets of `what` to show, `usual` at first, with a button that turns to the next.
    pub(super) fn sheet(&self, place: Rect, what: &str, usual: usize, count: usize) -> usize {
        let id = self.ui.make_persistent_id((what, usual));
        let sheet = self.ui.data(|data| data.get_temp(id)).unwrap_or(usual).min(count.max(1) - 1);
        let (text, name) = (format!("{} of {count}", sheet + 1), format!("More {what}"));
        if count > 1 && Button::new(&text).named(&name).show(self.ui, place).clicked() {
            self.ui.data_mut(|data| data.insert_temp(id, (sheet + 1) % count));
        }
        // The usual sheet of another time begins afresh.
        let last = self.ui.make_persistent_id(what);
        self.ui.data_mut(|data| {
            let before = std::mem::replace(data.get_temp_mut_or(last, id), id);
            if before != id {
                data.remove::<usize>(before);
            }
        });
        sheet
    }

    /// A menu of which one entry is chosen. Gives the value of an entry that was clicked.
    pub(super) fn menu<T: PartialEq>(
        &self,
        rect: Rect,
        name: &str,
        mut entries: Vec<(String, T)>,
        present: &T,
    ) -> Option<T> {
        let rows: Vec<_> =
            entries.iter().map(|(text, value)| (&**text, value == present)).collect();
        let text =
            rows.iter().find(|(_, is_lit)| *is_lit).map_or("Not on this device", |row| row.0);
        let clicked = self.field(rect, name, text, &rows, PopupCloseBehavior::CloseOnClick)?;
        Some(entries.swap_remove(clicked).1)
    }

    /// A labelled field over a list as wide as itself. Gives the row that was clicked.
    pub(super) fn field(
        &self,
        rect: Rect,
        name: &str,
        text: &str,
        rows: &[(&str, bool)],
        closing: PopupCloseBehavior,
    ) -> Option<usize> {
        self.label(rect.with_max_y(rect.top() + 16.0), name);
        let field = field_in(rect);
        let response = closed_menu(self.ui, self.ui.painter(), field, name, text);
        let list = |ui: &mut Ui| {
            let mut clicked = None;
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, &(text, is_lit)) in rows.iter().enumerate() {
                let (_, place) = ui.allocate_space(vec2(field.width() - 12.0, 22.0));
                if Button::new(text).lit(is_lit).show_as_row(ui, place).clicked() {
                    clicked = Some(index);
                }
            }
            clicked
        };
        let menu = Popup::menu(&response).gap(2.0).close_behavior(closing);
        menu.show(|ui| ScrollArea::vertical().max_height(MENU_HEIGHT).show(ui, list).inner)?.inner
    }
}
