//! The page that lists what has been learnt from MIDI.

use egui::{Align2, Rect, vec2};

use super::Frame;
use super::gig::LoopAction;
use super::setup::{Binding, Mode, Request, Target, TriggerKind};
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{INK, Type};
use crate::editor::widgets::button::{Button, Icon};

const COLUMNS: usize = 3;
const ROWS: usize = 7;

pub fn show(frame: &mut Frame, heading: Rect, body: Rect) {
    let advice = "MIDI learn: right-click any control, or click one below, then press or turn \
                  what should work it.";
    frame.ui.painter().write_in(heading, Align2::LEFT_CENTER, advice, Type::Body, INK);

    let (usual, bound) =
        (usual_targets(), frame.status.bindings.iter().map(|it| it.target.clone()));
    let targets =
        [bound.filter(|target| !usual.contains(target)).collect(), usual.clone()].concat();
    let sheets: Vec<_> = targets.chunks(COLUMNS * ROWS).collect();
    let sheet = frame.sheet(
        inset(heading, heading.width() - 90.0, 4.0, 64.0, 20.0),
        "assignments",
        0,
        sheets.len(),
    );
    for (index, target) in sheets[sheet].iter().enumerate() {
        let place = cell(body, COLUMNS, ROWS, index % ROWS * COLUMNS + index / ROWS);
        row(frame, place.shrink2(vec2(0.0, 3.0)), target);
    }
}

/// What a foot switch is most often for, which is always listed.
fn usual_targets() -> Vec<Target> {
    use LoopAction::{Clear, Cycle, Redo, Stop, Undo};
    use Target::*;
    let switches = ["harmony", "bypass", "freeze", "latch"].map(Target::parameter);
    let sounds =
        [PreviousPreset, NextPreset, OtherSide, PreviousSong, NextSong, PreviousStep, NextStep];
    let others = [TapTempo, Microphone, RecordAudio];
    [
        &switches[..],
        &sounds,
        &others,
        &[Cycle, Stop, Undo, Redo, Clear].map(Loop),
        &[RecordNotes, ReplayNotes],
    ]
    .concat()
}

fn row(frame: &mut Frame, rect: Rect, target: &Target) {
    let (ui, status, name) = (frame.ui, frame.status, target.name());
    let slot = |x, width| inset(rect, x, 0.0, width, rect.height());
    ui.painter().write_in(slot(0.0, 122.0), Align2::LEFT_CENTER, &name, Type::Body, INK);

    let binding = status.bindings.iter().find(|binding| binding.target == *target);
    let is_waiting = status.learning.as_ref() == Some(target);
    let text = match binding {
        _ if is_waiting => "Waiting".into(),
        Some(binding) => binding.trigger.to_string(),
        None => "Learn".into(),
    };
    let learn = format!("Learn {name}");
    if Button::new(&text).named(&learn).lit(is_waiting).show(ui, slot(126.0, 130.0)).clicked() {
        frame.requests.push(Request::Learn((!is_waiting).then(|| target.clone())));
    }

    let Some(Binding { trigger, mode, .. }) = binding else { return };
    let (text, other, help) = match mode {
        Mode::Toggle => {
            ("Toggle", Mode::Follow, "Each press acts. For a switch that springs back.")
        }
        Mode::Follow => ("Follow", Mode::Toggle, "It goes where the pedal, knob or switch stands."),
    };
    let mode_name = format!("Mode of {name}");
    // A program change has no release, and no position to follow.
    let button = Button::new(text).named(&mode_name).enabled(trigger.kind != TriggerKind::Program);
    if button.show(ui, slot(260.0, 60.0)).on_hover_text(help).clicked() {
        frame.requests.push(Request::SetMode(target.clone(), other));
    }
    if Button::picture(Icon::Close, &format!("Forget {name}")).show(ui, slot(324.0, 26.0)).clicked()
    {
        frame.requests.push(Request::Forget(target.clone()));
    }
}
