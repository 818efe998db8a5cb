//! The packages that users download.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::build::Build;
use crate::platform::System;
use crate::{copy, icon, licences, macos, windows};

/// The manual and the project's own licences.
const DOCUMENTS: [&str; 4] = ["README.md", "docs", "LICENSE-APACHE", "LICENSE-MIT"];

/// Builds everything for one platform and packs it. Other platforms' packages are left alone.
pub fn run(build: &Build) -> Result<()> {
    let (platform, dist) = (&build.platform, build.target_folder().join("dist"));
    let name = format!("descant-{}-{}", build.version, platform.name());
    let folder = dist.join(&name);
    fs::create_dir_all(&dist)?;
    for earlier in fs::read_dir(&dist)? {
        let earlier = earlier?;
        if earlier.file_name().to_string_lossy().contains(&platform.name()) {
            crate::remove(&earlier.path())?;
        }
    }
    fs::create_dir_all(&folder)?;

    for document in DOCUMENTS {
        copy(Path::new(document), &folder.join(document))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences::notices(build)?)?;

    build.compile(&["--features=standalone"])?;
    let (command, application) = (platform.program("descant"), platform.program("descant-live"));
    build.place(&command, &folder.join(&command))?;
    match platform.system {
        System::Linux => {
            build.place(&application, &folder.join(&application))?;
            // The plugin must load where ALSA is not installed, and some linkers keep it unused.
            if needs_alsa(&build.compiled(platform.library())[0])? {
                build.compile(&["--lib"])?;
            }
        }
        System::MacOs => {
            macos::sign(&folder.join(&command))?;
            macos::bundle(build, &application, &folder.join("Descant.app"))?;
        }
        System::Windows => {
            build.place(&application, &folder.join("Descant Live.exe"))?;
            fs::write(folder.join("Descant.ico"), icon::ico())?;
        }
    }
    crate::bundle::into(build, &folder)?;

    let packed = |ending: &str| format!("{name}{ending}");
    let packages = if platform.system == System::Windows {
        windows::zip(build, &folder, &dist.join(packed(".zip")))?;
        windows::installer(build, &folder, &dist.join(packed("-setup.exe")))?;
        vec![packed(".zip"), packed("-setup.exe")]
    } else {
        crate::run(Command::new("tar").current_dir(&dist).args([
            "-czf",
            &packed(".tar.gz"),
            &name,
        ]))?;
        vec![packed(".tar.gz")]
    };
    packages.iter().for_each(|package| println!("Packed {}", dist.join(package).display()));
    Ok(())
}

fn needs_alsa(library: &Path) -> Result<bool> {
    const NAME: &[u8] = b"libasound.so";
    Ok(fs::read(library)?.windows(NAME.len()).any(|bytes| bytes == NAME))
}
