//! The one analysis of the singer that every voice and engine shares.
//!
//! Live, it describes the newest sound as early as it can. With look-ahead the engines hear the voice
//! later than it does, so it centres every window on their present and knows what is about to come.

use super::focus::{Focus, RestGate};
use super::harmonics::{HarmonicMeter, Harmonics};
use super::model::{Grid, VoiceModel};
use super::pitch::{
    Judge, LONGEST_HINDSIGHT_SECONDS, LOWEST_HZ, PitchCurve, PitchFrame, PitchTracker, period,
};
use super::voiced::VoicedDetector;
use crate::dsp::History;
use crate::dsp::simd::dot;

/// The harmonics are measured at every hop. But a vowel whose level and pitch hold within these shares
/// is measured only once in so many.
const STEADY_LEVEL: f32 = 0.04;
const STEADY_PITCH: f32 = 0.02;
const STEADY_HOPS: usize = 3;
/// The level is taken over the fewest whole periods that last this long.
const SHORTEST_LEVEL_SECONDS: f32 = 0.002;
/// At a usual gain, the RMS level of a silent room (-66 dBFS).
const ROOM_LEVEL: f32 = 0.0005;
/// A creak is measured as if it had this pitch, which evens out its pulses.
const CREAK_HZ: f32 = 60.0;

/// The singer's pitch, voicing, level and harmonics. What it says changes only on a tick.
pub struct VoiceAnalysis {
    sample_rate: f32,
    /// How long before the newest sample lies the moment to describe; zero when live.
    hindsight_seconds: f32,
    pitch: PitchTracker,
    focus: Focus,
    is_focused: bool,
    rest_gate: RestGate,
    frame: PitchFrame,
    upcoming: PitchCurve,
    meter: HarmonicMeter,
    history: History,
    harmonics: Harmonics,
    model: VoiceModel,
    is_modelled: bool,
    /// The ticks of a hop, and how many of the present one came before this tick.
    hop_ticks: usize,
    hop_tick: usize,
    /// The hops since the last measurement of this vowel, and the level then.
    measured: Option<(usize, f32)>,
    /// The last pitch that was heard: exact, and averaged over about as long as the harmonics are.
    hz: f32,
    mean_hz: f32,
    voiced: VoicedDetector,
    level: f32,
}

impl VoiceAnalysis {
    /// A live analysis that has heard nothing.
    pub fn new(sample_rate: f32) -> Self {
        let longest_span = (sample_rate * (LONGEST_HINDSIGHT_SECONDS + 1.1 / LOWEST_HZ)) as usize;
        let (pitch, grid) = (PitchTracker::new(sample_rate), Grid::new(sample_rate));
        Self {
            sample_rate,
            hindsight_seconds: 0.0,
            focus: Focus::new(sample_rate, pitch.hop_seconds()),
            is_focused: false,
            rest_gate: RestGate::new(sample_rate),
            pitch,
            frame: PitchFrame::default(),
            upcoming: PitchCurve::EMPTY,
            meter: HarmonicMeter::new(sample_rate),
            history: History::new(longest_span),
            harmonics: Harmonics::NONE,
            model: VoiceModel::new(grid),
            is_modelled: false,
            hop_ticks: grid.hop_ticks(),
            hop_tick: 0,
            measured: None,
            hz: Harmonics::NONE.hz,
            mean_hz: Harmonics::NONE.hz,
            voiced: VoicedDetector::new(sample_rate),
            level: 0.0,
        }
    }

    /// Forgets what it heard.
    pub fn reset(&mut self) {
        self.pitch.reset();
        self.set_focus(false);
        self.set_modelled(false);
        self.rest_gate = RestGate::new(self.sample_rate);
        self.meter.reset();
        self.history.reset();
        (self.frame, self.upcoming) = (PitchFrame::default(), PitchCurve::EMPTY);
        self.harmonics = Harmonics::NONE;
        self.voiced = VoicedDetector::new(self.sample_rate);
        (self.hz, self.mean_hz) = (Harmonics::NONE.hz, Harmonics::NONE.hz);
        (self.measured, self.level, self.hop_tick) = (None, 0.0, 0);
    }

