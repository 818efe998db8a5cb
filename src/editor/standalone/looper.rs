//! The looper's page, with the tempo.

use egui::{Align2, Color32, Painter, Rect, vec2};

use super::Frame;
use super::fields::field_in;
use super::gig::{LoopAction, LoopOptions, LoopState, LoopStatus, LoopSync};
use super::setup::{Request, Target};
use crate::editor::paint::{Paint, cell, inset, light};
use crate::editor::theme::{GREEN, INK, INK_SOFT, RED, SMALL_CORNER, Type, WELL, YELLOW};
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::wording::clock;
use crate::presets::set_list::TEMPOS_BPM;

/// The colours that looper pedals have for these states.
pub fn colour(state: LoopState) -> Color32 {
    match state {
        LoopState::Recording => RED,
        LoopState::Overdubbing => YELLOW,
        LoopState::Playing => GREEN,
        LoopState::Empty | LoopState::Stopped | LoopState::Resampling => INK_SOFT,
    }
}

/// A bar that fills once a lap.
pub fn progress(painter: &Painter, bar: Rect, looper: &LoopStatus) {
    let share = match looper.state {
        LoopState::Recording => 1.0,
        _ => (looper.position_seconds / looper.length_seconds.max(1e-3)).min(1.0),
    };
    let radius = SMALL_CORNER.min(bar.height() / 2.0);
    painter.rect_filled(bar, radius, WELL);
    if share > 0.0 {
        painter.rect_filled(
            bar.split_left_right_at_fraction(share).0,
            radius,
            colour(looper.state),
        );
    }
}

/// A block for each layer. Those that are undone are hollow.
pub fn layers(painter: &Painter, rect: Rect, looper: &LoopStatus) {
    let count = looper.layers + looper.undone;
    for index in 0..count {
        let block = cell(rect, count.max(9), 1, index).shrink2(vec2(2.0, 0.0));
        let is_being_sung = matches!(looper.state, LoopState::Recording | LoopState::Overdubbing);
        let ink =
            if is_being_sung && index + 1 == looper.layers { colour(looper.state) } else { GREEN };
        painter.outline(block, SMALL_CORNER, light(0.4));
        if index < looper.layers {
            painter.rect_filled(block, SMALL_CORNER, ink);
        }
    }
}

/// Where it is, and of how long.
pub fn times(looper: &LoopStatus) -> String {
    let (position, length) = (clock(looper.position_seconds), clock(looper.length_seconds.round()));
    match looper.state {
        LoopState::Empty => String::new(),
        LoopState::Recording => position,
        _ => format!("{position} / {length}"),
    }
}

pub fn show(frame: &mut Frame, heading: Rect, body: Rect) {
    let (looper, painter) = (&frame.status.looper, frame.ui.painter());
    let advice = "Looper: right-click a button, then press the foot switch that should work it.";
    painter.write_in(heading, Align2::LEFT_CENTER, advice, Type::Body, INK);

    let glass = inset(body, 0.0, 0.0, body.width(), 100.0);
    painter.glass(glass);
    let (line, name) = (inset(glass, 12.0, 6.0, glass.width() - 24.0, 44.0), looper.state.name());
    painter.write_in(line, Align2::LEFT_CENTER, name, Type::Display, colour(looper.state));
    painter.write_in(line, Align2::RIGHT_CENTER, &times(looper), Type::Display, INK);
    let count = match (looper.layers, looper.undone) {
        (0, 0) => String::new(),
        (0, _) if looper.state == LoopState::Empty => "Undo brings the loop back".to_owned(),
        (heard, undone) => {
            let kind = if looper.is_dry { "dry " } else { "" };
            let undone = if undone > 0 { format!(", {undone} undone") } else { String::new() };
            format!("{heard} {kind}layer{}{undone}", if heard == 1 { "" } else { "s" })
        }
    };
    painter.write_in(line, Align2::CENTER_CENTER, &count, Type::Heading, INK_SOFT);
    frame.named(line, "Loop state", &format!("{name}: {count}"));
    progress(painter, inset(line, 0.0, 48.0, line.width(), 18.0), looper);
    layers(painter, inset(line, -2.0, 72.0, line.width() + 4.0, 12.0), looper);

    switches(frame, inset(body, -3.0, 110.0, body.width() + 6.0, 44.0));
    options(frame, inset(body, 0.0, 166.0, body.width() + 12.0, 44.0));
}

