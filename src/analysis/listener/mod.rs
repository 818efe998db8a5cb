//! Hears the notes of an instrument, one or several at a time, by a choice of methods.
//!
//! A frame's analysis is cut into steps, which are dealt out evenly over the ticks between two frames.
//!
//! The devices' methods follow their builders' reports, faults included, with these differences:
//!
//! - `harmonic-sum` and `nmf` take 1,024 samples where the `efm32` took 512, to separate low notes.
//! - No audio is missed. The `efm32` was deaf while it computed, for 817 ms a frame with NMF.
//! - The reports leave open NMF's templates, β and threshold, the harmonic sum's weights and stopping
//!   rule, and whether the `myrio`'s key reader had a window. Those are assumed.

mod chords;
mod finder;
mod harmonic_sum;
mod key_reader;
mod key_scanner;
mod nmf;
mod resampled_input;
mod spectrum;
#[cfg(test)]
mod tests;
mod yin;

pub use self::key_reader::READ_KEYS;
pub use self::key_scanner::KeyScanner;

#[cfg(feature = "training")]
pub use self::chords::training;
use self::finder::{Finder, FinderInput, rms};
use self::resampled_input::{LISTENER_RATE, REMEMBERED_SAMPLES, ResampledInput};
use super::pitch::PitchTracker;
use crate::choice::{Choice, choice};
use crate::dsp::{TICK, db_to_gain};

/// The most pitches that one frame holds.
pub const MOST_PITCHES: usize = 8;

/// Frames are a whole number of ticks apart, as near to this as can be...
const FRAME_SECONDS: f32 = 0.0107;
/// ...without passing this.
const LONGEST_FRAME_SECONDS: f32 = 0.012;
/// Input below this RMS level is silence at no sensitivity...
const GATE_DB: f32 = -50.0;
/// ...and full sensitivity lowers that by this much.
const GATE_REACH_DB: f32 = 50.0;
/// The stretch over which a frame's level is taken: 32 ms, two periods of a low C.
const LEVEL_SAMPLES: usize = 512;

choice! {
    /// How the listener finds pitches.
    pub enum Method {
        /// Descant's own trackers, which measure best.
        Descant = "descant",
        /// De Cheveigné and Kawahara's YIN, as on the `efm32`.
        Yin = "yin",
        /// Klapuri's harmonic summation, as on the `efm32`.
        HarmonicSum = "harmonic-sum",
        /// Non-negative factorisation over note templates, as on the `efm32`.
        Nmf = "nmf",
        /// The `myrio`'s key reader.
        Peaks = "peaks",
    }
}

choice! {
    /// How many notes the listener expects at once.
    pub enum Polyphony {
        /// Several.
        Chords = "chords",
        /// One.
        Single = "single",
    }
}

choice! {
    /// Which input the listener hears.
    pub enum ListenTo {
        /// The side-chain.
        Sidechain = "sidechain",
        /// The main input.
        Main = "main",
    }
}

/// The listener's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ListenerSettings {
    pub method: Method,
    pub polyphony: Polyphony,
    pub input: ListenTo,
    /// How readily a quiet or doubtful note counts, 0 to 1.
    pub sensitivity: f32,
}

impl Default for ListenerSettings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            polyphony: Polyphony::default(),
            input: ListenTo::default(),
            sensitivity: 0.5,
        }
    }
}

/// One pitch in a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HeardPitch {
    pub hz: f32,
    /// Roughly its RMS level in the input.
    pub level: f32,
    /// Whether it has just been attacked, even if it was sounding already. True in at most one
    /// frame for each attack, and only from the default chord tracker.
    pub struck: bool,
}

impl HeardPitch {
    /// A pitch that is not known to have just been attacked.
    pub fn new(hz: f32, level: f32) -> Self {
        Self { hz, level, struck: false }
    }
}

/// What the listener heard most recently.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HeardFrame {
    pitches: [HeardPitch; MOST_PITCHES],
    count: usize,
    /// The RMS level of the whole input.
    pub level: f32,
    /// How long before its tick lies the moment that the frame describes.
    pub age_seconds: f32,
}

impl HeardFrame {
    /// The pitches, lowest first.
    pub fn pitches(&self) -> &[HeardPitch] {
        &self.pitches[..self.count]
    }

    /// Adds a pitch, if there is room.
    pub fn add(&mut self, pitch: HeardPitch) {
        if self.count < MOST_PITCHES {
            self.pitches[self.count] = pitch;
            self.count += 1;
            self.pitches[..self.count].sort_unstable_by(|a, b| a.hz.total_cmp(&b.hz));
        }
    }
}

/// Runs the chosen method.
pub struct Listener {
    resampled: ResampledInput,
    single: PitchTracker,
    /// One for each [`Method`], in its order.
    finders: [Box<dyn Finder>; Method::ALL.len()],
    /// The sound and the settings as they were when work on the coming frame began.
    scene: FinderInput,
    /// The method and polyphony at work; none during silence.
    at_work: Option<(Method, Polyphony)>,
    ticks_per_frame: usize,
    ticks_done: usize,
    tick_seconds: f32,
    frame: HeardFrame,
}

