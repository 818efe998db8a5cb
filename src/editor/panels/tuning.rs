//! The Scala files that are loaded, and a folder to load them from.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, WidgetInfo, vec2};

use super::folder;
use super::notice::Notice;
use crate::editor::Frame;
use crate::editor::folder::{Entry, Folder};
use crate::editor::paint::{Paint, inset};
use crate::editor::theme::{INK, INK_SOFT, SMALL_CORNER, Type, WELL};
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::widgets::sense;
use crate::tuning::{FileKind, ScalaFiles};

/// The loaded files, above the tuning in force.
pub fn files(frame: &Frame, rect: Rect) {
    let files = frame.link.tuning.files();
    loaded_file(frame, inset(rect, 0.0, 0.0, rect.width(), 24.0), &files, FileKind::Scale);
    loaded_file(frame, inset(rect, 0.0, 28.0, rect.width(), 24.0), &files, FileKind::Mapping);
    summary(frame, rect.with_min_y(rect.top() + 60.0), &files);
}

fn loaded_file(frame: &Frame, rect: Rect, files: &ScalaFiles, kind: FileKind) {
    let (label, absent) = match kind {
        FileKind::Scale => ("Scale", "No .scl file"),
        FileKind::Mapping => ("Mapping", "No .kbm file"),
    };
    let (painter, name) = (frame.ui.painter(), files.name(kind));
    painter.write_in(rect, Align2::LEFT_CENTER, label, Type::Label, INK_SOFT);
    let well = inset(rect, 54.0, 0.0, rect.width() - 84.0, rect.height());
    painter.rect_filled(well, SMALL_CORNER, WELL);
    let (text, ink) = name.map_or((absent, INK_SOFT), |name| (name, INK));
    painter.write_in(well.shrink2(vec2(6.0, 0.0)), Align2::LEFT_CENTER, text, Type::Body, ink);
    let action = format!("Remove the {} file", label.to_lowercase());
    let remove = Button::picture(Icon::Close, &action).enabled(name.is_some());
    if remove.show(frame.ui, rect.with_min_x(rect.right() - 26.0)).on_hover_text(&action).clicked()
    {
        let mut files = files.clone();
        files.remove(kind);
        frame.link.tuning.choose(files);
    }
}

/// Says which tuning is heard.
fn summary(frame: &Frame, rect: Rect, files: &ScalaFiles) {
    let own = match files.description() {
        Some((1, description)) => format!("1 note. {description}"),
        Some((notes, description)) => format!("{notes} notes. {description}"),
        None => "Equal temperament.".to_owned(),
    };
    let text = match (frame.controls.settings.notes.mts_esp, frame.link.tuning.has_master()) {
        (true, true) => "Tuned by the MTS-ESP master.".to_owned(),
        (true, false) => format!("No MTS-ESP master is running.\n{own}"),
        (false, true) => format!("An MTS-ESP master is running, but is not followed.\n{own}"),
        (false, false) => own,
    };
    let mut job = egui::text::LayoutJob::simple(text.clone(), Type::Body.font(), INK, rect.width());
    job.wrap.max_rows = 4;
    frame.ui.painter().galley(rect.min, frame.ui.painter().layout_job(job), INK);
    sense(frame.ui, rect, "Tuning in force", Sense::hover()).widget_info(|| WidgetInfo {
        current_text_value: Some(text.clone()),
        ..WidgetInfo::labeled(Role::Status, true, "Tuning in force")
    });
}

/// Shows the folder. A click loads a file or opens a folder, and if that fails, all stays as it was.
pub fn browse(frame: &mut Frame, rect: Rect) {
    let files = frame.link.tuning.files();
    let Frame { ui, library, .. } = frame;
    let usual = library.folders.presets.with_file_name("tunings");
    let shown = library
        .tunings
        .get_or_insert_with(|| Folder::first(&usual, |path| FileKind::of(path).is_some()));
    let is_loaded = |entry: &Entry| {
        FileKind::of(&entry.path).and_then(|kind| files.name(kind)) == Some(&entry.name)
    };
    let Some(path) = folder::show(ui, rect, shown, "No folders, .scl or .kbm files", is_loaded)
    else {
        return;
    };
    let outcome = match FileKind::of(&path).filter(|_| path.is_file()) {
        Some(kind) => {
            let mut files = ScalaFiles::clone(&files);
            let loaded =
                files.load(kind, &path).map_err(|why| format!("The tuning was not changed: {why}"));
            loaded.map(|()| frame.link.tuning.choose(files))
        }
        None => shown.go_to(&path),
    };
    *frame.notice = outcome.err().map(Notice::error);
}