    /// From now on describes the moment `seconds` before the newest sample, or with zero the newest.
    pub fn set_hindsight(&mut self, seconds: f32) {
        self.hindsight_seconds = seconds.min(LONGEST_HINDSIGHT_SECONDS);
        self.upcoming = PitchCurve::EMPTY;
    }

    pub fn hindsight_seconds(&self) -> f32 {
        self.hindsight_seconds
    }

    /// From the next tick on, tells the singer from an instrument, or takes any sound for the singer.
    pub fn set_focus(&mut self, is_on: bool) {
        if std::mem::replace(&mut self.is_focused, is_on) && !is_on {
            self.focus.reset();
        }
    }

    /// From the next tick on, keeps the voice model up to date, or lets it sleep.
    pub fn set_modelled(&mut self, is_on: bool) {
        if std::mem::replace(&mut self.is_modelled, is_on) && !is_on {
            self.model.reset();
        }
    }

    /// Hears a chunk.
    pub fn push(&mut self, input: &[f32]) {
        self.pitch.push(input);
        if self.is_focused {
            self.focus.push(input);
        }
        self.meter.push(input);
        self.history.push(input);
    }

    /// Does one tick's work.
    pub fn tick(&mut self) {
        self.meter.tick();
        if self.pitch.tick_with(self.is_focused.then_some(&mut self.focus as &mut dyn Judge)) {
            self.follow_pitch();
        }
        self.level = self.measure_level();
        self.voiced.tick(&self.frame, self.level, self.pitch.take_gain(), self.is_accompanied());
        let sings = self.is_voiced() || self.upcoming.hz().iter().any(Option::is_some);
        self.rest_gate.tick(self.is_accompanied(), sings);
        if self.is_creaking() {
            self.mean_hz = CREAK_HZ;
        }

        self.hop_tick = if self.hop_tick + 1 < self.hop_ticks { self.hop_tick + 1 } else { 0 };
        let (starts_hop, measured) =
            (self.hop_tick == 0, self.measured.filter(|_| self.is_voiced()));
        self.measured = measured.map(|(hops, level)| (hops + usize::from(starts_hop), level));
        if self.is_voiced() && self.is_measurement_due() {
            self.meter.measure(self.mean_hz, self.hindsight_seconds, &mut self.harmonics);
            self.measured = Some((0, self.level));
        }
        if self.is_modelled {
            let harmonics = self.voiced.is_voiced().then_some(&self.harmonics);
            self.model.tick(harmonics, self.voiced.is_creaking(), starts_hop);
        }
    }

    fn is_measurement_due(&self) -> bool {
        self.measured.is_none_or(|(hops, level)| {
            let is_steady = (self.level - level).abs() < STEADY_LEVEL * level
                && (self.mean_hz - self.harmonics.hz).abs() < STEADY_PITCH * self.mean_hz;
            self.hop_tick == 0 && hops >= if is_steady { STEADY_HOPS } else { 1 }
        })
    }

    fn follow_pitch(&mut self) {
        if self.hindsight_seconds > 0.0 {
            self.frame = self.pitch.frame_at(self.hindsight_seconds);
            self.pitch.curve_since(self.hindsight_seconds, &mut self.upcoming);
        } else {
            self.frame = self.pitch.frame();
        }
        if let Some(hz) = self.frame.hz.or_else(|| self.upcoming.imminent_hz()) {
            self.mean_hz = hz;
            let seconds = if self.is_accompanied() {
                period::ACCOMPANIED_SECONDS
            } else {
                period::BRIEF_SECONDS
            };
            // The tracker's band finds the period, and the whole band makes it exact.
            let hz = self.pitch.exact_hz(hz, self.hindsight_seconds, seconds);
            self.hz = self.meter.exact_hz(hz, self.hindsight_seconds, seconds);
            self.frame.hz = self.frame.hz.map(|_| self.hz);
        }
    }

