//! What the looper's foot switches, and MIDI clock, do to it.

use std::sync::atomic::Ordering::Relaxed;

use super::desk::MOST_LAYERS;
use super::layer::MOST_FRAMES;
use super::take::Take;
use super::{Looper, Motion, fade_frames};
use crate::editor::standalone::gig::{LoopAction, LoopSync};
use crate::standalone::tempo::PULSES_PER_BEAT;

const LONGEST_SECONDS: usize = 300;
/// A second press sooner than this, beyond the round trip, is a switch that has bounced.
const SHORTEST_SECONDS: f32 = 0.25;
/// A loop that sets the tempo has 1, 2, 4, 8 or more beats, at this tempo or up to twice it.
const SLOWEST_BPM: f64 = 80.0;
/// A loop that has strayed this far from MIDI clock is put back. Less would follow the clock's jitter.
const MOST_DRIFT_SECONDS: f32 = 0.02;

impl Looper {
    /// Takes a press at the next sample, with the tempo and the processor's latency.
    pub fn press(&mut self, action: LoopAction, tempo_bpm: f32, latency_samples: usize) {
        self.exchange();
        let beyond_seconds = self.round_trip_seconds + self.options.offset_ms / 1e3;
        let late_frames = latency_samples
            .saturating_add_signed((beyond_seconds * self.rate as f32).round() as isize);
        let (is_recording, has_loop) =
            (matches!(self.motion, Motion::Recording { .. }), self.stack.has_loop());
        match action {
            LoopAction::Cycle if is_recording => self.end_recording(true, tempo_bpm, late_frames),
            LoopAction::Stop if is_recording => self.end_recording(false, tempo_bpm, late_frames),
            LoopAction::Undo | LoopAction::Clear if is_recording => self.discard(),
            // With every layer undone, the next take has a length of its own.
            LoopAction::Cycle if !has_loop || self.stack.heard == 0 => self.record(late_frames),
            LoopAction::Undo | LoopAction::Redo if !has_loop => self.stack.is_cleared = false,
            LoopAction::Cycle if self.motion == Motion::Stopped => self.motion = Motion::Playing,
            LoopAction::Cycle if self.is_overdubbing() => self.end_overdub(),
            LoopAction::Cycle => self.overdub(late_frames),
            LoopAction::Undo => {
                self.end_overdub();
                self.stack.heard = self.stack.heard.saturating_sub(1);
                self.playback.fade_out(&self.stack, self.stack.heard);
            }
            LoopAction::Redo => {
                self.stack.heard = self.stack.layers.len().min(self.stack.heard + 1)
            }
            LoopAction::Stop | LoopAction::Clear => {
                self.end_overdub();
                self.playback.fade_out(&self.stack, 0);
                (self.motion, self.playback.position, self.anchor) = (Motion::Stopped, 0, None);
                self.stack.is_cleared |= action == LoopAction::Clear;
            }
        }
        self.has_changed = true;
    }

    /// Takes a pulse of MIDI clock, counted from the first. No estimate of a tempo is exact, so once
    /// a lap a loop that follows it is compared with the count.
    pub fn keep_time(&mut self, pulse: u64) {
        self.anchor.take_if(|_| pulse == 0);
        let is_playing = self.motion == Motion::Playing && !self.is_resampling();
        let Some(beats) = self.beats.filter(|_| is_playing) else { return };
        let (first, position) = *self.anchor.get_or_insert((pulse, self.playback.position));
        let apart = self.playback.position.abs_diff(position);
        let drift_seconds = apart.min(self.stack.frames - apart) as f32 / self.rate as f32;
        let is_lap = pulse.wrapping_sub(first).is_multiple_of(beats * PULSES_PER_BEAT);
        if is_lap && drift_seconds > MOST_DRIFT_SECONDS && self.takes.is_empty() {
            self.playback.fade_out(&self.stack, 0);
            self.playback.position = position;
        }
    }

    pub(super) fn is_overdubbing(&self) -> bool {
        self.motion == Motion::Playing && self.takes.last().is_some_and(Take::is_open)
    }

    fn longest_frames(&self) -> usize {
        (LONGEST_SECONDS * self.rate as usize).min(MOST_FRAMES)
    }

