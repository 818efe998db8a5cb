//! The plugin's two bundles.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::build::Build;
use crate::platform::System;
use crate::{CLAP, VST3, macos};

/// Makes both bundles in a folder, of the library that was last compiled.
pub fn into(build: &Build, folder: &Path) -> Result<()> {
    let (library, clap, vst3) = (build.platform.library(), folder.join(CLAP), folder.join(VST3));
    for bundle in [&clap, &vst3] {
        // Writing over a library would crash a DAW that has it open.
        crate::remove(bundle)?;
        if build.platform.system == System::MacOs {
            macos::bundle(build, library, bundle)?;
        }
    }
    if build.platform.system != System::MacOs {
        build.place(library, &clap)?;
        build.place(library, &vst3.join(build.platform.vst3_library()))?;
    }
    Ok(())
}

/// Compiles the plugin and bundles it, and says in which folder.
pub fn run(build: &Build) -> Result<PathBuf> {
    let folder = build.target_folder().join("bundled");
    build.compile(&["--lib"])?;
    into(build, &folder)?;
    println!("Made {CLAP} and {VST3} in {}", folder.display());
    Ok(folder)
}
