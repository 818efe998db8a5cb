//! MIDI learn and program changes: what each message does. A preset is a file, so this has a thread of its own.

use super::session::Session;
use super::triggers::{Movement, TRIGGERS, index_of};
use crate::editor::standalone::setup::{Binding, Mode, Request, Target, TriggerKind};
use crate::editor::{in_browser_order, loaded_params};
use crate::params::{Kind, Param};
use crate::presets::{self, Preset};

/// Acts on movements.
pub struct Pedalboard {
    /// Where each trigger last stood.
    values: Box<[u8]>,
}

impl Pedalboard {
    pub fn new() -> Self {
        Self { values: vec![0; TRIGGERS].into() }
    }

    pub fn act(&mut self, session: &Session, movement: Movement) {
        let Movement { trigger, value } = movement;
        let before = std::mem::replace(&mut self.values[index_of(trigger)], value);
        // Some switches send the same value at every press, and nothing on release.
        let is_press = movement.is_down() && (before < 64 || before == value);
        let is_key_release = trigger.kind == TriggerKind::Note && !movement.is_down();
        if !is_key_release && session.learn(trigger) {
            return;
        }
        let bindings = session.bindings_of(trigger);
        if bindings.is_empty() && trigger.kind == TriggerKind::Program {
            choose_preset(session, |_, _| trigger.number.into());
        }
        for Binding { target, mode, .. } in bindings {
            let position = (mode == Mode::Follow).then_some(f32::from(value) / 127.0);
            if position.is_none() && !is_press {
                continue;
            }
            let switched = |is_on: bool| position.map_or(!is_on, |position| position > 0.5);
            // A switch that stays down sends one message a press, up and down by turns.
            let is_step = position.is_none() || movement.is_down() != (before >= 64);
            match target {
                Target::Parameter(_) => target.param().into_iter().for_each(|param| {
                    move_control(session, param, position);
                }),
                Target::PreviousPreset if is_step => {
                    choose_preset(session, |at, count| at.map_or(0, |at| (at + count - 1) % count))
                }
                Target::NextPreset if is_step => {
                    choose_preset(session, |at, count| at.map_or(0, |at| (at + 1) % count));
                }
                Target::PreviousPreset | Target::NextPreset => {}
                Target::Microphone => {
                    session.request(Request::OpenMicrophone(switched(
                        session.status().is_microphone_open,
                    )));
                }
                Target::RecordAudio => {
                    session.request(Request::Record(switched(session.status().take.is_some())));
                }
            }
        }
    }
}

/// Moves a control to a point of its travel or, with none, to its next step or its other end.
fn move_control(session: &Session, param: &'static Param, travel: Option<f32>) {
    let control = session.patch.control(param);
    control.move_to(travel.unwrap_or_else(|| match param.kind {
        Kind::Choice(_) if control.travel() < 1.0 => control.travel() + control.steps().recip(),
        _ => f32::from(control.travel() < 0.5),
    }));
}

/// Loads the preset at the place that `place` gives, from the present place and their count.
fn choose_preset(session: &Session, place: impl FnOnce(Option<usize>, usize) -> usize) {
    let presets = in_browser_order(presets::in_folder(&session.preset_folder).0);
    let name = session.patch.view().preset.clone();
    let present = presets.iter().position(|preset| name.is_empty() || preset.name == name);
    if let Some(preset) = presets.get(place(present, presets.len())) {
        load(session, preset);
    }
}

fn load(session: &Session, preset: &Preset) {
    let is_locked = session.patch.view().locked;
    let held = session.patch.hold_controls();
    for param in loaded_params(is_locked) {
        session.patch.control(param).set(param.get(&preset.settings));
    }
    drop(held);
    preset.name.clone_into(&mut session.patch.view().preset);
}
