//! Harmonizes a sung phrase, and writes a page that plays it as a song and through the main presets.
//!
//! `cargo run --example demo -- [RECORDING] [FOLDER]` writes `index.html`, `voice.wav`,
//! `chords.mid`, `arranged.toml` and `harmonized.wav`. `host.rs` is the example of the Rust API.

mod accompaniment;
mod arrangement;
mod command;
mod demo;
mod files;
mod host;
mod options;
mod page;
mod parallel;
mod phrase;
mod programme;
mod singer;
mod song;
mod stems;
mod studio;
mod voicing;

use std::process::ExitCode;

use anyhow::Result;

use command::Descant;
use options::Options;

fn main() -> ExitCode {
    // Presets, decoders and the listener belong to the `descant` command, not to the Rust API.
    // Cargo does not build that command for an example, so this program stands in for it.
    if std::env::var_os(command::AS_COMMAND).is_some() {
        return descant::command_line();
    }
    run().map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<()> {
    let options = Options::from_arguments(std::env::args_os());
    demo::write(&Descant(std::env::current_exe()?), &options)?;
    let path = |name| options.folder.join(name);
    println!("The singer alone:   {}", path(demo::VOICE).display());
    println!("The keys played:    {}", path(demo::CHORDS).display());
    println!("Through Descant:    {}", path(demo::HARMONIZED).display());
    println!("The arranged song:  {}", path(demo::SONG).display());
    println!("Open in a browser:  {}", std::path::absolute(path(demo::PAGE))?.display());
    Ok(())
}
