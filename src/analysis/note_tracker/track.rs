//! One track of pitch, and the moments along it at which a note begins.

use super::follower::KeyFollower;
use super::onset::OnsetDetector;
use crate::analysis::listener::HeardPitch;
use crate::music::KeySet;

/// How long a track must last to be a note: if the listener heard it struck, if its pitch has
/// settled, and in any case.
const CONFIRM_STRUCK_SECONDS: f32 = 0.02;
const CONFIRM_SECONDS: f32 = 0.035;
const CONFIRM_SLIDING_SECONDS: f32 = 0.1;
/// A pitch that rests this far from its mean has scooped, may only have paused, and takes longer.
const SCOOP_SEMITONES: f32 = 0.4;
const CONFIRM_SCOOPED_SECONDS: f32 = 0.07;
/// A note ends when it has been missing for this long.
pub const DROPOUT_SECONDS: f32 = 0.05;
/// A track that is not yet a note ends when it has been missing for this share of its life.
const DOUBTFUL_SHARE: f32 = 0.25;
/// A note is repeated when its level jumps by this ratio at an onset of the whole input. Strings
/// that beat against each other make no such onset.
const NOTE_RISE: f32 = 1.7;
/// Onsets this near together are one.
const SAME_ONSET_SECONDS: f32 = 0.1;
/// How long a jump in level waits to see whether the pitch is leaving for another key.
const REPEAT_WAIT_SECONDS: f32 = 0.03;
/// Further than this from its centre, the pitch may be starting a slow slide, and the wait is longer.
const CENTRED_SEMITONES: f32 = 0.15;

/// A pitch that has been heard from frame to frame.
#[derive(Clone, Copy, Default)]
pub struct PitchTrack {
    pub follower: KeyFollower,
    /// The key of its note, once it is one.
    pub note: Option<u8>,
    /// The time since it was last heard.
    pub missing_seconds: f32,
    /// The time since its note began or, until there is one, since it began.
    seconds: f32,
    onsets: OnsetDetector,
    /// The time since a jump in level that has not yet become a note.
    repeat_seconds: Option<f32>,
    /// Whether the listener marks its attacks, which is surer than its level.
    marked: bool,
    level: f32,
    /// The highest level since the sign of a new note.
    attack_level: f32,
}

impl PitchTrack {
    pub fn new(pitch: f32) -> Self {
        Self { follower: KeyFollower::new(pitch, KeySet::ALL), ..Self::default() }
    }

    /// The level of the note that has just begun.
    pub fn attack_level(&self) -> f32 {
        self.attack_level
    }

    /// Advances by `seconds` in which its pitch was missing, and says whether the track continues.
    pub fn survives_gap(&mut self, seconds: f32, input_level: f32) -> bool {
        self.pass(seconds);
        self.missing_seconds += seconds;
        // A gap of silence is a dip, and a dropout of the tracker is not.
        self.onsets.hear(self.level.min(input_level), seconds, f32::INFINITY);
        let patience = self.note.map_or(DOUBTFUL_SHARE * self.seconds, |_| DROPOUT_SECONDS);
        self.missing_seconds <= patience
    }

    /// Goes on to `pitch` after `seconds`. If a note begins, says how long ago it truly did.
    pub fn extend(
        &mut self,
        pitch: f32,
        heard: HeardPitch,
        seconds: f32,
        since_input_onset_seconds: f32,
    ) -> Option<f32> {
        self.pass(seconds);
        (self.level, self.missing_seconds) = (heard.level, 0.0);
        self.marked |= heard.struck;
        let may_repeat = !self.marked && since_input_onset_seconds < SAME_ONSET_SECONDS;
        let jumped = self.onsets.hear(
            heard.level,
            seconds,
            if may_repeat { NOTE_RISE } else { f32::INFINITY },
        );
        let established = self.note.is_some() && self.seconds > SAME_ONSET_SECONDS;
        if jumped && established {
            self.repeat_seconds.get_or_insert(0.0);
        }
        let attacking = self.note.is_none() || self.repeat_seconds.is_some();
        self.attack_level =
            if attacking { self.attack_level.max(heard.level) } else { heard.level };

        let moved = self.follower.follow(pitch, seconds, KeySet::ALL);
        let ago = if self.note.is_none() {
            self.confirm().then_some(self.seconds - seconds)
        } else if let Some(since) = moved {
            Some(self.repeat_seconds.unwrap_or(since).min(self.seconds - seconds))
        } else if heard.struck && established {
            Some(0.0)
        } else {
            let centred = self.follower.off_centre() < CENTRED_SEMITONES;
            let wait = if centred { REPEAT_WAIT_SECONDS } else { CONFIRM_SLIDING_SECONDS };
            self.repeat_seconds.filter(|&since| since >= wait && self.follower.is_at_home())
        }?;
        (self.seconds, self.repeat_seconds) = (ago, None);
        Some(ago)
    }

    fn pass(&mut self, seconds: f32) {
        self.seconds += seconds;
        self.repeat_seconds = self.repeat_seconds.map(|since| since + seconds);
    }

    /// Whether it has lasted long enough to be a note, which is then on the key that it has reached.
    fn confirm(&mut self) -> bool {
        let needed = match (self.marked, self.follower.is_settled()) {
            (true, _) => CONFIRM_STRUCK_SECONDS,
            (false, true) if self.follower.off_centre() > SCOOP_SEMITONES => {
                CONFIRM_SCOOPED_SECONDS
            }
            (false, true) => CONFIRM_SECONDS,
            (false, false) => CONFIRM_SLIDING_SECONDS,
        };
        let confirmed = self.seconds >= needed;
        if confirmed {
            self.follower.arrive(KeySet::ALL);
        }
        confirmed
    }
}
