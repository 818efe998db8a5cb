//! Vector kernels, with the instruction set chosen at run time.
//!
//! Kernels are plain loops that the compiler vectorises, once for the baseline (SSE2, or NEON on
//! ARM) and once for AVX2. They spell out their lanes and never fuse a multiply with an add, so
//! every machine gives the same bits. AVX-512 is left out: on some processors it lowers the clock
//! for the whole DAW.

use super::Ramp;

/// Floats that a kernel works on at once.
pub const LANES: usize = 8;

/// Declares a kernel. In tests, `name::plain` is the same kernel without the run-time choice.
///
/// The two share one body. Comparing them shows only that both instruction sets give the same bits,
/// so a kernel's test also works its result out another way.
macro_rules! vectorised {
    (
        $(#[$meta:meta])*
        $visibility:vis fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)?
        $body:block
    ) => {
        $(#[$meta])*
        #[multiversion::multiversion(targets("x86_64+avx+avx2"))]
        $visibility fn $name($($argument: $type),*) $(-> $result)? $body

        /// The kernel's plain twin.
        #[cfg(test)]
        $visibility mod $name {
            #[allow(unused_imports)]
            use super::*;

            /// The kernel, compiled for the baseline alone.
            pub fn plain($($argument: $type),*) $(-> $result)? $body
        }
    };
}

pub(crate) use vectorised;

vectorised! {
    /// The sum of the products of `a` and `b`, as far as the shorter goes.
    pub fn dot(a: &[f32], b: &[f32]) -> f32 {
        sum_over(a, b, |a, b| a * b)
    }
}

vectorised! {
    /// Adds `input` times `gain` to `output`, as far as the shorter goes.
    pub fn add_scaled(input: &[f32], gain: Ramp, output: &mut [f32]) {
        if let Some(gain) = gain.steady_value() {
            return output.iter_mut().zip(input).for_each(|(output, input)| *output += gain * input);
        }
        for (n, (output, input)) in output.iter_mut().zip(input).enumerate() {
            *output += gain.at(n) * input;
        }
    }
}

vectorised! {
    /// The same to two outputs, with a gain for each.
    pub fn add_panned(wave: &[f32], gains: [Ramp; 2], left: &mut [f32], right: &mut [f32]) {
        for (n, ((left, right), sample)) in left.iter_mut().zip(right).zip(wave).enumerate() {
            *left += gains[0].at(n) * sample;
            *right += gains[1].at(n) * sample;
        }
    }
}

/// The sum of `values`, added lane by lane. For use inside kernels.
#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    sum_over(values, values, |value, _| value)
}

/// The sum of `term` over the pairs of `a` and `b`, as far as the shorter goes.
#[inline(always)]
fn sum_over(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    const WIDTH: usize = 2 * LANES;
    let len = a.len().min(b.len());
    let (a, b) = (&a[..len], &b[..len]);
    let (Some(a_last), Some(b_last)) = (a.last_chunk::<WIDTH>(), b.last_chunk::<WIDTH>()) else {
        return a.iter().zip(b).map(|(&a, &b)| term(a, b)).sum();
    };
    // What the whole vectors leave over is taken from the last one, with its other lanes masked.
    let first_left_over = (WIDTH - len % WIDTH) as i32;
    let mut sums = [0.0; WIDTH];
    for lane in 0..WIDTH {
        let term = term(a_last[lane], b_last[lane]);
        sums[lane] = if lane as i32 >= first_left_over { term } else { 0.0 };
    }
    for (a, b) in a.as_chunks::<WIDTH>().0.iter().zip(b.as_chunks::<WIDTH>().0) {
        for lane in 0..WIDTH {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    sum_of_lanes::<LANES>(std::array::from_fn(|lane| sums[lane] + sums[lane + LANES]))
}

/// The sum of a vector, whose length is a power of two, by halving. For use inside kernels.
#[inline(always)]
pub fn sum_of_lanes<const LEN: usize>(lanes: [f32; LEN]) -> f32 {
    // Otherwise the compiler narrows the loop that filled the lanes to suit the last steps here.
    let mut lanes = std::hint::black_box(lanes);
    let mut half = LEN / 2;
    while half > 0 {
        for lane in 0..half {
            lanes[lane] += lanes[lane + half];
        }
        half /= 2;
    }
    lanes[0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{assert_close, line, noise};

    #[test]
    fn the_dot_product_is_the_textbook_one_at_every_length() {
        let (a, b) = (noise(1, 1.0, 300), noise(2, 1.0, 300));
        for len in 0..300 {
            let exact: f64 = (0..len).map(|n| f64::from(a[n]) * f64::from(b[n])).sum();
            assert_eq!(dot(&a[..len], &b), dot::plain(&a[..len], &b));
            assert!((f64::from(dot(&a[..len], &b)) - exact).abs() < 1e-4);
        }
    }

    #[test]
    fn a_mix_adds_the_input_along_a_straight_line_of_gain() {
        let (input, mut gain) = (noise(1, 1.0, 61), Ramp::steady(0.2));
        gain.head_for(0.9, 40);
        let (mut vector, mut plain) = ([1.0; 61], [1.0; 61]);
        add_scaled(&input, gain, &mut vector);
        add_scaled::plain(&input, gain, &mut plain);
        assert_eq!(vector, plain);
        assert_eq!(vector[60], 1.0 + 0.9 * input[60]);
        add_scaled(&input, Ramp::steady(0.5), &mut plain);
        assert!((0..61).all(|n| plain[n] == vector[n] + 0.5 * input[n]));
        assert_close(
            &vector,
            (0..61).map(|n| 1.0 + line(0.2, 0.9, 40, n) * f64::from(input[n])),
            1e-6,
        );
    }

    #[test]
    fn a_wave_is_added_to_each_side_at_its_gliding_gain() {
        let mut gains = [Ramp::steady(0.0), Ramp::steady(3.0)];
        gains[0].head_for(1.0, 20);
        let [[mut left, mut right], [mut plain_left, mut plain_right]] = [[[1.0; 30]; 2]; 2];
        add_panned(&[2.0; 30], gains, &mut left, &mut right);
        add_panned::plain(&[2.0; 30], gains, &mut plain_left, &mut plain_right);
        assert_eq!((left, right, right), (plain_left, plain_right, [7.0; 30]));
        assert_close(&left, (0..30).map(|n| 1.0 + 2.0 * line(0.0, 1.0, 20, n)), 1e-5);
    }
}
