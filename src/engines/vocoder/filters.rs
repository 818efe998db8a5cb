//! A bank of complex band-pass filters. Each is a second-order Butterworth low-pass moved up to its
//! band, so its output is analytic: the real part is the sound, and the magnitude its envelope.

use std::f32::consts::{FRAC_1_SQRT_2, PI, TAU};

use num_complex::Complex;

use super::MOST_BANDS;
use crate::dsp::simd::{sum, vectorised};

/// One number for each band. Those beyond the bands in use are zero, or come to nothing.
pub type PerBand = [f32; MOST_BANDS];

/// The width of the brick-wall filter that passes as much noise, over a filter's own width.
pub const NOISE_BANDWIDTH: f32 = 1.11;
/// Bands are evenly spaced below this and in equal ratios above it, much as the ear's are.
const KNEE_HZ: f32 = 300.0;
/// Bands fade out between these shares of the sample rate.
const TOP_SHARES: (f32, f32) = (0.43, 0.48);
/// Input below this (-140 dB) is silence, which keeps its powers clear of the subnormal numbers.
const QUIETEST_INPUT: f32 = 1e-7;
/// A filter that has rung down to this is at rest.
const QUIETEST_STATE: f32 = 1e-12;

/// Where the bands lie.
#[derive(Clone, Copy)]
pub struct Layout {
    pub count: usize,
    pub centres_hz: PerBand,
    /// The distance from each band to its neighbours.
    pub spacings_hz: PerBand,
}

impl Layout {
    /// No bands.
    pub const EMPTY: Self = Self { count: 0, centres_hz: [0.0; _], spacings_hz: [0.0; _] };

    /// `count` bands from `low_hz` to `high_hz`, then all moved by `ratio`.
    pub fn new(count: usize, low_hz: f32, high_hz: f32, ratio: f32) -> Self {
        let count = count.clamp(2, MOST_BANDS);
        let step = ((high_hz + KNEE_HZ) / (low_hz + KNEE_HZ)).ln() / (count - 1) as f32;
        let mut layout = Self { count, ..Self::EMPTY };
        for band in 0..count {
            let warped_hz = (low_hz + KNEE_HZ) * (step * band as f32).exp();
            layout.centres_hz[band] = ratio * (warped_hz - KNEE_HZ);
            layout.spacings_hz[band] = ratio * warped_hz * step;
        }
        layout
    }
}

/// The coefficients of a bank.
#[derive(Clone, Copy)]
pub struct Design {
    /// The gains of the input and of its last change. Together they make a zero near DC, without
    /// which a voice's loud low end would leak into its quiet top.
    feeds: [PerBand; 2],
    /// The real and imaginary parts of both poles.
    poles: [[PerBand; 2]; 2],
}

impl Design {
    /// Passes nothing.
    pub const SILENT: Self = Self { feeds: [[0.0; _]; 2], poles: [[[0.0; _]; 2]; 2] };

    /// Filters that are `width` times as wide as their spacing, with a gain of one at their centres.
    pub fn new(layout: &Layout, width: f32, sample_rate: f32) -> Self {
        let mut design = Self::SILENT;
        for band in 0..layout.count {
            let centre = layout.centres_hz[band] / sample_rate;
            let fade = ((TOP_SHARES.1 - centre) / (TOP_SHARES.1 - TOP_SHARES.0)).clamp(0.0, 1.0);
            let half_width = PI * (width * layout.spacings_hz[band] / sample_rate).min(0.4);
            let turn = Complex::cis(TAU * centre);
            let low_pole = (Complex::new(-1.0, 1.0) * half_width * FRAC_1_SQRT_2).exp();
            for (parts, pole) in
                design.poles.iter_mut().zip([low_pole * turn, low_pole.conj() * turn])
            {
                (parts[0][band], parts[1][band]) = (pole.re, pole.im);
            }
            let zero_gain = (1.0 - turn.conj() + half_width).norm_sqr().sqrt();
            // Neighbours meet half a cycle apart, so every other one is turned over.
            let sign = if band % 2 == 0 { 1.0 } else { -1.0 };
            let gain = 2.0 * sign * fade * (1.0 - low_pole).norm_sqr() / zero_gain;
            (design.feeds[0][band], design.feeds[1][band]) = (gain * half_width, gain);
        }
        design
    }
}

/// The state of a bank.
#[derive(Clone, Copy)]
pub struct Filters {
    /// The real and imaginary parts of both stages.
    stages: [[PerBand; 2]; 2],
    last_input: f32,
    ringing: bool,
}

impl Filters {
    /// A bank that has heard nothing.
    pub const AT_REST: Self = Self { stages: [[[0.0; _]; 2]; 2], last_input: 0.0, ringing: false };

    /// Whether it would answer `input` with silence.
    pub fn ignores(&self, input: &[f32]) -> bool {
        !self.ringing && input.iter().all(|sample| sample.abs() < QUIETEST_INPUT)
    }

    /// Writes a row of bands for each input sample, and gives each band's mean power.
    pub fn split(&mut self, design: &Design, input: &[f32], rows: &mut [PerBand]) -> PerBand {
        split(self, design, input, rows)
    }
}

