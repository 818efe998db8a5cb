//! The notes of the custom scale, as one octave of keys.

use egui::Rect;

use crate::editor::Frame;
use crate::editor::layout::is_in_use;
use crate::editor::paint::inset;
use crate::editor::views::is_black;
use crate::editor::widgets::button::Button;
use crate::editor::widgets::explain;
use crate::params;

const WHITE_KEYS: f32 = 7.0;

pub fn show(frame: &mut Frame, rect: Rect) {
    let notes = params::family("scale_").filter(|param| !param.is_one_of(&["scale_custom"]));
    let (width, height, mut left) = (rect.width() / WHITE_KEYS, rect.height() / 2.0, 0.0);
    for (key, param) in (0..).zip(notes) {
        let place = if is_black(key) {
            inset(rect, left - width / 2.0, 0.0, width, height)
        } else {
            left += width;
            inset(rect, left - width, height, width, height)
        };
        let (is_on, letter) =
            (frame.controls.value(param) > 0.0, param.name.trim_start_matches("Scale "));
        let button = Button::new(letter).named(param.name).lit(is_on);
        let button = button.dimmed(!is_in_use(param, &frame.controls.settings));
        if explain(button.show(frame.ui, place.shrink(1.0)), param).clicked() {
            frame.controls.set(param, f32::from(!is_on));
        }
    }
}
