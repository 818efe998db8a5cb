//! One person on one note, with both bands: pure tone below the crossover, and the lead's own pulses above.
//!
//! A singer who is late sings an older moment of the note and of the words. Nothing is delayed, so one
//! who falls behind does not go flat, as the tap of a chorus effect does.

use super::context::HopContext;
use super::crossover::Crossover;
use super::partials::Delivery;
use super::psola::Psola;
use super::timbre::Timbre;
use super::tone::Tone;
use super::tracts::Tracts;
use super::vowels::{self, Aspiration};
use crate::analysis::model::Grid;
use crate::dsp::simd::add_panned;
use crate::dsp::{Ramp, SILENCE, TICK, fast};

/// Where the pure tone is turned up, the treble goes this share of the way, in decibels. All the way,
/// the lead's own pulses would be sharp enough to click.
const LIFT_SHARE: f32 = 0.8;
/// Makes up for the power that crossfades take from noise.
const MAKE_UP: f32 = 1.15;
/// In a choir the treble is sharp by this share (a cent), so that a harmonic which comes from both bands
/// cannot stay cancelled in several singers at once.
const CHOIR_TREBLE_DRIFT: f32 = 0.0006;
/// The most, in nepers, by which a late singer's treble is raised to what it was.
const MOST_BRIGHTENING: f32 = 0.5;

/// A note's pitch, and its left and right gains, at the end of a tick.
#[derive(Clone, Copy, Default)]
pub struct Cue {
    pub hz: f32,
    /// How far from that it is to be sung.
    pub semitones: f32,
    pub gains: [f32; 2],
}

/// What a section sings, and in what voice.
#[derive(Clone, Copy)]
pub struct Sound {
    pub timbre: Timbre,
    /// The place of its sustained vowel, unless it has the lead's words.
    pub vowel: Option<usize>,
    /// How far its level has gone from the lead's to that of a sustained vowel.
    pub vowel_share: f32,
}

impl Sound {
    pub const WORDS: Self = Self { timbre: Timbre::OWN, vowel: None, vowel_share: 0.0 };
}

/// How one singer differs from the note during a hop.
#[derive(Clone, Copy)]
pub struct ChoristerOffsets {
    pub semitones: f32,
    /// Left and right.
    pub gains: [f32; 2],
    pub lateness_seconds: f32,
    pub late_ticks: usize,
    /// How far the formants of the pure tone are moved.
    pub formant_semitones: f32,
    /// The gain of the treble.
    pub breath: f32,
}

impl ChoristerOffsets {
    pub const NONE: Self = Self {
        semitones: 0.0,
        gains: [1.0; 2],
        lateness_seconds: 0.0,
        late_ticks: 0,
        formant_semitones: 0.0,
        breath: 1.0,
    };
}

/// The state of one singer.
pub struct Singer {
    tone: Tone,
    /// The tone's left and right gains.
    gains: [Ramp; 2],
    /// The last pitch that it sang.
    hz: f32,
    pulses: Option<Psola>,
    aspiration: Aspiration,
    /// The treble's left and right gains at the end of its last hop.
    treble_gains: [f32; 2],
}

impl Singer {
    pub fn new(grid: Grid) -> Self {
        Self {
            tone: Tone::new(grid),
            gains: Default::default(),
            hz: 440.0,
            pulses: None,
            aspiration: Aspiration::new(0),
            treble_gains: [0.0; 2],
        }
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        (self.gains, self.pulses, self.treble_gains) = Default::default();
    }

    /// Whether its pure tone sounds.
    pub fn has_tone(&self) -> bool {
        !self.gains.iter().all(|gain| gain.rests_at(0.0))
    }

    pub fn is_silent(&self) -> bool {
        !self.has_tone() && self.treble_gains == [0.0; 2]
    }

