//! The part of the voice that has no pitch, which joins the chord once and unshifted.
//!
//! Between vowels that is the whole input. During them it is what remains of the treble when the
//! period before is taken away: the air that keeps a resynthesised voice from buzzing.

use crate::analysis::pitch::LOWEST_HZ;
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::lagrange::{self, TAPS};
use crate::dsp::simd::{add_scaled, dot, vectorised};
use crate::dsp::{History, Ramp, TICK, fast, peak_offset, window};

/// All sound above this is treble, and a quarter of the amplitude an octave below. Lower gives more
/// air, and risks a ghost of the sung note.
const TREBLE_HZ: f32 = 8000.0;
/// The stretch over which the treble is compared with the period before.
const COMPARISON_SECONDS: f32 = 0.004;
/// The treble's own period is sought this far either side of the tracked one, in two steps.
const SEARCH_SECONDS: f32 = 0.00004;
/// The share of the way that the periodicity goes with each measurement.
const PERIODICITY_STEP: f32 = 0.35;
/// At least this share of the treble's power is always sung on the keys.
const LEAST_PERIODICITY: f32 = 0.15;
/// The period before is taken away times this and the periodicity, and at most whole. Taking it from
/// pure noise would only colour that with the sung pitch.
const CANCELLING: f32 = 1.15;

/// The gain of the treble's filter at a frequency, nearly.
#[inline(always)]
pub fn treble_gain(hz: f32) -> f32 {
    (0.5 - 0.5 * fast::cos_turns((0.5 * hz / TREBLE_HZ).min(0.5))).powi(2)
}

/// Writes what does not repeat in a signal: the samples that end `age` ago, less a share `cancelled` of
/// those one `period` earlier. This is the breath in any band.
pub fn unrepeated(signal: &History, age: usize, period: f32, cancelled: f32, output: &mut [f32]) {
    let (len, whole) = (output.len(), period as usize);
    output.copy_from_slice(signal.ending(age, len));
    let earlier = signal.newest(len + age + whole + TAPS / 2);
    lagrange::add_shifted(earlier, 1.0 - (period - whole as f32), -cancelled, output);
}

/// A linear-phase high-pass filter: twice over, what smoothing with a Hann window takes away.
fn treble_filter(sample_rate: f32) -> Box<[f32]> {
    let half = ((sample_rate / TREBLE_HZ).round() as usize).max(2);
    let mut once: Vec<f32> =
        window::hann(2 * half)[1..].iter().map(|tap| -tap / half as f32).collect();
    once[half - 1] += 1.0;
    let mut twice = vec![0.0; 2 * once.len() - 1];
    for (offset, first) in once.iter().enumerate() {
        for (tap, second) in twice[offset..].iter_mut().zip(&once) {
            *tap += first * second;
        }
    }
    twice.into()
}

/// How the treble repeats.
#[derive(Clone, Copy, PartialEq)]
struct Repetition {
    period: f32,
    /// The share of its power that repeats.
    periodicity: f32,
}

impl Repetition {
    const WHOLE: Self = Self { period: TICK as f32, periodicity: 1.0 };

    /// How much of the period before is taken away.
    fn cancelled(self) -> f32 {
        (CANCELLING * self.periodicity).min(1.0)
    }

    /// The gain that gives what remains the power of the part that does not repeat.
    fn air_gain(self) -> f32 {
        let (periodicity, cancelled) = (self.periodicity.min(0.99), self.cancelled());
        ((1.0 - periodicity) / (1.0 + cancelled * (cancelled - 2.0 * periodicity))).sqrt()
    }
}

/// Separates and plays the unpitched sound.
pub struct Breath {
    sample_rate: f32,
    latency_samples: usize,
    filter: Box<[f32]>,
    voice: History,
    /// As late as half the filter.
    treble: History,
    /// During the last tick and during this one.
    repetitions: [Repetition; 2],
    consonant_gain: Ramp,
    air_gain: Ramp,
    /// Whether air may be wanted. If not, the treble is not worked out.
    is_airy: bool,
    /// The serial of the harmonics at which the treble was last measured.
    measured: u32,
    output: [f32; TICK],
}

