//! Tunings from Scala's files: a scale (`.scl`) and a keyboard mapping (`.kbm`).

mod kbm;
mod lines;
mod scl;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::files;
use crate::music::TuningTable;
use kbm::Kbm;
use lines::Fault;
use scl::Scl;

/// Room for a scale of ten thousand notes. The whole text is saved with each project.
const MOST_KILOBYTES: u64 = 256;

/// The two kinds of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Scale,
    Mapping,
}

impl FileKind {
    /// The kind that a file's name says it is.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "scl" | "ascl" => Some(Self::Scale),
            "kbm" => Some(Self::Mapping),
            _ => None,
        }
    }
}

/// A file as it is saved with a project, so that the project does not need the file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Source {
    name: String,
    text: String,
}

/// The files that are loaded. Both are always sound.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Sources", into = "Sources")]
pub struct ScalaFiles {
    scale: Option<(Source, Scl)>,
    mapping: Option<(Source, Kbm)>,
}

impl ScalaFiles {
    /// Replaces the file of one kind. On failure nothing changes, and the error names file and line.
    pub fn load(&mut self, kind: FileKind, path: &Path) -> Result<(), String> {
        let bytes = files::read_at_most(path, MOST_KILOBYTES)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.take(kind, Source { name, text: decode(&bytes) })
            .map_err(|fault| format!("{}, {fault}", path.display()))
    }

    pub fn remove(&mut self, kind: FileKind) {
        match kind {
            FileKind::Scale => self.scale = None,
            FileKind::Mapping => self.mapping = None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.scale.is_none() && self.mapping.is_none()
    }

    /// The name of the file of one kind, if there is one.
    pub fn name(&self, kind: FileKind) -> Option<&str> {
        match kind {
            FileKind::Scale => self.scale.as_ref().map(|(source, _)| &*source.name),
            FileKind::Mapping => self.mapping.as_ref().map(|(source, _)| &*source.name),
        }
    }

    /// How many notes the scale has, and what it says of itself.
    pub fn description(&self) -> Option<(usize, &str)> {
        self.scale.as_ref().map(|(_, scale)| (scale.notes(), &*scale.description))
    }

    /// The tuning, unless no file is loaded. A scale alone starts on middle C, and a mapping alone
    /// maps equal temperament.
    pub fn table(&self) -> Option<TuningTable> {
        let equal = Scl::equal_temperament();
        let scale = self.scale.as_ref().map_or(&equal, |(_, scale)| scale);
        let linear = Kbm::linear(scale);
        let mapping = self.mapping.as_ref().map_or(&linear, |(_, mapping)| mapping);
        (!self.is_empty()).then(|| mapping.table(scale))
    }

    /// A scale whose every step is this many cents.
    #[cfg(test)]
    pub fn of_equal_steps(cents: f32) -> Self {
        let scl =
            Some(Source { name: "steps.scl".into(), text: format!("Steps\n1\n{cents:.3}\n") });
        Sources { scl, kbm: None }.try_into().unwrap()
    }

    fn take(&mut self, kind: FileKind, source: Source) -> Result<(), Fault> {
        match kind {
            FileKind::Scale => {
                self.scale = Some(Scl::parse(&source.text).map(|scl| (source, scl))?)
            }
            FileKind::Mapping => {
                self.mapping = Some(Kbm::parse(&source.text).map(|kbm| (source, kbm))?)
            }
        }
        Ok(())
    }
}

/// The Scala archive is in Latin-1, and newer files are in Unicode.
fn decode(bytes: &[u8]) -> String {
    let text = files::decode_text(bytes);
    if text.contains('\u{fffd}') && !bytes.contains(&0) && str::from_utf8(bytes).is_err() {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        return files::decode_text(
            bytes.iter().copied().map(char::from).collect::<String>().as_bytes(),
        );
    }
    text
}

/// The saved form of [`ScalaFiles`].
#[derive(Serialize, Deserialize)]
struct Sources {
    scl: Option<Source>,
    kbm: Option<Source>,
}

impl From<ScalaFiles> for Sources {
    fn from(files: ScalaFiles) -> Self {
        Self { scl: files.scale.unzip().0, kbm: files.mapping.unzip().0 }
    }
}

impl TryFrom<Sources> for ScalaFiles {
    type Error = String;

    fn try_from(Sources { scl, kbm }: Sources) -> Result<Self, String> {
        let mut files = Self::default();
        for (kind, source) in [(FileKind::Scale, scl), (FileKind::Mapping, kbm)] {
            let Some(source) = source else { continue };
            let name = source.name.clone();
            files.take(kind, source).map_err(|fault| format!("{name}, {fault}"))?;
        }
        Ok(files)
    }
}
