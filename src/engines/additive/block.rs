//! The `myrio` harmonizer: ten harmonics are read from one block's spectrum, and each key that was
//! down in that block plays them through the next, from zero phase, between two short fades.
//!
//! The Hann window of the analysis is assumed: the builders' report does not name one.

use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::KeysFrom;
use super::audio_keys::AudioKeys;
use super::sines::{Amplitudes, Phase};
use crate::dsp::simd::{add_scaled, dot};
use crate::dsp::window::hann;
use crate::dsp::{Biquad, Coefficients, Complex32, Fft, SILENCE, TICK, peak_offset};
use crate::engines::{Buses, EngineInput};
use crate::voices::SLOTS;

/// 4,096 samples at 44.1 kHz, which makes bins of 10.8 Hz.
pub const BLOCK_SECONDS: f32 = 4_096.0 / 44_100.0;
const FADE_SECONDS: f32 = 100.0 / 44_100.0;
const HARMONICS: usize = 10;
/// A block is resampled to this many points at every host rate. That keeps the device's bins up to
/// the highest harmonic, and the transform too small to be worth spreading over ticks.
const POINTS: usize = 2_048;
/// The corner of the filter before that resampling.
const ANTI_ALIAS_HZ: f32 = 10_000.0;
/// The pitch is sought in this many of the lowest bins.
const PITCH_BINS: usize = 100;
/// The device's threshold of 100,000 in an unscaled FFT of 16-bit samples, as a sine's amplitude.
const THRESHOLD: f32 = 100_000.0 / (2_048.0 * 32_768.0);
/// The peak lies within this many bins after the first that passes the threshold.
const PEAK_BINS: usize = 7;
/// A harmonic is the largest bin within this distance.
const HARMONIC_REACH_BINS: usize = 2;
/// Anything higher is not a voice.
const HIGHEST_VOICE_HZ: f32 = 1_047.0;

/// One voice slot during one block.
#[derive(Clone, Copy, Default)]
struct Key {
    part: usize,
    hz: f32,
    gain: f32,
    pan: [f32; 2],
    phase: Phase,
}

/// The vintage additive method.
pub struct Block {
    sample_rate: f32,
    len: usize,
    position: usize,
    anti_alias: Biquad,
    last_sample: f32,
    fft: Fft,
    points_taken: usize,
    window: Box<[f32]>,
    /// The keys of the block that is coming in, and of the one that sounds.
    heard: [Key; SLOTS],
    playing: [Key; SLOTS],
    audio_keys: AudioKeys,
    /// The harmonics of the last block, scaled to its level.
    pub amplitudes: [f32; HARMONICS],
}

