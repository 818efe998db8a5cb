//! The parts as a MIDI file, and a recording's notes as the parts.

use super::timeline::{Ms, Span};
use super::{Line, Note, SHORTEST_NOTE, Song, Task};
use crate::midi;
use crate::music::Vowel;
use crate::recording::{RecordedNote, Recording};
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
        let tempos = self.tempos.iter().map(|tempo| {
            (tempo.value.quarters_at(tempo.span.start).max(0.0), tempo.value.bpm as f32)
        });
        empty
            .with_notes(notes.collect())
            .to_midi_with_tempos(PartsFrom::Channel, &Vec::from_iter(tempos))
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
