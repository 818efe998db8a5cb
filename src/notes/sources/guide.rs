//! The chord that guides scale harmony, and the keys that the parts take under it.

use crate::music::part_writing::{Keys, Situation};
use crate::music::{Chord, ChordScale, Interval, KeySet, Tonality, fits_a_triad};
use crate::notes::settings::NoteSettings;
use crate::voices::PARTS;

/// Keys that make no chord with a name must stay as they are for this long, since fingers do not land or
/// lift together.
const SETTLE_SECONDS: f32 = 0.04;
/// A melody note that has lasted this long is no longer passing.
const HELD_SECONDS: f32 = 0.45;

/// The chord that is being played, or was last.
#[derive(Clone, Copy, Default)]
pub struct GuideChord {
    played: KeySet,
    /// What that means in the key that it was last worked out for.
    meaning: Option<(KeySet, Tonality, ChordScale)>,
    /// The keys that are down, and for how long they have been just those.
    held: KeySet,
    still_seconds: f32,
    /// Whether a key has been struck since the chord was last just those that were down.
    is_fresh: bool,
}

impl GuideChord {
    /// Lets `seconds` pass with these keys down.
    pub fn follow_keys(&mut self, settings: &NoteSettings, held: KeySet, seconds: f32) {
        let is_struck = !(held - self.held).is_empty();
        let before = std::mem::replace(&mut self.held, held);
        let is_same = before == held;
        self.still_seconds = if is_same { self.still_seconds + seconds } else { 0.0 };
        self.is_fresh = is_struck || (self.is_fresh && (is_same || self.played != before));
        let classes = held.classes();
        // A hand that lifts, or repeats the bass, has not changed the chord.
        let fewest = if self.is_fresh { 2 } else { 3 };
        let is_part = classes.count_ones() < fewest && classes & !self.played.classes() == 0;
        let is_whole = || is_struck && classes.count_ones() >= 3 && Chord::of(held).is_some();
        let played = if held.is_empty() && self.still_seconds > settings.chord_hold_ms / 1e3 {
            KeySet::EMPTY
        } else if is_part || (self.still_seconds < SETTLE_SECONDS && !is_whole()) {
            self.played
        } else if classes.count_ones() == 1 && fits_a_triad(self.played | held) {
            // A broken chord.
            self.played | held
        } else {
            held
        };
        self.take(settings, played);
    }

    /// Takes a chord as it is.
    pub fn take(&mut self, settings: &NoteSettings, played: KeySet) {
        let tonality = settings.tonality;
        self.played = played;
        if self.meaning.is_none_or(|(keys, key, _)| (keys, key) != (played, tonality)) {
            self.meaning =
                (!played.is_empty()).then(|| (played, tonality, ChordScale::new(played, tonality)));
        }
    }

    /// The keys of the chord.
    pub fn played(&self) -> KeySet {
        self.played
    }

    /// What the chord means in the key, if there is one.
    pub fn chord_scale(&self) -> Option<ChordScale> {
        self.meaning.map(|(.., chord)| chord)
    }
}

/// The parts' keys for the sung key that is sure, and for the one that the singer seems to be nearing.
#[derive(Clone, Copy, Default)]
pub struct GuidedKeys {
    sure: Option<(Situation, Keys)>,
    prompt: Option<(Situation, Keys)>,
    note_seconds: f32,
}

impl GuidedKeys {
    /// Lets `seconds` pass, and gives the keys for each of the two `sung` ones. Both lead on from the last
    /// sure keys, so a guess that comes to nothing leaves no trace.
    pub fn follow(
        &mut self,
        chord: ChordScale,
        intervals: [Interval; PARTS],
        [sure, prompt]: [u8; 2],
        seconds: f32,
    ) -> [Keys; 2] {
        let last = self.sure.filter(|(last, _)| last.intervals == intervals);
        let melody_stays = last.is_some_and(|(last, _)| last.melody == sure);
        self.note_seconds = if melody_stays { self.note_seconds + seconds } else { 0.0 };
        let known = |situation: Situation| {
            let mut known = [self.sure, self.prompt].into_iter().flatten();
            known.find(|(known, _)| *known == situation).map(|(_, keys)| keys)
        };

        let is_held = self.note_seconds > HELD_SECONDS;
        let now = Situation { melody: sure, chord, intervals, is_held };
        let last_keys = last.map(|(_, keys)| keys).unwrap_or_default();
        let keys = known(now).unwrap_or_else(|| now.resolve(last_keys, melody_stays));
        let next = Situation { melody: prompt, chord, intervals, is_held: false };
        let next = (prompt != sure)
            .then(|| (next, known(next).unwrap_or_else(|| next.resolve(keys, false))));
        (self.sure, self.prompt) = (Some((now, keys)), next);
        [keys, next.map_or(keys, |(_, keys)| keys)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chord after each set of keys has been down for its milliseconds.
    fn chords(hands: &[(&[u8], u32)]) -> Vec<Vec<u8>> {
        let (mut guide, settings) = (GuideChord::default(), NoteSettings::default());
        let after = |&(keys, ms): &(&[u8], u32)| {
            (0..ms)
                .for_each(|_| guide.follow_keys(&settings, keys.iter().copied().collect(), 1e-3));
            guide.played().iter().collect()
        };
        hands.iter().map(after).collect()
    }

    #[test]
    fn a_rolled_chord_counts_once_it_is_whole_and_outlasts_the_hand_by_the_hold() {
        let (c, f): (&[u8], &[u8]) = (&[48, 52, 55], &[53, 57, 60]);
        let rolled = [(c, 1), (&[53], 20), (&[53, 57], 20), (f, 1), (&[57], 500), (&[], 1990)];
        assert_eq!(chords(&rolled), [c, c, c, f, f, f]);
        assert_eq!(chords(&[(c, 1), (&[], 2010)]), [c, &[]]);
    }

    #[test]
    fn a_broken_chord_is_gathered_note_by_note() {
        let found = chords(
            &[48, 52, 55, 48, 50, 53, 57].each_ref().map(|key| (std::slice::from_ref(key), 200)),
        );
        assert_eq!((&found[3], &found[6]), (&vec![48, 52, 55], &vec![50, 53, 57]));
    }
}
