//! Renders the page's clips.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Serialize;

use crate::arrangement::{self, Section};
use crate::command::{Descant, LEAD, PARTS, Preset, UNCHANGED};
use crate::demo::{CHORDS, CLIPS, SONG, VOICE};
use crate::files;
use crate::phrase::Phrase;
use crate::programme::{Item, Notes};
use crate::song::{self, BEAT_SECONDS, Chord};
use crate::stems::{self, Line};
use crate::voicing::Ensemble;

/// Every clip has the same tail, so that any position is in all of them.
pub const TAIL_SECONDS: f32 = 1.0;

/// A render, with all that the page shows of it.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Clip {
    group: &'static str,
    name: &'static str,
    description: String,
    /// Its address from the page.
    file: String,
    lines: Vec<Line>,
    /// Whether the lead is missing or tuned, so that the dry voice is worth drawing too.
    shows_dry: bool,
    keys: Vec<HeldKey>,
    sections: Vec<Section>,
}

#[derive(Serialize)]
struct HeldKey {
    key: u8,
    start: f32,
    end: f32,
}

pub struct Studio<'a> {
    descant: &'a Descant,
    phrase: &'a Phrase,
    folder: &'a Path,
    presets: Vec<Preset>,
}

impl<'a> Studio<'a> {
    /// Needs the phrase's voice and chords to be in the folder already.
    pub fn new(descant: &'a Descant, phrase: &'a Phrase, folder: &'a Path) -> Result<Self> {
        Ok(Self { descant, phrase, folder, presets: descant.presets()? })
    }

    pub fn dry(&self) -> Result<Clip> {
        let clip = self.render("dry", &UNCHANGED.map(String::from), None)?;
        Ok(Clip {
            name: "Dry voice",
            description: "The singer alone, without Descant.".into(),
            ..clip
        })
    }

    pub fn clip(&self, &Item { group, name, notes }: &Item) -> Result<Clip> {
        let chords = &self.phrase.chords;
        let clip = match notes {
            Notes::Sung => self.preset(name, &[], None),
            Notes::Scale => self.preset(name, &self.key_options(), None),
            Notes::Keys => self.played(name, &[], chords),
            Notes::Voiced(ensemble) => {
                self.played(name, &casting(ensemble), &ensemble.voice(chords))
            }
            Notes::Song => self.song(name),
        };
        Ok(Clip { group, ..clip.with_context(|| format!("cannot make the clip `{name}`"))? })
    }

    fn song(&self, name: &'static str) -> Result<Clip> {
        let [voice, chords, song] = [VOICE, CHORDS, SONG].map(|name| self.folder.join(name));
        let mut patch = Vec::from(arrangement::PATCH.map(String::from));
        patch.extend(self.key_options().into_iter().chain([self.reference_option()]));
        self.descant.arrange(&voice, &chords, &patch, &song)?;
        let sections = arrangement::divide(&song)?;
        // Past the end of the take Descant sings live, and this leaves it nothing to sing there.
        patch.push("--set=notes=midi".into());
        let description = format!(
            "A second voice sings about a third above, and a soprano, a tenor and a bass hold oohs. \
             The notes are in {SONG}."
        );
        Ok(Clip { description, sections, ..self.render(name, &patch, Some(("--song", &song)))? })
    }

    fn played(&self, name: &'static str, changes: &[String], chords: &[Chord]) -> Result<Clip> {
        let scratch = tempfile::tempdir()?;
        let midi = scratch.path().join(CHORDS);
        files::write_midi(&midi, chords)?;
        Ok(Clip { keys: held_keys(chords), ..self.preset(name, changes, Some(("--midi", &midi)))? })
    }

    fn preset(
        &self,
        name: &'static str,
        changes: &[String],
        notes: Option<(&str, &Path)>,
    ) -> Result<Clip> {
        let preset = self.presets.iter().find(|preset| preset.name == name);
        let description = preset.context("there is no such preset")?.description.clone();
        let patch = [&[format!("--preset={name}"), self.reference_option()], changes].concat();
        Ok(Clip { description, ..self.render(name, &patch, notes)? })
    }

    /// `notes` is a file of them, after its option.
    fn render(
        &self,
        name: &'static str,
        patch: &[String],
        notes: Option<(&str, &Path)>,
    ) -> Result<Clip> {
        let (scratch, file) = (tempfile::tempdir()?, format!("{CLIPS}/{name}.wav"));
        let (voice, output) = (self.folder.join(VOICE), self.folder.join(&file));
        let warnings = self.descant.render(&voice, &output, |command| {
            if let Some((option, path)) = notes {
                command.arg(option).arg(path);
            }
            command.arg("--stems").arg(scratch.path());
            command.args(patch).args(["--bits=16", &format!("--tail={TAIL_SECONDS}")])
        })?;
        warnings.iter().for_each(|warning| eprintln!("warning: {name}: {warning}"));

        let (parameters, key) = (self.descant.parameters(patch)?, self.phrase.key);
        let lines = stems::measure(self.descant, scratch.path(), &parameters, key.reference_hz)?;
        let shows_dry = parameters["tune"] != "off" || lines.iter().all(|line| line.stem != LEAD);
        Ok(Clip { name, file, lines, shows_dry, ..Clip::default() })
    }

    fn key_options(&self) -> [String; 2] {
        let key = self.phrase.key;
        [format!("--set=key={}", key.tonic_name()), format!("--set=scale={}", key.scale.name)]
    }

    fn reference_option(&self) -> String {
        format!("--set=reference={}", self.phrase.key.reference_hz)
    }
}

/// Names each part's singer where a preset would leave it to Auto, so that the legend can too.
fn casting(ensemble: Ensemble) -> Vec<String> {
    let option = |(part, voice)| format!("--set={part}_voice={voice}");
    std::iter::zip(PARTS, ensemble.voices).map(option).collect()
}

fn held_keys(chords: &[Chord]) -> Vec<HeldKey> {
    let changes = song::key_changes(chords);
    let held =
        changes.iter().enumerate().filter(|(_, down)| down.is_down).filter_map(|(n, down)| {
            let up = changes[n + 1..].iter().find(|up| up.key == down.key)?;
            let [start, end] = [down, up].map(|change| change.beat * BEAT_SECONDS);
            Some(HeldKey { key: down.key, start, end })
        });
    held.collect()
}
