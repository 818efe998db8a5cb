//! The audio thread's tape deck: it records, replays, and keeps its place in the host's song.

use std::sync::Arc;

use super::player::Player;
use super::recorder::Recorder;
use super::tape::Tape;
use super::{LONGEST_MICROSECONDS, Recording};
use crate::midi::{Change, Playhead, Transport};
use crate::sync::Edition;

/// What the recorder is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RecorderState {
    #[default]
    Idle,
    /// Waiting for the first note of a take.
    Armed,
    Recording,
    Replaying,
}

/// The recorder, as it is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RecorderStatus {
    pub state: RecorderState,
    /// The place in the take, and its length.
    pub position_seconds: f32,
    pub length_seconds: f32,
    /// Whether the take ended because it reached a limit.
    pub full: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// It plays along with the song, if it is the note source.
    Following,
    /// It is armed or recording; `in_song` once the take has begun while the song plays.
    Taking { in_song: bool },
    /// It plays by itself, and has got this far.
    Replaying { samples: i64 },
}

/// Records and replays. Its present is that of the voices, which is the latency behind the host's.
pub struct Deck {
    tape: Arc<Tape>,
    /// The audio thread's own copy of the tape.
    take: Recording,
    edition: Edition,
    recorder: Recorder,
    player: Player,
    /// Whether the voices hold notes from a place that the player has left.
    interrupted: bool,
    mode: Mode,
    sample_rate: f64,
    delay_samples: i64,
    playhead: Playhead,
}

impl Deck {
    pub fn new(sample_rate: f32, delay_samples: usize, tape: Arc<Tape>) -> Self {
        let (playhead, sample_rate) = (Playhead::new(sample_rate), f64::from(sample_rate));
        let mut deck = Self {
            tape,
            take: Recording::with_room(),
            edition: 0,
            recorder: Recorder::new(sample_rate),
            player: Player::new(sample_rate),
            interrupted: false,
            mode: Mode::Following,
            sample_rate,
            delay_samples: delay_samples as i64,
            playhead,
        };
        deck.look_at_tape();
        deck
    }

    /// Stops, keeping what was recorded. It stays armed, since hosts reset as the song starts.
    pub fn reset(&mut self) {
        self.look_at_tape();
        if !self.is_taking() || self.recorder.has_begun() {
            self.stop();
        }
        self.recorder.clear();
        self.player.stop();
        self.playhead.reset();
        self.interrupted = false;
    }

    /// Takes the samples by which its present now lies behind the host's.
    pub fn set_delay(&mut self, delay_samples: usize) {
        self.delay_samples = delay_samples as i64;
    }

    /// Arms the recorder. The old take stays until a new one has been made.
    pub fn record(&mut self) {
        self.stop();
        self.recorder.clear();
        self.mode = Mode::Taking { in_song: false };
    }

    pub fn replay(&mut self) {
        self.stop();
        self.mode = Mode::Replaying { samples: 0 };
    }

    pub fn stop(&mut self) {
        self.look_at_tape();
        if let Mode::Taking { in_song } = self.mode
            && self.recorder.has_begun()
        {
            self.recorder.finish(in_song);
            // If this fails, a project has just been loaded, and its take is the one to keep.
            if let Some(edition) = self.tape.try_write(self.edition, &self.recorder.take) {
                self.adopt(edition);
                self.tape.announce_take();
            }
        }
        self.mode = Mode::Following;
    }

    pub fn set_transport(&mut self, transport: Transport) {
        if self.playhead.follow(transport) && self.mode != (Mode::Taking { in_song: false }) {
            self.stop();
        }
    }

    /// Whether it is armed or recording.
    pub fn is_taking(&self) -> bool {
        matches!(self.mode, Mode::Taking { .. })
    }

    /// Whether it was asked to replay, and has not finished.
    pub fn is_replaying(&self) -> bool {
        matches!(self.mode, Mode::Replaying { .. })
    }

    pub fn has_take(&self) -> bool {
        !self.take.is_empty()
    }

    /// Whether the song or a replay is moving it along.
    pub fn is_rolling(&self) -> bool {
        self.playhead.sample().is_some() || self.is_replaying()
    }

    /// Records a change at the present sample, if it is armed or recording.
    pub fn write(&mut self, change: Change) {
        if !self.is_taking() {
            return;
        }
        if !self.recorder.has_begun() && matches!(change, Change::Strike(..)) {
            let start = self.playhead.sample().map_or(0, |sample| sample - self.delay_samples);
            self.recorder.take.start_microseconds =
                (start as f64 / self.sample_rate * 1e6).round() as i64;
            self.recorder.take.tempo_bpm = self.playhead.tempo_bpm();
            self.mode = Mode::Taking { in_song: self.playhead.sample().is_some() };
        }
        self.recorder.write(change);
    }

