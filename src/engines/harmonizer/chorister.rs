//! The people who sing: who they are, and how they stray from the note that they are given.
//!
//! The choir's amounts are fitted to the altos and tenors of the Choral Singing Dataset (Cuesta, Gómez,
//! Martorell and Loaiciga). Two of them in unison differ by a median of 26 to 30 cents, by 2.6 to 2.9 dB and by
//! 36 to 45 ms in onset, and the second harmonic of four beats by 5 dB at 7 Hz. A part that is one person holds
//! its note more surely, as a session singer does.

use std::f32::consts::LN_10;

use crate::analysis::model::MEMORY_SECONDS;
use crate::dsp::{Noise, Walk, fast, flush};
use crate::voices::{PARTS, Voice};

/// How many times a second the drift, the waver, the level and the timing turn, give or take this share.
const TURNS_HZ: [f32; 4] = [0.8, 5.0, 1.7, 0.9];
const UNEVENNESS: f32 = 0.3;
/// The time in which vibrato grows after an onset.
const VIBRATO_ONSET_SECONDS: f32 = 0.25;
/// From note to note, a singer's rate of vibrato differs by up to this much.
const VIBRATO_SPREAD_HZ: f32 = 0.08;

/// The furthest that someone's singing wanders.
struct Wandering {
    drift_semitones: f32,
    waver_semitones: f32,
    level_db: f32,
    timing_seconds: f32,
}

const IN_A_CHOIR: Wandering =
    Wandering { drift_semitones: 0.3, waver_semitones: 0.2, level_db: 3.6, timing_seconds: 0.014 };
const ALONE: Wandering = Wandering {
    drift_semitones: 0.13,
    waver_semitones: 0.09,
    level_db: 1.8,
    timing_seconds: 0.006,
};

/// What stays the same about a singer.
pub struct Person {
    /// From -1 on the left to 1 on the right.
    pub seat: f32,
    pub formant_semitones: f32,
    /// The gain of their breath and grain.
    pub breath: f32,
    /// How late they usually are, beyond the most that their timing wanders.
    lateness_seconds: f32,
    vibrato_hz: f32,
    vibrato_semitones: f32,
    /// Where their deepest scoop starts, and its time constant.
    scoop_semitones: f32,
    scoop_seconds: f32,
    wandering: Wandering,
}

impl Person {
    const fn chorister(
        [seat, formant, breath, late_ms, hz, depth, scoop, scoop_ms]: [f32; 8],
    ) -> Self {
        Self {
            seat,
            formant_semitones: formant,
            breath,
            lateness_seconds: late_ms / 1e3,
            vibrato_hz: hz,
            vibrato_semitones: depth,
            scoop_semitones: scoop,
            scoop_seconds: scoop_ms / 1e3,
            wandering: IN_A_CHOIR,
        }
    }

    const fn soloist([late_ms, hz, depth, scoop, scoop_ms]: [f32; 5]) -> Self {
        Self {
            wandering: ALONE,
            ..Self::chorister([0.0, 0.0, 1.0, late_ms, hz, depth, scoop, scoop_ms])
        }
    }

    /// How late they are on average.
    pub const fn usual_lateness_seconds(&self) -> f32 {
        self.lateness_seconds + self.wandering.timing_seconds
    }

    const fn most_lateness_seconds(&self) -> f32 {
        self.usual_lateness_seconds() + self.wandering.timing_seconds
    }
}

/// Any first few are nearly balanced in seat, size and timing. Larger and smaller singers take turns.
pub const CHOIR: [Person; 8] = [
    Person::chorister([-0.55, -0.45, 0.90, 0.0, 5.40, 0.20, -0.5, 45.0]),
    Person::chorister([0.55, 0.55, 1.15, 37.0, 5.95, 0.17, -1.1, 60.0]),
    Person::chorister([0.05, -0.90, 1.05, 16.0, 5.10, 0.26, -0.8, 80.0]),
    Person::chorister([-0.10, 0.85, 0.80, 59.0, 5.68, 0.21, 0.4, 35.0]),
    Person::chorister([0.90, -0.25, 1.25, 7.0, 6.12, 0.14, -1.4, 40.0]),
    Person::chorister([-0.90, 0.30, 0.85, 47.0, 5.25, 0.28, -0.3, 70.0]),
    Person::chorister([0.30, -0.70, 0.75, 27.0, 5.82, 0.23, 0.6, 50.0]),
    Person::chorister([-0.30, 1.10, 1.10, 66.0, 5.54, 0.16, -0.9, 95.0]),
];

