//! A feedback delay network (Jot and Chaigne, 1991) whose response is decaying Gaussian noise, which
//! is the statistical model of a room.
//!
//! Sixteen channels pass three diffusers, each a set of short delays and an orthogonal mix, that turn
//! a click into a dense burst. The *entry* delays then space the bursts so that they fill the feedback
//! lines evenly: without loss, the output would have a constant level from the start. Every long delay
//! loses in proportion to its length, so one set of lengths decays exponentially at any reverberation
//! time. The feedback matrix turns slowly and stays orthogonal (Schlecht and Habets, 2015), which
//! spreads the modes without changing the decay.

use std::array::from_fn;
use std::f32::consts::{LN_10, SQRT_2};

use super::svf::warp;
use crate::dsp::delay_line::whole_samples;
use crate::dsp::simd::{LANES, vectorised};
use crate::dsp::{Ramp, TICK, fast, flush, is_silent};

const CHANNELS: usize = 2 * LANES;

/// A value for each channel.
type Frame = [f32; CHANNELS];

// Each set of delays has one in every sixteenth of its span, in a random order. Of forty such draws,
// this one has the most even level and decay from octave to octave at short reverberation times.
#[rustfmt::skip]
const DIFFUSERS_MS: [Frame; 3] = [
    [1.15, 0.71, 0.2, 1.68, 0.59, 1.23, 1.01, 0.26, 0.4, 0.54, 1.49, 1.57, 1.38, 1.8, 0.79, 0.95],
    [1.76, 3.94, 0.47, 2.34, 3.05, 3.71, 0.94, 2.43, 3.2, 1.18, 2.72, 3.45, 1.94, 0.75, 0.25, 1.47],
    [3.89, 7.26, 4.37, 6.78, 6.49, 5.42, 1.34, 7.71, 5.87, 2.39, 4.75, 0.83, 2.82, 1.84, 0.46, 3.54],
];
/// As many of these end near any time as there are feedback lines longer than that time.
#[rustfmt::skip]
const ENTRY_MS: Frame = [
    33.19, 66.69, 50.41, 107.1, 44.37, 19.5, 24.58, 0.3,
    54.67, 27.47, 75.53, 87.96, 61.17, 7.38, 11.09, 37.51,
];
/// Their sum of 1.3 s is the number of modes in each hertz. Each is longer than a chunk at any rate.
#[rustfmt::skip]
const FEEDBACK_MS: Frame = [
    61.67, 65.43, 85.37, 47.56, 93.29, 98.71, 70.94, 113.43,
    106.98, 119.7, 58.2, 55.21, 51.76, 75.59, 79.31, 125.1,
];
/// No way through the diffusers, an entry delay and one feedback line is longer than this.
const LONGEST_PATH_MS: f32 = 250.0;

/// The angles by which a mix turns each pair of channels. The feedback's start from these.
const ANGLES_TURNS: [f32; LANES] = [0.07, 0.69, 0.31, 0.92, 0.54, 0.16, 0.78, 0.40];
/// How fast the feedback's angles move. Faster spreads the modes further, but makes a held note waver.
const TURNING_HZ: [f32; LANES] = [0.17, -0.23, 0.29, -0.37, 0.41, -0.47, 0.53, -0.61];
/// A whole turn, in the units of a phase that wraps.
const TURN: f32 = 4_294_967_296.0;

/// A bit for each channel that the left and the right output take inverted. Both patterns have a flat
/// Hadamard transform, so that no one line's echo stands out. They differ in half of the channels and
/// in half of the energy of the earliest bursts, so the sides are uncorrelated.
const OUTPUT_SIGNS: [u16; 2] = [0x0C65, 0x7448];

/// Half of the treble's extra decay applies at this frequency.
const DAMPING_HZ: f32 = 5000.0;
/// The most that one delay takes off the treble (40 dB). A deeper shelf would reach the middle octaves.
const DEEPEST_SHELF_NEPERS: f32 = 2.0 * LN_10;

/// How the sound dies away.
#[derive(Clone, Copy)]
pub struct Decay {
    /// In nepers a second.
    pub rate: Ramp,
    /// What the treble loses on top of that.
    pub treble_rate: Ramp,
    /// Makes up for the decay: see [`Network::unity_gain`].
    pub input_gain: Ramp,
}

/// A fixed delay for each channel.
struct Delays {
    rings: [Box<[f32]>; CHANNELS],
    places: [usize; CHANNELS],
    /// Samples written since the reset. What is older counts as silence, so a reset clears nothing.
    written: usize,
}

