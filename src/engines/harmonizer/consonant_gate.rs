//! Tells a consonant or a breath from the steady noise of the room, before a pitch has been found.

use crate::analysis::NoiseFloor;
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{TICK, flush, one_pole_step};

/// The level is smoothed over this long, which evens out a rumble.
const LEVEL_SECONDS: f32 = 0.02;
/// The room's level falls within a rest, and rises more slowly than a breath lasts. After a reset it
/// starts to rise as quickly as the second of these, and slows down as it hears more.
const FALL_SECONDS: f32 = 0.1;
const RISE_SECONDS: (f32, f32) = (3.0, 0.3);
/// A consonant is this many times as loud as that.
const CONSONANT_RATIO: f32 = 3.0;
/// The gate stays open for long enough to reach the vowel, and then closes too slowly to chatter.
const HOLD_SECONDS: f32 = 0.2;
const CLOSE_SECONDS: f32 = 0.3;

/// A gate that opens for whatever stands out from the room.
pub struct ConsonantGate {
    tick_seconds: f32,
    level_step: f32,
    level: f32,
    room: NoiseFloor,
    rise_seconds: f32,
    /// How long ago a sound last stood out.
    quiet_seconds: f32,
}

impl ConsonantGate {
    pub fn new(sample_rate: f32) -> Self {
        let tick_seconds = TICK as f32 / sample_rate;
        Self {
            tick_seconds,
            level_step: one_pole_step(LEVEL_SECONDS, tick_seconds.recip()),
            level: 0.0,
            room: NoiseFloor::default(),
            rise_seconds: RISE_SECONDS.1,
            quiet_seconds: f32::INFINITY,
        }
    }

    /// Does one tick's work, and says how far the gate is open, 0 to 1.
    pub fn follow(&mut self, analysis: &VoiceAnalysis) -> f32 {
        self.level = flush(self.level + self.level_step * (analysis.level() - self.level));
        if !analysis.is_voiced() {
            self.rise_seconds = (self.rise_seconds + self.tick_seconds).min(RISE_SECONDS.0);
            self.room.follow(
                self.level,
                self.tick_seconds / self.rise_seconds,
                self.tick_seconds / FALL_SECONDS,
            );
        }
        let stands_out = self.level > CONSONANT_RATIO * self.room.level();
        self.quiet_seconds = if stands_out { 0.0 } else { self.quiet_seconds + self.tick_seconds };
        (1.0 - (self.quiet_seconds - HOLD_SECONDS) / CLOSE_SECONDS).clamp(0.0, 1.0)
    }
}
