//! Which times and keys the roll shows, and how the user moves about in them.

use egui::{Pos2, Rangef, Rect, Sense, Ui, pos2};

use super::sheet::Sheet;
use crate::editor::paint::light;
use crate::editor::widgets::{dragged_by, sense};
use crate::song::{LONGEST, Ms, Span};

/// The least and the most time across the roll, and what an empty one has.
const SPANS_MS: (f64, f64) = (1_000.0, 1.1 * LONGEST as f64);
const EMPTY_SPAN: Span = Span::new(0, 20_000);
/// The fewest and the most keys from its bottom to its top.
const KEY_SPANS: (f32, f32) = (22.0, 64.0);
/// The keys that are kept clear above and below the notes.
const MARGIN_KEYS: f32 = 3.0;
/// When the page has turned, the playhead is this far across.
const TURNED_SHARE: f64 = 0.05;
/// An edge this near to something is taken to mean it.
const SNAP_POINTS: f32 = 6.0;

/// The part of the song that is in view.
pub struct Viewport {
    /// Where the notes are drawn.
    pub plot: Rect,
    pub follows_playhead: bool,
    start_ms: f64,
    span_ms: f64,
    keys: Rangef,
    /// The sheet's lowest and highest key, when it was last shown.
    compass: Option<(u8, u8)>,
}

impl Default for Viewport {
    fn default() -> Self {
        Self {
            plot: Rect::NOTHING,
            follows_playhead: true,
            start_ms: EMPTY_SPAN.start.into(),
            span_ms: EMPTY_SPAN.len().into(),
            keys: Rangef::new(45.0, 78.0),
            compass: None,
        }
    }
}

impl Viewport {
    pub fn x_of(&self, time: Ms) -> f32 {
        // Far outside the window, a float would lose the place of the other end.
        let share = ((f64::from(time) - self.start_ms) / self.span_ms).clamp(-1.0, 2.0);
        self.plot.left() + self.plot.width() * share as f32
    }

    pub fn time_at(&self, x: f32) -> Ms {
        (self.start_ms + f64::from(x - self.plot.left()) * self.ms_per_point()).round() as Ms
    }

    pub fn y_of(&self, pitch: f32) -> f32 {
        self.plot.top() + (self.keys.max - pitch) * self.lane_height()
    }

    pub fn pitch_at(&self, y: f32) -> f32 {
        self.keys.max - (y - self.plot.top()) / self.lane_height()
    }

    pub fn ms_per_point(&self) -> f64 {
        self.span_ms / f64::from(self.plot.width())
    }

    pub fn lane_height(&self) -> f32 {
        self.plot.height() / self.keys.span()
    }

    pub fn span(&self) -> Span {
        Span::new(self.start_ms as Ms - 1, (self.start_ms + self.span_ms) as Ms + 1)
    }

    pub fn keys(&self) -> std::ops::RangeInclusive<u8> {
        self.keys.min as u8..=(self.keys.max as u8 + 1).min(127)
    }

    /// A key's lane during a span.
    pub fn rect_of(&self, span: Span, key: u8) -> Rect {
        let pitch = f32::from(key);
        Rect::from_min_max(
            pos2(self.x_of(span.start), self.y_of(pitch + 0.5)),
            pos2(self.x_of(span.end), self.y_of(pitch - 0.5)),
        )
    }

    /// The same stretch of another `lane`, as far as it is in view.
    pub fn rect_in(&self, lane: Rect, span: Span) -> Rect {
        let [left, right] =
            [span.start, span.end].map(|time| self.plot.x_range().clamp(self.x_of(time)));
        Rect::from_x_y_ranges(left..=right, lane.y_range())
    }

    /// The nearest of some `marks`, if it is near to `time`, or else that.
    pub fn snapped(&self, time: Ms, marks: impl Iterator<Item = Ms>) -> Ms {
        let nearest = marks.min_by_key(|mark| mark.abs_diff(time));
        nearest
            .filter(|&mark| (self.x_of(mark) - self.x_of(time)).abs() < SNAP_POINTS)
            .unwrap_or(time)
    }

    /// Shows all of a sheet.
    pub fn fit(&mut self, sheet: &Sheet) {
        let span = sheet.extent().unwrap_or(EMPTY_SPAN);
        self.span_ms = (1.04 * f64::from(span.len())).clamp(4.0 * SPANS_MS.0, SPANS_MS.1);
        self.start_ms = f64::from(span.start) - 0.02 * self.span_ms;
        self.fit_keys(sheet);
    }

