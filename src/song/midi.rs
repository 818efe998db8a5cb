//! The parts as a MIDI file, and a recording's notes as the parts.

use super::timeline::{Ms, Span};
use super::{Line, Note, SHORTEST_NOTE, Song, Task};
use crate::midi;
use crate::music::Vowel;
use crate::recording::{Mark, RecordedNote, Recording};
use crate::voices::{PARTS, PartsFrom};

impl Song {
    /// A file with a track and a channel for each part, whose notes are on the host's beats.
    pub fn to_midi(&self) -> Vec<u8> {
        let empty = Recording::default();
        let microseconds = |time: Ms| {
            (self.tempos.quarters_at(time) * 60e6 / f64::from(empty.tempo_bpm())).round() as i64
        };
        let notes =
            self.notes().filter(|it| it.line < PARTS && microseconds(it.span.end) > 0).map(|it| {
                let note = midi::Note { channel: it.line as u8, key: it.note.key };
                RecordedNote::plain(
                    microseconds(it.span.start).max(0),
                    microseconds(it.span.end),
                    note,
                    it.line,
                )
            });
        let tempos =
            self.tempos.iter().map(|it| (it.span.start, Mark::Tempo { bpm: it.value.bpm as f32 }));
        let mut marks: Vec<_> =
            tempos.chain(self.keys.iter().map(|it| (it.span.start, Mark::Key(it.value)))).collect();
        marks.sort_by_key(|mark| mark.0);
        let marks =
            marks.into_iter().map(|(time, mark)| (self.tempos.quarters_at(time).max(0.0), mark));
        empty.with_notes(notes.collect()).to_midi_with(PartsFrom::Channel, &Vec::from_iter(marks))
    }

    /// Puts the notes of a `recording` in the place of all the parts', to stay. Its first four channels are
    /// the parts, unless it has only the first, or others. `time_of` places its seconds in the song.
    pub fn take_parts(&mut self, recording: &Recording, time_of: impl Fn(f64) -> Ms) {
        let by_channel = recording.notes(PartsFrom::Channel);
        let highest_channel =
            by_channel.iter().map(|it| usize::from(it.note.channel)).max().unwrap_or(0);
        let notes = if (1..PARTS).contains(&highest_channel) {
            by_channel
        } else {
            recording.notes(PartsFrom::Pitch)
        };
        for line in &mut self.lines[..PARTS] {
            *line = Line::default();
        }
        for RecordedNote { start, end, note, part, .. } in notes {
            let [start, end] = [start, end].map(|microseconds| time_of(microseconds as f64 / 1e6));
            let span = Span::new(start, end.max(start + SHORTEST_NOTE));
            let vowel = match self.sections.at(span.middle()).map(|section| section.value[part]) {
                Some(Task::Hold(vowel)) => vowel,
                _ => Vowel::Words,
            };
            self.lines[part].notes.put(span, Note { vowel, is_edited: true, ..Note::on(note.key) });
        }
        self.keep_differences();
    }
}
