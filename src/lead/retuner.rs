//! Delays the lead by the latency and, when it is corrected, retunes it.
//!
//! Retuning reads the delay a little faster or slower, and repeats or drops a whole period when the
//! reading strays. For the small steps of a correction that leaves the voice itself, not a copy of it.

use crate::analysis::pitch::LOWEST_HZ;
use crate::dsp::lagrange::{self, TAPS};
use crate::dsp::simd::dot;
use crate::dsp::{History, Ramp, TICK};

/// How long a splice takes.
const SPLICE_SECONDS: f32 = 0.004;
/// The widest correction, as a ratio: a fifth either way. The formants move with it.
const WIDEST_RATIO: f32 = 1.5;
/// How far from the tracked period a better one is sought for a splice, as a share of it.
const SEARCH_SHARE: f32 = 0.03;
/// The periods that are tried on each side.
const SEARCH_STEPS: i32 = 6;
/// The voice must be without a pitch for this long before it goes back to the plain latency.
const RETURN_SECONDS: f32 = 0.02;

/// A correction that ends in mid-phrase spends this long in getting back to the plain latency, at no more
/// than this change of speed, since a splice there would not be in step.
const LANDING_SECONDS: f32 = 0.07;
const LANDING_DRIFT: f32 = 0.03;

/// Where the delays are read, in samples beyond their plain length.
#[derive(Clone, Copy, Default)]
struct Heads {
    /// The head that is heard, and the one that is fading out, at the start of the tick.
    lags: [f32; 2],
    /// What each sample adds to both.
    drift: f32,
    /// The share of the head that is fading out.
    fading: Ramp,
    tick_offset: usize,
    ticks_without_pitch: usize,
}

impl Heads {
    fn is_plain(&self) -> bool {
        self.lags[0] == 0.0 && self.drift == 0.0 && self.fading.rests_at(0.0)
    }
}

/// One delayed signal.
struct RetunedDelay {
    history: History,
    delay_samples: usize,
    retuned: [f32; TICK],
}

impl RetunedDelay {
    /// Takes in a chunk, and gives the chunk that comes out meanwhile.
    fn exchange(&mut self, input: &[f32], heads: &Heads, reach: [f32; 2]) -> &[f32] {
        let len = input.len();
        self.history.push(input);
        if heads.is_plain() {
            return &self.history.newest(self.delay_samples + len)[..len];
        }
        let room = reach[1] as usize + TAPS;
        let past = self.history.newest(self.delay_samples + len + room);
        for (n, output) in self.retuned[..len].iter_mut().enumerate() {
            let read = |head: usize| {
                let lag = heads.lags[head] + heads.drift * (heads.tick_offset + n) as f32;
                let lag = lag.clamp(reach[0], reach[1]);
                let start = (n + room - 2).wrapping_add_signed(-(lag.ceil() as isize));
                lagrange::weighted(&past[start..], &lagrange::weights(lag.ceil() - lag, 1.0))
            };
            let (heard, share) = (read(0), heads.fading.at(n));
            *output = if share > 0.0 { heard + share * (read(1) - heard) } else { heard };
        }
        &self.retuned[..len]
    }
}

/// The delays of the lead and of the dry signal, which are read alike.
pub struct Retuner {
    sample_rate: f32,
    /// The least and the most lag that can be read.
    reach: [f32; 2],
    heads: Heads,
    voice: RetunedDelay,
    /// The side of the voice, and the left and the right dry signal.
    others: [RetunedDelay; 3],
}

impl Retuner {
    /// Silent delays: for the voice on its way to the engine, for its side, and for the dry signal.
    pub fn new(sample_rate: f32, [voice_delay_samples, side, dry]: [usize; 3]) -> Self {
        let longest_lag = (1.25 * sample_rate / LOWEST_HZ) as usize + TICK;
        let delay = |delay_samples: usize| RetunedDelay {
            // The search for a splice compares two of the longest periods.
            history: History::new(delay_samples + 2 * longest_lag + TICK),
            delay_samples,
            retuned: [0.0; _],
        };
        Self {
            sample_rate,
            reach: [-(voice_delay_samples.saturating_sub(TAPS) as f32), longest_lag as f32],
            heads: Heads::default(),
            voice: delay(voice_delay_samples),
            others: [side, dry, dry].map(delay),
        }
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        self.heads = Heads::default();
        self.others.iter_mut().chain([&mut self.voice]).for_each(|delay| delay.history.reset());
    }

