//! Oohs, aahs and hums, which owe nothing to the lead.
//!
//! Each is a frame like those of the voice model, made from a source and five resonances in cascade
//! (Fant's acoustic theory of speech production). Its breath is noise through the same resonances.

use crate::analysis::model::{Curve, Grid, VoiceFrame};
use crate::choice::Choice;
use crate::dsp::simd::{LANES, vectorised};
use crate::dsp::{MinimumPhase, Noise, db_to_gain, fast};
use crate::music::{VOICE_TYPES, VoiceType, Vowel};

/// The RMS level of a chord of them (-22 dBFS): a little under that of a vocal that peaks at -6 dBFS.
pub const LEVEL: f32 = 0.08;
/// The envelope has a point at each multiple of this.
const SPACING_HZ: f32 = 55.0;
const POINTS: usize = 200;

/// The first two formants of each vowel, for each of [`VOICE_TYPES`]. A hum's are those of the nose.
const LOW_FORMANTS_HZ: [[[f32; 2]; 4]; 3] = [
    [[330.0, 720.0], [370.0, 780.0], [410.0, 850.0], [440.0, 920.0]],
    [[620.0, 1_020.0], [680.0, 1_090.0], [780.0, 1_180.0], [850.0, 1_260.0]],
    [[240.0, 1_050.0], [260.0, 1_120.0], [290.0, 1_250.0], [310.0, 1_330.0]],
];
/// Their bandwidths. The nose's walls are soft and wide, and damp all but the first.
const LOW_BANDWIDTHS_HZ: [[f32; 2]; 3] = [[90.0, 110.0], [120.0, 130.0], [110.0, 450.0]];
/// The next three for each type, which men draw closer together into the singer's formant.
const HIGH_FORMANTS_HZ: [[f32; 3]; 4] = [
    [2_380.0, 2_720.0, 3_250.0],
    [2_560.0, 2_920.0, 3_450.0],
    [2_820.0, 3_350.0, 4_000.0],
    [2_950.0, 3_700.0, 4_500.0],
];
const HIGH_BANDWIDTHS_HZ: [f32; 3] = [200.0, 260.0, 320.0];
/// What each vowel multiplies those by.
const DAMPING: [f32; 3] = [1.0, 1.0, 2.0];
/// The first resonance of each type's tract when it is an even tube.
const NEUTRAL_HZ: [f32; 4] = [490.0, 520.0, 580.0, 620.0];
/// The source, as the lips radiate it, is level up to the first of these and falls by 6 dB an octave
/// from there. From the second it falls twice as fast, which comes sooner the more gently the folds close.
const SOURCE_HZ: [[f32; 2]; 4] =
    [[130.0, 1_500.0], [180.0, 1_500.0], [240.0, 1_200.0], [300.0, 1_200.0]];
/// Beyond the resonances, the envelope is this far below its peak at 5 kHz, and falls by 12 dB an octave.
const FLOOR_DB: [f32; 3] = [-66.0, -54.0, -72.0];
/// The level of each type's breath against its tone, and what each vowel adds to that.
const BREATH_DB: [f32; 4] = [-37.0, -35.0, -33.0, -33.0];
const VOWEL_BREATH_DB: [f32; 3] = [-4.0, 2.0, -12.0];
/// Breath is made above the folds, and falls away below this as the voice does not.
const BREATH_HZ: f32 = 2_500.0;
/// The share by which the breath swells and sinks as the folds open and close.
const BREATH_PULSING: f32 = 0.6;

/// Every sustained vowel in every voice type, each in its place.
pub struct Vowels {
    frames: Box<[VoiceFrame]>,
    breaths: Box<[Curve]>,
}

impl Vowels {
    pub fn new(grid: Grid) -> Self {
        let mut design = MinimumPhase::new(grid.band_size);
        let make = |place: usize| {
            let (vowel, height) = (place / VOICE_TYPES.len(), place % VOICE_TYPES.len());
            let amplitudes = amplitudes(vowel, height);
            let mut frame = VoiceFrame::FLAT;
            frame.trace((SPACING_HZ, &amplitudes), 0.0, grid.bin_hz(), &mut design);
            frame.serial = place as u32;
            frame.first_resonance_hz = LOW_FORMANTS_HZ[vowel][height][0];
            let level = db_to_gain(BREATH_DB[height] + VOWEL_BREATH_DB[vowel]);
            (frame, breath(&amplitudes, level, grid.sample_rate))
        };
        let (frames, breaths): (Vec<_>, Vec<_>) =
            (0..LOW_FORMANTS_HZ.len() * VOICE_TYPES.len()).map(make).unzip();
        Self { frames: frames.into(), breaths: breaths.into() }
    }

    /// The place of a vowel in a type's voice. The words have none.
    pub fn place_of(&self, vowel: Vowel, voice: VoiceType) -> Option<usize> {
        Some(vowel.index().checked_sub(1)? * VOICE_TYPES.len() + voice.height()?)
    }

    pub fn frame(&self, place: usize) -> &VoiceFrame {
        &self.frames[place]
    }

    /// The logarithm of the gain that makes [`Aspiration`] into a vowel's breath.
    pub fn breath(&self, place: usize) -> &Curve {
        &self.breaths[place]
    }
}

