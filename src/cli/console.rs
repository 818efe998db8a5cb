//! The terminal: results on standard output; progress, warnings and errors on standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// What shells report for a command that Ctrl-C ended.
const INTERRUPTED_EXIT_CODE: u8 = 130;
/// Work that is over sooner than this shows no progress bar.
const BAR_DELAY: Duration = Duration::from_millis(500);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Prints a result. A reader that has left, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// Tells the user something that is not a result.
pub fn say(text: impl Display) {
    // If standard error is closed there is nobody left to tell.
    writeln!(io::stderr(), "{text}").ok();
}

pub fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    warnings.into_iter().for_each(|warning| say(format_args!("warning: {warning}")));
}

/// Reports how a command ended.
pub fn conclude(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    say(format_args!("error: {error:#}"));
    if IS_INTERRUPTED.load(Ordering::Relaxed) {
        INTERRUPTED_EXIT_CODE.into()
    } else {
        ExitCode::FAILURE
    }
}

/// A long job. It has a bar if standard error is a terminal, and Ctrl-C ends it tidily.
pub struct Progress {
    began: Instant,
    expected_seconds: Option<f64>,
    bar: Option<ProgressBar>,
    shown_seconds: u64,
}

impl Progress {
    /// Begins a job on so much audio. Make it before any file, so that Ctrl-C leaves none behind.
    pub fn begin(expected_seconds: Option<f64>) -> Result<Self> {
        let is_under_nohup = ignore_hang_ups();
        let handled = ctrlc::set_handler(|| {
            if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
                // Asked twice: the job is stuck, on a network drive perhaps.
                std::process::exit(INTERRUPTED_EXIT_CODE.into());
            }
        });
        // An earlier job of this process has set the same handler.
        if !matches!(handled, Err(ctrlc::Error::MultipleHandlers)) {
            handled?;
        }
        // `ctrlc` takes over hang-ups as well, whether or not they were being ignored.
        if is_under_nohup {
            ignore_hang_ups();
        }
        Ok(Self { began: Instant::now(), expected_seconds, bar: None, shown_seconds: 0 })
    }

    /// Says how much audio is done, and fails if the user wants to stop.
    pub fn reach(&mut self, seconds: f64) -> Result<()> {
        ensure!(!IS_INTERRUPTED.load(Ordering::Relaxed), "interrupted; no file was changed");
        if seconds as u64 > self.shown_seconds && self.began.elapsed() >= BAR_DELAY {
            self.shown_seconds = seconds as u64;
            let bar = match &self.bar {
                Some(bar) => bar,
                None => self.bar.insert(new_bar(self.expected_seconds)?),
            };
            bar.set_position(self.shown_seconds);
        }
        Ok(())
    }
}

/// Ignores the signal that a closing terminal sends, and says whether it was ignored already.
#[cfg(unix)]
fn ignore_hang_ups() -> bool {
    use std::ffi::c_int;
    // Both are the same on Linux, macOS and the BSDs.
    const SIGHUP: c_int = 1;
    const SIG_IGN: usize = 1;
    unsafe extern "C" {
        fn signal(number: c_int, handler: usize) -> usize;
    }
    // SAFETY: this is POSIX's `signal`, whose handlers are the size of a pointer. `SIG_IGN` runs no code.
    unsafe { signal(SIGHUP, SIG_IGN) == SIG_IGN }
}

#[cfg(not(unix))]
fn ignore_hang_ups() -> bool {
    false
}

fn new_bar(expected_seconds: Option<f64>) -> Result<ProgressBar> {
    let (bar, template) = match expected_seconds {
        Some(seconds) => (ProgressBar::new(seconds as u64), "{wide_bar} {percent} %, {eta} left"),
        None => (ProgressBar::no_length(), "{spinner} {pos} s of audio done"),
    };
    Ok(bar
        .with_style(ProgressStyle::with_template(template)?)
        .with_finish(ProgressFinish::AndClear))
}