    /// Records the end of every note.
    pub fn write_release_of_all(&mut self) {
        if self.is_taking() {
            self.recorder.release_all();
        }
    }

    /// Takes up a recording that another thread has put on the tape.
    pub fn look_at_tape(&mut self) {
        if self.tape.edition() != self.edition {
            if self.is_taking() {
                self.mode = Mode::Following;
            }
            if let Some(edition) = self.tape.try_read(&mut self.recorder.take) {
                self.adopt(edition);
            }
            self.recorder.clear();
        }
    }

    /// Lets go of its place, because the voices have been given to another source.
    pub fn leave(&mut self) {
        self.player.stop();
    }

    /// Plays what is due, and says how many samples may pass, up to `most`. It emits `None` when
    /// every note is to be released.
    pub fn play(
        &mut self,
        looping: bool,
        most: usize,
        emit: &mut dyn FnMut(Option<Change>),
    ) -> usize {
        let length = self.player.samples(self.take.length_microseconds);
        let (position, mut wait) = match (self.mode, self.playhead.sample()) {
            (Mode::Replaying { samples }, _) => (samples, 0),
            (Mode::Following, Some(sample)) => {
                let start = self.player.samples(self.take.start_microseconds);
                let wait = self.delay_samples - self.playhead.samples_since_break();
                (sample - self.delay_samples - start, wait)
            }
            _ => (0, i64::MAX),
        };
        let position = if looping && length > 0 { position.rem_euclid(length) } else { position };
        if let Mode::Replaying { samples } = &mut self.mode {
            *samples = position;
        }
        wait = if position >= length && wait <= 0 { i64::MAX } else { wait.max(-position) };
        let jumped =
            self.player.position().is_some_and(|expected| wait > 0 || expected != position);
        if std::mem::take(&mut self.interrupted) || jumped {
            self.player.stop();
            emit(None);
        }
        if wait <= 0 {
            wait = self.player.play(&self.take, position, &mut |change| emit(Some(change)));
        } else if self.is_replaying() {
            // The chosen source takes over at the next sample, wherever the host cuts its blocks.
            (self.mode, wait) = (Mode::Following, 1);
        }
        wait.clamp(1, most as i64) as usize
    }

    /// Moves on to the next chunk.
    pub fn advance(&mut self, len: usize) {
        self.playhead.advance(len);
        self.player.advance(len);
        match &mut self.mode {
            Mode::Following => {}
            Mode::Replaying { samples } => *samples += len as i64,
            Mode::Taking { .. } => self.recorder.advance(len),
        }
    }

    /// Ends a take that has reached a limit.
    pub fn stop_if_full(&mut self) {
        if self.is_taking() && self.recorder.is_full() {
            self.stop();
        }
    }

    /// How long it has yet to play, when it is the source and does not loop.
    pub fn seconds_to_play(&self) -> f32 {
        let left = match (self.mode, self.playhead.sample()) {
            (Mode::Replaying { samples }, _) => {
                f64::from(self.take.length_microseconds) / 1e6 - samples as f64 / self.sample_rate
            }
            (_, Some(sample)) => self.take.end_seconds() - sample as f64 / self.sample_rate,
            _ => 0.0,
        };
        left.max(0.0) as f32
    }

    pub fn status(&self) -> RecorderStatus {
        let seconds = |microseconds: u32| microseconds as f32 / 1e6;
        if self.is_taking() && self.recorder.has_begun() {
            let so_far = seconds(self.recorder.microseconds());
            let state = RecorderState::Recording;
            return RecorderStatus {
                state,
                position_seconds: so_far,
                length_seconds: so_far,
                full: false,
            };
        }
        let position = self.player.position();
        RecorderStatus {
            state: match position {
                _ if self.is_taking() => RecorderState::Armed,
                Some(_) => RecorderState::Replaying,
                None => RecorderState::Idle,
            },
            position_seconds: (position.unwrap_or(0) as f64 / self.sample_rate) as f32,
            length_seconds: seconds(self.take.length_microseconds),
            full: self.take.is_full() || self.take.length_microseconds == LONGEST_MICROSECONDS,
        }
    }

    /// Makes what is in the recorder's buffer the take to play.
    fn adopt(&mut self, edition: Edition) {
        std::mem::swap(&mut self.take, &mut self.recorder.take);
        self.edition = edition;
        self.interrupted |= self.player.position().is_some();
        self.player.stop();
    }
}

/// A host may drop the processor in the middle of a take, as when the sample rate changes.
impl Drop for Deck {
    fn drop(&mut self) {
        self.stop();
    }
}
