//! Attack, decay, sustain and release, drawn as a straight line from each tick to the next.

use super::settings::VoiceSettings;
use crate::dsp::Ramp;

/// The quickest rise, and the quickest fall: any quicker would click.
const SHORTEST_ATTACK_MS: f32 = 1.0;
const SHORTEST_FALL_MS: f32 = 8.0;
/// How long a held note takes to follow the sustain and velocity controls.
const ADJUST_MS: f32 = 20.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    Attack,
    Decay,
    /// On the way to a new sustain level.
    Adjust,
    Sustain,
    Release,
    /// The quick fade of a stolen or choked note.
    Cut,
    #[default]
    Over,
}

/// The course of one voice's gain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Envelope {
    stage: Stage,
    /// The gain at which the stage began.
    from: f32,
    /// How much of the stage lies behind the end of the last line drawn, 0 to 1.
    progress: f32,
    pub velocity: f32,
}

impl Envelope {
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// Begins a stage from wherever the gain is.
    pub fn enter(&mut self, stage: Stage, gain: &Ramp) {
        *self = Self { stage, from: gain.at(0), progress: 0.0, ..*self };
    }

    /// Draws the gain for the next `samples`, and says whether it moves.
    pub fn draw(
        &mut self,
        settings: &VoiceSettings,
        samples_per_ms: f32,
        samples: usize,
        gain: &mut Ramp,
    ) -> bool {
        let peak = 1.0 - settings.velocity * (1.0 - self.velocity * self.velocity);
        let sustained = peak * settings.sustain;
        if self.progress >= 1.0 {
            let next = match self.stage {
                Stage::Attack if settings.sustain < 1.0 => Stage::Decay,
                Stage::Release | Stage::Cut => Stage::Over,
                _ => Stage::Sustain,
            };
            self.enter(next, gain);
        }
        if self.stage == Stage::Sustain && self.from != sustained {
            self.enter(Stage::Adjust, gain);
        }
        let (to, ms) = match self.stage {
            Stage::Attack => (peak, settings.attack_ms.max(SHORTEST_ATTACK_MS)),
            Stage::Decay => (sustained, settings.decay_ms.max(SHORTEST_FALL_MS)),
            Stage::Adjust => (sustained, ADJUST_MS),
            Stage::Release => (0.0, settings.release_ms.max(SHORTEST_FALL_MS)),
            Stage::Cut => (0.0, SHORTEST_FALL_MS),
            Stage::Sustain | Stage::Over => return false,
        };
        let length = ms * samples_per_ms;
        let left = (1.0 - self.progress) * length;
        self.progress = (self.progress + samples as f32 / length).min(1.0);
        // Falls are parabolas: like a natural decay, but with an end, which they meet smoothly.
        let rest = 1.0 - self.progress;
        let share =
            if matches!(self.stage, Stage::Decay | Stage::Release) { rest * rest } else { rest };
        let (level, line) = (to + (self.from - to) * share, samples.min(left.ceil() as usize));
        gain.head_for(level, line);
        true
    }
}
