//! Record, replay, edit, export and drag, for the note recording.

use std::path::PathBuf;

use egui::{Align2, CursorIcon, PointerButton, Rect};

use super::notice::Notice;
use super::screen::Screen;
use crate::editor::Frame;
use crate::editor::file_drag::FileDrag;
use crate::editor::paint::{Paint, inset};
use crate::editor::song::Tab;
use crate::editor::theme::{BLUE, INK, INK_SOFT, RED, Type, WELL, YELLOW};
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::widgets::{Learnable, learnable};
use crate::editor::wording::clock;
use crate::midi::Command;
use crate::recording::{RecorderState, RecorderStatus};

#[derive(Default)]
pub struct Recorder {
    /// The take's way to another window.
    drag: Option<FileDrag>,
}

impl Recorder {
    pub fn show(&mut self, frame: &mut Frame, rect: Rect, screen: &mut Screen) {
        let (status, empty) = (frame.monitor.now.recorder, frame.link.tape.is_empty());
        let taking = matches!(status.state, RecorderState::Armed | RecorderState::Recording);
        frame.ui.painter().plate(rect);
        let line = inset(rect, 9.0, 4.0, rect.width() - 18.0, 24.0);
        progress(frame, line, status, empty);
        let corner = inset(line, 0.0, 0.0, 104.0, 19.0);
        if FileDrag::IS_POSSIBLE && !empty && !taking {
            self.grip(frame, corner.translate(egui::vec2(-2.0, 0.0)));
        } else {
            let painter = frame.ui.painter();
            painter.write_in(corner, Align2::LEFT_CENTER, "Note recorder", Type::Label, INK_SOFT);
        }
        buttons(frame, rect, status, taking, !empty && !taking);
        let edit = Button::new("Edit")
            .named("Edit the recording")
            .show(frame.ui, inset(rect, 135.0, 34.0, 34.0, 26.0));
        if edit.on_hover_text("Shows the recorded notes in the piano roll.").clicked() {
            screen.open_roll(Some(Tab::Recording));
        }
        self.follow_drag(frame);
    }

    fn grip(&mut self, frame: &mut Frame, rect: Rect) {
        let grip = Button::new("Drag to DAW").icon(Icon::Grip).draggable().show(frame.ui, rect);
        if grip.drag_started_by(PointerButton::Primary) {
            let started = file_to_drag(frame)
                .and_then(|path| frame.controls.host.drag_file(&path).map_err(cannot_drag));
            match started {
                Ok(drag) => self.drag = Some(drag),
                Err(error) => *frame.notice = Some(Notice::error(error)),
            }
        }
        grip.on_hover_and_drag_cursor(CursorIcon::Grab)
            .on_hover_text("Drag the take onto a track, as MIDI with a track for each part.");
    }

    fn follow_drag(&mut self, frame: &mut Frame) {
        let Some(drag) = &mut self.drag else { return };
        let Some(outcome) = drag.outcome() else { return frame.keep_moving() };
        self.drag = None;
        if let Err(error) = outcome {
            *frame.notice = Some(Notice::error(cannot_drag(error)));
            frame.keep_moving();
        }
    }
}

fn cannot_drag(why: String) -> String {
    format!("Cannot drag the take: {why}. Press Export, and drag the file from its folder.")
}

fn midi(frame: &Frame) -> Vec<u8> {
    frame.link.tape.read().to_midi(frame.controls.settings.notes.parts.from, frame.tonality())
}

pub fn export(frame: &mut Frame) -> Result<PathBuf, String> {
    let path = frame.library.folders.export("Descant take", "mid", &midi(frame))?;
    Ok(frame.library.last_export.insert(path).clone())
}

/// The file stays, since a DAW may go on reading it. Dragging one take twice does not make a second.
fn file_to_drag(frame: &mut Frame) -> Result<PathBuf, String> {
    let holds_take = |path: &PathBuf| std::fs::read(path).is_ok_and(|bytes| bytes == midi(frame));
    frame.library.last_export.clone().filter(holds_take).map_or_else(|| export(frame), Ok)
}

fn buttons(frame: &mut Frame, rect: Rect, status: RecorderStatus, taking: bool, has_take: bool) {
    let slot = |index: usize| {
        let (x, width) = [(5.0, 64.0), (71.0, 62.0), (171.0, 48.0)][index];
        inset(rect, x, 34.0, width, 26.0)
    };
    let replaying = status.state == RecorderState::Replaying;
    let keys = [
        (
            Button::new("Record").icon(Icon::Record),
            taking,
            Command::Record,
            "Records notes, from the next one on.",
        ),
        (
            Button::new("Replay").icon(Icon::Play).enabled(has_take),
            replaying,
            Command::Replay,
            "Plays the recorded notes.",
        ),
    ];
    for (index, (button, running, command, help)) in keys.into_iter().enumerate() {
        let button = if running { Button::new("Stop").icon(Icon::Stop).lit(true) } else { button };
        let control = if command == Command::Record {
            Learnable::RecordNotes
        } else {
            Learnable::ReplayNotes
        };
        if learnable(button.show(frame.ui, slot(index)), control).on_hover_text(help).clicked() {
            frame.link.send(if running { Command::Stop } else { command });
        }
    }
    let button = Button::new("Export").enabled(has_take).show(frame.ui, slot(2));
    if button.on_hover_text("Saves the take as a MIDI file, with a track for each part.").clicked()
    {
        *frame.notice = Some(match export(frame) {
            Ok(path) => Notice::news(format!("Exported to {}", path.display()))
                .with_folder(frame.library.folders.recordings.clone()),
            Err(error) => Notice::error(error),
        });
    }
}

fn progress(frame: &Frame, rect: Rect, status: RecorderStatus, empty: bool) {
    let (position, length) = (clock(status.position_seconds), clock(status.length_seconds));
    let played = (status.position_seconds / status.length_seconds.max(1e-3)).clamp(0.0, 1.0);
    let (text, ink, share) = match status.state {
        RecorderState::Armed => ("Play to begin".to_owned(), YELLOW, 0.0),
        RecorderState::Recording => (position, RED, 1.0),
        RecorderState::Idle if empty => ("Empty".to_owned(), INK_SOFT, 0.0),
        RecorderState::Idle if status.full => (format!("Full at {length}"), YELLOW, played),
        RecorderState::Idle | RecorderState::Replaying => {
            (format!("{position} / {length}"), INK, played)
        }
    };
    let (painter, (line, bar)) =
        (frame.ui.painter(), rect.split_top_bottom_at_y(rect.bottom() - 3.0));
    painter.write_in(line, Align2::RIGHT_CENTER, &text, Type::Body, ink);
    painter.rect_filled(bar, 1.5, WELL);
    if share > 0.0 {
        let colour = if status.state == RecorderState::Recording { RED } else { BLUE };
        painter.rect_filled(bar.split_left_right_at_fraction(share).0, 1.5, colour);
    }
}