    /// Shows all its keys if it now has some beyond those that it had, and those are out of view.
    pub fn keep_up_with(&mut self, sheet: &Sheet) {
        let before = std::mem::replace(&mut self.compass, sheet.compass());
        let is_hidden = |key: u8| !self.keys.shrink(0.5).contains(key.into());
        if let Some(((lowest, highest), before)) = self.compass.zip(before)
            && ((lowest < before.0 && is_hidden(lowest))
                || (highest > before.1 && is_hidden(highest)))
        {
            self.fit_keys(sheet);
        }
    }

    fn fit_keys(&mut self, sheet: &Sheet) {
        if let Some((lowest, highest)) = sheet.compass() {
            let span =
                (f32::from(highest - lowest) + 2.0 * MARGIN_KEYS).clamp(KEY_SPANS.0, KEY_SPANS.1);
            self.keys =
                Rangef::point(f32::from(lowest).midpoint(highest.into())).expand(0.5 * span);
            self.scroll(0.0, 0.0);
        }
    }

    /// Magnifies time by a `factor`, around a place in the window.
    pub fn zoom(&mut self, factor: f32, x: f32) {
        let span_ms = (self.span_ms / f64::from(factor)).clamp(SPANS_MS.0, SPANS_MS.1);
        self.start_ms +=
            (self.span_ms - span_ms) * f64::from((x - self.plot.left()) / self.plot.width());
        self.span_ms = span_ms;
    }

    /// Moves what is shown to the right and down by so many points.
    pub fn scroll(&mut self, right: f32, down: f32) {
        let furthest = f64::from(Span::ALWAYS.end) / 2.0;
        self.start_ms =
            (self.start_ms - f64::from(right) * self.ms_per_point()).clamp(-furthest, furthest);
        let up = (down / self.lane_height()).clamp(-0.5 - self.keys.min, 127.5 - self.keys.max);
        self.keys = Rangef::new(self.keys.min + up, self.keys.max + up);
        // A view that turned back to the playhead at once could not be scrolled.
        self.follows_playhead &= right == 0.0;
    }

    /// Turns the page to keep a `time` in view, and a `pitch` too, if it follows the playhead.
    pub fn follow(&mut self, time: Ms, pitch: Option<f32>) {
        if !self.follows_playhead {
            return;
        }
        if !(0.0..1.0).contains(&((f64::from(time) - self.start_ms) / self.span_ms)) {
            self.start_ms = f64::from(time) - TURNED_SHARE * self.span_ms;
        }
        let outside = pitch.map_or(0.0, |pitch| pitch - self.keys.shrink(MARGIN_KEYS).clamp(pitch));
        self.scroll(0.0, outside.clamp(-0.5, 0.5) * self.lane_height());
    }

    /// The wheel scrolls, and with Ctrl or a pinch it zooms.
    pub fn answer_wheel(&mut self, ui: &Ui, area: Rect) {
        let (scroll, zoom, pointer) = ui.input(|input| {
            (input.smooth_scroll_delta, input.zoom_delta(), input.pointer.hover_pos())
        });
        if let Some(Pos2 { x, .. }) = pointer.filter(|_| ui.rect_contains_pointer(area)) {
            self.scroll(scroll.x, scroll.y);
            self.zoom(zoom, x);
        }
    }

    /// A bar that shows which share of the `extent` is in view, and moves that.
    pub fn scroll_bar(&mut self, ui: &Ui, track: Rect, extent: Option<Span>) {
        let (whole, response) =
            (extent.unwrap_or(EMPTY_SPAN), sense(ui, track, "Scroll bar", Sense::drag()));
        response.widget_info(|| {
            egui::WidgetInfo::labeled(egui::accesskit::Role::ScrollBar, true, "Scroll bar")
        });
        let points_per_ms = track.width() / whole.len().max(1) as f32;
        if let Some(by) = dragged_by(ui, &response) {
            self.scroll(-by.x / points_per_ms / self.ms_per_point() as f32, 0.0);
        }
        let x_of = |time: Ms| {
            track
                .x_range()
                .shrink(8.0)
                .clamp(track.left() + (time - whole.start) as f32 * points_per_ms)
        };
        let thumb = Rect::from_x_y_ranges(
            x_of(self.span().start) - 8.0..=x_of(self.span().end) + 8.0,
            track.y_range().shrink(2.5),
        );
        ui.painter().rect_filled(thumb, 3.0, light(if response.hovered() { 0.4 } else { 0.22 }));
    }
}
