//! Draws the piano roll: the keys' lanes, the bars, the notes, the sung curve and the playhead.

use std::collections::BTreeSet;

use egui::accesskit::Role;
use egui::{Align2, Color32, Painter, Pos2, Rect, Sense, Stroke, WidgetInfo, pos2, vec2};

use super::hand::Hand;
use super::sheet::{Sheet, Tab};
use super::viewport::Viewport;
use crate::choice::Choice;
use crate::editor::Frame;
use crate::editor::paint::{Paint, light, shade};
use crate::editor::theme::{GLASS, GREEN, GRID, INK, INK_SOFT, PART_COLOURS, RED, Type, YELLOW};
use crate::editor::widgets::{dragged_by, sense};
use crate::editor::wording::clock;
use crate::music::Vowel;
use crate::song::{FRAME, LEAD, Ms, Placed, Song, Sung};

/// Lines of beats, and numbers of bars, are no nearer to each other than these.
const BEAT_POINTS: f32 = 9.0;
const NUMBER_POINTS: f32 = 34.0;
/// The curve is broken where it leaps further than this.
const LEAP_SEMITONES: f32 = 2.0;

pub fn colour_of(line: usize) -> Color32 {
    PART_COLOURS.get(line).copied().unwrap_or(YELLOW)
}

pub fn name_of(line: usize) -> String {
    if line == LEAD { "Lead".to_owned() } else { format!("Part {}", line + 1) }
}

/// Writes a lane's name at its left, rules it off, and gives the rest of it.
pub fn titled_lane(painter: &Painter, lane: Rect, view: &Viewport, name: &str) -> Rect {
    let (names, rest) = lane.split_left_right_at_x(view.plot.left());
    painter.write_in(
        names.shrink2(vec2(7.0, 0.0)),
        Align2::RIGHT_CENTER,
        name,
        Type::Label,
        INK_SOFT,
    );
    painter.hline(lane.x_range(), lane.bottom() - 0.5, Stroke::new(1.0, GRID));
    rest
}

/// Fills `rect`, which has the keys' names at its left.
pub fn show(frame: &Frame, rect: Rect, sheet: &Sheet, view: &Viewport, hand: &Hand) {
    lanes(&frame.ui.painter_at(rect), &sheet.song, view);
    let painter = &frame.ui.painter_at(view.plot);
    let place = |note: &Placed| (note.line, note.span.start, note.note.key);
    let lifted: BTreeSet<_> = hand.preview.removed.iter().map(place).collect();
    let shown = view.span();
    let in_view = sheet
        .notes
        .iter()
        .filter(|note| note.span.start < shown.end && note.span.end > shown.start);
    for is_on_top in [false, true] {
        for placed in in_view.clone().filter(|note| (note.line == hand.line) == is_on_top) {
            let is_lifted = lifted.contains(&place(placed));
            let is_heard =
                placed.line == LEAD || frame.controls.settings.mixer.is_audible(placed.line);
            let opacity = if is_lifted || !is_heard { 0.3 } else { 1.0 };
            note(painter, view, placed, opacity, hand.has_chosen(placed) && !is_lifted);
        }
    }
    hand.preview.added.iter().for_each(|(placed, _)| note(painter, view, placed, 1.0, true));
    sung_curve(painter, &sheet.song, view);
    if sheet.tab() == Tab::Song && frame.link.song.frames.is_armed() {
        let tuning = sheet.song.tuning_semitones();
        curve(painter, view, frame.link.song.frames.voice(shown), &|_| -tuning, RED);
    }
    if let Some(lasso) = hand.lasso {
        painter.rect_filled(lasso, 0.0, light(0.08));
        painter.outline(lasso, 0.0, light(0.5));
    }
}

/// A lane for each key, which is light if the key is in the scale, and a line for each beat.
fn lanes(painter: &Painter, song: &Song, view: &Viewport) {
    for key in view.keys() {
        for tonality in
            song.keys.during(view.span()).iter().filter(|it| it.value.keys().contains(key))
        {
            let is_tonic = usize::from(key % 12) == tonality.value.tonic.index();
            let lane =
                view.rect_in(view.rect_of(view.span(), key), tonality.span).shrink2(vec2(0.0, 0.4));
            painter.rect_filled(
                lane,
                0.0,
                GLASS.lerp_to_gamma(GRID, if is_tonic { 0.8 } else { 0.4 }),
            );
        }
        let is_in_scale = song.key_at(view.span().middle()).keys().contains(key);
        if if view.lane_height() > 11.0 { is_in_scale } else { key % 12 == 0 } {
            let at = pos2(view.plot.left() - 7.0, view.y_of(key.into()));
            painter.write(
                at,
                Align2::RIGHT_CENTER,
                &song.key_at(view.span().middle()).spell(key),
                Type::Label,
                INK_SOFT,
            );
        }
    }
    let beats = song.tempos.beats(view.span());
    let has_room = |count: usize| view.plot.width() > BEAT_POINTS * count as f32;
    let (shows_beats, shows_bars) = (has_room(beats.len()), has_room(beats.len() / 4));
    for beat in beats.iter().filter(|beat| shows_beats || (shows_bars && beat.bar.is_some())) {
        let colour = light(if beat.bar.is_some() { 0.16 } else { 0.05 });
        painter.vline(view.x_of(beat.time), view.plot.y_range(), Stroke::new(1.0, colour));
    }
    for section in song.sections.during(view.span()).iter().skip(1) {
        painter.vline(
            view.x_of(section.span.start),
            view.plot.y_range(),
            Stroke::new(1.0, light(0.45)),
        );
    }
}

