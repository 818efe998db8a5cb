//! A strip for each part, with everything about that singer.

use egui::{Align2, Rect, vec2};

use super::part::{announce, param_of};
use crate::editor::Frame;
use crate::editor::layout::is_in_use;
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{INK, INK_SOFT, PART_COLOURS, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::{self, explain};
use crate::params;
use crate::voices::PARTS;

const NAME_WIDTH: f32 = 80.0;
const INTERVAL_WIDTH: f32 = 112.0;
const KNOB_HEIGHT: f32 = 40.0;
/// The menus and knobs that follow the interval: the end of the parameter's ID, the label and the width.
const CONTROLS: [(&str, &str, f32); 7] = [
    ("voice", "Voice", 92.0),
    ("vowel", "Vowel", 84.0),
    ("level", "Level", 106.0),
    ("pan", "Pan", 100.0),
    ("formant", "Formant", 108.0),
    ("delay", "Delay", 102.0),
    ("detune", "Detune", 106.0),
];

pub fn show(frame: &mut Frame, rect: Rect) {
    let rows = rect.expand2(vec2(0.0, 2.0));
    for part in 0..PARTS {
        strip(frame, cell(rows, 1, PARTS, part).shrink2(vec2(0.0, 2.0)), part);
    }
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

    let interval = (params::named(&format!("interval{}", part + 1)), "Interval", INTERVAL_WIDTH);
    let others = CONTROLS.map(|(control, label, width)| (param_of(part, control), label, width));
    let mut left = NAME_WIDTH;
    for (param, label, width) in std::iter::once(interval).chain(others) {
        let place = inset(rect, left, middle - KNOB_HEIGHT / 2.0, width, KNOB_HEIGHT);
        widgets::control(frame.ui, &mut frame.controls, place, param, label);
        left += width;
    }
    for (control, label, x) in [("mute", "M", left), ("solo", "S", left + 28.0)] {
        let param = param_of(part, control);
        let (is_on, place) =
            (frame.controls.value(param) > 0.0, inset(rect, x, middle - 12.0, 26.0, 24.0));
        let button = Button::new(label).named(param.name).lit(is_on);
        let button = button.dimmed(!is_in_use(param, &frame.controls.settings));
        if explain(button.show(frame.ui, place), param).clicked() {
            frame.controls.set(param, f32::from(!is_on));
        }
    }
}