vectorised! {
    /// The work of [`Filters::split`].
    fn split(filters: &mut Filters, design: &Design, input: &[f32], rows: &mut [PerBand]) -> PerBand {
        let mut power = [0.0; MOST_BANDS];
        for (&sample, row) in input.iter().zip(rows) {
            let sample = if sample.abs() < QUIETEST_INPUT { 0.0 } else { sample };
            let change = sample - std::mem::replace(&mut filters.last_input, sample);
            for band in 0..MOST_BANDS {
                let turned = |stage: usize| {
                    let ([pole_re, pole_im], [re, im]) = (&design.poles[stage], &filters.stages[stage]);
                    (pole_re[band] * re[band] - pole_im[band] * im[band], pole_re[band] * im[band] + pole_im[band] * re[band])
                };
                let (first, second) = (turned(0), turned(1));
                let first = (first.0 + (design.feeds[0][band] * sample + design.feeds[1][band] * change), first.1);
                let second = (second.0 + first.0, second.1 + first.1);
                (filters.stages[0][0][band], filters.stages[0][1][band]) = first;
                (filters.stages[1][0][band], filters.stages[1][1][band]) = second;
                row[band] = second.0;
                power[band] += second.0 * second.0 + second.1 * second.1;
            }
        }
        let mut ringing = false;
        for state in filters.stages.as_flattened_mut().as_flattened_mut() {
            let audible = state.abs() >= QUIETEST_STATE;
            *state *= f32::from(audible);
            ringing |= audible;
        }
        filters.ringing = ringing;
        let scale = 0.5 / input.len() as f32;
        for power in &mut power {
            *power *= scale;
        }
        power
    }
}

vectorised! {
    /// Adds each row's bands to one output sample, with gains that move from `from` to `to`.
    pub fn join(rows: &[PerBand], from: &PerBand, to: &PerBand, output: &mut [f32]) {
        let step = 1.0 / output.len() as f32;
        for (n, (row, output)) in rows.iter().zip(output).enumerate() {
            let share = (n + 1) as f32 * step;
            let mut weighted = [0.0; MOST_BANDS];
            for band in 0..MOST_BANDS {
                weighted[band] = row[band] * (from[band] + share * (to[band] - from[band]));
            }
            *output += total(&weighted);
        }
    }
}

/// The sum over the bands, in an order that vectorises.
#[inline(always)]
pub fn total(values: &PerBand) -> f32 {
    sum(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATES, assert_close, line, noise, sine};

    #[test]
    fn a_band_has_the_butterworth_response_at_every_rate() {
        let (layout, band) = (Layout::new(40, 100.0, 12_000.0, 1.0), 20);
        for rate in RATES {
            let design = Design::new(&layout, 1.0, rate);
            for half_widths in [0.0_f32, 1.0, -1.0, 2.0] {
                let hz = layout.centres_hz[band] + 0.5 * half_widths * layout.spacings_hz[band];
                let (mut filters, mut rows) = (Filters::AT_REST, [[0.0; MOST_BANDS]; 16]);
                let tone = sine(hz, 1.0, 0.1, rate);
                let powers: Vec<f32> = tone
                    .chunks_exact(16)
                    .map(|step| filters.split(&design, step, &mut rows)[band])
                    .collect();
                let expected =
                    0.5 * (hz / layout.centres_hz[band]).powi(2) / (1.0 + half_widths.powi(4));
                assert!(
                    (powers[powers.len() - 1] / expected - 1.0).abs() < 0.03,
                    "{hz} Hz at {rate}"
                );
            }
        }
    }

    #[test]
    fn the_bank_convolves_with_two_poles_and_its_bands_are_joined_along_lines_of_gain() {
        let design = Design::new(&Layout::new(40, 100.0, 12_000.0, 1.0), 1.0, 48_000.0);
        let (input, mut rows) = (noise(1, 1.0, 16), [[[0.0; MOST_BANDS]; 16]; 2]);
        let (mut filters, mut outputs) = ([Filters::AT_REST; 2], [[0.0; 16]; 2]);
        let power = split(&mut filters[0], &design, &input, &mut rows[0]);
        assert_eq!(power, split::plain(&mut filters[1], &design, &input, &mut rows[1]));
        join(&rows[0], &[1.0; _], &power, &mut outputs[0]);
        join::plain(&rows[1], &[1.0; _], &power, &mut outputs[1]);
        assert_eq!(outputs[0], outputs[1]);

        // Poles p and q answer an impulse with (pⁿ⁺¹ - qⁿ⁺¹) / (p - q).
        let analytic = |band: usize, n: usize| -> Complex<f64> {
            let [p, q] =
                design.poles.map(|[re, im]| Complex::new(re[band].into(), im[band].into()));
            let [gain, change_gain] = design.feeds.map(|feed| f64::from(feed[band]));
            let x = |k: Option<usize>| k.map_or(0.0, |k| f64::from(input[k]));
            let term = |k: usize| {
                let (age, fed) = (
                    (n - k + 1) as i32,
                    (gain + change_gain) * x(Some(k)) - change_gain * x(k.checked_sub(1)),
                );
                (Complex::<f64>::powi(&p, age) - q.powi(age)) / (p - q) * fed
            };
            (0..=n).map(term).sum()
        };
        for (n, row) in rows[0].iter().enumerate() {
            assert_close(&row[..40], (0..40).map(|band| analytic(band, n).re), 1e-6);
        }
        let mean_power =
            |band| (0..16).map(|n| analytic(band, n).norm_sqr() / 2.0).sum::<f64>() / 16.0;
        let shares: Vec<f32> = (0..40).map(|band| power[band] / mean_power(band) as f32).collect();
        assert_close(&shares, [1.0; 40], 1e-4);
        let joined = |n: usize| {
            (0..40)
                .map(|band| analytic(band, n).re * line(1.0, power[band].into(), 16, n + 1))
                .sum()
        };
        assert_close(&outputs[0], (0..16).map(joined), 1e-5);
    }
}
