//! A recording as a list of notes, to be shown, edited and tidied.

use super::{Action, Cue, FULL_SCALE, Recording};
use crate::midi::{CHANNELS, Expression, Note, PLAIN_VELOCITY, Scope};
use crate::voices::{PARTS, PartsFrom};

/// A note of scale harmony that is briefer than this is a slip on the way to the next.
const SLIP_MICROSECONDS: i64 = 60_000;
/// Notes with less between them are slurred.
const SLUR_MICROSECONDS: i64 = 2_000;
const PLAIN_STEPS: i16 = (PLAIN_VELOCITY * FULL_SCALE + 0.5) as i16;

/// One note, with its times in microseconds from the start of the song.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordedNote {
    pub start: i64,
    pub end: i64,
    pub note: Note,
    pub part: usize,
    velocity: i16,
    /// The moves of its own expressions, each with its time from the note's start.
    expressions: Vec<(i64, Expression, i16)>,
}

impl RecordedNote {
    /// A note that nobody played.
    pub fn plain(start: i64, end: i64, note: Note, part: usize) -> Self {
        Self { start, end, note, part, velocity: PLAIN_STEPS, expressions: Vec::new() }
    }

    fn is_plain(&self) -> bool {
        self.velocity == PLAIN_STEPS && self.expressions.is_empty()
    }

    fn is_slip(&self) -> bool {
        self.is_plain() && (1..SLIP_MICROSECONDS).contains(&(self.end - self.start))
    }
}

impl Recording {
    /// Its notes in the order of their starts, each in the part that a replay would give it.
    pub fn notes(&self, from: PartsFrom) -> Vec<RecordedNote> {
        let end = self.start_microseconds + i64::from(self.length_microseconds);
        let (mut notes, mut parts) = (Vec::new(), self.parts_of_strikes(from).into_iter());
        // The place in `notes` of each key's latest note.
        let mut latest = [[usize::MAX; 128]; CHANNELS];
        for cue in &self.cues {
            let now = self.start_microseconds + i64::from(cue.microseconds);
            match cue.action {
                Action::On(note, _) | Action::Off(note) => {
                    let latest = &mut latest[usize::from(note.channel)][usize::from(note.key)];
                    if let Some(RecordedNote { end, .. }) = notes.get_mut(*latest) {
                        *end = now.min(*end);
                    }
                    if let Action::On(_, velocity) = cue.action {
                        let plain = RecordedNote::plain(now, end, note, parts.next().unwrap_or(0));
                        *latest = notes.len();
                        notes.push(RecordedNote { velocity, ..plain });
                    }
                }
                Action::Express(Scope { channel, key: Some(key) }, kind, steps) => {
                    if let Some(note) =
                        notes.get_mut(latest[usize::from(channel)][usize::from(key)])
                    {
                        note.expressions.push((now - note.start, kind, steps));
                    }
                }
                Action::Bend(..) | Action::Express(..) => {}
            }
        }
        notes
    }

    /// The same with these notes in the place of its own. It grows to hold them, and keeps its channels'
    /// bends and expressions. It may pass the limits, which [`Self::checked`] tells.
    pub fn with_notes(&self, mut notes: Vec<RecordedNote>) -> Self {
        notes.sort_by_key(|it| it.start);
        let mut next_starts = [[i64::MAX; 128]; CHANNELS];
        for RecordedNote { start, end, note, .. } in notes.iter_mut().rev() {
            let next = &mut next_starts[usize::from(note.channel)][usize::from(note.key)];
            *end = std::mem::replace(next, *start).min(*end);
        }
        // At one time notes end, then the channels move, and then notes begin.
        let mut events: Vec<(i64, u8, Action)> = Vec::new();
        for cue in &self.cues {
            if matches!(cue.action, Action::Bend(..) | Action::Express(Scope { key: None, .. }, ..))
            {
                events.push((self.start_microseconds + i64::from(cue.microseconds), 1, cue.action));
            }
        }
        for RecordedNote { start, end, note, velocity, expressions, .. } in notes {
            events.push((start, 2, Action::On(note, velocity)));
            for (after, kind, steps) in expressions.into_iter().filter(|it| start + it.0 <= end) {
                events.push((start + after, 2, Action::Express(Scope::note(note), kind, steps)));
            }
            events.push((end, if end > start { 0 } else { 2 }, Action::Off(note)));
        }
        events.sort_by_key(|&(time, order, _)| (time, order));

        let own_end = self.start_microseconds + i64::from(self.length_microseconds);
        let own = [self.start_microseconds, own_end].into_iter().filter(|_| !self.is_empty());
        let times = events.iter().map(|event| event.0).chain(own);
        let (start, end) = (times.clone().min().unwrap_or(0), times.max().unwrap_or(0));
        let since_start = |time: i64| u32::try_from(time - start).unwrap_or(u32::MAX);
        let mut recording = Self {
            start_microseconds: start,
            length_microseconds: since_start(end),
            tempo_bpm: self.tempo_bpm,
            ..Self::default()
        };
        for (time, _, action) in events {
            recording.push(Cue { microseconds: since_start(time), action });
        }
        recording
    }

