//! One cycle of each shape: band-limited at every third of an octave, and raw.

use std::f32::consts::{SQRT_2, TAU};
use std::sync::OnceLock;

use crate::dsp::simd::vectorised;
use crate::dsp::{Complex32, Fft};

/// The harmonics in each band-limited table. The richest takes a bass's low E past 20 kHz.
const HARMONIC_COUNTS: [usize; 26] = [
    0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40, 51, 64, 81, 102, 128, 161, 203, 256, 323,
    406, 512,
];
/// The length of the `mcp4911`'s tables.
const RAW_LEN: usize = 1024;
/// A whole cycle of a phase, which wraps by overflowing.
pub const CYCLE: f32 = 4_294_967_296.0;

/// The outline of one cycle. Each starts at zero, rising, and has an RMS level of one.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Sine,
    Triangle,
    Saw,
    Square,
}

impl Shape {
    const ALL: [Self; 4] = [Self::Sine, Self::Triangle, Self::Saw, Self::Square];

    /// The amplitude of a harmonic's sine in the Fourier series.
    pub fn harmonic(self, number: usize) -> f32 {
        let (k, odd) = (number as f32, number % 2 == 1);
        let sign = |positive: bool| if positive { 1.0 } else { -1.0 };
        match self {
            Self::Sine if number == 1 => SQRT_2,
            Self::Triangle if odd => {
                sign(number % 4 == 1) * 32.0 * 3_f32.sqrt() / (TAU * k).powi(2)
            }
            Self::Saw => sign(odd) * 4.0 * 3_f32.sqrt() / (TAU * k),
            Self::Square if odd => 8.0 / (TAU * k),
            _ => 0.0,
        }
    }

    /// The value at a share of the cycle, with every corner left sharp.
    fn outline(self, share: f32) -> f32 {
        match self {
            Self::Sine => SQRT_2 * (TAU * share).sin(),
            Self::Triangle => 3_f32.sqrt() * (4.0 * ((share + 0.75).fract() - 0.5).abs() - 1.0),
            Self::Saw => 3_f32.sqrt() * (2.0 * (share + 0.5).fract() - 1.0),
            Self::Square => {
                if share < 0.5 {
                    1.0
                } else {
                    -1.0
                }
            }
        }
    }
}

/// One cycle, a power of two long, with its first sample repeated at the end.
pub struct Table {
    samples: Box<[f32]>,
    /// Whether it is read between its samples, and not at the nearest.
    interpolated: bool,
}

impl Table {
    fn new(mut cycle: Vec<f32>, interpolated: bool) -> Self {
        cycle.push(cycle[0]);
        Self { samples: cycle.into(), interpolated }
    }

    fn band_limited(shape: Shape, harmonics: usize, fft: &mut Fft) -> Self {
        // Long enough to keep the images of linear interpolation, all together, 70 dB down.
        let len = match harmonics {
            ..=102 => 2_048,
            103..=323 => 4_096,
            _ => 8_192,
        };
        fft.resize_for(len);
        fft.spectrum().fill(Complex32::ZERO);
        for (number, bin) in fft.spectrum().iter_mut().enumerate().skip(1).take(harmonics) {
            *bin = Complex32::new(0.0, -0.5 * shape.harmonic(number));
        }
        Self::new(fft.inverse().to_vec(), true)
    }

    fn raw(shape: Shape) -> Self {
        Self::new(
            (0..RAW_LEN).map(|n| shape.outline((n as f32 + 0.5) / RAW_LEN as f32)).collect(),
            false,
        )
    }

    /// Fills `output` from `phase` on, moving by `step` for each sample.
    pub fn read(&self, phase: u32, step: u32, output: &mut [f32]) {
        read_cycle(&self.samples, f32::from(self.interpolated), phase, step, output);
    }
}

vectorised! {
    /// Reads a [`Table`]'s samples. `slope` is one to interpolate and zero to hold each sample.
    fn read_cycle(samples: &[f32], slope: f32, phase: u32, step: u32, output: &mut [f32]) {
        let shift = u32::BITS - (samples.len() - 1).ilog2();
        let (fraction_mask, scale) = ((1 << shift) - 1, slope / (1_u32 << shift) as f32);
        let last = samples.len() - 2;
        for (n, output) in output.iter_mut().enumerate() {
            let phase = phase.wrapping_add(step.wrapping_mul(n as u32));
            let index = ((phase >> shift) as usize).min(last);
            let fraction = (phase & fraction_mask) as i32 as f32 * scale;
            *output = samples[index] + fraction * (samples[index + 1] - samples[index]);
        }
    }
}

/// Every table. They do not depend on the sample rate, so all instances share one set.
pub struct Tables {
    band_limited: [Vec<Table>; Shape::ALL.len()],
    raw: [Table; Shape::ALL.len()],
}

impl Tables {
    /// The one set. The first call makes it, so that call must not come from the audio thread.
    pub fn shared() -> &'static Self {
        static TABLES: OnceLock<Tables> = OnceLock::new();
        TABLES.get_or_init(|| {
            let mut fft = Fft::new(2_048, 8_192);
            let band_limited = Shape::ALL.map(|shape| {
                let counts = if matches!(shape, Shape::Sine) {
                    &HARMONIC_COUNTS[..2]
                } else {
                    &HARMONIC_COUNTS
                };
                counts.iter().map(|&count| Table::band_limited(shape, count, &mut fft)).collect()
            });
            Self { band_limited, raw: Shape::ALL.map(Table::raw) }
        })
    }

    /// The richest table with at most `harmonics` harmonics.
    pub fn band_limited(&self, shape: Shape, harmonics: usize) -> &Table {
        let tables = &self.band_limited[shape as usize];
        &tables[HARMONIC_COUNTS[1..tables.len()].partition_point(|&count| count <= harmonics)]
    }

    /// The table that the `mcp4911` reads.
    pub fn raw(&self, shape: Shape) -> &Table {
        &self.raw[shape as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{assert_close, noise, rms};

    #[test]
    fn each_fourier_series_adds_up_to_its_outline_at_a_level_of_one() {
        for shape in Shape::ALL {
            let (mut smooth, mut raw) = ([0.0; RAW_LEN], [0.0; RAW_LEN]);
            Tables::shared().band_limited(shape, 512).read(1 << 21, 1 << 22, &mut smooth);
            Tables::shared().raw(shape).read(1 << 21, 1 << 22, &mut raw);
            let difference: Vec<f32> = smooth.iter().zip(raw).map(|(a, b)| a - b).collect();
            assert!(rms(&difference) < 0.02, "{shape:?}");
            assert!((rms(&raw) - 1.0).abs() < 0.01, "{shape:?}");
        }
    }

    #[test]
    fn the_reader_goes_round_the_cycle_on_straight_lines_or_in_steps() {
        let samples = noise(1, 1.0, 17);
        for slope in [1.0, 0.0] {
            let (mut vector, mut plain) = ([0.0; 61], [0.0; 61]);
            read_cycle(&samples, slope, 4_000_000_000, 123_456_789, &mut vector);
            read_cycle::plain(&samples, slope, 4_000_000_000, 123_456_789, &mut plain);
            assert_eq!(vector, plain);
            let wanted = |n: u8| {
                let place = 16.0 * ((4e9 + 123_456_789.0 * f64::from(n)) / 2_f64.powi(32)).fract();
                let share = f64::from(slope) * place.fract();
                let [before, after] = [0, 1].map(|next| f64::from(samples[place as usize + next]));
                (1.0 - share) * before + share * after
            };
            assert_close(&vector, (0..61).map(wanted), 1e-6);
        }
    }
}
