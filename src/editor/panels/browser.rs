//! The preset browser: every category at once, set in columns. Those for other jobs are dimmed.

use egui::{Align2, Rect, ScrollArea, UiBuilder, vec2};

use super::notice::Notice;
use super::tray::tray;
use crate::editor::Frame;
use crate::editor::layout::Job;
use crate::editor::library::{load, shown_name};
use crate::editor::paint::{Paint, cell};
use crate::editor::theme::{INK, INK_SOFT, Type, YELLOW};
use crate::editor::widgets::button::Button;
use crate::presets::Preset;

const ROW_HEIGHT: f32 = 17.6;
/// The lines in one column, headings included.
const ROWS: usize = 10;
/// Columns narrow from the second width to the first, at which seven fit. With more, the browser scrolls.
const COLUMN_WIDTHS: (f32, f32) = (126.0, 146.5);

/// A line of the browser.
enum Row<'a> {
    Heading(&'a str),
    Preset(&'a Preset),
    Blank,
}

/// The lines, column after column. A category starts a new column if that keeps it whole.
fn lines(presets: &[Preset]) -> Vec<Row<'_>> {
    let mut lines = Vec::new();
    for category in presets.chunk_by(|one, next| one.category == next.category) {
        if category.len() < ROWS && lines.len() % ROWS + category.len() >= ROWS {
            lines.resize_with(lines.len().next_multiple_of(ROWS), || Row::Blank);
        }
        lines.push(Row::Heading(&category[0].category));
        lines.extend(category.iter().map(Row::Preset));
    }
    lines
}

/// Reads the user's presets again, and reports those that do not load.
pub fn read_folder(frame: &mut Frame) {
    match frame.library.refresh().as_slice() {
        [] => {}
        [only] => *frame.notice = Some(Notice::error(only.to_string())),
        [first, rest @ ..] => {
            let text = format!("{first} (and {} more presets do not load)", rest.len());
            *frame.notice = Some(Notice::error(text));
        }
    }
}

/// Covers all of `rect`. Returns the uncovered area, or `None` if it was closed.
pub fn show(frame: &mut Frame, rect: Rect) -> Option<Rect> {
    let (heading, body, mut stays) = tray(frame, rect);
    let Frame { ui, controls, library, .. } = frame;
    let current = library.current(controls);
    let lines = lines(&library.presets);
    let columns = lines.len().div_ceil(ROWS);
    let column_width =
        (body.width() / columns as f32).floor().clamp(COLUMN_WIDTHS.0, COLUMN_WIDTHS.1);
    let mut described = None;

    let mut list = ui.new_child(UiBuilder::new().max_rect(body.shrink2(vec2(0.0, 3.0))));
    list.style_mut().always_scroll_the_only_direction = true;
    ScrollArea::horizontal().auto_shrink(false).show(&mut list, |ui| {
        let (_, table) =
            ui.allocate_space(vec2(column_width * columns as f32, ROW_HEIGHT * ROWS as f32));
        for (index, line) in lines.iter().enumerate() {
            let place = cell(table, columns, ROWS, index % ROWS * columns + index / ROWS)
                .shrink2(vec2(4.0, 0.0));
            match *line {
                Row::Heading(category) => {
                    ui.painter().write_in(
                        place,
                        Align2::LEFT_CENTER,
                        category,
                        Type::Label,
                        YELLOW,
                    );
                }
                Row::Preset(preset) => {
                    let lit = current.is_some_and(|now| std::ptr::eq(now, preset));
                    let is_other = !Job::is_kept_by(&preset.settings, &controls.settings);
                    let response = Button::new(&shown_name(preset))
                        .lit(lit)
                        .dimmed(is_other && !lit)
                        .show_as_row(ui, place);
                    if response.hovered() {
                        described = Some(preset);
                    }
                    if response.clicked() {
                        load(preset, controls);
                    }
                    stays &= !response.double_clicked();
                }
                Row::Blank => {}
            }
        }
    });

    let (painter, line) = (ui.painter(), heading.shrink2(vec2(12.0, 0.0)));
    match described {
        Some(preset) => {
            let name =
                painter.write_in(line, Align2::LEFT_CENTER, &shown_name(preset), Type::Body, INK);
            let rest = line.with_min_x(name.right() + 12.0);
            painter.write_in(rest, Align2::LEFT_CENTER, &preset.description, Type::Body, INK_SOFT);
        }
        None => {
            let job = Job::of(&controls.settings).name();
            let key = format!("The bright presets suit {job}, and the arrows step through them.");
            painter.write_in(line, Align2::LEFT_CENTER, &key, Type::Body, INK_SOFT);
        }
    }
    stays.then_some(Rect::ZERO)
}