fn switches(frame: &mut Frame, row: Rect) {
    let (text, icon) = match frame.status.looper.state {
        LoopState::Empty => ("Record", Icon::Record),
        LoopState::Playing | LoopState::Resampling => ("Overdub", Icon::Record),
        LoopState::Recording | LoopState::Overdubbing | LoopState::Stopped => ("Play", Icon::Play),
    };
    let switches = [
        (
            Button::new(text).icon(icon),
            Target::Loop(LoopAction::Cycle),
            "Records, closes the loop, and then overdubs and plays by turns.",
        ),
        (
            Button::new("Stop").icon(Icon::Stop),
            Target::Loop(LoopAction::Stop),
            "Stops the loop. It starts again from its beginning.",
        ),
        (
            Button::new("Undo"),
            Target::Loop(LoopAction::Undo),
            "Takes off the newest layer, or brings back a loop that was cleared.",
        ),
        (Button::new("Redo"), Target::Loop(LoopAction::Redo), "Puts a layer back."),
        (Button::new("Clear"), Target::Loop(LoopAction::Clear), "Empties the looper."),
        (
            Button::new("Save as WAV"),
            Target::SaveLoop,
            "Saves the loop and each of its layers in your music folder.",
        ),
        (Button::new("Tap tempo"), Target::TapTempo, "Tap it on each beat."),
    ];
    let count = switches.len();
    for (index, (button, target, help)) in switches.into_iter().enumerate() {
        let (place, name) = (cell(row, count, 1, index).shrink2(vec2(3.0, 0.0)), target.name());
        frame.pedal(place, button.named(&name).large(true), target).on_hover_text(help);
    }
}

fn options(frame: &mut Frame, row: Rect) {
    let (status, mut options) = (frame.status, frame.status.loop_options);
    let place = |index| cell(row, 6, 1, index).with_max_x(cell(row, 6, 1, index).right() - 12.0);

    let sources = vec![("The whole sound".into(), false), ("The dry input".into(), true)];
    options.is_dry = frame
        .menu(place(0), "A new loop records", sources, &options.is_dry)
        .unwrap_or(options.is_dry);
    let syncs = [
        ("Is free", LoopSync::Free),
        ("Sets the tempo", LoopSync::SetsTempo),
        ("Follows the tempo", LoopSync::FollowsTempo),
    ];
    let syncs = syncs.map(|(text, sync)| (text.into(), sync)).into();
    options.sync = frame.menu(place(1), "Its length", syncs, &options.sync).unwrap_or(options.sync);

    let text = format!("{:.0} dB", options.level_db);
    let (level_db, field) =
        frame.stepper(place(2), ("Loop level", &text), options.level_db, LoopOptions::LEVELS_DB);
    if field.secondary_clicked() {
        frame.requests.push(Request::Learn(Some(Target::LoopLevel)));
    }
    let text = format!("{:.0} ms", options.offset_ms);
    let (offset_ms, field) =
        frame.stepper(place(3), ("Extra delay", &text), options.offset_ms, LoopOptions::OFFSETS_MS);
    field.on_hover_text(
        "The delay that the drivers do not report. Raise it if overdubs come back late.",
    );
    options.level_db = level_db.unwrap_or(options.level_db);
    options.offset_ms = offset_ms.unwrap_or(options.offset_ms);
    frame
        .requests
        .extend((options != status.loop_options).then_some(Request::LoopOptions(options)));

    let text = format!("{:.1} BPM", status.tempo_bpm);
    let (tempo_bpm, _) = frame.stepper(place(4), ("Tempo", &text), status.tempo_bpm, TEMPOS_BPM);
    frame.requests.extend(tempo_bpm.map(Request::Tempo));
    let remark = match (status.follows_clock, status.is_clocked) {
        (true, false) => "No clock is coming in",
        (true, true) => "The clock sets the tempo",
        (false, _) => "",
    };
    frame.label(place(5).with_max_y(row.top() + 16.0), remark);
    if Button::new("Follow MIDI clock")
        .lit(status.follows_clock)
        .show(frame.ui, field_in(place(5)))
        .clicked()
    {
        frame.requests.push(Request::FollowClock(!status.follows_clock));
    }
}
