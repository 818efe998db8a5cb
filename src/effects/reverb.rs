//! The reverb: the wet sound and a send from the lead pass a high-pass, a pre-delay and a feedback
//! delay network. What comes back is narrowed, ducked under the lead and added to the wet sound.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_10};

use super::effect::{Context, DB_PER_NEPER, Effect, TAIL_FLOOR, TAP_SECONDS, follow_all};
use super::fdn::{Decay, Network};
use super::svf::Section;
use crate::dsp::delay_line::{DelayLine, Tap, whole_samples};
use crate::dsp::{Ramp, SILENCE, Smoother, TICK, db_to_gain, fast, flush, one_pole_step};

/// The fall that defines the reverberation time: 60 dB.
const FALL_NEPERS: f32 = 3.0 * LN_10;
/// At full damping the treble dies this many times as fast as the rest.
const FASTEST_TREBLE: f32 = 4.0;
/// Keeps DC and the thump of a plosive out of the tail, and takes 1 dB off a bass's low E.
const HIGH_PASS_HZ: f32 = 60.0;
const LONGEST_PRE_DELAY_MS: f32 = 250.0;
/// Covers the diffusers and the ringing of the high-pass.
const SETTLING_SECONDS: f32 = 0.06;

/// Ducking begins when the lead's peaks pass the first level, and is complete at the second.
const DUCKING_DB: (f32, f32) = (-48.0, -30.0);
/// The lead's peak is held with this time constant, which bridges the periods of a low note.
const PEAK_SECONDS: f32 = 0.03;
/// The time constants with which the reverb makes way and comes back. A slower return stays out of
/// the gaps between words, but misses more of the tail.
const DUCK_SECONDS: (f32, f32) = (0.01, 0.2);

/// The reverb's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReverbSettings {
    pub on: bool,
    /// The time to fall by 60 dB.
    pub time_ms: f32,
    pub pre_delay_ms: f32,
    pub damping: f32,
    pub width: f32,
    pub level: f32,
    pub duck_db: f32,
    pub lead_send: f32,
}

#[cfg(feature = "plugin")]
impl ReverbSettings {
    /// How many times as fast as the rest the treble dies.
    pub fn treble_speed(&self) -> f32 {
        1.0 + (FASTEST_TREBLE - 1.0) * self.damping
    }
}

impl Default for ReverbSettings {
    fn default() -> Self {
        Self {
            on: false,
            time_ms: 1800.0,
            pre_delay_ms: 20.0,
            damping: 0.3,
            width: 1.0,
            level: 0.3,
            duck_db: 0.0,
            lead_send: 0.0,
        }
    }
}

impl ReverbSettings {
    fn nepers_per_second(&self) -> f32 {
        FALL_NEPERS / (0.001 * self.time_ms)
    }
}

/// Follows whether the lead is singing.
struct Ducker {
    peak_step: f32,
    attack_step: f64,
    release_step: f64,
    peak: f32,
    /// From 0 to 1. In single precision, its slow steps would be lost at high sample rates.
    depth: f64,
}

impl Ducker {
    fn new(sample_rate: f32) -> Self {
        let step = |seconds| one_pole_step(seconds, sample_rate);
        Self {
            peak_step: step(PEAK_SECONDS),
            attack_step: step(DUCK_SECONDS.0).into(),
            release_step: step(DUCK_SECONDS.1).into(),
            peak: 0.0,
            depth: 0.0,
        }
    }

    /// The share of the ducking that applies at the lead's next sample.
    #[inline(always)]
    fn follow(&mut self, lead: f32) -> f32 {
        self.peak = flush(lead.abs().max(self.peak - self.peak_step * self.peak));
        let peak_db = DB_PER_NEPER * fast::ln(self.peak.max(SILENCE));
        let wanted = ((peak_db - DUCKING_DB.0) / (DUCKING_DB.1 - DUCKING_DB.0)).clamp(0.0, 1.0);
        let way = f64::from(flush((f64::from(wanted) - self.depth) as f32));
        self.depth += way * if way > 0.0 { self.attack_step } else { self.release_step };
        self.depth as f32
    }
}