/// The lead's notes are faint, so that its curve shows through them. A dot marks one that stays put.
fn note(
    painter: &Painter,
    view: &Viewport,
    &Placed { line, span, note }: &Placed,
    opacity: f32,
    is_chosen: bool,
) {
    let rect = view.rect_of(span, note.key).shrink2(vec2(0.0, 0.5));
    let rect = rect.with_max_x((rect.right() - 1.0).max(rect.left() + 1.0));
    let colour = if note.is_tuned { GREEN } else { colour_of(line) };
    let fill = if line == LEAD {
        0.3
    } else if note.vowel == Vowel::Words {
        0.85
    } else {
        0.55
    };
    let radius = if rect.width() > 6.0 { 2.0 } else { 0.0 };
    painter.rect_filled(rect, radius, colour.gamma_multiply(fill * opacity));
    if is_chosen {
        painter.outline(rect.expand(1.0), radius, INK);
    }
    if note.is_edited && rect.width() > 10.0 {
        painter.circle_filled(
            rect.left_center() + vec2(5.0, 0.0),
            1.8,
            if line == LEAD { colour } else { shade(0.8) },
        );
    }
    let words = rect.intersect(view.plot).shrink2(vec2(10.0, 0.0));
    if note.vowel != Vowel::Words && words.width() > 26.0 && rect.height() > 9.0 {
        painter.write(
            words.left_center(),
            Align2::LEFT_CENTER,
            note.vowel.name(),
            Type::Label,
            INK,
        );
    }
}

/// The lead as it is heard: a note that is repaired lies on its key.
fn sung_curve(painter: &Painter, song: &Song, view: &Viewport) {
    let tuning = song.tuning_semitones();
    let repaired = song.lead().during(view.span()).iter().filter(|note| note.value.is_tuned);
    let shifts: crate::song::Timeline<f32> = repaired
        .filter_map(|note| {
            Some((note.span, f32::from(note.value.key) - song.curve.centre(note.span)?))
        })
        .collect();
    curve(
        painter,
        view,
        song.curve.frames(view.span()),
        &|time| shifts.at(time).map_or(-tuning, |it| it.value),
        YELLOW,
    );
}

/// No more than about a frame for each point is drawn.
fn curve(
    painter: &Painter,
    view: &Viewport,
    frames: impl Iterator<Item = (Ms, Option<Sung>)>,
    shift_at: &dyn Fn(Ms) -> f32,
    colour: Color32,
) {
    let step = FRAME * (view.ms_per_point() as Ms / FRAME).max(1);
    let kept = frames.filter(|(time, _)| time.rem_euclid(step) < FRAME);
    let points: Vec<_> =
        kept.filter_map(|(time, sung)| Some((time, sung?.pitch() + shift_at(time)))).collect();
    for line in points
        .chunk_by(|last, next| next.0 - last.0 <= step && (next.1 - last.1).abs() < LEAP_SEMITONES)
    {
        let path: Vec<Pos2> =
            line.iter().map(|&(time, pitch)| pos2(view.x_of(time), view.y_of(pitch))).collect();
        painter.line(path, Stroke::new(1.4, colour));
    }
}

/// The bars' numbers. Dragging along it scrolls, and dragging down zooms in.
pub fn ruler(frame: &Frame, lane: Rect, sheet: &Sheet, view: &mut Viewport) {
    let lane = titled_lane(frame.ui.painter(), lane, view, "Bar");
    let painter = frame.ui.painter_at(lane);
    let bars: Vec<_> = sheet
        .song
        .tempos
        .beats(view.span())
        .iter()
        .filter_map(|beat| Some((beat.bar?, beat.time)))
        .collect();
    let every = ((NUMBER_POINTS * bars.len() as f32 / lane.width()).ceil() as u64)
        .next_power_of_two() as i64;
    for (number, time) in bars.into_iter().filter(|(number, _)| (number - 1) % every == 0) {
        painter.vline(view.x_of(time), lane.y_range(), Stroke::new(1.0, light(0.25)));
        painter.write(
            pos2(view.x_of(time) + 4.0, lane.center().y),
            Align2::LEFT_CENTER,
            &number.to_string(),
            Type::Label,
            INK_SOFT,
        );
    }
    let response = sense(frame.ui, lane, "Ruler", Sense::drag());
    let [from, to] = [lane.left(), lane.right()].map(|x| clock(view.time_at(x) as f32 / 1e3));
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(format!("{from} to {to}")),
        ..WidgetInfo::labeled(Role::Slider, true, "Ruler")
    });
    if let Some((by, at)) = dragged_by(frame.ui, &response).zip(response.interact_pointer_pos()) {
        view.scroll(by.x, 0.0);
        view.zoom((0.012 * by.y).exp(), at.x);
    }
    response.on_hover_text("Drag along to scroll, and down to zoom in.");
}

pub fn playhead(frame: &Frame, body: Rect, view: &Viewport, time: Option<Ms>) {
    if let Some(x) = time.map(|time| view.x_of(time)).filter(|&x| view.plot.x_range().contains(x)) {
        frame.ui.painter().vline(x, body.top()..=view.plot.bottom(), Stroke::new(1.5, INK));
    }
}
