//! The part mixer: each part's delay, pan, level, mute and solo.

use crate::dsp::delay_line::{DelayLine, Tap};
use crate::dsp::simd::vectorised;
use crate::dsp::{Ramp, Smoother, Switch, db_to_gain, is_silent};
use crate::engines::Buses;
use crate::voices::PARTS;

/// One part's controls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StripSettings {
    pub level_db: f32,
    /// From -1 (left) to 1 (right).
    pub pan: f32,
    pub delay_ms: f32,
    pub mute: bool,
    pub solo: bool,
}

impl StripSettings {
    pub const LONGEST_DELAY_MS: f32 = 200.0;

    /// The gains from the left and the right input to the left output, and then to the right.
    ///
    /// The middle of the bus is panned at constant power, and its width narrows to nothing at either
    /// side. So a part can be put hard left wherever `spread` has seated its voice.
    fn matrix(&self) -> [f32; 4] {
        let level = db_to_gain(self.level_db);
        let [left, right] = [1.0 - self.pan, 1.0 + self.pan].map(|power| level * power.sqrt());
        let across = 0.5 * self.pan.abs();
        [left * (1.0 - across), left * across, right * across, right * (1.0 - across)]
    }
}

/// The mixer's controls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MixerSettings {
    pub strips: [StripSettings; PARTS],
}

impl MixerSettings {
    /// Whether neither its mute nor another's solo silences `part`.
    pub fn is_audible(&self, part: usize) -> bool {
        let strip = &self.strips[part];
        !strip.mute && (strip.solo || self.strips.iter().all(|other| !other.solo))
    }

    /// Whether every strip leaves its part as it is.
    pub fn is_neutral(&self) -> bool {
        *self == Self::default()
    }

    /// The longest delay.
    pub fn tail_seconds(&self) -> f32 {
        self.strips.iter().map(|strip| strip.delay_ms / 1e3).fold(0.0, f32::max)
    }

    fn matrices(&self) -> [[f32; 4]; PARTS] {
        let matrix =
            |part| if self.is_audible(part) { self.strips[part].matrix() } else { [0.0; 4] };
        std::array::from_fn(matrix)
    }
}

const IDENTITY: [f32; 4] = [1.0, 0.0, 0.0, 1.0];

/// Four strips, which work on the buses in place.
pub struct Mixer {
    samples_per_ms: f32,
    /// The settings that `targets` were worked out for.
    settings: MixerSettings,
    targets: [[f32; 4]; PARTS],
    matrices: [[Smoother; 4]; PARTS],
    delays: [StripDelay; PARTS],
    is_awake: bool,
    /// Which parts have brought it any sound since the last reset.
    has_sung: [bool; PARTS],
}

impl Mixer {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            samples_per_ms: sample_rate / 1e3,
            settings: MixerSettings::default(),
            targets: [IDENTITY; _],
            matrices: [IDENTITY.map(|gain| Smoother::new(gain, sample_rate)); _],
            delays: std::array::from_fn(|_| StripDelay::new(sample_rate)),
            is_awake: false,
            has_sung: [false; _],
        }
    }

    /// Falls silent, with its controls at `settings`.
    pub fn reset(&mut self, settings: &MixerSettings) {
        (self.settings, self.targets) = (*settings, settings.matrices());
        self.matrices
            .as_flattened_mut()
            .iter_mut()
            .zip(self.targets.as_flattened())
            .for_each(|(smoother, &gain)| smoother.reset(gain));
        for (part, delay_samples) in self.delay_samples().into_iter().enumerate() {
            self.delays[part].reset(delay_samples);
        }
        (self.is_awake, self.has_sung) = (!settings.is_neutral(), [false; _]);
    }

    /// Whether parts have sung, and mutes and solos silence every one of them.
    pub fn has_silenced_all(&self) -> bool {
        let mut sung = (0..PARTS).filter(|&part| self.has_sung[part]).peekable();
        sung.peek().is_some() && sung.all(|part| !self.settings.is_audible(part))
    }

    /// Takes the controls for a chunk, and says whether it needs the buses split. It goes to sleep only
    /// on a tick, so that the block size cannot move the moment.
    pub fn configure(&mut self, settings: &MixerSettings, tick_offset: usize) -> bool {
        if self.settings != *settings {
            (self.settings, self.targets, self.is_awake) = (*settings, settings.matrices(), true);
        } else if self.is_awake && tick_offset == 0 && settings.is_neutral() {
            let rests = |matrix: &[Smoother; 4]| (0..4).all(|n| matrix[n].rests_at(IDENTITY[n]));
            self.is_awake =
                !(self.matrices.iter().all(rests) && self.delays.iter().all(StripDelay::is_asleep));
        }
        self.is_awake
    }

    /// Processes a chunk of `len` samples, which starts `tick_offset` samples into the tick.
    pub fn process(&mut self, buses: &mut Buses, tick_offset: usize, len: usize) {
        if !self.is_awake {
            return;
        }
        for (part, delay_samples) in self.delay_samples().into_iter().enumerate() {
            self.has_sung[part] = self.has_sung[part]
                || buses.get(part).is_some_and(|sides| !sides.into_iter().all(is_silent));
            let delay = &mut self.delays[part];
            if tick_offset == 0 {
                delay.tick(delay_samples);
            }
            if !delay.is_asleep() {
                delay.process(buses.part(part));
            }
            let (smoothers, targets) = (&mut self.matrices[part], self.targets[part]);
            let matrix = std::array::from_fn(|n| smoothers[n].follow(targets[n], len));
            if buses.is_used(part) {
                let [left, right] = buses.part(part);
                apply_matrix(matrix, left, right);
            }
        }
    }

    fn delay_samples(&self) -> [usize; PARTS] {
        self.settings.strips.map(|strip| (strip.delay_ms * self.samples_per_ms).round() as usize)
    }
}

