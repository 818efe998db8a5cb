//! MIDI learn and program changes: which messages work the controls, and what each then does.
//!
//! The audio thread only sets such messages aside. Another acts on them, since a preset is a file.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::session::Session;
use crate::editor::standalone::setup::{Binding, Mode, Request, Target, Trigger, TriggerKind};
use crate::editor::{in_browser_order, loaded_params};
use crate::instance::midi::Message;
use crate::params::{Kind, Param};
use crate::presets::{self, Preset};

/// A trigger for each number of each channel of each kind.
const TRIGGERS: usize = 3 * 16 * 128;
/// Bank selects come before a program change, and from 120 up are the channel's own commands.
const fn is_learnable_controller(number: u8) -> bool {
    !matches!(number, 0 | 32 | 120..)
}

fn index_of(Trigger { kind, channel, number }: Trigger) -> usize {
    (kind as usize * 16 + usize::from(channel % 16)) * 128 + usize::from(number % 128)
}

/// A trigger that has moved, and where to: 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Movement {
    pub trigger: Trigger,
    value: u8,
}

impl Movement {
    /// What a message moves, if it is of a kind that can be learnt.
    pub fn of(&[status, number, value]: &Message) -> Option<Self> {
        let (kind, value) = match status & 0xF0 {
            0x80 => (TriggerKind::Note, 0),
            0x90 => (TriggerKind::Note, if value > 0 { 127 } else { 0 }),
            0xB0 if is_learnable_controller(number) => (TriggerKind::Controller, value),
            0xC0 => (TriggerKind::Program, 127),
            _ => return None,
        };
        Some(Self { trigger: Trigger { kind, channel: status & 0x0F, number }, value })
    }

    pub fn is_down(self) -> bool {
        self.value >= 64
    }
}

/// The triggers that the audio thread sets aside.
pub struct Claims {
    is_learning: AtomicBool,
    bound: [AtomicU64; TRIGGERS / 64],
}

impl Default for Claims {
    fn default() -> Self {
        Self { is_learning: false.into(), bound: std::array::from_fn(|_| 0.into()) }
    }
}

impl Claims {
    pub fn covers(&self, trigger: Trigger) -> bool {
        let index = index_of(trigger);
        trigger.kind == TriggerKind::Program
            || self.is_learning.load(Relaxed)
            || self.bound[index / 64].load(Relaxed) >> (index % 64) & 1 == 1
    }

    pub fn renew(&self, bindings: &[Binding], is_learning: bool) {
        let mut bound = [0; TRIGGERS / 64];
        for index in bindings.iter().map(|binding| index_of(binding.trigger)) {
            bound[index / 64] |= 1 << (index % 64);
        }
        self.bound.iter().zip(bound).for_each(|(shared, word)| shared.store(word, Relaxed));
        self.is_learning.store(is_learning, Relaxed);
    }
}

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