/// The choice of method that uses the singer's pitch tracker.
const SINGLE: (Method, Polyphony) = (Method::Descant, Polyphony::Single);

impl Listener {
    /// A listener that has heard nothing.
    pub fn new(sample_rate: f32) -> Self {
        let tick_seconds = TICK as f32 / sample_rate;
        let (ideal, most) = (FRAME_SECONDS / tick_seconds, LONGEST_FRAME_SECONDS / tick_seconds);
        let ticks_per_frame = (ideal.round() as usize).min(most as usize).max(1);
        Self {
            resampled: ResampledInput::new(sample_rate),
            single: PitchTracker::new(sample_rate),
            finders: [
                Box::new(chords::ChordTracker::new()),
                Box::new(yin::Yin::new()),
                Box::new(harmonic_sum::HarmonicSum::new()),
                Box::new(nmf::Nmf::new()),
                Box::new(key_reader::KeyReader::new()),
            ],
            scene: FinderInput::new(ticks_per_frame as f32 * tick_seconds),
            at_work: None,
            ticks_per_frame,
            ticks_done: 0,
            tick_seconds,
            frame: HeardFrame::default(),
        }
    }

    /// Forgets what it heard. A method is reset when it is next put to work.
    pub fn reset(&mut self) {
        self.resampled.reset();
        self.at_work = None;
        self.ticks_done = 0;
        self.frame = HeardFrame::default();
    }

    /// Hears a chunk.
    pub fn push(&mut self, input: &[f32]) {
        self.resampled.push(input);
        if self.at_work == Some(SINGLE) {
            self.single.push(input);
        }
    }

    /// Does one tick's work, and says whether there is a new frame (at most 12 ms apart).
    pub fn tick(&mut self, settings: &ListenerSettings, reference_hz: f32) -> bool {
        self.resampled.flush();
        let gate = db_to_gain(GATE_DB - settings.sensitivity * GATE_REACH_DB);
        if self.ticks_done == 0 {
            self.begin_frame(settings, reference_hz, gate);
        }
        if self.at_work == Some(SINGLE) {
            return self.follow_one_pitch(gate);
        }
        let finder = &mut self.finders[self.scene.method.index()];
        if self.at_work.is_some() {
            let steps = finder.steps();
            let share = |ticks: usize| (ticks * steps).div_ceil(self.ticks_per_frame);
            for step in share(self.ticks_done)..share(self.ticks_done + 1) {
                finder.step(step, &self.scene);
            }
        }
        self.ticks_done = (self.ticks_done + 1) % self.ticks_per_frame;
        if self.ticks_done == 0 {
            self.end_frame(gate);
        }
        self.ticks_done == 0
    }

    /// The newest frame.
    pub fn frame(&self) -> &HeardFrame {
        &self.frame
    }

    fn begin_frame(&mut self, settings: &ListenerSettings, reference_hz: f32, gate: f32) {
        let chosen = (settings.method, settings.polyphony);
        if chosen == SINGLE {
            if self.at_work.replace(SINGLE) != Some(SINGLE) {
                self.single.reset();
            }
            return;
        }
        self.scene.set(self.resampled.sound(), settings, reference_hz);
        let audible = self.scene.sound.chunks(LEVEL_SAMPLES).any(|stretch| rms(stretch) > gate);
        if audible && self.at_work != Some(chosen) {
            self.finders[settings.method.index()].reset();
        }
        self.at_work = audible.then_some(chosen);
    }

    fn end_frame(&mut self, gate: f32) {
        let finder = &mut self.finders[self.scene.method.index()];
        let hindsight_seconds = finder.hindsight_seconds();
        let after =
            ((hindsight_seconds * LISTENER_RATE) as usize).saturating_sub(LEVEL_SAMPLES / 2);
        let level =
            rms(&self.scene.sound[REMEMBERED_SAMPLES - after - LEVEL_SAMPLES..][..LEVEL_SAMPLES]);
        let working_seconds = self.scene.frame_seconds - self.tick_seconds;
        self.frame = HeardFrame {
            level,
            age_seconds: hindsight_seconds + working_seconds,
            ..HeardFrame::default()
        };
        if self.at_work.is_some() {
            finder.report(&self.scene, &mut self.frame);
        }
        if level <= gate {
            self.frame.count = 0;
        }
    }

    fn follow_one_pitch(&mut self, gate: f32) -> bool {
        let is_new = self.single.tick();
        if is_new {
            let heard = self.single.settled_frame();
            let (level, age_seconds) = (heard.level, heard.age_seconds);
            self.frame = HeardFrame { level, age_seconds, ..HeardFrame::default() };
            if let Some(hz) = heard.hz.filter(|_| level > gate) {
                self.frame.add(HeardPitch::new(hz, level));
            }
        }
        is_new
    }
}
