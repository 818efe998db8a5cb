//! The set list: songs in order, each with its steps, as versioned TOML. Every step's sound is in
//! the file, so the list needs no other file, and no preset can change it.

use std::ops::RangeInclusive;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::de::DeValue;

use super::PresetError;
use super::fault::Fault;
use super::format::{self, Entry, line};
use crate::choice::Choice;
use crate::music::{PitchClass, Scale};
use crate::processor::Settings;

/// The version that is written, and the newest that can be read.
const VERSION: u64 = 1;
/// Room for a thousand steps with every parameter set.
pub const MOST_KILOBYTES: u64 = 8 * 1024;
/// The tempos that the standalone plays at.
pub const TEMPOS_BPM: RangeInclusive<f32> = 20.0..=999.0;

/// The songs of a gig.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetList {
    pub songs: Vec<Song>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    pub name: String,
    /// Without one, each step has the key of its own sound, or finds it.
    pub key: Option<(PitchClass, Scale)>,
    /// Without one, the tempo stays as it is.
    pub tempo_bpm: Option<f32>,
    /// At least one.
    pub steps: Vec<Step>,
}

/// A part of a song, such as its chorus.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    pub name: String,
    /// The preset that its sound began as.
    pub preset: String,
    pub settings: Settings,
}

/// A step of a song. Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub song: usize,
    pub step: usize,
}

impl Song {
    /// The sound of one of its steps, in its key.
    pub fn sound_of(&self, step: &Step) -> Settings {
        let mut settings = step.settings;
        if let Some(key) = self.key {
            let notes = &mut settings.notes;
            (notes.tonality.tonic, notes.tonality.scale) = key;
            (notes.auto_key, notes.tonality.custom.on) = (false, false);
        }
        settings
    }
}

impl SetList {
    pub fn load(path: &Path) -> Result<Self, PresetError> {
        super::read(path, MOST_KILOBYTES, Self::parse)
    }

    pub fn save(&self, path: &Path) -> Result<(), PresetError> {
        super::write(path, &self.to_toml())
    }

    pub fn at(&self, place: Place) -> Option<(&Song, &Step)> {
        let song = self.songs.get(place.song)?;
        Some((song, song.steps.get(place.step)?))
    }

    /// Every step of every song, in order.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        let songs = self.songs.iter().enumerate();
        songs.flat_map(|(song, it)| (0..it.steps.len()).map(move |step| Place { song, step }))
    }

    /// The place itself if there is such a step, or else the last before it.
    pub fn nearest(&self, place: Place) -> Place {
        self.places().take_while(|other| *other <= place).last().unwrap_or_default()
    }

    fn to_toml(&self) -> String {
        let mut file = format!("version = {VERSION}\n");
        for song in &self.songs {
            file += &format!("\n[[song]]\n{}", line("name", &song.name));
            file.extend(
                song.key
                    .map(|(tonic, scale)| line("key", tonic.name()) + &line("scale", scale.name())),
            );
            file.extend(song.tempo_bpm.map(|bpm| format!("tempo = {bpm}\n")));
            for Step { name, preset, settings } in &song.steps {
                file +=
                    &format!("\n[[song.step]]\n{}{}", line("name", name), line("sound", preset));
                file += &format!("[song.step.parameters]\n{}", format::write_parameters(settings));
            }
        }
        file
    }

    fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        format::read_versioned(bytes, ("set list", VERSION), |top, source| {
            let mut list = Self::default();
            for entry in top {
                match &*entry.key {
                    "version" => {}
                    "song" => list.songs = read_each(entry, source, read_song)?,
                    _ => return stray(entry, "a set list has `version`, and then each `[[song]]`"),
                }
            }
            Ok(list)
        })
    }
}

fn stray<T>(entry: &Entry, wanted: &str) -> Result<T, Fault> {
    Fault::new(entry.line, format!("`{}` does not belong here: {wanted}", entry.key))
}

/// Gives `read` the entries of each table of an array, with its first line.
fn read_each<T>(
    entry: &Entry,
    source: &str,
    read: fn(&[Entry], usize, &str) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    let misshapen = || {
        let heading = if entry.key == "song" { "[[song]]" } else { "[[song.step]]" };
        format!("each {} begins with a line `{heading}`", entry.key)
    };
    let DeValue::Array(items) = entry.value.get_ref() else {
        return Fault::new(entry.line, misshapen());
    };
    let read_one = |item: &toml::Spanned<DeValue>| match item.get_ref() {
        DeValue::Table(table) => {
            let line = format::line_at(source, item.span().start);
            read(&format::entries(table, source)?, line, source)
        }
        _ => Fault::new(entry.line, misshapen()),
    };
    items.iter().map(read_one).collect()
}

fn read_song(entries: &[Entry], line: usize, source: &str) -> Result<Song, Fault> {
    let (mut song, mut settings) = (Song::default(), Settings::default());
    for entry in entries {
        match &*entry.key {
            "name" => song.name = entry.words()?,
            "key" | "scale" => format::set(&mut settings, entry)?,
            "tempo" => song.tempo_bpm = Some(read_tempo(entry)?),
            "step" => song.steps = read_each(entry, source, read_step)?,
            _ => {
                return stray(
                    entry,
                    "a song has `name`, `key`, `scale`, `tempo`, and then each `[[song.step]]`",
                );
            }
        }
    }
    let (has, tonality) =
        (|key| entries.iter().any(|entry| entry.key == key), settings.notes.tonality);
    if has("scale") && !has("key") {
        return Fault::new(line, "this song has a `scale` but no `key`");
    } else if song.steps.is_empty() {
        return Fault::new(line, "this song has no `[[song.step]]`");
    }
    Ok(Song { key: has("key").then_some((tonality.tonic, tonality.scale)), ..song })
}