    /// The same without the slips that live harmony makes as it follows a voice. The next note takes
    /// their time, or else the one before. Played notes are left alone.
    pub fn without_slips(&self, from: PartsFrom) -> Self {
        let all = self.notes(from);
        if !all.iter().all(RecordedNote::is_plain) || !all.iter().any(RecordedNote::is_slip) {
            return self.clone();
        }
        let mut kept = Vec::new();
        for part in 0..PARTS {
            let line: Vec<_> = all.iter().filter(|note| note.part == part).collect();
            for slur in line.chunk_by(|a, b| (b.start - a.end).abs() < SLUR_MICROSECONDS) {
                let (first, mut free_from) = (kept.len(), slur[0].start);
                for &note in slur.iter().filter(|note| !note.is_slip()) {
                    let follows_slip = note.start - free_from >= SLUR_MICROSECONDS;
                    match kept[first..].last_mut() {
                        Some(RecordedNote { end, note: last, .. })
                            if follows_slip && *last == note.note =>
                        {
                            *end = note.end
                        }
                        _ => kept.push(RecordedNote { start: free_from, ..note.clone() }),
                    }
                    free_from = note.end;
                }
                kept[first..]
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.end = slur[slur.len() - 1].end);
            }
        }
        self.with_notes(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::Event;

    #[test]
    fn a_moved_note_takes_its_expression_along_and_the_wheel_stays() {
        let lean = |key| Event::Expression {
            channel: Some(0),
            key: Some(key),
            kind: Expression::Pan,
            value: 0.5,
        };
        let played = |key, at: f64| {
            let events = [
                (0.0, Event::NoteOn { channel: 1, key: 40, velocity: 1.0 }),
                (0.5, Event::Bend { channel: 1, amount: 0.5 }),
                (at, Event::NoteOn { channel: 0, key, velocity: 0.3 }),
                (at + 0.25, lean(key)),
                (at + 0.5, Event::NoteOff { channel: Some(0), key: Some(key) }),
                (4.0, Event::NoteOff { channel: Some(1), key: Some(40) }),
            ];
            Recording::from_events(events, 90.0).unwrap()
        };
        let recording = played(60, 1.0);
        let mut notes = recording.notes(PartsFrom::Channel);
        assert_eq!(recording.with_notes(notes.clone()), recording);
        (notes[1].note.key, notes[1].start, notes[1].end) = (62, 2_000_000, 2_500_000);
        assert_eq!(recording.with_notes(notes), played(62, 2.0));
    }

    #[test]
    fn slips_give_their_time_to_the_notes_around_them() {
        let line = |notes: &[(i64, i64, u8)]| {
            let note = |&(start, end, key): &(i64, i64, u8)| {
                RecordedNote::plain(1_000 * start, 1_000 * end, Note { channel: 0, key }, 0)
            };
            Vec::from_iter(notes.iter().map(note))
        };
        let live = [
            (0, 15, 62),
            (15, 400, 64),
            (400, 410, 65),
            (410, 800, 64),
            (800, 830, 65),
            (830, 1200, 67),
            (1200, 1210, 60),
            (2000, 2010, 70),
        ];
        let clean = Recording::default().with_notes(line(&live)).without_slips(PartsFrom::Channel);
        assert_eq!(clean.notes(PartsFrom::Channel), line(&[(0, 800, 64), (800, 1210, 67)]));
    }
}
