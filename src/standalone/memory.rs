//! What the standalone keeps from one run to the next: the plugin's own state in one file, and the
//! devices and MIDI assignments in another.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, ensure};
use serde::{Deserialize, Serialize};

use super::set_lists::{Bookmark, SetLists};
use crate::editor::standalone::gig::LoopOptions;
use crate::editor::standalone::setup::{Backend, Binding, Routing};
use crate::files;
use crate::instance::{Patch, State};
use crate::midi::Transport;
use crate::presets::set_list::TEMPOS_BPM;
use crate::processor::Settings;

const PATCH_FILE: &str = "live.json";
const SETUP_FILE: &str = "live-setup.json";
/// Goes up when an older release would misread the setup. The second adds the looper, the tempo and the
/// set list, with their pedals. A setup of the first takes the defaults for those.
const SETUP_FORMAT: u32 = 2;
/// Far more than the longest note recording needs.
const MOST_KILOBYTES: u64 = 64 * 1024;

/// The devices and assignments that were chosen in the window.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Setup {
    format: u32,
    pub backend: Backend,
    system: Routing,
    jack: Routing,
    /// The input and the output with which the user last unmuted the microphone.
    pub microphone_open_on: Option<[String; 2]>,
    pub bindings: Vec<Binding>,
    pub looper: LoopOptions,
    pub tempo_bpm: f32,
    pub follows_clock: bool,
    pub set_list: Option<Bookmark>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            format: SETUP_FORMAT,
            backend: Backend::Auto,
            system: Routing::default(),
            jack: Routing::default(),
            microphone_open_on: None,
            bindings: Vec::new(),
            looper: LoopOptions::default(),
            tempo_bpm: Transport::default().tempo_bpm,
            follows_clock: false,
            set_list: None,
        }
    }
}

impl Setup {
    /// The routing of a backend that has devices.
    pub fn routing(&mut self, backend: Backend) -> Option<&mut Routing> {
        match backend {
            Backend::System => Some(&mut self.system),
            Backend::Jack => Some(&mut self.jack),
            Backend::Auto | Backend::Dummy => None,
        }
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let json: serde_json::Value = serde_json::from_slice(bytes)?;
        ensure!(json["format"].as_u64() <= Some(SETUP_FORMAT.into()), "it needs a newer Descant");
        let setup = Self { format: SETUP_FORMAT, ..serde_json::from_slice(bytes)? };
        for (name, range, value) in [
            ("tempo_bpm", TEMPOS_BPM, setup.tempo_bpm),
            ("level_db", LoopOptions::LEVELS_DB, setup.looper.level_db),
            ("offset_ms", LoopOptions::OFFSETS_MS, setup.looper.offset_ms),
        ] {
            ensure!(range.contains(&value), "`{name}` is out of range");
        }
        for Routing { rate, block_samples, .. } in [&setup.system, &setup.jack] {
            ensure!(
                rate.is_none_or(|rate| Routing::RATES.contains(&rate)),
                "`rate` is out of range"
            );
            ensure!(
                Routing::BLOCK_SAMPLES.contains(block_samples),
                "`block_samples` is out of range"
            );
        }
        Ok(setup)
    }
}

/// What the standalone starts with.
pub struct Memory {
    pub settings: Settings,
    /// The name of a preset that has replaced the remembered settings.
    pub preset: Option<String>,
    state: Option<State>,
    pub(super) setup: Setup,
    pub(super) folder: PathBuf,
    /// What to tell the user of files that could not be read.
    pub(super) warnings: Vec<String>,
}

impl Memory {
    /// What the last run left. A file that cannot be used is set aside, with a warning.
    pub fn recall() -> Self {
        Self::from_folder(folder())
    }

    /// The backend that was last chosen, without touching any file.
    pub(super) fn backend() -> Backend {
        let bytes = files::read_at_most(&folder().join(SETUP_FILE), MOST_KILOBYTES);
        Setup::parse(&bytes.unwrap_or_default()).unwrap_or_default().backend
    }

    pub(super) fn from_folder(folder: PathBuf) -> Self {
        let mut warnings = Vec::new();
        let setup = read(&folder.join(SETUP_FILE), &mut warnings, Setup::parse).unwrap_or_default();
        let state = read(&folder.join(PATCH_FILE), &mut warnings, |bytes| {
            State::read(bytes).map_err(|refusal| Error::msg(refusal.reason))
        });
        let settings = state.as_ref().map_or_else(crate::params::default_patch, State::settings);
        Self { settings, preset: None, state, setup, folder, warnings }
    }

    /// The set lists, with none open.
    pub(super) fn set_lists(&self) -> SetLists {
        SetLists::new(self.folder.join("set-lists"))
    }

    pub(super) fn is_first_start(&self) -> bool {
        self.state.is_none()
    }

    pub(super) fn patch(&self) -> Patch {
        let patch = Patch::new(&self.settings);
        if let Some(state) = &self.state {
            patch.restore(State { travels: patch.state().travels, ..state.clone() });
        }
        if let Some(preset) = &self.preset {
            preset.clone_into(&mut patch.view().preset);
        }
        patch
    }
}

fn folder() -> PathBuf {
    dirs::data_dir().unwrap_or_default().join("Descant")
}

fn read<T>(
    path: &Path,
    warnings: &mut Vec<String>,
    parse: impl Fn(&[u8]) -> Result<T>,
) -> Option<T> {
    let parsed = match files::read_at_most(path, MOST_KILOBYTES) {
        Err(error) if error.kind() == ErrorKind::NotFound => return None,
        bytes => bytes.map_err(Error::from).and_then(|bytes| parse(&bytes)),
    };
    parsed.inspect_err(|error| warnings.push(set_aside(path, error))).ok()
}

/// Moves a file or a folder that could not be read out of harm's way, and says what to tell the user.
pub fn set_aside(path: &Path, error: &Error) -> String {
    let extension = path.extension().map(|it| format!(".{}", it.display())).unwrap_or_default();
    let marks = ["unread".into()].into_iter().chain((2..).map(|number| format!("unread-{number}")));
    let mut names = marks.map(|mark: String| path.with_extension(mark + &extension));
    let aside = names.find(|aside| aside.symlink_metadata().is_err()).unwrap_or_default();
    let mut warning = format!("{} was not loaded: {error:#}.", path.display());
    if std::fs::rename(path, &aside).is_ok() {
        warning += &format!(" It is kept as {}", aside.display());
    }
    warning
}

/// Keeps the two files up to date.
pub struct Autosaver {
    folder: PathBuf,
    /// What each was last written with.
    saved: [Vec<u8>; 2],
}

impl Autosaver {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, saved: Default::default() }
    }

    /// Writes whichever has changed.
    pub fn save(&mut self, patch: &Patch, setup: &Setup) -> Result<()> {
        let contents =
            [(PATCH_FILE, patch.save()), (SETUP_FILE, serde_json::to_vec_pretty(setup)?)];
        for ((name, json), saved) in contents.into_iter().zip(&mut self.saved) {
            let path = self.folder.join(name);
            if json != *saved {
                (std::fs::create_dir_all(&self.folder))
                    .and_then(|()| files::write_whole(&path, &json))
                    .with_context(|| format!("{} could not be saved", path.display()))?;
                *saved = json;
            }
        }
        Ok(())
    }
}
