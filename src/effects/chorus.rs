//! A chorus: on each side a delay that a sine sweeps, the right a quarter of a cycle ahead.

use super::effect::{Context, Effect, audible_repeats, blend, follow_all};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::{Ramp, Smoother, cubic_weights, fast, flush, is_silent, one_pole_step};

const CENTRE_SECONDS: f32 = 0.02;
/// How far the delay strays from the centre at full depth.
const SWING_SECONDS: f32 = 0.01;
/// A moving delay bends the pitch, so the depth follows its control slowly enough not to chirp.
const DEPTH_LAG_SECONDS: f32 = 0.15;
/// Each side's place in the sweep's cycle.
const SIDE_TURNS: [f32; 2] = [0.0, 0.25];

/// The chorus's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChorusSettings {
    pub on: bool,
    pub rate_hz: f32,
    pub depth: f32,
    pub feedback: f32,
    pub mix: f32,
}

impl Default for ChorusSettings {
    fn default() -> Self {
        Self { on: false, rate_hz: 0.5, depth: 0.25, feedback: 0.0, mix: 0.5 }
    }
}

pub struct Chorus {
    sample_rate: f32,
    line: DelayLine,
    controls: [Smoother; 5],
    depth: f64,
    sweep_turns: f64,
}

/// The depth, and the gains of the line's input, its feedback, the direct and the delayed sound.
///
/// The gains keep the power of a broad sound the same at any feedback and any mix.
fn controls(settings: &ChorusSettings) -> [f32; 5] {
    let ChorusSettings { depth, feedback, mix, .. } = *settings;
    [depth, (1.0 - feedback * feedback).sqrt(), feedback, (1.0 - mix).sqrt(), mix.sqrt()]
}

impl Chorus {
    /// One side of the line, between two frames.
    #[inline(always)]
    fn read(&self, side: usize, delay_samples: f32) -> f32 {
        let whole = fast::whole_part(delay_samples);
        let weights = cubic_weights(delay_samples - whole as f32);
        (0..4).map(|tap| weights[tap] * self.line.read(whole - 1 + tap)[side]).sum()
    }
}

impl Effect<2> for Chorus {
    type Settings = ChorusSettings;

    fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            line: DelayLine::new(((CENTRE_SECONDS + SWING_SECONDS) * sample_rate) as usize + 4),
            controls: [Smoother::new(0.0, sample_rate); _],
            depth: 0.0,
            sweep_turns: 0.0,
        }
    }

    fn reset(&mut self, settings: &ChorusSettings) {
        self.line.reset();
        self.controls = controls(settings).map(|value| Smoother::new(value, self.sample_rate));
        (self.depth, self.sweep_turns) = (settings.depth.into(), 0.0);
    }

    /// The sweep keeps its place in the song.
    fn resume(&mut self, settings: &ChorusSettings, samples: u64) {
        let seconds = samples as f64 / f64::from(self.sample_rate);
        let sweep_turns = (self.sweep_turns + seconds * f64::from(settings.rate_hz)).fract();
        self.reset(settings);
        self.sweep_turns = sweep_turns;
    }

    fn process(
        &mut self,
        settings: &ChorusSettings,
        _: &Context,
        presence: Ramp,
        [left, right]: [&mut [f32]; 2],
    ) {
        let [depth, send, feedback, direct, delayed] =
            follow_all(&mut self.controls, controls(settings), left.len());
        let sweep_step = f64::from(settings.rate_hz) / f64::from(self.sample_rate);
        let depth_step = f64::from(one_pole_step(DEPTH_LAG_SECONDS, self.sample_rate));
        let is_idle = self.line.is_silent() && is_silent(left) && is_silent(right);
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            self.depth +=
                depth_step * f64::from(flush((f64::from(depth.at(n)) - self.depth) as f32));
            self.sweep_turns += sweep_step;
            if self.sweep_turns >= 1.0 {
                self.sweep_turns -= 1.0;
            }
            if is_idle {
                continue;
            }
            let mut returning = [0.0; 2];
            for (side, sample) in [left, right].into_iter().enumerate() {
                let sweep = fast::sin_turns(self.sweep_turns as f32 + SIDE_TURNS[side]);
                let seconds = CENTRE_SECONDS + SWING_SECONDS * self.depth as f32 * sweep;
                let heard = self.read(side, seconds * self.sample_rate);
                // The line's input fades in too, or the first delayed sound would start with a click.
                returning[side] =
                    flush(presence.at(n) * send.at(n) * *sample + feedback.at(n) * heard);
                let mixed = direct.at(n) * *sample + delayed.at(n) * heard;
                *sample = blend(*sample, mixed, presence.at(n));
            }
            self.line.push(returning);
        }
    }

    fn tail_seconds(&self, settings: &ChorusSettings, _: &Context) -> f32 {
        (CENTRE_SECONDS + SWING_SECONDS) * audible_repeats(1.0, settings.feedback)
    }
}
