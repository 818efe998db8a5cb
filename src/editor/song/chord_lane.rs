//! The lane of chords: those that were heard, and a field in which one is corrected or entered by name.

use egui::accesskit::Role;
use egui::{Align2, Color32, Key, Rect, Sense, TextEdit, WidgetInfo, vec2};

use super::roll::titled_lane;
use super::sheet::Sheet;
use super::viewport::Viewport;
use crate::editor::Frame;
use crate::editor::paint::{Paint, light};
use crate::editor::panels::notice::Notice;
use crate::editor::theme::{GREEN, INK, INK_SOFT, SMALL_CORNER, Type};
use crate::editor::widgets::entry;
use crate::editor::widgets::sense;
use crate::music::Chord;
use crate::song::{Ms, SHORTEST_NOTE, Song, Span, Timeline};

const FIELD_WIDTH: f32 = 84.0;
/// Longer than a bar at any usual tempo.
const BAR_REACH: Ms = 16_000;

/// A name that is being typed.
struct Entry {
    span: Span,
    text: String,
    is_new: bool,
}

#[derive(Default)]
pub struct ChordLane {
    entry: Option<Entry>,
    /// Where a drag along the lane began.
    dragged_from: Option<Ms>,
    /// The chords that the melody suggests, and the song that they were worked out for.
    suggested: (std::sync::Arc<Song>, Timeline<Chord>),
}

impl ChordLane {
    pub fn show(&mut self, frame: &mut Frame, lane: Rect, sheet: &Sheet, view: &Viewport) {
        let (lane, song) = (titled_lane(frame.ui.painter(), lane, view, "Chord"), &sheet.song);
        if !std::sync::Arc::ptr_eq(&self.suggested.0, song) {
            self.suggested = (song.clone(), song.suggested_chords());
        }
        let painter = frame.ui.painter_at(lane);
        let draw = |span: Span, chord: Chord, ground: Color32, ink: Color32| {
            let rect = view.rect_in(lane, span).shrink2(vec2(0.5, 2.0));
            painter.rect_filled(rect, SMALL_CORNER, ground);
            if rect.width() > 18.0 {
                painter.write_in(
                    rect.with_min_x(rect.left() + 4.0),
                    Align2::LEFT_CENTER,
                    &song.key_at(span.middle()).spell_chord(chord),
                    Type::Label,
                    ink,
                );
            }
        };
        self.suggested
            .1
            .during(view.span())
            .iter()
            .for_each(|it| draw(it.span, it.value, light(0.05), INK_SOFT));
        for mark in song.chords.during(view.span()) {
            draw(
                mark.span,
                mark.value.chord,
                GREEN.gamma_multiply(if mark.value.is_edited { 0.35 } else { 0.16 }),
                INK,
            );
        }
        if sheet.is_locked {
            return (self.entry, self.dragged_from) = (None, None);
        }
        self.choose_span(frame, lane, song, view);
        self.take_name(frame, lane, sheet, view);
    }

    /// A click takes the chord that is there, or the free part of its bar. A drag takes whole beats.
    fn choose_span(&mut self, frame: &Frame, lane: Rect, song: &Song, view: &Viewport) {
        let response = sense(frame.ui, lane, "Chords", Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::List, true, "Chords"));
        let response = response
            .on_hover_text("Click, or drag over some beats, and type a chord such as Am7 or G/B.");
        let (pointer, origin) =
            frame.ui.input(|input| (input.pointer.latest_pos(), input.pointer.press_origin()));
        let Some(time) = pointer.map(|at| view.time_at(at.x)) else { return };
        let beats_near = |time: Ms| song.tempos.beats(Span::new(time, time).widened(BAR_REACH));
        let on_beat = |time: Ms| {
            beats_near(time)
                .iter()
                .map(|beat| beat.time)
                .min_by_key(|it| it.abs_diff(time))
                .unwrap_or(time)
        };
        if response.drag_started() {
            self.dragged_from = origin.map(|at| on_beat(view.time_at(at.x)));
        }
        let span = if let Some(from) = self.dragged_from {
            let span = Span::new(from.min(on_beat(time)), from.max(on_beat(time)));
            frame.ui.painter().outline(view.rect_in(lane, span), SMALL_CORNER, INK);
            self.dragged_from.take_if(|_| !response.dragged()).map(|_| span)
        } else if response.clicked() {
            let bars = || {
                beats_near(time).into_iter().filter(|beat| beat.bar.is_some()).map(|beat| beat.time)
            };
            let bar = bars().rfind(|&start| start <= time).zip(bars().find(|&end| end > time));
            let free = bar.and_then(|(start, end)| {
                song.chords.gaps(Span::new(start, end)).into_iter().find(|gap| gap.contains(time))
            });
            song.chords
                .at(time)
                .map(|it| it.span)
                .or(self.suggested.1.at(time).map(|it| it.span))
                .or(free)
        } else {
            None
        };
        if let Some(span) = span.filter(|span| span.len() >= SHORTEST_NOTE) {
            let text = song
                .chords
                .at(span.middle())
                .map(|mark| song.key_at(span.middle()).spell_chord(mark.value.chord));
            self.entry = Some(Entry { span, text: text.unwrap_or_default(), is_new: true });
        }
    }

    /// Enter takes the name, and an empty one takes the chord away.
    fn take_name(&mut self, frame: &mut Frame, lane: Rect, sheet: &Sheet, view: &Viewport) {
        let Some(Entry { span, text, is_new }) = &mut self.entry else { return };
        let (span, marked) = (*span, view.rect_in(lane, *span));
        frame.ui.painter().outline(marked, SMALL_CORNER, INK);
        let left = marked.left().min(lane.right() - FIELD_WIDTH);
        let field = TextEdit::singleline(text).font(Type::Label.font()).hint_text("Chord");
        let field =
            frame.ui.place(Rect::from_x_y_ranges(left..=left + FIELD_WIDTH, lane.y_range()), field);
        let field = field.accessible_name("Chord name");
        if std::mem::take(is_new) {
            return entry::take_keys(&field, text);
        }
        if !field.lost_focus() {
            return;
        }
        let chord =
            Some(text.trim()).filter(|text| !text.is_empty()).map(str::parse::<Chord>).transpose();
        match chord {
            _ if !frame.ui.input(|input| input.key_pressed(Key::Enter)) => {}
            Ok(chord) => sheet.change_song(frame, "the chord", |song| song.set_chord(span, chord)),
            Err(why) => {
                *frame.notice = Some(Notice::news(format!("The chord was not changed: {why}.")))
            }
        }
        self.entry = None;
    }
}
