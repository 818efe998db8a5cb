//! `descant render`: files in, through the plugin's own instance, and a WAV file out.

mod advice;
mod stems;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Error, Result, ensure};
use clap::{ArgGroup, value_parser};
use serde_json::json;

use super::audio::{AudioReader, InputOptions};
use super::bounce::Bounce;
use super::console::{self, Progress};
use super::patch::Patch;
use super::scala::ScalaOptions;
use super::sources::{MidiOptions, open_audio};
use super::{TEMPOS_BPM, cannot_read, cannot_write, check_output, number_in};
use crate::dsp::gain_to_db;
use crate::engines::EngineKind;
use crate::instance::{self, Instance};
use crate::notes::Source;
use crate::performance::Cue;
use crate::recording::Recording;
use crate::song::Song;
use crate::wav::{SampleFormat, WavWriter};
use stems::StemFiles;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("note_files").args(["midi", "recording"]))]
pub struct Arguments {
    /// The voice or instrument: WAV, AIFF, CAF, FLAC, MP3, Ogg, Opus, M4A, MP4, MOV, Matroska or WebM. The synth needs none
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also write the lead, each part and the effects into this folder, as files that add up to OUT
    #[arg(long, value_name = "FOLDER")]
    stems: Option<PathBuf>,
    /// The notes to play, as a Standard MIDI File
    #[arg(short, long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// A MIDI file to replay as the note recording, looped with `--set loop=on`
    #[arg(long, value_name = "FILE")]
    recording: Option<PathBuf>,
    /// A song from `descant arrange` or the window, whose parts are sung. It switches `song` on
    #[arg(long, value_name = "FILE")]
    song: Option<PathBuf>,
    /// Audio for the side-chain: an instrument to follow, or the vocoder's carrier
    #[arg(long, value_name = "FILE")]
    sidechain: Option<PathBuf>,
    #[command(flatten)]
    patch: Patch,
    #[command(flatten)]
    scala: ScalaOptions,
    #[command(flatten)]
    selection: MidiOptions,
    #[command(flatten)]
    options: InputOptions,
    /// The tempo that a synced delay follows [default: the MIDI file's, or 120]
    #[arg(long, value_name = "BPM", value_parser = number_in(TEMPOS_BPM))]
    tempo: Option<f64>,
    /// How long to go on after the inputs end [default: until the sound has died away]
    #[arg(long, value_name = "SECONDS", value_parser = number_in(0.0..=3600.0))]
    tail: Option<f64>,
    /// The sample rate to process and write at [default: that of IN, of the side-chain, or 48000]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    /// How samples are stored
    #[arg(long, value_enum, ignore_case = true, default_value = "float")]
    bits: SampleFormat,
    /// Samples handed to the processor at a time. The sound does not depend on it
    #[arg(long, value_name = "N", default_value_t = 512)]
    #[arg(value_parser = value_parser!(u32).range(1..=65_536))]
    block: u32,
    /// Print a report as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut preset = arguments.patch.load()?;
    let Arguments { input, sidechain, output, .. } = arguments;
    let midi = &arguments.midi.clone().or(arguments.recording.clone());
    let mut files_in_use =
        Vec::from([input, sidechain, midi, &arguments.song, &preset.path].map(Option::as_deref));
    files_in_use.extend(arguments.scala.paths());
    check_output(output, "wav", files_in_use.clone())?;
    ensure!(
        input.is_some() || preset.settings.engines.chosen == EngineKind::Synth,
        "there is no input file, and only `--set engine=synth` plays without one"
    );
    ensure!(
        input.is_some() || sidechain.is_some() || midi.is_some() || arguments.song.is_some(),
        "the synth has nothing to play: give it --midi FILE"
    );

    let song = arguments.song.as_deref().map(Song::load).transpose().map_err(Error::msg)?;
    preset.settings.notes.song |= song.is_some();
    let paths = [input, sidechain].map(Option::as_deref);
    let (rate, [input, sidechain]) = open_audio(paths, arguments.options, arguments.rate)?;
    let mut performance = arguments.selection.read(midi.as_deref(), arguments.tempo)?;
    let mut recording = Recording::default();
    if let Some(path) = &arguments.recording {
        recording = performance.to_recording().with_context(|| cannot_read(path))?;
        performance.cues.retain(|(_, cue)| matches!(cue, Cue::Tempo { .. }));
        preset.settings.notes.source = Source::Recording;
    }
    let mut warnings = std::mem::take(&mut performance.warnings);
    let patch = instance::Patch::new(&preset.settings);
    patch.tape.replace(&recording);
    patch.song.replace(Arc::new(song.unwrap_or_default()));
    patch.tuning.replace(arguments.scala.load()?);
    let mut instance = Instance::offline(Arc::new(patch));
    instance.activate(rate as f32);
    let mut bounce = Bounce {
        instance,
        rate,
        block: arguments.block as usize,
        input,
        sidechain,
        performance,
        tail_seconds: arguments.tail,
        has_stems: arguments.stems.is_some(),
    };

    let progress = Progress::begin(bounce.expected_seconds())?;
    files_in_use.push(Some(output));
    let stamp = bounce
        .input
        .as_ref()
        .or(bounce.sidechain.as_ref())
        .and_then(|input| input.time_reference(rate));
    let create = |folder| StemFiles::create(folder, rate, arguments.bits, stamp, &files_in_use);
    let mut stems = arguments.stems.as_deref().map(create).transpose()?;
    let mut writer = WavWriter::create_at(output, rate, arguments.bits, stamp)
        .with_context(|| cannot_write(output))?;
    let outcome = bounce.run(progress, |frame, stem_frames| {
        writer.write(frame).with_context(|| cannot_write(output))?;
        stems.as_mut().zip(stem_frames).map_or(Ok(()), |(files, frames)| files.write(frame, frames))
    })?;
    warnings.extend(bounce.input.iter().chain(&bounce.sidechain).flat_map(AudioReader::warnings));
    warnings.extend(advice::on_channels(&bounce, &preset.settings));
    warnings.extend(advice::on_inputs(arguments, &preset.settings, &bounce.instance, &outcome));
    warnings.extend(advice::on_level(&writer, arguments.bits));
    warnings.extend(stems.iter().flat_map(StemFiles::warnings));

    let seconds = writer.frames as f64 / f64::from(rate);
    let peak_db = (writer.peak > 0.0).then(|| gain_to_db(writer.peak));
    let report = json!({
        "sample_rate": rate,
        "frames": writer.frames,
        "seconds": seconds,
        "peak_db": peak_db,
        "samples_over_full_scale": writer.overs,
        "latency_samples": bounce.instance.latency_samples(),
        "block": arguments.block,
        "process_seconds": outcome.times.total.as_secs_f64(),
        "block_median_seconds": outcome.times.percentile_seconds(0.5),
        "block_p999_seconds": outcome.times.percentile_seconds(0.999),
        "block_max_seconds": outcome.times.longest.as_secs_f64(),
        "warnings": warnings,
    });
    stems.map(StemFiles::finish).transpose()?;
    writer.finish().with_context(|| cannot_write(output))?;
    console::warn(warnings);
    if arguments.json {
        return console::print(report);
    }
    let peak = peak_db.map_or_else(|| "silent".to_owned(), |db| format!("peak {db:.1} dBFS"));
    console::say(format_args!("wrote {}: {seconds:.2} s at {rate} Hz, {peak}", output.display()));
    Ok(())
}
