//! One vowel at one moment, as plain data: all that a singer needs to sing it at any pitch.

use std::f32::consts::TAU;

use super::curve::{Curve, MOST_POINTS};
use crate::analysis::harmonics::HIGHEST_HZ;
use crate::dsp::simd::{dot, sum, vectorised};
use crate::dsp::{Complex32, MinimumPhase, fast};

/// The source is taken to fall as the frequency to this power, much as the vocal folds' does, and the
/// vocal tract is what that leaves of the envelope. It halves the range of the tract's filter, and so the
/// error of applying it in short transforms.
pub const SOURCE_TILT: f32 = 0.8;
/// No harmonic counts as weaker than this share of the whole (-100 dB).
const WEAKEST_HARMONIC: f32 = 1e-5;
/// Joining harmonics with straight lines blunts the formants. This much sharpening undoes it.
const SHARPENING: f32 = 0.04;
/// The tract's filter is smoothed instead, since the pulses that pass through it keep the detail.
const TRACT_SMOOTHING: f32 = 0.08;
/// What the tract's filter falls by, in nepers, from the sung pitch to DC.
const TRACT_BASS_CUT: f32 = 0.8;
/// The first resonance is sought among the harmonics up to here.
const HIGHEST_FIRST_RESONANCE_HZ: f32 = 1_000.0;

/// A vowel.
#[derive(Clone, Debug)]
pub struct VoiceFrame {
    /// Tells it from the lead's other frames.
    pub serial: u32,
    /// The pitch that it was sung at.
    pub hz: f32,
    /// The spectral envelope: the logarithm of the amplitude that a harmonic has at each frequency, in a
    /// voice of unit power at that pitch.
    pub envelope: Curve,
    /// The phase that the vocal tract gives each frequency, in turns.
    pub phases: Curve,
    /// About where the first formant lies.
    pub first_resonance_hz: f32,
}

impl VoiceFrame {
    /// Every harmonic alike.
    pub const FLAT: Self = Self {
        serial: 0,
        hz: 200.0,
        envelope: Curve::ZERO,
        phases: Curve::ZERO,
        first_resonance_hz: 500.0,
    };

    /// Takes the harmonics of `hz`, and gives the logarithm of the tract's response on bins `bin_hz`
    /// apart. Below the first harmonic the envelope goes on to lie `dc_nepers` above that at DC.
    pub fn trace<'a>(
        &mut self,
        (hz, amplitudes): (f32, &[f32]),
        dc_nepers: f32,
        bin_hz: f32,
        design: &'a mut MinimumPhase,
    ) -> &'a [Complex32] {
        let amplitudes = if amplitudes.is_empty() { &[1.0] } else { amplitudes };
        let envelope = self.envelope.lay_out(amplitudes.len() + 1, hz);
        let mut tract = Curve::ZERO;
        trace_envelope(amplitudes, envelope, tract.lay_out(amplitudes.len() + 2, hz));
        envelope[0] = envelope[1] + dc_nepers;
        (self.hz, self.first_resonance_hz) = (hz, first_resonance_hz(hz, amplitudes));

        let logarithms = design.logarithm(|bins| read_curve(&tract, bin_hz, bins));
        let count = bins_in_band(bin_hz).min(logarithms.len());
        for (phase, logarithm) in self.phases.lay_out(count, bin_hz).iter_mut().zip(logarithms) {
            *phase = logarithm.im * (1.0 / TAU);
        }
        logarithms
    }
}

/// How many bins `bin_hz` apart it takes to cover the band that is measured.
pub fn bins_in_band(bin_hz: f32) -> usize {
    ((HIGHEST_HZ / bin_hz) as usize + 3).min(MOST_POINTS)
}

/// The middle of the low harmonics' power. The first formant is by far the strongest, so it lies near.
fn first_resonance_hz(hz: f32, amplitudes: &[f32]) -> f32 {
    let count = ((HIGHEST_FIRST_RESONANCE_HZ / hz) as usize).clamp(1, amplitudes.len());
    let weighted = |(index, amplitude): (usize, &f32)| (index + 1) as f32 * amplitude * amplitude;
    let moment: f32 = amplitudes[..count].iter().enumerate().map(weighted).sum();
    hz * (moment / dot(&amplitudes[..count], amplitudes).max(1e-20)).max(1.0)
}

