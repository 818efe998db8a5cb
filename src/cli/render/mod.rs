//! `descant render`: files in, through the plugin's own instance, and a WAV file out.

mod advice;
mod block_times;
mod bounce;
mod stems;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::{ArgGroup, value_parser};
use serde_json::json;

use super::audio::{self, AudioReader};
use super::console::{self, Progress};
use super::midi::{Cue, Performance, Selection};
use super::patch::Patch;
use super::scala::ScalaOptions;
use super::{TEMPOS_BPM, cannot_read, cannot_write, check_output, number_in};
use crate::dsp::gain_to_db;
use crate::engines::EngineKind;
use crate::instance::{self, Instance};
use crate::midi::Transport;
use crate::notes::Source;
use crate::recording::Recording;
use crate::wav::{SampleFormat, WavWriter};
use bounce::Bounce;
use stems::StemFiles;

/// The sample rate when no audio file gives one.
const USUAL_RATE: u32 = 48_000;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("note_files").args(["midi", "recording"]))]
pub struct Arguments {
    /// The voice or instrument: WAV, AIFF, CAF, FLAC, MP3, Ogg, Opus, M4A or WebM. The synth needs none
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
    /// Audio for the side-chain: an instrument to follow, or the vocoder's carrier
    #[arg(long, value_name = "FILE")]
    sidechain: Option<PathBuf>,
    #[command(flatten)]
    patch: Patch,
    #[command(flatten)]
    scala: ScalaOptions,
    #[command(flatten)]
    selection: Selection,
    /// Take only this channel of IN, counted from 1
    #[arg(long, value_name = "N", requires = "input")]
    input_channel: Option<std::num::NonZeroUsize>,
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
    let mut files_in_use = Vec::from([input, sidechain, midi, &preset.path].map(Option::as_deref));
    files_in_use.extend(arguments.scala.paths());
    check_output(output, "wav", files_in_use.clone())?;
    ensure!(
        input.is_some() || preset.settings.engines.chosen == EngineKind::Synth,
        "there is no input file, and only `--set engine=synth` plays without one"
    );
    ensure!(
        input.is_some() || sidechain.is_some() || midi.is_some(),
        "the synth has nothing to play: give it --midi FILE"
    );

    let (rate, [input, sidechain]) = open_audio(arguments)?;
    let mut performance = read_performance(midi.as_deref(), arguments)?;
    let mut recording = Recording::default();
    if let Some(path) = &arguments.recording {
        recording = take_recording(&mut performance).with_context(|| cannot_read(path))?;
        preset.settings.notes.source = Source::Recording;
    }
    let mut lengths = input.iter().chain(&sidechain).map(AudioReader::expected_seconds);
    let seconds = lengths.try_fold(performance.seconds, |most, next| Some(most.max(next?)));
    let mut warnings = std::mem::take(&mut performance.warnings);
    let patch = instance::Patch::new(&preset.settings);
    patch.tape.replace(&recording);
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

    let progress = Progress::begin(seconds)?;
    files_in_use.push(Some(output));
    let create = |folder| StemFiles::create(folder, rate, arguments.bits, &files_in_use);
    let mut stems = arguments.stems.as_deref().map(create).transpose()?;
    let mut writer =
        WavWriter::create(output, rate, arguments.bits).with_context(|| cannot_write(output))?;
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

/// The rate of the bounce, and the main input and the side-chain at that rate.
fn open_audio(arguments: &Arguments) -> Result<(u32, [Option<AudioReader>; 2])> {
    let open = |path: &Option<PathBuf>, channel| {
        path.as_deref().map(|path| AudioReader::open(path, channel)).transpose()
    };
    let input = open(&arguments.input, arguments.input_channel)?;
    let sidechain = open(&arguments.sidechain, None)?;
    let first_rate = input.as_ref().or(sidechain.as_ref()).map(AudioReader::rate);
    let rate = audio::check_rate(arguments.rate.or(first_rate).unwrap_or(USUAL_RATE))?;
    let at_rate = |file: Option<AudioReader>| file.map(|file| file.at_rate(rate)).transpose();
    Ok((rate, [at_rate(input)?, at_rate(sidechain)?]))
}

/// What a MIDI file plays, if there is one, with the tempo that was asked for.
fn read_performance(path: Option<&Path>, arguments: &Arguments) -> Result<Performance> {
    let performance = path.map(|path| Performance::read(path, &arguments.selection));
    let mut performance = performance.transpose()?.unwrap_or_default();
    if let Some(bpm) = arguments.tempo {
        performance.cues.retain(|(_, cue)| !matches!(cue, Cue::Tempo { .. }));
        performance.cues.insert(0, (0.0, Cue::Tempo { bpm: bpm as f32 }));
    }
    Ok(performance)
}

/// Moves a performance's events into a note recording, and leaves it only its tempo.
fn take_recording(performance: &mut Performance) -> Result<Recording> {
    let events = performance.cues.iter().filter_map(|&(seconds, cue)| match cue {
        Cue::Event(event) => Some((seconds, event)),
        Cue::Tempo { .. } => None,
    });
    let recording = Recording::from_events(events, Transport::default().tempo_bpm)?;
    performance.cues.retain(|(_, cue)| matches!(cue, Cue::Tempo { .. }));
    Ok(recording)
}