/// The singer of each part. Their rates of vibrato lie far enough apart to drift out of step within a note.
pub const SOLOISTS: [Person; PARTS] = [
    Person::soloist([0.0, 5.85, 0.22, -0.45, 35.0]),
    Person::soloist([13.0, 5.30, 0.20, -0.70, 45.0]),
    Person::soloist([6.0, 6.35, 0.17, -0.30, 55.0]),
    Person::soloist([20.0, 4.85, 0.19, -0.55, 40.0]),
];

/// The latest that anyone of the choir is, that a part is, and that a singer is with all that delays it.
pub const MOST_CHOIR_LATENESS_SECONDS: f32 = CHOIR[7].most_lateness_seconds();
pub const MOST_SOLOIST_LATENESS_SECONDS: f32 = SOLOISTS[3].most_lateness_seconds();
pub const MOST_LATENESS_SECONDS: f32 =
    Voice::MOST_LATENESS_SECONDS + MOST_CHOIR_LATENESS_SECONDS + MOST_SOLOIST_LATENESS_SECONDS;
const _: () = assert!(MOST_LATENESS_SECONDS <= MEMORY_SECONDS);

/// The share of each way of straying that is wanted.
#[derive(Clone, Copy)]
pub struct Straying {
    /// Drift, waver and vibrato.
    pub pitch: f32,
    pub scoop: f32,
    pub level: f32,
    pub timing: f32,
    /// The depth of vibrato to take, if the singer's own is less.
    pub least_vibrato_semitones: f32,
}

impl Straying {
    pub fn evenly(share: f32) -> Self {
        Self {
            pitch: share,
            scoop: share,
            level: share,
            timing: share,
            least_vibrato_semitones: 0.0,
        }
    }
}

/// How far a singer is from the note at present.
pub struct Deviation {
    pub semitones: f32,
    pub gain: f32,
    pub lateness_seconds: f32,
}

impl Deviation {
    pub const NONE: Self = Self { semitones: 0.0, gain: 1.0, lateness_seconds: 0.0 };
}

/// One person on one note.
#[derive(Clone, Copy)]
pub struct Chorister {
    noise: Noise,
    /// Drift, waver, level and timing.
    walks: [Walk; 4],
    vibrato_offset_hz: f32,
    vibrato_turns: f32,
    /// The share of the vibrato that has grown since the onset, and what is left of the scoop.
    vibrato_share: f32,
    scoop_semitones: f32,
}

impl Chorister {
    /// `person` at the start of a note. Each `seed` takes another way.
    pub fn new(person: &Person, seed: u32) -> Self {
        let mut noise = Noise::new(seed);
        let mut chorister = Self {
            walks: std::array::from_fn(|_| Walk::new(&mut noise)),
            vibrato_offset_hz: VIBRATO_SPREAD_HZ * noise.sample(),
            vibrato_turns: noise.sample(),
            vibrato_share: 0.0,
            scoop_semitones: 0.0,
            noise,
        };
        chorister.attack(person);
        chorister
    }

    /// Begins a syllable.
    pub fn attack(&mut self, person: &Person) {
        self.scoop_semitones = person.scoop_semitones * (0.6 + 0.4 * self.noise.sample());
        self.vibrato_share = 0.0;
    }

    /// Lets `seconds` pass, and says how far off the singer then is.
    pub fn advance(&mut self, person: &Person, seconds: f32, straying: Straying) -> Deviation {
        for (walk, turns_hz) in self.walks.iter_mut().zip(TURNS_HZ) {
            walk.advance(seconds * turns_hz, UNEVENNESS, &mut self.noise);
        }
        let ([drift, waver, level, timing], most) =
            (self.walks.map(|walk| walk.value()), &person.wandering);
        let vibrato_hz = person.vibrato_hz + self.vibrato_offset_hz;
        self.vibrato_turns = fast::wrap_turns(self.vibrato_turns + seconds * vibrato_hz);
        self.vibrato_share = (self.vibrato_share + seconds / VIBRATO_ONSET_SECONDS).min(1.0);
        self.scoop_semitones = flush(self.scoop_semitones * (1.0 - seconds / person.scoop_seconds));
        let depth =
            self.vibrato_share * person.vibrato_semitones.max(straying.least_vibrato_semitones);
        let wander = most.drift_semitones * drift
            + most.waver_semitones * waver
            + depth * fast::sin_turns(self.vibrato_turns);
        let lateness_seconds = person.usual_lateness_seconds() + most.timing_seconds * timing;
        Deviation {
            semitones: straying.pitch * wander + straying.scoop * self.scoop_semitones,
            gain: fast::exp(straying.level * most.level_db * level * (LN_10 / 20.0)),
            lateness_seconds: straying.timing * lateness_seconds,
        }
    }
}
