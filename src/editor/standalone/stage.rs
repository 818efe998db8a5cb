//! The stage view: the song, the step, the key, the harmony's switch and the looper, for reading from afar.

use egui::{Align2, Color32, Rect, Response, vec2};

use super::Frame;
use super::gig::{LoopAction, LoopState};
use super::looper;
use super::setup::Target;
use crate::editor::paint::{Paint, inset};
use crate::editor::theme::{CORNER, ENAMEL, GLASS, INK, INK_SOFT, RED, Type, YELLOW};
use crate::editor::widgets::backdrop;

const MARGIN: f32 = 12.0;

pub fn show(frame: &mut Frame, rect: Rect) {
    let (status, sound, painter) = (frame.status, frame.sound, frame.ui.painter());
    painter.rect_filled(rect, 0.0, Color32::BLACK);
    // Absorbs clicks, so that they do not reach the controls underneath.
    backdrop(frame.ui, rect, "Stage view");
    let width = rect.width() - 2.0 * MARGIN;
    let row = |y, height| inset(rect, MARGIN, y, width, height);

    let open = status.set.open.as_ref();
    let (song, step, next) = match open.and_then(|open| Some((open, open.present()?))) {
        Some((open, (song, step))) => {
            let after = open.list.places().find(|place| *place > open.place);
            let next = after.and_then(|place| open.list.at(place).map(|it| (place.step, it)));
            let next = next
                .map_or("the end", |(step, it)| if step == 0 { &it.0.name } else { &it.1.name });
            let place = open.place;
            (
                format!("{}  {}", place.song + 1, song.name),
                format!("{}  {}", place.step + 1, step.name),
                format!("Next: {next}"),
            )
        }
        None => (sound.shown_preset.clone(), String::new(), String::new()),
    };
    let response = large(frame, row(4.0, 150.0), ("Song", &song), Type::Title, INK);
    frame.answer(&response, Target::NextPreset);
    let (left, right) = row(154.0, 120.0).split_left_right_at_fraction(0.7);
    let response = large(frame, left, ("Step", &step), Type::Stage, YELLOW);
    frame.answer(&response, Target::NextStep);
    let output = &sound.settings.output;
    let warnings = [
        (!status.is_microphone_open, "Muted", Target::Microphone),
        (output.bypass, "Bypassed", Target::parameter("bypass")),
    ];
    if let Some((_, text, target)) = warnings.into_iter().find(|warning| warning.0) {
        painter.rect_filled(right, CORNER, GLASS.lerp_to_gamma(RED, 0.6));
        let response =
            large(frame, right.shrink2(vec2(16.0, 0.0)), ("Stage warning", text), Type::Stage, INK);
        frame.answer(&response, target);
    } else {
        painter.write_in(right, Align2::RIGHT_CENTER, &next, Type::Display, INK_SOFT);
    }

    let (key, harmony) = row(284.0, 160.0).split_left_right_at_fraction(0.5);
    let (key, harmony) =
        (key.with_max_x(key.right() - 6.0), harmony.with_min_x(harmony.left() + 6.0));
    let tempo = format!("{:.0} BPM", status.tempo_bpm);
    let place = tile(frame, key, GLASS, ["Key", &tempo]);
    large(frame, place, ("Stage key", &sound.key.to_string()), Type::Stage, INK);

    let (text, fill) = if output.harmony { ("On", ENAMEL) } else { ("Off", GLASS) };
    let place = tile(frame, harmony, fill, ["Harmony", ""]);
    let response = large(frame, place, ("Stage harmony", text), Type::Stage, INK);
    frame.answer(&response, Target::parameter("harmony"));

    let (looper, whole) = (&status.looper, row(456.0, 196.0));
    let place = tile(
        frame,
        whole.with_max_y(whole.top() + 160.0),
        GLASS,
        ["Looper", &looper::times(looper)],
    );
    let (left, right) = place.split_left_right_at_fraction(0.5);
    let response = large(
        frame,
        left,
        ("Stage looper", looper.state.name()),
        Type::Stage,
        looper::colour(looper.state),
    );
    frame.answer(&response, Target::Loop(LoopAction::Cycle));
    if looper.state != LoopState::Empty {
        looper::layers(painter, right.shrink2(vec2(0.0, 26.0)), looper);
    }
    looper::progress(painter, whole.with_min_y(whole.top() + 164.0), looper);
}

/// Draws a tile with a caption on its left and its right, and gives the room below them.
fn tile(frame: &Frame, rect: Rect, fill: Color32, captions: [&str; 2]) -> Rect {
    frame.ui.painter().rect_filled(rect, CORNER, fill);
    let (top, rest) = rect.shrink2(vec2(16.0, 4.0)).split_top_bottom_at_y(rect.top() + 48.0);
    for (caption, align) in captions.into_iter().zip([Align2::LEFT_CENTER, Align2::RIGHT_CENTER]) {
        frame.ui.painter().write_in(top, align, caption, Type::Display, INK_SOFT);
    }
    rest
}

/// Writes as large as `size` or, if that does not fit, as near to it as does.
fn large(
    frame: &Frame,
    rect: Rect,
    (name, text): (&str, &str),
    size: Type,
    ink: Color32,
) -> Response {
    /// Anything longer is cut short, since it could not be read.
    const SMALLEST_SHARE: f32 = 0.55;
    let (painter, mut font) = (frame.ui.painter(), size.font());
    let width = painter.layout_no_wrap(text.into(), font.clone(), ink).size().x;
    font.size =
        (font.size * (0.98 * rect.width() / width.max(1.0)).clamp(SMALLEST_SHARE, 1.0)).floor();
    // egui's typeface is a light one, whose strokes would be lost at a distance.
    for shift in [0.0, 1.0, 2.0, 3.0] {
        let at = rect.left_center() + vec2(shift, 0.0);
        painter.with_clip_rect(rect).text(at, Align2::LEFT_CENTER, text, font.clone(), ink);
    }
    frame.named(rect, name, text)
}