pub struct Reverb {
    sample_rate: f32,
    /// The settings that `targets` were worked out from.
    settings: ReverbSettings,
    targets: [f32; 7],
    controls: [Smoother; 7],
    high_pass: Section,
    high_pass_states: [[f32; 2]; 2],
    pre_delay: DelayLine,
    tap: Tap,
    network: Network,
    ducker: Ducker,
}

impl Reverb {
    /// The two rates of decay, the gains of the lead, the network's input, its middle and its sides,
    /// and its output while it is fully ducked.
    fn controls(&self, settings: &ReverbSettings) -> [f32; 7] {
        let rate = settings.nepers_per_second();
        // The middle and the sides are uncorrelated, so this keeps the power at any width.
        let (sides, middle) = (FRAC_PI_4 * settings.width).sin_cos();
        [
            rate,
            rate * (FASTEST_TREBLE - 1.0) * settings.damping,
            settings.lead_send,
            self.network.unity_gain(rate),
            FRAC_1_SQRT_2 * settings.level * middle,
            FRAC_1_SQRT_2 * settings.level * sides,
            db_to_gain(-settings.duck_db),
        ]
    }
}

impl Effect<2> for Reverb {
    type Settings = ReverbSettings;

    const RINGS: bool = true;

    fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            settings: ReverbSettings::default(),
            targets: [0.0; _],
            controls: [Smoother::new(0.0, sample_rate); _],
            high_pass: Section::high_pass(HIGH_PASS_HZ, sample_rate),
            high_pass_states: [[0.0; 2]; 2],
            pre_delay: DelayLine::new(whole_samples(LONGEST_PRE_DELAY_MS, sample_rate)),
            tap: Tap::new(TAP_SECONDS, sample_rate),
            network: Network::new(sample_rate),
            ducker: Ducker::new(sample_rate),
        }
    }

    fn reset(&mut self, settings: &ReverbSettings) {
        (self.settings, self.targets) = (*settings, self.controls(settings));
        self.controls = self.targets.map(|value| Smoother::new(value, self.sample_rate));
        self.high_pass_states = [[0.0; 2]; 2];
        self.pre_delay.reset();
        self.network.reset();
        (self.tap, self.ducker) =
            (Tap::new(TAP_SECONDS, self.sample_rate), Ducker::new(self.sample_rate));
    }

    fn process(
        &mut self,
        settings: &ReverbSettings,
        context: &Context,
        presence: Ramp,
        [left, right]: [&mut [f32]; 2],
    ) {
        if *settings != self.settings {
            (self.settings, self.targets) = (*settings, self.controls(settings));
        }
        let [rate, treble_rate, lead_send, input_gain, middle, sides, duck] =
            follow_all(&mut self.controls, self.targets, left.len());
        let pre_delay_samples = whole_samples(settings.pre_delay_ms, self.sample_rate);

        let room = &mut [[0.0; 2]; TICK][..left.len()];
        for (n, frame) in room.iter_mut().enumerate() {
            *frame = self.tap.read(|age| self.pre_delay.read(age), pre_delay_samples);
            let (lead, mut sent) = (lead_send.at(n) * context.send[n], [left[n], right[n]]);
            let feed = presence.at(n) * (1.0 - context.withheld.at(n));
            for (sample, state) in sent.iter_mut().zip(&mut self.high_pass_states) {
                // The input fades in too, or the reverberation would start with a click.
                *sample = flush(self.high_pass.filter(state, feed * (*sample + lead)));
            }
            self.pre_delay.push(sent);
        }
        self.network.process(&Decay { rate, treble_rate, input_gain }, room);
        for (n, [a, b]) in room.iter().enumerate() {
            let ducked = fast::exp(fast::ln(duck.at(n)) * self.ducker.follow(context.lead[n]));
            let (middle, sides) = (middle.at(n) * (a + b), sides.at(n) * (a - b));
            left[n] += presence.at(n) * ducked * (middle + sides);
            right[n] += presence.at(n) * ducked * (middle - sides);
        }
    }

    fn tail_seconds(&self, settings: &ReverbSettings, _: &Context) -> f32 {
        if settings.level == 0.0 {
            return 0.0;
        }
        // The level is left out, as a margin for the notes that the network favours.
        let ringing_seconds = -TAIL_FLOOR.ln() / settings.nepers_per_second();
        0.001 * settings.pre_delay_ms + SETTLING_SECONDS + ringing_seconds
    }
}