/// The envelope at each multiple of [`SPACING_HZ`], with a peak of about one.
fn amplitudes(vowel: usize, height: usize) -> [f32; POINTS] {
    let high_bandwidths = HIGH_BANDWIDTHS_HZ.map(|hz| hz * DAMPING[vowel]);
    let centres = LOW_FORMANTS_HZ[vowel][height].into_iter().chain(HIGH_FORMANTS_HZ[height]);
    let formants = centres.zip(LOW_BANDWIDTHS_HZ[vowel].into_iter().chain(high_bandwidths));
    let voiced: [f32; POINTS] = std::array::from_fn(|index| {
        let hz = (index + 1) as f32 * SPACING_HZ;
        let resonance = |(centre, bandwidth): (f32, f32)| {
            centre * centre / (centre * centre - hz * hz).hypot(bandwidth * hz)
        };
        // The resonances above the fifth lift all that lies below them, by Fant's correction.
        let x = hz.min(HIGH_FORMANTS_HZ[height][2]) / NEUTRAL_HZ[height];
        let higher = db_to_gain(0.433 * x.powi(2) + 0.000_712 * x.powi(4));
        let source: f32 =
            SOURCE_HZ[height].iter().map(|corner| corner / corner.hypot(hz)).product();
        source * higher * formants.clone().map(resonance).product::<f32>()
    });
    let peak = voiced.iter().copied().fold(0.0, f32::max);
    std::array::from_fn(|index| {
        let hz = ((index + 1) as f32 * SPACING_HZ).max(4_000.0);
        (voiced[index] / peak).hypot(db_to_gain(FLOOR_DB[vowel]) * (5_000.0 / hz).powi(2))
    })
}

/// The logarithm of the gain that gives white noise of unit power the breath's spectrum and RMS `level`.
fn breath(amplitudes: &[f32; POINTS], level: f32, sample_rate: f32) -> Curve {
    let mut curve = Curve::ZERO;
    let gains = curve.lay_out(POINTS, SPACING_HZ);
    for (index, gain) in gains.iter_mut().enumerate() {
        let hz = index.max(1) as f32 * SPACING_HZ;
        // It fades out towards the curve's end, since the filter stays level beyond that.
        let fade = (8.0 * (1.0 - index as f32 / POINTS as f32)).min(1.0);
        *gain = amplitudes[index.max(1) - 1] * (hz / hz.hypot(BREATH_HZ)).powi(2) * fade;
    }
    let power: f32 = gains.iter().map(|gain| gain * gain * SPACING_HZ / (0.5 * sample_rate)).sum();
    gains.iter_mut().for_each(|gain| *gain = (*gain * level / power.sqrt()).ln());
    curve
}

/// The noise of air at the vocal folds, which comes in puffs at the singer's pitch.
pub struct Aspiration {
    /// A stream for each lane, so that a vector of samples is drawn at once.
    noises: [Noise; LANES],
    turns: f32,
}

impl Aspiration {
    /// Each `seed` gives other noise.
    pub fn new(seed: u32) -> Self {
        let seed = |lane: usize| seed.wrapping_mul(LANES as u32).wrapping_add(lane as u32);
        Self { noises: std::array::from_fn(|lane| Noise::new(seed(lane))), turns: 0.0 }
    }

    /// Writes whole vectors of noise of about unit power, for a pitch of this `period`.
    pub fn blow(&mut self, period: f32, block: &mut [f32]) {
        puff(&mut self.noises, [self.turns, 1.0 / period], block);
        self.turns = fast::wrap_turns(self.turns + block.len() as f32 / period);
    }
}

vectorised! {
    /// The `course` is the phase of the first sample, and what each adds to it, in turns.
    fn puff(noises: &mut [Noise; LANES], course: [f32; 2], block: &mut [f32]) {
        let mut streams = *noises;
        for samples in block.as_chunks_mut::<LANES>().0 {
            for lane in 0..LANES {
                samples[lane] = streams[lane].sample();
            }
        }
        *noises = streams;
        for (n, sample) in block.iter_mut().enumerate() {
            let turns = course[0] + n as i32 as f32 * course[1];
            *sample *= 3.0_f32.sqrt() * (1.0 + BREATH_PULSING * fast::cos_turns(turns));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::rms;

    #[test]
    fn breath_is_white_and_comes_in_puffs_in_the_vector_and_the_plain_kernel() {
        let (mut vector, mut plain) = (vec![0.0; 80_000], vec![0.0; 80_000]);
        puff(&mut Aspiration::new(7).noises, [0.0, 0.01], &mut vector);
        puff::plain(&mut Aspiration::new(7).noises, [0.0, 0.01], &mut plain);
        assert_eq!(vector, plain);
        let level = |at: usize| rms(&Vec::from_iter(vector[at..].iter().step_by(100).copied()));
        assert!((level(0) - 1.6).abs() < 0.1 && (level(50) - 0.4).abs() < 0.03);
        for lag in 1..20 {
            let likeness = crate::dsp::simd::dot(&vector, &vector[lag..]) / vector.len() as f32;
            assert!(likeness.abs() < 0.02, "{likeness} at {lag}");
        }
    }
}