    fn measure_level(&self) -> f32 {
        let periods = (SHORTEST_LEVEL_SECONDS * self.mean_hz).ceil();
        let span = periods * self.sample_rate / self.mean_hz;
        let since = (self.hindsight_seconds * self.sample_rate - 0.5 * span).max(0.0) as usize;
        let window = self.history.ending(since, span as usize + 1);
        let energy = dot(&window[1..], &window[1..]) + span.fract() * window[0] * window[0];
        (energy / span).sqrt()
    }

    /// The present pitch, for making sound.
    pub fn frame(&self) -> PitchFrame {
        PitchFrame { hz: self.frame.hz.filter(|_| !self.is_creaking()), ..self.frame }
    }

    /// A slightly older pitch, corrected with hindsight: for naming notes.
    pub fn settled_frame(&self) -> PitchFrame {
        let frame = self.pitch.settled_frame_before(self.hindsight_seconds);
        PitchFrame { age_seconds: frame.age_seconds - self.hindsight_seconds, ..frame }
    }

    /// The same for `age_seconds` before the newest sample, with or without look-ahead.
    pub fn settled_frame_at(&self, age_seconds: f32) -> PitchFrame {
        self.pitch.settled_frame_at(age_seconds)
    }

    /// The pitch that is about to come. Live, nothing is known of it.
    pub fn upcoming(&self) -> &PitchCurve {
        &self.upcoming
    }

    /// The present pitch, or else the last.
    pub fn hz(&self) -> f32 {
        self.hz
    }

    /// Whether the sound should be given a pitch. Steadier than whether the frame has one.
    pub fn is_voiced(&self) -> bool {
        self.voiced.is_voiced()
    }

    /// Whether it is voiced by pulses that are too uneven to have a pitch.
    pub fn is_creaking(&self) -> bool {
        self.voiced.is_creaking()
    }

    /// Whether voice focus has lately heard an instrument.
    pub fn is_accompanied(&self) -> bool {
        self.focus.hears_instrument()
    }

    /// What mutes that instrument while the singer rests.
    pub fn rest_gate(&self) -> &RestGate {
        &self.rest_gate
    }

    /// The RMS level of whole periods, which has no ripple.
    pub fn level(&self) -> f32 {
        self.level
    }

    /// How far the sound is above that of a silent room, 0 to 1, so that a held key passes no room noise.
    pub fn above_room(&self) -> f32 {
        (2.0 * self.level / (self.pitch.take_gain() * ROOM_LEVEL) - 1.0).clamp(0.0, 1.0)
    }

    /// The harmonics when the sound was last voiced.
    pub fn harmonics(&self) -> &Harmonics {
        &self.harmonics
    }

    /// The voice model, which is up to date while it is [switched on](Self::set_modelled).
    pub fn model(&self) -> &VoiceModel {
        &self.model
    }

    /// How many ticks of the present hop came before this one.
    pub fn hop_tick(&self) -> usize {
        self.hop_tick
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::TICK;
    use crate::test_signals::{AH, RATE, sung, vowel};

    /// How often the harmonics are measured during the second half of `voice`.
    fn measurements(voice: &[f32]) -> u32 {
        let mut singer = VoiceAnalysis::new(RATE);
        let serial = |chunk: &[f32]| {
            singer.push(chunk);
            singer.tick();
            singer.harmonics().serial
        };
        let serials: Vec<u32> = voice.chunks_exact(TICK).map(serial).collect();
        serials[serials.len() - 1] - serials[serials.len() / 2 - 1]
    }

    #[test]
    fn only_a_steady_vowel_is_spared_measurements() {
        // The second half of each lasts 60 hops.
        let steady = vowel(220.0, 0.32, RATE);
        assert_eq!(measurements(&steady), 20);
        let tremolo = |(n, sample): (usize, &f32)| sample * (1.0 + 0.8 * (0.002 * n as f32).sin());
        assert!(measurements(&steady.iter().enumerate().map(tremolo).collect::<Vec<_>>()) > 45);
        let slide = sung(|time| 110.0 * (6.0 * time).exp2(), &AH, 0.32, RATE);
        assert!(measurements(&slide) >= 29);
    }
}
