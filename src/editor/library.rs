//! The presets that the editor offers, and the files that it writes. None of it is on the audio thread.

use std::path::PathBuf;

use super::controls::{Controls, same};
use super::folder::Folder;
use super::layout::Job;
use super::lock::loaded_params;
use super::wording::title;
use crate::files;
use crate::presets::{self, Preset, PresetError};

/// Where the user's files go.
pub struct Folders {
    pub presets: PathBuf,
    pub recordings: PathBuf,
}

impl Folders {
    /// The system's usual places.
    pub fn usual() -> Self {
        let music = dirs::audio_dir().or_else(dirs::home_dir).unwrap_or_default();
        Self { presets: presets::user_folder(), recordings: music.join("Descant") }
    }

    /// Writes a file under a `stem` and a number that is new, and says where it went or why not.
    pub fn export(&self, stem: &str, extension: &str, bytes: &[u8]) -> Result<PathBuf, String> {
        let path_of = |name: &str| self.recordings.join(format!("{name}.{extension}"));
        let path = path_of(&unused_name(stem, |name| path_of(name).exists()));
        std::fs::create_dir_all(&self.recordings)
            .and_then(|()| files::write_whole(&path, bytes))
            .map_err(|error| format!("Cannot export {}: {error}", path.display()))?;
        Ok(path)
    }
}

/// The factory presets and the user's.
pub struct Library {
    pub folders: Folders,
    /// Category by category.
    pub presets: Vec<Preset>,
    /// The folder of Scala files, once the user has looked at one.
    pub tunings: Option<Folder>,
    /// The file that a take was last written to.
    pub last_export: Option<PathBuf>,
}

impl Library {
    /// A library that has read nothing yet.
    pub fn new(folders: Folders) -> Self {
        Self { folders, presets: Vec::new(), tunings: None, last_export: None }
    }

    /// Reads the user's folder again, and says what is wrong with each file that does not load.
    pub fn refresh(&mut self) -> Vec<PresetError> {
        let (saved, errors) = presets::in_folder(&self.folders.presets);
        self.presets = in_browser_order(saved);
        errors
    }

    /// The place of the preset last loaded. A new instance has the first.
    pub fn position(&self, controls: &Controls) -> Option<usize> {
        let name = controls.host.preset_name();
        self.presets.iter().position(|preset| name.is_empty() || preset.name == name)
    }

    /// The preset last loaded, if it is still there.
    pub fn current(&self, controls: &Controls) -> Option<&Preset> {
        self.position(controls).map(|index| &self.presets[index])
    }

    /// Loads the next preset forwards (1) or backwards (-1) that suits the job, or else just the next.
    /// It goes round at the ends.
    pub fn step(&self, controls: &mut Controls, direction: isize) {
        let (count, at) = (self.presets.len() as isize, self.position(controls));
        let (start, others) = at.map_or((-direction, count), |at| (at as isize, count - 1));
        let after =
            |steps: isize| &self.presets[(start + direction * steps).rem_euclid(count) as usize];
        let suits = |preset: &&Preset| Job::is_kept_by(&preset.settings, &controls.settings);
        load((1..=others).map(after).find(suits).unwrap_or(after(1)), controls);
    }

    /// Whether the patch differs from the preset that it is named after.
    pub fn is_changed(&self, controls: &Controls) -> bool {
        let is_locked = controls.host.is_locked();
        self.current(controls).is_none_or(|preset| {
            loaded_params(is_locked)
                .any(|param| !same(param, param.get(&preset.settings), controls.value(param)))
        })
    }

    /// A name for the present patch that no preset has.
    pub fn offer_name(&self, controls: &Controls) -> String {
        let stem = match self.current(controls) {
            Some(Preset { path: Some(_), name, .. }) => {
                name.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end().to_owned()
            }
            Some(factory) => format!("My {}", factory.name.replace('-', " ")),
            None => "My patch".to_owned(),
        };
        unused_name(&stem, |name| presets::saved_as(name, &self.folders.presets).is_some())
    }

    /// Saves the patch under a name, and says where it went.
    pub fn save(&mut self, name: &str, controls: &mut Controls) -> Result<PathBuf, PresetError> {
        let preset = Preset::replacing(name, &controls.settings, &self.folders.presets);
        let path = preset.save(&self.folders.presets)?;
        controls.name_saved(&path.file_stem().unwrap_or_default().to_string_lossy());
        self.refresh();
        Ok(path)
    }
}

/// The factory presets and the user's `saved` ones, category by category.
pub fn in_browser_order(saved: Vec<Preset>) -> Vec<Preset> {
    let mut presets = [presets::factory(), saved].concat();
    let order: Vec<_> = presets.iter().map(|preset| preset.category.clone()).collect();
    presets.sort_by_key(|preset| order.iter().position(|name| *name == preset.category));
    presets
}

/// Moves the controls to a preset's values.
pub fn load(preset: &Preset, controls: &mut Controls) {
    for param in loaded_params(controls.host.is_locked()) {
        controls.set(param, param.get(&preset.settings));
    }
    controls.name_loaded(&preset.name);
}

/// A preset's name as it is shown. The user's are shown as they were written.
pub fn shown_name(preset: &Preset) -> String {
    if preset.path.is_some() { preset.name.clone() } else { title(&preset.name) }
}

/// The stem with the lowest number that makes it a name not yet taken.
fn unused_name(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = (1..u32::MAX).map(|number| format!("{stem} {number}"));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}
