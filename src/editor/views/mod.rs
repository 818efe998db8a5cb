//! Pictures of what Descant hears and plays.

pub mod converter;
mod eq;
pub mod fretboard;
pub mod keyboard;
pub mod readout;
pub mod roll;
pub mod sketches;
pub mod spectrum;
pub mod waveform;

use egui::{Align2, Color32, Painter, Pos2, Rect, remap, vec2};

use super::paint::Paint;
use super::theme::{GLASS, INK_SOFT, Type};

/// The ends of the axis that the spectrum and the EQ's curve share.
const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 20_000.0;

fn x_of_hz(plot: Rect, hz: f32) -> f32 {
    remap(hz.ln(), LOWEST_HZ.ln()..=HIGHEST_HZ.ln(), plot.x_range())
}

/// Says what each colour stands for, leftwards from a top right corner.
fn legend(painter: &Painter, corner: Pos2, entries: &[(&str, Color32)]) {
    let ground = painter.add(egui::Shape::Noop);
    let mut at = corner + vec2(-10.0, 12.0);
    for &(name, colour) in entries.iter().rev() {
        let written = painter.write(at, Align2::RIGHT_CENTER, name, Type::Label, INK_SOFT);
        painter.circle_filled(written.left_center() - vec2(8.0, 0.0), 3.5, colour);
        at.x = written.left() - 22.0;
    }
    let rect = Rect::from_two_pos(at + vec2(4.0, 9.0), corner + vec2(-4.0, 3.0));
    painter.set(ground, egui::Shape::rect_filled(rect, 3.0, GLASS.gamma_multiply(0.85)));
}

/// Whether a key is a black one.
pub fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}
