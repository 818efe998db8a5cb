//! Saving a preset. A name is suggested, so typing is optional.

use egui::{Align2, Key, Rect, TextEdit, vec2};

use super::notice::Notice;
use super::tray::tray;
use crate::editor::Frame;
use crate::editor::paint::{Paint, inset};
use crate::editor::theme::{INK, INK_SOFT, Type, YELLOW};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::entry;
use crate::presets;

const HEIGHT: f32 = 112.0;

/// What the user has entered so far.
pub struct Form {
    name: String,
    /// Whether a preset has that name already.
    taken: bool,
    /// Whether the name has yet to be given the keyboard.
    is_new: bool,
}

impl Form {
    /// A form with a name that no preset has.
    pub fn new(frame: &Frame) -> Self {
        Self { name: frame.library.offer_name(&frame.controls), taken: false, is_new: true }
    }
}

/// Shows at the top of `rect`. Returns the uncovered area, or `None` once it is saved or closed.
pub fn show(
    frame: &mut Frame,
    rect: Rect,
    Form { name, taken, is_new }: &mut Form,
) -> Option<Rect> {
    let (overlay, below) = rect.split_top_bottom_at_y(rect.top() + HEIGHT);
    let (heading, body, stays) = tray(frame, overlay);
    let slot = |x, width| inset(body, x, 12.0, width, 28.0);
    let field = TextEdit::singleline(name).font(Type::Heading.font()).align(Align2::LEFT_CENTER);
    let field = frame.ui.place(slot(8.0, 340.0), field).accessible_name("Preset name");
    // The click that opened it would take the keyboard away again.
    if !frame.ui.input(|input| input.pointer.any_click()) && std::mem::take(is_new) {
        entry::take_keys(&field, name);
    }
    if field.changed() {
        *taken = presets::saved_as(name, &frame.library.folders.presets).is_some();
    }

    let (painter, text_area) = (frame.ui.painter(), heading.shrink2(vec2(12.0, 0.0)));
    painter.write_in(
        text_area,
        Align2::LEFT_CENTER,
        "Save this sound as a preset",
        Type::Body,
        INK,
    );
    let (remark, ink) = if *taken {
        ("You have a preset of this name already.".to_owned(), YELLOW)
    } else {
        (format!("Your presets are kept in {}", frame.library.folders.presets.display()), INK_SOFT)
    };
    let foot = inset(body, 8.0, 46.0, body.width() - 16.0, 22.0);
    painter.write_in(foot, Align2::LEFT_CENTER, &remark, Type::Label, ink);

    let button = Button::new(if *taken { "Replace it" } else { "Save as new" }).lit(true);
    let entered = field.lost_focus() && frame.ui.input(|input| input.key_pressed(Key::Enter));
    let clicked = button.show(frame.ui, slot(358.0, 110.0)).clicked();
    let mut chosen = (clicked || (entered && !*taken)).then(|| name.clone());
    if let Some(own) = frame.library.current(&frame.controls).filter(|preset| preset.path.is_some())
        && Button::new(&format!("Update {}", own.name)).show(frame.ui, slot(476.0, 240.0)).clicked()
    {
        chosen = Some(own.name.clone());
    }
    match chosen.map(|name| frame.library.save(&name, &mut frame.controls)) {
        Some(Ok(path)) => {
            *frame.notice = Some(Notice::news(format!("Saved as {}", path.display())));
            return None;
        }
        Some(Err(error)) => *frame.notice = Some(Notice::error(error.to_string())),
        None => {}
    }
    stays.then_some(below)
}