impl Breath {
    pub fn new(sample_rate: f32, latency_samples: usize) -> Self {
        let filter = treble_filter(sample_rate);
        let reach = (sample_rate * (1.1 / LOWEST_HZ + COMPARISON_SECONDS)) as usize;
        Self {
            sample_rate,
            latency_samples,
            voice: History::new(latency_samples + filter.len() + TICK),
            treble: History::new(latency_samples + reach + 2 * TICK),
            filter,
            repetitions: [Repetition::WHOLE; 2],
            consonant_gain: Ramp::default(),
            air_gain: Ramp::default(),
            is_airy: true,
            measured: 0,
            output: [0.0; _],
        }
    }

    pub fn reset(&mut self) {
        self.voice.reset();
        self.treble.reset();
        self.repetitions = [Repetition::WHOLE; 2];
        (self.consonant_gain, self.air_gain, self.measured) = Default::default();
    }

    /// Starts a tick, during which the gains glide to these; there is no gain for air while texture takes
    /// its place.
    pub fn tick(&mut self, consonant_gain: f32, air_gain: Option<f32>, analysis: &VoiceAnalysis) {
        self.is_airy = air_gain.is_some() || !self.air_gain.rests_at(0.0);
        // The breath changes slowly, so every other measurement of the harmonics is enough for it.
        let (last, harmonics) = (self.repetitions[1], analysis.harmonics());
        let is_due = self.is_airy && harmonics.serial.wrapping_sub(self.measured) >= 2;
        self.repetitions = [last, if is_due { self.measure(harmonics.hz, last) } else { last }];
        self.measured = if is_due { harmonics.serial } else { self.measured };
        self.consonant_gain.head_for(consonant_gain, TICK);
        self.air_gain.head_for(air_gain.unwrap_or(0.0) * self.repetitions[1].air_gain(), TICK);
    }

    fn measure(&self, hz: f32, last: Repetition) -> Repetition {
        let len = (COMPARISON_SECONDS * self.sample_rate) as usize;
        let step = ((0.5 * SEARCH_SECONDS * self.sample_rate).round() as usize).max(1);
        let shortest = ((self.sample_rate / hz).round() as usize).saturating_sub(3 * step).max(1);
        let treble = self.treble.newest(len + shortest + 6 * step);
        let earlier = |lag: usize| &treble[treble.len() - len - lag..][..len];
        let products: [f32; 7] =
            std::array::from_fn(|n| dot(earlier(0), earlier(shortest + n * step)));
        let best = (1..6).fold(3, |best, n| if products[n] > products[best] { n } else { best });
        let (shorter, at, longer) = (products[best - 1], products[best], products[best + 1]);
        let (lag, offset) = (shortest + best * step, peak_offset(shorter, at, longer));
        let energy = 0.5 * (dot(earlier(0), earlier(0)) + dot(earlier(lag), earlier(lag)));
        let periodicity = ((at + 0.25 * (longer - shorter) * offset) / energy.max(1e-20))
            .clamp(LEAST_PERIODICITY, 1.0);
        Repetition {
            period: lag as f32 + offset * step as f32,
            periodicity: last.periodicity + PERIODICITY_STEP * (periodicity - last.periodicity),
        }
    }

    /// The share of the treble's power that does not repeat.
    pub fn air(&self) -> f32 {
        1.0 - self.repetitions[1].periodicity
    }

