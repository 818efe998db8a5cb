//! One pitch at a time, for voices and instruments.
//!
//! The peaks of a running normalised autocorrelation are the candidates, and a live Viterbi search
//! picks among them, much as Talkin's RAPT does offline.

mod correlator;
mod curve;
mod path;
mod peak;
pub mod period;
mod take_level;

pub use curve::PitchCurve;
pub use path::{CANDIDATES, Candidate};

use super::noise_floor::NoiseFloor;
use crate::dsp::simd::dot;
use crate::dsp::{fast, one_pole_step};
use correlator::Correlator;
use path::{MEMORY, Path};
use take_level::{LEAST_GAIN, SOFT_SINGING_LEVEL, TakeLevel};

/// The lowest pitch that is followed: a little below A1.
pub const LOWEST_HZ: f32 = 53.0;
/// The highest pitch that is followed: a little above G7.
pub const HIGHEST_HZ: f32 = 3200.0;
/// The furthest back that the pitch can be asked for.
pub const LONGEST_HINDSIGHT_SECONDS: f32 = 0.1;

/// Above the highest sung note only a whistle counts, and that must be this clear: a hiss is not.
const HIGHEST_SUNG_HZ: f32 = 1600.0;
const LEAST_WHISTLE_CLARITY: f32 = 0.9;
/// Lower peaks of the correlation are no candidates.
const LEAST_CLARITY: f32 = 0.25;
/// A candidate costs the logarithm of what it leaves unexplained, plus this. Less prefers a
/// subharmonic whenever that fits a little better; more mistakes a strong harmonic for the pitch.
const UNEXPLAINED_FLOOR: f32 = 0.11;
/// The cost of lying an octave lower: a multiple of the period always fits as well as the period.
const OCTAVE_COST: f32 = 0.28;
/// The cost of lying an octave outside the range that was sung lately.
const RANGE_COST: f32 = 0.45;
/// Half the width of that range.
const RANGE_OCTAVES: f32 = 0.4;
/// How long the range remembers, in seconds of singing.
const RANGE_SECONDS: f32 = 0.3;
/// The cost of having no pitch, for loud sound.
const UNPITCHED_COST: f32 = -0.56;
/// Sound this far below the recent loudest starts to count as background.
const BACKGROUND_DB: f32 = 12.5;
/// What each further decibel takes off the cost of having no pitch.
const BACKGROUND_COST: f32 = 0.06;
/// Noise makes a voice less clear, so having no pitch costs this much more when the singer is between
/// these levels above it. The cost fades out over the last few decibels at both ends of that range.
const NOISE_COST: f32 = 0.3;
const NOISY_DB: (f32, f32) = (6.0, 26.0);
const NOISY_EDGE_DB: f32 = 5.0;
/// The share of the way that the noise's level goes with each hop: down, and up while there is no pitch.
const NOISE_STEPS: (f32, f32) = (0.1, 0.01);
/// How quickly the recent loudest is forgotten. It counts as no less than soft singing, so that a room is
/// background before the first note.
const LOUDEST_DB_PER_SECOND: f32 = 6.0;
/// At a usual gain, sound below this RMS level (-66 dBFS) has no pitch, so that hum opens no voice.
const QUIETEST_LEVEL: f32 = 0.0005;
/// How much hindsight a settled frame has.
const HINDSIGHT_SECONDS: f32 = 0.016;
/// A note is recognised this long after it starts, so with hindsight it is dated back.
const RECOGNITION_SECONDS: f32 = 0.011;
/// How long before a hop's end lies the middle of what its correlation remembers.
const CORRELATION_AGE_SECONDS: f32 = 0.012;

/// The same for its level.
const LEVEL_AGE_SECONDS: f32 = 0.005;
/// Below this pitch the level is taken over a whole period, which is longer than that remembers.
const RIPPLING_HZ: f32 = 170.0;
/// A level that leaps by this ratio within two hops is a pulse.
const PULSE_RISE: f32 = 1.7;

/// What the tracker heard most recently.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PitchFrame {
    /// The pitch, if there is one.
    pub hz: Option<f32>,
    /// How periodic the sound is, 0 to 1.
    pub clarity: f32,
    /// The RMS level, in the band that carries the pitch.
    pub level: f32,
    /// Whether that level has just leapt, as it does with each pulse of a creak.
    pub pulsed: bool,
    /// How long before its tick lies the moment that the frame describes.
    pub age_seconds: f32,
}

