//! Pure tone: a singer's harmonics, added up as sines.
//!
//! Unlike a grain cut from the waveform, the voice model's envelope has no pitch of its own. So the tuning
//! does not depend on the pitch tracker, and no ghost of the sung note is left in the chord.

use std::f32::consts::TAU;

use super::partials::{Amplitudes, Delivery, MOST_HARMONICS, read_partials};
use crate::analysis::harmonics::HIGHEST_HZ;
use crate::analysis::model::{Grid, VoiceFrame};
use crate::dsp::simd::{LANES, sum_of_lanes, vectorised};
use crate::dsp::{fast, flush, one_pole_step};

/// The share of the way that the reported lift goes with each hop.
const LIFT_STEP: f32 = 0.25;
/// The time constants with which it takes up the words, and a sustained vowel. Longer is smoother, and later.
const GLIDE_SECONDS: f32 = 0.0025;
const SUSTAINED_GLIDE_SECONDS: f32 = 0.015;
/// The most by which the wave is held back in a hop to keep it steady, in turns.
const MOST_ADVANCE: f32 = 0.08;
/// A note's first pulse comes this long after its key, when its attack is under way, or up to so much later.
const FIRST_PULSE_SECONDS: (f32, f32) = (0.0019, 0.0015);
/// The harmonics are read again when the pitch has moved by this share.
const STALE_PITCH: f32 = 0.01;
/// Samples that are worked out at once: a hop at 48 kHz, when only one in four is.
const BLOCK: usize = 5 * LANES;
/// Only one sample in so many is worked out if the tone ends below a share of that lower rate: the first
/// for words, and the second for a sustained vowel, whose upper half is 50 dB down. What the spline between
/// the samples gets wrong is then 80 dB down.
const STRIDES: [usize; 4] = [16, 8, 4, 2];
const FULLEST_BANDS: [f32; 2] = [0.18, 0.44];

/// A hop of one singer's pure tone, at unit power.
pub struct Tone {
    grid: Grid,
    /// The share of the way to its goal that it goes in a hop, for words and for a sustained vowel.
    glide_steps: [f32; 2],
    /// As they are at the end of the hop, where they are going, and how far they go during the hop. All
    /// from `count` on are zero.
    amplitudes: Box<Amplitudes>,
    goals: Box<Amplitudes>,
    changes: Box<Amplitudes>,
    count: usize,
    /// What the goals were read for, unless it has yet to sing its first hop.
    reading: Option<Reading>,
    turns: f32,
    lift: f32,
    /// The samples that are worked out, if that is not all of them.
    nodes: Box<[f32]>,
    wave: Box<[f32]>,
}

#[derive(Clone, Copy)]
struct Reading {
    serial: u32,
    delivery: Delivery,
    count: usize,
    lift: f32,
}

impl Tone {
    pub fn new(grid: Grid) -> Self {
        let silence = || Box::new([[0.0; _]; _]);
        Self {
            grid,
            glide_steps: [GLIDE_SECONDS, SUSTAINED_GLIDE_SECONDS]
                .map(|seconds| one_pole_step(seconds, grid.hop_seconds().recip())),
            amplitudes: silence(),
            goals: silence(),
            changes: silence(),
            count: 0,
            reading: None,
            turns: 0.0,
            lift: 1.0,
            nodes: vec![0.0; grid.hop / STRIDES[3] + 2 * BLOCK].into(),
            wave: vec![0.0; grid.hop + BLOCK].into(),
        }
    }

    /// Makes the next hop start afresh, at `hz`. Tones of another `rank` start at another phase, so that the first
    /// pulses of a chord do not pile up into a click.
    pub fn restart(&mut self, hz: f32, rank: usize) {
        self.amplitudes.iter_mut().for_each(|parts| parts[..self.count].fill(0.0));
        // Multiples of the golden ratio spread evenly, however many there are.
        let wait_seconds =
            FIRST_PULSE_SECONDS.0 + FIRST_PULSE_SECONDS.1 * (0.618 * rank as f32).fract();
        (self.count, self.reading, self.turns) = (0, None, fast::wrap_turns(-hz * wait_seconds));
    }

