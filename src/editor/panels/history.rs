//! The buttons for undo and redo, and for the A/B comparison.

use egui::Rect;

use super::notice::Notice;
use crate::editor::Frame;
use crate::editor::controls::Recall;
use crate::editor::history::Step;
use crate::editor::paint::inset;
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::widgets::{Learnable, learnable};

pub fn show(frame: &mut Frame, rect: Rect) {
    let slot = |x, width| inset(rect, x, 0.0, width, rect.height());
    let (history, mut asked) = (frame.controls.history(), None);
    for (recall, icon, name, step, x) in [
        (Recall::Undo, Icon::Undo, "Undo", history.next_undo(), 0.0),
        (Recall::Redo, Icon::Redo, "Redo", history.next_redo(), 32.0),
    ] {
        // A capture that is under way builds on the song as it was.
        let is_held_up = frame.link.song.before_capture().is_some();
        let step = step.filter(|step| !(is_held_up && step.revision.is_some()));
        let button = Button::picture(icon, name).enabled(step.is_some());
        let help = match step.map(Step::name) {
            Some(what) => format!("{name} {what}."),
            None => format!("There is nothing to {}.", name.to_lowercase()),
        };
        if button.show(frame.ui, slot(x, 30.0)).on_hover_text(help).clicked() {
            asked = Some(recall);
        }
    }
    for (side, is_b, x) in [("A", false, 74.0), ("B", true, 102.0)] {
        let name = format!("Side {side}");
        let button = Button::new(side).named(&name).lit(history.is_on_b() == is_b);
        let help = "Switches between two versions of the sound. B begins as a copy of A.";
        let response = learnable(button.show(frame.ui, slot(x, 27.0)), Learnable::OtherSide)
            .on_hover_text(help);
        if response.clicked() && history.is_on_b() != is_b {
            asked = Some(Recall::OtherSide);
        }
    }
    let name = if history.is_on_b() { "Copy B to A" } else { "Copy A to B" };
    let copy = Button::new("Copy").named(name).enabled(history.sides_differ());
    if copy.show(frame.ui, slot(131.0, 45.0)).on_hover_text(format!("{name}.")).clicked() {
        frame.controls.copy_to_other_side();
    }

    let left_alone = asked.map(|recall| frame.controls.recall(recall)).unwrap_or_default();
    let names = match left_alone.as_slice() {
        [] => return,
        few @ ([_] | [_, _] | [_, _, _]) => few.join(", "),
        [first, rest @ ..] => format!("{first} and {} more", rest.len()),
    };
    *frame.notice = Some(Notice::news(format!("Left where the host has since moved it: {names}.")));
}