/// Has a say in which candidate is the pitch.
pub trait Judge {
    /// Takes in the last tick's samples.
    fn tick(&mut self);

    /// Judges a hop's `candidates`, best first, at the tracker's `level`. If it replaces their costs, it
    /// gives the cost of having no pitch.
    fn judge(&mut self, candidates: &mut [Candidate], level: f32) -> Option<f32>;
}

/// What has been heard so far.
struct Memory {
    path: Path,
    /// The level of each recent hop, newest first.
    levels: [f32; MEMORY],
    loudest: f32,
    /// The level of the noise that never stops.
    noise: NoiseFloor,
    take: TakeLevel,
    /// The middle of the range that was sung lately, and how sure that is, 0 to 1.
    usual_octave: f32,
    familiarity: f32,
}

impl Memory {
    fn new() -> Self {
        Self {
            path: Path::new(),
            levels: [0.0; _],
            loudest: 0.0,
            noise: NoiseFloor::default(),
            take: TakeLevel::default(),
            usual_octave: 0.0,
            familiarity: 0.0,
        }
    }

    /// How far steady noise has come up to the singer, 0 to 1. With no singer above it, it is zero.
    fn noisiness(&self) -> f32 {
        let clear_db = crate::dsp::gain_to_db(self.loudest / (self.noise.level() + 1e-9));
        let inside_db = (clear_db - NOISY_DB.0).min(NOISY_DB.1 - clear_db);
        (inside_db / NOISY_EDGE_DB).clamp(0.0, 1.0)
    }
}

/// Follows one pitch from 55 to 3,000 Hz.
pub struct PitchTracker {
    correlator: Correlator,
    loudest_decay: f32,
    range_step: f32,
    memory: Memory,
}

impl PitchTracker {
    /// A tracker that has heard nothing.
    pub fn new(sample_rate: f32) -> Self {
        let correlator = Correlator::new(sample_rate);
        let hop_seconds = correlator.hop_seconds();
        Self {
            correlator,
            loudest_decay: crate::dsp::db_to_gain(-LOUDEST_DB_PER_SECOND * hop_seconds),
            range_step: one_pole_step(RANGE_SECONDS, 1.0 / hop_seconds),
            memory: Memory::new(),
        }
    }

    /// Forgets what it heard.
    pub fn reset(&mut self) {
        self.correlator.reset();
        self.memory = Memory::new();
    }

    /// Hears a chunk.
    pub fn push(&mut self, input: &[f32]) {
        self.correlator.push(input);
    }

    /// Does one tick's work, and says whether there is a new frame (about every 3 ms).
    pub fn tick(&mut self) -> bool {
        self.tick_with(None)
    }

    /// The time from one frame to the next.
    pub fn hop_seconds(&self) -> f32 {
        self.correlator.hop_seconds()
    }

    /// The same as [`Self::tick`], with a judge of which candidates are the singer's.
    pub fn tick_with(&mut self, mut judge: Option<&mut dyn Judge>) -> bool {
        if let Some(judge) = &mut judge {
            judge.tick();
        }
        if !self.correlator.tick() {
            return false;
        }
        let level = self.correlator.level();
        let mut candidates = if level > LEAST_GAIN * QUIETEST_LEVEL {
            self.candidates()
        } else {
            [Candidate::NONE; _]
        };
        let memory = &mut self.memory;
        memory.take.follow(candidates[0], level, self.correlator.hop_seconds());
        let gain = memory.take.gain();
        if level <= gain * QUIETEST_LEVEL {
            candidates = [Candidate::NONE; _];
        }
        memory.levels.rotate_right(1);
        memory.levels[0] = level;
        memory.loudest =
            (memory.loudest * self.loudest_decay).max(level).max(gain * SOFT_SINGING_LEVEL);
        let below_db = 20.0 / std::f32::consts::LN_10 * fast::ln(memory.loudest / (level + 1e-9));
        let unpitched_cost = UNPITCHED_COST - BACKGROUND_COST * (below_db - BACKGROUND_DB).max(0.0);
        let unpitched_cost = unpitched_cost + NOISE_COST * memory.noisiness();
        let count = candidates.partition_point(Candidate::is_some);
        let judged_cost = judge.and_then(|judge| judge.judge(&mut candidates[..count], level));
        memory.path.extend(&candidates, judged_cost.unwrap_or(unpitched_cost));

        let heard = memory.path.backwards().next().flatten();
        memory.noise.follow(level, f32::from(heard.is_none()) * NOISE_STEPS.1, NOISE_STEPS.0);
        if let Some(heard) = heard {
            let step = self.range_step * heard.clarity * level / memory.loudest;
            memory.familiarity += step * (1.0 - memory.familiarity);
            memory.usual_octave +=
                step / memory.familiarity.max(1e-9) * (heard.octave - memory.usual_octave);
        }
        true
    }

