//! A folder in which the user looks for files of one kind.

use std::path::{Path, PathBuf};

/// A folder or a file.
pub struct Entry {
    pub name: String,
    pub path: PathBuf,
    pub is_file: bool,
}

/// What one folder holds, as it was when it was opened.
pub struct Folder {
    path: PathBuf,
    /// Which files are listed.
    accepts: fn(&Path) -> bool,
    /// Folders first, then by name.
    entries: Vec<Entry>,
    /// The path as the user may be retyping it.
    pub typed_path: String,
    /// Only names that contain this are shown.
    pub filter: String,
}

impl Folder {
    /// The `usual` folder if there is one, or else the home folder.
    pub fn first(usual: &Path, accepts: fn(&Path) -> bool) -> Self {
        let path =
            usual.is_dir().then(|| usual.to_owned()).or_else(dirs::home_dir).unwrap_or_default();
        let typed_path = path.display().to_string();
        let mut folder = Self {
            path: path.clone(),
            accepts,
            entries: Vec::new(),
            typed_path,
            filter: String::new(),
        };
        // One that cannot be read is shown empty.
        folder.go_to(&path).ok();
        folder
    }

    /// Shows another folder, unless that cannot be read.
    pub fn go_to(&mut self, path: &Path) -> Result<(), String> {
        let listing = std::fs::read_dir(path)
            .map_err(|error| format!("Cannot open {}: {error}", path.display()))?;
        let entry = |path: PathBuf| {
            let (name, is_file) =
                (path.file_name()?.to_string_lossy().into_owned(), path.is_file());
            let is_listed =
                !name.starts_with('.') && (path.is_dir() || (is_file && (self.accepts)(&path)));
            is_listed.then_some(Entry { name, path, is_file })
        };
        self.entries = listing.flatten().filter_map(|found| entry(found.path())).collect();
        self.entries.sort_by_cached_key(|entry| (entry.is_file, entry.name.to_lowercase()));
        (self.path, self.typed_path, self.filter) =
            (path.into(), path.display().to_string(), String::new());
        Ok(())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn shown(&self) -> Vec<&Entry> {
        let filter = self.filter.trim().to_lowercase();
        self.entries
            .iter()
            .filter(|entry| filter.is_empty() || entry.name.to_lowercase().contains(&filter))
            .collect()
    }
}
