//! The key in force and how sure it is, with the buttons that find, keep, customise and tune it.

use egui::accesskit::Role;
use egui::{Align2, Rect, Response, Sense, WidgetInfo, vec2};

use super::screen::Screen;
use crate::choice::Choice;
use crate::editor::Frame;
use crate::editor::layout::Page;
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{BLUE, GREEN, INK, INK_SOFT, Type, WELL, YELLOW};
use crate::editor::views::keyboard::Keyboard;
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::widgets::selector::open_menu;
use crate::editor::widgets::{Learnable, learnable, sense};
use crate::music::{PitchClass, Scale, Tonality};
use crate::notes::NoteSettings;
use crate::params;

/// From this confidence on, the bar is green.
const SURE: f32 = 0.8;
/// A longer name is written smaller, to leave room for the confidence.
const MOST_LARGE_LETTERS: usize = 13;

pub fn show(frame: &mut Frame, rect: Rect, keyboard: &mut Keyboard, screen: &mut Screen) {
    frame.ui.painter().plate(rect);
    display(frame, inset(rect, 9.0, 4.0, rect.width() - 18.0, 24.0));
    let slot =
        |index| cell(inset(rect, 5.0, 32.0, rect.width() - 10.0, 30.0), 4, 1, index).shrink(2.0);
    let (notes, in_force) = (frame.controls.settings.notes, frame.tonality());
    let (is_finding, is_custom) = (notes.finds_key(), notes.tonality.custom.on);
    let clicked = |frame: &Frame, button: Button, index, help| {
        button.show(frame.ui, slot(index)).on_hover_text(help).clicked()
    };

    let auto = Button::new("Auto").named("Find the key").lit(is_finding);
    let auto = learnable(auto.show(frame.ui, slot(0)), Learnable::Param("auto_key"));
    if auto.on_hover_text("Finds the key from what is sung and played, and follows it.").clicked() {
        frame.controls.edit(|settings| {
            (settings.notes.auto_key, settings.notes.tonality.custom.on) = (!is_finding, false);
        });
    }
    if is_custom {
        let edit = Button::new("Edit").named("Edit the scale").lit(keyboard.edits_scale);
        let help = "Lets the keyboard switch the scale's notes on and off.";
        keyboard.edits_scale ^= clicked(frame, edit, 1, help);
    } else {
        let has_found = is_finding && frame.monitor.now.found_key.is_some();
        let keep = Button::new("Keep").named("Keep the key").enabled(has_found);
        if clicked(frame, keep, 1, "Sets the key that was found, and stops looking.") {
            frame.controls.edit(|settings| fix_key(&mut settings.notes, in_force));
        }
    }
    let custom = Button::new("Custom").named("Use a custom scale").lit(is_custom);
    if clicked(frame, custom, 2, "Uses a scale of your own, chosen on the keyboard.") {
        keyboard.edits_scale = !is_custom;
        frame.controls.choose(params::named("scale_custom"), usize::from(!is_custom));
    }
    let shared = &frame.link.tuning;
    let is_tuned = notes.just_intonation
        || !shared.files().is_empty()
        || (notes.mts_esp && shared.has_master());
    let tuning = Button::new("Tuning").named("Choose a tuning").lit(is_tuned);
    if clicked(
        frame,
        tuning,
        3,
        "Just intonation, Scala files and MTS-ESP. Lit while one is in use.",
    ) {
        screen.turn_to((screen.page() != Some(Page::Key)).then_some(Page::Key));
    }
}

fn display(frame: &mut Frame, rect: Rect) {
    let response = sense(frame.ui, rect, "Key in force", Sense::click());
    let is_finding = frame.controls.settings.notes.finds_key();
    let confidence = frame.monitor.now.found_key.filter(|_| is_finding).map(|key| key.confidence);
    let remark = match confidence {
        Some(confidence) => format!("{:.0} % sure", (100.0 * confidence).min(99.0)),
        None if is_finding => "listening".to_owned(),
        None => String::new(),
    };
    let (painter, name) = (frame.ui.painter(), frame.tonality().to_string());
    let (line, bar) = rect.split_top_bottom_at_y(rect.bottom() - 3.0);
    let caption = painter.write_in(line, Align2::LEFT_CENTER, "Key", Type::Label, INK_SOFT);
    let remarked = painter.write_in(line, Align2::RIGHT_CENTER, &remark, Type::Label, INK_SOFT);
    let between = line.with_min_x(caption.right() + 8.0).with_max_x(remarked.left() - 4.0);
    let size = if name.len() <= MOST_LARGE_LETTERS { Type::Heading } else { Type::Body };
    let ink = if response.hovered() { BLUE } else { INK };
    let words = between.with_max_x(between.right() - 10.0);
    let written = painter.write_in(words, Align2::LEFT_CENTER, &name, size, ink);
    Icon::Down.paint(painter, written.right_center() + vec2(7.0, 1.0), INK_SOFT);
    painter.rect_filled(bar, 1.5, WELL);
    if let Some(confidence) = confidence {
        let colour = if confidence >= SURE { GREEN } else { YELLOW };
        painter.rect_filled(bar.split_left_right_at_fraction(confidence).0, 1.5, colour);
    }
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(if is_finding {
            format!("{name}, {remark}")
        } else {
            name.clone()
        }),
        ..WidgetInfo::labeled(Role::ComboBox, true, "Key in force")
    });
    let response = learnable(response, Learnable::Param("key"));
    key_menu(frame, &response.on_hover_text("Click to choose a key."));
}

/// Every major and minor key, and those of any other scale that is set.
fn key_menu(frame: &mut Frame, field: &Response) {
    let (in_force, mut scales) = (frame.tonality(), vec![Scale::Major, Scale::Minor]);
    scales.extend(Some(in_force.scale).filter(|scale| !scales.contains(scale)));
    let on_each_tonic =
        |scale| PitchClass::ALL.iter().map(move |&tonic| Tonality::new(tonic, scale));
    let keys = Vec::from_iter(scales.into_iter().flat_map(on_each_tonic));
    let is_in_force = |key: &Tonality| {
        (key.tonic, key.scale, false) == (in_force.tonic, in_force.scale, in_force.custom.on)
    };
    let names = || keys.iter().map(Tonality::to_string).collect();
    if let Some(index) = open_menu(field, names, keys.iter().position(is_in_force)) {
        frame.controls.edit(|settings| fix_key(&mut settings.notes, keys[index]));
    }
}

/// Sets a key, and switches off whatever would overrule it.
fn fix_key(notes: &mut NoteSettings, key: Tonality) {
    let tonality = &mut notes.tonality;
    (tonality.tonic, tonality.scale) = (key.tonic, key.scale);
    (tonality.custom.on, notes.auto_key) = (false, false);
}
