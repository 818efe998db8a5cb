//! What kind of voice the lead has: slow means of its pitch and its spectrum.

use super::frame::VoiceFrame;
use crate::music::hz_to_key;

/// The means are over all that has been sung, up to this long. Less would follow single vowels.
const MEMORY_SECONDS: f32 = 4.0;
/// The pitch at which levels are stated. Higher voices have fewer harmonics, and each is stronger.
const REFERENCE_HZ: f32 = 200.0;
/// Where the third to fifth formants of any adult lie, which trained singers gather into one peak.
const RING_HZ: [f32; 6] = [2_400.0, 2_650.0, 2_900.0, 3_150.0, 3_400.0, 3_650.0];
/// Where those of a man lie, and where a man has the dip that follows them but a woman has not yet.
const LOW_RING_HZ: [f32; 4] = [2_300.0, 2_530.0, 2_770.0, 3_000.0];
const LOW_DIP_HZ: [f32; 4] = [3_800.0, 4_070.0, 4_330.0, 4_600.0];

/// The lead's habits. Levels are in nepers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VoiceTraits {
    /// The pitch, as a key.
    pub key: f32,
    /// The first harmonic over the second, which grows with the time that the vocal folds are open.
    pub openness: f32,
    /// The level of the singer's formant against the whole voice.
    pub ring: f32,
    /// The level where a man has a dip against that where he has his singer's formant.
    pub reach: f32,
    seconds: f32,
}

impl VoiceTraits {
    /// Those of no voice in particular. The first frame replaces them.
    pub const UNKNOWN: Self =
        Self { key: 58.0, openness: 0.0, ring: -3.5, reach: -1.4, seconds: 0.0 };

    /// Learns from `seconds` of a vowel.
    pub fn learn(&mut self, frame: &VoiceFrame, seconds: f32) {
        let at = |hz: f32| frame.envelope.at(hz);
        let mean = |band: &[f32]| band.iter().map(|&hz| at(hz)).sum::<f32>() / band.len() as f32;
        self.seconds = (self.seconds + seconds).min(MEMORY_SECONDS);
        let step = seconds / self.seconds;
        for (value, found) in [
            (&mut self.key, hz_to_key(frame.hz, 440.0)),
            (&mut self.openness, at(frame.hz) - at(2.0 * frame.hz)),
            (&mut self.ring, mean(&RING_HZ) - 0.5 * (frame.hz / REFERENCE_HZ).ln()),
            (&mut self.reach, mean(&LOW_DIP_HZ) - mean(&LOW_RING_HZ)),
        ] {
            *value += step * (found - *value);
        }
    }
}
