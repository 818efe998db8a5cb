//! A segmented peak meter with a clip mark.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, remap_clamp, vec2};

use super::{LABEL_HEIGHT, sense};
use crate::editor::monitor::{Level, Monitor};
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{GREEN, INK, INK_SOFT, RED, Type, WELL, YELLOW};

/// The level at the foot of the meter.
const FLOOR_DB: f32 = -60.0;
/// The segments turn yellow above this level.
const HOT_DB: f32 = -9.0;
const SEGMENTS: usize = 30;
const BAR_WIDTH: f32 = 12.0;

/// The main input and the side-chain.
pub fn inputs(ui: &Ui, rect: Rect, monitor: &mut Monitor) {
    let [input, sidechain, ..] = &mut monitor.levels;
    pair(ui, rect, [("In", "Input level", input), ("Side", "Side-chain level", sidechain)]);
}

pub fn outputs(ui: &Ui, rect: Rect, monitor: &mut Monitor) {
    let [.., left, right] = &mut monitor.levels;
    pair(ui, rect, [("L", "Left output level", left), ("R", "Right output level", right)]);
}

/// Two meters with a scale between them. Each has a label and a longer name.
fn pair(ui: &Ui, rect: Rect, meters: [(&str, &str, &mut Level); 2]) {
    let rect = rect.with_max_y(rect.bottom() - 4.0);
    let (heading, body) = rect.split_top_bottom_at_y(rect.top() + LABEL_HEIGHT + 2.0);
    let scale = body.with_min_y(body.top() + 12.0);
    for db in [-6, -18, -30, -42, -54] {
        let at = pos2(scale.center().x, y_of(scale, db as f32));
        ui.painter().write(at, Align2::CENTER_CENTER, &db.to_string(), Type::Label, INK_SOFT);
    }
    for ((label, name, level), x) in meters.into_iter().zip([5.0, rect.width() - 5.0 - BAR_WIDTH]) {
        let column = inset(body, x, 0.0, BAR_WIDTH, body.height());
        let above = pos2(column.center().x, heading.top() + LABEL_HEIGHT / 2.0);
        ui.painter().write(above, Align2::CENTER_CENTER, label, Type::Label, INK_SOFT);
        show(ui, column, column.with_min_y(scale.top()), name, level);
    }
}

fn y_of(bar: Rect, db: f32) -> f32 {
    remap_clamp(db, FLOOR_DB..=0.0, bar.bottom()..=bar.top())
}

fn show(ui: &Ui, column: Rect, bar: Rect, name: &str, level: &mut Level) {
    let response = sense(ui, column.expand(4.0), name, Sense::click());
    level.clipped &= !response.clicked();
    response.widget_info(|| WidgetInfo {
        value: Some(f64::from(level.db)),
        ..WidgetInfo::selected(Role::Meter, true, level.clipped, name)
    });
    response.on_hover_text(format!(
        "{name}, in dB. A red mark shows that it clipped: click to clear it."
    ));

    let painter = ui.painter();
    let mark = inset(column, 0.0, 0.0, BAR_WIDTH, 8.0);
    painter.rect_filled(mark, 2.0, WELL.lerp_to_gamma(RED, if level.clipped { 1.0 } else { 0.15 }));
    painter.rect_filled(bar.expand2(vec2(0.0, 1.0)), 2.0, WELL);
    for segment in 0..SEGMENTS {
        let foot_db = FLOOR_DB * (segment + 1) as f32 / SEGMENTS as f32;
        let colour = if foot_db > HOT_DB { YELLOW } else { GREEN };
        let place = cell(bar, 1, SEGMENTS, segment).shrink2(vec2(2.0, 0.7));
        painter.rect_filled(
            place,
            0.0,
            colour.gamma_multiply(if level.db > foot_db { 1.0 } else { 0.09 }),
        );
    }
    if level.held_db > FLOOR_DB {
        painter.hline(bar.shrink(1.0).x_range(), y_of(bar, level.held_db), Stroke::new(1.0, INK));
    }
}
