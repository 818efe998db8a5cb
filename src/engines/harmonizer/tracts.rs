//! Puts the formants on the singers' treble, by overlap-add, one vocal tract after another.
//!
//! The formants are filtered out of the lead once, and each singer spaces the pulses that are left at
//! its own period. Unlike grains of the waveform, those do not cut short the ringing of the formants.

use super::context::HopContext;
use super::queue::Queue;
use super::timbre::Timbre;
use crate::analysis::harmonics::HIGHEST_HZ;
use crate::analysis::model::{Curve, Grid, SOURCE_TILT};
use crate::dsp::simd::{LANES, add_panned, add_scaled, vectorised};
use crate::dsp::{Complex32, Fft, MinimumPhase, Ramp, TICK, exponentiate, fast};
use crate::engines::Buses;
use crate::voices::PARTS;

/// A gain this much smaller than the one beside it is only rounding.
const ROUNDING: f32 = 1e-6;
/// A formant is sharpened against what lies this far to either side.
const SHARPENING_HZ: f32 = 700.0;
/// That moves no level by more than this, in nepers, and fades out between these, where formants merge.
const MOST_SHARPENING: f32 = 0.6;
const SHARPENED_HZ: (f32, f32) = (5_000.0, 6_000.0);

/// All that the filter for a treble depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct TrebleKey {
    pub timbre: Timbre,
    /// The place of a sustained vowel, unless it has the lead's words.
    pub vowel: Option<usize>,
    /// How long ago the lead had this tract.
    pub late_hops: usize,
}

/// The tract that is being filled, and what has come out of all of them.
pub struct Tracts {
    grid: Grid,
    fft: Fft,
    design: MinimumPhase,
    /// One singer's source, with room to spoil.
    block: Box<[f32]>,
    /// The sources' sum: what lies at the first singer's seat, and what lies across from that. So singers
    /// who stand together take one filter, and not two.
    inputs: [Box<[f32]>; 2],
    /// That seat, as a unit vector of left and right gains, and whether anything lies across from it.
    seat: Option<[f32; 2]>,
    is_wide: bool,
    /// The last response that was designed during this tick, and what for.
    response: Box<[Complex32]>,
    designed: Option<TrebleKey>,
    /// Left and right, for each bus.
    outputs: [[Queue; 2]; PARTS],
}

impl Tracts {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            fft: Fft::new(grid.size, grid.size),
            design: MinimumPhase::new(grid.band_size),
            block: vec![0.0; grid.hop + LANES].into(),
            inputs: std::array::from_fn(|_| vec![0.0; grid.hop].into()),
            seat: None,
            is_wide: false,
            response: grid.bins(),
            designed: None,
            outputs: std::array::from_fn(|_| std::array::from_fn(|_| Queue::new(grid.size))),
        }
    }

    pub fn reset(&mut self) {
        self.outputs.as_flattened_mut().iter_mut().for_each(|queue| queue.advance(usize::MAX));
    }

    /// Moves on by a tick.
    pub fn tick(&mut self) {
        self.designed = None;
        self.outputs.as_flattened_mut().iter_mut().for_each(|queue| queue.advance(TICK));
    }

    /// Adds the hop that `source` writes, which may spoil the [`LANES`] samples after it. Its left and right
    /// `gains` go from the first pair to the second, and are not all zero.
    pub fn excite(&mut self, gains: [[f32; 2]; 2], source: impl FnOnce(&mut [f32])) {
        source(&mut self.block);
        let [left, right] = *self.seat.get_or_insert_with(|| {
            let [left, right] = [0, 1].map(|side| gains[0][side] + gains[1][side]);
            let size = left.max(right);
            let length = ((left / size).powi(2) + (right / size).powi(2)).sqrt();
            [left / size / length, right / size / length]
        });
        let along = gains.map(|[l, r]| l * left + r * right);
        let across = gains.map(|[l, r]| l * right - r * left);
        let is_wide = across[0].abs() + across[1].abs() > ROUNDING * (along[0] + along[1]);
        self.is_wide |= is_wide;
        let ramps = [along, across].map(|[from, to]| {
            let mut gain = Ramp::steady(from);
            gain.head_for(to, self.grid.hop);
            gain
        });
        let [first, second] = &mut self.inputs;
        match is_wide {
            true => add_panned(&self.block, ramps, first, second),
            false => add_scaled(&self.block, ramps[0], first),
        }
    }

    /// Filters all that has been added since the last time, on to a `bus`.
    pub fn filter(
        &mut self,
        key: &TrebleKey,
        bus: usize,
        &HopContext { shared, analysis }: &HopContext,
    ) {
        let Some([left, right]) = self.seat.take() else { return };
        let (model, Grid { hop, size, .. }) = (analysis.model(), self.grid);
        let is_leads = key.timbre == Timbre::OWN && key.vowel.is_none() && key.late_hops == 0;
        if !is_leads && self.designed.replace(*key) != Some(*key) {
            let (tract, tilt) = match key.vowel {
                Some(place) => (shared.vowels.breath(place), 0.0),
                None => (&model.tract(key.late_hops).gains, SOURCE_TILT),
            };
            let bin_hz = self.grid.bin_hz();
            let logarithms =
                self.design.logarithm(|bins| read_tract(tract, &key.timbre, [tilt, bin_hz], bins));
            exponentiate(logarithms, 1.0 / size as f32, &mut self.response);
        }
        let response = if is_leads { model.response() } else { &self.response };
        let channels = ..=usize::from(std::mem::take(&mut self.is_wide));
        for (input, gains) in self.inputs[channels].iter_mut().zip([[left, right], [right, -left]])
        {
            let (signal, padding) = self.fft.signal().split_at_mut(hop);
            signal.copy_from_slice(input);
            padding.fill(0.0);
            input.fill(0.0);
            multiply(self.fft.forward(), response);
            let sound = self.fft.inverse();
            self.outputs[bus]
                .iter_mut()
                .zip(gains)
                .for_each(|(queue, gain)| queue.add(sound, gain));
        }
    }

    /// Adds a chunk that starts `offset` samples into the tick to the buses.
    pub fn play(&self, offset: usize, buses: &mut Buses) {
        for (bus, [left, right]) in self.outputs.iter().enumerate() {
            if let Some((left, right)) = left.samples(offset).zip(right.samples(offset)) {
                buses.add_stereo(bus, [left, right], Ramp::steady(1.0));
            }
        }
    }
}