impl Delays {
    fn new(lengths_ms: Frame, sample_rate: f32) -> Self {
        // Not zeros, which the system would map only when the audio thread first wrote to them.
        let rings = lengths_ms.map(|ms| vec![1.0; whole_samples(ms, sample_rate)].into());
        Self { rings, places: [0; _], written: 0 }
    }

    /// Calls `visit` with each channel's samples in `frames` and the oldest that its ring holds.
    #[inline(always)]
    fn pair_up(&mut self, frames: &mut [Frame], visit: impl Fn(&mut f32, &mut f32)) {
        for (channel, ring) in self.rings.iter_mut().enumerate() {
            let (mut done, mut place) = (0, self.places[channel]);
            while done < frames.len() {
                let run = (frames.len() - done).min(ring.len() - place);
                let held = &mut ring[place..place + run];
                for (frame, held) in frames[done..done + run].iter_mut().zip(held) {
                    visit(&mut frame[channel], held);
                }
                (done, place) = (done + run, 0);
            }
        }
    }

    /// Silences the samples in `frames` that were read from before the reset.
    fn forget_stale(&self, frames: &mut [Frame]) {
        for (channel, ring) in self.rings.iter().enumerate() {
            let stale = ring.len().saturating_sub(self.written);
            frames.iter_mut().take(stale).for_each(|frame| frame[channel] = 0.0);
        }
    }

    fn advance(&mut self, samples: usize) {
        self.written = self.written.saturating_add(samples);
        for (place, ring) in self.places.iter_mut().zip(&self.rings) {
            *place += samples;
            if *place >= ring.len() {
                *place %= ring.len();
            }
        }
    }

    /// Delays a chunk in place.
    fn exchange(&mut self, frames: &mut [Frame]) {
        self.pair_up(frames, std::mem::swap);
        self.forget_stale(frames);
        self.advance(frames.len());
    }

    /// Gives the chunk that the next [`Self::write`] replaces. It must be shorter than every delay.
    fn read(&mut self, frames: &mut [Frame]) {
        self.pair_up(frames, |sample, held| *sample = *held);
        self.forget_stale(frames);
    }

    fn write(&mut self, frames: &mut [Frame]) {
        self.pair_up(frames, |sample, held| *held = *sample);
        self.advance(frames.len());
    }

    fn seconds(&self, sample_rate: f32) -> Frame {
        self.rings.each_ref().map(|ring| ring.len() as f32 / sample_rate)
    }
}

/// What a set of delays loses: for each, a gain and a high shelf, in decibels proportional to its length.
struct Absorption {
    seconds: Frame,
    /// [`DAMPING_HZ`], warped for the bilinear transform.
    middle: f32,
    states: [Frame; 2],
}

/// The coefficients of sixteen state-variable high shelves, laid out for vectors.
struct Shelves {
    corner: Frame,
    scale: Frame,
    /// The gains of the high-pass, the band-pass and the low-pass output.
    mix: [Frame; 3],
}

impl Absorption {
    fn new(delays: &Delays, sample_rate: f32) -> Self {
        let middle = warp(DAMPING_HZ, sample_rate);
        Self { seconds: delays.seconds(sample_rate), middle, states: [[0.0; _]; 2] }
    }

    #[inline(always)]
    fn shelves(&self, decay: &Decay, n: usize) -> Shelves {
        let (rate, treble_rate) = (decay.rate.at(n), decay.treble_rate.at(n));
        let mut shelves = Shelves { corner: [0.0; _], scale: [0.0; _], mix: [[0.0; _]; 3] };
        for channel in 0..CHANNELS {
            let seconds = self.seconds[channel];
            let gain = fast::exp(-rate * seconds);
            let root = fast::exp(-0.25 * (treble_rate * seconds).min(DEEPEST_SHELF_NEPERS));
            let (corner, half_way) = (self.middle * root, root * root);
            shelves.corner[channel] = corner;
            shelves.scale[channel] = (1.0 + corner * (corner + SQRT_2)).recip();
            shelves.mix[0][channel] = gain * half_way * half_way;
            shelves.mix[1][channel] = gain * half_way * SQRT_2;
            shelves.mix[2][channel] = gain;
        }
        shelves
    }

