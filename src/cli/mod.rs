//! The command line.

mod arrange;
pub mod audio;
mod block_times;
mod bounce;
mod console;
#[cfg(feature = "standalone")]
pub mod live;
mod notes;
mod parameter_page;
mod params;
mod patch;
mod presets;
mod render;
mod scala;
mod sources;

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use clap::{CommandFactory, Parser};

use crate::files::{self, cannot_read};
use crate::performance::check_length;

/// The tempos that `--tempo` takes.
const TEMPOS_BPM: RangeInclusive<f64> = 10.0..=1000.0;

/// Sing, play a chord, and hear the chord in your own voice.
#[derive(Parser)]
#[command(name = "descant", version)]
enum Command {
    /// Run a recording through the plugin's processor and write a WAV file
    Render(Box<render::Arguments>),
    /// Find the notes, key and chords of a take, write parts for it, and save that as a song file
    Arrange(Box<arrange::Arguments>),
    /// List the notes and chords in a recording, or write them as MIDI
    Notes(notes::Arguments),
    /// List the parameters with their values and ranges
    Params(params::Arguments),
    /// List, show or save presets
    Presets(presets::Arguments),
    /// Play live through a sound card, with the editor
    #[command(disable_help_flag = true)]
    Live {
        /// The options that `descant live --help` lists
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Print a script that teaches a shell to complete `descant` commands
    Completions { shell: clap_complete::Shell },
}

/// Runs the `descant` command.
pub fn main() -> ExitCode {
    console::conclude(run(std::env::args_os()))
}

/// Does what a command line asks for. Its first word is the program's name.
pub fn run(words: impl IntoIterator<Item = OsString>) -> Result<()> {
    match Command::parse_from(words) {
        Command::Render(arguments) => render::run(&arguments),
        Command::Arrange(arguments) => arrange::run(&arguments),
        Command::Notes(arguments) => notes::run(&arguments),
        Command::Params(arguments) => params::run(&arguments),
        Command::Presets(arguments) => presets::run(&arguments),
        Command::Live { arguments } => live::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "descant", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

#[cfg(not(feature = "standalone"))]
mod live {
    pub fn run(_arguments: Vec<std::ffi::OsString>) -> super::Result<()> {
        anyhow::bail!(
            "this build cannot play live. In Descant's source folder, run \
             `cargo install --locked --path . --features standalone` \
             (on Linux it needs the ALSA and JACK headers)"
        )
    }
}

fn number_in(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.replace(',', ".").parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("it takes a number from {} to {}", range.start(), range.end()))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Refuses an output that would replace another file in use, or whose name promises another kind.
fn check_output<'a>(
    output: &Path,
    kind: &str,
    files_in_use: impl IntoIterator<Item = Option<&'a Path>>,
) -> Result<()> {
    const KINDS: [(&str, &[&str]); 6] = [
        ("wav", &["wav", "wave", "bwf", "rf64"]),
        ("mid", &["mid", "midi", "rmi", "kar"]),
        ("csv", &["csv"]),
        ("", &["aif", "aiff", "aifc", "caf", "flac", "mp3", "ogg", "opus", "m4a", "aac"]),
        ("toml", &["toml"]),
        ("", &["oga", "mp4", "webm", "weba", "mka", "mkv"]),
    ];
    let refusal = cannot_write(output);
    ensure!(output != Path::new("-"), "{refusal}: give a file's name, not `-` for standard output");
    let mut files_in_use = files_in_use.into_iter().flatten();
    if let Some(other) = files_in_use.find(|other| files::is_same_file(output, other)) {
        bail!("{refusal}: that would overwrite {}, which is in use", other.display());
    }
    let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_misnamed = KINDS.iter().any(|(of, names)| *of != kind && names.contains(&&*extension));
    ensure!(!is_misnamed, "{refusal}: this output is a .{kind} file, and cannot be .{extension}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_options_agree_with_one_another() {
        Command::command().debug_assert();
    }
}
