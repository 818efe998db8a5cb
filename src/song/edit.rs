//! What a user does to a song. Each change writes no more of the parts again than depends on it.

use std::sync::Arc;

use super::timeline::{Ms, Span, Timed, Timeline};
use super::{ChordMark, LEAD, Note, Song, Task};
use crate::music::{Chord, Tonality, VoiceType};
use crate::voices::PARTS;

/// A note, and the line that it is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placed {
    pub line: usize,
    pub span: Span,
    pub note: Note,
}

/// Notes that go, and notes that come, each with the one that it was made from, if any.
#[derive(Clone, Debug, Default)]
pub struct Edit {
    pub removed: Vec<Placed>,
    pub added: Vec<(Placed, Option<Placed>)>,
}

impl Edit {
    /// Puts what `change` makes of each of the `notes` in its place.
    pub fn of<Made: IntoIterator<Item = Placed>>(
        notes: &[Placed],
        change: impl Fn(Placed) -> Made,
    ) -> Self {
        let made = |&old: &Placed| change(old).into_iter().map(move |new| (new, Some(old)));
        Self { removed: notes.into(), added: notes.iter().flat_map(made).collect() }
    }
}

impl Song {
    /// Every note of every line.
    pub fn notes(&self) -> impl Iterator<Item = Placed> {
        self.lines.iter().enumerate().flat_map(|(line, it)| {
            it.notes.iter().map(move |&Timed { span, value }| Placed { line, span, note: value })
        })
    }

    /// Makes an edit, which then stays put. The parts follow where it has changed the lead's notes.
    pub fn apply(&mut self, edit: &Edit) {
        let before = self.lead().clone();
        for &Placed { line, span, .. } in &edit.removed {
            self.lines[line].notes.cut(span);
            self.lines[line].rests.put(span, ());
        }
        for &(Placed { line, span, note }, _) in &edit.added {
            self.lines[line].notes.put(span, Note { is_edited: true, ..note });
            self.lines[line].rests.cut(span);
        }
        self.lines.iter_mut().for_each(|line| line.rests.join(|_, _| true));
        let missing_from = |notes: &Timeline<Note>, others: &Timeline<Note>| {
            let is_there = |note: &Timed<Note>| {
                others
                    .at(note.span.start)
                    .is_some_and(|it| (it.span, it.value.key) == (note.span, note.value.key))
            };
            Vec::from_iter(notes.iter().filter(|note| !is_there(note)).map(|note| note.span))
        };
        self.arrange_each(
            [missing_from(&before, self.lead()), missing_from(self.lead(), &before)].concat(),
        );
    }

    /// Gives up the user's edits in some `lines` during `span`, and writes those notes afresh.
    pub fn revert(&mut self, reverted: &[(usize, Span)]) {
        for &(line, span) in reverted {
            self.lines[line]
                .notes
                .change(span, |note| (note.is_edited, note.is_tuned) = (false, false));
            self.lines[line].rests.cut(span);
        }
        let of_lead =
            reverted.iter().filter(|it| it.0 == LEAD && self.curve.frames(it.1).next().is_some());
        let of_lead = self.find_lead(&Vec::from_iter(of_lead.map(|it| it.1)));
        self.arrange_each(of_lead);
        let proposed = self.propose(Span::ALWAYS);
        for &(part, span) in reverted.iter().filter(|it| it.0 != LEAD) {
            self.lines[part].renew(span, &proposed[part]);
        }
    }

    /// Changes what the parts do in every section that overlaps `span`.
    pub fn assign(&mut self, span: Span, change: impl FnMut(&mut [Task; PARTS])) {
        let before = self.sections.clone();
        self.sections.change(span, change);
        let (proposed, sections) = (self.propose(span), self.sections.during(span));
        for (section, before) in sections.iter().zip(before.during(span)) {
            let whole = self.with_whole_notes(section.span);
            // Parts that sing together are written together, but one that falls silent moves no other.
            let is_new = |part: usize| section.value[part] != before.value[part];
            let moves_others =
                (0..PARTS).any(|part| is_new(part) && section.value[part] != Task::Silent);
            for part in (0..PARTS).filter(|&part| is_new(part) || moves_others) {
                self.lines[part].renew(whole, &proposed[part]);
            }
        }
    }

