//! Additive resynthesis with continuous phase. The singer's harmonics give each note its shape, the
//! singer's level gives it its loudness, and the consonants pass beside the notes. A humanized note
//! takes both late.

use std::f32::consts::FRAC_1_SQRT_2;

use super::sines::{Amplitudes, Phase};
use super::{AdditiveSettings, Follow, MOST_HARMONICS};
use crate::analysis::harmonics::Harmonics;
use crate::dsp::simd::dot;
use crate::dsp::{Biquad, Coefficients, Delay, History, Ramp, SILENCE, TICK, flush, one_pole_step};
use crate::engines::{Buses, ChordConsonants, EngineInput};
use crate::voices::{SLOTS, Voice};

/// How quickly a note takes a new shape: about the time between two measurements of the singer.
const SHAPE_SECONDS: f32 = 0.005;
/// How quickly the notes and the consonants give way to each other.
const VOICING_SECONDS: f32 = 0.004;
/// Consonants pass only above this, so that the singer's own pitch never does.
const CONSONANT_CUT_HZ: f32 = 1_200.0;
/// Harmonics fade out between these shares of the sample rate.
const TOP_SHARES: (f32, f32) = (0.44, 0.49);
/// A share (-100 dB) that has as good as arrived.
const ARRIVED: f32 = 1e-5;

type Shape = [f32; MOST_HARMONICS];

#[derive(Clone, Copy)]
struct Note {
    /// The voice that it last played; zero for none.
    serial: u32,
    phase: Phase,
    /// The share of the way to `target` that it goes in a tick.
    shape_step: f32,
    /// The measurement, the pitch and the controls that `target` was worked out from.
    shaped_for: Option<(u32, f32, AdditiveSettings)>,
    target: Shape,
    /// The amplitudes at the last tick and at the next.
    from: Shape,
    to: Shape,
}

impl Note {
    const SILENT: Self = Self {
        serial: 0,
        phase: Phase::ZERO,
        shape_step: 0.0,
        shaped_for: None,
        target: [0.0; _],
        from: [0.0; _],
        to: [0.0; _],
    };

    /// Moves `step` of the way to the singer's present shape.
    fn reshape(
        &mut self,
        settings: &AdditiveSettings,
        analysis: &Harmonics,
        hz: f32,
        sample_rate: f32,
        step: f32,
    ) {
        let wanted = Some((analysis.serial, hz, *settings));
        if self.shaped_for != wanted {
            (self.shaped_for, self.target) = (
                wanted,
                shape(settings, analysis.amplitudes(), hz / analysis.hz, hz / sample_rate),
            );
        }
        self.from = self.to;
        for (to, target) in self.to.iter_mut().zip(self.target) {
            *to = if (target - *to).abs() < ARRIVED { target } else { *to + step * (target - *to) };
        }
    }
}

/// The amplitudes, at an RMS level of one, of a note `ratio` times as high as the singer.
fn shape(settings: &AdditiveSettings, sung: &[f32], ratio: f32, cycles_per_sample: f32) -> Shape {
    let stride = (-settings.formant_semitones / 12.0).exp2()
        * if settings.follow == Follow::Formants { ratio } else { 1.0 };
    let at = |number: usize| sung.get(number - 1).copied().unwrap_or(0.0);
    let mut shape = [0.0; MOST_HARMONICS];
    for (index, amplitude) in shape.iter_mut().take(settings.harmonics as usize).enumerate() {
        let number = (index + 1) as f32;
        let place = (number * stride).min(f32::from(u16::MAX));
        // Nothing was sung below the first harmonic. Falling gently there keeps a bass note full.
        let strength = match place as usize {
            0 => at(1) * place.sqrt(),
            below => at(below) + (place - below as f32) * (at(below + 1) - at(below)),
        };
        let fade = (TOP_SHARES.1 - number * cycles_per_sample) / (TOP_SHARES.1 - TOP_SHARES.0);
        // The signs of Rudin and Shapiro keep the harmonics from piling up into one buzzing pulse.
        let sign = if (index & (index >> 1)).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
        *amplitude = sign * strength * fade.clamp(0.0, 1.0);
    }
    let scale = (0.5 * dot(&shape, &shape) + SILENCE).sqrt().recip();
    shape.map(|amplitude| flush(scale * amplitude))
}

/// The modern additive method.
pub struct Smooth {
    sample_rate: f32,
    voicing_step: f32,
    notes: Box<[Note]>,
    /// How far the sound is pitched, 0 to 1.
    voicing: f32,
    /// The level of the pitched sound, at each of the last ticks.
    levels: History,
    consonants: Ramp,
    consonant_shares: ChordConsonants,
    delay: Delay,
    low_cuts: [Biquad; 2],
    /// The singer's first harmonics, for the display.
    pub sung: Shape,
}

