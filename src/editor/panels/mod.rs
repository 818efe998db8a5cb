//! The panels that make up the window.

mod browser;
mod custom_scale;
pub mod folder;
pub mod header;
mod history;
pub mod key;
pub mod main_page;
pub mod more;
pub mod notice;
mod part;
mod plate;
pub mod recorder;
mod save;
pub mod screen;
mod stage;
mod strips;
pub mod tray;
mod tuning;

use egui::Rect;

/// The row of jobs or of pages, above the plates.
const BAR_HEIGHT: f32 = 30.0;
/// From one plate to the next.
const GAP: f32 = 8.0;

/// The bar, and the room for the plates below it.
fn bar_and_plates(rect: Rect) -> (Rect, Rect) {
    let (bar, below) = rect.split_top_bottom_at_y(rect.top() + BAR_HEIGHT);
    (bar, below.with_min_y(below.top() + 7.0))
}
