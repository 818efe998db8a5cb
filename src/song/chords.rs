//! The song's chords: those that were played, and those that the melody suggests where none was.

use super::curve::FRAME;
use super::timeline::{Ms, Span, Timed, Timeline};
use super::{ChordMark, Note, Song, Task, phrases};
use crate::analysis::viterbi::cheapest_states;
use crate::choice::Choice;
use crate::music::{Chord, KeySet, PitchClass, Tonality};

/// Keys that are down for less than this are a chord on its way, and belong to the next.
const BRIEFEST: Ms = 200;
/// A change of chord this near to the start of a lead note is meant to fall on it.
const SNAP: Ms = 150;

/// Costs are in seconds of melody that is not in the chord. A note counts for no longer than the second.
const CHANGE_PRICE: f32 = 0.3;
const LONGEST_NOTE_SECONDS: f32 = 1.0;
/// What a chord costs beside that, for each second, by its root's semitones above the tonic: songs dwell on
/// the tonic, the fourth and the fifth.
const RARITY: [f32; 12] = [0.0, 0.4, 0.2, 0.15, 0.25, 0.07, 0.4, 0.05, 0.15, 0.15, 0.15, 0.4];

impl Song {
    /// Names the keys that were played in successive frames.
    pub(super) fn name_chords(&self, played: &[(Ms, KeySet)]) -> Timeline<ChordMark> {
        let (mut chords, mut free_from) = (Timeline::default(), None);
        for held in played.chunk_by(|last, next| last.1 == next.1 && next.0 - last.0 <= BRIEFEST) {
            let span = Span::new(held[0].0, held[held.len() - 1].0 + FRAME);
            let start = free_from
                .take()
                .filter(|start| span.start - start < 2 * BRIEFEST)
                .unwrap_or(span.start);
            match Chord::suggested_by(held[0].1, self.key_at(span.middle()).keys()) {
                Some(chord) if span.len() >= BRIEFEST => {
                    let start = self.snapped_to_lead(start);
                    chords.put(
                        Span::new(start, self.snapped_to_lead(span.end)),
                        ChordMark { chord, is_edited: false },
                    );
                }
                Some(_) => free_from = Some(start),
                None => {}
            }
        }
        chords.join(|last, next| last.value == next.value);
        chords
    }

    fn snapped_to_lead(&self, time: Ms) -> Ms {
        let starts = self
            .lead()
            .during(Span::new(time, time).widened(SNAP))
            .iter()
            .map(|note| note.span.start);
        starts
            .filter(|start| (start - time).abs() <= SNAP)
            .min_by_key(|start| (start - time).abs())
            .unwrap_or(time)
    }

    /// Chords for the stretches of singing that have none, in the sections where a part is to hold some.
    pub fn suggested_chords(&self) -> Timeline<Chord> {
        let mut chords = Timeline::default();
        let holds = |task: &Task| matches!(task, Task::Hold(_));
        for section in self.sections.iter().filter(|section| section.value.iter().any(holds)) {
            for gap in self.chords.gaps(section.span) {
                let within = |note: &Timed<Note>| {
                    let span =
                        note.span.within(gap).filter(|_| gap.contains(note.span.middle()))?;
                    Some(Timed { span, ..*note })
                };
                let notes: Vec<_> = self.lead().during(gap).iter().filter_map(within).collect();
                for phrase in phrases(&notes) {
                    let end = phrase[phrase.len() - 1].span.end;
                    for (note, chord) in phrase.iter().zip(harmonise(phrase, self.key_at(end - 1)))
                    {
                        chords.put(Span::new(note.span.start, end), chord);
                    }
                }
            }
        }
        chords.join(|last, next| last.value == next.value);
        chords
    }

    /// The chords that the parts are written to.
    pub(super) fn chords_in_force(&self) -> Timeline<Chord> {
        let mut chords = self.suggested_chords();
        self.chords.iter().for_each(|mark| chords.put(mark.span, mark.value.chord));
        chords
    }
}

/// One of the key's triads for each note of a phrase.
fn harmonise(phrase: &[Timed<Note>], tonality: Tonality) -> Vec<Chord> {
    let triads = PitchClass::ALL
        .iter()
        .flat_map(|&root| [false, true].map(|is_minor| Chord::triad(root, is_minor)));
    let strangers = |triad: &Chord| (triad.tones().classes() & !tonality.classes()).count_ones();
    let fewest = triads.clone().map(|triad| strangers(&triad)).min();
    let triads: Vec<_> = triads.filter(|triad| Some(strangers(triad)) == fewest).collect();
    let path = cheapest_states(phrase.len(), triads.len(), |place, costs| {
        let Timed { span, value: note } = phrase[place];
        // A phrase comes to rest on its last note.
        let stress = if place + 1 == phrase.len() { 2.0 } else { 1.0 };
        let seconds = stress * (span.len() as f32 / 1e3).min(LONGEST_NOTE_SECONDS);
        for (cost, triad) in costs.iter_mut().zip(&triads) {
            let degree = (triad.root().index() + 12 - tonality.tonic.index()) % 12;
            *cost = seconds * (f32::from(!triad.tones().contains(note.key)) + RARITY[degree]);
        }
        CHANGE_PRICE
    });
    path.into_iter().map(|state| triads[state]).collect()
}
