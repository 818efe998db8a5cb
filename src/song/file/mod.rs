//! The song as TOML, in a file and in a project. People and projects rely on it for ever.

mod read;
mod series;
mod write;

use std::fmt;
use std::path::Path;

use super::{LINES, Song};
use crate::files;

const VERSION: i64 = 1;
/// Several times what a song at the limits takes.
const MOST_KILOBYTES: u64 = 16_384;
const LINE_NAMES: [&str; LINES] = ["part1", "part2", "part3", "part4", "lead"];

/// Why a song cannot be read.
#[derive(Debug, PartialEq)]
pub struct SongError {
    /// Counted from one.
    pub line: usize,
    pub cause: String,
    /// Whether a newer release wrote it, so that it may be sound.
    pub is_newer: bool,
}

impl fmt::Display for SongError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "line {}: {}", self.line, self.cause)
    }
}

impl Song {
    /// Reads a file. The error names it, with the line.
    pub fn load(path: &Path) -> Result<Self, String> {
        let bytes = files::read_at_most(path, MOST_KILOBYTES)
            .map_err(|error| format!("{}: {error}", files::cannot_read(path)))?;
        Self::from_toml(&files::decode_text(&bytes))
            .map_err(|error| format!("{}, {error}", path.display()))
    }

    /// Writes a file, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<(), String> {
        files::write_whole(path, self.to_toml().as_bytes())
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
}
