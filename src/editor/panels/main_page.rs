//! The main page: the jobs, and a plate for each stage of the chosen one, as the signal flows.

use egui::accesskit::Role;
use egui::{Rect, Sense, Shape, Stroke, WidgetInfo, vec2};

use super::screen::Screen;
use super::{GAP, bar_and_plates, mixer, titled_plate};
use crate::editor::Frame;
use crate::editor::layout::{BANKS, Extra, Job, Page, Plate, ROWS, effect_groups, plates};
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::song::Tab;
use crate::editor::theme::YELLOW;
use crate::editor::widgets::button::Button;
use crate::editor::widgets::{self, Learnable, explain, learnable, meter, selector, switch};
use crate::hardware::Device;
use crate::params;

const COMMON_JOB_WIDTH: f32 = 164.0;
const OTHER_JOB_WIDTH: f32 = 88.0;

pub fn show(frame: &mut Frame, rect: Rect, screen: &mut Screen) {
    let (bar, row) = bar_and_plates(rect);
    jobs(frame, bar, screen);
    let mut x = 0.0;
    for plate in plates(&frame.controls.settings) {
        let place = inset(row, x, 0.0, plate.width, row.height());
        let (heading, body) = titled_plate(frame.ui.painter(), place, plate.title);
        if x > 0.0 {
            let tip = heading.left_center() + vec2(1.0, 0.0);
            let arrow = vec![tip + vec2(-9.0, -6.0), tip, tip + vec2(-9.0, 6.0)];
            frame.ui.painter().add(Shape::convex_polygon(arrow, YELLOW, Stroke::NONE));
        } else {
            voice_light(frame, inset(heading, 60.0, 0.0, 20.0, heading.height()));
        }
        let name = format!("{} fine controls", plate.title);
        let corner = inset(heading, heading.width() - 45.0, 4.0, 40.0, 20.0);
        if Button::new("More").named(&name).show(frame.ui, corner).on_hover_text(&name).clicked() {
            screen.turn_to(Some(plate.page));
        }
        if plate.has_harmony_switch() {
            let (place, painter) = (corner.translate(vec2(-46.0, 0.0)), frame.ui.painter());
            switch::show(
                frame.ui,
                painter,
                &mut frame.controls,
                place,
                place,
                params::named("harmony"),
            );
        }
        controls(frame, body, plate, screen);
        x += plate.width + GAP;
    }
}

/// The common jobs from the left, and the others at the right.
fn jobs(frame: &mut Frame, bar: Rect, screen: &mut Screen) {
    let (chosen, mut x) = (Job::of(&frame.controls.settings), 0.0);
    for (index, job) in Job::ALL.into_iter().enumerate() {
        let width = if job.is_common() { COMMON_JOB_WIDTH } else { OTHER_JOB_WIDTH };
        if !job.is_common() {
            x = bar.width() + 4.0 - (Job::ALL.len() - index) as f32 * (width + 4.0);
        }
        let name = format!("Job: {}", job.name());
        let button = Button::new(job.name()).named(&name).lit(job == chosen).large(job.is_common());
        let place = inset(bar, x, 0.0, width, bar.height());
        if learnable(button.show(frame.ui, place), Learnable::Job(job))
            .on_hover_text(job.help())
            .clicked()
        {
            frame.controls.edit(|settings| job.take_up(settings));
            screen.open_roll((job == Job::Song).then_some(Tab::Song));
        }
        x += width + 4.0;
    }
}

fn controls(frame: &mut Frame, body: Rect, plate: Plate, screen: &mut Screen) {
    let size = body.size() / vec2(plate.columns.into(), ROWS.into());
    let place = |cells: [u8; 4]| {
        let [column, row, columns, rows] = cells.map(f32::from);
        inset(body, column * size.x, row * size.y, columns * size.x, rows * size.y)
    };
    for &(id, label, cells) in plate.controls {
        let show = if BANKS.contains(&id) { selector::bank } else { widgets::control };
        show(frame.ui, &mut frame.controls, place(cells), params::named(id), label);
    }
    match plate.extra.map(|(extra, cells)| (extra, place(cells))) {
        Some((Extra::InputMeters, rect)) => meter::inputs(frame.ui, rect, frame.monitor),
        Some((Extra::OutputMeters, rect)) => meter::outputs(frame.ui, rect, frame.monitor),
        Some((Extra::Stage, rect)) => mixer::show_small(frame, rect),
        Some((Extra::EffectSwitches, rect)) => effect_switches(frame, rect, screen),
        None => {}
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
        screen.turn_to(Some(Page::Output));
    }
}

fn voice_light(frame: &Frame, rect: Rect) {
    let (response, on) =
        (widgets::sense(frame.ui, rect, "Voice", Sense::hover()), frame.monitor.sung().is_some());
    response.widget_info(|| WidgetInfo::selected(Role::Status, true, on, "Voice light"));
    let brightness = frame.ui.ctx().animate_bool_responsive(response.id, on);
    frame.ui.painter().lamp(rect.center(), 4.5, YELLOW, brightness);
    response.on_hover_text("Lit while a sung pitch is heard.");
}
