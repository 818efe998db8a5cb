//! Shares the unpitched sound of a whole chord among its parts.
//!
//! Parts that come together each take their share of the one signal, and add up to it. Copies that come
//! at different times would comb, so a part that is late reads the signal through a delay that never
//! stands still. Its noise is then unlike the others' and the lead's, as another person's is.

use super::{Buses, EngineInput};
use crate::dsp::simd::{LANES, vectorised};
use crate::dsp::{History, Ramp, TICK, approach, cubic_weights, one_pole_step};
use crate::voices::PARTS;

/// The latest that an engine may ask a part to be.
const MOST_LATENESS_SECONDS: f32 = 0.04;
/// A late part's delay sweeps back and forth over this much, each part's at another slope. Noise as short
/// as an "s" then passes through many notches at any frequency, and keeps none.
const SWEEP_SECONDS: f32 = 0.003;
const SWEEP_SLOPES: [f32; PARTS] = [0.019, 0.033, 0.047, 0.061];
/// The least delay at which there are samples to interpolate between, a tick before it turns.
const LEAST_DELAY_SAMPLES: f32 = 8.0;
/// How quickly a part goes over to its own reading, or back.
const CHANGE_SECONDS: f32 = 0.01;

/// One part's reading.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// The gains of the signal itself, and of the part's own reading.
    gains: [Ramp; 2],
    /// How far it has gone over to that, 0 to 1.
    own_share: f32,
    /// The delay at the start of the tick, and what each sample adds to it.
    delay_samples: f32,
    slope: f32,
}

/// The parts' readings.
pub struct ChordConsonants {
    sample_rate: f32,
    change_step: f32,
    readings: [Reading; PARTS],
    /// Each part's share of the chord's power.
    shares: [f32; PARTS],
    /// Whether no part was sounding or expected during the last tick, so that the gains may jump.
    is_idle: bool,
    /// Left and right, how long both have been silent, and how long they have been the same.
    histories: [History; 2],
    capacity: usize,
    silent_samples: usize,
    mono_samples: usize,
}

impl ChordConsonants {
    /// How long it may sound after its input, beyond the lateness that is asked for.
    pub const TAIL_SECONDS: f32 = 2.0 * SWEEP_SECONDS;

    pub fn new(sample_rate: f32) -> Self {
        let capacity = ((MOST_LATENESS_SECONDS + SWEEP_SECONDS) * sample_rate) as usize + 3 * TICK;
        let mut consonants = Self {
            sample_rate,
            change_step: one_pole_step(CHANGE_SECONDS, sample_rate / TICK as f32),
            readings: Default::default(),
            shares: [0.0; _],
            is_idle: true,
            histories: std::array::from_fn(|_| History::new(capacity)),
            capacity,
            silent_samples: 0,
            mono_samples: 0,
        };
        consonants.reset();
        consonants
    }

    /// Falls silent, and gives all to the first part.
    pub fn reset(&mut self) {
        (self.readings, self.is_idle) = (Default::default(), true);
        self.shares = std::array::from_fn(|part| f32::from(part == 0));
        self.histories.iter_mut().for_each(History::reset);
        (self.silent_samples, self.mono_samples) = (usize::MAX, usize::MAX);
    }

    /// Adds a chunk of the left and the right channel of a `signal`, unless it is silent, to the parts that
    /// `sing_words`, each as late as its `lateness_seconds`.
    pub fn add(
        &mut self,
        signal: Option<[&[f32]; 2]>,
        sing_words: [bool; PARTS],
        lateness_seconds: [f32; PARTS],
        input: &EngineInput,
        buses: &mut Buses,
    ) {
        let (len, offset) = (input.mono.len(), input.tick_offset);
        if offset == 0 {
            self.sweep(lateness_seconds);
        }
        if offset == 0 || self.is_idle {
            self.share(sing_words, lateness_seconds, input);
        }
        let was_silent = self.silent_samples > self.capacity;
        self.silent_samples =
            if signal.is_some() { 0 } else { self.silent_samples.saturating_add(len) };
        if signal.is_some() || !was_silent {
            let channels = signal.unwrap_or([&[0.0; TICK][..len]; 2]);
            let is_mono = std::ptr::eq(channels[0], channels[1]);
            self.mono_samples = if is_mono { self.mono_samples.saturating_add(len) } else { 0 };
            self.histories
                .iter_mut()
                .zip(channels)
                .for_each(|(history, channel)| history.push(channel));
            (0..PARTS).for_each(|part| self.play(part, signal, offset, buses));
        }
        self.readings
            .iter_mut()
            .flat_map(|reading| &mut reading.gains)
            .for_each(|gain| gain.advance(len));
    }

