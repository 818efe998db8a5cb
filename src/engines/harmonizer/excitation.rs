//! What the vocal folds put into the vocal tract: the voice, inverse filtered.
//!
//! Above the crossover it is kept whole, with the singer's own pulse shape and breath. Below, where
//! pure tone sings the harmonics, only what differs from the period before is kept: breath and growl.

use std::f32::consts::TAU;

use super::breath::unrepeated;
use super::chorister::MOST_LATENESS_SECONDS;
use super::crossover::{BandSplitter, Crossover};
use crate::analysis::model::{Grid, SOURCE_TILT};
use crate::analysis::pitch::LOWEST_HZ;
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::lagrange::TAPS;
use crate::dsp::simd::{LANES, add_scaled, dot, sum_of_lanes, vectorised};
use crate::dsp::{Complex32, Fft, History, Ramp, Ring, TICK, fast, flush};

/// The excitation is held to this many times its expected level. It passes that when the sound
/// changes before the envelope has, and would then come out as a burst.
const HEADROOM: f32 = 1.8;
/// The limiter's gain falls at once to within this ratio of its goal, and the rest of the way in a hop.
const LIMITER_SLACK: f32 = 1.5;
/// Noise below the crossover is held to this share of that band (-30 dB). More is not breath but
/// vibrato or a change of note or vowel, which the pure tone follows better.
const MOST_LOW_NOISE: f32 = 0.03;
/// The periods over which the place of the pulses is averaged, each time.
const PULSE_MEMORY_PERIODS: f32 = 2.5;
/// Pulses are found in the second difference over this long, which stresses the band around 6 kHz.
const SLOPE_SECONDS: f32 = 0.000_083;

/// Singers who sound together stay up to this many hops further behind, so that their noise differs.
const MOST_STAGGER_HOPS: usize = 3;

/// What is known of the lead during a hop.
#[derive(Clone, Copy)]
struct Source {
    /// The RMS level.
    level: f32,
    /// The period in samples.
    period: f32,
    crossover: Crossover,
    /// The gain of the noise below the crossover, 0 to 1.
    low_noise: f32,
}

/// The lead's pulses during a hop, in samples.
#[derive(Clone, Copy)]
pub struct Pulses {
    pub period: f32,
    /// How long before the hop's end one lies. The others lie whole periods from it.
    pub delay: f32,
}

impl Default for Pulses {
    fn default() -> Self {
        Self { period: TICK as f32, delay: 0.0 }
    }
}

/// How one singer is to read a hop. All are in samples.
pub struct Reading<'a> {
    pub excitation: &'a History,
    /// The lead's pulses where it reads, with their delay from the excitation's end.
    pub pulses: Pulses,
    pub own_period: f32,
    /// How much further behind the end than it must it stays, and how far behind that it starts.
    pub stagger: f32,
    pub first_delay: f32,
    /// How much the excitation grows by before the next reading.
    pub hop: usize,
}

/// The recent excitation, made a hop at a time.
pub struct Excitation {
    grid: Grid,
    latency_samples: usize,
    fft: Fft,
    voice: History,
    /// How much of it there has been since the last reset, as far as a transform reaches.
    heard_samples: usize,
    /// Whether it was wanted for this hop, and for the one before. It sleeps between vowels.
    is_wanted: [bool; 2],
    bands: BandSplitter,
    /// The band below the crossover, the excitation before the limiter, and after it.
    low: History,
    unlimited: History,
    limited: History,
    block: Box<[f32]>,
    /// The noise below the crossover, and its gain at the end of the last hop.
    noise: Box<[f32]>,
    noise_gain: f32,
    /// The limiter's gain at the end of the last hop.
    gain: f32,
    /// The component of the energy at the lead's pitch, whose angle says where the pulses lie.
    /// It is averaged twice over: after once, its ripple would make the singers rough.
    pulse: [Complex32; 2],
    pulses: Ring<Pulses>,
}

impl Excitation {
    /// Silence, for singers who are to answer about `latency_samples` after the lead.
    pub fn new(grid: Grid, latency_samples: usize) -> Self {
        let Grid { sample_rate, hop, size, .. } = grid;
        let longest_period = (1.1 * sample_rate / LOWEST_HZ) as usize + TAPS;
        let late_hops = (MOST_LATENESS_SECONDS / grid.hop_seconds()) as usize + 1;
        Self {
            grid,
            latency_samples,
            fft: Fft::new(size, size),
            voice: History::new(size),
            heard_samples: 0,
            is_wanted: [false; 2],
            bands: BandSplitter::default(),
            low: History::new(longest_period + hop),
            unlimited: History::new(longest_period + 2 * hop),
            limited: History::new(4 * longest_period + (8 + late_hops) * hop),
            block: vec![0.0; hop].into(),
            noise: vec![0.0; hop].into(),
            noise_gain: 0.0,
            gain: 1.0,
            pulse: [Complex32::ZERO; _],
            pulses: Ring::new(late_hops + 1),
        }
    }

