//! The song's page: a piano roll of the song or of the note recording, which takes most of the window.
//!
//! A [`Sheet`] is what is shown, a [`Viewport`] where, and the [`Hand`] what the mouse is doing to its notes.

mod capture;
mod chord_lane;
mod files;
mod hand;
mod roll;
mod section_bar;
mod section_lane;
mod sheet;
mod staleness;
mod status;
mod toolbar;
mod viewport;

use egui::Rect;
pub use sheet::Tab;

use super::Frame;
use super::paint::{Paint, inset};
use super::panels::notice;
pub use capture::Capture;
use chord_lane::ChordLane;
use files::Files;
use hand::Hand;
use section_bar::SectionBar;
use section_lane::SectionLane;
use sheet::Sheet;
use staleness::Staleness;
use viewport::Viewport;

const BAR_HEIGHT: f32 = 28.0;
const LANE_HEIGHT: f32 = 21.0;
const NAMES_WIDTH: f32 = 62.0;
const SCROLL_BAR_HEIGHT: f32 = 12.0;

/// The page, and all that it remembers while the window is open.
#[derive(Default)]
pub struct SongPage {
    pub capture: Capture,
    staleness: Staleness,
    sheet: Sheet,
    viewport: Viewport,
    hand: Hand,
    sections: SectionLane,
    section_bar: SectionBar,
    chords: ChordLane,
    files: Files,
}

impl SongPage {
    /// Keeps up with the capture and with the take, whether or not the page is on show.
    pub fn follow(&mut self, frame: &mut Frame) {
        self.capture.follow(frame);
        self.staleness.follow(frame);
    }

    /// Shows the page with the `tab` that is open, and gives the one that is to be, if any.
    pub fn show(&mut self, frame: &mut Frame, rect: Rect, tab: Tab) -> Option<Tab> {
        let is_new = self.sheet.refresh(frame, tab);
        self.hand.keep_up_with(&self.sheet);
        let row = |top: f32, height: f32| inset(rect, 0.0, top, rect.width(), height);
        let next = toolbar::show(self, frame, row(0.0, BAR_HEIGHT), tab);
        let mut glass = rect.with_min_y(rect.top() + BAR_HEIGHT + 6.0);
        if tab == Tab::Song {
            let bar = row(BAR_HEIGHT + 6.0, BAR_HEIGHT + 6.0);
            self.section_bar.show(frame, bar, &self.sheet, &mut self.sections.chosen);
            glass.min.y = bar.bottom() + 6.0;
        }
        frame.ui.painter().glass(glass);
        let (body, foot) =
            glass.shrink(1.0).split_top_bottom_at_y(glass.bottom() - BAR_HEIGHT - 2.0);
        if !self.files.show_browser(frame, body, &self.sheet) {
            self.show_lanes(frame, body, is_new);
        }
        status::show(self, frame, foot.shrink(3.0));
        notice::show(frame, body);
        next
    }

    fn show_lanes(&mut self, frame: &mut Frame, body: Rect, is_new: bool) {
        let Self { sheet, viewport, hand, .. } = self;
        let lane =
            |index: u8| inset(body, 0.0, f32::from(index) * LANE_HEIGHT, body.width(), LANE_HEIGHT);
        let top = lane(if sheet.tab() == Tab::Song { 3 } else { 1 }).top();
        let (keys, scroll_bar) =
            body.with_min_y(top).split_top_bottom_at_y(body.bottom() - SCROLL_BAR_HEIGHT);
        viewport.plot = keys.with_min_x(keys.left() + NAMES_WIDTH);
        if is_new {
            viewport.fit(sheet);
        }
        viewport.keep_up_with(sheet);
        // While all of it is in view, there is no other page to turn to.
        let is_whole = !sheet.is_locked
            && sheet.extent().is_some_and(|all| all.within(viewport.span()) == Some(all));
        let playhead = sheet.playhead(frame);
        viewport.answer_wheel(frame.ui, body);
        viewport.scroll_bar(frame.ui, scroll_bar.with_min_x(viewport.plot.left()), sheet.extent());
        if let Some(time) = playhead.filter(|_| !hand.is_busy() && !is_whole) {
            viewport.follow(
                time,
                frame.link.song.frames.is_armed().then(|| frame.monitor.sung()).flatten(),
            );
        }
        playhead.inspect(|_| frame.keep_moving());
        hand.answer(frame, sheet, viewport);
        roll::show(frame, keys, sheet, viewport, hand);
        roll::ruler(frame, lane(0), sheet, viewport);
        if sheet.tab() == Tab::Song {
            self.sections.show(frame, lane(1), sheet, viewport, hand.tool);
            self.chords.show(frame, lane(2), sheet, viewport);
        }
        roll::playhead(frame, body, viewport, playhead);
    }

    /// Where a time and a key lie in the window.
    #[cfg(test)]
    pub fn place_of(&self, time: crate::song::Ms, key: u8) -> egui::Pos2 {
        egui::pos2(self.viewport.x_of(time), self.viewport.y_of(key.into()))
    }
}
