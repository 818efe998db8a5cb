//! `cargo xtask`: bundling, installing, validating and packaging.

mod build;
mod bundle;
mod dist;
mod icon;
mod install;
mod licences;
mod mach_o;
mod macos;
mod platform;
mod validate;
mod windows;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use build::Build;
use cargo_metadata::{Metadata, MetadataCommand};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  bundle descant --release   write target/bundled/Descant.clap and Descant.vst3
  install                    put them in your plugin folders
  validate [FOLDER]          run whichever of clap-validator, pluginval and Steinberg's validator are on PATH
  dist                       make this system's package in target/dist

`bundle` and `dist` take cargo's options. With `--target TRIPLE` they build for another system,
and with `--target universal-apple-darwin` for both of Apple's processors.";

const CLAP: &str = "Descant.clap";
const VST3: &str = "Descant.vst3";

fn main() -> Result<()> {
    let started_in = std::env::current_dir()?;
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    let words: Vec<String> = std::env::args().skip(1).collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bundle", ref options @ ..] => bundle::run(&Build::new(options, "dev")?).map(drop),
        ["bundle-universal", ref options @ ..] => {
            bundle::run(&Build::new(&[options, &["--universal"]].concat(), "dev")?).map(drop)
        }
        ["install"] => install::run(),
        ["validate"] => validate::run(None),
        ["validate", folder] => validate::run(Some(started_in.join(folder))),
        ["dist", ref options @ ..] => dist::run(&Build::new(options, "release")?),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a command\n\n{USAGE}", words.join(" ")),
    }
}

fn metadata() -> Result<Metadata> {
    let features = cargo_metadata::CargoOpt::AllFeatures;
    MetadataCommand::new().features(features).exec().context("`cargo metadata` failed")
}

/// Runs a program, and fails if it does.
fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("{command:?} could not be started"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}

/// Copies a file or a whole folder: a bundle is one or the other, by system.
fn copy(from: &Path, to: &Path) -> Result<()> {
    let failure = || format!("{} could not be copied to {}", from.display(), to.display());
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).with_context(failure);
    }
    fs::create_dir_all(to).with_context(failure)?;
    for entry in fs::read_dir(from).with_context(failure)? {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

/// Removes a file or a whole folder, if it is there.
fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("{} could not be removed; is a DAW using it?", path.display()))
}
