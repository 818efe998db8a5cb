//! `--stems`: the lead and each part in files of their own, which add up to the main output.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::cli::{cannot_write, check_output};
use crate::processor::stems::STEMS;
use crate::wav::{SampleFormat, WavWriter};

/// The stems, and last whatever the main output has beyond their sum.
const NAMES: [&str; STEMS + 1] = ["lead", "part1", "part2", "part3", "part4", "effects"];
/// A remainder below this share of the loudest stem's peak (-110 dB) is only the rounding of sums.
const ROUNDING: f32 = 3e-6;

/// The files of the stems, being written. They appear only when they are finished.
pub struct StemFiles {
    files: Vec<(PathBuf, WavWriter)>,
}

impl StemFiles {
    /// Begins the files in `folder`, which is made if need be. None may replace one of `files_in_use`.
    pub fn create(
        folder: &Path,
        rate: u32,
        format: SampleFormat,
        time_reference: Option<u64>,
        files_in_use: &[Option<&Path>],
    ) -> Result<Self> {
        ensure!(
            !folder.is_file(),
            "{}: --stems takes a folder, and this is a file",
            cannot_write(folder)
        );
        std::fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
        let create = |(name, seed)| {
            let path = folder.join(format!("{name}.wav"));
            check_output(&path, "wav", files_in_use.iter().copied())?;
            let writer = WavWriter::create_at(&path, rate, format, time_reference)
                .with_context(|| cannot_write(&path))?;
            Ok((path, writer.with_dither_seed(seed)))
        };
        Ok(Self { files: NAMES.into_iter().zip(2..).map(create).collect::<Result<_>>()? })
    }

    /// Takes one frame of the main output and of each stem.
    pub fn write(&mut self, main: [f32; 2], stems: &[[f32; 2]; STEMS]) -> Result<()> {
        let remainder =
            [0, 1].map(|side| stems.iter().fold(main[side], |rest, stem| rest - stem[side]));
        for ((path, writer), &frame) in self.files.iter_mut().zip(stems.iter().chain([&remainder]))
        {
            writer.write(frame).with_context(|| cannot_write(path))?;
        }
        Ok(())
    }

    /// A warning for each file that has samples over full scale.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.files.iter().filter(|(_, writer)| writer.overs > 0).map(|(path, writer)| {
            format!("{} has {} samples over full scale", path.display(), writer.overs)
        })
    }

    /// Puts the files in place. The effects are left out if they changed nothing, unless the folder has
    /// those of an earlier bounce, which would spoil the sum.
    pub fn finish(mut self) -> Result<()> {
        let loudest = self.files.iter().map(|(_, writer)| writer.peak).fold(0.0, f32::max);
        self.files.pop_if(|(path, effects)| effects.peak <= ROUNDING * loudest && !path.exists());
        for (path, writer) in self.files {
            writer.finish().with_context(|| cannot_write(&path))?;
        }
        Ok(())
    }
}
