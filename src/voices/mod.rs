//! The voices: what the engines see of the notes, and what all engines share in shaping them.

mod envelope;
mod movement;
mod part_finder;
mod parts;
mod pool;
mod settings;
mod shaper;
mod state;
mod voice_leading;

pub use movement::{Arrival, Movement};
pub use part_finder::PartFinder;
pub use parts::{PARTS, PartSettings, PartsFrom};
pub use pool::VoicePool;
pub use settings::{PoolSettings, VoiceSettings};

use crate::dsp::{Ramp, TICK, set_bits as slots_in};
use crate::music::Vowel;

/// Voice slots: sixteen notes, and as many again in which stolen notes fade out.
pub const SLOTS: usize = 32;

/// The furthest that MIDI and its part together move a voice's formants.
const MOST_FORMANT_SEMITONES: f32 = 12.0;

/// How the song has a note sung.
#[derive(Clone, Copy, Debug)]
pub struct Delivery {
    pub vowel: Vowel,
    /// The gain of a sustained vowel, as it comes in and goes out.
    pub swell: f32,
    /// Its place among the spread voices.
    pub seat: usize,
}

/// One sounding note, as an engine sees it during one chunk.
#[derive(Clone, Copy, Debug, Default)]
pub struct Voice {
    /// Never zero, and new whenever the slot starts from silence: the cue to restart an oscillator.
    pub serial: u32,
    /// The part that sings it, counted from zero.
    pub part: usize,
    /// Its share in each part's bus: all in its own, except for a crossfade after it has changed parts.
    pub part_shares: [Ramp; PARTS],
    /// The pitch, with bend, glide, detuning, humanizing and carried vibrato.
    pub hz: f32,
    /// How much of that pitch is the lead's movement.
    pub carried_semitones: f32,
    /// Envelope and velocity, 0 to 1.
    pub gain: Ramp,
    /// The left and right gains: both are one in the centre, unless MIDI makes it softer than others.
    pub pan: [Ramp; 2],
    /// How far a humanized voice trails the singer. It is fixed for each serial.
    pub lateness_seconds: f32,
    /// How far MIDI and its part move its formants, on top of the engine's own control.
    pub formant_semitones: f32,
    /// For a note of the song.
    pub delivery: Option<Delivery>,
}

impl Voice {
    /// The most by which a humanized voice trails the singer.
    pub const MOST_LATENESS_SECONDS: f32 = 0.03;
}

/// The notes that sound. A voice ends only on a tick, however the stream is cut.
pub struct Voices {
    slots: [Voice; SLOTS],
    /// One bit for each slot in use.
    sounding: u32,
    is_expected: bool,
    expected_parts: [bool; PARTS],
    level: Ramp,
    lead_vibrato_semitones: f32,
    are_just: bool,
}

impl Default for Voices {
    fn default() -> Self {
        Self {
            slots: Default::default(),
            sounding: 0,
            is_expected: false,
            expected_parts: [false; _],
            level: Ramp::steady(1.0),
            lead_vibrato_semitones: 0.0,
            are_just: false,
        }
    }
}

impl Voices {
    /// Brings what an engine has made of the voices to the level that MIDI asks for.
    pub fn apply_level(&self, signal: &mut [f32]) {
        signal.iter_mut().enumerate().for_each(|(n, sample)| *sample *= self.level.at(n));
    }

    /// Whether that level is one.
    pub fn are_at_full_level(&self) -> bool {
        self.level.rests_at(1.0)
    }

    /// Whether that level is zero.
    pub fn are_muted(&self) -> bool {
        self.level.rests_at(0.0)
    }

    /// Each sounding voice with its slot, in the order of the slots.
    pub fn sounding(&self) -> impl Iterator<Item = (usize, &Voice)> {
        slots_in(self.sounding).map(|slot| (slot, &self.slots[slot]))
    }

    /// Whether a note is about to sound, so that the consonant before it belongs to the chord.
    pub fn is_expected(&self) -> bool {
        self.is_expected
    }

    /// The parts that will sing the next notes, where that is known.
    pub fn expected_parts(&self) -> [bool; PARTS] {
        self.expected_parts
    }

    /// The depth of the vibrato that they take from the lead.
    pub fn lead_vibrato_semitones(&self) -> f32 {
        self.lead_vibrato_semitones
    }

    /// Whether they are tuned to pure ratios.
    pub fn are_just(&self) -> bool {
        self.are_just
    }

    /// How many times louder than one full note all the notes are, at each sample of the chunk.
    pub fn chord_gain(&self) -> [f32; TICK] {
        let mut power = [0.0; TICK];
        for (_, voice) in self.sounding() {
            for (n, power) in power.iter_mut().enumerate() {
                *power += voice.gain.at(n).powi(2);
            }
        }
        power.map(f32::sqrt)
    }
}
