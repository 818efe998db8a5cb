//! Two ways to choose from a list: a bank of buttons, and a drop-down menu.

use egui::accesskit::Role;
use egui::{Align2, Painter, Popup, Rect, Response, Sense, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::button::{Button, Icon};
use super::{explain, field_under, sense, steps};
use crate::editor::controls::Controls;
use crate::editor::layout::is_in_use;
use crate::editor::linked;
use crate::editor::paint::{Paint, cell, inset, light};
use crate::editor::theme::{BLUE, INK, INK_SOFT, SMALL_CORNER, Type, WELL};
use crate::params::Param;

/// A longer menu goes on in another column.
const MOST_ROWS: usize = 12;
const MENU_ROW: Vec2 = vec2(152.0, 22.0);
/// A menu is no wider than this, however much room its cell has.
const WIDEST_MENU: f32 = 180.0;

fn text_width(painter: &Painter, text: &str, size: Type) -> f32 {
    painter.layout_no_wrap(text.to_owned(), size.font(), INK).size().x
}

/// A row of buttons under a label, one for each choice.
pub fn bank(ui: &mut Ui, controls: &mut Controls, rect: Rect, param: &'static Param, label: &str) {
    let (names, field) =
        (linked::names(param, &controls.settings), field_under(ui.painter(), rect, label));
    let widths: Vec<_> =
        names.iter().map(|name| text_width(ui.painter(), name, Type::Body)).collect();
    let margin = (field.width() - widths.iter().sum::<f32>()) / names.len() as f32;
    let (is_idle, mut x) = (!is_in_use(param, &controls.settings), 0.0);
    for (index, (name, width)) in names.iter().zip(widths).enumerate() {
        let place = inset(field, x, 0.0, width + margin, field.height()).shrink2(vec2(0.5, 0.0));
        let full_name = format!("{}: {name}", param.name);
        let button = Button::new(name).named(&full_name).lit(controls.value(param) == index as f32);
        if explain(button.dimmed(is_idle).show(ui, place), param).clicked() {
            controls.set(param, index as f32);
        }
        x += width + margin;
    }
}

/// The present choice, which opens a menu of the others. The wheel steps through them.
pub fn menu(
    ui: &Ui,
    painter: &Painter,
    controls: &mut Controls,
    field: Rect,
    param: &'static Param,
) {
    let (text, chosen) = linked::reading(param, &controls.settings);
    let field = field.shrink2(vec2((field.width() - WIDEST_MENU).max(0.0) / 2.0, 0.0));
    let response = explain(closed_menu(ui, painter, field, param.name, &text), param);
    let from = chosen.map_or(controls.value(param), |chosen| chosen as f32);
    let stepped = Some(steps(ui, &response)).filter(|&steps| steps != 0.0);
    let stepped = stepped.map(|steps| (from - steps).clamp(0.0, param.range().1) as usize);
    if let Some(position) =
        open_menu(&response, || linked::names(param, &controls.settings), chosen).or(stepped)
    {
        controls.choose(param, position);
    }
}

/// The field that shows a menu's present choice.
pub fn closed_menu(ui: &Ui, painter: &Painter, field: Rect, name: &str, text: &str) -> Response {
    let response = sense(ui, field, name, Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    painter.rect_filled(field, SMALL_CORNER, WELL);
    painter.outline(field, SMALL_CORNER, if response.hovered() { BLUE } else { light(0.14) });
    let words = field.with_min_x(field.left() + 7.0).with_max_x(field.right() - 15.0);
    let fits = text_width(painter, text, Type::Body) < words.width();
    painter.write_in(
        words,
        Align2::LEFT_CENTER,
        text,
        if fits { Type::Body } else { Type::Label },
        INK,
    );
    Icon::Down.paint(painter, pos2(field.right() - 10.0, field.center().y), INK_SOFT);
    response
}

/// The menu under a field, while it is open. Gives the position of the entry that was clicked.
pub fn open_menu(
    field: &Response,
    names: impl FnOnce() -> Vec<String>,
    chosen: Option<usize>,
) -> Option<usize> {
    let entries = |ui: &mut Ui| {
        let names = names();
        let columns = names.len().div_ceil(MOST_ROWS);
        let rows = names.len().div_ceil(columns);
        let (_, rect) = ui.allocate_space(MENU_ROW * vec2(columns as f32, rows as f32));
        let clicks = names.iter().enumerate().filter(|&(index, name)| {
            let place = cell(rect, columns, rows, index % rows * columns + index / rows);
            Button::new(name).lit(chosen == Some(index)).show_as_row(ui, place).clicked()
        });
        clicks.fold(None, |_, (index, _)| Some(index))
    };
    Popup::menu(field).gap(2.0).show(entries)?.inner
}
