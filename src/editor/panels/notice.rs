//! A message at the bottom of a display: where a file went, or what went wrong.

use std::path::PathBuf;

use egui::accesskit::Role;
use egui::{Rect, Sense, WidgetInfo, vec2};

use crate::editor::Frame;
use crate::editor::paint::{Paint, inset};
use crate::editor::theme::{GLASS, GREEN, INK, RED, SMALL_CORNER, Type};
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::widgets::sense;

/// Long enough to read a path.
const NEWS_SECONDS: f64 = 12.0;
/// The lines of a longer message are cut off, so that its button stays in the window.
const MOST_LINES: usize = 12;
const NARROW: f32 = 400.0;
const FOLDER_WIDTH: f32 = 92.0;

pub struct Notice {
    text: String,
    /// An error stays until it is dismissed.
    is_error: bool,
    /// When it was first shown.
    since_seconds: Option<f64>,
    /// The folder that it offers to open.
    folder: Option<PathBuf>,
}

impl Notice {
    pub fn news(text: String) -> Self {
        Self { text, is_error: false, since_seconds: None, folder: None }
    }

    pub fn error(text: String) -> Self {
        Self { is_error: true, ..Self::news(text) }
    }

    pub fn with_folder(self, folder: PathBuf) -> Self {
        Self { folder: Some(folder), ..self }
    }
}

/// Shows it inside the bottom edge of `over`. Where that is narrow, its buttons go above its words.
pub fn show(frame: &mut Frame, over: Rect) {
    let Some(notice) = frame.notice else { return };
    let (painter, over) = (frame.ui.painter(), over.shrink(8.0));
    let buttons = 28.0 + notice.folder.as_ref().map_or(0.0, |_| FOLDER_WIDTH + 8.0);
    let room = if over.width() < NARROW { vec2(0.0, 22.0) } else { vec2(buttons, 0.0) };
    let width = over.width() - 24.0 - room.x;
    let mut job = egui::text::LayoutJob::simple(notice.text.clone(), Type::Body.font(), INK, width);
    job.wrap.max_rows = MOST_LINES;
    let galley = painter.layout_job(job);
    let rect = over.with_min_y(over.bottom() - galley.size().y - room.y - 16.0);
    let colour = if notice.is_error { RED } else { GREEN };
    painter.rect_filled(rect, SMALL_CORNER, GLASS.lerp_to_gamma(colour, 0.16));
    painter.outline(rect, SMALL_CORNER, colour);
    painter.galley(rect.min + vec2(12.0, 8.0 + room.y), galley, INK);
    // Absorbs clicks, so that they do not reach the controls underneath.
    sense(frame.ui, rect, "Notice", Sense::click_and_drag())
        .widget_info(|| WidgetInfo::labeled(Role::Alert, true, &notice.text));

    let corner = inset(rect, rect.width() - 32.0, 5.0, 26.0, 20.0);
    if let Some(folder) = &notice.folder {
        let place = inset(corner, -FOLDER_WIDTH - 4.0, 0.0, FOLDER_WIDTH, corner.height());
        if Button::new("Open folder").show(frame.ui, place).clicked() {
            // The window hands this to the system's own opener, which takes a path as it is.
            frame.ui.ctx().open_url(egui::OpenUrl::same_tab(folder.display()));
        }
    }
    let dismissed = Button::picture(Icon::Close, "Dismiss").show(frame.ui, corner).clicked();
    let now = frame.ui.input(|input| input.time);
    // A new window has a new clock.
    let since = notice.since_seconds.unwrap_or(now).min(now);
    notice.since_seconds = Some(since);
    if dismissed || (!notice.is_error && now > since + NEWS_SECONDS) {
        *frame.notice = None;
        frame.keep_moving();
    } else if !notice.is_error {
        frame.ui.ctx().request_repaint_after_secs((since + NEWS_SECONDS - now) as f32 + 0.1);
    }
}
