//! The header: the logo, the preset controls, the history and the window's size.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, WidgetInfo, vec2};

use super::screen::{Overlay, Screen};
use crate::editor::library::shown_name;
use crate::editor::paint::{Paint, inset};
use crate::editor::theme::{BLUE, CORNER, INK, INK_SOFT, Type, YELLOW};
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::widgets::{Learnable, case, learnable, selector, sense};
use crate::editor::{Frame, SIZES};

pub fn show(frame: &mut Frame, rect: Rect, screen: &mut Screen) {
    let painter = frame.ui.painter();
    let badge = inset(rect, 0.0, 0.0, 208.0, rect.height());
    case::badge(painter, badge);
    case::handle(painter, inset(rect, 214.0, 8.0, 104.0, 26.0));

    let slot = |x, width| inset(rect, x, 5.0, width, 30.0);
    for (icon, name, x, by) in
        [(Icon::Left, "Previous preset", 324.0, -1), (Icon::Right, "Next preset", 684.0, 1)]
    {
        let control = if by < 0 { Learnable::PreviousPreset } else { Learnable::NextPreset };
        if learnable(Button::picture(icon, name).show(frame.ui, slot(x, 30.0)), control)
            .on_hover_text(name)
            .clicked()
        {
            frame.library.step(&mut frame.controls, by);
        }
    }
    let browsing = screen.is_browsing();
    if preset_name(frame, slot(357.0, 324.0), browsing) {
        screen.overlay = (!browsing).then(|| {
            super::browser::read_folder(frame);
            Overlay::Browser
        });
    }
    lock(frame, slot(718.0, 61.0));
    let saving = matches!(screen.overlay, Some(Overlay::Save(_)));
    if Button::new("Save").lit(saving).show(frame.ui, slot(783.0, 48.0)).clicked() {
        screen.overlay = (!saving).then(|| Overlay::Save(super::save::Form::new(frame)));
    }
    super::history::show(frame, slot(843.0, 176.0));
    size_menu(frame, inset(rect, rect.width() - 74.0, 8.0, 74.0, 24.0), badge);
}

fn lock(frame: &mut Frame, rect: Rect) {
    let is_locked = frame.controls.host.is_locked();
    let icon = if is_locked { Icon::Locked } else { Icon::Unlocked };
    let help = "Keeps the key, the scale, the tuning and the input stage while you try presets.";
    if Button::new("Lock")
        .icon(icon)
        .lit(is_locked)
        .show(frame.ui, rect)
        .on_hover_text(help)
        .clicked()
    {
        frame.controls.host.set_locked(!is_locked);
    }
}

/// The name of the preset, with a mark if the patch has changed. Returns whether it was clicked.
fn preset_name(frame: &Frame, rect: Rect, browsing: bool) -> bool {
    let (preset, changed) =
        (frame.library.current(&frame.controls), frame.library.is_changed(&frame.controls));
    let name = preset.map_or_else(|| frame.controls.host.preset_name(), shown_name);

    let response = sense(frame.ui, rect, "Preset", Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(if changed { format!("{name}, changed") } else { name.clone() }),
        ..WidgetInfo::labeled(Role::ComboBox, true, "Preset")
    });

    let painter = frame.ui.painter();
    painter.glass(rect);
    if browsing || response.hovered() {
        painter.outline(rect, CORNER, BLUE);
    }
    let category = preset.map_or("", |preset| &preset.category);
    let (left, right) = rect.shrink2(vec2(12.0, 0.0)).split_left_right_at_x(rect.right() - 28.0);
    let room = left.with_max_x(left.right() - if changed { 56.0 } else { 0.0 });
    let mut written = painter.write_in(room, Align2::LEFT_CENTER, &name, Type::Heading, INK);
    if changed {
        written = painter.write(
            written.right_center() + vec2(8.0, 1.0),
            Align2::LEFT_CENTER,
            "changed",
            Type::Label,
            YELLOW,
        );
    }
    let needed = painter.layout_no_wrap(category.to_owned(), Type::Label.font(), INK_SOFT).size().x;
    if written.right() + 10.0 + needed < left.right() {
        painter.write_in(left, Align2::RIGHT_CENTER, category, Type::Label, INK_SOFT);
    }
    Icon::Down.paint(painter, right.right_center() - vec2(3.0, 0.0), INK_SOFT);
    response.clicked()
}

/// The badge opens this menu too: it stays visible when the window is too large for the screen.
fn size_menu(frame: &mut Frame, field: Rect, badge: Rect) {
    let (ui, percent) = (&*frame.ui, (100.0 * frame.controls.host.scale()).round() as u16);
    let text = |percent: u16| format!("{percent} %");
    ui.painter().write(
        field.left_center() - vec2(8.0, 0.0),
        Align2::RIGHT_CENTER,
        "Size",
        Type::Label,
        INK,
    );
    let response = selector::closed_menu(ui, ui.painter(), field, "Window size", &text(percent));
    let chosen = SIZES.iter().position(|&size| size == percent);
    let badge = sense(ui, badge, "Badge", Sense::click());
    badge.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Descant badge"));
    for opener in [response, badge.on_hover_text("Click to choose the window's size.")] {
        if let Some(index) = selector::open_menu(&opener, || SIZES.map(text).into(), chosen) {
            frame.controls.host.set_scale(f32::from(SIZES[index]) / 100.0);
        }
    }
}
