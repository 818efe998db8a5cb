//! Small signal-processing blocks that know no music.

mod biquad;
mod cancellation;
mod changeover;
mod dc_blocker;
mod decimator;
pub mod delay_line;
pub mod fast;
mod fft;
mod history;
pub mod lagrange;
mod limiter;
pub mod matrix;
mod minimum_phase;
mod noise;
mod real_fft;
mod ring;
pub mod simd;
mod smoother;
mod walk;
pub mod weights;
pub mod window;
mod windowed_fft;

pub use biquad::{Biquad, Coefficients};
pub use cancellation::Cancellation;
pub use changeover::{Changeover, crossfade};
pub use dc_blocker::DcBlocker;
pub use decimator::Decimator;
pub use fft::Fft;
pub use history::{Delay, History};
pub use lagrange::cubic_weights;
pub use limiter::Limiter;
pub use minimum_phase::{MinimumPhase, exponentiate};
pub use noise::Noise;
pub use num_complex::Complex32;
pub use real_fft::RealFft;
pub use ring::Ring;
pub use smoother::{Ramp, Smoother, Switch};
pub use walk::Walk;
pub use windowed_fft::WindowedFft;

/// Samples from one control update to the next, and so the longest chunk that a block is handed.
///
/// Ticks are counted from the last reset, never from the start of a host's buffer. That is what
/// makes the output the same, bit for bit, at every buffer size.
pub const TICK: usize = 64;

/// Anything quieter (-300 dB) is silence. Well above the subnormal numbers, which are slow.
pub const SILENCE: f32 = 1e-15;

/// The amplitude ratio of a level in decibels.
pub fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 20.0)).exp()
}

/// The level in decibels of an amplitude ratio; -300 for silence.
pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(SILENCE).log10()
}

/// The share of its way that a one-pole filter goes in each of `steps_per_second` steps, for a
/// time constant of `seconds`.
#[inline]
pub fn one_pole_step(seconds: f32, steps_per_second: f32) -> f32 {
    let x = 1.0 / (seconds * steps_per_second).max(1e-6);
    // The series is as exact as a float for small steps, and many times quicker.
    let series = x * (1.0 - x * (0.5 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x * (1.0 / 120.0)))));
    if x < 0.125 { series } else { -(-x).exp_m1() }
}

/// `value` moved a share `step` of the way to `goal`, or `goal` itself once it is within a thousandth.
#[inline]
pub fn approach(value: f32, goal: f32, step: f32) -> f32 {
    if (goal - value).abs() < 1e-3 { goal } else { value + step * (goal - value) }
}

/// `value`, or zero if it has decayed to nothing or is not a number.
#[inline(always)]
pub fn flush(value: f32) -> f32 {
    if value.abs() >= SILENCE { value } else { 0.0 }
}

/// Whether every sample is a zero, of either sign.
#[inline]
pub fn is_silent(signal: &[f32]) -> bool {
    signal.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 == 0
}

/// Makes a large part in a stack frame of its own. All at once they would overflow the 512 kB that a
/// host's thread may have on macOS.
#[inline(never)]
pub fn on_heap<T>(make: impl FnOnce() -> T) -> Box<T> {
    Box::new(make())
}

/// Where the parabola through three evenly spaced values peaks: up to half a step from the middle one.
#[inline(always)]
pub fn peak_offset(before: f32, at: f32, after: f32) -> f32 {
    (0.5 * (after - before) / ((at - before) + (at - after)).max(1e-20)).clamp(-0.5, 0.5)
}

/// The places of the bits that are set, lowest first.
#[inline]
pub fn set_bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize % 32)?;
        mask &= mask - 1;
        Some(place)
    })
}
