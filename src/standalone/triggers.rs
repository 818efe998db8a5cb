//! The MIDI messages that work controls. The audio thread sets them aside, and acts only on their cues.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use crate::editor::standalone::gig::LoopAction;
use crate::editor::standalone::setup::{Binding, Mode, Target, Trigger, TriggerKind};
use crate::instance::midi::Message;

/// A trigger for each number of each channel of each kind.
pub const TRIGGERS: usize = 3 * 16 * 128;
/// Bank selects come before a program change, and from 120 up are the channel's own commands.
const fn is_learnable_controller(number: u8) -> bool {
    !matches!(number, 0 | 32 | 120..)
}

fn index_of(Trigger { kind, channel, number }: Trigger) -> usize {
    (kind as usize * 16 + usize::from(channel % 16)) * 128 + usize::from(number % 128)
}

/// A trigger that has moved, from where and to where: 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Movement {
    pub trigger: Trigger,
    before: u8,
    pub value: u8,
}

impl Movement {
    /// What a message moves, if it is of a kind that can be learnt. `values` keeps where each trigger stands.
    pub fn of(&[status, number, value]: &Message, values: &mut [u8; TRIGGERS]) -> Option<Self> {
        let (kind, value) = match status & 0xF0 {
            0x80 => (TriggerKind::Note, 0),
            0x90 => (TriggerKind::Note, if value > 0 { 127 } else { 0 }),
            0xB0 if is_learnable_controller(number) => (TriggerKind::Controller, value),
            0xC0 => (TriggerKind::Program, 127),
            _ => return None,
        };
        let trigger = Trigger { kind, channel: status & 0x0F, number };
        Some(Self {
            trigger,
            before: std::mem::replace(&mut values[index_of(trigger)], value),
            value,
        })
    }

    /// Whether it is a press of a switch that is used in this mode.
    pub fn is_press(self, mode: Mode) -> bool {
        match mode {
            // Some switches send the same value at every press, and nothing on release.
            Mode::Toggle => self.is_down() && (self.before < 64 || self.before == self.value),
            // One that stays down sends one message a press, up and down by turns.
            Mode::Follow => self.is_down() != (self.before >= 64),
        }
    }

    pub fn is_down(self) -> bool {
        self.value >= 64
    }
}

/// What the audio thread does by itself, because its moment matters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cue {
    Loop(LoopAction),
    TapTempo,
    RecordNotes,
    ReplayNotes,
    Panic,
}

impl Cue {
    /// In the order in which one trigger works several.
    const ALL: [Self; 9] = [
        Self::Panic,
        Self::TapTempo,
        Self::Loop(LoopAction::Stop),
        Self::Loop(LoopAction::Clear),
        Self::Loop(LoopAction::Undo),
        Self::Loop(LoopAction::Redo),
        Self::Loop(LoopAction::Cycle),
        Self::RecordNotes,
        Self::ReplayNotes,
    ];

    pub fn of(target: &Target) -> Option<Self> {
        Some(match *target {
            Target::Loop(action) => Self::Loop(action),
            Target::TapTempo => Self::TapTempo,
            Target::RecordNotes => Self::RecordNotes,
            Target::ReplayNotes => Self::ReplayNotes,
            Target::Panic => Self::Panic,
            _ => return None,
        })
    }

    /// Its bit in a trigger's claim.
    fn bit(self, mode: Mode) -> u32 {
        2 << (2 * Self::ALL.iter().take_while(|&&cue| cue != self).count() + mode as usize)
    }
}

/// The triggers that the audio thread sets aside.
pub struct Claims {
    is_learning: AtomicBool,
    /// For each trigger, the lowest bit if it is bound at all, and the bits of its cues.
    claims: Box<[AtomicU32]>,
}

impl Default for Claims {
    fn default() -> Self {
        Self { is_learning: false.into(), claims: (0..TRIGGERS).map(|_| 0.into()).collect() }
    }
}

impl Claims {
    pub fn covers(&self, trigger: Trigger) -> bool {
        trigger.kind == TriggerKind::Program
            || self.is_learning.load(Relaxed)
            || self.claims[index_of(trigger)].load(Relaxed) != 0
    }

    /// The cues that a movement gives.
    pub fn cues(&self, movement: Movement) -> impl Iterator<Item = Cue> + use<> {
        let is_learning = self.is_learning.load(Relaxed);
        let claim =
            if is_learning { 0 } else { self.claims[index_of(movement.trigger)].load(Relaxed) };
        Cue::ALL.into_iter().filter(move |cue| {
            [Mode::Toggle, Mode::Follow]
                .into_iter()
                .any(|mode| claim & cue.bit(mode) != 0 && movement.is_press(mode))
        })
    }

    pub fn renew(&self, bindings: &[Binding], is_learning: bool) {
        let mut claims = vec![0; TRIGGERS];
        for Binding { trigger, target, mode } in bindings {
            claims[index_of(*trigger)] |= 1 | Cue::of(target).map_or(0, |cue| cue.bit(*mode));
        }
        self.claims.iter().zip(claims).for_each(|(shared, claim)| shared.store(claim, Relaxed));
        self.is_learning.store(is_learning, Relaxed);
    }
}
