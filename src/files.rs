//! Writing files so that a failure never costs the old one, and reading them within a limit.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// How the message begins when a file cannot be read.
pub fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

/// A file being written beside its place, which it takes only when it is whole.
///
/// Dropped unfinished, it leaves nothing behind. A device or a pipe is written to directly.
pub struct WholeFile {
    file: File,
    /// Where the file is, and where it will go.
    pending_move: Option<(TempPath, PathBuf)>,
}

impl WholeFile {
    /// Begins a file for `path`. It will keep the permissions of the one that it replaces.
    pub fn create(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if let Some(old) = &old {
            if old.is_dir() {
                return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
            }
            if old.permissions().readonly() {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            if !old.is_file() {
                return Ok(Self { file: File::create(path)?, pending_move: None });
            }
        }
        let place = follow_links(path);
        let folder = folder_of(&place);
        if !folder.is_dir() {
            let message = format!("there is no folder {}", folder.display());
            return Err(io::Error::new(io::ErrorKind::NotFound, message));
        }
        // Made as any other file is, since a temporary file would be private to its owner.
        let (file, draft) = tempfile::Builder::new()
            .prefix(".descant-")
            .suffix(".part")
            .make_in(folder, |draft| File::create_new(draft))?
            .into_parts();
        if let Some(old) = old {
            // Memory cards and some network drives have no permissions to set.
            file.set_permissions(old.permissions()).ok();
        }
        Ok(Self { file, pending_move: Some((draft, place)) })
    }

    /// Puts the file in its place, once it is safely on the disk.
    pub fn finish(self) -> io::Result<()> {
        let Some((draft, place)) = self.pending_move else { return Ok(()) };
        self.file.sync_all()?;
        drop(self.file);
        Ok(draft.persist(place)?)
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for WholeFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

/// Replaces the file at `path` with `contents`, whole or not at all.
pub fn write_whole(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = WholeFile::create(path)?;
    file.write_all(contents)?;
    file.finish()
}

/// Makes a file or a folder in `folder`, under the `name` of the lowest number that is free.
/// `create` must refuse a path that is taken.
#[cfg(feature = "standalone")]
pub fn create_numbered<T>(
    folder: &Path,
    name: impl Fn(u32) -> String,
    create: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(PathBuf, T)> {
    fs::create_dir_all(folder)?;
    let mut number = 1;
    loop {
        let path = folder.join(name(number));
        match create(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            made => return Ok((path, made?)),
        }
    }
}

/// The contents of a file, unless it is larger than `most_kilobytes`.
pub fn read_at_most(path: &Path, most_kilobytes: u64) -> io::Result<Vec<u8>> {
    let (mut contents, most_bytes) = (Vec::new(), most_kilobytes * 1024);
    File::open(path)?.take(most_bytes + 1).read_to_end(&mut contents)?;
    if contents.len() as u64 > most_bytes {
        let message = format!("it is larger than the limit of {most_kilobytes} kB");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(contents)
}

/// The text of a file in UTF-8 or UTF-16, with or without a byte-order mark, with Unix line ends.
pub fn decode_text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', "")
}

/// Whether two paths lead to one file, by whatever links. The file need not exist yet.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(first), Ok(second)) = (fs::metadata(first), fs::metadata(second)) {
        use std::os::unix::fs::MetadataExt;
        return first.is_file() && (first.dev(), first.ino()) == (second.dev(), second.ino());
    }
    let real = |path: &Path| {
        let place = follow_links(path);
        let to_be = || Some(folder_of(&place).canonicalize().ok()?.join(place.file_name()?));
        place.canonicalize().ok().or_else(to_be)
    };
    real(first).is_some_and(|first| Some(first) == real(second))
}

/// Where a path leads, so that writing replaces a link's target and not the link.
fn follow_links(path: &Path) -> PathBuf {
    let mut place = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&place) else { break };
        place = folder_of(&place).join(target);
    }
    place
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A good file with a few bytes changed, added or lost, and perhaps cut short, for fuzzing.
#[cfg(test)]
pub fn damaged(good: Vec<u8>) -> impl proptest::strategy::Strategy<Value = Vec<u8>> {
    use proptest::prelude::*;
    let byte = prop_oneof![any::<u8>(), prop::sample::select(vec![0, 1, 0x7F, 0x80, 0xFF])];
    let edits = prop::collection::vec((0..good.len(), 0..8, byte), 1..6);
    (edits, 0..4 * good.len()).prop_map(move |(edits, len)| {
        let mut file = good.clone();
        for (place, kind, byte) in edits {
            let place = place % file.len();
            match kind {
                0 => file.insert(place, byte),
                1 => drop(file.remove(place)),
                _ => file[place] = byte,
            }
        }
        file.truncate(len);
        file
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("take");
        write_whole(&path, b"old").unwrap();
        let mut file = WholeFile::create(&path).unwrap();
        file.write_all(b"half").unwrap();
        drop(file);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn permissions_and_links_are_as_after_an_ordinary_write() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [plain, whole, link] = ["plain", "whole", "link"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&plain, b"").unwrap();
        write_whole(&whole, b"old").unwrap();
        assert_eq!(mode(&whole), mode(&plain));

        fs::set_permissions(&whole, fs::Permissions::from_mode(0o640)).unwrap();
        symlink("whole", &link).unwrap();
        write_whole(&link, b"new").unwrap();
        assert!(link.is_symlink() && is_same_file(&link, &whole) && !is_same_file(&link, &plain));
        assert_eq!((fs::read(&whole).unwrap(), mode(&whole)), (b"new".to_vec(), 0o640));

        fs::set_permissions(&whole, fs::Permissions::from_mode(0o444)).unwrap();
        assert!(write_whole(&whole, b"newer").unwrap_err().to_string().contains("read-only"));
    }
}
