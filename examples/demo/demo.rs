//! Everything that the demo writes.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::command::Descant;
use crate::options::Options;
use crate::phrase::Phrase;
use crate::programme::PROGRAMME;
use crate::studio::Studio;
use crate::{files, host, page, parallel};

pub const VOICE: &str = "voice.wav";
pub const CHORDS: &str = "chords.mid";
pub const HARMONIZED: &str = "harmonized.wav";
pub const SONG: &str = "arranged.toml";
pub const PAGE: &str = "index.html";
/// The folder of the sound that the page plays.
pub const CLIPS: &str = "presets";

pub fn write(descant: &Descant, Options { recording, folder }: &Options) -> Result<()> {
    let phrase = match recording {
        Some(recording) => {
            check_is_safe(recording, folder)?;
            Phrase::from_recording(descant, recording)?
        }
        None => Phrase::synthetic(),
    };
    std::fs::create_dir_all(folder.join(CLIPS))
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    let [left, right] = host::harmonize(&phrase)?;
    files::write_audio(&folder.join(VOICE), &[&phrase.voice])?;
    files::write_midi(&folder.join(CHORDS), &phrase.chords)?;
    files::write_audio(&folder.join(HARMONIZED), &[&left, &right])?;

    eprintln!("Rendering {} clips", PROGRAMME.len());
    let studio = Studio::new(descant, &phrase, folder)?;
    let clips = parallel::map(&PROGRAMME, |item| studio.clip(item));
    let clips = clips.into_iter().collect::<Result<Vec<_>>>()?;
    page::write(&folder.join(PAGE), &phrase, &studio.dry()?, &clips)
}

/// Refuses a recording that the demo might write over.
fn check_is_safe(recording: &Path, folder: &Path) -> Result<()> {
    let name = recording.display();
    let recording = recording.canonicalize().with_context(|| format!("cannot read {name}"))?;
    let mut outputs =
        [VOICE, HARMONIZED, CLIPS].into_iter().flat_map(|name| folder.join(name).canonicalize());
    ensure!(
        !outputs.any(|output| recording.starts_with(output)),
        "the demo would write over {name}: move it, or give another folder after it"
    );
    Ok(())
}
