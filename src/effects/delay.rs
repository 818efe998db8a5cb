//! A feedback delay. A new time is reached by a crossfade, so the echoes never bend in pitch.

use super::effect::{Context, Effect, TAP_SECONDS, audible_repeats, blend, follow_all};
use crate::choice::choice;
use crate::dsp::delay_line::{DelayLine, Tap, whole_samples};
use crate::dsp::{Ramp, Smoother, flush, one_pole_step};

/// The length of the line: a whole note at 60 beats a minute.
const LONGEST_MS: f32 = 4000.0;
/// The time constant of the low-pass at full damping, which puts its corner at 800 Hz.
const DULLEST_SECONDS: f32 = 0.0002;
/// The time constant of the high-pass that keeps an offset out of the line: its corner is at 20 Hz.
const OFFSET_SECONDS: f32 = 0.008;
/// Either filter has settled after this many time constants.
const SETTLING: f32 = 12.0;

choice! {
    /// The note value between echoes, from short to long.
    pub enum DelaySync {
        Off = "off",
        ThirtySecond = "1/32",
        SixteenthTriplet = "1/16t",
        Sixteenth = "1/16",
        EighthTriplet = "1/8t",
        DottedSixteenth = "1/16d",
        Eighth = "1/8",
        QuarterTriplet = "1/4t",
        DottedEighth = "1/8d",
        Quarter = "1/4",
        HalfTriplet = "1/2t",
        DottedQuarter = "1/4d",
        Half = "1/2",
        DottedHalf = "1/2d",
        Whole = "1/1",
    }
}

impl DelaySync {
    /// Its length in quarter notes.
    fn beats(self) -> Option<f32> {
        const TRIPLET: f32 = 2.0 / 3.0;
        const DOTTED: f32 = 1.5;
        Some(match self {
            Self::Off => return None,
            Self::ThirtySecond => 0.125,
            Self::SixteenthTriplet => 0.25 * TRIPLET,
            Self::Sixteenth => 0.25,
            Self::DottedSixteenth => 0.25 * DOTTED,
            Self::EighthTriplet => 0.5 * TRIPLET,
            Self::Eighth => 0.5,
            Self::DottedEighth => 0.5 * DOTTED,
            Self::QuarterTriplet => TRIPLET,
            Self::Quarter => 1.0,
            Self::DottedQuarter => DOTTED,
            Self::HalfTriplet => 2.0 * TRIPLET,
            Self::Half => 2.0,
            Self::DottedHalf => 2.0 * DOTTED,
            Self::Whole => 4.0,
        })
    }
}

/// The delay's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DelaySettings {
    pub on: bool,
    pub time_ms: f32,
    pub sync: DelaySync,
    pub feedback: f32,
    pub level: f32,
    pub damping: f32,
    pub ping_pong: bool,
    pub lead_send: f32,
}

impl Default for DelaySettings {
    fn default() -> Self {
        Self {
            on: false,
            time_ms: 375.0,
            sync: DelaySync::Off,
            feedback: 0.35,
            level: 0.35,
            damping: 0.0,
            ping_pong: false,
            lead_send: 0.0,
        }
    }
}

impl DelaySettings {
    /// The time between echoes, from the note value if one is chosen.
    fn time_ms_at(&self, tempo_bpm: f32) -> f32 {
        let Some(beats) = self.sync.beats() else { return self.time_ms };
        let mut time_ms = beats * 60_000.0 / tempo_bpm.max(1.0);
        // Halving what does not fit keeps the echoes on the beat.
        while time_ms > LONGEST_MS {
            time_ms *= 0.5;
        }
        time_ms
    }

    fn damping_seconds(&self) -> f32 {
        DULLEST_SECONDS * self.damping * self.damping
    }
}

