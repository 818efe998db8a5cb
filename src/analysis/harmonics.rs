//! The strength of each harmonic of a voice.
//!
//! A window of at least three periods gives a spectrum that hardly depends on where in the period it
//! falls, and summing its power over two thirds of the harmonics' spacing forgives an inexact pitch.
//! Both ideas come from Morise's CheapTrick.

use super::pitch::{LONGEST_HINDSIGHT_SECONDS, LOWEST_HZ, period};
use crate::dsp::simd::vectorised;
use crate::dsp::{Complex32, Decimator, Fft, History, fast};

/// More than three, which makes up for the leakage of the skew.
const WINDOW_PERIODS: f32 = 3.5;
/// How far the window leans towards the newest sample. More answers sooner, and leaks more.
const SKEW: f32 = 0.5;
/// How far from its end the middle of that window's weight lies, as a share of its length.
const WINDOW_AGE: f32 = 0.39;
/// High voices get more periods, so that their breath does not flicker.
const SHORTEST_WINDOW_SECONDS: f32 = 0.008;
/// The width of a harmonic's band, as a share of the pitch.
const BAND_WIDTH: f32 = 0.67;
/// Harmonics are measured up to here. What a voice has above is breath.
pub const HIGHEST_HZ: f32 = 12_000.0;
/// The most harmonics that a voice can have.
pub const MOST_HARMONICS: usize = (HIGHEST_HZ / LOWEST_HZ) as usize;

/// One measurement of a voice's harmonics.
#[derive(Clone, Debug)]
pub struct Harmonics {
    /// The pitch.
    pub hz: f32,
    /// Changes with each measurement, and is zero before the first.
    pub serial: u32,
    amplitudes: [f32; MOST_HARMONICS],
    count: usize,
}

impl Harmonics {
    /// No measurement.
    pub const NONE: Self = Self { hz: 200.0, serial: 0, amplitudes: [0.0; _], count: 0 };

    /// The peak amplitude of each harmonic, from the first.
    pub fn amplitudes(&self) -> &[f32] {
        &self.amplitudes[..self.count]
    }
}

/// Measures [`Harmonics`], at a rate that just holds them.
pub struct HarmonicMeter {
    input: Decimator,
    history: History,
    fft: Fft,
    /// Of each bin, and of the band that starts at each.
    power: Box<[f32]>,
    band_power: Box<[f32]>,
}

impl HarmonicMeter {
    /// A meter that has heard nothing.
    pub fn new(sample_rate: f32) -> Self {
        let input = Decimator::new(sample_rate, 2.0 * HIGHEST_HZ);
        let samples = |seconds: f32| (seconds * input.rate()) as usize;
        let fft = Fft::new(samples(SHORTEST_WINDOW_SECONDS), samples(WINDOW_PERIODS / LOWEST_HZ));
        let size = fft.largest_size();
        Self {
            history: History::new(size + (LONGEST_HINDSIGHT_SECONDS * input.rate()) as usize),
            input,
            fft,
            power: vec![0.0; size / 2 + 1].into(),
            band_power: vec![0.0; size / 2 + 1].into(),
        }
    }

    /// Forgets what it heard.
    pub fn reset(&mut self) {
        self.input.reset();
        self.history.reset();
    }

    /// Hears a chunk.
    pub fn push(&mut self, input: &[f32]) {
        self.input.push(input);
    }

    /// Takes in the last tick's samples.
    pub fn tick(&mut self) {
        self.history.push(self.input.last_tick());
    }

    /// The pitch of the few periods of `age_seconds` ago, or of the newest, which is about `hz`.
    /// They last at least `seconds`.
    pub fn exact_hz(&self, hz: f32, age_seconds: f32, seconds: f32) -> f32 {
        period::refine(&self.history, self.input.rate(), hz, age_seconds, seconds)
    }

