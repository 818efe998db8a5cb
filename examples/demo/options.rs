//! The example's arguments.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;

/// Harmonizes a sung phrase, and writes a page that plays it as a song and through the main presets.
#[derive(Parser)]
#[command(bin_name = "cargo run --example demo --")]
struct Arguments {
    /// One dry voice, in any format that `descant` reads [default: a synthetic singer]
    recording: Option<PathBuf>,
    /// Where to write; it may also be given alone [default: target/demo]
    folder: Option<PathBuf>,
}

pub struct Options {
    pub recording: Option<PathBuf>,
    pub folder: PathBuf,
}

impl Options {
    pub fn from_arguments(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Self {
        let Arguments { mut recording, folder } = Arguments::parse_from(words);
        // A mistyped `take.wav` must be reported as missing, and not be made as a folder.
        let is_folder =
            |path: &mut PathBuf| path.is_dir() || (!path.exists() && path.extension().is_none());
        let folder = folder.or_else(|| recording.take_if(is_folder));
        Self { recording, folder: folder.unwrap_or_else(|| "target/demo".into()) }
    }
}
