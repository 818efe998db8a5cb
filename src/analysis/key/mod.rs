//! Finds the key of what is sung and played.
//!
//! This is the forward filter of a hidden Markov model, after Temperley's Bayesian key finders
//! (*Music and Probability*, 2007). The hidden state is the key, together with how flat or sharp
//! the singer is. Each sung note and each half second of accompaniment is [`Evidence`] for some
//! states, and between them the song has a small chance to modulate.

mod belief;
mod evidence;
mod played;
mod sung;
mod take;
#[cfg(test)]
mod tests;

pub use evidence::Evidence;
pub use played::PlayedNotes;
pub use sung::SungNote;
use sung::SungNotes;
pub use take::{Clue, TakeKeys, peak_error};

use crate::music::Tonality;
use belief::{Belief, Key};
use evidence::Repeats;

/// Nothing is reported until the likeliest signature has this probability: after about four notes.
const FIRST_CONFIDENCE: f32 = 0.3;
/// How many times likelier another signature must be to take the place of the one that is held.
const SIGNATURE_HYSTERESIS: f32 = 3.0;
/// What is added to that for the key that the user has set. It wears off over the first seconds of music.
const EXPECTED_HYSTERESIS: f32 = 100.0;
const TRUST_SECONDS: f32 = 5.0;
/// The same for another mode of that signature, which changes little that is heard: in the first
/// seconds, and after.
const MODE_HYSTERESIS: (f32, f32) = (1.5, 10.0);

/// A key, and how sure it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FoundKey {
    pub tonality: Tonality,
    /// The probability of its key signature, which relative major and minor share.
    pub confidence: f32,
}

impl FoundKey {
    /// The one key that best explains a whole take, if there is enough to go by.
    pub fn of_take(evidence: &Evidence) -> Option<Self> {
        let mut belief = Belief::new();
        belief.weigh(evidence.log_likelihoods());
        let found = belief.describe(belief.likeliest());
        (found.confidence >= FIRST_CONFIDENCE).then_some(found)
    }
}

/// Follows the key as the music goes by. It allocates nothing.
pub struct KeyFinder {
    sung: SungNotes,
    repeats: Repeats,
    played: PlayedNotes,
    /// The signature goes by the first, in which repeated notes count for less. The mode goes by the
    /// second, since dwelling on a note is what tells a major key from its relative minor.
    belief: Belief,
    modes: Belief,
    /// The key that is expected, which is trusted at the start.
    expected: Option<Key>,
    held: Option<Key>,
    /// How much music there has been.
    heard_seconds: f32,
    found: Option<FoundKey>,
}

impl KeyFinder {
    /// Has heard nothing.
    pub fn new(expected: Tonality) -> Self {
        Self {
            sung: SungNotes::default(),
            repeats: Repeats::default(),
            played: PlayedNotes::default(),
            belief: Belief::new(),
            modes: Belief::new(),
            expected: Key::all()
                .filter(|key| key.tonality().classes() == expected.classes())
                .min_by_key(|key| key.tonality().tonic != expected.tonic),
            held: None,
            heard_seconds: 0.0,
            found: None,
        }
    }

    /// Lets `seconds` pass, with the singer at `pitch` semitones and the pitch classes `played`.
    pub fn hear(&mut self, pitch: Option<f32>, played: u16, seconds: f32) {
        if let Some(note) = self.sung.follow(pitch, seconds) {
            let weight = self.repeats.weigh(note);
            self.update(&Evidence::of_sung(note), weight, note.seconds);
        }
        if let Some(weights) = self.played.follow(played, seconds) {
            self.update(&Evidence::of_played(weights), 1.0, PlayedNotes::SEGMENT_SECONDS);
        }
    }

    /// The key, once enough has been heard. Silence changes nothing.
    pub fn found(&self) -> Option<FoundKey> {
        self.found
    }

    fn update(&mut self, evidence: &Evidence, weight: f32, seconds: f32) {
        let Self { belief, modes, .. } = self;
        self.heard_seconds += seconds;
        for (belief, weight) in [(&mut *belief, weight), (&mut *modes, 1.0)] {
            belief.let_pass(seconds);
            belief.weigh(evidence.times(weight).log_likelihoods());
        }
        let best = modes.likeliest_mode(belief.likeliest());
        let confidence = belief.of_signature(best);
        if self.held.is_none() && confidence < FIRST_CONFIDENCE {
            return;
        }
        let before = self.held.or(self.expected);
        let trust = (1.0 - self.heard_seconds / TRUST_SECONDS).max(0.0);
        let hysteresis = SIGNATURE_HYSTERESIS + trust * EXPECTED_HYSTERESIS;
        let is_expected = |key| self.expected.is_some_and(|it| it.has_signature_of(key));
        let stays = |&key: &Key| {
            let hysteresis = if is_expected(key) { hysteresis } else { SIGNATURE_HYSTERESIS };
            hysteresis * belief.of_signature(key) > confidence
        };
        let key = before.filter(stays).unwrap_or(best);
        let rival = modes.likeliest_mode(key);
        let is_early = trust > 0.0 && !is_expected(key);
        let hysteresis = if is_early { MODE_HYSTERESIS.0 } else { MODE_HYSTERESIS.1 };
        let key = if modes.of(rival) > hysteresis * modes.of(key) { rival } else { key };
        (self.held, self.found) = (Some(key), Some(belief.describe(key)));
    }
}
