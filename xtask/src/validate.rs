//! Running the formats' validators on the bundles.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::build::Build;
use crate::{CLAP, VST3};

/// Each run: the program, the words before the bundle, and the bundle.
const RUNS: [(&str, &[&str], &str); 4] = [
    ("clap-validator", &["validate", "--only-failed"], CLAP),
    ("clap-validator", &["fuzz", "--jobs=1", "--duration=60s"], CLAP),
    ("pluginval", &["--strictness-level", "10", "--timeout-ms", "300000", "--validate"], VST3),
    // Steinberg's, from the VST3 SDK.
    ("validator", &[], VST3),
];

/// Runs those validators that are installed, on the bundles in a folder or else on new ones. It
/// fails if none is.
pub fn run(folder: Option<PathBuf>) -> Result<()> {
    let (runs, missing): (Vec<_>, Vec<_>) = RUNS.iter().partition(|run| is_on_path(run.0));
    ensure!(
        !runs.is_empty(),
        "none of clap-validator, pluginval and Steinberg's validator is on PATH: nothing was validated"
    );
    let bundled = folder.map_or_else(|| crate::bundle::run(&Build::new(&[], "release")?), Ok)?;
    let mut verdicts = Vec::new();
    let mut has_passed = true;
    for &(program, words, bundle) in runs {
        let outcome = crate::run(Command::new(program).args(words).arg(bundled.join(bundle)));
        let verdict = if outcome.is_ok() { "passed" } else { "FAILED" };
        verdicts.push(format!("{bundle} {verdict} `{program} {}`", words.join(" ")));
        has_passed &= outcome.inspect_err(|error| eprintln!("{error:#}")).is_ok();
    }
    for (program, _, bundle) in missing {
        verdicts.push(format!("{bundle} was NOT validated: {program} is not on PATH"));
    }
    verdicts.dedup();
    println!("\n{}", verdicts.join("\n"));
    ensure!(has_passed, "a validator found a fault");
    Ok(())
}

fn is_on_path(program: &str) -> bool {
    let file = format!("{program}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(&file).is_file())
}
