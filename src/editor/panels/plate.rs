//! Draws a plate of the layout: its title, its switch, its controls and its pictures.

use egui::{Align2, Rect, Stroke, vec2};

use super::screen::Screen;
use super::{custom_scale, tuning};
use crate::editor::Frame;
use crate::editor::layout::{BANKS, Cells, Extra, Page, Plate, effect_groups};
use crate::editor::paint::{Paint, cell, inset, light, shade};
use crate::editor::theme::{INK, Type, YELLOW};
use crate::editor::views::{converter, sketches};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::stencil::Stencil;
use crate::editor::widgets::{self, explain, meter, selector, switch};
use crate::hardware::Device;
use crate::params;

const TITLE_HEIGHT: f32 = 28.0;
/// From a plate's edge to its controls.
const PADDING: f32 = 4.0;
const SWITCH_WIDTH: f32 = 44.0;
const TITLES: Stencil = Stencil { step: [0.78, 0.8], slant: 0.0, colour: YELLOW };

/// Draws it at the left of `row`, and gives its heading, of which `kept` points stay free at the right.
pub fn show(frame: &mut Frame, row: Rect, plate: &Plate, kept: f32, screen: &mut Screen) -> Rect {
    let (rect, painter) = (row.with_max_x(row.left() + plate.width), frame.ui.painter());
    painter.plate(rect);
    let (heading, body) = rect.split_top_bottom_at_y(rect.top() + TITLE_HEIGHT);
    TITLES.write(painter, heading.left_center() + vec2(11.0, 0.5), plate.title);
    for (y, colour) in [(-0.5, shade(0.45)), (0.5, light(0.06))] {
        let across = heading.shrink(1.0).x_range();
        painter.hline(across, heading.bottom() + y, Stroke::new(1.0, colour));
    }
    if let Some(param) = plate.switch.map(params::named) {
        let left = heading.width() - kept - SWITCH_WIDTH - PADDING;
        let place = inset(heading, left, 0.0, SWITCH_WIDTH, TITLE_HEIGHT);
        switch::show(frame.ui, painter, &mut frame.controls, place, place, param);
    }

    let body = body.shrink(PADDING);
    let size = body.size() / vec2(plate.columns.into(), plate.rows.into());
    let place = |cells: Cells| {
        let [column, row, columns, rows] = cells.map(f32::from);
        inset(body, column * size.x, row * size.y, columns * size.x, rows * size.y)
    };
    for &(id, label, cells) in plate.controls {
        let show = if BANKS.contains(&id) { selector::bank } else { widgets::control };
        show(frame.ui, &mut frame.controls, place(cells), params::named(id), label);
    }
    for &(extra, cells) in plate.extras {
        show_extra(frame, place(cells), extra, screen);
    }
    heading
}

fn show_extra(frame: &mut Frame, rect: Rect, extra: Extra, screen: &mut Screen) {
    let painter = frame.ui.painter();
    match extra {
        Extra::Caption(text) => {
            painter.write_in(
                rect.shrink2(vec2(8.0, 0.0)),
                Align2::LEFT_CENTER,
                text,
                Type::Body,
                INK,
            );
        }
        Extra::Sketch(sketch) => sketches::show(frame, rect.shrink2(vec2(3.0, 4.0)), sketch),
        Extra::InputMeters => meter::inputs(frame.ui, rect, frame.monitor),
        Extra::OutputMeters => meter::outputs(frame.ui, rect, frame.monitor),
        Extra::Converter => {
            let (picture, caption) = rect.shrink(3.0).split_top_bottom_at_fraction(0.5);
            converter::show(painter, picture, caption, &frame.controls.settings.hardware);
        }
        Extra::Stage => screen.stage.show(frame, rect),
        Extra::EffectSwitches => effect_switches(frame, rect, screen),
        Extra::CustomScale => custom_scale::show(frame, rect.shrink(4.0)),
        Extra::ScalaFiles => tuning::files(frame, rect.shrink(5.0)),
        Extra::ScalaFolder => tuning::browse(frame, rect.shrink(4.0)),
    }
}

/// A button for each effect, one for them all, and one that shows whether a device colours the sound.
fn effect_switches(frame: &mut Frame, rect: Rect, screen: &mut Screen) {
    let all = [(params::named("effects"), "All")];
    let switches: Vec<_> =
        effect_groups().map(|group| (&group.params[0], group.name)).chain(all).collect();
    let slot = |index| cell(rect, 2, (switches.len() + 1).div_ceil(2), index).shrink(1.0);
    for (index, &(param, label)) in switches.iter().enumerate() {
        let is_on = frame.controls.value(param) > 0.0;
        let is_idle = !frame.controls.settings.effects.on && param.id != "effects";
        let button = Button::new(label).named(param.name).lit(is_on).dimmed(is_idle);
        if explain(button.show(frame.ui, slot(index)), param).clicked() {
            frame.controls.set(param, f32::from(!is_on));
        }
    }
    let has_device = frame.controls.settings.hardware.device != Device::Off;
    let device = Button::new("Device").named("Choose a device").lit(has_device);
    let help = "The converters of an old device. Lit while one is in use.";
    if device.show(frame.ui, slot(switches.len())).on_hover_text(help).clicked() {
        screen.turn_to(Some(Page::Tone));
    }
}
