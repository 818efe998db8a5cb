//! Reads a song's text: all of it, or else none, with the line of the first mistake.

use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::{LINE_NAMES, SongError, VERSION, series};
use crate::choice::Choice;
use crate::music::{CustomScale, PitchClass, Tonality, Vowel};
use crate::song::beats::COMMON_TIME;
use crate::song::curve::Stretch;
use crate::song::{
    ChordMark, FRAME, LEAD, LONGEST, Ms, Note, Song, Span, Sung, Task, Tempo, Timeline, ms_of,
};
use crate::voices::PARTS;

const REFERENCES_HZ: std::ops::RangeInclusive<f64> = 370.0..=520.0;

type Seconds = Spanned<f64>;
type Text = Spanned<String>;
/// The place in the text of a mistake, and what it is.
type Fault = (usize, String);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    version: Option<i64>,
    reference: Option<Spanned<f64>>,
    voices: Vec<Text>,
    key: Vec<KeyTable>,
    section: Vec<SectionTable>,
    chord: Vec<ChordTable>,
    lead: Vec<NoteTable>,
    part1: Vec<NoteTable>,
    part2: Vec<NoteTable>,
    part3: Vec<NoteTable>,
    part4: Vec<NoteTable>,
    rest: Vec<RestTable>,
    tempo: Vec<TempoTable>,
    curve: Vec<CurveTable>,
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KeyTable {
    start: Option<Seconds>,
    tonic: Text,
    scale: Option<Text>,
    notes: Option<Vec<Text>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SectionTable {
    start: Option<Seconds>,
    parts: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ChordTable {
    start: Seconds,
    end: Seconds,
    name: Text,
    #[serde(default)]
    edited: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NoteTable {
    start: Seconds,
    end: Seconds,
    key: Spanned<f64>,
    vowel: Option<Text>,
    tune: Option<Spanned<bool>>,
    #[serde(default)]
    edited: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RestTable {
    start: Seconds,
    end: Seconds,
    line: Text,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TempoTable {
    start: Option<Seconds>,
    bpm: Spanned<f64>,
    signature: Option<Spanned<[u8; 2]>>,
    quarters_at_zero: Option<Spanned<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CurveTable {
    start: Seconds,
    cents: Text,
    db: Text,
}

impl Song {
    pub fn from_toml(text: &str) -> Result<Self, SongError> {
        let error = |(place, cause): Fault| {
            let line = 1 + text.bytes().take(place).filter(|&byte| byte == b'\n').count();
            SongError { line, cause, is_newer: false }
        };
        let fault = match toml::from_str::<File>(text) {
            Ok(file) if file.version == Some(VERSION) => return file.song().map_err(error),
            Ok(_) => (0, format!("a song begins with `version = {VERSION}`")),
            Err(why) => {
                (why.span().map_or(0, |span| span.start), why.message().replace('\n', "; "))
            }
        };
        // A newer form is not to be taken for a damaged one.
        match toml::from_str::<Versioned>(text).ok().and_then(|it| it.version) {
            Some(version) if *version.get_ref() > VERSION => {
                let cause = format!(
                    "it has version {}, and this Descant reads up to version {VERSION}",
                    version.get_ref()
                );
                Err(SongError { is_newer: true, ..error((version.span().start, cause)) })
            }
            _ => Err(error(fault)),
        }
    }
}

impl File {
    fn song(self) -> Result<Song, Fault> {
        let mut song = Song::default();
        if let Some(reference) = &self.reference {
            song.reference_hz = within(reference, REFERENCES_HZ, "the reference, in Hz,")? as f32;
        }
        song.voices = for_each_part(&self.voices, chosen)?;
        put_in_turn(&mut song.keys, self.key.iter().map(|key| Ok((&key.start, key.tonality()?))))?;
        let tasks = |names| {
            for_each_part(names, |name| named(name, Task::all().map(|task| (task.name(), task))))
        };
        put_in_turn(
            &mut song.sections,
            self.section.iter().map(|it| Ok((&it.start, tasks(&it.parts)?))),
        )?;
        put_in_turn(&mut song.tempos, self.tempo.iter().map(|it| Ok((&it.start, it.tempo()?))))?;

        // A mistake is blamed on the table that first takes the song past a limit.
        let mut extent = None;
        let mut checked = |span: Span, at: &Seconds| {
            let whole = *extent.insert(extent.map_or(span, |so_far: Span| so_far.with(span)));
            let cause = || format!("a song spans at most {} minutes", LONGEST / 60_000);
            if whole.len() > LONGEST { Err((at.span().start, cause())) } else { Ok(span) }
        };
        for table in &self.curve {
            let stretch = table.stretch()?;
            checked(stretch.span(), &table.start)?;
            Arc::make_mut(&mut song.curve).put(stretch);
        }
        for ChordTable { start, end, name, edited } in &self.chord {
            let chord = name.get_ref().parse().map_err(|cause| (name.span().start, cause))?;
            let mark = ChordMark { chord, is_edited: *edited };
            put_apart(&mut song.chords, checked(span(start, end)?, end)?, mark, start)?;
        }
        for (line, tables) in
            [&self.part1, &self.part2, &self.part3, &self.part4, &self.lead].into_iter().enumerate()
        {
            for table in tables {
                let span = checked(span(&table.start, &table.end)?, &table.end)?;
                put_apart(&mut song.lines[line].notes, span, table.note(line)?, &table.start)?;
            }
            song.check().map_err(|cause| {
                (tables.last().map_or(0, |last| last.start.span().start), cause)
            })?;
        }
        for RestTable { start, end, line } in &self.rest {
            let line = named(line, LINE_NAMES.into_iter().zip(0..))?;
            song.lines[line].rests.put(span(start, end)?, ());
        }
        Ok(song)
    }
}

impl KeyTable {
    fn tonality(&self) -> Result<Tonality, Fault> {
        let class = |name: &Text| match PitchClass::read_from(name.get_ref()) {
            Some((class, "")) => Ok(class),
            _ => Err((
                name.span().start,
                format!("`{}` is no note; write it like C, F# or Bb", name.get_ref()),
            )),
        };
        let scale = self.scale.as_ref().map(chosen).transpose()?.unwrap_or_default();
        let mut tonality = Tonality::new(class(&self.tonic)?, scale);
        if let Some(notes) = &self.notes {
            let classes = notes
                .iter()
                .try_fold(0, |classes, name| Ok(classes | 1 << class(name)?.index()))?;
            tonality.custom = CustomScale::of(classes);
        }
        Ok(tonality)
    }
}

impl NoteTable {
    fn note(&self, line: usize) -> Result<Note, Fault> {
        let key = within(&self.key, 0.0..=127.0, "a key")?;
        let vowel = self.vowel.as_ref().map(chosen).transpose()?.unwrap_or_default();
        match (&self.vowel, &self.tune) {
            _ if key.fract() != 0.0 => {
                Err((self.key.span().start, "a key is a whole number".into()))
            }
            (Some(name), _) if line == LEAD && vowel != Vowel::Words => {
                Err((name.span().start, "only a part has a `vowel`".into()))
            }
            (_, Some(tune)) if line != LEAD && *tune.get_ref() => {
                Err((tune.span().start, "only the lead has `tune`".into()))
            }
            (_, tune) => {
                let is_tuned = tune.as_ref().is_some_and(|tune| *tune.get_ref());
                Ok(Note { key: key as u8, vowel, is_tuned, is_edited: self.edited || is_tuned })
            }
        }
    }
}

impl TempoTable {
    fn tempo(&self) -> Result<Tempo, Fault> {
        if let Some(signature) =
            self.signature.as_ref().filter(|it| !Tempo::is_signature(*it.get_ref()))
        {
            return Err((signature.span().start, "a signature is like [4, 4] or [6, 8]".into()));
        }
        let quarters =
            self.quarters_at_zero.as_ref().map(|it| within(it, -1e8..=1e8, "a count of beats"));
        Ok(Tempo {
            bpm: within(&self.bpm, Tempo::SLOWEST_AND_FASTEST, "a tempo")?,
            quarters_at_zero: quarters.transpose()?.unwrap_or(0.0),
            signature: self.signature.as_ref().map_or(COMMON_TIME, |it| *it.get_ref()),
        })
    }
}

impl CurveTable {
    fn stretch(&self) -> Result<Stretch, Fault> {
        let read = |text: &Text, range| {
            // The text begins after its quotes and the end of their line.
            let start =
                text.span().end.saturating_sub(text.get_ref().len() + 3).max(text.span().start);
            series::read(text.get_ref(), range, (LONGEST / FRAME) as usize)
                .map_err(|(place, cause)| (start + place, cause))
        };
        let (cents, db) =
            (read(&self.cents, [1, 12_700])?, read(&self.db, [i8::MIN.into(), i8::MAX.into()])?);
        if !cents.iter().map(Option::is_some).eq(db.iter().map(Option::is_some)) {
            return Err((self.db.span().start, "`db` has other frames than `cents` has".into()));
        }
        let frame = |(cents, db): (Option<i32>, Option<i32>)| {
            Some(Sung { cents: cents? as i16, db: db? as i8 })
        };
        Ok(Stretch {
            start: time(&self.start)?,
            frames: cents.into_iter().zip(db).map(frame).collect(),
        })
    }
}

fn within(
    number: &Spanned<f64>,
    range: std::ops::RangeInclusive<f64>,
    what: &str,
) -> Result<f64, Fault> {
    let value = *number.get_ref();
    let cause =
        || format!("{what} lies from {} to {}, and not at {value}", range.start(), range.end());
    if range.contains(&value) { Ok(value) } else { Err((number.span().start, cause())) }
}

fn time(seconds: &Seconds) -> Result<Ms, Fault> {
    let furthest = f64::from(Span::ALWAYS.end) / 2e3;
    within(seconds, -furthest..=furthest, "a time").map(ms_of)
}

fn span(start: &Seconds, end: &Seconds) -> Result<Span, Fault> {
    let span = Span::new(time(start)?, time(end)?);
    if span.len() > 0 {
        Ok(span)
    } else {
        Err((end.span().start, "`end` must be after `start`".into()))
    }
}

fn named<T>(name: &Text, choices: impl Iterator<Item = (&'static str, T)>) -> Result<T, Fault> {
    let (names, mut choices): (Vec<_>, Vec<_>) = choices.unzip();
    match names.iter().position(|known| known.eq_ignore_ascii_case(name.get_ref().trim())) {
        Some(place) => Ok(choices.swap_remove(place)),
        None => Err((
            name.span().start,
            format!("`{}` is none of: {}", name.get_ref(), names.join(", ")),
        )),
    }
}

fn chosen<T: Choice>(name: &Text) -> Result<T, Fault> {
    named(name, T::ALL.iter().map(|&choice| (choice.name(), choice)))
}

/// What each of some names stands for. The parts that have none get the default.
fn for_each_part<T: Copy + Default>(
    names: &[Text],
    read: impl Fn(&Text) -> Result<T, Fault>,
) -> Result<[T; PARTS], Fault> {
    if let Some(extra) = names.get(PARTS) {
        return Err((extra.span().start, format!("there are only {PARTS} parts")));
    }
    let mut values = [T::default(); PARTS];
    for (value, name) in values.iter_mut().zip(names) {
        *value = read(name)?;
    }
    Ok(values)
}

/// Lets each value last from its start until the next one's. The first has always been there.
fn put_in_turn<'a, T: Copy>(
    timeline: &mut Timeline<T>,
    tables: impl Iterator<Item = Result<(&'a Option<Seconds>, T), Fault>>,
) -> Result<(), Fault> {
    let mut starts = Vec::new();
    for table in tables {
        let (start, value) = table?;
        starts.push((start.as_ref().map_or(Ok(Span::ALWAYS.start), time)?, value));
    }
    starts.sort_by_key(|it| it.0);
    if !starts.is_empty() {
        *timeline = starts
            .into_iter()
            .map(|(start, value)| (Span::new(start, Span::ALWAYS.end), value))
            .collect();
        timeline.fill();
    }
    Ok(())
}

fn put_apart<T: Copy>(
    timeline: &mut Timeline<T>,
    span: Span,
    value: T,
    at: &Seconds,
) -> Result<(), Fault> {
    if let Some(other) = timeline.during(span).first() {
        let [start, end] = [other.span.start, other.span.end].map(crate::song::seconds_of);
        return Err((at.span().start, format!("this overlaps the one from {start} to {end} s")));
    }
    timeline.put(span, value);
    Ok(())
}
