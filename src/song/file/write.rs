//! Writes a song's text.

use std::fmt::{self, Write};

use super::{LINE_NAMES, VERSION, series};
use crate::choice::Choice;
use crate::music::{PitchClass, Vowel};
use crate::song::{LEAD, Note, Song, Span, Sung, Task, seconds_of};

impl Song {
    pub fn to_toml(&self) -> String {
        let mut text = String::new();
        // A string takes all that it is given.
        _ = self
            .write_plan(&mut text)
            .and(self.write_lines(&mut text))
            .and(self.write_take(&mut text));
        text
    }

    fn write_plan(&self, text: &mut String) -> fmt::Result {
        writeln!(
            text,
            "# A Descant song. Times are in seconds, and keys are MIDI numbers: 60 is C4."
        )?;
        writeln!(text, "version = {VERSION}\nreference = {:?}", self.reference_hz)?;
        writeln!(text, "voices = {:?}", self.voices.map(Choice::name))?;
        for key in self.keys.iter() {
            begin(text, "key", key.span)?;
            writeln!(text, "tonic = {:?}", key.value.tonic_name())?;
            writeln!(text, "scale = {:?}", key.value.scale.name())?;
            if key.value.custom.on {
                let own = PitchClass::NAMES.iter().zip(key.value.custom.notes).filter(|it| it.1);
                writeln!(text, "notes = {:?}", Vec::from_iter(own.map(|it| it.0)))?;
            }
        }
        for section in self.sections.iter() {
            begin(text, "section", section.span)?;
            writeln!(text, "parts = {:?}", section.value.map(Task::name))?;
        }
        for mark in self.chords.iter() {
            begin_and_end(text, "chord", mark.span)?;
            writeln!(text, "name = \"{}\"", mark.value.chord)?;
            flag(text, "edited", mark.value.is_edited)?;
        }
        Ok(())
    }

    fn write_lines(&self, text: &mut String) -> fmt::Result {
        for line in [LEAD].into_iter().chain(0..LEAD) {
            for item in self.lines[line].notes.iter() {
                let Note { key, vowel, is_tuned, is_edited } = item.value;
                begin_and_end(text, LINE_NAMES[line], item.span)?;
                writeln!(text, "key = {key}")?;
                if vowel != Vowel::Words {
                    writeln!(text, "vowel = {:?}", vowel.name())?;
                }
                flag(text, "tune", is_tuned)?;
                flag(text, "edited", is_edited)?;
            }
        }
        for (line, name) in self.lines.iter().zip(LINE_NAMES) {
            for rest in line.rests.iter() {
                begin_and_end(text, "rest", rest.span)?;
                writeln!(text, "line = {name:?}")?;
            }
        }
        Ok(())
    }

    fn write_take(&self, text: &mut String) -> fmt::Result {
        for tempo in self.tempos.iter() {
            begin(text, "tempo", tempo.span)?;
            writeln!(text, "bpm = {:?}\nsignature = {:?}", tempo.value.bpm, tempo.value.signature)?;
            writeln!(text, "quarters_at_zero = {:?}", tempo.value.quarters_at_zero)?;
        }
        for stretch in self.curve.stretches() {
            let series = |of: fn(Sung) -> i32| {
                series::write(&Vec::from_iter(stretch.frames.iter().map(|it| it.map(of))))
            };
            begin(text, "curve", stretch.span())?;
            writeln!(text, "cents = '''{}'''", series(|sung| sung.cents.into()))?;
            writeln!(text, "db = '''{}'''", series(|sung| sung.db.into()))?;
        }
        Ok(())
    }
}

/// Begins a table. One that has always been there has no start.
fn begin(text: &mut String, name: &str, span: Span) -> fmt::Result {
    writeln!(text, "\n[[{name}]]")?;
    if span.start > Span::ALWAYS.start {
        writeln!(text, "start = {:?}", seconds_of(span.start))?;
    }
    Ok(())
}

fn begin_and_end(text: &mut String, name: &str, span: Span) -> fmt::Result {
    begin(text, name, span)?;
    writeln!(text, "end = {:?}", seconds_of(span.end))
}

fn flag(text: &mut String, name: &str, is_set: bool) -> fmt::Result {
    if is_set { writeln!(text, "{name} = true") } else { Ok(()) }
}
