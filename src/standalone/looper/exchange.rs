//! The looper's side of the [desk](super::Desk): what it takes from there, and what it shows.

use std::sync::Arc;

use super::desk::{Offer, Shared};
use super::{Looper, Motion};
use crate::editor::standalone::gig::{LoopState, LoopStatus};
use crate::sync::{lock, try_lock};

impl Looper {
    /// Exchanges, unless another thread is at the desk. The next block will try again.
    pub(super) fn exchange(&mut self) {
        let desk = self.desk.clone();
        try_lock(&desk.shared).into_iter().for_each(|mut shared| self.exchange_with(&mut shared));
    }

    /// The same for a thread that may wait.
    pub(super) fn exchange_surely(&mut self) {
        let desk = self.desk.clone();
        self.exchange_with(&mut lock(&desk.shared));
    }

    fn exchange_with(&mut self, shared: &mut Shared) {
        (self.options, self.round_trip_seconds) = (shared.options, shared.round_trip_seconds);
        if let Some(offer) = shared.offer.as_mut().filter(|offer| !offer.is_answered) {
            offer.is_answered = true;
            self.accept(offer);
        }
        if std::mem::take(&mut self.has_changed) {
            shared.stack.copy_from(&self.stack);
        }
        (shared.status, shared.rate) = (self.status(), self.rate);
    }

    /// Takes the new layers, unless the loop has changed too much since they were made.
    fn accept(&mut self, Offer { old, new, rate, frames, .. }: &Offer) {
        let (stack, merged) = (&mut self.stack, old.len() - new.len());
        let fits =
            if merged > 0 { stack.heard >= old.len() } else { stack.layers.len() == old.len() };
        if !fits
            || *rate != self.rate
            || !old.iter().zip(&stack.layers).all(|(old, own)| Arc::ptr_eq(old, own))
        {
            return;
        }
        stack.layers.drain(..merged);
        stack.layers[..new.len()].clone_from_slice(new);
        self.playback.gains.copy_within(merged.., 0);
        self.playback.gains[stack.layers.len()..].fill(0.0);
        let position = self.playback.position as u64 * *frames as u64 / stack.frames as u64;
        (stack.heard, stack.rate, stack.frames) = (stack.heard - merged, *rate, *frames);
        (self.playback.position, self.has_changed) = (position as usize, true);
    }

    fn status(&self) -> LoopStatus {
        let stack = &self.stack;
        let state = match self.motion {
            Motion::Recording { .. } => LoopState::Recording,
            _ if !stack.has_loop() => LoopState::Empty,
            Motion::Stopped => LoopState::Stopped,
            Motion::Playing if self.is_resampling() => LoopState::Resampling,
            Motion::Playing if self.is_overdubbing() => LoopState::Overdubbing,
            Motion::Playing => LoopState::Playing,
        };
        let seconds = |frames: usize| frames as f32 / stack.rate.max(1) as f32;
        let (layers, frames) = if stack.is_cleared { (0, 0) } else { (stack.heard, stack.frames) };
        LoopStatus {
            state,
            position_seconds: seconds(self.playback.position),
            length_seconds: seconds(frames),
            layers,
            undone: stack.layers.len() - layers,
            is_dry: stack.is_dry,
        }
    }
}
