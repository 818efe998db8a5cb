//! The editor's memory of what the audio thread has shown it: levels, pitches and recent sound.

use std::collections::VecDeque;

use crate::analysis::pitch::PitchTracker;
use crate::dsp::{TICK, gain_to_db};
use crate::music::{KeySet, hz_to_key};
use crate::processor::display::{MOMENT_SAMPLES, Moment, SILENT_DB, Snapshot, VoiceMark};
use crate::processor::link::EditorLink;
use crate::voices::SLOTS;

/// How far back the pitch roll goes.
pub const HISTORY_SECONDS: f32 = 6.0;
/// The samples kept for the waveform and the spectrum.
pub const RECENT_SAMPLES: usize = 4_096;
/// With no audio for this long, the host has stopped calling. Longer than any host's block.
pub const STOPPED_SECONDS: f32 = 1.0;
/// After this long with no news, what is left of the sound is shown as silence.
const HUSH_SECONDS: f32 = 1.0;
/// How slowly the verdict on cancelling channels moves: slower than a wide, detuned sound beats.
const CANCELLING_SECONDS: f32 = 0.7;
/// Channels are called opposed once they have cancelled for this share of that time.
const OPPOSED_SHARE: f32 = 0.7;
const FALL_DB_PER_SECOND: f32 = 30.0;
const PEAK_HOLD_SECONDS: f32 = 1.5;

/// What a meter shows.
pub struct Level {
    pub db: f32,
    /// The highest recent peak.
    pub held_db: f32,
    held_seconds: f32,
    /// Whether it has reached full scale since the mark was cleared.
    pub clipped: bool,
    /// How long it has been silent.
    pub silent_seconds: f32,
}

impl Default for Level {
    fn default() -> Self {
        let db = gain_to_db(0.0);
        Self { db, held_db: db, held_seconds: 0.0, clipped: false, silent_seconds: 0.0 }
    }
}

impl Level {
    fn follow(&mut self, peak: f32, seconds: f32) {
        let db = gain_to_db(peak);
        self.db = db.max(self.db - FALL_DB_PER_SECOND * seconds);
        self.held_seconds += seconds;
        if db >= self.held_db || self.held_seconds > PEAK_HOLD_SECONDS {
            (self.held_db, self.held_seconds) = (self.db, 0.0);
        }
        // The top step of a 16-bit converter falls just short of one.
        self.clipped |= peak >= 0.9999;
        self.silent_seconds = if db < SILENT_DB { self.silent_seconds + seconds } else { 0.0 };
    }
}

/// One column of the pitch roll.
pub struct Column {
    /// The singer's pitch, as a MIDI key with a fraction.
    pub sung: Option<f32>,
    /// Where in the host's song that was.
    pub song_seconds: Option<f64>,
    pub input_peak: f32,
    pub voices: [VoiceMark; SLOTS],
    pub heard: KeySet,
}

/// All that the displays draw from.
pub struct Monitor {
    pub now: Snapshot,
    /// The main input, the side-chain, and the left and the right output.
    pub levels: [Level; 4],
    /// Oldest first.
    pub history: VecDeque<Column>,
    /// The newest samples of the input and of the output, oldest first.
    pub recent: [Vec<f32>; 2],
    /// Their rate.
    pub rate: f32,
    /// How long ago the singer last had a pitch.
    pub unsung_seconds: f32,
    /// How long ago the harmony last had a note.
    pub noteless_seconds: f32,
    /// How much audio has come since the last frame.
    pub fresh_seconds: f32,
    /// While the input is muted, the peak that its meter has yet to show.
    muted_peak: Option<f32>,
    /// How long ago audio last came.
    idle_seconds: f32,
    /// How much audio has come since the last that had news.
    still_seconds: f32,
    /// For what share of their recent sound the channels of each input have cancelled.
    cancelled_shares: [f32; 2],
    /// Hears the singer, for the display alone, when the engine has no use for the pitch.
    tracker: PitchTracker,
}

impl Default for Monitor {
    fn default() -> Self {
        let now = Snapshot::default();
        Self {
            now,
            levels: Default::default(),
            history: VecDeque::new(),
            recent: [0, 1].map(|_| vec![0.0; RECENT_SAMPLES]),
            rate: now.sample_rate,
            unsung_seconds: 0.0,
            noteless_seconds: 0.0,
            fresh_seconds: 0.0,
            muted_peak: None,
            idle_seconds: 0.0,
            still_seconds: 0.0,
            cancelled_shares: [0.0; 2],
            tracker: PitchTracker::new(now.sample_rate),
        }
    }
}

