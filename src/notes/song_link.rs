//! The song on the audio thread: where the host is in it, what it has there, and what is captured for it.

use std::sync::Arc;

use super::hearing::Frames;
use super::settings::NoteSettings;
use super::sources::{GuideChord, SongHarmony};
use crate::dsp::TICK;
use crate::midi::{Metre, Playhead, Transport};
use crate::music::KeySet;
use crate::song::{Capturer, Player, SharedSong, SongCue};

/// The engines take about this long to follow a pitch, so the song is read as much early.
const RESPONSE_SECONDS: f64 = 0.003;
/// The listener takes about this long to name a chord.
const LISTENER_LAG_SECONDS: f64 = 0.1;

/// Where the host is, and how the song fares there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SongStatus {
    /// The place of the newest input, while the host plays.
    pub seconds: Option<f64>,
    /// Whether what is being sung is not what was captured.
    pub is_stale: bool,
}

/// Plays the song and captures for it.
pub struct SongLink {
    shared: Arc<SharedSong>,
    sample_rate: f64,
    playhead: Playhead,
    player: Player,
    capturer: Capturer,
    /// The chord on the keyboard, while it is captured.
    played: GuideChord,
    cue: Option<SongCue>,
    /// How long the take has been stale for, in all, since the last reset.
    stale_seconds: f64,
}

impl SongLink {
    pub fn new(sample_rate: f32, shared: Arc<SharedSong>) -> Self {
        Self {
            sample_rate: sample_rate.into(),
            playhead: Playhead::new(sample_rate),
            player: Player::new(shared.clone()),
            capturer: Capturer::new(shared.clone()),
            played: GuideChord::default(),
            cue: None,
            stale_seconds: 0.0,
            shared,
        }
    }

    pub fn reset(&mut self) {
        self.playhead.reset();
        self.player.reset();
        (self.played, self.cue, self.stale_seconds) = (GuideChord::default(), None, 0.0);
    }

    pub fn set_transport(&mut self, transport: Transport) {
        if self.playhead.follow(transport) {
            self.player.trust();
            self.capturer.restart(&self.playhead);
        }
    }

    pub fn set_metre(&mut self, metre: Metre) {
        self.capturer.set_metre(metre);
    }

    pub fn audition(&mut self, part: usize, key: u8) {
        self.player.audition(part, key);
    }

    pub fn end_audition(&mut self) {
        self.player.reset();
    }

    /// Reads the song at the place that the voices have got to, which is `delay_seconds` behind the input.
    pub fn read(&mut self, settings: &NoteSettings, frames: &Frames, delay_seconds: f64) {
        self.player.look_for_changes();
        // What is being captured again may be another take, and is sung live.
        let is_on = settings.song && !self.is_capturing();
        let place = |age: f64| self.playhead.seconds_at(age).filter(|_| is_on);
        let seconds = TICK as f64 / self.sample_rate;
        self.player.hear(
            place((frames.hindsight_seconds + frames.sung.age_seconds).into()),
            frames.sung.hz,
            seconds as f32,
        );
        self.stale_seconds += if self.player.is_stale() { seconds } else { 0.0 };
        let place = place((delay_seconds - RESPONSE_SECONDS).max(0.0));
        self.cue = self.player.cue(
            place,
            SongHarmony::head_start_seconds(settings),
            settings.reference_hz,
        );
    }

    /// Captures a tick, with the keys that are `held` and the chord that is `heard`.
    pub fn capture(
        &mut self,
        settings: &NoteSettings,
        frames: &Frames,
        [held, heard]: [KeySet; 2],
        delay_seconds: f64,
    ) {
        if !self.is_capturing() {
            self.played = GuideChord::default();
            return;
        }
        self.played.follow_keys(settings, held, (TICK as f64 / self.sample_rate) as f32);
        let chord = match self.played.played() {
            played if !played.is_empty() && !settings.follows_listener() => (played, delay_seconds),
            _ => (heard, delay_seconds + LISTENER_LAG_SECONDS),
        };
        let written = self.shared.frames.written();
        self.capturer.tick(&self.playhead, frames.earlier, chord);
        // Once a second is often enough to tell a host that the project has changed.
        if written != self.shared.frames.written() && written.is_multiple_of(100) {
            self.shared.mark_dirty();
        }
    }

    pub fn advance(&mut self, samples: usize) {
        self.playhead.advance(samples);
        self.capturer.advance(&self.playhead, samples as f64 / self.sample_rate);
    }

    /// What is to be sung during this tick, unless that is left to the live notes.
    pub fn cue(&self) -> Option<&SongCue> {
        self.cue.as_ref()
    }

    pub fn is_capturing(&self) -> bool {
        self.capturer.is_armed()
    }

    /// Whether the singer must be heard, to be captured or to be compared with what was.
    pub fn needs_singer(&self, settings: &NoteSettings) -> bool {
        self.is_capturing() || (settings.song && self.player.has_song())
    }

    /// How long a part may yet sing by itself.
    pub fn seconds_to_hold(&self, settings: &NoteSettings) -> f32 {
        let place = self.playhead.seconds_at(0.0).filter(|_| settings.song);
        place.map_or(0.0, |place| self.player.seconds_to_hold(place))
    }

    pub fn status(&self) -> SongStatus {
        SongStatus { seconds: self.playhead.seconds_at(0.0), is_stale: self.player.is_stale() }
    }

    pub fn stale_seconds(&self) -> f64 {
        self.stale_seconds
    }
}