    /// How much it has lately been turned up to reach its level.
    pub fn lift(&self) -> f32 {
        self.lift
    }

    /// The hop from `place` on.
    pub fn wave(&self, place: usize) -> &[f32] {
        &self.wave[place..]
    }

    /// Makes the hop from `place` on, which is to end on the vowel in `frame`.
    pub fn sing(&mut self, frame: &VoiceFrame, delivery: &Delivery, place: usize) {
        let (is_fresh, Reading { count, lift, .. }) =
            (self.reading.is_none(), self.read(frame, delivery));
        let step =
            if is_fresh { 0.0 } else { self.glide_steps[usize::from(delivery.is_sustained)] };
        if is_fresh {
            (*self.amplitudes, self.count, self.lift) = (*self.goals, count, lift);
        }
        self.lift += LIFT_STEP * (lift - self.lift);
        // Harmonics that have left the band die away, but must not pass half the rate meanwhile.
        let turns_per_sample = delivery.hz / self.grid.sample_rate;
        let is_audible = |n: &usize| self.amplitudes.iter().any(|parts| parts[*n].abs() > 1e-4);
        let lingering = (count..self.count).rfind(is_audible).map_or(count, |n| n + 1);
        let kept = lingering.min((0.5 / turns_per_sample) as u32 as usize);
        if kept < self.count {
            self.amplitudes.iter_mut().for_each(|parts| parts[kept..self.count].fill(0.0));
        }
        self.count = kept;

        // A changing vowel moves the wave, which would bend the pitch unless it were held back as much.
        let ahead = find_changes(&self.amplitudes, &self.goals, step, kept, &mut self.changes);
        let len = self.grid.hop - place;
        let turns = len as f32 * turns_per_sample - ahead.clamp(-MOST_ADVANCE, MOST_ADVANCE);
        let fullest = FULLEST_BANDS[usize::from(delivery.is_sustained)];
        let is_wide_enough = |stride: &usize| (stride * kept) as f32 * turns_per_sample < fullest;
        let (course, wave) = ([self.turns, turns], &mut self.wave[place..]);
        if let Some(stride) = STRIDES.into_iter().find(is_wide_enough) {
            let nodes = &mut self.nodes[..((len >> stride.ilog2()) + 6).next_multiple_of(BLOCK)];
            let spacing = stride as f32 / len as f32;
            add_up(
                &mut self.amplitudes,
                &self.changes,
                kept,
                course,
                [-2.0 * spacing, spacing],
                nodes,
            );
            join(nodes, stride, &mut wave[..len.next_multiple_of(stride)]);
        } else {
            let wave = &mut wave[..len.next_multiple_of(BLOCK)];
            add_up(
                &mut self.amplitudes,
                &self.changes,
                kept,
                course,
                [0.0, 1.0 / len as f32],
                wave,
            );
        }
        self.turns = fast::wrap_turns(self.turns + turns);
    }

    /// Brings the goals up to date, unless they nearly are.
    fn read(&mut self, frame: &VoiceFrame, delivery: &Delivery) -> Reading {
        let holds = |last: &Reading| {
            let has_pitch = (last.delivery.hz - delivery.hz).abs() < STALE_PITCH * delivery.hz;
            has_pitch
                && last.serial == frame.serial
                && last.delivery.timbre.is_near(&delivery.timbre)
                && Delivery { hz: delivery.hz, timbre: delivery.timbre, ..last.delivery }
                    == *delivery
        };
        let (written, top_hz) = (
            self.reading.map_or(MOST_HARMONICS, |last| last.count),
            HIGHEST_HZ.min(0.5 * self.grid.sample_rate),
        );
        let reading = self.reading.filter(holds).unwrap_or_else(|| {
            let (count, lift) = read_partials(frame, delivery, top_hz, &mut self.goals);
            if count < written {
                self.goals.iter_mut().for_each(|parts| parts[count..written].fill(0.0));
            }
            Reading { serial: frame.serial, delivery: *delivery, count, lift }
        });
        *self.reading.insert(reading)
    }
}