impl Monitor {
    /// Takes the peak of an input that is muted, or else `None`.
    pub fn hear_muted(&mut self, peak: Option<f32>) {
        let unshown = self.muted_peak.filter(|_| self.fresh_seconds == 0.0);
        self.muted_peak = peak.map(|peak| peak.max(unshown.unwrap_or(0.0)));
    }

    pub fn is_muted(&self) -> bool {
        self.muted_peak.is_some()
    }

    /// Takes all that has happened in the `seconds` since the last frame.
    pub fn update(&mut self, link: &mut EditorLink, reference_hz: f32, seconds: f32) {
        self.idle_seconds += seconds;
        self.fresh_seconds = 0.0;
        link.activity.forget_news();
        while let Some(moment) = link.next_moment() {
            self.now = link.snapshot();
            self.idle_seconds = 0.0;
            self.take(&moment, reference_hz);
        }
        if !self.is_running() {
            self.now = Snapshot { recorder: self.now.recorder, ..Snapshot::default() };
            self.levels.iter_mut().for_each(|level| level.follow(0.0, seconds));
        }
        if !self.is_running() || self.still_seconds > HUSH_SECONDS {
            self.recent.iter_mut().for_each(|samples| samples.fill(0.0));
        }
    }

    /// Whether the host is sending audio through the plugin.
    pub fn is_running(&self) -> bool {
        self.idle_seconds < STOPPED_SECONDS
    }

    /// Whether every display has stopped moving: the roll has emptied, or the host has stopped, and
    /// the meters have fallen.
    pub fn is_at_rest(&self) -> bool {
        let has_emptied = self.still_seconds > HISTORY_SECONDS + 0.1 && self.fresh_seconds > 0.0;
        (has_emptied || !self.is_running())
            && self.levels.iter().all(|level| level.held_db <= SILENT_DB)
    }

    /// Whether the channels of the main input, and of the side-chain, cancel in their sum.
    pub fn opposed(&self) -> [bool; 2] {
        self.cancelled_shares.map(|share| share > OPPOSED_SHARE)
    }

    /// The singer's pitch now, as a MIDI key with a fraction.
    pub fn sung(&self) -> Option<f32> {
        self.history.back()?.sung.filter(|_| self.is_running())
    }

    /// The columns that have come since the last frame.
    pub fn fresh_columns(&self) -> impl Iterator<Item = &Column> {
        let count = (self.fresh_seconds / self.column_seconds()).round() as usize;
        self.history.iter().skip(self.history.len().saturating_sub(count))
    }

    /// The time from one column of the history to the next.
    pub fn column_seconds(&self) -> f32 {
        MOMENT_SAMPLES as f32 / self.rate
    }

    fn take(&mut self, moment: &Moment, reference_hz: f32) {
        if moment.rate != self.rate {
            (self.rate, self.tracker) = (moment.rate, PitchTracker::new(moment.rate));
            self.history.clear();
        }
        let seconds = self.column_seconds();
        self.fresh_seconds += seconds;
        self.still_seconds = if moment.has_news { 0.0 } else { self.still_seconds + seconds };
        let mut peaks = moment.peaks;
        peaks[0] = peaks[0].max(self.muted_peak.unwrap_or(0.0));
        for (level, peak) in self.levels.iter_mut().zip(peaks) {
            level.follow(peak, seconds);
        }
        for (share, cancellation) in self.cancelled_shares.iter_mut().zip(moment.cancellation) {
            let cancels = cancellation.cancels().map_or(*share, f32::from);
            *share += (cancels - *share) * seconds / CANCELLING_SECONDS;
        }
        for (recent, new) in self.recent.iter_mut().zip([&moment.input, &moment.output]) {
            recent.drain(..new.len());
            recent.extend(new);
        }
        let sung_hz = if moment.followed { moment.sung_hz } else { self.track(&moment.input) };
        let count = |so_far: f32, goes_on: bool| if goes_on { so_far + seconds } else { 0.0 };
        self.unsung_seconds = count(self.unsung_seconds, sung_hz.is_none());
        self.noteless_seconds = count(self.noteless_seconds, self.now.sounding.is_empty());
        if self.history.len() as f32 * seconds > HISTORY_SECONDS {
            self.history.pop_front();
        }
        self.history.push_back(Column {
            sung: sung_hz.map(|hz| hz_to_key(hz, reference_hz)),
            song_seconds: moment.song_seconds,
            input_peak: moment.peaks[0],
            voices: moment.voices,
            heard: self.now.heard,
        });
    }

    fn track(&mut self, input: &[f32]) -> Option<f32> {
        for chunk in input.chunks(TICK) {
            self.tracker.push(chunk);
            self.tracker.tick();
        }
        self.tracker.settled_frame().hz
    }
}
