//! Note-source status, for the host, the editor's hints and the command line.

use std::fmt;

use super::sources::ScaleHarmony;
use super::{NoteSettings, Notes, SongStatus, Source};
use crate::analysis::key::FoundKey;
use crate::midi::MidiOut;
use crate::music::KeySet;
use crate::recording::RecorderStatus;

/// A side-chain counts as silent after this long beyond the chord's hold: more than a rest.
const SILENT_SECONDS: f32 = 3.0;
/// Covers the shortest fade and the rest of a tick.
const TAIL_MARGIN_SECONDS: f32 = 0.02;
/// The longest that a sung or heard note takes to end after its sound.
const HEARING_TAIL_SECONDS: f32 = 0.3;

/// Why the note source has no notes, or none that can be heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Silence {
    NoMidiYet,
    NoKeysHeld,
    KeysUnmapped,
    Muted,
    SidechainSilent,
    NoNotesHeard,
    NoSinger,
    NoIntervals,
    EmptyRecording,
    RecordingStopped,
    RecordingRests,
    SongRests,
}

impl fmt::Display for Silence {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::NoMidiYet => "no MIDI note has arrived",
            Self::NoKeysHeld => "no key is held",
            Self::KeysUnmapped => "the tuning gives the held keys no pitch",
            Self::Muted => "MIDI has turned the notes' volume down to zero",
            Self::SidechainSilent => "the listener's input, normally the side-chain, is silent",
            Self::NoNotesHeard => "the listener hears sound, but no notes in it",
            Self::NoSinger => "no sung pitch is heard",
            Self::NoIntervals => "every interval of the custom voicing is off",
            Self::EmptyRecording => "the note recording is empty",
            Self::RecordingStopped => "neither the song nor the note recording is playing",
            Self::RecordingRests => "the note recording has no notes at this place",
            Self::SongRests => "no part of the song sings at this place",
        })
    }
}

impl Notes {
    /// The keys that MIDI and the on-screen keyboard hold, by finger, pedal or latch.
    pub fn held_keys(&self) -> KeySet {
        self.keyboard.held()
    }

    /// The notes that the listener hears, while it runs.
    pub fn heard_keys(&self) -> KeySet {
        self.hearing.instrument.notes.keys
    }

    /// The keys of the chord that guides scale harmony.
    pub fn guide_keys(&self) -> KeySet {
        self.hearing.guide.played()
    }

    /// The notes of the harmony, without those that are dying away.
    pub fn sounding_keys(&self) -> KeySet {
        self.router.pool.held_keys()
    }

    /// The key that `auto_key` has found, if it is on and has heard enough.
    pub fn found_key(&self) -> Option<FoundKey> {
        self.key.found()
    }

    /// Whether the source has given any note since the last reset.
    pub fn has_sounded(&self) -> bool {
        self.router.pool.has_sounded()
    }

    /// Why no note is heard at present, if none is.
    pub fn why_silent(&self, settings: &NoteSettings) -> Option<Silence> {
        let long_silence = settings.chord_hold_ms / 1e3 + SILENT_SECONDS;
        if !self.sounding_keys().is_empty() && self.voices().are_muted() {
            return Some(Silence::Muted);
        }
        self.sounding_keys().is_empty().then(|| match self.router.source_for(settings) {
            _ if self.router.has_song() => Silence::SongRests,
            Source::Midi if self.are_keys_unmapped() => Silence::KeysUnmapped,
            Source::Midi if self.has_had_midi => Silence::NoKeysHeld,
            Source::Midi => Silence::NoMidiYet,
            Source::Sidechain if self.hearing.instrument.silent_seconds() > long_silence => {
                Silence::SidechainSilent
            }
            Source::Sidechain => Silence::NoNotesHeard,
            Source::Scale if !settings.has_intervals() => Silence::NoIntervals,
            Source::Scale => Silence::NoSinger,
            Source::Recording if !self.router.deck.has_take() => Silence::EmptyRecording,
            Source::Recording if self.router.deck.is_rolling() => Silence::RecordingRests,
            Source::Recording => Silence::RecordingStopped,
        })
    }

    fn are_keys_unmapped(&self) -> bool {
        !self.held_keys().is_empty() && self.keyboard_notes().is_empty()
    }

    /// How long sound may go on after the last event; `None` if it may never end.
    pub fn tail_seconds(&self, settings: &NoteSettings) -> Option<f32> {
        let held = match self.router.source_for(settings) {
            // A host that put the plugin to sleep would stop the recorder's clock.
            _ if self.router.deck.is_taking() || self.song.is_capturing() => return None,
            Source::Midi | Source::Sidechain if settings.latch => return None,
            Source::Recording if settings.loop_recording && self.router.deck.has_take() => {
                return None;
            }
            Source::Midi => 0.0,
            Source::Sidechain => HEARING_TAIL_SECONDS + settings.chord_hold_ms / 1e3,
            Source::Scale => HEARING_TAIL_SECONDS + ScaleHarmony::HOLD_SECONDS,
            Source::Recording => self.router.deck.seconds_to_play(),
        };
        let held = held.max(self.song.seconds_to_hold(settings));
        let sends_heard_notes = matches!(settings.midi_out, MidiOut::Sung | MidiOut::Heard);
        let owed = if sends_heard_notes { HEARING_TAIL_SECONDS } else { 0.0 };
        Some(owed.max(held + settings.voices.release_ms / 1e3 + TAIL_MARGIN_SECONDS))
    }

    /// Whether no voice sounds, and none can start without an event or a sound.
    pub fn are_at_rest(&self) -> bool {
        let may_play = self.router.source() == Source::Recording && self.router.deck.has_take();
        !may_play && self.song.cue().is_none() && self.voices().sounding().next().is_none()
    }

    /// Where the host is in the song.
    pub fn song(&self) -> SongStatus {
        self.song.status()
    }

    /// For how long since the last reset the singer has not been singing the song's take.
    pub fn stale_seconds(&self) -> f64 {
        self.song.stale_seconds()
    }

    /// What the recorder is doing, and where.
    pub fn recorder(&self) -> RecorderStatus {
        self.router.deck.status()
    }
}