    /// The mean share of the power that the delays pass, below the shelves.
    fn power_kept(&self, rate: f32) -> f32 {
        self.seconds.iter().map(|seconds| (-2.0 * rate * seconds).exp()).sum::<f32>()
            / CHANNELS as f32
    }
}

vectorised! {
    fn absorb(absorption: &mut Absorption, decay: &Decay, frames: &mut [Frame]) {
        let glides = [decay.rate, decay.treble_rate].iter().any(|ramp| !ramp.rests_at(ramp.target()));
        let (mut shelves, [mut first, mut second]) = (absorption.shelves(decay, 0), absorption.states);
        for (n, frame) in frames.iter_mut().enumerate() {
            if glides {
                shelves = absorption.shelves(decay, n);
            }
            let Shelves { corner, scale, mix } = &shelves;
            for at in 0..CHANNELS {
                let high = (frame[at] - (corner[at] + SQRT_2) * first[at] - second[at]) * scale[at];
                let band = first[at] + corner[at] * high;
                let low = second[at] + corner[at] * band;
                first[at] = flush(band + corner[at] * high);
                second[at] = flush(low + corner[at] * band);
                frame[at] = flush(mix[0][at] * high + mix[1][at] * band + mix[2][at] * low);
            }
        }
        absorption.states = [first, second];
    }
}

/// The sums and the differences of neighbours. Three rounds of this make a Hadamard transform.
#[inline(always)]
fn butterflies([a, b, c, d, e, f, g, h]: [f32; LANES]) -> [f32; LANES] {
    [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h]
}

/// An orthogonal mix: each channel is turned against the one half a frame on, and a Hadamard matrix
/// then shares every channel equally among all.
#[inline(always)]
fn mix(frame: &mut Frame, [cos, sin]: &[[f32; LANES]; 2]) {
    let (mut sums, mut differences) = ([0.0; LANES], [0.0; LANES]);
    for at in 0..LANES {
        let (a, b) = (0.25 * frame[at], 0.25 * frame[at + LANES]);
        let (a, b) = (cos[at] * a - sin[at] * b, sin[at] * a + cos[at] * b);
        (sums[at], differences[at]) = (a + b, a - b);
    }
    frame[..LANES].copy_from_slice(&butterflies(butterflies(butterflies(sums))));
    frame[LANES..].copy_from_slice(&butterflies(butterflies(butterflies(differences))));
}

/// The cosines and the sines of the angles that are `samples` on from `phases`.
#[inline(always)]
fn rotation(phases: &[i32; LANES], steps: &[i32; LANES], samples: usize) -> [[f32; LANES]; 2] {
    let (mut cos, mut sin) = ([0.0; LANES], [0.0; LANES]);
    for at in 0..LANES {
        let turns = phases[at].wrapping_add(steps[at].wrapping_mul(samples as i32)) as f32 / TURN;
        (cos[at], sin[at]) = (fast::cos_turns(turns), fast::sin_turns(turns));
    }
    [cos, sin]
}

vectorised! {
    /// Mixes each frame, with angles that start at `phases` and move by `steps` in a sample.
    fn mix_all(frames: &mut [Frame], phases: &[i32; LANES], steps: &[i32; LANES]) {
        let (turns, mut angles) = (*steps != [0; LANES], rotation(phases, steps, 0));
        for (n, frame) in frames.iter_mut().enumerate() {
            if turns {
                angles = rotation(phases, steps, n);
            }
            mix(frame, &angles);
        }
    }
}

vectorised! {
    /// Adds `returning` to `frames`, and writes each side's sum of the channels.
    fn join(frames: &mut [Frame], returning: &[Frame], weights: &[Frame; 2], output: &mut [[f32; 2]]) {
        for ((frame, returning), output) in frames.iter_mut().zip(returning).zip(output) {
            for at in 0..CHANNELS {
                frame[at] += returning[at];
            }
            for (output, weights) in output.iter_mut().zip(weights) {
                let mut sums = [0.0; 4];
                for at in 0..CHANNELS {
                    sums[at % 4] += weights[at] * frame[at];
                }
                *output = (sums[0] + sums[2]) + (sums[1] + sums[3]);
            }
        }
    }
}

fn first_phases() -> [i32; LANES] {
    ANGLES_TURNS.map(|turns| (turns * TURN) as u32 as i32)
}

