//! A slide switch.

use egui::accesskit::Role;
use egui::{Painter, Rect, Sense, Ui, WidgetInfo, lerp, pos2, vec2};

use super::{explain, sense};
use crate::editor::controls::Controls;
use crate::editor::paint::{Paint, light, shade};
use crate::editor::theme::{BLUE, ENAMEL, WELL};
use crate::params::Param;

/// A switch in the middle of `field`. A click anywhere in `target` moves it.
pub fn show(
    ui: &Ui,
    painter: &Painter,
    controls: &mut Controls,
    field: Rect,
    target: Rect,
    param: &'static Param,
) {
    let response = explain(sense(ui, target, param.name, Sense::click()), param);
    if response.clicked() {
        controls.choose(param, usize::from(controls.value(param) == 0.0));
    }
    let on = controls.value(param) > 0.5;
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, on, param.name));

    let slid = ui.ctx().animate_bool_responsive(response.id, on);
    let track = Rect::from_center_size(field.center(), vec2(36.0, 18.0));
    let radius = track.height() / 2.0;
    let rim = light(if response.hovered() { 0.4 } else { 0.14 }).lerp_to_gamma(BLUE, slid);
    painter.rect_filled(track, radius, WELL.lerp_to_gamma(ENAMEL, slid));
    painter.outline(track, radius, rim);
    let thumb = pos2(lerp(track.left() + radius..=track.right() - radius, slid), track.center().y);
    painter.spun_metal(thumb, radius - 3.0);
    painter.circle_filled(thumb, radius - 2.5, shade(0.3 * (1.0 - slid)));
}