    /// How long a retuned voice may trail the latency.
    pub fn tail_seconds(&self) -> f32 {
        if self.heads.is_plain() { 0.0 } else { self.reach[1] / self.sample_rate }
    }

    /// Starts a tick, in which the singer is at `sung_hz` and should be heard at `wanted_hz`, for
    /// `seconds_left` if that is known.
    pub fn tick(
        &mut self,
        sung_hz: Option<f32>,
        wanted_hz: Option<f32>,
        seconds_left: Option<f32>,
    ) {
        let Self { heads, sample_rate, reach, .. } = self;
        heads.tick_offset = 0;
        heads.lags =
            heads.lags.map(|lag| (lag + heads.drift * TICK as f32).clamp(reach[0], reach[1]));
        let splice_samples = SPLICE_SECONDS * *sample_rate;
        let lag = heads.lags[0];
        let landing = seconds_left
            .filter(|&seconds| seconds < LANDING_SECONDS && sung_hz.and(wanted_hz).is_some());
        let new_lag = if let Some(seconds) = landing {
            heads.drift = (-lag / (seconds * *sample_rate).max(TICK as f32))
                .clamp(-LANDING_DRIFT, LANDING_DRIFT);
            lag
        } else if let (Some(sung_hz), Some(wanted_hz)) = (sung_hz, wanted_hz) {
            heads.ticks_without_pitch = 0;
            heads.drift = 1.0 - (wanted_hz / sung_hz).clamp(1.0 / WIDEST_RATIO, WIDEST_RATIO);
            // A jump lasts longer than the drift of a splice, so that one is done before the next is due.
            let (period, travel) =
                (*sample_rate / sung_hz, heads.drift.abs() * (splice_samples + TICK as f32));
            let jump = period * (1.2 * travel / period).ceil().max(1.0);
            let earliest = (reach[0] + travel).max(-0.5 * jump);
            match heads.drift {
                ..0.0 if lag < earliest && heads.fading.rests_at(0.0) => {
                    lag + best_jump(&self.voice.history, jump, period)
                }
                0.0.. if lag > earliest + 1.1 * jump && heads.fading.rests_at(0.0) => {
                    lag - best_jump(&self.voice.history, jump, period)
                }
                _ => lag,
            }
        } else {
            heads.ticks_without_pitch = heads.ticks_without_pitch.saturating_add(1);
            heads.drift = 0.0;
            let waited =
                heads.ticks_without_pitch as f32 * TICK as f32 > RETURN_SECONDS * *sample_rate;
            if (waited || wanted_hz.is_none()) && heads.fading.rests_at(0.0) { 0.0 } else { lag }
        };
        if new_lag != lag {
            heads.lags = [new_lag, lag];
            heads.fading = Ramp::steady(1.0);
            heads.fading.head_for(0.0, splice_samples as usize);
        }
    }

    /// Takes in a chunk of the voice, its side, and the left and the right dry signal, and gives them
    /// as they come out.
    pub fn process(&mut self, inputs: [&[f32]; 4]) -> [&[f32]; 4] {
        let (heads, [side, left, right]) = (self.heads, &mut self.others);
        self.heads.tick_offset += inputs[0].len();
        self.heads.fading.advance(inputs[0].len());
        [(&mut self.voice, 0), (side, 1), (left, 2), (right, 3)]
            .map(|(delay, index)| delay.exchange(inputs[index], &heads, self.reach))
    }
}

/// The distance near `jump`, some whole periods, at which the newest period of `voice` repeats best.
fn best_jump(voice: &History, jump: f32, period: f32) -> f32 {
    let step = (SEARCH_SHARE * period / SEARCH_STEPS as f32).ceil();
    let len = period.ceil() as usize;
    let likeness = |steps: f32| {
        let earlier = &voice.newest(len + (jump.round() + steps * step) as usize)[..len];
        dot(voice.newest(len), earlier) / dot(earlier, earlier).sqrt().max(1e-12)
    };
    let furthest = ((SEARCH_SHARE * period / step).ceil() as i32).min(SEARCH_STEPS);
    let tries = (-furthest..=furthest).map(|steps| (steps as f32, likeness(steps as f32)));
    let (steps, best) = tries.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    jump.round()
        + step
            * (steps + crate::dsp::peak_offset(likeness(steps - 1.0), best, likeness(steps + 1.0)))
}