    /// Measures the sound of `age_seconds` ago, or the newest that a window holds. Its pitch is `hz`.
    pub fn measure(&mut self, hz: f32, age_seconds: f32, harmonics: &mut Harmonics) {
        let rate = self.input.rate();
        let len = rate * (WINDOW_PERIODS / hz).max(SHORTEST_WINDOW_SECONDS);
        let age = (age_seconds * rate - WINDOW_AGE * len).max(0.0);
        let voice = self.history.ending(age as usize, len as usize);
        let size = self.fft.resize_for(voice.len());
        let (window, padding) = self.fft.signal().split_at_mut(voice.len());
        apply_window(voice, window);
        padding.fill(0.0);
        // By Parseval's theorem, with the Hann window's mean square of 3/8, which the skew hardly changes.
        bin_powers(self.fft.forward(), 32.0 / (3.0 * (voice.len() * size) as f32), &mut self.power);

        let count = (HIGHEST_HZ.min(0.5 * rate) / hz - 0.5) as usize;
        (harmonics.hz, harmonics.count) = (hz, count.min(MOST_HARMONICS));
        harmonics.serial = harmonics.serial.wrapping_add(1).max(1);
        let (spacing, sums) = (hz * size as f32 / rate, &mut self.band_power[..=size / 2]);
        let middle = sum_bands(&self.power[..=size / 2], BAND_WIDTH * spacing, sums);
        let bands = &mut harmonics.amplitudes[..harmonics.count];
        read_bands(sums, spacing - middle, spacing, bands);
        undo_droop(bands, hz, &self.input);
    }
}

vectorised! {
    /// Sums `width` bins of `power` from each bin on, and says how far above that bin a sum's middle lies.
    fn sum_bands(power: &[f32], width: f32, sums: &mut [f32]) -> f32 {
        sums.copy_from_slice(power);
        for bin in 1..=width as usize {
            let share = (width - bin as f32).min(1.0);
            for (sum, power) in sums.iter_mut().zip(&power[bin..]) {
                *sum += share * power;
            }
        }
        let whole = width.floor();
        whole * (0.5 * (whole - 1.0) + width - whole) / width
    }
}

vectorised! {
    /// Reads `sums` at `first` and at every `spacing` after it.
    fn read_bands(sums: &[f32], first: f32, spacing: f32, bands: &mut [f32]) {
        for (index, band) in bands.iter_mut().enumerate() {
            *band = fast::interpolate(sums, first + index as i32 as f32 * spacing);
        }
    }
}

vectorised! {
    /// Turns the harmonics' powers into the amplitudes that they had before the rate was lowered.
    fn undo_droop(harmonics: &mut [f32], hz: f32, decimator: &Decimator) {
        for (index, harmonic) in harmonics.iter_mut().enumerate() {
            *harmonic = harmonic.abs().sqrt() / decimator.gain((index as i32 + 1) as f32 * hz);
        }
    }
}

vectorised! {
    fn apply_window(input: &[f32], output: &mut [f32]) {
        let step = 1.0 / input.len() as f32;
        for (n, (output, input)) in output.iter_mut().zip(input).enumerate() {
            let along = (n as i32 as f32 + 0.5) * step;
            *output = input * (0.5 - 0.5 * fast::cos_turns(along - SKEW * along * (1.0 - along)));
        }
    }
}

