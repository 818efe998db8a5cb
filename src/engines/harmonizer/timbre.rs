//! How a singer's sound differs from the vowel in the voice model.

use std::f32::consts::LN_2;
use std::iter::zip;

use crate::dsp::fast;

/// The frequencies at which the tract's warp is given: about the first formant, the second, and the
/// start and the end of the singer's formant. It is even below the first, and gone by [`EVEN_ABOVE_HZ`].
const WARP_HZ: [f32; 4] = [600.0, 1_500.0, 2_800.0, 4_300.0];
/// Up here sound crosses the tract as well as running along it, so its length matters little. And the
/// top of a microphone's band, or of a recording's, must stay where it is.
const EVEN_ABOVE_HZ: f32 = 7_000.0;
/// How far the singer's formant reaches to either side.
const RING_REACH_HZ: f32 = 1_100.0;
/// A raised first formant lies this far above the fundamental, and moves nothing above the other
/// frequency, or above so many times the fundamental.
const TUNED_RESONANCE: f32 = 1.05;
const TUNING_TOP: (f32, f32) = (2_400.0, 3.0);
/// Timbres whose formants differ by less than this share, and levels by so many nepers, sound the same.
const SAME_FREQUENCY: f32 = 0.003;
const SAME_LEVEL: f32 = 0.01;

/// A warp of the frequencies and a change of their levels. Levels are in nepers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timbre {
    /// Moves every formant alike.
    pub formant_semitones: f32,
    /// At each of [`WARP_HZ`], how much higher the model is read, as a share.
    pub stretches: [f32; 4],
    /// How far the first formant is raised to keep above a high note's fundamental, 0 to 1.
    pub tuning: f32,
    /// The gain of the singer's formant, and where that lies.
    pub ring: f32,
    pub ring_hz: f32,
    /// How much the formants of the treble are sharpened.
    pub sharpening: f32,
}

impl Timbre {
    /// The lead's own.
    pub const OWN: Self = Self {
        formant_semitones: 0.0,
        stretches: [0.0; _],
        tuning: 0.0,
        ring: 0.0,
        ring_hz: 0.0,
        sharpening: 0.0,
    };
    /// That of a sustained vowel, which is in its singer's voice already.
    pub const SUSTAINED: Self = Self { tuning: 1.0, ..Self::OWN };

    /// The same with every formant moved further.
    pub fn moved_by(self, semitones: f32) -> Self {
        Self { formant_semitones: self.formant_semitones + semitones, ..self }
    }

    /// Whether it may stand for the `other`. Both wander slowly, and are seldom just the same.
    pub fn is_near(&self, other: &Self) -> bool {
        let frequencies = |it: &Self| {
            let [a, b, c, d] = it.stretches;
            [a, b, c, d, it.formant_semitones * (LN_2 / 12.0), it.ring_hz / WARP_HZ[2]]
        };
        let levels = |it: &Self| [it.tuning, it.ring, it.sharpening];
        zip(frequencies(self), frequencies(other)).all(|(a, b)| (a - b).abs() < SAME_FREQUENCY)
            && zip(levels(self), levels(other)).all(|(a, b)| (a - b).abs() < SAME_LEVEL)
    }

    /// The warp for the treble, which a tuned first formant does not reach.
    #[inline(always)]
    pub fn warp(&self) -> Warp {
        let ([a, b, c, d], [w, x, y, z]) = (self.stretches, WARP_HZ);
        Warp {
            scale: fast::semitones_to_ratio(-self.formant_semitones),
            first: 1.0 + a,
            slopes: [
                (b - a) / (x - w),
                (c - b) / (y - x),
                (d - c) / (z - y),
                -d / (EVEN_ABOVE_HZ - z),
            ],
            lowering: 0.0,
            tuning_top_hz: 0.0,
        }
    }

    /// The warp for a note at `hz`, on a vowel whose first formant is at `resonance_hz`.
    #[inline(always)]
    pub fn warp_at(&self, hz: f32, resonance_hz: f32) -> Warp {
        let (warp, tuning_top_hz) = (self.warp(), TUNING_TOP.0.max(TUNING_TOP.1 * hz));
        let beyond_hz = (warp.source_hz(hz) - resonance_hz / TUNED_RESONANCE).max(0.0);
        Warp { lowering: self.tuning * beyond_hz / (tuning_top_hz - hz), tuning_top_hz, ..warp }
    }

    /// The change of level at a frequency.
    #[inline(always)]
    pub fn gain(&self, hz: f32) -> f32 {
        let nearness = (1.0 - (hz - self.ring_hz).abs() * (1.0 / RING_REACH_HZ)).max(0.0);
        self.ring * fast::ease(nearness)
    }
}

/// Says where in the model each of a singer's frequencies is read.
#[derive(Clone, Copy)]
pub struct Warp {
    scale: f32,
    first: f32,
    slopes: [f32; 4],
    lowering: f32,
    tuning_top_hz: f32,
}

impl Warp {
    #[inline(always)]
    pub fn source_hz(&self, hz: f32) -> f32 {
        let (even_hz, [w, x, y, z]) = (hz * self.scale, WARP_HZ);
        let leg = |index: usize, from: f32, to: f32| {
            self.slopes[index] * (even_hz.max(from).min(to) - from)
        };
        let stretch =
            self.first + (leg(0, w, x) + leg(1, x, y)) + (leg(2, y, z) + leg(3, z, EVEN_ABOVE_HZ));
        even_hz * stretch - self.lowering * (self.tuning_top_hz - hz).max(0.0)
    }
}
