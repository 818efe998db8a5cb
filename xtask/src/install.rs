//! Putting the bundles where hosts look for a user's plugins.

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::build::Build;
use crate::{CLAP, VST3};

/// Builds the bundles and installs them.
pub fn run() -> Result<()> {
    let bundled = crate::bundle::run(&Build::new(&[], "release")?)?;
    for (bundle, format) in [(CLAP, "CLAP"), (VST3, "VST3")] {
        let folder = user_folder(format)?;
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        // Writing over a library would crash a DAW that has it open, and a copy may fail halfway.
        let (arriving, installed) = (folder.join("Descant.arriving"), folder.join(bundle));
        crate::remove(&arriving)?;
        crate::copy(&bundled.join(bundle), &arriving)?;
        crate::remove(&installed)?;
        fs::rename(&arriving, &installed)?;
        println!("Installed {}", installed.display());
    }
    println!("Have your DAW scan for new plugins.");
    Ok(())
}

fn user_folder(format: &str) -> Result<PathBuf> {
    let home = || env::home_dir().context("there is no home folder");
    Ok(if cfg!(target_os = "windows") {
        let local = env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?;
        PathBuf::from(local).join("Programs").join("Common").join(format)
    } else if cfg!(target_os = "macos") {
        home()?.join("Library/Audio/Plug-Ins").join(format)
    } else {
        home()?.join(format!(".{}", format.to_lowercase()))
    })
}
