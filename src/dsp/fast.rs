//! Elementary functions without branches or tables, so that loops over them vectorise.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, TAU};

/// Adding this rounds a small float to a whole number, which the low bits of the sum then hold.
const ROUNDER: f32 = 12_582_912.0;

/// The whole number below `x`, for `x` from 0 to a million; if `x` is itself whole, either it or the
/// one below. That suits interpolation, and is quicker than a cast.
#[inline(always)]
pub fn whole_part(x: f32) -> usize {
    (((x - 0.5) + ROUNDER).to_bits() & 0x3F_FFFF) as usize
}

/// The value at `position`, from 0 to a million, on straight lines through `points`. The last line
/// goes on beyond them, and fewer than two points give zero.
#[inline(always)]
pub fn interpolate(points: &[f32], position: f32) -> f32 {
    let Some(last) = points.len().checked_sub(2) else { return 0.0 };
    let index = whole_part(position).min(last);
    points[index] + (position - index as i32 as f32) * (points[index + 1] - points[index])
}

/// Smoothstep: an S-curve from 0 to 1 with zero slope at both ends.
#[inline(always)]
pub fn ease(along: f32) -> f32 {
    along * along * (3.0 - 2.0 * along)
}

/// The natural logarithm of a positive, normal number, within 1e-5.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let exponent = (x.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32) >> 23;
    let mantissa = f32::from_bits(x.to_bits().wrapping_sub((exponent << 23) as u32));
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    exponent as f32 * LN_2 + z * (2.0 + z * z * (2.0 / 3.0 + z * z * 0.4))
}

/// `e` to the power of a number from -80 to 80, within one part in 100,000.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    let rounded = x * LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2;
    let near_one =
        1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0)))));
    f32::from_bits(near_one.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// The ratio of two frequencies that are so many `semitones` apart.
#[inline(always)]
pub fn semitones_to_ratio(semitones: f32) -> f32 {
    exp(semitones * (LN_2 / 12.0))
}

/// The same angle in whole turns, within half a turn of zero.
#[inline(always)]
pub fn wrap_turns(turns: f32) -> f32 {
    turns - ((turns + ROUNDER) - ROUNDER)
}

/// The cosine of an angle in whole turns, within 1e-5.
#[inline(always)]
pub fn cos_turns(turns: f32) -> f32 {
    let x = TAU * (0.25 - wrap_turns(turns).abs());
    let square = x * x;
    let tail = -1.0 / 5040.0 + square * (1.0 / 362_880.0);
    x * (1.0 + square * (-1.0 / 6.0 + square * (1.0 / 120.0 + square * tail)))
}

/// The sine of an angle in whole turns, within 1e-5.
#[inline(always)]
pub fn sin_turns(turns: f32) -> f32 {
    cos_turns(turns - 0.25)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_function_is_as_close_as_it_says() {
        for step in -2000..=2000 {
            let x = step as f32 * 0.0173;
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-5, "exp {x}");
            assert!((ln(x.exp()) - x).abs() < 1e-5, "ln {x}");
            let (sin, cos) = (std::f64::consts::TAU * f64::from(x / 8.0)).sin_cos();
            assert!((cos_turns(x / 8.0) - cos as f32).abs() < 1e-5, "cos {x}");
            assert!((sin_turns(x / 8.0) - sin as f32).abs() < 1e-5, "sin {x}");
        }
    }
}
