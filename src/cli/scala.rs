//! The options that load a tuning.

use std::path::{Path, PathBuf};

use anyhow::{Error, Result, ensure};

use crate::tuning::{FileKind, ScalaFiles};

#[derive(clap::Args)]
pub struct ScalaOptions {
    /// A Scala scale to tune to. Without --kbm it starts on middle C
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,
    /// A Scala keyboard mapping: which key plays which note of the scale, and at what frequency
    #[arg(long, value_name = "FILE")]
    kbm: Option<PathBuf>,
}

impl ScalaOptions {
    pub fn paths(&self) -> [Option<&Path>; 2] {
        [self.scl.as_deref(), self.kbm.as_deref()]
    }

    /// The files that were named.
    pub fn load(&self) -> Result<ScalaFiles> {
        let mut files = ScalaFiles::default();
        for (kind, option, path) in
            [(FileKind::Scale, "--scl", &self.scl), (FileKind::Mapping, "--kbm", &self.kbm)]
        {
            let Some(path) = path else { continue };
            // A mapping is a column of whole numbers, which could pass for a scale of wild ratios.
            let is_swapped = FileKind::of(path).is_some_and(|named| named != kind);
            ensure!(
                !is_swapped,
                "{} is no file for {option}: give a scale to --scl and a mapping to --kbm",
                path.display()
            );
            files.load(kind, path).map_err(Error::msg)?;
        }
        Ok(files)
    }
}
