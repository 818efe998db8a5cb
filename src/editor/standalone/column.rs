//! A numbered list whose entries can be chosen, added, moved and removed.

use egui::{Rect, vec2};

use super::Frame;
use super::setup::Target;
use crate::editor::paint::{cell, inset};
use crate::editor::theme::{SMALL_CORNER, WELL};
use crate::editor::widgets::button::Button;

const ROWS: usize = 7;

/// The numbered list of the songs, or of one song's steps.
pub struct Column {
    pub what: &'static str,
    pub caption: &'static str,
    pub columns: usize,
    pub target: fn(usize) -> Target,
}

impl Column {
    /// Shows `items`, with buttons that add the `new` one, and move or remove the `present` one.
    pub fn show<T>(
        &self,
        frame: &mut Frame,
        rect: Rect,
        (items, present): (&mut Vec<T>, &mut usize),
        name_of: fn(&T) -> &str,
        new: T,
        fewest: usize,
    ) {
        let (ui, what, per_sheet) = (frame.ui, self.what, self.columns * ROWS);
        frame.label(rect.with_max_y(rect.top() + 16.0), self.caption);
        let table = inset(rect, 0.0, 17.0, rect.width(), rect.height() - 47.0);
        ui.painter().rect_filled(table, SMALL_CORNER, WELL);
        let pager = inset(rect, rect.width() - 60.0, -2.0, 60.0, 17.0);
        let sheet = frame.sheet(
            pager,
            &format!("{what}s"),
            *present / per_sheet,
            items.len().div_ceil(per_sheet),
        );
        for (slot, (index, item)) in
            items.iter().enumerate().skip(sheet * per_sheet).take(per_sheet).enumerate()
        {
            let place = cell(table, self.columns, ROWS, slot % ROWS * self.columns + slot / ROWS);
            let text = format!("{}  {}", index + 1, name_of(item));
            let response =
                Button::new(&text).lit(index == *present).show_as_row(ui, place.shrink(1.0));
            frame.answer(&response, (self.target)(index));
        }

        let row = inset(rect, -2.0, rect.height() - 25.0, rect.width() + 4.0, 25.0);
        let clicked = |index, text: &str, is_possible| {
            let (name, place) =
                (format!("{text} {what}"), cell(row, 4, 1, index).shrink2(vec2(2.0, 0.0)));
            Button::new(text).named(&name).enabled(is_possible).show(ui, place).clicked()
        };
        let (at, count) = (*present, items.len());
        match [
            clicked(0, "Add", true),
            clicked(1, "Earlier", at > 0),
            clicked(2, "Later", at + 1 < count),
            clicked(3, "Remove", count > fewest),
        ] {
            [true, ..] => {
                items.push(new);
                *present = count;
            }
            [_, is_earlier @ true, ..] | [_, is_earlier, true, _] => {
                *present = if is_earlier { at - 1 } else { at + 1 };
                items.swap(at, *present);
            }
            [.., true] => {
                items.remove(at);
                *present = at.min(count.saturating_sub(2));
            }
            _ => {}
        }
    }
}