    /// Prepares the rest of a tick, from `place` in its hop on, and says whether a syllable begins.
    /// Singers who sound together differ in `rank`.
    pub fn tick(
        &mut self,
        cue: Cue,
        offsets: &ChoristerOffsets,
        sound: &Sound,
        (place, rank): (usize, usize),
        &HopContext { shared, analysis }: &HopContext,
    ) -> bool {
        let moment = shared.words.at(offsets.late_ticks);
        let level = moment.level + sound.vowel_share * (vowels::LEVEL - moment.level);
        let was_sounding = self.has_tone();
        for side in 0..2 {
            self.gains[side]
                .head_for(level * cue.gains[side] * offsets.gains[side], TICK - place % TICK);
        }
        if !self.has_tone() || (was_sounding && place > 0) {
            return false;
        }
        if cue.hz > 0.0 {
            self.hz = cue.hz * fast::semitones_to_ratio(cue.semitones + offsets.semitones);
        }
        if !was_sounding {
            self.tone.restart(self.hz, rank);
            self.aspiration = Aspiration::new(self.hz.to_bits());
        }
        let timbre = sound.timbre.moved_by(offsets.formant_semitones);
        let (frame, crossover, air) = match sound.vowel {
            None => (shared.words.frame(moment, analysis.model()), shared.crossover, shared.air),
            Some(place) => (shared.vowels.frame(place), Crossover::SUSTAINED, 0.0),
        };
        let delivery =
            Delivery { timbre, hz: self.hz, crossover, air, is_sustained: sound.vowel.is_some() };
        self.tone.sing(frame, &delivery, place);
        !was_sounding
    }

    /// Adds its pure tone, from `place` in its hop on, to a chunk.
    pub fn play(&mut self, place: usize, left: &mut [f32], right: &mut [f32]) {
        if self.has_tone() {
            add_panned(self.tone.wave(place), self.gains, left, right);
            self.gains.iter_mut().for_each(|gain| gain.advance(left.len()));
        }
    }

    /// Puts a hop of its treble's source into the tract that is being filled, which is as the lead's was
    /// `tract_hops` ago.
    pub fn sing_treble(
        &mut self,
        cue: Cue,
        offsets: &ChoristerOffsets,
        sound: &Sound,
        (rank, tract_hops): (usize, usize),
        &HopContext { shared, analysis }: &HopContext,
        tracts: &mut Tracts,
    ) {
        let (period, late_hops) = (
            shared.grid.sample_rate
                / (self.hz * (1.0 + CHOIR_TREBLE_DRIFT * shared.choir.character())),
            (offsets.late_ticks as u32 / shared.grid.hop_ticks() as u32) as usize,
        );
        let gain = if sound.vowel.is_some() {
            sound.vowel_share * vowels::LEVEL
        } else {
            // More pulses bring more power.
            let density = shared.excitation.pulses(late_hops).period / period;
            let lift = LIFT_SHARE * fast::ln(self.tone.lift().max(SILENCE));
            let live = shared.words.at(offsets.late_ticks).live_share * (1.0 - sound.vowel_share);
            // Its pulses were taken from another tract, which may have been far duller.
            let [own, shared_tract] =
                [late_hops, tract_hops].map(|hops| analysis.model().tract(hops));
            let mismatch = shared_tract.gain_to(own).min(MOST_BRIGHTENING);
            let power = shared.crossover.share / density.max(SILENCE);
            MAKE_UP * live * power.sqrt() * fast::exp(lift + mismatch)
        };
        // A pitch above Nyquist's has no harmonic to sing.
        let gain = if period > 2.0 && self.has_tone() { gain * offsets.breath } else { 0.0 };
        let gains = [0, 1].map(|side| gain * cue.gains[side] * offsets.gains[side]);
        let before = std::mem::replace(&mut self.treble_gains, gains);
        if before == [0.0; 2] && gains == [0.0; 2] {
            self.pulses = None;
            return;
        }
        tracts.excite([before, gains], |block| match sound.vowel {
            Some(_) => {
                self.pulses = None;
                self.aspiration.blow(period, &mut block[..shared.grid.hop]);
            }
            None => {
                let reading = shared.excitation.reading(period.max(2.0), late_hops, rank);
                self.pulses.get_or_insert_with(|| Psola::new(&reading)).read(&reading, block);
            }
        });
    }
}
