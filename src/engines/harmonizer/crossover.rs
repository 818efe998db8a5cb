//! Shares the band between pure tone below and the singer's own texture above.
//!
//! The two are not in phase, so their powers add. Hence Butterworth filters, steep enough that hardly
//! more than one harmonic comes from both.

use std::f32::consts::PI;

use crate::dsp::simd::LANES;
use crate::dsp::{fast, flush};

/// The crossover at the least texture, which is where a pure voice's air begins, and at the most.
/// Lower than that, a voice's level and tuning start to waver with the singer's.
const HIGHEST_HZ: f32 = 8_000.0;
const LOWEST_HZ: f32 = 1_300.0;
/// It stays at least this many times above the highest voice, whose fundamental must be pure tone.
const ABOVE_FUNDAMENTAL: f32 = 1.5;
/// Over this first stretch of the texture control, the upper side fades in.
const FADE_TEXTURE: f32 = 0.05;
/// The Q of each second-order section of a Butterworth filter of the eighth order, and of the fourth.
const HIGH_QS: [f32; 4] = [0.509_795_6, 0.601_344_9, 0.899_976_2, 2.562_915_4];
const LOW_QS: [f32; 2] = [0.541_196_1, 1.306_563];
/// At this many times the crossover pure tone is 33 dB down, and ends.
const SKIRT: f32 = 1.6;

/// Where the band is divided.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossover {
    pub hz: f32,
    /// How much of the power above it is texture, 0 to 1.
    pub share: f32,
}

impl Crossover {
    /// The whole band is pure tone.
    pub const NONE: Self = Self { hz: HIGHEST_HZ, share: 0.0 };
    /// That of a sustained vowel, whose top is all breath.
    pub const SUSTAINED: Self = Self { hz: 6_000.0, share: 1.0 };

    /// The division for a `texture` of 0 to 1, in a chord that reaches up to `highest_voice_hz`.
    pub fn new(texture: f32, highest_voice_hz: f32) -> Self {
        if texture == 0.0 {
            return Self::NONE;
        }
        let hz = HIGHEST_HZ * fast::exp((LOWEST_HZ / HIGHEST_HZ).ln() * texture.sqrt());
        let hz = hz.max(ABOVE_FUNDAMENTAL * highest_voice_hz);
        Self { hz, share: (texture / FADE_TEXTURE).min(1.0) }
    }

    /// The frequency above which there is no pure tone to speak of.
    pub fn pure_top_hz(self) -> f32 {
        if self.share < 1.0 { f32::INFINITY } else { SKIRT * self.hz }
    }

    /// The share of the power at a frequency that is pure tone.
    #[inline(always)]
    pub fn pure_power(self, hz: f32) -> f32 {
        // Squared four times: `powi` may round differently from one build to another.
        let sixteenth_power = (0..4).fold((hz * (1.0 / self.hz)).min(2.0 * SKIRT), |x, _| x * x);
        1.0 - self.share + self.share / (1.0 + sixteenth_power)
    }
}

/// Divides a signal at the crossover. The lower side carries only noise, and need not be as steep.
///
/// Each lane is a second-order section in transposed direct form II, without its gain: the high-pass's
/// from the first lane on, and the low-pass's from [`FIRST_LOW`]. A section takes what the one before
/// it gave a sample earlier, so that all run at once. That delays the treble by three samples.
#[derive(Clone, Copy, Default)]
pub struct BandSplitter {
    poles: [[f32; LANES]; 2],
    states: [[f32; LANES]; 2],
    outputs: [f32; LANES],
}

const FIRST_LOW: usize = HIGH_QS.len();

impl BandSplitter {
    /// Leaves what lies below `share_of_rate` in `signal`, and writes the rest to `treble`.
    pub fn split(&mut self, share_of_rate: f32, signal: &mut [f32], treble: &mut [f32]) {
        let tan = (PI * share_of_rate.min(0.45)).tan();
        let mut gains = [1.0; 2];
        for (lane, q) in HIGH_QS.into_iter().chain(LOW_QS).enumerate() {
            let gain = 1.0 / (1.0 + tan / q + tan * tan);
            self.poles[0][lane] = 2.0 * (tan * tan - 1.0) * gain;
            self.poles[1][lane] = (1.0 - tan / q + tan * tan) * gain;
            if lane < FIRST_LOW { gains[1] *= gain } else { gains[0] *= tan * tan * gain }
        }
        self.states.as_flattened_mut().iter_mut().for_each(|state| *state = flush(*state));
        self.run(gains, signal, treble);
    }