vectorised! {
    fn bin_powers(spectrum: &[Complex32], scale: f32, power: &mut [f32]) {
        for (power, bin) in power.iter_mut().zip(spectrum) {
            *power = scale * bin.norm_sqr();
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::test_signals::{RATES, assert_close, db, noise, sine, sum};

    pub fn harmonics_of(signal: &[f32], hz: f32, rate: f32) -> Harmonics {
        let (mut meter, mut harmonics) = (HarmonicMeter::new(rate), Harmonics::NONE);
        for chunk in signal.chunks_exact(crate::dsp::TICK) {
            meter.push(chunk);
            meter.tick();
        }
        meter.measure(hz, 0.0, &mut harmonics);
        harmonics
    }

    #[test]
    fn each_harmonic_is_read_within_a_decibel_at_any_pitch_and_rate() {
        let strengths = [0.3, 0.1, 0.2, 0.05];
        for rate in RATES {
            for hz in [60.0, 147.0, 440.0, 1200.0] {
                let partials: Vec<_> =
                    (0..4).map(|n| sine(hz * (n + 1) as f32, strengths[n], 0.1, rate)).collect();
                let harmonics = harmonics_of(&sum(&partials), hz, rate);
                for (read, strength) in harmonics.amplitudes().iter().zip(strengths) {
                    assert!(
                        db(read / strength).abs() < 1.0,
                        "{read} for {strength} at {hz} of {rate} Hz"
                    );
                }
                assert!(harmonics.amplitudes()[5] < 0.003);
            }
        }
    }

    #[test]
    fn the_vector_kernels_are_the_plain_ones() {
        let input = noise(1, 1.0, 101);
        let bins: Vec<_> = input.windows(2).map(|x| Complex32::new(x[0], x[1])).collect();
        let (mut vector, mut plain) = ([0.0; 101], [0.0; 101]);
        apply_window(&input, &mut vector);
        apply_window::plain(&input, &mut plain);
        assert_eq!(vector, plain);
        bin_powers(&bins, 0.3, &mut vector);
        bin_powers::plain(&bins, 0.3, &mut plain);
        assert_eq!(sum_bands(&input, 2.9, &mut vector), sum_bands::plain(&input, 2.9, &mut plain));
        read_bands(&input, 3.0, 4.3, &mut vector[..20]);
        read_bands::plain(&input, 3.0, 4.3, &mut plain[..20]);
        undo_droop(&mut vector, 90.0, &Decimator::new(48_000.0, 24_000.0));
        undo_droop::plain(&mut plain, 90.0, &Decimator::new(48_000.0, 24_000.0));
        assert_eq!(vector, plain);
    }

    #[test]
    fn the_kernels_do_the_arithmetic_that_they_name() {
        use std::f64::consts::PI;
        let (input, mut found) = (noise(1, 1.0, 101), [0.0; 101]);
        let x = |n: usize| f64::from(input[n]);
        apply_window(&input, &mut found);
        let skewed = |along: f64| along * (1.0 - f64::from(SKEW) * (1.0 - along));
        let window = |n: usize| (PI * skewed((n as f64 + 0.5) / 101.0)).sin().powi(2);
        assert_close(&found, (0..101).map(|n| x(n) * window(n)), 1e-5);

        let bins: Vec<_> = input.windows(2).map(|x| Complex32::new(x[0], x[1])).collect();
        bin_powers(&bins, 0.3, &mut found);
        assert_close(&found[..100], (0..100).map(|n| 0.3 * x(n).hypot(x(n + 1)).powi(2)), 1e-6);

        // On a straight slope, a band's sum is its width times the value at its middle.
        let slope: Vec<f32> = (0..101_u8).map(|bin| 3.0 + f32::from(bin)).collect();
        for spacing in [2.0, 4.3, 7.9] {
            let (mut sums, step) = ([0.0; 101], spacing as f32);
            let middle = sum_bands(&slope, BAND_WIDTH * step, &mut sums);
            read_bands(&sums, step - middle, step, &mut found[..10]);
            let sum =
                |number: u8| f64::from(BAND_WIDTH) * spacing * (3.0 + f64::from(number) * spacing);
            assert_close(&found[..10], (1..=10).map(sum), 1e-3);
        }

        // One halving is three means of two samples, and each has the gain of a cosine.
        let mut harmonics = [0.25; 101];
        undo_droop(&mut harmonics, 90.0, &Decimator::new(48_000.0, 24_000.0));
        let restored = |number: u8| 0.5 / (PI * 90.0 * f64::from(number) / 48_000.0).cos().powi(3);
        assert_close(&harmonics, (1..=101).map(restored), 1e-3);
    }
}