    fn play(&self, part: usize, signal: Option<[&[f32]; 2]>, offset: usize, buses: &mut Buses) {
        let (Reading { gains, delay_samples, slope, .. }, len) =
            (self.readings[part], buses.chunk_len());
        if let Some(signal) = signal.filter(|_| !gains[0].rests_at(0.0)) {
            buses.add_stereo(part, signal, gains[0]);
        }
        let (furthest, reach) = (delay_samples as usize + LANES, delay_samples as usize + TICK);
        if gains[1].rests_at(0.0) || self.silent_samples > reach + len {
            return;
        }
        let read = |history: &History| {
            // The whole tick is read in the same vectors, however it is cut into chunks.
            let (mut past, mut output) = ([0.0; 2 * TICK], [0.0; TICK]);
            let known = history.newest(offset + len + furthest);
            let known = &known[..known.len().min(past.len())];
            past[..known.len()].copy_from_slice(known);
            read_sweeping(&past, furthest as f32 - delay_samples, slope, &mut output);
            output
        };
        let left = read(&self.histories[0]);
        let right = if self.mono_samples > reach + len { left } else { read(&self.histories[1]) };
        buses.add_stereo(part, [&left[offset..], &right[offset..]], gains[1]);
    }

    /// Moves the delays on by a tick.
    fn sweep(&mut self, lateness_seconds: [f32; PARTS]) {
        for (part, reading) in self.readings.iter_mut().enumerate() {
            let least = lateness_seconds[part].min(MOST_LATENESS_SECONDS) * self.sample_rate
                + LEAST_DELAY_SAMPLES;
            let most = least + SWEEP_SECONDS * self.sample_rate;
            reading.delay_samples += reading.slope * TICK as f32;
            if reading.gains[1].rests_at(0.0) {
                reading.delay_samples = least;
            }
            let rises = reading.delay_samples <= least
                || (reading.slope > 0.0 && reading.delay_samples < most);
            reading.slope = if rises { SWEEP_SLOPES[part] } else { -SWEEP_SLOPES[part] };
        }
    }

    /// Gives each part the gains that keep the whole at the signal's power.
    fn share(
        &mut self,
        sing_words: [bool; PARTS],
        lateness_seconds: [f32; PARTS],
        input: &EngineInput,
    ) {
        let mut powers = [0.0; PARTS];
        for (_, voice) in input.voices.sounding().filter(|(_, voice)| sing_words[voice.part]) {
            powers[voice.part] += voice.gain.target().powi(2);
        }
        if powers == [0.0; PARTS] {
            let expected = input.voices.expected_parts();
            powers = std::array::from_fn(|part| f32::from(expected[part] && sing_words[part]));
        }
        let total: f32 = powers.iter().sum();
        let was_idle = std::mem::replace(&mut self.is_idle, total == 0.0);
        if total > 0.0 {
            self.shares = powers.map(|power| power / total);
        }
        let mut together = 0.0;
        for (part, reading) in self.readings.iter_mut().enumerate() {
            let is_late = lateness_seconds[part] > 0.0 || input.delayed_parts[part];
            let step = if was_idle { 1.0 } else { self.change_step };
            reading.own_share = approach(reading.own_share, f32::from(is_late), step);
            together += self.shares[part] * (1.0 - reading.own_share);
        }
        for (reading, share) in self.readings.iter_mut().zip(self.shares) {
            let plain = share * (1.0 - reading.own_share) / f32::sqrt(together).max(1e-9);
            for (gain, goal) in
                reading.gains.iter_mut().zip([plain, (share * reading.own_share).sqrt()])
            {
                if was_idle { *gain = Ramp::steady(goal) } else { gain.head_for(goal, TICK) }
            }
        }
    }
}

vectorised! {
    /// Reads a tick of `past` from `start` on, falling behind by `slope` with each sample. All the samples
    /// of a vector are interpolated among neighbours that lie alike.
    fn read_sweeping(past: &[f32; 2 * TICK], start: f32, slope: f32, output: &mut [f32; TICK]) {
        for (block, output) in output.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let first = start - slope * (block * LANES) as f32;
            let whole = (first - slope * (LANES / 2) as f32) as usize;
            let near = &past[(block * LANES + whole).clamp(1, 2 * TICK - LANES - 3) - 1..][..LANES + 3];
            for lane in 0..LANES {
                let [a, b, c, d] = cubic_weights((first - whole as f32) - slope * lane as f32);
                output[lane] = (a * near[lane] + b * near[lane + 1]) + (c * near[lane + 2] + d * near[lane + 3]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATE, assert_close, sine};

    #[test]
    fn a_sweeping_delay_reads_a_sine_a_little_slower_or_faster() {
        let past = sine(2_000.0, 1.0, 0.01, RATE)[..2 * TICK].try_into().unwrap();
        for slope in [-0.06, 0.06] {
            let [mut vector, mut plain] = [[0.0; TICK]; 2];
            read_sweeping(&past, 7.3, slope, &mut vector);
            read_sweeping::plain(&past, 7.3, slope, &mut plain);
            assert_eq!(vector, plain);
            let place = |n: u8| 7.3 + f64::from(n) * (1.0 - f64::from(slope));
            assert_close(
                &vector,
                (0..64).map(|n| (std::f64::consts::TAU * place(n) / 24.0).sin()),
                5e-4,
            );
        }
    }
}
