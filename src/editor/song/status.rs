//! The line under the roll: what is going on, what is wrong and its cure, or what the pointer is on.

use egui::accesskit::Role;
use egui::{Align2, Color32, Rect, Sense, WidgetInfo};

use super::roll::name_of;
use super::sheet::{Sheet, Tab};
use super::{Capture, SongPage};
use crate::editor::Frame;
use crate::editor::paint::Paint;
use crate::editor::theme::{BLUE, INK, INK_SOFT, RED, SMALL_CORNER, Type, YELLOW};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::sense;
use crate::editor::wording::clock;
use crate::song::{FRAME, LEAD, Placed, seconds_of};

const BUTTON_WIDTH: f32 = 124.0;

/// What a button on the line does.
#[derive(Clone, Copy)]
enum Remedy {
    CancelCapture,
    Shift,
    CaptureAgain,
    Dismiss,
    SwitchOn,
    FitVoices,
}

impl Remedy {
    fn name(self) -> &'static str {
        match self {
            Self::CancelCapture => "Cancel",
            Self::Shift => "Shift the song",
            Self::CaptureAgain => "Capture again",
            Self::Dismiss => "Leave it",
            Self::SwitchOn => "Switch it on",
            Self::FitVoices => "Arrange again",
        }
    }

    fn apply(self, page: &mut SongPage, frame: &mut Frame) {
        let (by, voices) =
            (page.staleness.shift.unwrap_or(0), frame.controls.settings.brief().voices);
        match self {
            Self::CancelCapture => Capture::cancel(frame),
            Self::Shift => page.sheet.change_song(frame, "the shift", |song| song.shift(by)),
            Self::CaptureAgain => page.capture.begin(frame),
            Self::Dismiss => page.staleness.dismiss(),
            Self::SwitchOn => frame.controls.edit(|settings| settings.notes.song = true),
            Self::FitVoices => {
                page.sheet.change_song(frame, "the arrangement", |song| song.set_voices(voices))
            }
        }
    }
}

pub fn show(page: &mut SongPage, frame: &mut Frame, mut rect: Rect) {
    let (text, ink, remedies) = match page.sheet.tab() {
        Tab::Song => about_song(page, frame),
        Tab::Recording => None,
    }
    .unwrap_or_else(|| about_notes(page));
    if let Some(share) = page.capture.progress() {
        let done = rect.split_left_right_at_fraction(share).0;
        frame.ui.painter().rect_filled(done, SMALL_CORNER, BLUE.gamma_multiply(0.25));
    }
    for &remedy in remedies.iter().rev() {
        let place = rect.with_min_x(rect.right() - BUTTON_WIDTH);
        rect.max.x = place.left() - 4.0;
        if Button::new(remedy.name()).show(frame.ui, place).clicked() {
            remedy.apply(page, frame);
        }
    }
    frame.ui.painter().write_in(
        rect.with_min_x(rect.left() + 8.0),
        Align2::LEFT_CENTER,
        &text,
        Type::Body,
        ink,
    );
    sense(frame.ui, rect, "Song status", Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Status, true, &text));
}

type Status = (String, Color32, &'static [Remedy]);

fn about_song(page: &SongPage, frame: &Frame) -> Option<Status> {
    use Remedy::*;
    let (song, frames, settings) =
        (&page.sheet.song, &frame.link.song.frames, &frame.controls.settings);
    let say = |text: &str, ink: Color32, remedies: &'static [Remedy]| {
        Some((text.to_owned(), ink, remedies))
    };
    if let Some(share) = page.capture.progress() {
        say(&format!("Finding the notes, the key and the chords: {:.0} %", 100.0 * share), INK, &[])
    } else if frames.is_armed() {
        let so_far = clock(frames.written() as f32 * FRAME as f32 / 1e3);
        let text = match (frames.refusal(), frames.written()) {
            (Some(why), _) => format!("Press Done: {why}."),
            (None, 0) => "Capturing. Play the song in your DAW, or bounce it.".to_owned(),
            (None, _) => format!(
                "Captured {so_far}. Play any other stretch, or press Done to hear the song and edit it."
            ),
        };
        say(&text, RED, &[CancelCapture])
    } else if !frame.controls.host.has_timeline() {
        say(
            "A song needs a DAW's timeline to be captured and sung. Here it can be opened, edited and saved.",
            INK_SOFT,
            &[],
        )
    } else if song.is_empty() {
        say(
            "Press Capture, and play the song once. Descant finds its notes and key, and proposes the parts.",
            YELLOW,
            &[],
        )
    } else if let Some(by) = page.staleness.shift {
        let (seconds, way) = (seconds_of(by.abs()), if by > 0 { "later" } else { "earlier" });
        say(
            &format!(
                "The take is {seconds:.2} s {way} than when it was captured, so it is sung live."
            ),
            YELLOW,
            &[Shift, CaptureAgain, Dismiss],
        )
    } else if page.staleness.is_stale {
        say(
            "The take has been moved or sung again. Where it differs, it is sung live.",
            YELLOW,
            &[CaptureAgain, Dismiss],
        )
    } else if !settings.notes.song {
        say("The song is switched off, so the harmony is sung live.", YELLOW, &[SwitchOn])
    } else if settings.brief().voices != song.voices && page.hand.hovered.is_none() {
        say("The parts were written for the ranges of other voices.", YELLOW, &[FitVoices])
    } else {
        None
    }
}

fn about_notes(page: &SongPage) -> Status {
    let (sheet, hand) = (&page.sheet, &page.hand);
    let text = match hand.preview.added.first().map(|&(note, _)| note).or(hand.hovered) {
        Some(note) => return (describe(&note, sheet), INK, &[]),
        None if sheet.tab() == Tab::Song => format!(
            "A4 is {} Hz. Double-click the lane of sections to begin another.",
            sheet.song.reference_hz
        ),
        None if sheet.notes.is_empty() => {
            "Nothing is recorded. Press Record on the main page, or draw some notes.".to_owned()
        }
        None => "The note recording plays while the notes come from Recording.".to_owned(),
    };
    (text, INK_SOFT, &[])
}

fn describe(&Placed { line, span, note }: &Placed, sheet: &Sheet) -> String {
    let mut text = format!(
        "{}: {}, {:.2} s",
        name_of(line),
        sheet.song.key_at(span.middle()).spell(note.key),
        seconds_of(span.len())
    );
    if let Some(centre) = sheet.song.curve.centre(span).filter(|_| line == LEAD) {
        let cents = 100.0 * (centre - sheet.song.tuning_semitones() - f32::from(note.key));
        text += &format!(
            ", sung {:.0} cents {}",
            cents.abs(),
            if cents < 0.0 { "flat" } else { "sharp" }
        );
    }
    text + if note.is_tuned { ", and repaired" } else { "" }
}
