//! Turns frames of pitches into notes.
//!
//! Each pitch continues the nearest track of the frames before, as in McAulay and Quatieri's partial
//! tracking. A track becomes a note once it has lasted, and outlives a short dropout. Along the
//! track, [`KeyFollower`] decides on the key, and [`OnsetDetector`] hears a repeated note.

mod crests;
mod follower;
mod onset;
#[cfg(test)]
mod tests;
mod track;

pub use crests::{Crests, WIDEST_VIBRATO_SEMITONES};
pub use follower::KeyFollower;

use super::listener::{HeardFrame, HeardPitch, MOST_PITCHES};
use crate::dsp::gain_to_db;
use crate::music::{KeySet, hz_to_key};
use onset::OnsetDetector;
use track::{DROPOUT_SECONDS, PitchTrack};

/// Room for one whole chord to end while another begins.
const MOST_TRACKS: usize = 2 * MOST_PITCHES;
/// The furthest that a track moves from one frame to the next. Neighbouring keys stay apart.
const REACH_SEMITONES: f32 = 0.8;
/// The ratio by which the level of the whole input jumps at an onset.
const INPUT_RISE: f32 = 1.35;
/// The RMS levels that give the lowest and the highest velocity.
const VELOCITY_DB: (f32, f32) = (-60.0, -12.0);
const LOWEST_VELOCITY: f32 = 0.1;

/// The beginning or the end of a note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteEdge {
    pub key: u8,
    /// Up to one at a beginning; `None` at an end.
    pub velocity: Option<f32>,
    /// How long before the frame's tick it happened.
    pub age_seconds: f32,
}

/// Follows the notes of a voice or an instrument, one or several at a time.
#[derive(Clone, Default)]
pub struct NoteTracker {
    tracks: [Option<PitchTrack>; MOST_TRACKS],
    keys: KeySet,
    input_onsets: OnsetDetector,
    since_input_onset_seconds: f32,
    frame_age_seconds: f32,
}

impl NoteTracker {
    /// A tracker that has heard nothing. It allocates nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// How long ago the level of the whole input last jumped, as at a strum.
    pub fn since_onset_seconds(&self) -> f32 {
        self.since_input_onset_seconds
    }

    /// Takes a frame that comes `seconds` after the last, and tells of the notes that begin or end.
    pub fn hear(
        &mut self,
        frame: &HeardFrame,
        seconds: f32,
        reference_hz: f32,
        tell: &mut dyn FnMut(NoteEdge),
    ) {
        let seconds = seconds.clamp(1e-5, DROPOUT_SECONDS);
        self.frame_age_seconds = frame.age_seconds;
        self.since_input_onset_seconds += seconds;
        let struck = frame.pitches().iter().any(|pitch| pitch.struck);
        if self.input_onsets.hear(frame.level, seconds, INPUT_RISE) || struck {
            self.since_input_onset_seconds = 0.0;
        }
        let heard = self.continue_lines(frame.pitches(), reference_hz);
        for (index, heard) in heard.iter().enumerate() {
            if let (Some(track), None) = (&mut self.tracks[index], heard)
                && !track.survives_gap(seconds, frame.level)
            {
                self.drop_line(index, tell);
            }
        }
        for (index, heard) in heard.into_iter().enumerate() {
            if let (Some(track), Some((pitch, heard))) = (&mut self.tracks[index], heard)
                && let Some(ago) =
                    track.extend(pitch, heard, seconds, self.since_input_onset_seconds)
            {
                self.begin_note(index, ago, frame.pitches().len() == 1, tell);
            }
        }
    }

    /// Ends every note, as at the end of the input.
    pub fn finish(&mut self, tell: &mut dyn FnMut(NoteEdge)) {
        (0..MOST_TRACKS).for_each(|index| self.drop_line(index, tell));
        *self = Self::new();
    }

    /// What each track goes on with, in semitones and as heard. A pitch that fits none begins a track.
    fn continue_lines(
        &mut self,
        pitches: &[HeardPitch],
        reference_hz: f32,
    ) -> [Option<(f32, HeardPitch)>; MOST_TRACKS] {
        let mut heard = [None; MOST_TRACKS];
        for &found in pitches {
            let pitch = hz_to_key(found.hz, reference_hz);
            if !(0.0..=127.0).contains(&pitch) {
                continue;
            }
            let distance = |track: &PitchTrack| (track.follower.pitch() - pitch).abs();
            let nearest = (0..MOST_TRACKS)
                .filter(|&index| heard[index].is_none())
                .filter_map(|index| Some((index, distance(self.tracks[index].as_ref()?))))
                .filter(|&(_, distance)| distance < REACH_SEMITONES)
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let vacant = || self.tracks.iter().position(Option::is_none);
            if let Some(index) = nearest.map(|(index, _)| index).or_else(vacant) {
                self.tracks[index].get_or_insert_with(|| PitchTrack::new(pitch));
                heard[index] = Some((pitch, found));
            }
        }
        heard
    }

    /// Begins a track's note, after ending whichever notes it takes the place of.
    fn begin_note(&mut self, index: usize, ago: f32, alone: bool, tell: &mut dyn FnMut(NoteEdge)) {
        let Some(mut track) = self.tracks[index].take() else { return };
        let (key, age_seconds) = (track.follower.key(), self.frame_age_seconds + ago);
        if let Some(old) = track.note.take() {
            self.keys.remove(old);
            tell(NoteEdge { key: old, velocity: None, age_seconds });
        }
        for other in 0..MOST_TRACKS {
            match self.tracks[other] {
                // The note is already there, and this track carries it on.
                Some(rival) if rival.note == Some(key) => self.tracks[other] = None,
                Some(rival) if alone && rival.missing_seconds > 0.0 => self.drop_line(other, tell),
                _ => {}
            }
        }
        if !self.keys.contains(key) {
            self.keys.insert(key);
            tell(NoteEdge { key, velocity: Some(velocity_of(track.attack_level())), age_seconds });
        }
        track.note = Some(key);
        self.tracks[index] = Some(track);
    }

    fn drop_line(&mut self, index: usize, tell: &mut dyn FnMut(NoteEdge)) {
        if let Some(PitchTrack { note: Some(key), missing_seconds, .. }) = self.tracks[index].take()
        {
            self.keys.remove(key);
            let age_seconds = self.frame_age_seconds + missing_seconds;
            tell(NoteEdge { key, velocity: None, age_seconds });
        }
    }
}

/// From 0 to 1, for a note that begins at this RMS level.
pub fn velocity_of(level: f32) -> f32 {
    let (softest, loudest) = VELOCITY_DB;
    ((gain_to_db(level) - softest) / (loudest - softest)).clamp(LOWEST_VELOCITY, 1.0)
}