    /// Hears a chunk that starts `offset` samples into the tick, and gives the unpitched sound, unless
    /// that is silent.
    pub fn render(&mut self, voice: &[f32], offset: usize) -> Option<&[f32]> {
        let len = voice.len();
        self.voice.push(voice);
        let treble = &mut [0.0; TICK][..len];
        if self.is_airy {
            filter_symmetrically(
                self.voice.newest(len + self.filter.len() - 1),
                &self.filter,
                treble,
            );
        }
        self.treble.push(treble);

        if self.consonant_gain.rests_at(0.0) && self.air_gain.rests_at(0.0) {
            return None;
        }
        self.output = [0.0; _];
        if !self.consonant_gain.rests_at(0.0) {
            add_scaled(
                self.voice.newest(len + self.latency_samples),
                self.consonant_gain,
                &mut self.output[..len],
            );
        }
        if !self.air_gain.rests_at(0.0) {
            let mut air = self.remainder(self.repetitions[1], len);
            if self.repetitions[0] != self.repetitions[1] {
                let mut change = self.remainder(self.repetitions[0], len);
                add_scaled(&air, Ramp::steady(-1.0), &mut change);
                let mut old_share = Ramp::steady(1.0);
                old_share.head_for(0.0, TICK);
                old_share.advance(offset);
                add_scaled(&change, old_share, &mut air);
            }
            add_scaled(&air, self.air_gain, &mut self.output[..len]);
        }
        self.consonant_gain.advance(len);
        self.air_gain.advance(len);
        Some(&self.output[..len])
    }

    /// The treble that is due now, less the period before it.
    fn remainder(&self, repetition: Repetition, len: usize) -> [f32; TICK] {
        let delay = self.latency_samples.saturating_sub(self.filter.len() / 2);
        let mut air = [0.0; TICK];
        unrepeated(&self.treble, delay, repetition.period, repetition.cancelled(), &mut air[..len]);
        air
    }
}

vectorised! {
    /// Filters `input`, which is longer than `output` by the filter's memory.
    fn filter_symmetrically(input: &[f32], filter: &[f32], output: &mut [f32]) {
        // Half a tick's sums fit in registers.
        let (whole, rest) = output.as_chunks_mut::<{ TICK / 2 }>();
        for (block, output) in whole.iter_mut().enumerate() {
            *output = filtered(&input[block * TICK / 2..], filter);
        }
        for (n, output) in rest.iter_mut().enumerate() {
            [*output] = filtered(&input[whole.len() * TICK / 2 + n..], filter);
        }
    }
}

#[inline(always)]
fn filtered<const LEN: usize>(input: &[f32], filter: &[f32]) -> [f32; LEN] {
    let middle = filter.len() / 2;
    let at = |tap: usize| &input[tap..tap + LEN];
    let mut sums: [f32; LEN] = std::array::from_fn(|n| filter[middle] * at(middle)[n]);
    for (tap, weight) in filter[..middle].iter().enumerate() {
        let (early, late) = (at(tap), at(2 * middle - tap));
        for n in 0..LEN {
            sums[n] += weight * (early[n] + late[n]);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATES, amplitude_at, assert_close, noise, sine};

    #[test]
    fn the_treble_filter_has_the_stated_gain_in_the_vector_and_the_plain_kernel() {
        for rate in RATES {
            let filter = treble_filter(rate);
            for hz in [400.0, 3500.0, 8000.0] {
                let input = sine(hz, 1.0, 0.1, rate);
                let (mut vector, mut plain) = (vec![0.0; 2000], vec![0.0; 2000]);
                filter_symmetrically(&input, &filter, &mut vector);
                filter_symmetrically::plain(&input, &filter, &mut plain);
                assert_eq!(vector, plain);
                let gain = amplitude_at(&vector, hz, rate);
                assert!((gain - treble_gain(hz)).abs() < 0.07, "{gain} at {hz} of {rate} Hz");
            }
        }
    }

    #[test]
    fn filtering_is_the_textbook_convolution_in_whole_blocks_and_in_the_rest() {
        let (input, filter, mut output) =
            (noise(1, 1.0, 77), [0.1, -0.2, 0.3, 0.9, 0.3, -0.2, 0.1], [0.0; 71]);
        filter_symmetrically(&input, &filter, &mut output);
        let convolved =
            |n: usize| (0..7).map(|tap| f64::from(filter[tap] * input[n + 6 - tap])).sum();
        assert_close(&output, (0..71).map(convolved), 1e-6);
    }
}