impl Block {
    /// A silent engine.
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            len: (BLOCK_SECONDS * sample_rate).round() as usize,
            position: 0,
            anti_alias: Biquad::new(Coefficients::low_pass(
                ANTI_ALIAS_HZ,
                FRAC_1_SQRT_2,
                sample_rate,
            )),
            last_sample: 0.0,
            fft: Fft::new(POINTS, POINTS),
            points_taken: 0,
            window: hann(POINTS),
            heard: [Key::default(); _],
            playing: [Key::default(); _],
            audio_keys: AudioKeys::new(sample_rate, FADE_SECONDS),
            amplitudes: [0.0; _],
        }
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        (self.position, self.points_taken, self.last_sample) = (0, 0, 0.0);
        self.anti_alias.reset();
        (self.heard, self.playing) = ([Key::default(); _], [Key::default(); _]);
        self.audio_keys.reset();
        self.amplitudes = [0.0; _];
    }

    /// Writes one chunk. The buses come in silent.
    pub fn render(&mut self, keys_from: KeysFrom, input: &EngineInput, buses: &mut Buses) {
        self.audio_keys.listen(keys_from == KeysFrom::Sidechain, input);
        if input.tick_offset == 0 {
            self.anti_alias.flush();
            for (slot, voice) in input.voices.sounding().filter(|_| keys_from == KeysFrom::Notes) {
                let gain = self.heard[slot].gain.max(voice.gain.at(0));
                self.heard[slot] = Key {
                    part: voice.part,
                    hz: voice.hz,
                    gain,
                    pan: voice.pan.map(|pan| pan.at(0)),
                    phase: Phase::ZERO,
                };
            }
        }
        let mut start = 0;
        while start < input.mono.len() {
            let piece = start..input.mono.len().min(start + self.len - self.position);
            self.play(&piece, buses);
            self.hear(&input.mono[piece.clone()]);
            self.audio_keys.sounding().for_each(|key| key.gain.advance(piece.len()));
            start = piece.end;
            if self.position == self.len {
                self.amplitudes = self.analyse().unwrap_or_default();
                self.playing = std::mem::replace(&mut self.heard, [Key::default(); _]);
                self.audio_keys.sounding().for_each(|key| key.phase = Phase::ZERO);
                (self.position, self.points_taken) = (0, 0);
            }
        }
    }

    /// Plays a piece of the chunk. The side-chain's keys are all the first part.
    fn play(&mut self, piece: &Range<usize>, buses: &mut Buses) {
        if self.amplitudes == [0.0; HARMONICS] {
            return;
        }
        let balance =
            self.playing.iter().map(|key| key.gain * key.gain).sum::<f32>().max(1.0).sqrt().recip();
        let fades: [f32; TICK] = from_fn(|n| {
            let to_edge = (self.position + n).min(self.len.saturating_sub(self.position + n));
            (to_edge as f32 / (FADE_SECONDS * self.sample_rate)).min(1.0)
        });
        let wave = &mut [0.0; TICK][..piece.len()];
        let amplitudes = || Amplitudes {
            from: &self.amplitudes,
            to: &self.amplitudes,
            samples: TICK,
            passed: 0,
        };
        for key in self.playing.iter_mut().filter(|key| key.gain > 0.0) {
            key.phase.play(key.hz / self.sample_rate, amplitudes(), wave);
            for (side, pan) in buses.part(key.part).into_iter().zip(key.pan) {
                for ((output, wave), fade) in side[piece.clone()].iter_mut().zip(&*wave).zip(fades)
                {
                    *output += key.gain * pan * (balance * fade) * wave;
                }
            }
        }
        for key in self.audio_keys.sounding() {
            key.phase.play(key.hz / self.sample_rate, amplitudes(), wave);
            wave.iter_mut().zip(fades).for_each(|(sample, fade)| *sample *= fade);
            for side in buses.part(0) {
                add_scaled(wave, key.gain, &mut side[piece.clone()]);
            }
        }
    }

    fn hear(&mut self, voice: &[f32]) {
        let points = self.fft.signal();
        for &sample in voice {
            let sample = self.anti_alias.process(sample);
            self.position += 1;
            // Times are counted in steps of one part in `POINTS` of a sample, so they are exact.
            while let Some(since_point) =
                (self.position * POINTS).checked_sub((self.points_taken + 1) * self.len)
            {
                let point =
                    sample + (self.last_sample - sample) * since_point as f32 / POINTS as f32;
                points[self.points_taken] = point * self.window[self.points_taken];
                self.points_taken += 1;
            }
            self.last_sample = sample;
        }
    }

    /// The block's harmonics, if it holds a voice.
    fn analyse(&mut self) -> Option<[f32; HARMONICS]> {
        let windowed = &*self.fft.signal();
        let power = dot(windowed, windowed) / dot(&self.window, &self.window);
        if power < SILENCE {
            return None;
        }
        let spectrum = &*self.fft.forward();
        let pitch =
            pitch_in_bins(spectrum).filter(|bins| bins / BLOCK_SECONDS < HIGHEST_VOICE_HZ)?;
        let harmonics: [f32; HARMONICS] = from_fn(|index| {
            let nearest = (pitch * (index + 1) as f32).round() as usize;
            (nearest.saturating_sub(HARMONIC_REACH_BINS)..=nearest + HARMONIC_REACH_BINS)
                .map(|bin| amplitude(spectrum, bin))
                .fold(0.0, f32::max)
        });
        let scale = (2.0 * power / (dot(&harmonics, &harmonics) + SILENCE)).sqrt();
        Some(harmonics.map(|amplitude| scale * amplitude))
    }
}

/// The amplitude of the sine in a bin of a Hann-windowed block, with DC zeroed.
fn amplitude(spectrum: &[Complex32], bin: usize) -> f32 {
    spectrum
        .get(bin)
        .filter(|_| bin > 0)
        .map_or(0.0, |bin| bin.norm_sqr().sqrt() * 4.0 / POINTS as f32)
}

/// The first peak that passes the threshold, refined by a parabola.
fn pitch_in_bins(spectrum: &[Complex32]) -> Option<f32> {
    let at = |bin: usize| amplitude(spectrum, bin);
    let first = (1..PITCH_BINS).find(|&bin| at(bin) > THRESHOLD)?;
    let peak = (first..=first + PEAK_BINS).max_by(|&a, &b| at(a).total_cmp(&at(b)))?;
    Some(peak as f32 + peak_offset(at(peak - 1), at(peak), at(peak + 1)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATES, sine, sum};

    fn analysed(tones: &[(f32, f32)], rate: f32) -> Option<[f32; HARMONICS]> {
        let mut block = Block::new(rate);
        let tones: Vec<_> =
            tones.iter().map(|&(hz, amplitude)| sine(hz, amplitude, 0.1, rate)).collect();
        block.hear(&sum(&tones)[..block.len]);
        block.analyse()
    }

    #[test]
    fn a_block_gives_the_strength_of_each_harmonic_at_every_rate() {
        for rate in RATES {
            let found = analysed(&[(215.0, 0.1), (430.0, 0.3), (1_075.0, 0.05)], rate).unwrap();
            for (found, sung) in found.into_iter().zip([0.1, 0.3, 0.0, 0.0, 0.05, 0.0]) {
                assert!((found - sung).abs() < 0.005, "{found} for {sung} at {rate}");
            }
        }
    }

    #[test]
    fn a_voice_must_pass_the_threshold_and_lie_below_the_high_c() {
        let is_on = |hz, amplitude| analysed(&[(hz, amplitude)], 48_000.0).is_some();
        assert!(is_on(215.0, 1.1 * THRESHOLD) && !is_on(215.0, 0.9 * THRESHOLD));
        assert!(is_on(1_040.0, 0.1) && !is_on(1_055.0, 0.1));
    }
}