/// A delay of whole samples that moves by a crossfade, and so never bends the pitch. At zero it sleeps.
struct StripDelay {
    line: DelayLine,
    tap: Tap,
    delay_samples: usize,
    /// The line starts empty, so what goes into it is faded in.
    feed: Switch,
}

impl StripDelay {
    const CROSSFADE_SECONDS: f32 = 0.02;

    fn new(sample_rate: f32) -> Self {
        let longest = (StripSettings::LONGEST_DELAY_MS / 1e3 * sample_rate).ceil() as usize + 1;
        Self {
            line: DelayLine::new(longest),
            tap: Tap::new(Self::CROSSFADE_SECONDS, sample_rate),
            delay_samples: 0,
            feed: Switch::new(false, sample_rate),
        }
    }

    fn reset(&mut self, delay_samples: usize) {
        self.delay_samples = delay_samples;
        self.line.reset();
        self.tap.reset(delay_samples);
        self.feed.reset(delay_samples > 0);
    }

    fn is_asleep(&self) -> bool {
        self.delay_samples == 0 && self.tap.rests_at(0)
    }

    /// Starts a move to `delay_samples`.
    fn tick(&mut self, delay_samples: usize) {
        if self.is_asleep() {
            self.reset(0);
        }
        self.delay_samples = delay_samples;
    }

    fn process(&mut self, [left, right]: [&mut [f32]; 2]) {
        let feed = self.feed.follow(true, left.len()).unwrap_or_default();
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let input = [*left, *right];
            let frame_at = |age| if age == 0 { input } else { self.line.read(age) };
            [*left, *right] = self.tap.read(frame_at, self.delay_samples);
            self.line.push(input.map(|sample| feed.at(n) * sample));
        }
    }
}

vectorised! {
    fn apply_matrix(gains: [Ramp; 4], left: &mut [f32], right: &mut [f32]) {
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            (*left, *right) = (
                gains[0].at(n) * *left + gains[1].at(n) * *right,
                gains[2].at(n) * *left + gains[3].at(n) * *right,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{assert_close, line, noise};

    #[test]
    fn each_output_takes_both_inputs_on_their_own_lines_of_gain() {
        let (inputs, ends) = ([1, 2].map(|seed| noise(seed, 1.0, 61)), [0.9, -0.3, 0.5, 1.4]);
        let gains = ends.map(|end| {
            let mut ramp = Ramp::steady(0.2);
            ramp.head_for(end, 40);
            ramp
        });
        let [vector, plain] = [apply_matrix, apply_matrix::plain].map(|kernel| {
            let [mut left, mut right] = inputs.clone();
            kernel(gains, &mut left, &mut right);
            [left, right]
        });
        assert_eq!(vector, plain);
        for (output, ends) in vector.iter().zip(ends.chunks(2)) {
            let term =
                |side: usize, n| line(0.2, ends[side].into(), 40, n) * f64::from(inputs[side][n]);
            assert_close(output, (0..61).map(|n| term(0, n) + term(1, n)), 1e-6);
        }
    }
}
