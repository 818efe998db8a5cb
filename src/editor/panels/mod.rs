//! The panels that make up the window.

mod browser;
pub mod folder;
pub mod header;
mod history;
pub mod key;
pub mod main_page;
mod mixer;
pub mod more;
pub mod notice;
pub mod recorder;
mod save;
pub mod screen;
pub mod tray;
mod tuning;

use egui::{Painter, Rect, Stroke, vec2};

use super::paint::{Paint, light, shade};
use super::theme::YELLOW;
use super::widgets::stencil::Stencil;

/// The row of jobs or of pages, above the plates.
const BAR_HEIGHT: f32 = 30.0;
const TITLE_HEIGHT: f32 = 28.0;
/// From one plate to the next.
const GAP: f32 = 8.0;
/// From a plate's edge to its controls.
const PADDING: f32 = 4.0;
const TITLES: Stencil = Stencil { step: [0.78, 0.8], slant: 0.0, colour: YELLOW };

/// The bar, and the room for the plates below it.
fn bar_and_plates(rect: Rect) -> (Rect, Rect) {
    let (bar, below) = rect.split_top_bottom_at_y(rect.top() + BAR_HEIGHT);
    (bar, below.with_min_y(below.top() + 7.0))
}

/// Draws a plate with a stencilled title. Returns its heading and the room for its controls.
fn titled_plate(painter: &Painter, rect: Rect, title: &str) -> (Rect, Rect) {
    painter.plate(rect);
    let (heading, body) = rect.split_top_bottom_at_y(rect.top() + TITLE_HEIGHT);
    TITLES.write(painter, heading.left_center() + vec2(11.0, 0.5), title);
    for (y, colour) in [(-0.5, shade(0.45)), (0.5, light(0.06))] {
        painter.hline(
            heading.shrink(1.0).x_range(),
            heading.bottom() + y,
            Stroke::new(1.0, colour),
        );
    }
    (heading, body.shrink(PADDING))
}
