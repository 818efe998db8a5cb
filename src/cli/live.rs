//! `descant live`: the plugin and its editor with no DAW.

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

use crate::presets;
use crate::standalone::{self, DeviceOptions, Memory};

/// Play live through a sound card, with the editor
#[derive(Parser)]
#[command(no_binary_name = true, bin_name = "descant live")]
struct Arguments {
    /// List the devices and stop
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    options: DeviceOptions,
    /// Start from a preset [default: the patch of the last run]
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<OsString>,
    /// Change a parameter; `descant params` lists them
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
}

/// Runs the command with the arguments that follow `live`.
pub fn run(words: Vec<OsString>) -> Result<()> {
    play(&Arguments::parse_from(words), false)
}

/// Runs the program that is started from the desktop. It takes the same options, and has no terminal.
pub fn main() -> ExitCode {
    let words = std::env::args_os().skip(1);
    let outcome = match Arguments::try_parse_from(words) {
        Ok(arguments) => play(&arguments, true),
        Err(error) if !cfg!(windows) => error.exit(),
        Err(error) => Err(error.into()),
    };
    super::console::conclude(outcome.inspect_err(|error| alert(&format!("{error:#}"))))
}

/// Shows why the program is ending, in a box of the system's own.
#[cfg(windows)]
fn alert(message: &str) {
    use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MessageBoxW};
    let [text, title] =
        [message, "Descant"].map(|text| Vec::from_iter(text.encode_utf16().chain([0])));
    // SAFETY: Both strings end with a zero and outlive the call, and a box needs no owner.
    unsafe { MessageBoxW(std::ptr::null_mut(), text.as_ptr(), title.as_ptr(), MB_ICONERROR) };
}

/// Other systems keep what a program prints in their logs.
#[cfg(not(windows))]
fn alert(_message: &str) {}

fn play(arguments: &Arguments, needs_window: bool) -> Result<()> {
    if arguments.list {
        return super::console::print(arguments.options.list()?);
    }
    let mut memory = Memory::recall();
    if let Some(preset) = &arguments.preset {
        let preset = presets::find(preset)?;
        (memory.settings, memory.preset) = (preset.settings, Some(preset.name));
    }
    for change in &arguments.set {
        let (id, text) = change.split_once('=').context("--set takes ID=VALUE")?;
        memory.settings.set(id, text)?;
    }
    standalone::play(&arguments.options, memory, needs_window)
}
