//! Writes the parts from the lead, the chords and the sections, a whole phrase at a time.

use super::timeline::{Ms, Span, Timed, Timeline};
use super::{Line, Note, SHORTEST_NOTE, Song, pads, phrases, registers};
use crate::analysis::viterbi::cheapest_options;
use crate::music::part_writing::{Keys, Situation, moving_cost};
use crate::music::{Chord, ChordScale, Interval, KeySet, Vowel};
use crate::voices::PARTS;

/// A lead note this long is no longer passing.
const HELD: Ms = 450;
/// A change of chord nearer than this to the end of a note moves no part.
const BRIEFEST_PIECE: Ms = 150;
/// The semitones above the melody's pitch class that agree with it: the octave, thirds, fourth, fifth and sixths.
const CONSONANCES: [u8; 7] = [0, 3, 4, 5, 7, 8, 9];

/// A stretch of one lead note under one chord.
struct Piece {
    span: Span,
    note: Timed<Note>,
    chord: Option<Chord>,
}

impl Song {
    /// Writes the parts again during `span`, apart from what the user has edited.
    pub(super) fn arrange(&mut self, span: Span) {
        let proposed = self.propose(span);
        for (line, proposed) in self.lines.iter_mut().zip(&proposed) {
            line.renew(span, proposed);
        }
    }

    /// What each part would sing in the sections that overlap `span`.
    pub(super) fn propose(&self, span: Span) -> [Timeline<Note>; PARTS] {
        let (mut parts, chords) = (<[Timeline<Note>; PARTS]>::default(), self.chords_in_force());
        for section in self.sections.during(span) {
            let is_within = |note: &&Timed<Note>| section.span.contains(note.span.middle());
            let notes: Vec<_> =
                self.lead().during(section.span).iter().filter(is_within).copied().collect();
            pads::write(self, section, &chords, &mut parts);
            let phrases = Vec::from_iter(phrases(&notes));
            let registers = registers::choose(&phrases, section.value, self.voices);
            for (phrase, intervals) in phrases.into_iter().zip(registers) {
                self.follow_phrase(phrase, intervals, &chords, &mut parts);
            }
        }
        parts
    }

    /// The keys that a part may take at a time: its voice's range, or the one that the user has given it.
    pub(super) fn keys_open_to(&self, part: usize, time: Ms) -> KeySet {
        let edited = self.lines[part].notes.at(time).filter(|note| note.value.is_edited);
        edited.map_or_else(|| self.voices[part].range(), |note| KeySet::of(note.value.key))
    }

    fn follow_phrase(
        &self,
        phrase: &[Timed<Note>],
        intervals: [Interval; PARTS],
        chords: &Timeline<Chord>,
        parts: &mut [Timeline<Note>; PARTS],
    ) {
        let pieces: Vec<_> = phrase.iter().flat_map(|note| pieces_of(*note, chords)).collect();
        let options: Vec<_> = pieces.iter().map(|piece| self.options(piece, intervals)).collect();
        let path = cheapest_options(&options, |step, from, to| {
            moving_cost(
                from,
                to,
                intervals,
                pieces[step].note.value.key == pieces[step - 1].note.value.key,
            )
        });
        for (piece, keys) in pieces.iter().zip(path) {
            for (notes, key) in parts.iter_mut().zip(keys) {
                let Some(note) = key.map(Note::on) else { continue };
                let goes_on = |last: &&Timed<Note>| {
                    last.value == note && piece.span.start > piece.note.span.start
                };
                let last = notes.at(piece.span.start - 1).filter(goes_on);
                notes.put(last.map_or(piece.span, |last| last.span.with(piece.span)), note);
            }
        }
    }

    fn options(&self, piece: &Piece, intervals: [Interval; PARTS]) -> Vec<(Keys, f32)> {
        let (melody, tonality) = (piece.note.value.key, self.key_at(piece.note.span.middle()));
        let ranges: [_; PARTS] =
            std::array::from_fn(|part| self.keys_open_to(part, piece.span.middle()));
        let on_chord = piece.chord.map(|chord| {
            let chord = ChordScale::new(chord.tones(), tonality);
            Situation { melody, chord, intervals, is_held: piece.span.len() > HELD }.options(ranges)
        });
        on_chord.filter(|options| !options.is_empty()).unwrap_or_else(|| {
            vec![(
                std::array::from_fn(|part| {
                    parallel(intervals[part], melody, tonality.keys(), ranges[part])
                }),
                0.0,
            )]
        })
    }
}

/// The key at an interval in the scale or, beyond the `range`, the nearest within it that agrees with the melody.
fn parallel(interval: Interval, melody: u8, scale: KeySet, range: KeySet) -> Option<u8> {
    let scale = scale | KeySet::in_every_octave(1 << (melody % 12));
    let key = interval.key_in(scale, melody)?;
    let agreeing =
        CONSONANCES.iter().map(|semitones| (melody % 12 + semitones) % 12).collect::<KeySet>();
    let allowed = range & scale & (KeySet::in_every_octave(agreeing.classes()) | KeySet::of(key));
    allowed.nearest(key.into()).or(range.nearest(key.into()))
}

fn pieces_of(note: Timed<Note>, chords: &Timeline<Chord>) -> Vec<Piece> {
    let mut edges = vec![note.span.start];
    for time in chords.during(note.span).iter().flat_map(|chord| [chord.span.start, chord.span.end])
    {
        if (edges[edges.len() - 1] + BRIEFEST_PIECE..note.span.end - BRIEFEST_PIECE).contains(&time)
        {
            edges.push(time);
        }
    }
    edges.push(note.span.end);
    let spans = edges.windows(2).map(|pair| Span::new(pair[0], pair[1]));
    spans
        .map(|span| Piece { span, note, chord: chords.at(span.middle()).map(|chord| chord.value) })
        .collect()
}

impl Line {
    /// Takes the `proposed` notes during `span`, wherever the user has put neither a note nor a rest.
    pub(super) fn renew(&mut self, span: Span, proposed: &Timeline<Note>) {
        let edited = self
            .notes
            .during(span)
            .iter()
            .filter(|note| note.value.is_edited)
            .map(|note| note.span);
        let kept: Timeline<()> = edited
            .chain(self.rests.during(span).iter().map(|rest| rest.span))
            .map(|span| (span, ()))
            .collect();
        for free in kept.gaps(span) {
            self.notes.cut(free);
            for note in proposed.during(free) {
                note.span
                    .within(free)
                    .into_iter()
                    .for_each(|span| self.notes.put(span, note.value));
            }
        }
        // What was cut at an edge is whole again, unless it has changed.
        self.notes.join(|last, next| {
            let is_one =
                proposed.at(next.span.start).is_some_and(|note| note.span.start < next.span.start);
            let is_held = last.value.vowel != Vowel::Words;
            last.value == next.value && !last.value.is_edited && (is_one || is_held)
        });
        let near = span.widened(1);
        self.notes.retain(|note| {
            note.value.is_edited
                || note.span.len() >= SHORTEST_NOTE
                || note.span.within(near).is_none()
        });
    }
}