/// Turns a stereo sound into its reverberation.
pub struct Network {
    diffusers: [Delays; DIFFUSERS_MS.len()],
    entry: (Delays, Absorption),
    feedback: (Delays, Absorption),
    phases: [i32; LANES],
    phase_steps: [i32; LANES],
    output_weights: [Frame; 2],
    longest_path_samples: usize,
    /// How many more samples of silence it takes until every delay is empty.
    sounding_samples: usize,
    /// Room for a chunk on its way in, and for the chunk that leaves the feedback lines.
    scratch: Box<[[Frame; TICK]; 2]>,
}

impl Network {
    /// A silent network.
    pub fn new(sample_rate: f32) -> Self {
        let lossy = |lengths_ms| {
            let delays = Delays::new(lengths_ms, sample_rate);
            let absorption = Absorption::new(&delays, sample_rate);
            (delays, absorption)
        };
        let weights = |signs: u16| from_fn(|at| if signs >> at & 1 == 1 { -0.25 } else { 0.25 });
        Self {
            diffusers: DIFFUSERS_MS.map(|lengths_ms| Delays::new(lengths_ms, sample_rate)),
            entry: lossy(ENTRY_MS),
            feedback: lossy(FEEDBACK_MS),
            phases: first_phases(),
            phase_steps: TURNING_HZ.map(|hz| (hz / sample_rate * TURN) as i32),
            output_weights: OUTPUT_SIGNS.map(weights),
            longest_path_samples: whole_samples(LONGEST_PATH_MS, sample_rate),
            sounding_samples: 0,
            scratch: Box::new([[[0.0; _]; _]; _]),
        }
    }

    /// Falls silent, and restarts the turning of the feedback.
    pub fn reset(&mut self) {
        self.diffusers.iter_mut().for_each(|delays| delays.written = 0);
        for (delays, absorption) in [&mut self.entry, &mut self.feedback] {
            (delays.written, absorption.states) = (0, [[0.0; _]; 2]);
        }
        (self.phases, self.sounding_samples) = (first_phases(), 0);
    }

    /// The gain at the input with which each side gives back as much energy as came in, at a decay
    /// of `rate` nepers a second.
    pub fn unity_gain(&self, rate: f32) -> f32 {
        let energy = self.entry.1.power_kept(rate) / (1.0 - self.feedback.1.power_kept(rate));
        (CHANNELS as f32 / energy).sqrt()
    }

    /// Replaces a chunk with the reverberation that sounds meanwhile.
    pub fn process(&mut self, decay: &Decay, audio: &mut [[f32; 2]]) {
        if !is_silent(audio.as_flattened()) {
            self.sounding_samples = self.longest_path_samples + audio.len();
        }
        if self.sounding_samples > 0 {
            self.reverberate(decay, audio);
        }
        for (phase, step) in self.phases.iter_mut().zip(self.phase_steps) {
            *phase = phase.wrapping_add(step.wrapping_mul(audio.len() as i32));
        }
    }