    /// Forgets what it heard.
    pub fn reset(&mut self) {
        self.voice.reset();
        self.limited.reset();
        self.pulses.reset();
        (self.heard_samples, self.is_wanted) = (0, [false; 2]);
    }

    /// Hears a chunk.
    pub fn push(&mut self, voice: &[f32]) {
        if self.heard_samples >= self.grid.size {
            return self.voice.push(voice);
        }
        // A reset may come in the middle of a vowel, and the inverse filter would make a click of that edge.
        let faded = &mut [0.0; TICK];
        for chunk in voice.chunks(TICK) {
            for (faded, sample) in faded.iter_mut().zip(chunk) {
                self.heard_samples += 1;
                *faded = sample
                    * fast::ease((self.heard_samples as f32 / self.grid.size as f32).min(1.0));
            }
            self.voice.push(&faded[..chunk.len()]);
        }
    }

    /// The lead's pulses so many hops ago.
    pub fn pulses(&self, late_hops: usize) -> Pulses {
        self.pulses.at(late_hops)
    }

    /// How it is to be read by a singer of this period who is so many hops late. Singers who sound
    /// together differ in `rank`.
    pub fn reading(&self, own_period: f32, late_hops: usize, rank: usize) -> Reading<'_> {
        let (hop, pulses) = (self.grid.hop, self.pulses(late_hops));
        let stagger = ((late_hops + rank % (MOST_STAGGER_HOPS + 1)) * hop) as f32;
        Reading {
            excitation: &self.limited,
            pulses: Pulses { delay: pulses.delay + (late_hops * hop) as f32, ..pulses },
            own_period,
            stagger,
            first_delay: self.latency_samples.max(hop + TICK / 2) as f32 + stagger,
            hop,
        }
    }

    /// Adds the last hop of the voice, divided by the vocal tract of the `analysis`, or else silence.
    /// `low_noise` is the gain of the breath below the crossover.
    pub fn extend(
        &mut self,
        analysis: &VoiceAnalysis,
        is_wanted: bool,
        crossover: Crossover,
        low_noise: f32,
    ) {
        // The hop after the last that is wanted is the one in which the singers fade out.
        let was_asleep = self.is_wanted == [false; 2];
        self.is_wanted = [is_wanted, self.is_wanted[0]];
        let period = self.grid.sample_rate / analysis.hz();
        if self.is_wanted == [false; 2] {
            self.block.fill(0.0);
            self.limited.push(&self.block);
            return self.pulses.push(Pulses { period, ..Pulses::default() });
        } else if was_asleep {
            [&mut self.low, &mut self.unlimited].into_iter().for_each(History::reset);
            (self.bands, self.noise_gain, self.gain) = (BandSplitter::default(), 0.0, 1.0);
            self.pulse = [Complex32::ZERO; _];
        }
        let source = Source { level: analysis.level(), period, crossover, low_noise };
        self.add_hop(analysis.model().response(), source);
    }

    fn add_hop(&mut self, response: &[Complex32], source: Source) {
        self.inverse_filter(response, source);
        self.limit(source);
        self.find_pulses(source.period);
    }

    /// By overlap-save.
    fn inverse_filter(&mut self, response: &[Complex32], source: Source) {
        let Grid { sample_rate, hop, size, .. } = self.grid;
        self.fft.signal().copy_from_slice(self.voice.newest(size));
        divide(self.fft.forward(), response, 1.0 / (size * size) as f32);
        let low = &mut self.fft.inverse()[size - hop..];
        self.bands.split(source.crossover.hz / sample_rate, low, &mut self.block);
        self.low.push(low);

        // Half the difference leaves what lies midway between two harmonics as strong as it was.
        unrepeated(&self.low, 0, source.period, 1.0, &mut self.noise);
        let band = self.low.newest((source.period as usize).max(hop));
        let power = |signal: &[f32]| dot(signal, signal) / signal.len() as f32;
        let share = 0.5 * (power(&self.noise) / (power(band) + 1e-20)).sqrt();
        let mut gain = Ramp::steady(self.noise_gain);
        self.noise_gain = 0.5 * source.low_noise * (MOST_LOW_NOISE / (share + 1e-9)).min(1.0);
        gain.head_for(self.noise_gain, hop);
        add_scaled(&self.noise, gain, &mut self.block);
        self.unlimited.push(&self.block);
    }

    fn limit(&mut self, Source { level, period, crossover, .. }: Source) {
        let hop = self.block.len();
        let newest = self.unlimited.newest((period * (hop as f32 / period).ceil()) as usize);
        let found = (dot(newest, newest) / newest.len() as f32).sqrt();
        // The harmonics from the crossover up, as an integral over their tilt.
        let (first, fall) =
            ((crossover.hz * period / self.grid.sample_rate).max(1.0), 2.0 * SOURCE_TILT - 1.0);
        let expected = level * (first.powf(-fall) / fall).sqrt();
        let gain = (HEADROOM * expected / (found + 1e-12)).min(1.0);
        let mut ramp = Ramp::steady(self.gain.min(LIMITER_SLACK * gain));
        ramp.head_for(gain, hop);
        self.gain = gain;
        self.block.fill(0.0);
        add_scaled(self.unlimited.newest(hop), ramp, &mut self.block);
        self.limited.push(&self.block);
    }

    /// They are sought in the voice, since the inverse filter lifts the noise in its weak bands as high as
    /// the pulses in its strong ones.
    fn find_pulses(&mut self, period: f32) {
        let hops = self.block.len() as f32 / period;
        let kept = (-hops / PULSE_MEMORY_PERIODS).exp();
        let span = ((SLOPE_SECONDS * self.grid.sample_rate).round() as usize).max(1);
        let phasor = energy_phasor(self.voice.newest(self.block.len() + 2 * span), span, period);
        let turn = Complex32::from_polar(kept, -TAU * hops);
        let mut input = phasor;
        for stage in &mut self.pulse {
            input += turn * *stage;
            *stage = Complex32::new(flush(input.re), flush(input.im));
        }
        self.pulses.push(Pulses { period, delay: -input.arg() / TAU * period });
    }
}