vectorised! {
    /// Writes the logarithm of the gain of a `tract` in a `timbre`, at each multiple of `bin_hz`. Its source
    /// falls as the frequency to the power `tilt`, and that does not move with the formants.
    fn read_tract(tract: &Curve, timbre: &Timbre, scales: [f32; 2], bins: &mut [Complex32]) {
        let ([tilt, bin_hz], warp) = (scales, timbre.warp());
        let count = (HIGHEST_HZ * HIGHEST_HZ / warp.source_hz(HIGHEST_HZ) / bin_hz) as usize + 4;
        let (within, beyond) = bins.split_at_mut(count.min(bins.len()));
        // Each loop is either all arithmetic or all looking up, so that the first kind vectorises.
        let hz = |n: usize| (n as i32 as f32 * bin_hz).max(1.0);
        for (n, bin) in within.iter_mut().enumerate() {
            let source_hz = warp.source_hz(hz(n));
            *bin = Complex32::new(tilt * fast::ln(hz(n) / source_hz) + timbre.gain(hz(n)), source_hz);
        }
        let sharpened = if timbre.sharpening > 0.0 { (SHARPENED_HZ.1 / bin_hz) as usize + 1 } else { 0 };
        for (n, bin) in within.iter_mut().enumerate() {
            let (source_hz, mut level) = (bin.im, tract.at(bin.im));
            if n < sharpened {
                let relief = 2.0 * level - tract.at(source_hz - SHARPENING_HZ) - tract.at(source_hz + SHARPENING_HZ);
                let share = ((SHARPENED_HZ.1 - hz(n)) * (1.0 / (SHARPENED_HZ.1 - SHARPENED_HZ.0))).clamp(0.0, 1.0);
                level += (share * timbre.sharpening * relief).clamp(-MOST_SHARPENING, MOST_SHARPENING);
            }
            *bin = Complex32::from(level + bin.re);
        }
        beyond.fill(within.last().copied().unwrap_or_default());
    }
}

vectorised! {
    fn multiply(spectrum: &mut [Complex32], response: &[Complex32]) {
        for (bin, response) in spectrum.iter_mut().zip(response) {
            *bin *= response;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::assert_close;

    #[test]
    fn formants_an_octave_up_read_the_tract_at_half_the_frequency_and_leave_the_source_alone() {
        let (mut tract, timbre) = (Curve::ZERO, Timbre::OWN.moved_by(12.0));
        tract.lay_out(2, 10_000.0).copy_from_slice(&[0.0, -5.0]);
        let [mut bins, mut plain] = [[Complex32::ZERO; 65]; 2];
        read_tract(&tract, &timbre, [0.8, 100.0], &mut bins);
        read_tract::plain(&tract, &timbre, [0.8, 100.0], &mut plain);
        assert_eq!(bins, plain);
        let wanted = (1..65).map(|bin| -0.025 * f64::from(bin) + 0.8 * std::f64::consts::LN_2);
        assert_close(&bins.map(|bin| bin.re)[1..], wanted, 1e-3);

        let response = bins.map(|bin| Complex32::new(0.5, bin.re));
        let product = bins[7] * response[7];
        multiply(&mut bins, &response);
        multiply::plain(&mut plain, &response);
        assert_eq!((bins, bins[7]), (plain, product));
    }
}
