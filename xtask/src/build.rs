//! Compiling for a platform.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::Metadata;

use crate::platform::{Platform, System, UNIVERSAL};
use crate::{copy, mach_o};

pub struct Build {
    pub platform: Platform,
    pub metadata: Metadata,
    pub version: String,
    profile: String,
    /// What else to tell cargo.
    options: Vec<String>,
}

impl Build {
    /// Reads cargo's own options. `profile` holds unless they name another.
    pub fn new(words: &[&str], profile: &str) -> Result<Self> {
        let (mut triple, mut profile, mut options) = (None, profile, Vec::new());
        let mut words = words.iter().copied();
        while let Some(word) = words.next() {
            let (flag, attached) = word.split_once('=').map_or((word, None), |(a, b)| (a, Some(b)));
            let mut value = || {
                attached.or_else(|| words.next()).with_context(|| format!("{flag} needs a value"))
            };
            match flag {
                "--target" => triple = Some(value()?),
                "--universal" => triple = Some(UNIVERSAL),
                "--profile" => profile = value()?,
                "--release" | "-r" => profile = "release",
                // The one package that has bundles.
                "descant" | "-p" | "--package" | "--locked" => {}
                _ => options.push(word.to_owned()),
            }
        }
        let metadata = crate::metadata()?;
        let version =
            metadata.root_package().context("there is no root package")?.version.to_string();
        Ok(Self {
            platform: Platform::new(triple)?,
            metadata,
            version,
            profile: profile.into(),
            options,
        })
    }

    pub fn target_folder(&self) -> &Path {
        self.metadata.target_directory.as_std_path()
    }

    /// Runs `cargo build` with these words, for each processor.
    pub fn compile(&self, words: &[&str]) -> Result<()> {
        for target in self.platform.cargo_targets() {
            let mut cargo = Command::new("cargo");
            cargo.args(["build", "--locked", "--package=descant", "--profile", &self.profile]);
            cargo.args(words).args(&self.options).args(target.map(|it| format!("--target={it}")));
            if self.platform.system == System::MacOs {
                cargo.env("MACOSX_DEPLOYMENT_TARGET", mach_o::OLDEST);
            }
            crate::run(&mut cargo).with_context(|| match target {
                Some(target) => {
                    format!("the build failed; has `rustup target add {target}` been run?")
                }
                None => "the build failed".into(),
            })?;
        }
        Ok(())
    }

    pub fn is_for_debugging(&self) -> bool {
        self.profile == "dev"
    }

    /// Where cargo has put a file, for each processor.
    pub fn compiled(&self, file: &str) -> Vec<PathBuf> {
        let profile = if self.is_for_debugging() { "debug" } else { &self.profile };
        let path_for = |target: Option<&str>| -> PathBuf {
            self.target_folder().join(target.unwrap_or_default()).join(profile).join(file)
        };
        self.platform.cargo_targets().into_iter().map(path_for).collect()
    }

    /// Puts a file that has been compiled at `to`, with the code for every processor.
    pub fn place(&self, file: &str, to: &Path) -> Result<()> {
        let paths = self.compiled(file);
        fs::create_dir_all(to.parent().unwrap_or(to))?;
        // The copy brings the permissions.
        copy(&paths[0], to)?;
        if paths.len() > 1 {
            let slices = paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
            fs::write(to, mach_o::universal(&slices)?)?;
        }
        Ok(())
    }
}
