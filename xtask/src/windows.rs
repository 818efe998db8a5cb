//! The zip and the installer for Windows. A debug build is left uncompressed, which saves a minute.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::build::Build;

/// Packs a folder as `to`.
pub fn zip(build: &Build, folder: &Path, to: &Path) -> Result<()> {
    let mut options = SimpleFileOptions::default();
    if build.is_for_debugging() {
        options = options.compression_method(CompressionMethod::Stored);
    }
    let mut archive = ZipWriter::new(File::create(to)?);
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    for file in files_in(folder)? {
        archive.start_file(format!("{name}/{}", joined(&file, "/")), options)?;
        io::copy(&mut File::open(folder.join(file))?, &mut archive)?;
    }
    Ok(archive.finish()?.flush()?)
}

/// Makes the installer of a folder with NSIS.
pub fn installer(build: &Build, folder: &Path, to: &Path) -> Result<()> {
    let list = to.with_extension("nsh");
    fs::write(&list, removal(&files_in(&folder.join("docs"))?))?;

    let mut nsis = Command::new("makensis");
    nsis.args(["-V2", "-WX", &format!("-DVERSION={}", build.version)]);
    nsis.args(build.is_for_debugging().then_some("-XSetCompress off"));
    for (name, path) in [("PACKAGE", folder), ("REMOVE_MANUAL", &list), ("OUTPUT", to)] {
        nsis.arg(format!("-D{name}={}", path::absolute(path)?.display()));
    }
    crate::run(nsis.arg(Path::new("xtask").join("installer.nsi")))
        .context("the installer was not made; is NSIS's `makensis` on PATH?")?;
    crate::remove(&list)
}

/// The uninstaller's lines for the manual. They name each page, and so spare the user's own files.
fn removal(pages: &[PathBuf]) -> String {
    let line = |verb, path| format!("{verb} \"$INSTDIR\\docs\\{}\"\n", joined(path, "\\"));
    let folders = BTreeSet::from_iter(pages.iter().flat_map(|page| page.ancestors().skip(1)));
    let deepest_first = folders.into_iter().rev().map(|folder| line("RMDir", folder));
    pages.iter().map(|page| line("Delete", page)).chain(deepest_first).collect()
}

fn joined(path: &Path, separator: &str) -> String {
    Vec::from_iter(path.iter().map(|part| part.to_string_lossy())).join(separator)
}

/// Every file under a folder, by its path from there.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path())?.into_iter().map(|file| name.join(file)));
        } else {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manuals_folders_are_removed_after_what_is_in_them() {
        let lines = removal(&["a.md", "more/deeper/b.md"].map(PathBuf::from));
        let expected = [
            r#"Delete "$INSTDIR\docs\a.md""#,
            r#"Delete "$INSTDIR\docs\more\deeper\b.md""#,
            r#"RMDir "$INSTDIR\docs\more\deeper""#,
            r#"RMDir "$INSTDIR\docs\more""#,
            r#"RMDir "$INSTDIR\docs\""#,
        ];
        assert_eq!(Vec::from_iter(lines.lines()), expected);
    }
}