    fn reverberate(&mut self, decay: &Decay, audio: &mut [[f32; 2]]) {
        let [frames, returning] = self.scratch.each_mut().map(|chunk| &mut chunk[..audio.len()]);
        for (frame, [left, right]) in frames.iter_mut().zip(&*audio) {
            frame[..LANES].fill(0.25 * left);
            frame[LANES..].fill(0.25 * right);
        }
        for diffuser in &mut self.diffusers {
            diffuser.exchange(frames);
            mix_all(frames, &first_phases(), &[0; LANES]);
        }
        // The gain and the losses come before the long delays. So those hold sound at the level at
        // which it will be heard, and a change of the decay cannot make it swell.
        for (n, frame) in frames.iter_mut().enumerate() {
            frame.iter_mut().for_each(|sample| *sample *= decay.input_gain.at(n));
        }
        absorb(&mut self.entry.1, decay, frames);
        self.entry.0.exchange(frames);
        self.feedback.0.read(returning);
        join(frames, returning, &self.output_weights, audio);
        mix_all(frames, &self.phases, &self.phase_steps);
        absorb(&mut self.feedback.1, decay, frames);
        self.feedback.0.write(frames);

        let states = [&self.entry.1.states, &self.feedback.1.states].map(|states| &states[..]);
        let rests = states.into_iter().chain([&*frames]).all(|rows| is_silent(rows.as_flattened()));
        self.sounding_samples = if rests {
            self.sounding_samples.saturating_sub(audio.len())
        } else {
            self.longest_path_samples
        };
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;
    use crate::test_signals::{RATE, amplitude_at, db, noise, sine};

    fn steady(rate: f32, treble_rate: f32) -> Decay {
        let [rate, treble_rate, input_gain] = [rate, treble_rate, 1.0].map(Ramp::steady);
        Decay { rate, treble_rate, input_gain }
    }

    fn noisy_frames(seed: u64) -> Vec<Frame> {
        noise(seed, 1.0, 5 * CHANNELS).as_chunks().0.to_vec()
    }

    #[test]
    fn the_vector_mix_is_a_rotation_and_then_a_hadamard_matrix() {
        let (input, steps) = (noisy_frames(1), [1 << 27; LANES]);
        let (mut vector, mut plain) = (input.clone(), input.clone());
        mix_all(&mut vector, &first_phases(), &steps);
        mix_all::plain(&mut plain, &first_phases(), &steps);
        assert_eq!(vector, plain);
        for (n, (input, output)) in input.iter().zip(vector).enumerate() {
            let turned = |at: usize| {
                let (sin, cos) = (TAU * (ANGLES_TURNS[at % LANES] + n as f32 / 32.0)).sin_cos();
                cos * input[at] + if at < LANES { -sin } else { sin } * input[at ^ LANES]
            };
            for (row, output) in output.into_iter().enumerate() {
                let entry = |at: usize| 0.25 * (-1.0_f32).powi((row & at).count_ones() as i32);
                let wanted: f32 = (0..CHANNELS).map(|at| entry(at) * turned(at)).sum();
                assert!((output - wanted).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn the_vector_join_is_a_sum_and_two_dot_products() {
        let (entering, returning) = (noisy_frames(1), noisy_frames(2));
        let (weights, mut frames) = ([noisy_frames(3)[0], noisy_frames(4)[0]], entering.clone());
        let (mut vector, mut plain) = ([[0.0; 2]; 5], [[0.0; 2]; 5]);
        join(&mut frames, &returning, &weights, &mut vector);
        join::plain(&mut entering.clone(), &returning, &weights, &mut plain);
        assert_eq!(vector, plain);
        for (n, output) in vector.into_iter().enumerate() {
            assert_eq!(frames[n], from_fn(|at| entering[n][at] + returning[n][at]));
            for (output, weights) in output.into_iter().zip(weights) {
                let wanted: f32 = (0..CHANNELS).map(|at| weights[at] * frames[n][at]).sum();
                assert!((output - wanted).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn each_line_loses_in_proportion_to_its_length() {
        for (hz, treble_share) in [(200.0, 0.0), (DAMPING_HZ, 0.5), (22_000.0, 1.0)] {
            let mut vector: Vec<Frame> = sine(hz, 1.0, 0.1, RATE).iter().map(|&x| [x; _]).collect();
            let (mut plain, decay) = (vector.clone(), steady(4.0, 10.0));
            absorb(&mut Network::new(RATE).feedback.1, &decay, &mut vector);
            absorb::plain(&mut Network::new(RATE).feedback.1, &decay, &mut plain);
            assert_eq!(vector, plain);
            for (channel, ms) in FEEDBACK_MS.into_iter().enumerate() {
                let output: Vec<f32> = vector.iter().map(|frame| frame[channel]).collect();
                let wanted = (-0.001 * ms * (4.0 + 10.0 * treble_share)).exp();
                assert!(db(amplitude_at(&output, hz, RATE) / wanted).abs() < 0.01);
            }
        }
    }

    #[test]
    fn the_lengths_suit_the_chunks_and_the_wait_for_silence() {
        let longest = |lengths_ms: Frame| lengths_ms.into_iter().fold(0.0, f32::max);
        let path = DIFFUSERS_MS.into_iter().chain([ENTRY_MS, FEEDBACK_MS]).map(longest);
        assert!(path.sum::<f32>() < LONGEST_PATH_MS);
        assert!(FEEDBACK_MS.into_iter().all(|ms| whole_samples(ms, 8000.0) >= TICK));
    }

    #[test]
    fn it_goes_to_sleep_once_it_has_rung_out() {
        let (mut network, decay) = (Network::new(RATE), steady(30.0, 0.0));
        network.process(&decay, &mut [[1.0; 2]]);
        let awake = (0..3000).take_while(|_| {
            network.process(&decay, &mut [[0.0; 2]; TICK]);
            network.sounding_samples > 0
        });
        // At this rate a click takes about a second to fall by 260 dB, to where it is flushed.
        assert!((1.0..1.6).contains(&((awake.count() * TICK) as f32 / RATE)));
    }
}
