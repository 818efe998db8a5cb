//! The part mixer: a stage on which each singer is dragged, and a strip of controls for each part.

use egui::accesskit::Role;
use egui::{Align2, CursorIcon, Pos2, Rect, Sense, Stroke, Vec2, WidgetInfo, pos2, vec2};

use super::GAP;
use crate::editor::Frame;
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{GLASS, GRID, INK, INK_SOFT, PART_COLOURS, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::{self, dragged_by, explain, sense};
use crate::music::KeySet;
use crate::params::{self, Param};
use crate::voices::PARTS;

const STAGE_WIDTH: f32 = 196.0;
const PUCK_RADIUS: f32 = 11.0;
const NAME_WIDTH: f32 = 76.0;
const KNOB_HEIGHT: f32 = 40.0;
/// The menus and knobs of a strip: the end of the parameter's ID, the label and the width.
const CONTROLS: [(&str, &str, f32); 7] = [
    ("voice", "Voice", 88.0),
    ("vowel", "Vowel", 78.0),
    ("level", "Level", 100.0),
    ("pan", "Pan", 92.0),
    ("formant", "Formant", 100.0),
    ("delay", "Delay", 96.0),
    ("detune", "Detune", 98.0),
];

/// The whole mixer, on its page.
pub fn show(frame: &mut Frame, rect: Rect) {
    let (left, strips) = rect.split_left_right_at_x(rect.left() + STAGE_WIDTH);
    frame.ui.painter().glass(left);
    let floor = Rect::from_min_max(left.min + vec2(50.0, 18.0), left.max - vec2(24.0, 30.0));
    stage(frame, left, floor, &[12.0, 0.0, -12.0, -24.0, -36.0, -48.0]);
    let strips = strips.with_min_x(strips.left() + GAP).expand2(vec2(0.0, 2.0));
    for part in 0..PARTS {
        strip(frame, cell(strips, 1, PARTS, part).shrink2(vec2(0.0, 2.0)), part);
    }
}

/// The stage above each part's note, for the main page. A click on a note mutes its part.
pub fn show_small(frame: &mut Frame, rect: Rect) {
    let (glass, notes) = rect.split_top_bottom_at_y(rect.bottom() - 26.0);
    let glass = glass.shrink(1.0);
    frame.ui.painter().glass(glass);
    let floor = Rect::from_min_max(glass.min + vec2(16.0, 12.0), glass.max - vec2(16.0, 24.0));
    stage(frame, glass, floor, &[]);
    for (part, colour) in PART_COLOURS.into_iter().enumerate() {
        let place = cell(notes, PARTS, 1, part).shrink2(vec2(1.0, 2.0));
        let (note, is_sounding) = announce(frame, place, part);
        let Some(mute) = param_of(part, "mute") else { continue };
        let is_muted = frame.controls.value(mute) > 0.0;
        if explain(Button::new("").named(mute.name).show(frame.ui, place), mute).clicked() {
            frame.controls.set(mute, f32::from(!is_muted));
        }
        let (text, ink) = match note.split(' ').next().unwrap_or_default() {
            _ if is_muted => ("Mute", INK_SOFT),
            "" => ("–", colour),
            highest => (highest, if is_sounding { colour } else { INK_SOFT }),
        };
        let painter = frame.ui.painter();
        painter.write_in(place, Align2::CENTER_CENTER, text, Type::Body, ink);
        let underline =
            Stroke::new(2.0, colour.gamma_multiply(if is_sounding { 1.0 } else { 0.4 }));
        painter.hline(place.shrink(3.0).x_range(), place.bottom() - 2.0, underline);
    }
}

fn param_of(part: usize, control: &str) -> Option<&'static Param> {
    params::find(&format!("part{}_{control}", part + 1)).ok()
}

/// The keys that go to a part's strip, and whether they are heard at present.
fn activity(frame: &Frame, part: usize) -> (KeySet, bool) {
    let (settings, monitor) = (&frame.controls.settings, &*frame.monitor);
    let engine = settings.engines.chosen;
    let column = monitor.history.back().filter(|_| monitor.is_running() && engine.plays_notes());
    let voices = column.iter().flat_map(|column| &column.voices);
    let own = voices.filter(|voice| voice.serial != 0 && engine.bus_of(voice.part) == part);
    let keys: KeySet = own.map(|voice| voice.key.round() as u8).collect();
    let has_sound = !settings.engines.waits_for_singer(part) || monitor.sung().is_some();
    (keys, !keys.is_empty() && has_sound && settings.is_audible(part))
}

/// Names the part's note and says whether it is heard, to a screen reader too.
fn announce(frame: &Frame, rect: Rect, part: usize) -> (String, bool) {
    let ((keys, is_sounding), name) = (activity(frame, part), format!("Part {}", part + 1));
    let note = keys.highest().map_or_else(String::new, |key| match keys.len() {
        1 => frame.tonality().spell(key),
        count => format!("{} +{}", frame.tonality().spell(key), count - 1),
    });
    sense(frame.ui, rect, &name, Sense::hover()).widget_info(|| WidgetInfo {
        current_text_value: Some(note.clone()),
        selected: Some(is_sounding),
        ..WidgetInfo::labeled(Role::Status, true, &name)
    });
    (note, is_sounding)
}