vectorised! {
    /// The sum of the squared second difference of `signal` over `span` samples, each turned back by its distance
    /// from the end, at one turn to a `period`.
    fn energy_phasor(signal: &[f32], span: usize, period: f32) -> Complex32 {
        let (mut cos, mut sin) = ([0.0; LANES], [0.0; LANES]);
        let (earlier, later) = (signal.as_chunks::<LANES>().0, signal[2 * span..].as_chunks::<LANES>().0);
        let middle = signal[span..].as_chunks::<LANES>().0;
        for (block, ((earlier, later), middle)) in earlier.iter().zip(later).zip(middle).enumerate() {
            for lane in 0..LANES {
                let place = (block * LANES + lane + span) as i32 - signal.len() as i32;
                let (turns, energy) = (place as f32 * (1.0 / period), (later[lane] + earlier[lane] - 2.0 * middle[lane]).powi(2));
                cos[lane] += energy * fast::cos_turns(turns);
                sin[lane] += energy * fast::sin_turns(turns);
            }
        }
        Complex32::new(sum_of_lanes(cos), sum_of_lanes(sin))
    }
}

vectorised! {
    fn divide(spectrum: &mut [Complex32], response: &[Complex32], gain: f32) {
        for (bin, response) in spectrum.iter_mut().zip(response) {
            *bin *= response.conj() * (gain / response.norm_sqr());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATE, amplitude_at, noise, sine, sum};

    /// The excitation of `voice`, whose period is 200 samples, through a tract that doubles everything.
    fn excitation_of(voice: &[f32]) -> Excitation {
        let mut excitation = Excitation::new(Grid::new(RATE), 0);
        let crossover = Crossover::new(1.0, 0.0);
        for hop in voice.chunks_exact(128) {
            excitation.push(hop);
            let source = Source { level: 1.0, period: 200.0, crossover, low_noise: 1.0 };
            excitation.add_hop(&[Complex32::from(2.0 / 512.0); 257], source);
        }
        excitation
    }

    #[test]
    fn it_has_all_of_the_treble_and_of_the_bass_only_what_lies_between_the_harmonics() {
        let tones =
            [(480.0, 0.1, 0.0), (600.0, 0.002, 0.001), (3600.0, 0.1, 0.05), (3720.0, 0.1, 0.05)];
        let excitation = excitation_of(&sum(&tones.map(|(hz, sung, _)| sine(hz, sung, 0.2, RATE))));
        for (hz, _, amplitude) in tones {
            let found = amplitude_at(excitation.limited.newest(4000), hz, RATE);
            assert!((found - amplitude).abs() < 0.0001 + 0.014 * amplitude, "{found} at {hz} Hz");
        }
    }

    #[test]
    fn the_pulses_are_found_where_they_are() {
        let clicks: Vec<f32> = (0..6400).map(|n| f32::from(n % 200 == 130)).collect();
        // The last click is 70 samples old.
        assert!((excitation_of(&clicks).pulses(0).delay - 70.0).abs() < 4.0);
    }

    #[test]
    fn the_vector_kernels_are_the_plain_ones() {
        let signal = noise(1, 1.0, 132);
        assert_eq!(energy_phasor(&signal, 4, 77.7), energy_phasor::plain(&signal, 4, 77.7));
        let bins: Vec<_> = signal.windows(2).map(|x| Complex32::new(x[0], x[1])).collect();
        let (mut vector, mut plain) = (bins[1..].to_vec(), bins[1..].to_vec());
        divide(&mut vector, &bins, 0.5);
        divide::plain(&mut plain, &bins, 0.5);
        assert_eq!(vector, plain);
        assert!((vector[9] * bins[9] - 0.5 * bins[10]).norm() < 1e-6);
    }
}