vectorised! {
    /// Writes the envelope at each harmonic, from its second point on, and the logarithm of the tract's
    /// gain at DC, at each harmonic and beyond the last.
    fn trace_envelope(amplitudes: &[f32], envelope: &mut [f32], tract: &mut [f32]) {
        let (count, mut levels) = (amplitudes.len(), [0.0; MOST_POINTS]);
        let scale = 1.0 / (0.5 * dot(amplitudes, amplitudes)).sqrt().max(1e-12);
        for (level, amplitude) in levels[1..].iter_mut().zip(amplitudes) {
            *level = fast::ln(amplitude * scale + WEAKEST_HARMONIC);
        }
        (levels[0], levels[count + 1]) = (levels[1], levels[count]);
        let points = envelope[1..].iter_mut().zip(&mut tract[1..]).zip(levels.windows(3));
        for (index, ((envelope, tract), near)) in points.enumerate() {
            let relief = 2.0 * near[1] - near[0] - near[2];
            *envelope = near[1] + SHARPENING * relief;
            *tract = near[1] - TRACT_SMOOTHING * relief + SOURCE_TILT * fast::ln((index as i32 + 1) as f32);
        }
        // Beyond the measured band it stays at the mean of that band's top.
        let top = &tract[count - count / 8..=count];
        (tract[0], tract[count + 1]) = (tract[1] - TRACT_BASS_CUT, sum(top) / top.len() as f32);
    }
}

vectorised! {
    /// Reads `curve` at each whole multiple of `bin_hz`.
    fn read_curve(curve: &Curve, bin_hz: f32, bins: &mut [Complex32]) {
        let (within, beyond) = bins.split_at_mut(((curve.top_hz() / bin_hz) as usize + 1).min(bins.len()));
        for (n, bin) in within.iter_mut().enumerate() {
            *bin = Complex32::from(curve.at(n as i32 as f32 * bin_hz));
        }
        beyond.fill(Complex32::from(curve.at(curve.top_hz())));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::assert_close;

    #[test]
    fn the_envelope_passes_through_the_harmonics_at_unit_power_and_the_tract_lacks_their_tilt() {
        let amplitudes: Vec<f32> =
            (1..=40_u8).map(|number| 0.3 * f32::from(number).powf(-SOURCE_TILT)).collect();
        let (mut frame, mut design) = (VoiceFrame::FLAT, MinimumPhase::new(512));
        let tract = frame.trace((187.5, &amplitudes), 0.5, 93.75, &mut design).to_vec();
        let scale = (0.5 * dot(&amplitudes, &amplitudes)).sqrt();
        let found: Vec<f32> =
            (3..39_u8).map(|number| frame.envelope.at(187.5 * f32::from(number))).collect();
        assert_close(&found, amplitudes[2..38].iter().map(|it| f64::from(it / scale).ln()), 0.01);
        assert!((frame.envelope.at(0.0) - frame.envelope.at(187.5) - 0.5).abs() < 1e-4);
        assert!(tract[8..250].iter().all(|bin| (bin.re - (0.3 / scale).ln()).abs() < 0.02));
    }

    #[test]
    fn the_vector_kernels_are_the_plain_ones() {
        let amplitudes =
            crate::test_signals::noise(1, 1.0, 37).into_iter().map(f32::abs).collect::<Vec<_>>();
        let [mut vector, mut plain] = [([0.0; 38], [0.0; 39]); 2];
        trace_envelope(&amplitudes, &mut vector.0, &mut vector.1);
        trace_envelope::plain(&amplitudes, &mut plain.0, &mut plain.1);
        assert_eq!(vector, plain);
        let (mut curve, [mut bins, mut twin]) = (Curve::ZERO, [[Complex32::ZERO; 65]; 2]);
        curve.lay_out(39, 110.0).copy_from_slice(&vector.1);
        read_curve(&curve, 93.0, &mut bins);
        read_curve::plain(&curve, 93.0, &mut twin);
        assert_eq!(bins, twin);
    }
}