    fn run(&mut self, gains: [f32; 2], signal: &mut [f32], treble: &mut [f32]) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx") {
            // SAFETY: the processor has just been found to have AVX.
            return unsafe { run_with_avx(self, gains, signal, treble) };
        }
        run_plainly(self, gains, signal, treble);
    }
}

/// Both zeros of a section lie at DC, or both at half the rate.
const MIDDLES: [f32; LANES] = [-2.0, -2.0, -2.0, -2.0, 2.0, 2.0, 2.0, 2.0];
const LAST_HIGH: usize = FIRST_LOW - 1;
const LAST_LOW: usize = LAST_HIGH + LOW_QS.len();

fn run_plainly(
    splitter: &mut BandSplitter,
    gains: [f32; 2],
    signal: &mut [f32],
    treble: &mut [f32],
) {
    let BandSplitter { poles, states: [mut first, mut second], mut outputs } = *splitter;
    for (sample, treble) in signal.iter_mut().zip(treble) {
        let [a, b, c, _, e, f, g, _] = outputs;
        let inputs = [gains[1] * *sample, a, b, c, gains[0] * *sample, e, f, g];
        for lane in 0..LANES {
            outputs[lane] = inputs[lane] + first[lane];
            first[lane] =
                (MIDDLES[lane] * inputs[lane] + second[lane]) - poles[0][lane] * outputs[lane];
            second[lane] = inputs[lane] - poles[1][lane] * outputs[lane];
        }
        (*treble, *sample) = (outputs[LAST_HIGH], outputs[LAST_LOW]);
    }
    *splitter = BandSplitter { poles, states: [first, second], outputs };
}

/// The same bits. Each sample waits for the last one's shuffle, and the compiler's own takes five steps.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
fn run_with_avx(
    splitter: &mut BandSplitter,
    [low, high]: [f32; 2],
    signal: &mut [f32],
    treble: &mut [f32],
) {
    use bytemuck::cast;
    use std::arch::x86_64::*;

    let [poles, [mut first, mut second]]: [[__m256; 2]; 2] =
        cast([splitter.poles, splitter.states]);
    let mut outputs: __m256 = cast(splitter.outputs);
    let gains = _mm256_set_m128(_mm_set1_ps(low), _mm_set1_ps(high));
    for (sample, treble) in signal.iter_mut().zip(treble) {
        let passed_on = _mm256_permute_ps::<0b10_01_00_00>(outputs);
        let inputs = _mm256_blend_ps::<0b0001_0001>(
            passed_on,
            _mm256_mul_ps(gains, _mm256_set1_ps(*sample)),
        );
        outputs = _mm256_add_ps(inputs, first);
        let forward = _mm256_add_ps(_mm256_mul_ps(cast(MIDDLES), inputs), second);
        first = _mm256_sub_ps(forward, _mm256_mul_ps(poles[0], outputs));
        second = _mm256_sub_ps(inputs, _mm256_mul_ps(poles[1], outputs));
        let lanes: [f32; LANES] = cast(outputs);
        (*treble, *sample) = (lanes[LAST_HIGH], lanes[LAST_LOW]);
    }
    (splitter.states, splitter.outputs) = (cast([first, second]), cast(outputs));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATE, amplitude_at, sine};

    #[test]
    fn pure_tone_and_texture_add_up_to_the_whole_power_at_every_frequency() {
        let crossover = Crossover::new(1.0, 400.0);
        for hz in [200.0, 1000.0, 1300.0, 1500.0, 1800.0, 9000.0] {
            let (mut signal, mut treble) = (sine(hz, 1.0, 0.2, RATE), vec![0.0; 9600]);
            BandSplitter::default().split(crossover.hz / RATE, &mut signal, &mut treble);
            let power = crossover.pure_power(hz) + amplitude_at(&treble, hz, RATE).powi(2);
            let low_power = 1.0 / (1.0 + (hz / crossover.hz).powi(8));
            assert!((amplitude_at(&signal, hz, RATE).powi(2) - low_power).abs() < 0.01);
            assert!((power - 1.0).abs() < 0.01, "{power} at {hz} Hz");
        }
    }

    #[test]
    fn the_vector_kernel_is_the_plain_one() {
        let mut splitter = BandSplitter::default();
        splitter.split(0.05, &mut [1.0; 9], &mut [0.0; 9]);
        let mut vector = (sine(2000.0, 1.0, 0.002, RATE), [0.0; 96]);
        let mut plain = vector.clone();
        splitter.clone().run([0.1, 0.9], &mut vector.0, &mut vector.1);
        run_plainly(&mut splitter, [0.1, 0.9], &mut plain.0, &mut plain.1);
        assert_eq!(vector, plain);
    }
}
