//! The File menu: opens and saves the song, and brings MIDI in and out.

use std::path::{Path, PathBuf};

use egui::{Align2, Rect, vec2};

use super::sheet::{Sheet, Tab};
use crate::editor::Frame;
use crate::editor::folder::Folder;
use crate::editor::paint::Paint;
use crate::editor::panels::notice::Notice;
use crate::editor::panels::tray::tray;
use crate::editor::panels::{folder, recorder};
use crate::editor::theme::{INK, Type};
use crate::editor::widgets::selector::{closed_menu, open_menu};
use crate::performance::{Performance, Selection};
use crate::recording::Recording;
use crate::song::Song;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Open,
    SaveAsNew,
    SaveOver,
    Import,
    Export,
    Clear,
}

/// The browser, while a file is being chosen, and the song's file, once it has one.
#[derive(Default)]
pub struct Files {
    browser: Option<(Action, Folder)>,
    last_folder: Option<PathBuf>,
    path: Option<PathBuf>,
}

impl Files {
    pub fn menu(&mut self, frame: &mut Frame, rect: Rect, sheet: &Sheet) {
        let (is_song, is_free, has_any) =
            (sheet.tab() == Tab::Song, !sheet.is_locked, sheet.extent().is_some());
        let own_name =
            self.path.as_deref().and_then(Path::file_stem).unwrap_or_default().to_string_lossy();
        let entries = [
            (Action::Open, "Open a song".to_owned(), is_song && is_free),
            (Action::SaveAsNew, "Save as a new file".to_owned(), is_song && has_any),
            (
                Action::SaveOver,
                format!("Update {own_name}"),
                is_song && has_any && self.path.is_some(),
            ),
            (Action::Import, "Import MIDI".to_owned(), is_free),
            (Action::Export, "Export MIDI".to_owned(), has_any),
            (Action::Clear, "Clear all".to_owned(), is_free && has_any),
        ];
        let (actions, names): (Vec<_>, Vec<_>) =
            entries.into_iter().filter(|it| it.2).map(|it| (it.0, it.1)).unzip();
        let field = closed_menu(frame.ui, frame.ui.painter(), rect, "File", "File");
        if !names.is_empty()
            && let Some(place) = open_menu(&field, || names, None)
        {
            self.act(frame, sheet, actions[place]);
        }
    }

    fn act(&mut self, frame: &mut Frame, sheet: &Sheet, action: Action) {
        let written = match (action, sheet.tab()) {
            (Action::Open | Action::Import, _) => {
                let start = self.last_folder.as_ref().unwrap_or(&frame.library.folders.recordings);
                let accepts: fn(&Path) -> bool = match action {
                    Action::Open => |path| has_extension(path, &["toml"]),
                    _ => |path| has_extension(path, &["mid", "midi", "rmi", "kar"]),
                };
                return self.browser = Some((action, Folder::first(start, accepts)));
            }
            (Action::Clear, Tab::Song) => {
                self.path = None;
                return sheet.change_song(frame, "the clearing", |song| *song = Song::default());
            }
            (Action::Clear, Tab::Recording) => {
                return sheet.change_recording(frame, "the clearing", Recording::default());
            }
            (Action::Export, Tab::Recording) => recorder::export(frame),
            (Action::Export, Tab::Song) => {
                frame.library.folders.export("Descant parts", "mid", &sheet.song.to_midi())
            }
            (Action::SaveAsNew | Action::SaveOver, _) => {
                let saved = match self.path.clone().filter(|_| action == Action::SaveOver) {
                    Some(path) => sheet.song.save(&path).map(|()| path),
                    None => frame.library.folders.export(
                        "Descant song",
                        "toml",
                        sheet.song.to_toml().as_bytes(),
                    ),
                };
                saved.inspect(|path| self.path = Some(path.clone()))
            }
        };
        *frame.notice = Some(written.map_or_else(Notice::error, |path| {
            Notice::news(format!("Saved as {}", path.display()))
                .with_folder(path.parent().unwrap_or(&path).into())
        }));
    }

    /// Fills `rect` with the browser, if it is open, and says whether it was.
    pub fn show_browser(&mut self, frame: &mut Frame, rect: Rect, sheet: &Sheet) -> bool {
        let Some((action, mut shown)) = self.browser.take().filter(|_| !sheet.is_locked) else {
            return false;
        };
        let (heading, body, mut stays) = tray(frame, rect);
        let (title, nothing) = match action {
            Action::Open => ("Open a song", "No folders or .toml files"),
            _ => (
                "Choose a MIDI file, whose notes take the place of all the parts'",
                "No folders or MIDI files",
            ),
        };
        frame.ui.painter().write_in(
            heading.shrink2(vec2(12.0, 0.0)),
            Align2::LEFT_CENTER,
            title,
            Type::Body,
            INK,
        );
        if let Some(path) = folder::show(frame.ui, body.shrink(6.0), &mut shown, nothing, |_| false)
        {
            *frame.notice = None;
            let outcome = match action {
                _ if !path.is_file() => shown.go_to(&path),
                Action::Open => self.open(frame, sheet, &path),
                _ => import(frame, sheet, &path)
                    .map_err(|why| format!("Nothing was changed: {why:#}")),
            };
            stays &= !(path.is_file() && outcome.is_ok());
            outcome.unwrap_or_else(|why| *frame.notice = Some(Notice::error(why)));
            self.last_folder = Some(shown.path().into());
        }
        self.browser = stays.then_some((action, shown));
        frame.keep_moving();
        true
    }

    fn open(&mut self, frame: &mut Frame, sheet: &Sheet, path: &Path) -> Result<(), String> {
        let mut opened =
            Song::load(path).map_err(|why| format!("The song was not changed: {why}"))?;
        opened.keep_differences();
        sheet.change_song(frame, "the opening of a song", |song| *song = opened);
        frame.controls.edit(|settings| settings.notes.song = true);
        self.path = Some(path.into());
        Ok(())
    }
}

/// A file's notes go on the song's beats, since a DAW may export them without its tempo.
fn import(frame: &mut Frame, sheet: &Sheet, path: &Path) -> anyhow::Result<()> {
    let performance = Performance::read(path, &Selection::default())?;
    let (recording, quarters_at) = (performance.to_recording()?, performance.quarters_at());
    anyhow::ensure!(!recording.is_empty(), "{} holds no notes", path.display());
    *frame.notice =
        (!performance.warnings.is_empty()).then(|| Notice::news(performance.warnings.join("\n")));
    let has_beats = !sheet.song.curve.stretches().is_empty();
    let time_of = |seconds: f64| {
        if has_beats {
            sheet.song.tempos.time_of(quarters_at(seconds))
        } else {
            crate::song::ms_of(seconds)
        }
    };
    match sheet.tab() {
        Tab::Song => {
            sheet.change_song(frame, "the import", |song| song.take_parts(&recording, time_of))
        }
        Tab::Recording => sheet.change_recording(frame, "the import", recording),
    }
    Ok(())
}

fn has_extension(path: &Path, names: &[&str]) -> bool {
    path.extension()
        .is_some_and(|extension| names.iter().any(|name| extension.eq_ignore_ascii_case(name)))
}
