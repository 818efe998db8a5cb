//! The voice model: the lead as a source and a filter, made once a hop for every singer to share.
//!
//! Each measurement of the harmonics becomes a [`VoiceFrame`]. The frames of the last moments are kept,
//! since a singer who comes in late sings an older one. The vocal tract is also kept as a minimum-phase
//! filter that follows them smoothly. The voice is divided by it and the singers are multiplied by it, so
//! an error in it mostly cancels.

mod curve;
mod frame;
mod traits;

pub use curve::Curve;
pub use frame::{SOURCE_TILT, VoiceFrame, bins_in_band};
pub use traits::VoiceTraits;

use super::harmonics::{HIGHEST_HZ, Harmonics};
use crate::dsp::simd::{sum, vectorised};
use crate::dsp::{
    Complex32, Decimator, MinimumPhase, Ring, TICK, exponentiate, flush, one_pole_step,
};

/// The time from one hop to the next: any longer makes the vowels late.
const HOP_SECONDS: f32 = 0.0027;
/// A transform lasts at least this long, to hold a hop and the ringing of the formants.
const TRANSFORM_SECONDS: f32 = 0.0095;
/// The frames of at least this long are kept.
pub const MEMORY_SECONDS: f32 = 0.16;
/// The time constant with which the filter follows the frames.
const SMOOTHING_SECONDS: f32 = 0.005;
/// A voice's first harmonic is usually this far above its second, in nepers. Below the sung pitch, the
/// envelope rises towards DC by a share of how much more the lead's is, up to a limit. So a lower voice
/// is as breathy or as pressed as the lead.
const USUAL_OPENNESS: f32 = 0.58;
const OPENNESS_SHARE: f32 = 0.9;
const MOST_DC_NEPERS: f32 = 1.2;
/// The edges of the treble's bands, and how much brighter than the others one may be, in nepers.
const BRIGHT_HZ: [f32; 4] = [2_000.0, 4_000.0, 6_500.0, 10_000.0];
const UNEVEN_BRIGHTNESS: f32 = 0.6;

/// The sizes that the model, and all that sings from it, work in.
#[derive(Clone, Copy)]
pub struct Grid {
    pub sample_rate: f32,
    /// The samples of a hop, which are whole ticks, and of a transform.
    pub hop: usize,
    pub size: usize,
    /// The size of a transform with the same bins that ends with the band that is measured. A filter
    /// that is designed at this size is not quite causal, so a sound can be multiplied by it but not divided.
    pub band_size: usize,
}

impl Grid {
    pub fn new(sample_rate: f32) -> Self {
        let hop = TICK * ((HOP_SECONDS * sample_rate / TICK as f32).round() as usize).max(1);
        let size = ((TRANSFORM_SECONDS * sample_rate) as usize).max(2 * hop).next_power_of_two();
        Self {
            sample_rate,
            hop,
            size,
            band_size: size / Decimator::factor(sample_rate, 2.0 * HIGHEST_HZ),
        }
    }

    pub fn hop_ticks(self) -> usize {
        self.hop / TICK
    }

    pub fn hop_seconds(self) -> f32 {
        self.hop as f32 / self.sample_rate
    }

    pub fn tick_seconds(self) -> f32 {
        TICK as f32 / self.sample_rate
    }

    pub fn bin_hz(self) -> f32 {
        self.sample_rate / self.size as f32
    }

    /// A spectrum of silence.
    pub fn bins(self) -> Box<[Complex32]> {
        vec![Complex32::ZERO; self.size / 2 + 1].into()
    }
}

/// The vocal tract during one hop.
#[derive(Clone)]
pub struct Tract {
    /// The logarithm of its gain, and the mean of that over each band of the treble.
    pub gains: Curve,
    brightness: [f32; 3],
}

impl Tract {
    const FLAT: Self = Self { gains: Curve::ZERO, brightness: [0.0; _] };

    /// The gain, in nepers, that gives its treble the level of the `other`'s, with no band far above it.
    pub fn gain_to(&self, other: &Self) -> f32 {
        let [low, middle, high] =
            [0, 1, 2].map(|band| other.brightness[band] - self.brightness[band]);
        ((low + middle + high) / 3.0).min(low.min(middle).min(high) + UNEVEN_BRIGHTNESS)
    }
}

/// The lead's recent vowels and vocal tracts, and lasting traits.
pub struct VoiceModel {
    grid: Grid,
    design: MinimumPhase,
    frames: Box<[VoiceFrame]>,
    newest: usize,
    /// The serial of the harmonics that the newest frame was made from, and the ticks since then.
    measured: (u32, usize),
    traits: VoiceTraits,
    /// The logarithm of the newest frame's filter, and of the one that follows it.
    newest_filter: Box<[Complex32]>,
    filter: Box<[Complex32]>,
    filter_step: f32,
    is_in_vowel: bool,
    /// That filter's recent gains, the place of the newest, and the place as each hop ended.
    tracts: Box<[Tract]>,
    newest_tract: usize,
    tract_places: Ring<usize>,
    response: Box<[Complex32]>,
}

