//! Opens the audio and MIDI files that a bounce is fed from.

use std::path::Path;

use anyhow::Result;

use super::audio::{self, AudioReader, InputOptions};
use crate::performance::{Cue, Performance, Selection};

/// The sample rate when no audio file gives one.
const USUAL_RATE: u32 = 48_000;

/// Which tracks and channels of a MIDI file to play.
#[derive(clap::Args)]
pub struct MidiOptions {
    /// Play only these tracks, counted from 1 and separated by commas
    #[arg(long = "midi-track", value_name = "N", value_delimiter = ',', requires = "note_files")]
    tracks: Vec<usize>,
    /// Play only these channels, 1 to 16, separated by commas
    #[arg(long = "midi-channel", value_name = "N", value_delimiter = ',', requires = "note_files")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=16))]
    channels: Vec<u8>,
}

impl MidiOptions {
    /// What a MIDI file plays, if there is one, with the tempo that was asked for.
    pub fn read(&self, path: Option<&Path>, tempo_bpm: Option<f64>) -> Result<Performance> {
        let selection = Selection { tracks: self.tracks.clone(), channels: self.channels.clone() };
        let performance = path.map(|path| Performance::read(path, &selection));
        let mut performance = performance.transpose()?.unwrap_or_default();
        if let Some(bpm) = tempo_bpm {
            performance.cues.retain(|(_, cue)| !matches!(cue, Cue::Tempo { .. }));
            performance.cues.insert(0, (0.0, Cue::Tempo { bpm: bpm as f32 }));
        }
        Ok(performance)
    }
}

/// The rate of the bounce, and the main input and the side-chain at that rate.
pub fn open_audio(
    [input, sidechain]: [Option<&Path>; 2],
    options: InputOptions,
    rate: Option<u32>,
) -> Result<(u32, [Option<AudioReader>; 2])> {
    let open = |path: Option<&Path>, options| {
        path.map(|path| AudioReader::open(path, options)).transpose()
    };
    let (input, sidechain) = (open(input, options)?, open(sidechain, InputOptions::default())?);
    let first_rate = input.as_ref().or(sidechain.as_ref()).map(AudioReader::rate);
    let rate = audio::check_rate(rate.or(first_rate).unwrap_or(USUAL_RATE))?;
    let at_rate = |file: Option<AudioReader>| file.map(|file| file.at_rate(rate)).transpose();
    Ok((rate, [at_rate(input)?, at_rate(sidechain)?]))
}
