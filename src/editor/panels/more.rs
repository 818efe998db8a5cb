//! The More pages. They take the main page's place, so the displays and the keyboard stay in view.

use egui::Rect;

use super::screen::Screen;
use super::{GAP, bar_and_plates, plate, strips};
use crate::editor::Frame;
use crate::editor::layout::Page;
use crate::editor::paint::{Paint, cell};
use crate::editor::widgets::button::{Button, Icon};

const BACK_WIDTH: f32 = 126.0;

pub fn show(frame: &mut Frame, rect: Rect, page: Page, screen: &mut Screen) {
    let (bar, mut row) = bar_and_plates(rect);
    tabs(frame, bar, page, screen);
    for plate in page.plates(frame.controls.settings.engines.chosen) {
        plate::show(frame, row, plate, 0.0, screen);
        row.min.x += plate.width + GAP;
    }
    if page == Page::Parts {
        strips::show(frame, row);
    }
}

fn tabs(frame: &Frame, bar: Rect, open: Page, screen: &mut Screen) {
    let (back, tabs) = bar.split_left_right_at_x(bar.left() + BACK_WIDTH);
    if Button::new("Main page").icon(Icon::Left).show(frame.ui, back).clicked() {
        screen.turn_to(None);
    }
    let (tabs, engine) =
        (tabs.with_min_x(tabs.left() + GAP), frame.controls.settings.engines.chosen);
    frame.ui.painter().plate(tabs);
    let pages = Page::all_for(engine);
    for (index, &page) in pages.iter().enumerate() {
        let name = format!("{} page", page.name(engine));
        let tab = Button::new(page.name(engine)).named(&name).lit(page == open).large(true);
        let tab = tab.show_as_tab(frame.ui, cell(tabs, pages.len(), 1, index));
        if tab.on_hover_text(page.help()).clicked() {
            screen.turn_to(Some(page));
        }
    }
}