    fn shortest_frames(&self) -> usize {
        (SHORTEST_SECONDS * self.rate as f32) as usize
    }

    fn record(&mut self, late_frames: usize) {
        if self.spares.layers.is_empty() {
            return self.desk.has_run_short.store(true, Relaxed);
        }
        self.discard();
        (self.stack.rate, self.stack.is_dry) = (self.rate, self.options.is_dry);
        self.add_layer(None, late_frames);
        self.motion = Motion::Recording { until: self.longest_frames(), then_plays: true };
    }

    fn overdub(&mut self, late_frames: usize) {
        if !self.is_resampling() && self.add_layer(Some(self.stack.frames), late_frames) {
            self.playback.gains[self.stack.heard - 1] = 1.0;
        }
    }

    /// Begins a take in the place of the layers that were undone, and says whether it could.
    fn add_layer(&mut self, loop_frames: Option<usize>, late_frames: usize) -> bool {
        let has_room = self.stack.heard.max(self.takes.len()) < MOST_LAYERS;
        let Some(layer) = has_room.then(|| self.spares.layers.pop().ok()).flatten() else {
            self.desk.has_run_short.store(true, Relaxed);
            return false;
        };
        self.stack.layers.truncate(self.stack.heard);
        self.stack.layers.push(layer.clone());
        self.stack.heard += 1;
        let frames = [late_frames, fade_frames(self.rate)];
        self.takes.push(Take::new(layer, self.playback.position, loop_frames, frames));
        true
    }

    fn end_overdub(&mut self) {
        self.takes.iter_mut().for_each(Take::end);
    }

    /// Forgets the loop for good.
    fn discard(&mut self) {
        self.takes.clear();
        self.stack.layers.clear();
        (self.stack.heard, self.stack.frames, self.stack.is_cleared) = (0, 0, false);
        (self.motion, self.playback.position) = (Motion::Stopped, 0);
        (self.beats, self.anchor, self.has_changed) = (None, None, true);
    }

    fn end_recording(&mut self, then_plays: bool, tempo_bpm: f32, late_frames: usize) {
        let (elapsed, shortest) = (self.playback.position, self.shortest_frames() + late_frames);
        if elapsed < shortest {
            if !then_plays {
                self.discard();
            }
            return;
        }
        let mut until = elapsed;
        if self.options.sync == LoopSync::FollowsTempo {
            let beat_frames = 60.0 * f64::from(self.rate) / f64::from(tempo_bpm);
            let [fewest, nearest, most] = [shortest, elapsed, self.longest_frames()]
                .map(|frames| frames as f64 / beat_frames);
            let beats = nearest.round().max(fewest.ceil()).min(most.floor());
            (self.beats, until) = (Some(beats as u64), (beats * beat_frames).round() as usize);
        }
        self.motion = Motion::Recording { until, then_plays };
        if until <= elapsed {
            self.close(until, then_plays);
        }
    }

    /// Closes a first take that was interrupted after so many `frames`, and leaves it stopped.
    pub(super) fn close_early(&mut self, frames: usize) {
        self.beats = None;
        if frames < self.shortest_frames() { self.discard() } else { self.close(frames, false) }
    }

    /// Makes the first take a loop of so many `frames`. If it has run longer, the loop is as far in.
    pub(super) fn close(&mut self, frames: usize, then_plays: bool) {
        let pages = &mut || self.spares.take_page(&self.desk);
        self.takes.iter_mut().for_each(|take| take.close(frames, pages));
        self.motion = if then_plays { Motion::Playing } else { Motion::Stopped };
        self.playback.position = if then_plays { self.playback.position % frames } else { 0 };
        // From its start, a first take fades in by itself.
        self.playback.gains[0] = f32::from(then_plays && self.playback.position == 0);
        (self.stack.frames, self.has_changed) = (frames, true);
        if self.options.sync == LoopSync::SetsTempo {
            let laps_per_minute = 60.0 * f64::from(self.rate) / frames as f64;
            let beats = (SLOWEST_BPM / laps_per_minute).log2().ceil().max(0.0).exp2();
            self.new_tempo_bpm = Some((beats * laps_per_minute) as f32);
        }
    }
}
