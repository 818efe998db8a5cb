//! macOS bundles: their layout and their signatures.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::build::Build;
use crate::icon;
use crate::mach_o::{OLDEST, OLDEST_WITH_WINDOW};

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
        ("LSMinimumSystemVersion", if extension == "app" { OLDEST_WITH_WINDOW } else { OLDEST }),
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