impl Smooth {
    /// A silent engine, whose consonants come `latency_samples` late.
    pub fn new(sample_rate: f32, latency_samples: usize) -> Self {
        let ticks_per_second = sample_rate / TICK as f32;
        Self {
            sample_rate,
            voicing_step: one_pole_step(VOICING_SECONDS, ticks_per_second),
            notes: vec![Note::SILENT; SLOTS].into(),
            voicing: 0.0,
            levels: History::new((Voice::MOST_LATENESS_SECONDS * ticks_per_second) as usize + 2),
            consonants: Ramp::default(),
            consonant_shares: ChordConsonants::new(sample_rate),
            delay: Delay::new(latency_samples),
            low_cuts: [Biquad::new(Coefficients::high_pass(
                CONSONANT_CUT_HZ,
                FRAC_1_SQRT_2,
                sample_rate,
            )); 2],
            sung: [0.0; _],
        }
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        self.notes.iter_mut().for_each(|note| note.serial = 0);
        (self.voicing, self.consonants) = (0.0, Ramp::default());
        self.consonant_shares.reset();
        self.levels.reset();
        self.delay.reset();
        self.low_cuts.iter_mut().for_each(Biquad::reset);
        self.sung = [0.0; _];
    }

    /// Writes one chunk. The buses come in silent.
    pub fn render(&mut self, settings: &AdditiveSettings, input: &EngineInput, buses: &mut Buses) {
        if input.tick_offset == 0 {
            self.tick(settings, input);
        }
        let len = input.mono.len();
        for (slot, voice) in input.voices.sounding() {
            let formant_semitones = settings.formant_semitones + voice.formant_semitones;
            let settings = &AdditiveSettings { formant_semitones, ..*settings };
            buses.add_voice(voice, |output| self.play(slot, voice, settings, input, output));
        }
        let (chord, sung) = (input.voices.chord_gain(), self.delay.exchange(input.mono));
        let balance = chord.map(|gain| gain.max(1.0).recip());
        for channel in buses.channels() {
            channel.iter_mut().zip(&balance).for_each(|(sample, balance)| *sample *= balance);
        }
        let consonants = &mut [0.0; TICK][..len];
        for (n, consonant) in consonants.iter_mut().enumerate() {
            let hiss =
                self.low_cuts.iter_mut().fold(sung[n], |sample, filter| filter.process(sample));
            *consonant = self.consonants.at(n) * chord[n].min(1.0) * hiss;
        }
        let signal = (!self.consonants.rests_at(0.0)).then_some([&*consonants; 2]);
        self.consonant_shares.add(signal, [true; _], [0.0; _], input, buses);
        self.consonants.advance(len);
    }

    fn tick(&mut self, settings: &AdditiveSettings, input: &EngineInput) {
        let voiced = f32::from(input.analysis.is_voiced());
        let distance = voiced - self.voicing;
        self.voicing = if distance.abs() < ARRIVED {
            voiced
        } else {
            self.voicing + self.voicing_step * distance
        };
        self.levels.push(&[self.voicing * input.analysis.level()]);

        let consonants = self.consonants.target();
        let wanted = settings.consonants * (1.0 - voiced);
        self.consonants
            .head_for(flush(consonants + self.voicing_step * (wanted - consonants)), TICK);
        self.low_cuts.iter_mut().for_each(Biquad::flush);
        let sung = input.analysis.harmonics().amplitudes();
        self.sung = std::array::from_fn(|index| self.voicing * sung.get(index).unwrap_or(&0.0));
    }

    fn play(
        &mut self,
        slot: usize,
        voice: &Voice,
        settings: &AdditiveSettings,
        input: &EngineInput,
        output: [&mut [f32]; 2],
    ) {
        let (note, analysis) = (&mut self.notes[slot], input.analysis.harmonics());
        let ticks_per_second = self.sample_rate / TICK as f32;
        let levels = self.levels.newest((voice.lateness_seconds * ticks_per_second) as usize + 2);
        let mut level = Ramp::steady(levels[0]);
        level.head_for(levels[1], TICK);
        if level.rests_at(0.0) {
            note.serial = 0;
            return;
        }
        level.advance(input.tick_offset);
        if note.serial != voice.serial {
            let shape_step =
                one_pole_step(SHAPE_SECONDS + voice.lateness_seconds, ticks_per_second);
            *note = Note { serial: voice.serial, shape_step, ..Note::SILENT };
            note.reshape(settings, analysis, voice.hz, self.sample_rate, 1.0);
            note.from = note.to;
        } else if input.tick_offset == 0 {
            note.reshape(settings, analysis, voice.hz, self.sample_rate, note.shape_step);
        }
        let count = (0..MOST_HARMONICS)
            .rfind(|&index| note.from[index] != 0.0 || note.to[index] != 0.0)
            .map_or(0, |index| index + 1);
        let amplitudes = Amplitudes {
            from: &note.from,
            to: &note.to[..count],
            samples: TICK,
            passed: input.tick_offset,
        };
        let wave = &mut [0.0; TICK][..output[0].len()];
        note.phase.play(voice.hz / self.sample_rate, amplitudes, wave);
        for (side, pan) in output.into_iter().zip(voice.pan) {
            for (n, (output, wave)) in side.iter_mut().zip(&*wave).enumerate() {
                *output += level.at(n) * voice.gain.at(n) * pan.at(n) * wave;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_octave_up_takes_every_second_harmonic_to_keep_the_formants() {
        let sung = [9.0, 3.0, 9.0, 4.0];
        let [first, second, third, ..] = shape(&AdditiveSettings::default(), &sung, 2.0, 0.01);
        assert!((first / second - 0.75).abs() < 1e-6 && third == 0.0);
        assert!((0.5 * (first * first + second * second) - 1.0).abs() < 1e-6);
    }
}
