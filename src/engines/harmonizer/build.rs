//! Sopranos, altos, tenors and basses, as differences from whoever the lead is.

use super::timbre::Timbre;
use crate::analysis::model::VoiceTraits;
use crate::dsp::{approach, fast};
use crate::music::VoiceType;

// Each table of four goes from the bass up.

/// How much higher an alto's formants lie than a bass's, in nepers, at each point of the warp. Her throat is
/// shorter by more than her mouth is, so the first moves furthest.
const ALTO_OVER_BASS: [f32; 4] = [0.22, 0.16, 0.18, 0.16];
/// The share of that difference that each type has.
const SMALLNESS: [f32; 4] = [0.0, 0.3, 1.0, 1.25];
/// The level of each type's singer's formant, as [`VoiceTraits`] measures it, and where it lies.
const RINGS: [f32; 4] = [-3.0, -3.0, -3.4, -3.8];
const RING_HZ: [f32; 4] = [2_600.0, 2_800.0, 3_150.0, 3_400.0];
/// The lead's goes this share of the way there, and no further than this. The rest is its microphone's.
const RING_SHARE: f32 = 0.4;
const MOST_RING: f32 = 1.0;
/// A woman's formants are wider, and her harmonics too far apart to trace them. A man who is made from her
/// has them sharpened by this much.
const BLUNTNESS: [f32; 4] = [0.0, 0.15, 1.0, 1.15];
const SHARPENING: f32 = 0.45;
/// Midway between men and women lie this mean key and this reach, and so much more of either makes a
/// woman e times likelier.
const MIDDLE_KEY: (f32, f32) = (58.5, 2.5);
const MIDDLE_REACH: (f32, f32) = (-1.4, 0.35);
/// The mean key of each type.
const USUAL_KEYS: [f32; 4] = [49.0, 57.0, 62.0, 69.0];

/// How much of a voice type a singer has, and which: its place in [`VOICE_TYPES`](crate::music::VOICE_TYPES), with a fraction.
#[derive(Clone, Copy)]
pub struct Build {
    share: f32,
    height: f32,
}

impl Build {
    pub const OWN: Self = Self { share: 0.0, height: 0.0 };

    /// Goes a share `step` of the way to a type.
    pub fn approach(&mut self, voice: VoiceType, step: f32) {
        if let Some(height) = voice.height() {
            self.height =
                approach(self.height, height as f32, if self.share == 0.0 { 1.0 } else { step });
        }
        self.share = approach(self.share, f32::from(voice.height().is_some()), step);
    }

    /// What makes the `lead` into this singer.
    pub fn timbre(self, lead: &VoiceTraits) -> Timbre {
        if self.share == 0.0 {
            return Timbre::OWN;
        }
        let (own, leads) = (self.height, height_of(lead));
        let at = |table: [f32; 4], height: f32| fast::interpolate(&table, height);
        let change = |table: [f32; 4]| self.share * (at(table, own) - at(table, leads));
        let ring = (RING_SHARE * (at(RINGS, own) - lead.ring)).clamp(-MOST_RING, MOST_RING);
        Timbre {
            formant_semitones: 0.0,
            stretches: ALTO_OVER_BASS.map(|nepers| fast::exp(-nepers * change(SMALLNESS)) - 1.0),
            tuning: self.share,
            ring: self.share * ring,
            ring_hz: at(RING_HZ, own),
            sharpening: SHARPENING * (-change(BLUNTNESS)).max(0.0),
        }
    }
}

/// The lead's place in [`VOICE_TYPES`](crate::music::VOICE_TYPES).
fn height_of(lead: &VoiceTraits) -> f32 {
    let odds =
        (lead.key - MIDDLE_KEY.0) / MIDDLE_KEY.1 + (lead.reach - MIDDLE_REACH.0) / MIDDLE_REACH.1;
    let is_woman = 1.0 / (1.0 + fast::exp((-odds).clamp(-20.0, 20.0)));
    let between = |lower: usize| {
        let [from, to] = [USUAL_KEYS[lower], USUAL_KEYS[lower + 1]];
        lower as f32 + ((lead.key - from) / (to - from)).clamp(0.0, 1.0)
    };
    let (man, woman) = (between(0), between(2));
    man + is_woman * (woman - man)
}
