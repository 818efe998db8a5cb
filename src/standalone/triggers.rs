//! The MIDI messages that work controls. The audio thread only sets them aside.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::editor::standalone::setup::{Binding, Trigger, TriggerKind};
use crate::instance::midi::Message;

/// A trigger for each number of each channel of each kind.
pub const TRIGGERS: usize = 3 * 16 * 128;
/// Bank selects come before a program change, and from 120 up are the channel's own commands.
const fn is_learnable_controller(number: u8) -> bool {
    !matches!(number, 0 | 32 | 120..)
}

pub fn index_of(Trigger { kind, channel, number }: Trigger) -> usize {
    (kind as usize * 16 + usize::from(channel % 16)) * 128 + usize::from(number % 128)
}

/// A trigger that has moved, and where to: 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Movement {
    pub trigger: Trigger,
    pub value: u8,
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