pub struct Delay {
    sample_rate: f32,
    line: DelayLine,
    controls: [Smoother; 4],
    /// `None` until it is known whether the lead is in the wet sound already.
    lead_send: Option<Smoother>,
    tap: Tap,
    echo: [f32; 2],
    /// How far the high-pass is in; `None` until it is known what comes before the delay.
    blocking: Option<Smoother>,
    /// The DC in the input, which is not sent into the line.
    offset: [f32; 2],
}

impl Delay {
    /// The level, the feedback, the share that crosses sides, and the step of the low-pass.
    fn controls(&self, settings: &DelaySettings) -> [f32; 4] {
        let brightness = one_pole_step(settings.damping_seconds(), self.sample_rate);
        [settings.level, settings.feedback, f32::from(settings.ping_pong), brightness]
    }
}

impl Effect<2> for Delay {
    type Settings = DelaySettings;

    const RINGS: bool = true;

    fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            line: DelayLine::new(whole_samples(LONGEST_MS, sample_rate)),
            controls: [Smoother::new(0.0, sample_rate); _],
            lead_send: None,
            tap: Tap::new(TAP_SECONDS, sample_rate),
            echo: [0.0; 2],
            blocking: None,
            offset: [0.0; 2],
        }
    }

    fn reset(&mut self, settings: &DelaySettings) {
        self.line.reset();
        self.controls = self.controls(settings).map(|value| Smoother::new(value, self.sample_rate));
        (self.tap, self.echo) = (Tap::new(TAP_SECONDS, self.sample_rate), [0.0; 2]);
        (self.blocking, self.lead_send, self.offset) = (None, None, [0.0; 2]);
    }

    fn process(
        &mut self,
        settings: &DelaySettings,
        context: &Context,
        presence: Ramp,
        [left, right]: [&mut [f32]; 2],
    ) {
        let targets = self.controls(settings);
        let [level, feedback, crossing, brightness] =
            follow_all(&mut self.controls, targets, left.len());
        let delay_samples = whole_samples(settings.time_ms_at(context.tempo_bpm), self.sample_rate);
        let follow = |control: &mut Option<Smoother>, target| {
            control
                .get_or_insert(Smoother::new(target, self.sample_rate))
                .follow(target, left.len())
        };
        let blocking = follow(&mut self.blocking, context.has_offset.into());
        let lead_send =
            follow(&mut self.lead_send, if context.is_lead_wet { 0.0 } else { settings.lead_send });
        let offset_step = one_pole_step(OFFSET_SECONDS, self.sample_rate);
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let heard = self.tap.read(|age| self.line.read(age), delay_samples);
            self.echo =
                [0, 1].map(|side| flush(blend(self.echo[side], heard[side], brightness.at(n))));
            // The line's input fades in too, or the first echo would start with a click.
            let feed = presence.at(n) * (1.0 - context.withheld.at(n));
            let lead = lead_send.at(n) * context.send[n];
            let mut sent = [*left, *right].map(|sample| feed * (sample + lead));
            for (sent, offset) in sent.iter_mut().zip(&mut self.offset) {
                *offset = flush(*offset + offset_step * (blocking.at(n) * *sent - *offset));
                *sent -= *offset;
            }
            let again = self.echo.map(|echo| feedback.at(n) * echo);
            let crossed = [0.5 * (sent[0] + sent[1]) + again[1], again[0]];
            self.line.push(
                [0, 1].map(|side| blend(sent[side] + again[side], crossed[side], crossing.at(n))),
            );
            let gain = presence.at(n) * level.at(n);
            *left += gain * self.echo[0];
            *right += gain * self.echo[1];
        }
    }

    fn tail_seconds(&self, settings: &DelaySettings, context: &Context) -> f32 {
        let lap_seconds =
            0.001 * settings.time_ms_at(context.tempo_bpm) + SETTLING * settings.damping_seconds();
        let offset_seconds = if context.has_offset { SETTLING * OFFSET_SECONDS } else { 0.0 };
        offset_seconds + lap_seconds * audible_repeats(settings.level, settings.feedback)
    }
}