vectorised! {
    /// Writes a share `step` of the way from the first `count` `amplitudes` to their `goals`. Gives the
    /// turns by which that moves the wave ahead, by least squares, if they are few.
    fn find_changes(amplitudes: &Amplitudes, goals: &Amplitudes, step: f32, count: usize, changes: &mut Amplitudes) -> f32 {
        let (mut along, mut squares) = ([0.0; LANES], [0.0; LANES]);
        for block in 0..count.min(MOST_HARMONICS).div_ceil(LANES) {
            for lane in 0..LANES {
                let (n, number) = (block * LANES + lane, (block * LANES + 1) as i32 as f32 + lane as f32);
                let ([re, im], step) = ([amplitudes[0][n], amplitudes[1][n]], if number <= count as i32 as f32 { step } else { 0.0 });
                (changes[0][n], changes[1][n]) = (step * (goals[0][n] - re), step * (goals[1][n] - im));
                along[lane] += number * (changes[1][n] * re - changes[0][n] * im);
                squares[lane] += number * number * (re * re + im * im);
            }
        }
        sum_of_lanes(along) / (TAU * sum_of_lanes(squares) + 1e-12)
    }
}

vectorised! {
    /// Writes the sum of `count` harmonics, by Horner's rule, in whole blocks. Over a hop they undergo the
    /// `changes`, and the first goes on from the start of its `course` by so many turns. The `places` are the
    /// share of the hop at which the first sample lies, and the share from each to the next.
    fn add_up(amplitudes: &mut Amplitudes, changes: &Amplitudes, count: usize, course: [f32; 2], places: [f32; 2], wave: &mut [f32]) {
        let ([start, turns], count) = (course, count.min(MOST_HARMONICS));
        for (block, wave) in wave.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
            let [mut along, mut cos, mut sin, mut re, mut im] = [[0.0; BLOCK]; 5];
            for n in 0..BLOCK {
                along[n] = places[0] + ((block * BLOCK) as i32 + n as i32) as f32 * places[1];
                let angle = start + turns * along[n];
                (cos[n], sin[n]) = (fast::cos_turns(angle), fast::sin_turns(angle));
            }
            for k in (0..count).rev() {
                for n in 0..BLOCK {
                    let x = re[n] + (amplitudes[0][k] + along[n] * changes[0][k]);
                    let y = im[n] + (amplitudes[1][k] + along[n] * changes[1][k]);
                    (re[n], im[n]) = (x * cos[n] - y * sin[n], x * sin[n] + y * cos[n]);
                }
            }
            *wave = re;
        }
        for (parts, changes) in amplitudes.iter_mut().zip(changes) {
            let blocks = parts.as_chunks_mut::<LANES>().0.iter_mut().zip(changes.as_chunks::<LANES>().0);
            for (parts, changes) in blocks.take(count.div_ceil(LANES)) {
                for lane in 0..LANES {
                    parts[lane] = flush(parts[lane] + changes[lane]);
                }
            }
        }
    }
}

vectorised! {
    /// Writes `stride` samples of a cubic B-spline from each of the `nodes` to the next, from the third on.
    fn join(nodes: &mut [f32], stride: usize, wave: &mut [f32]) {
        // A spline passes inside its nodes, so they are first moved outwards by as much.
        for n in 0..nodes.len().saturating_sub(2) {
            nodes[n] = (4.0 / 3.0) * nodes[n + 1] - (1.0 / 6.0) * (nodes[n] + nodes[n + 2]);
        }
        match stride {
            2 => spline::<2>(nodes, wave),
            4 => spline::<4>(nodes, wave),
            8 => spline::<8>(nodes, wave),
            _ => spline::<16>(nodes, wave),
        }
    }
}

