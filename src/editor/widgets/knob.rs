//! A ticked knob with a spun-metal cap.

use std::f32::consts::PI;

use egui::{
    Align2, CursorIcon, Painter, PointerButton, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
};

use super::{FINE, LABEL_HEIGHT, dragged_by, entry, explain, sense, steps};
use crate::editor::controls::Controls;
use crate::editor::paint::{Paint, inset, light, shade};
use crate::editor::theme::{BLUE, INK, INK_SOFT, RAISED, Type, WELL};
use crate::editor::wording::value_text;
use crate::params::{Kind, Param};

/// The drag that turns a knob from end to end.
const DRAG_POINTS: f32 = 200.0;
/// The share of its travel that one notch of the wheel turns it.
const NOTCH_TRAVEL: f32 = 0.02;
/// The spaces between ticks.
const DIVISIONS: usize = 10;

/// A knob between its label and its value or, in a wide cell, beside them.
pub fn show(
    ui: &mut Ui,
    painter: &Painter,
    controls: &mut Controls,
    rect: Rect,
    param: &'static Param,
    label: &str,
) {
    let response = sense(ui, rect, param.name, Sense::click_and_drag());
    answer(ui, &response, controls, param);
    let (value, active) = (controls.value(param), response.hovered() || response.dragged());
    let text = value_text(param, value);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.clone()),
        ..WidgetInfo::slider(true, f64::from(value), param.name)
    });

    let (width, height) = (rect.width(), rect.height());
    let (dial, align, [label_place, value_place]) = if width > 2.0 * height {
        let line = |y| inset(rect, height + 8.0, y, width - height - 8.0, LABEL_HEIGHT);
        let middle = height / 2.0;
        (
            inset(rect, 4.0, 2.0, height - 3.0, height - 3.0),
            Align2::LEFT_CENTER,
            [middle - LABEL_HEIGHT, middle].map(line),
        )
    } else {
        let line = |y| inset(rect, 0.0, y, width, LABEL_HEIGHT);
        let dial = rect.shrink2(vec2(3.0, LABEL_HEIGHT + 1.0)).translate(vec2(0.0, 1.0));
        (dial, Align2::CENTER_CENTER, [0.0, height - LABEL_HEIGHT - 4.0].map(line))
    };
    painter.write_in(label_place, align, label, Type::Label, INK_SOFT);
    let ink = if active { BLUE } else { INK };
    let number =
        painter.write_in(value_place, align, &text, Type::Body, ink).expand2(vec2(6.0, 1.0));
    let travels = [rest_travel(param), param.to_travel(value)];
    paint_dial(painter, dial.center(), dial.size().min_elem() / 2.0, travels, active);

    let is_on_number = response.hover_pos().is_some_and(|at| number.contains(at));
    // Enter on the focused knob counts as a click, but is not the mouse's.
    if response.clicked() && (is_on_number || !response.clicked_by(PointerButton::Primary)) {
        entry::begin(ui, &response, value_place.expand2(vec2(0.0, 2.0)), param, text);
    }
    entry::show(ui, controls, response.id);
    let can_type = is_on_number && !response.dragged();
    let cursor = if can_type { CursorIcon::Text } else { CursorIcon::ResizeVertical };
    explain(response.on_hover_and_drag_cursor(cursor), param);
}

fn answer(ui: &Ui, response: &Response, controls: &mut Controls, param: &'static Param) {
    let speed = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    if response.double_clicked() {
        controls.reset(param);
    } else if let Some(motion) = dragged_by(ui, response) {
        controls.drag(param, (motion.x - motion.y) / DRAG_POINTS);
    }
    let (notches, value) = (steps(ui, response), controls.value(param));
    if notches != 0.0 {
        let turned = match param.kind {
            Kind::Whole { .. } => value + notches,
            _ => param.at_travel(param.to_travel(value) + speed * notches * NOTCH_TRAVEL),
        };
        controls.set(param, turned);
    }
}

/// Where the lit arc starts: at zero, on a knob that goes both ways from it.
fn rest_travel(param: &Param) -> f32 {
    let (min, max) = param.range();
    if min < 0.0 && max > 0.0 { param.to_travel(0.0) } else { 0.0 }
}

fn paint_dial(
    painter: &Painter,
    centre: Pos2,
    radius: f32,
    [rest, travel]: [f32; 2],
    active: bool,
) {
    let at = |travel: f32, share: f32| {
        centre + share * radius * Vec2::angled(PI * (0.75 + 1.5 * travel))
    };
    for tick in 0..=DIVISIONS {
        let major = tick % (DIVISIONS / 2) == 0;
        let place = tick as f32 / DIVISIONS as f32;
        let stroke = Stroke::new(1.0, INK_SOFT.gamma_multiply(if major { 1.0 } else { 0.65 }));
        painter.line_segment([at(place, 0.87), at(place, if major { 1.0 } else { 0.97 })], stroke);
    }
    for (from, to, colour) in [(0.0, 1.0, WELL), (rest, travel, BLUE)] {
        let steps = ((to - from).abs() * 36.0).ceil() as usize;
        if steps > 0 {
            let arc =
                (0..=steps).map(|step| at(egui::lerp(from..=to, step as f32 / steps as f32), 0.76));
            painter.line(arc.collect(), Stroke::new(0.1 * radius, colour));
        }
    }
    let skirt = 0.64 * radius;
    painter.circle_filled(centre + vec2(0.0, 0.1 * radius), skirt, shade(0.45));
    painter.circle_filled(centre - vec2(0.0, 0.6), skirt, if active { light(0.5) } else { RAISED });
    painter.circle_filled(centre, skirt, WELL);
    painter.spun_metal(centre, 0.45 * radius);
    painter.line_segment([at(travel, 0.1), at(travel, 0.47)], Stroke::new(2.0, WELL));
    painter.line_segment([at(travel, 0.47), at(travel, 0.64)], Stroke::new(2.0, INK));
}
