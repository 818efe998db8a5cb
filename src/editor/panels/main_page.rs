//! The main page: the jobs, and a plate for each stage of the chosen one, as the signal flows.

use egui::accesskit::Role;
use egui::{Rect, Sense, Shape, Stroke, WidgetInfo, vec2};

use super::screen::Screen;
use super::{GAP, bar_and_plates, plate};
use crate::editor::Frame;
use crate::editor::layout::{Job, main_plates};
use crate::editor::paint::{Paint, inset};
use crate::editor::song::Tab;
use crate::editor::theme::YELLOW;
use crate::editor::widgets::button::Button;
use crate::editor::widgets::{self, Learnable, learnable};

const MORE_WIDTH: f32 = 45.0;
const COMMON_JOB_WIDTH: f32 = 164.0;
const OTHER_JOB_WIDTH: f32 = 88.0;

pub fn show(frame: &mut Frame, rect: Rect, screen: &mut Screen) {
    let (bar, mut row) = bar_and_plates(rect);
    jobs(frame, bar, screen);
    for (plate, page) in main_plates(&frame.controls.settings) {
        let heading = plate::show(frame, row, &plate, MORE_WIDTH, screen);
        if row.left() > rect.left() {
            let tip = heading.left_center() + vec2(1.0, 0.0);
            let arrow = vec![tip + vec2(-9.0, -6.0), tip, tip + vec2(-9.0, 6.0)];
            frame.ui.painter().add(Shape::convex_polygon(arrow, YELLOW, Stroke::NONE));
        } else {
            voice_light(frame, inset(heading, 60.0, 0.0, 20.0, heading.height()));
        }
        let name = format!("{} fine controls", plate.title);
        let corner = inset(heading, heading.width() - MORE_WIDTH, 4.0, 40.0, 20.0);
        let more = Button::new("More").named(&name).show(frame.ui, corner);
        if more.on_hover_text(page.help()).clicked() {
            screen.turn_to(Some(page));
        }
        row.min.x += plate.width + GAP;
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

fn voice_light(frame: &Frame, rect: Rect) {
    let (response, on) =
        (widgets::sense(frame.ui, rect, "Voice", Sense::hover()), frame.monitor.sung().is_some());
    response.widget_info(|| WidgetInfo::selected(Role::Status, true, on, "Voice light"));
    let brightness = frame.ui.ctx().animate_bool_responsive(response.id, on);
    frame.ui.painter().lamp(rect.center(), 4.5, YELLOW, brightness);
    response.on_hover_text("Lit while a sung pitch is heard.");
}