    /// What to multiply a threshold of level by: one, unless the singing has been very quiet.
    pub fn take_gain(&self) -> f32 {
        self.memory.take.gain()
    }

    /// The best peaks of the correlation.
    fn candidates(&self) -> [Candidate; CANDIDATES] {
        let Memory { usual_octave, familiarity, .. } = self.memory;
        let mut best = [Candidate::NONE; CANDIDATES];
        self.correlator.for_each_peak(LEAST_CLARITY, |hz, clarity| {
            if hz > HIGHEST_SUNG_HZ && clarity < LEAST_WHISTLE_CLARITY {
                return;
            }
            let (octave, clarity) = (fast::ln(hz) * std::f32::consts::LOG2_E, clarity.min(1.0));
            let unusual = ((octave - usual_octave).abs() - RANGE_OCTAVES).clamp(0.0, 1.0);
            let cost = fast::ln(1.0 - clarity + UNEXPLAINED_FLOOR) - OCTAVE_COST * octave
                + RANGE_COST * familiarity * unusual;
            let mut candidate = Candidate { octave, clarity, cost };
            for place in &mut best {
                if candidate.cost < place.cost {
                    std::mem::swap(place, &mut candidate);
                }
            }
        });
        // The preference for high pitches ranks the candidates, but has no say in whether there is a pitch.
        let preference = OCTAVE_COST * best[0].octave;
        best.map(|candidate| Candidate { cost: candidate.cost + preference, ..candidate })
    }

    /// The newest frame: as early as can be, for making sound.
    pub fn frame(&self) -> PitchFrame {
        let heard = self.memory.path.backwards().next().flatten();
        self.describe(heard, 0, CORRELATION_AGE_SECONDS)
    }

    /// The frame of `age_seconds` ago, corrected by all that has come since.
    pub fn frame_at(&self, age_seconds: f32) -> PitchFrame {
        let heard = self.heard_at(self.hops(age_seconds - CORRELATION_AGE_SECONDS));
        self.describe(heard, self.hops(age_seconds - LEVEL_AGE_SECONDS), 0.0)
    }

    /// A slightly older frame than the newest, corrected with hindsight: for naming notes.
    pub fn settled_frame(&self) -> PitchFrame {
        self.settled_frame_before(0.0)
    }

    /// The same for `seconds` earlier.
    pub fn settled_frame_before(&self, seconds: f32) -> PitchFrame {
        let hops = self.hops(seconds + HINDSIGHT_SECONDS);
        let age_seconds = CORRELATION_AGE_SECONDS + hops as f32 * self.correlator.hop_seconds();
        let level_hops = hops.saturating_sub(self.hops(RECOGNITION_SECONDS));
        let frame = self.describe(self.heard_at(hops), level_hops, age_seconds);
        let (band, rate) = self.correlator.band();
        let hz =
            frame.hz.map(|hz| period::refine(band, rate, hz, age_seconds, period::STEADY_SECONDS));
        PitchFrame { hz, ..frame }
    }

    /// The same for the moment `age_seconds` before the newest sample.
    pub fn settled_frame_at(&self, age_seconds: f32) -> PitchFrame {
        self.settled_frame_before(age_seconds - HINDSIGHT_SECONDS - CORRELATION_AGE_SECONDS)
    }

    /// Writes the pitch from `age_seconds` ago up to the newest.
    pub fn curve_since(&self, age_seconds: f32, curve: &mut PitchCurve) {
        let pitches = self.memory.path.backwards().map(|heard| heard.map(Candidate::hz));
        let hops = self.hops(age_seconds - CORRELATION_AGE_SECONDS);
        curve.fill(hops + 1, self.correlator.hop_seconds(), pitches);
    }

    /// The pitch of the few periods of `age_seconds` ago, or of the newest, which is about `hz`.
    /// They last at least `seconds`.
    pub fn exact_hz(&self, hz: f32, age_seconds: f32, seconds: f32) -> f32 {
        let (band, rate) = self.correlator.band();
        period::refine(band, rate, hz, age_seconds, seconds)
    }

