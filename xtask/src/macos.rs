//! macOS bundles: their layout, their universal binaries and their signatures.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::build::Build;
use crate::icon;

/// The oldest system that has all that is called: baseview's display link needs 14, and cpal's
/// process taps 14.2.
pub const OLDEST: &str = "14.2";
/// The plugin's own CLAP ID. Each bundle adds its extension to it.
const IDENTIFIER: &str = "descant.descant";
/// What macOS shows when it asks whether Descant may listen. Without it, it ends the program.
const MICROPHONE_USE: &str = "Descant listens to your microphone to harmonize your voice.";

/// Makes a signed bundle around a compiled file. Its extension says whether it is the application.
pub fn bundle(build: &Build, file: &str, bundle: &Path) -> Result<()> {
    let extension = bundle.extension().context("a bundle has an extension")?.to_string_lossy();
    let kind = if extension == "app" { "APPL" } else { "BNDL" };
    let contents = bundle.join("Contents");
    build.place(file, &contents.join("MacOS/Descant"))?;
    fs::write(contents.join("PkgInfo"), format!("{kind}????"))?;

    let identifier = format!("{IDENTIFIER}.{extension}");
    // Apple's versions are three numbers, with no pre-release part.
    let version = build.version.split(['-', '+']).next().unwrap_or_default();
    let mut entries = vec![
        ("CFBundleExecutable", "Descant"),
        ("CFBundleIdentifier", &identifier),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Descant"),
        ("CFBundlePackageType", kind),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
        ("LSMinimumSystemVersion", OLDEST),
    ];
    if extension == "app" {
        fs::create_dir_all(contents.join("Resources"))?;
        fs::write(contents.join("Resources/Descant.icns"), icon::icns())?;
        entries.push(("CFBundleIconFile", "Descant.icns"));
        entries.push(("LSApplicationCategoryType", "public.app-category.music"));
        entries.push(("NSMicrophoneUsageDescription", MICROPHONE_USE));
    }
    let entry = |(key, text): (&str, &str)| format!("  <key>{key}</key><string>{text}</string>\n");
    let plist = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n{}  \
         <key>NSHighResolutionCapable</key><true/>\n</dict>\n</plist>\n",
        String::from_iter(entries.into_iter().map(entry))
    );
    fs::write(contents.join("Info.plist"), plist)?;
    sign(bundle)
}

/// Signs a bundle or a program ad hoc, without which Apple's processors do not run it.
pub fn sign(path: &Path) -> Result<()> {
    if cfg!(target_os = "macos") {
        return crate::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path));
    }
    crate::run(Command::new("rcodesign").arg("sign").arg(path))
        .context("away from a Mac, signing needs `cargo install apple-codesign`")
}

/// Joins 64-bit Mach-O files for different processors into one, as `lipo -create` does.
pub fn universal(slices: &[Vec<u8>]) -> Result<Vec<u8>> {
    const FAT_MAGIC: u32 = 0xCAFE_BABE;
    const MACH_O_MAGIC: u32 = 0xFEED_FACF;
    /// Each slice begins on a page of 16 KB, the larger of the two processors'.
    const PAGE_BITS: u32 = 14;
    let mut header = vec![FAT_MAGIC, u32::try_from(slices.len())?];
    let mut file = vec![0; 1 << PAGE_BITS];
    for slice in slices {
        let words: Vec<_> =
            slice.as_chunks().0.iter().take(3).copied().map(u32::from_le_bytes).collect();
        ensure!(
            words.len() == 3 && words[0] == MACH_O_MAGIC,
            "a compiled file is not 64-bit Mach-O"
        );
        file.resize(file.len().next_multiple_of(1 << PAGE_BITS), 0);
        let (offset, size) = (u32::try_from(file.len())?, u32::try_from(slice.len())?);
        // The processor's type and subtype are copied from the slice's own header.
        header.extend([words[1], words[2], offset, size, PAGE_BITS]);
        file.extend(slice);
    }
    let header: Vec<_> = header.into_iter().flat_map(u32::to_be_bytes).collect();
    file[..header.len()].copy_from_slice(&header);
    Ok(file)
}