impl VoiceModel {
    /// A model that has heard nothing.
    pub fn new(grid: Grid) -> Self {
        let hops = (MEMORY_SECONDS / grid.hop_seconds()) as usize + 1;
        let mut model = Self {
            grid,
            design: MinimumPhase::new(grid.size),
            frames: vec![VoiceFrame::FLAT; hops + 8].into(),
            newest: 0,
            measured: (0, 0),
            traits: VoiceTraits::UNKNOWN,
            newest_filter: grid.bins(),
            filter: grid.bins(),
            filter_step: one_pole_step(SMOOTHING_SECONDS, grid.hop_seconds().recip()),
            is_in_vowel: false,
            tracts: vec![Tract::FLAT; hops + 8].into(),
            newest_tract: 0,
            tract_places: Ring::new(hops),
            response: grid.bins(),
        };
        model.reset();
        model
    }

    /// Forgets what it heard.
    pub fn reset(&mut self) {
        (self.newest, self.measured, self.is_in_vowel) = (0, (0, 0), false);
        (self.frames[0], self.traits) = (VoiceFrame::FLAT, VoiceTraits::UNKNOWN);
        self.filter.fill(Complex32::ZERO);
        (self.tracts[0], self.newest_tract) = (Tract::FLAT, 0);
        self.tract_places.reset();
        self.publish_filter();
    }

    /// Does one tick's work. There are `harmonics` during a vowel, and a creak's say nothing of the lead.
    pub fn tick(&mut self, harmonics: Option<&Harmonics>, is_creak: bool, starts_hop: bool) {
        let was_in_vowel = std::mem::replace(&mut self.is_in_vowel, harmonics.is_some());
        if starts_hop {
            self.tract_places.push(self.newest_tract);
        }
        let Some(harmonics) = harmonics else { return };
        let ticks = if was_in_vowel { self.measured.1 + 1 } else { 1 };
        self.measured.1 = ticks;
        if self.measured.0 != harmonics.serial || !was_in_vowel {
            self.measured = (harmonics.serial, 0);
            self.add_frame(harmonics);
            if !is_creak {
                self.traits
                    .learn(&self.frames[self.newest], ticks as f32 * self.grid.tick_seconds());
            }
        }
        if starts_hop || !was_in_vowel {
            let step = if was_in_vowel { self.filter_step } else { 1.0 };
            approach(&mut self.filter, &self.newest_filter, step);
            self.publish_filter();
        }
    }

    fn add_frame(&mut self, harmonics: &Harmonics) {
        self.newest = (self.newest + 1) % self.frames.len();
        let dc = OPENNESS_SHARE * (self.traits.openness - USUAL_OPENNESS);
        self.newest_filter.copy_from_slice(self.frames[self.newest].trace(
            (harmonics.hz, harmonics.amplitudes()),
            dc.clamp(-MOST_DC_NEPERS, MOST_DC_NEPERS),
            self.grid.bin_hz(),
            &mut self.design,
        ));
        self.frames[self.newest].serial = harmonics.serial;
    }

    fn publish_filter(&mut self) {
        self.newest_tract = (self.newest_tract + 1) % self.tracts.len();
        let (bin_hz, tract) = (self.grid.bin_hz(), &mut self.tracts[self.newest_tract]);
        let points = tract.gains.lay_out(bins_in_band(bin_hz).min(self.filter.len()), bin_hz);
        points.iter_mut().zip(&self.filter).for_each(|(point, bin)| *point = bin.re);
        let edges = BRIGHT_HZ.map(|hz| ((hz / bin_hz) as usize).min(points.len() - 1));
        for (level, band) in tract.brightness.iter_mut().zip(edges.windows(2)) {
            *level = sum(&points[band[0]..=band[1]]) / (band[1] + 1 - band[0]) as f32;
        }
        exponentiate(&self.filter, 1.0 / self.grid.size as f32, &mut self.response);
    }

    /// The place of the newest frame, which stays its own for [`MEMORY_SECONDS`].
    pub fn newest_frame(&self) -> usize {
        self.newest
    }

    /// The frame in a place.
    pub fn frame(&self, place: usize) -> &VoiceFrame {
        &self.frames[place]
    }

    pub fn traits(&self) -> &VoiceTraits {
        &self.traits
    }

    /// The vocal tract of so many hops ago, within [`MEMORY_SECONDS`].
    pub fn tract(&self, late_hops: usize) -> &Tract {
        &self.tracts
            [late_hops.checked_sub(1).map_or(self.newest_tract, |age| self.tract_places.at(age))]
    }

    /// The vocal tract's response on the grid's bins, scaled for a transform and its inverse.
    pub fn response(&self) -> &[Complex32] {
        &self.response
    }
}

vectorised! {
    /// Moves `bins` a `share` of the way to `targets`.
    fn approach(bins: &mut [Complex32], targets: &[Complex32], share: f32) {
        for (bin, target) in bins.iter_mut().zip(targets) {
            let rest = (*bin - target) * (1.0 - share);
            *bin = target + Complex32::new(flush(rest.re), flush(rest.im));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filter_goes_a_share_of_its_way_in_the_vector_and_the_plain_kernel() {
        let [mut vector, mut plain] = [[Complex32::new(1.0, 2.0); 19]; 2];
        approach(&mut vector, &[Complex32::new(5.0, -2.0); 19], 0.25);
        approach::plain(&mut plain, &[Complex32::new(5.0, -2.0); 19], 0.25);
        assert_eq!([vector, plain], [[Complex32::new(2.0, 1.0); 19]; 2]);
    }
}
