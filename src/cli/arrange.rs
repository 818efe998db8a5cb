//! `descant arrange`: captures a take as the plugin does, and writes the song.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Error, Result, ensure};
use clap::ArgGroup;

use super::audio::{AudioReader, InputOptions};
use super::bounce::Bounce;
use super::console::{self, Progress};
use super::patch::Patch;
use super::sources::{MidiOptions, open_audio};
use super::{TEMPOS_BPM, cannot_read, cannot_write, check_output, number_in};
use crate::engines::EngineKind;
use crate::files;
use crate::instance::{self, Instance};
use crate::performance::{Performance, Selection};
use crate::processor::Settings;
use crate::song::{FRAME, HINDSIGHT_SECONDS, LEAD, Song, Span, ms_of, seconds_of};

const BLOCK: usize = 512;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("note_files").args(["midi"]))]
pub struct Arguments {
    /// The take: WAV, AIFF, CAF, FLAC, MP3, Ogg, Opus, M4A, MP4, MOV, Matroska or WebM
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The song file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The chords and the tempo, as a Standard MIDI File
    #[arg(short, long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// An instrument to hear the chords in
    #[arg(long, value_name = "FILE")]
    sidechain: Option<PathBuf>,
    /// A song to capture the take into again, which keeps its sections and its edits. It may be OUT
    #[arg(long, value_name = "FILE")]
    song: Option<PathBuf>,
    /// A MIDI file whose notes are to be the parts, in place of those that are proposed
    #[arg(long, value_name = "FILE")]
    parts: Option<PathBuf>,
    /// Also write the parts as a MIDI file
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    #[command(flatten)]
    patch: Patch,
    #[command(flatten)]
    selection: MidiOptions,
    #[command(flatten)]
    options: InputOptions,
    /// The tempo of the song's bars [default: the MIDI file's, or 120]
    #[arg(long, value_name = "BPM", value_parser = number_in(TEMPOS_BPM))]
    tempo: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let preset = arguments.patch.load()?;
    let Arguments { input, output, midi, sidechain, parts, export, .. } = arguments;
    let mut files_in_use = Vec::from([midi, sidechain, parts, &preset.path].map(Option::as_deref));
    files_in_use.push(Some(input));
    check_output(output, "toml", files_in_use.clone())?;
    files_in_use.extend([Some(&**output), arguments.song.as_deref()]);
    export.as_deref().map(|path| check_output(path, "mid", files_in_use)).transpose()?;
    let read_parts = |path: &PathBuf| {
        let performance = Performance::read(path, &Selection::default())?;
        anyhow::Ok((
            performance.to_recording().with_context(|| cannot_read(path))?,
            performance.warnings,
        ))
    };
    let parts = parts.as_ref().map(read_parts).transpose()?;

    let (mut song, mut warnings) = capture(arguments, &preset.settings)?;
    if let Some((recording, more)) = parts {
        song.take_parts(&recording, ms_of);
        warnings.extend(more);
    }
    song.check().map_err(Error::msg).with_context(|| cannot_write(output))?;
    song.save(output).map_err(Error::msg)?;
    if let Some(path) = export {
        files::write_whole(path, &song.to_midi()).with_context(|| cannot_write(path))?;
    }
    if song.lead().is_empty() {
        warnings.push(format!("no singing was heard in {}", input.display()));
    }
    if song.chords.is_empty() && midi.as_ref().or(sidechain.as_ref()).is_some() {
        warnings.push("no chords were found in the MIDI file or the side-chain".to_owned());
    }
    console::warn(warnings);
    let keys = Vec::from_iter(song.keys.iter().map(|key| key.value.to_string())).join(", ");
    let in_parts = song.notes().filter(|note| note.line != LEAD).count();
    console::say(format_args!(
        "wrote {}: {} notes of the lead and {in_parts} of the parts, in {keys}, with A4 at {} Hz",
        output.display(),
        song.lead().len(),
        song.reference_hz
    ));
    Ok(())
}

/// Plays the take to an instance that is capturing, and gives the song with any warnings.
fn capture(arguments: &Arguments, settings: &Settings) -> Result<(Song, Vec<String>)> {
    let paths = [Some(&*arguments.input), arguments.sidechain.as_deref()];
    let (rate, [input, sidechain]) = open_audio(paths, arguments.options, None)?;
    let mut performance = arguments.selection.read(arguments.midi.as_deref(), arguments.tempo)?;
    let mut warnings = std::mem::take(&mut performance.warnings);
    // Nothing is listened to, so no engine need sing.
    let mut silent = *settings;
    silent.engines.chosen = EngineKind::Thru;
    let patch = Arc::new(instance::Patch::new(&silent));
    if let Some(path) = &arguments.song {
        let mut song = Song::load(path).map_err(Error::msg)?;
        song.keep_differences();
        patch.song.replace(Arc::new(song));
    }
    patch.song.begin_capture();
    let mut instance = Instance::offline(patch.clone());
    instance.activate(rate as f32);
    let tail_seconds = Some(HINDSIGHT_SECONDS.into());
    let mut bounce = Bounce {
        instance,
        rate,
        block: BLOCK,
        input,
        sidechain,
        performance,
        tail_seconds,
        has_stems: false,
    };
    bounce.run(Progress::begin(bounce.expected_seconds())?, |_, _| Ok(()))?;

    let refusal = patch.song.frames.refusal();
    ensure!(
        refusal.is_none(),
        "{}: {}",
        cannot_write(&arguments.output),
        refusal.unwrap_or_default()
    );
    warnings.extend(bounce.input.iter().chain(&bounce.sidechain).flat_map(AudioReader::warnings));
    let (frames, mut before) = (&patch.song.frames, Arc::unwrap_or_clone(patch.song.song()));
    let heard = Vec::from_iter(
        frames.voice(Span::ALWAYS).filter_map(|(time, sung)| Some((time, sung?.pitch()))),
    );
    if let Some(by) = before.curve.find_shift(&heard).filter(|by| by.abs() > FRAME) {
        before.shift(by);
        warnings.push(format!(
            "the take has moved by {:+.3} s, and the song was moved with it",
            seconds_of(by)
        ));
    }
    let song = before.with_frames(frames, &settings.brief(), &|_| {});
    warnings.extend(song.lost_edits(&before));
    Ok((song, warnings))
}
