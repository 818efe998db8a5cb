//! The level and the phase of each harmonic of a singer, read from the voice model.

use super::breath::treble_gain;
use super::crossover::Crossover;
use super::timbre::Timbre;
use crate::analysis::model::{SOURCE_TILT, VoiceFrame};
use crate::dsp::fast;
use crate::dsp::simd::{LANES, dot, vectorised};

/// Notes below 47 Hz lose their top, and cost no more.
pub const MOST_HARMONICS: usize = 256;
/// A voice's power is reckoned up to here, at least.
const POWER_TOP_HZ: f32 = 4_000.0;
/// The share of the tone's band, at its top, over which it fades out.
const TOP_FADE_SHARE: f32 = 0.15;
/// The most that a voice is turned up when its harmonics miss the lead's strong ones. More would
/// make it thin and shrill, so the rest goes to its fundamental, as in a real high voice.
const MOST_LIFT: f32 = 2.8;
/// With texture the envelope falls by this much, in nepers, from the sung pitch to DC. Level, it gives
/// lower voices a boomier fundamental than people have.
const BASS_CUT: f32 = 0.5;
/// Sound at 10 kHz is delayed by this much, and the rest in proportion. A minimum-phase pulse is
/// sharper than a real voice's, and would crackle.
const DISPERSION_SECONDS: f32 = 0.0011;
/// The folds open slowly before they snap shut, which puts the first harmonic this far behind the phase
/// of a pulse, and the others less.
const OPEN_PHASE_TURNS: f32 = 0.22;

/// The real and the imaginary part of each harmonic's amplitude, from the first.
pub type Amplitudes = [[f32; MOST_HARMONICS]; 2];

/// How a vowel is to be sung.
#[derive(Clone, Copy, PartialEq)]
pub struct Delivery {
    pub timbre: Timbre,
    pub hz: f32,
    pub crossover: Crossover,
    /// The share of the treble's power to leave out.
    pub air: f32,
    pub is_sustained: bool,
}

vectorised! {
    /// Writes the harmonics of a vowel up to `top_hz` at most, in whole vectors, at unit power with those
    /// that it leaves to the treble. Gives their number, and how much they had to be turned up.
    pub fn read_partials(frame: &VoiceFrame, delivery: &Delivery, top_hz: f32, amplitudes: &mut Amplitudes) -> (usize, f32) {
        let Delivery { ref timbre, hz, crossover, air, .. } = *delivery;
        let pure_top_hz = crossover.pure_top_hz().min(top_hz).min(MOST_HARMONICS as f32 * hz);
        let count_to = |top_hz: f32| ((top_hz / hz) as u32 as usize).min(MOST_HARMONICS);
        let (count, all) = (count_to(pure_top_hz), count_to(pure_top_hz.max(POWER_TOP_HZ)).max(1));
        let (warp, bass_cut) = (timbre.warp_at(hz, frame.first_resonance_hz), BASS_CUT * crossover.share);
        // Each loop is either all arithmetic or all looking up, so that the first kind vectorises.
        let ([levels, sources], whole, per_sung_hz) = (amplitudes, all.next_multiple_of(LANES), frame.hz.recip());
        let (levels, sources) = (&mut levels[..whole], &mut sources[..whole]);
        let number = |n: usize| (n as i32 + 1) as f32;
        for (n, source) in sources.iter_mut().enumerate() {
            *source = warp.source_hz(number(n) * hz);
        }
        levels.iter_mut().zip(&*sources).for_each(|(level, &source)| *level = frame.envelope.at(source));
        for (n, (level, source)) in levels.iter_mut().zip(&*sources).enumerate() {
            let cut = bass_cut * (1.0 - source * per_sung_hz).max(0.0);
            let found = fast::exp(*level + timbre.gain(number(n) * hz) - cut);
            *level = if (n as i32) < all as i32 { found } else { 0.0 };
        }

        let (power, density) = (0.5 * dot(levels, levels), hz * per_sung_hz);
        let scale = power.sqrt().recip().min(MOST_LIFT * density);
        if scale == MOST_LIFT * density {
            let missing = (1.0 - scale * scale * power).max(0.0);
            levels[0] = (levels[0] * levels[0] + 2.0 * missing / (scale * scale)).sqrt();
        }
        sources[..count].iter_mut().for_each(|source| *source = frame.phases.at(*source));
        let sung = count.next_multiple_of(LANES);
        for (n, (level, phase)) in levels[..sung].iter_mut().zip(&mut *sources).enumerate() {
            let own_hz = number(n) * hz;
            let fade = ((pure_top_hz - own_hz) * (1.0 / (TOP_FADE_SHARE * pure_top_hz))).clamp(0.0, 1.0);
            let treble = treble_gain(own_hz);
            let share = crossover.pure_power(own_hz) * (1.0 - air * treble * treble);
            let magnitude = *level * scale * fade * share.sqrt();
            let delay_turns = 0.5 * DISPERSION_SECONDS / 10_000.0 * own_hz * own_hz;
            let turns = *phase - 0.25 * SOURCE_TILT - delay_turns - OPEN_PHASE_TURNS / number(n);
            (*level, *phase) = (magnitude * fast::cos_turns(turns), magnitude * fast::sin_turns(turns));
        }
        levels[sung..].fill(0.0);
        sources[sung..].fill(0.0);
        (count, scale / density.sqrt())
    }
}
