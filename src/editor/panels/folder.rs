//! A folder's files, with its path and a search field above them.

use std::path::{Path, PathBuf};

use egui::{Align2, Key, Rect, ScrollArea, TextEdit, Ui, UiBuilder, vec2};

use crate::editor::folder::{Entry, Folder};
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{INK_SOFT, SMALL_CORNER, Type, WELL};
use crate::editor::widgets::button::Button;

const ROW_HEIGHT: f32 = 20.0;
const COLUMNS: usize = 3;

/// Gives the file or the folder that the user has chosen. An empty folder says `nothing`.
pub fn show(
    ui: &mut Ui,
    rect: Rect,
    folder: &mut Folder,
    nothing: &str,
    is_lit: impl Fn(&Entry) -> bool,
) -> Option<PathBuf> {
    let (slot, mut chosen) = (|x, width| inset(rect, x, 0.0, width, 24.0), None);
    let up = Button::new("Up").named("Parent folder").enabled(folder.path().parent().is_some());
    if up.show(ui, slot(0.0, 40.0)).clicked() {
        chosen = folder.path().parent().map(Path::to_owned);
    }
    let field =
        |text| TextEdit::singleline(text).font(Type::Body.font()).align(Align2::LEFT_CENTER);
    let typed = ui
        .place(slot(46.0, rect.width() - 192.0), field(&mut folder.typed_path))
        .accessible_name("Folder");
    let entered = typed.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    ui.place(slot(rect.width() - 140.0, 140.0), field(&mut folder.filter).hint_text("Search"))
        .accessible_name("Search");
    if entered {
        chosen = Some(folder.typed_path.trim().trim_matches('"').into());
    }

    let (entries, list) = (folder.shown(), rect.with_min_y(rect.top() + 30.0));
    ui.painter().rect_filled(list, SMALL_CORNER, WELL);
    if entries.is_empty() {
        ui.painter().write_in(list, Align2::CENTER_CENTER, nothing, Type::Body, INK_SOFT);
    }
    let mut list = ui.new_child(UiBuilder::new().max_rect(list.shrink(2.0)));
    list.spacing_mut().item_spacing.y = 0.0;
    let area = ScrollArea::vertical().id_salt(folder.path()).auto_shrink(false);
    area.show_rows(&mut list, ROW_HEIGHT, entries.len().div_ceil(COLUMNS), |ui, rows| {
        for row in entries.chunks(COLUMNS).take(rows.end).skip(rows.start) {
            let (_, line) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
            for (column, entry) in row.iter().enumerate() {
                let text =
                    if entry.is_file { entry.name.clone() } else { format!("{}/", entry.name) };
                if Button::new(&text)
                    .lit(is_lit(entry))
                    .show_as_row(ui, cell(line, COLUMNS, 1, column))
                    .clicked()
                {
                    chosen = Some(entry.path.clone());
                }
            }
        }
    });
    chosen
}