    fn hops(&self, seconds: f32) -> usize {
        ((seconds / self.correlator.hop_seconds()).round() as usize).min(MEMORY - 3)
    }

    /// The pitch of `hops` ago. One that was recognised a little later had already begun.
    fn heard_at(&self, hops: usize) -> Option<Candidate> {
        let later = hops.saturating_sub(self.hops(RECOGNITION_SECONDS));
        self.memory.path.backwards().take(hops + 1).skip(later).flatten().last()
    }

    /// A frame of what was `heard`, with the level of `hops` ago.
    fn describe(&self, heard: Option<Candidate>, hops: usize, age_seconds: f32) -> PitchFrame {
        let (hz, levels) = (heard.map(Candidate::hz), &self.memory.levels[hops..]);
        // The level of a low note rises and falls within each period.
        let whole_period = |hz: f32| {
            let (band, rate) = self.correlator.band();
            let age = hops as f32 * self.correlator.hop_seconds() * rate;
            let period = band.ending(age as usize, (rate / hz).round() as usize);
            (dot(period, period) / period.len() as f32).sqrt()
        };
        PitchFrame {
            hz,
            clarity: heard.map_or(0.0, |heard| heard.clarity),
            level: hz.filter(|&hz| hz < RIPPLING_HZ).map_or(levels[0], whole_period),
            pulsed: levels[0] > PULSE_RISE * levels[1].min(levels[2]),
            age_seconds,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::TICK;
    use crate::test_signals::{AH, EE, RATE, RATES, cents, noise, rms, sine, sum, sung, vowel};

    /// Each settled frame's time and pitch, from 0.1 s on.
    fn track(signal: &[f32], rate: f32) -> Vec<(f32, Option<f32>)> {
        let (mut tracker, mut frames) = (PitchTracker::new(rate), Vec::new());
        for (index, chunk) in signal.chunks_exact(TICK).enumerate() {
            tracker.push(chunk);
            if tracker.tick() {
                let frame = tracker.settled_frame();
                frames.push((((index + 1) * TICK) as f32 / rate - frame.age_seconds, frame.hz));
            }
        }
        frames.retain(|(time, _)| *time > 0.1);
        assert!(!frames.is_empty());
        frames
    }

    fn worst_cents(frames: &[(f32, Option<f32>)], hz_at: impl Fn(f32) -> f32) -> f32 {
        let error = |&(time, hz): &(f32, Option<f32>)| {
            hz.map_or(f32::MAX, |hz| cents(hz, hz_at(time)).abs())
        };
        frames.iter().map(error).fold(0.0, f32::max)
    }

    #[test]
    fn steady_notes_from_a1_to_f_sharp_6_are_read_within_eight_cents_at_every_rate() {
        for rate in RATES {
            for hz in [55.0, 82.4, 147.0, 440.0, 988.0, 1480.0] {
                for signal in [
                    vowel(hz, 0.25, rate),
                    sung(|_| hz, &EE, 0.25, rate),
                    sine(hz, 0.1, 0.25, rate),
                ] {
                    let worst = worst_cents(&track(&signal, rate), |_| hz);
                    assert!(worst < 8.0, "{worst} cents off at {hz} of {rate} Hz");
                }
            }
        }
    }

    #[test]
    fn frames_follow_a_wide_vibrato_at_the_time_that_they_state() {
        let hz_at = |time: f32| 220.0 * ((std::f32::consts::TAU * 6.0 * time).sin() / 12.0).exp2();
        assert!(worst_cents(&track(&sung(hz_at, &AH, 1.0, RATE), RATE), hz_at) < 25.0);
    }

    #[test]
    fn a_note_is_heard_through_noise_as_loud_as_itself() {
        let note = vowel(196.0, 1.0, RATE);
        let hiss = noise(1, 3.0_f32.sqrt() * rms(&note), note.len());
        assert!(worst_cents(&track(&sum(&[note, hiss]), RATE), |_| 196.0) < 30.0);
    }

    #[test]
    fn noise_silence_and_faint_hum_have_no_pitch() {
        for signal in [noise(1, 0.3, 96_000), vec![0.0; 24_000], sine(120.0, 0.0005, 0.5, RATE)] {
            assert!(track(&signal, RATE).iter().all(|(_, hz)| hz.is_none()));
        }
    }
}