#[inline(always)]
fn spline<const STRIDE: usize>(nodes: &[f32], wave: &mut [f32]) {
    let weights = const {
        let (mut weights, mut n) = ([[0.0; STRIDE]; 4], 0);
        while n < STRIDE {
            let (a, b) = (n as f32 / STRIDE as f32, (STRIDE - n) as f32 / STRIDE as f32);
            [weights[0][n], weights[1][n], weights[2][n], weights[3][n]] = [
                b * b * b / 6.0,
                2.0 / 3.0 - a * a * (1.0 - 0.5 * a),
                2.0 / 3.0 - b * b * (1.0 - 0.5 * b),
                a * a * a / 6.0,
            ];
            n += 1;
        }
        weights
    };
    for (samples, near) in wave.as_chunks_mut::<STRIDE>().0.iter_mut().zip(nodes.windows(4)) {
        for (n, sample) in samples.iter_mut().enumerate() {
            let weighted = |tap: usize| weights[tap][n] * near[tap];
            *sample = (weighted(0) + weighted(1)) + (weighted(2) + weighted(3));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::Complex32;
    use crate::engines::harmonizer::crossover::Crossover;
    use crate::engines::harmonizer::timbre::Timbre;
    use crate::engines::harmonizer::vowels::Vowels;
    use crate::music::{VoiceType, Vowel};
    use crate::test_signals::{RATE, amplitude_at, assert_close, noise, rms};

    /// A vowel that falls by a neper every 1,000 Hz.
    fn falling() -> VoiceFrame {
        let mut frame = VoiceFrame::FLAT;
        frame.envelope.lay_out(2, 10_000.0).copy_from_slice(&[0.0, -10.0]);
        frame
    }

    fn delivery(hz: f32) -> Delivery {
        Delivery {
            timbre: Timbre::OWN,
            hz,
            crossover: Crossover::NONE,
            air: 0.0,
            is_sustained: false,
        }
    }

    #[test]
    fn its_harmonics_lie_on_the_envelope_at_unit_power() {
        let (frame, grid) = (falling(), Grid::new(RATE));
        let (mut tone, mut sound) = (Tone::new(grid), Vec::new());
        for _ in 0..75 {
            tone.sing(&frame, &delivery(250.0), 0);
            sound.extend(&tone.wave(0)[..grid.hop]);
        }
        assert!((rms(&sound) - 1.0).abs() < 1e-3);
        let level = |number: u8| amplitude_at(&sound, 250.0 * f32::from(number), RATE).ln();
        let falls: Vec<f32> = (2..20).map(|number| level(1) - level(number)).collect();
        assert_close(&falls, (1..19).map(|steps| 0.25 * f64::from(steps)), 0.01);
    }

    #[test]
    fn the_samples_between_those_that_are_worked_out_add_no_images() {
        for (rate, lower_rate) in [(RATE, 12_000.0), (192_000.0, 12_000.0)] {
            let (frame, grid) = (falling(), Grid::new(rate));
            let (mut tone, mut sound) = (Tone::new(grid), Vec::new());
            for _ in 0..75 {
                tone.sing(
                    &frame,
                    &Delivery { crossover: Crossover::new(1.0, 0.0), ..delivery(310.0) },
                    0,
                );
                sound.extend(&tone.wave(0)[..grid.hop]);
            }
            assert!(amplitude_at(&sound, 310.0, rate) > 0.9);
            for number in (1..7_u8).map(f32::from) {
                assert!(amplitude_at(&sound, lower_rate - 310.0 * number, rate) < 1e-4);
            }
        }
    }

    #[test]
    fn a_sustained_vowel_gets_no_images_from_its_fewer_samples() {
        for (rate, lower_rate) in [(RATE, 24_000.0), (192_000.0, 24_000.0)] {
            let grid = Grid::new(rate);
            let (vowels, mut tone, mut sound) = (Vowels::new(grid), Tone::new(grid), Vec::new());
            let frame = vowels.frame(vowels.place_of(Vowel::Aah, VoiceType::Tenor).unwrap());
            let sustained =
                Delivery { crossover: Crossover::SUSTAINED, is_sustained: true, ..delivery(310.0) };
            for _ in 0..150 {
                tone.sing(frame, &sustained, 0);
                sound.extend(&tone.wave(0)[..grid.hop]);
            }
            assert!((rms(&sound) - 1.0).abs() < 0.01);
            for number in (1..30_u8).map(f32::from) {
                assert!(amplitude_at(&sound, lower_rate - 310.0 * number, rate) < 1.4e-4);
            }
        }
    }

    #[test]
    fn adding_up_is_a_sum_of_sines_whose_amplitudes_move_in_straight_lines() {
        let parts = |seed: u64| noise(seed, 1.0, MOST_HARMONICS).try_into().unwrap();
        let (before, changes): (Amplitudes, Amplitudes) = ([1, 2].map(parts), [3, 4].map(parts));
        let ([mut after, mut twin], [mut wave, mut plain]) = ([before; 2], [[0.0; 80]; 2]);
        add_up(&mut after, &changes, 9, [0.1, 0.7], [0.0, 1.0 / 64.0], &mut wave);
        add_up::plain(&mut twin, &changes, 9, [0.1, 0.7], [0.0, 1.0 / 64.0], &mut plain);
        assert_eq!((wave, after), (plain, twin));
        let sample = |n: u8| {
            let along = f64::from(n) / 64.0;
            let harmonic = |k: usize| {
                let [re, im] = [0, 1]
                    .map(|part| f64::from(before[part][k]) + along * f64::from(changes[part][k]));
                let angle = std::f64::consts::TAU * (k + 1) as f64 * (0.1 + 0.7 * along);
                re * angle.cos() - im * angle.sin()
            };
            (0..9).map(harmonic).sum()
        };
        assert_close(&wave, (0..80).map(sample), 2e-3);
        assert_eq!(after[1][8], before[1][8] + changes[1][8]);
    }

    #[test]
    fn a_wave_that_has_moved_is_found_to_be_so_far_ahead() {
        let (frame, [mut amplitudes, mut twin]) = (falling(), [[[0.0; MOST_HARMONICS]; 2]; 2]);
        let (count, _) = read_partials(&frame, &delivery(400.0), 4_000.0, &mut amplitudes);
        read_partials::plain(&frame, &delivery(400.0), 4_000.0, &mut twin);
        assert_eq!(amplitudes, twin);
        let [re, im] = &mut twin;
        for (number, (re, im)) in (1..=10_u8).zip(re.iter_mut().zip(im)) {
            let turned = Complex32::new(*re, *im) * Complex32::cis(TAU * 0.002 * f32::from(number));
            (*re, *im) = (turned.re, turned.im);
        }
        let ahead = find_changes(&amplitudes, &twin, 1.0, count, &mut twin.clone());
        assert_eq!(ahead, find_changes::plain(&amplitudes, &twin, 1.0, count, &mut twin.clone()));
        assert!((ahead - 0.002).abs() < 2e-5, "{ahead}");
    }

    #[test]
    fn the_spline_passes_through_a_slow_sine_at_every_stride() {
        for stride in STRIDES {
            let at = |node: f32| (0.3 * node).sin();
            let nodes: [f32; 16] = std::array::from_fn(|node| at(node as f32));
            let (mut vector, mut plain) = (vec![0.0; 8 * stride], vec![0.0; 8 * stride]);
            join(&mut nodes.clone(), stride, &mut vector);
            join::plain(&mut nodes.clone(), stride, &mut plain);
            assert_eq!(vector, plain);
            let error = |n: usize| (vector[n] - at(2.0 + n as f32 / stride as f32)).abs();
            assert!((0..vector.len()).all(|n| error(n) < 1e-3), "{stride}");
        }
    }
}
