//! The options that choose the settings: a preset, and changes to it.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::presets::{self, Preset};

#[derive(clap::Args)]
pub struct Patch {
    /// A name from `descant presets`, or a preset file
    #[arg(short, long, value_name = "NAME|FILE", default_value = "default")]
    preset: PathBuf,
    /// Change a parameter from `descant params`, such as `mix=70` or `"delay_time=0.4 s"`
    #[arg(short = 's', long = "set", value_name = "ID=VALUE")]
    changes: Vec<String>,
}

impl Patch {
    /// Whether a change names this parameter.
    pub fn sets(&self, id: &str) -> bool {
        self.changes
            .iter()
            .filter_map(|change| change.split_once('='))
            .any(|it| it.0.trim().eq_ignore_ascii_case(id))
    }

    /// The preset with the changes made.
    pub fn load(&self) -> Result<Preset> {
        let mut preset = presets::find(&self.preset)?;
        for change in &self.changes {
            let (id, text) = change
                .split_once('=')
                .with_context(|| format!("--set takes ID=VALUE, such as mix=70, not `{change}`"))?;
            preset.settings.set(id, text)?;
        }
        Ok(preset)
    }
}