    /// A section's span, as far as the lead's notes that belong to it reach.
    fn with_whole_notes(&self, section: Span) -> Span {
        let edge = |time: Ms| match self.lead().at(time) {
            Some(note) if note.span.middle() >= time => note.span.start,
            Some(note) => note.span.end,
            None => time,
        };
        Span::new(edge(section.start), edge(section.end))
    }

    /// Begins a new section at `time`, arranged as the one that it is cut from.
    pub fn split_section(&mut self, time: Ms) {
        if let Some(&Timed { span, value }) = self.sections.at(time) {
            self.sections.put(Span::new(time, span.end), value);
        }
    }

    /// Gives `span` to the section that has `time` in it, which it touches or overlaps.
    pub fn extend_section(&mut self, time: Ms, span: Span) {
        if let Some(&section) = self.sections.at(time) {
            self.sections.put(section.span.with(span), section.value);
            self.arrange(self.with_whole_notes(span));
        }
    }

    /// Enters a chord for `span`, or takes the chords there away.
    pub fn set_chord(&mut self, span: Span, chord: Option<Chord>) {
        match chord {
            Some(chord) => self.chords.put(span, ChordMark { chord, is_edited: true }),
            None => self.chords.cut(span),
        }
        self.arrange_each(vec![
            self.lead().during(span).iter().fold(span, |whole, note| whole.with(note.span)),
        ]);
    }

    /// Changes the key during `span`, and names the lead's notes there again.
    pub fn set_key(&mut self, span: Span, change: impl Fn(&mut Tonality)) {
        for mut key in self.keys.during(span).to_vec() {
            change(&mut key.value);
            key.span.within(span).into_iter().for_each(|span| self.keys.put(span, key.value));
        }
        self.keys.join(|last, next| last.value == next.value);
        let heard: Vec<_> =
            self.curve.stretches().iter().filter_map(|it| it.span().within(span)).collect();
        let mut spans = self.find_lead(&heard);
        spans.push(self.with_whole_notes(span));
        self.arrange_each(spans);
    }

    /// Writes the parts for other voices.
    pub fn set_voices(&mut self, voices: [VoiceType; PARTS]) {
        self.voices = voices;
        self.arrange(Span::ALWAYS);
    }

    /// Moves all of it later, as when the take has been moved. The host's beats stay.
    pub fn shift(&mut self, by: Ms) {
        Arc::make_mut(&mut self.curve).shift(by);
        self.keys.shift(by);
        self.chords.shift(by);
        self.sections.shift(by);
        for line in &mut self.lines {
            line.notes.shift(by);
            line.rests.shift(by);
        }
    }

    /// Takes whatever the parts have that was not proposed, as in a file that a person has changed, for edits.
    pub fn keep_differences(&mut self) {
        let proposed = self.propose(Span::ALWAYS);
        for (line, proposed) in self.lines.iter_mut().zip(proposed) {
            for note in
                line.notes.clone().iter().filter(|&note| proposed.at(note.span.start) != Some(note))
            {
                line.notes.change(note.span, |note| note.is_edited = true);
            }
            let silences = proposed.iter().flat_map(|note| line.notes.gaps(note.span));
            silences.for_each(|span| line.rests.put(span, ()));
            line.rests.join(|_, _| true);
        }
    }

    fn arrange_each(&mut self, spans: Vec<Span>) {
        let Some(whole) = spans.iter().copied().reduce(Span::with) else { return };
        let proposed = self.propose(whole);
        for (line, proposed) in self.lines.iter_mut().zip(&proposed) {
            spans.iter().for_each(|&span| line.renew(span, proposed));
        }
    }
}