fn read_tempo(entry: &Entry) -> Result<f32, Fault> {
    let (text, (slowest, fastest)) = (entry.text()?, TEMPOS_BPM.into_inner());
    match text.to_lowercase().trim_end_matches("bpm").trim().replace(',', ".").parse() {
        Ok(bpm) if TEMPOS_BPM.contains(&bpm) => Ok(bpm),
        _ => Fault::new(entry.line, format!("`{text}` is no tempo from {slowest} to {fastest}")),
    }
}

/// A step that is typed by hand may start from a factory `preset`. One that is saved has all its parameters,
/// and the name of its `sound`.
fn read_step(entries: &[Entry], line: usize, source: &str) -> Result<Step, Fault> {
    let (mut step, mut parameters, mut preset) = (Step::default(), None, None);
    for entry in entries {
        match (&*entry.key, entry.value.get_ref()) {
            ("name", _) => step.name = entry.words()?,
            ("sound", _) => step.preset = entry.words()?,
            ("preset", _) => preset = Some(entry.words()?),
            ("parameters", DeValue::Table(table)) => parameters = Some(table),
            _ => {
                return stray(
                    entry,
                    "a step has `name`, `preset`, and then `[song.step.parameters]`",
                );
            }
        }
    }
    let Some(name) = preset else {
        let Some(table) = parameters else {
            return Fault::new(line, "this step has no `preset` and no parameters");
        };
        return Ok(Step { settings: format::read_parameters(table, source)?, ..step });
    };
    let Some(mut preset) =
        super::factory().into_iter().find(|it| super::is_same_name(&it.name, &name))
    else {
        return Fault::new(line, format!("`{name}` is no factory preset"));
    };
    let changes = parameters.map(|table| format::entries(table, source)).transpose()?;
    changes.iter().flatten().try_for_each(|entry| format::set(&mut preset.settings, entry))?;
    Ok(Step { preset: preset.name, settings: preset.settings, ..step })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const FIXTURE: &str = include_str!("../../tests/fixtures/set-list-v1.toml");

    #[test]
    fn a_list_of_version_1_opens_and_is_written_with_every_sound_in_it() {
        let list = SetList::parse(FIXTURE.as_bytes()).unwrap();
        let (song, chorus) = list.at(Place { song: 0, step: 1 }).unwrap();
        assert_eq!((&*song.name, song.tempo_bpm, &*chorus.name), ("Angie", Some(72.5), "Chorus"));
        let sound = ["key", "scale", "voicing"].map(|id| song.sound_of(chorus).get(id).unwrap());
        assert_eq!(sound, ["A", "minor", "around"]);
        assert_eq!((list.songs[1].key, list.places().count()), (None, 5));

        let written = list.to_toml();
        assert_eq!(written.matches("[song.step.parameters]").count(), 5);
        assert_eq!(SetList::parse(written.as_bytes()).as_ref(), Ok(&list));
        let typed =
            format!("\u{feff}{}", FIXTURE.replace("72.5", "72,5 BPM").replace('\n', "\r\n"));
        assert_eq!(SetList::parse(typed.as_bytes()), Ok(list));
    }

    #[test]
    fn a_typed_step_changes_just_the_parameters_that_it_names_in_its_preset() {
        let step = |text: &str| SetList::parse(text.as_bytes()).unwrap().songs[2].steps[1].settings;
        let mut expected = step(FIXTURE);
        expected.set("harmony", "off").unwrap();
        assert_eq!(
            step(&format!("{FIXTURE}[song.step.parameters]\nharmony = \"off\"\n")),
            expected
        );
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (from, to, line, cause) in [
            ("version = 1", "version = 2", 1, "newer Descant"),
            ("version = 1", "", 1, "a set list begins with"),
            ("key = \"A\"", "key = \"X\"", 5, "`X`"),
            ("key = \"A\"", "", 3, "no `key`"),
            ("72.5", "7", 7, "no tempo from 20 to 999"),
            ("tempo", "bpm", 7, "`bpm` does not belong"),
            ("\"gentle-tune\"", "\"mine\"", 9, "`mine` is no factory preset"),
            ("voicing", "voiceing", 22, "did you mean `voicing`"),
            ("[[song]]", "[[song]]\n[[song]]", 3, "no `[[song.step]]`"),
        ] {
            let fault = SetList::parse(FIXTURE.replacen(from, to, 1).as_bytes()).unwrap_err();
            assert!(fault.line == line && fault.cause.contains(cause), "{to}: {fault:?}");
        }
    }

    proptest! {
        #[test]
        fn whatever_damage_leaves_readable_has_a_step_in_every_song(
            file in crate::files::damaged(FIXTURE.into())
        ) {
            match SetList::parse(&file) {
                Ok(list) => prop_assert!(list.songs.iter().all(|song| !song.steps.is_empty())),
                Err(fault) => prop_assert!((1..=file.len() + 1).contains(&fault.line)),
            }
        }
    }
}