fn strip(frame: &mut Frame, rect: Rect, part: usize) {
    let (note, is_sounding) = announce(frame, rect.with_max_x(rect.left() + NAME_WIDTH), part);
    let (painter, colour, middle) = (frame.ui.painter(), PART_COLOURS[part], rect.height() / 2.0);
    painter.plate(rect);
    painter.lamp(rect.left_center() + vec2(15.0, 0.0), 4.5, colour, f32::from(is_sounding));
    let (name, line) =
        (format!("Part {}", part + 1), |y| inset(rect, 29.0, y, NAME_WIDTH - 29.0, 16.0));
    painter.write_in(line(middle - 16.0), Align2::LEFT_CENTER, &name, Type::Body, colour);
    let ink = if is_sounding { INK } else { INK_SOFT };
    painter.write_in(line(middle), Align2::LEFT_CENTER, &note, Type::Label, ink);

    let mut left = NAME_WIDTH;
    for (control, label, width) in CONTROLS {
        let place = inset(rect, left, middle - KNOB_HEIGHT / 2.0, width, KNOB_HEIGHT);
        if let Some(param) = param_of(part, control) {
            widgets::control(frame.ui, &mut frame.controls, place, param, label);
        }
        left += width;
    }
    for (control, label, x) in [("mute", "M", left), ("solo", "S", left + 28.0)] {
        let Some(param) = param_of(part, control) else { continue };
        let (is_on, place) =
            (frame.controls.value(param) > 0.0, inset(rect, x, middle - 12.0, 26.0, 24.0));
        let button = Button::new(label).named(param.name).lit(is_on).show(frame.ui, place);
        if explain(button, param).clicked() {
            frame.controls.set(param, f32::from(!is_on));
        }
    }
}

/// Pan from left to right, and level from bottom to top of `floor`. The levels in `named_db` are written beside it.
fn stage(frame: &mut Frame, rect: Rect, floor: Rect, named_db: &[f32]) {
    let Some(level) = param_of(0, "level") else { return };
    let painter = frame.ui.painter();
    for db in [12.0, 0.0, -12.0, -24.0, -36.0, -48.0] {
        let y = floor.bottom() - level.to_travel(db) * floor.height();
        painter.hline(floor.x_range(), y, Stroke::new(if db == 0.0 { 2.0 } else { 1.0 }, GRID));
        if !named_db.contains(&db) {
            continue;
        }
        let (at, text) =
            (pos2(floor.left() - 14.0, y), if db == 0.0 { "0 dB" } else { &format!("{db:+}") });
        painter.write(at, Align2::RIGHT_CENTER, text, Type::Label, INK_SOFT);
    }
    for (share, name) in [(0.0, "L"), (0.5, "C"), (1.0, "R")] {
        let x = floor.left() + share * floor.width();
        painter.vline(x, floor.y_range(), Stroke::new(1.0, GRID));
        let at = pos2(x, rect.bottom() - 11.0);
        painter.write(at, Align2::CENTER_CENTER, name, Type::Label, INK_SOFT);
    }

    let axes = |part| Some([param_of(part, "pan")?, param_of(part, "level")?]);
    let singers: Vec<_> = (0..PARTS).filter_map(axes).collect();
    let place = |params: &[&Param; 2]| {
        let [x, y] = params.map(|param| param.to_travel(frame.controls.value(param)));
        floor.lerp_inside([x, 1.0 - y])
    };
    let places: Vec<_> = singers.iter().map(place).collect();
    for (part, &params) in singers.iter().enumerate() {
        let centre = rect.shrink(PUCK_RADIUS).clamp(fanned_out(&places, part));
        puck(frame, centre, floor.size(), part, params);
    }
}

/// Where a singer is drawn. Those who stand on one spot are set side by side, so that each can be taken.
fn fanned_out(places: &[Pos2], part: usize) -> Pos2 {
    let is_near = |other: &&Pos2| other.distance(places[part]) < 0.5 * PUCK_RADIUS;
    let [before, after] =
        [&places[..part], &places[part + 1..]].map(|it| it.iter().filter(is_near).count());
    places[part] + vec2((before as f32 - after as f32) * 0.8 * PUCK_RADIUS, 0.0)
}

/// One singer, whose pan and level go from end to end in a drag of `floor`.
fn puck(frame: &mut Frame, centre: Pos2, floor: Vec2, part: usize, params: [&'static Param; 2]) {
    let name = format!("Part {} on the stage", part + 1);
    let area = Rect::from_center_size(centre, Vec2::splat(2.0 * PUCK_RADIUS));
    // It moves while it is held, so its place is no part of its ID.
    let response =
        frame.ui.interact(area, frame.ui.make_persistent_id(&name), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, &name));
    if response.double_clicked() {
        params.into_iter().for_each(|param| frame.controls.reset(param));
    } else if let Some(motion) = dragged_by(frame.ui, &response) {
        frame.controls.drag(params[0], motion.x / floor.x);
        frame.controls.drag(params[1], -motion.y / floor.y);
    }

    let (painter, is_sounding) = (frame.ui.painter(), activity(frame, part).1);
    let is_audible = frame.controls.settings.mixer.is_audible(part);
    let colour = GLASS.lerp_to_gamma(PART_COLOURS[part], if is_audible { 1.0 } else { 0.4 });
    let (fill, ink) = if is_sounding { (colour, GLASS) } else { (GLASS, colour) };
    if is_sounding {
        painter.circle_filled(centre, 1.5 * PUCK_RADIUS, colour.gamma_multiply(0.2));
    }
    let rim = if response.hovered() || response.dragged() { INK } else { colour };
    painter.circle(centre, PUCK_RADIUS - 1.0, fill, Stroke::new(1.5, rim));
    painter.write(centre, Align2::CENTER_CENTER, &(part + 1).to_string(), Type::Body, ink);
    response
        .on_hover_and_drag_cursor(CursorIcon::Move)
        .on_hover_text("Drag sideways to pan, and up or down for the level. Double-click resets.");
}
