//! What there is to sing, tick by tick: the lead's vowel at the lead's level, or a frozen one.

use super::chorister::MOST_LATENESS_SECONDS;
use crate::analysis::model::{Grid, VoiceFrame, VoiceModel};
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{Ring, SILENCE};

/// How long the change from a consonant to a vowel takes, or back.
const FADE_SECONDS: f32 = 0.004;
/// How long a frozen vowel takes to give way to the lead, or to silence.
const THAW_SECONDS: f32 = 0.03;
/// A vowel must have lasted this long to be frozen, so that a consonant's edge is not.
const FREEZABLE_SECONDS: f32 = 0.08;

/// The words during one tick.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    /// The RMS level of the vowel.
    pub level: f32,
    /// The share of the lead's sound that is that vowel, as a gain.
    pub live_share: f32,
    /// The vowel's place in the model, unless it is the frozen one.
    pub frame: Option<usize>,
}

/// Follows the lead, and remembers as much as the latest singer needs.
pub struct Words {
    tick_seconds: f32,
    moments: Ring<Moment>,
    presence: f32,
    live_level: f32,
    age_seconds: f32,
    is_frozen: bool,
    frozen: Box<VoiceFrame>,
    frozen_level: f32,
    /// The share of the frozen level: one while frozen, and falling afterwards.
    freeze_mix: f32,
}

impl Words {
    pub fn new(grid: Grid) -> Self {
        Self {
            tick_seconds: grid.tick_seconds(),
            moments: Ring::new((MOST_LATENESS_SECONDS / grid.tick_seconds()) as usize + 2),
            presence: 0.0,
            live_level: 0.0,
            age_seconds: 0.0,
            is_frozen: false,
            frozen: Box::new(VoiceFrame::FLAT),
            frozen_level: 0.0,
            freeze_mix: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.moments.reset();
        (self.presence, self.live_level, self.age_seconds) = (0.0, 0.0, 0.0);
        (self.is_frozen, self.freeze_mix, *self.frozen) = (false, 0.0, VoiceFrame::FLAT);
    }

    /// Does one tick's work. A `freeze` waits for a vowel.
    pub fn follow(&mut self, freeze: bool, analysis: &VoiceAnalysis) {
        let (is_voiced, last) = (analysis.is_voiced(), self.moments.at(0));
        self.age_seconds = if is_voiced { self.age_seconds + self.tick_seconds } else { 0.0 };
        self.is_frozen = freeze && (self.is_frozen || self.age_seconds >= FREEZABLE_SECONDS);
        let fade = if is_voiced { self.tick_seconds } else { -self.tick_seconds } / FADE_SECONDS;
        self.presence = (self.presence + fade).clamp(0.0, 1.0);
        if self.is_frozen {
            (self.frozen_level, self.freeze_mix) = (last.level, 1.0);
            if let Some(place) = last.frame {
                (*self.frozen).clone_from(analysis.model().frame(place));
            }
        } else {
            self.freeze_mix = (self.freeze_mix - self.tick_seconds / THAW_SECONDS).max(0.0);
        }
        // A fading vowel must not swell with the consonant that follows it.
        let level = analysis.level();
        self.live_level = if is_voiced { level } else { self.live_level.min(level) };
        let live = self.presence * self.live_level;
        self.moments.push(Moment {
            level: live + self.freeze_mix * (self.frozen_level - live),
            live_share: live / level.max(SILENCE),
            frame: match (self.is_frozen, is_voiced) {
                (true, _) => None,
                (false, true) => Some(analysis.model().newest_frame()),
                (false, false) => last.frame,
            },
        });
    }

    /// How far the lead's sound is vowel and not consonant, 0 to 1.
    pub fn presence(&self) -> f32 {
        self.presence
    }

    pub fn is_frozen(&self) -> bool {
        self.is_frozen
    }

    /// The words of so many ticks ago.
    pub fn at(&self, late_ticks: usize) -> Moment {
        self.moments.at(late_ticks)
    }

    /// The vowel of a moment.
    pub fn frame<'a>(&'a self, moment: Moment, model: &'a VoiceModel) -> &'a VoiceFrame {
        moment.frame.map_or(&self.frozen, |place| model.frame(place))
    }
}
