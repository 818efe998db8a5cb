//! Named patches: those built in, and the user's, which are TOML files in a folder.

mod factory;
mod fault;
mod format;
#[cfg(feature = "standalone")]
pub mod set_list;
mod tidy;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::files;
use crate::processor::Settings;
pub use factory::factory;
#[cfg(feature = "plugin")]
pub use format::is_in_presets;

/// A preset with every parameter set and commented takes about 20 kB.
const MOST_KILOBYTES: u64 = 256;
const MOST_NAME_CHARACTERS: usize = 60;
/// The category of a preset that names none.
const USER_CATEGORY: &str = "User";

/// A patch with its name.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    /// Its file's name without `.toml`.
    pub name: String,
    pub category: String,
    /// One line, which may be empty.
    pub description: String,
    pub settings: Settings,
    /// The file that it came from; `None` if it is built in or not yet saved.
    pub path: Option<PathBuf>,
}

/// Why a preset could not be loaded or saved, with the file and the line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PresetError(String);

impl PresetError {
    fn new(place: impl Display, cause: impl Display) -> Self {
        Self(format!("{place}: {cause}"))
    }
}

impl Display for PresetError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for PresetError {}

impl Preset {
    /// A user's preset that is not yet saved.
    pub fn new(name: &str, settings: &Settings) -> Self {
        Self {
            name: name.trim().to_owned(),
            category: USER_CATEGORY.to_owned(),
            description: String::new(),
            settings: *settings,
            path: None,
        }
    }

    /// The same, with the category and the description of the one in `folder` that it will replace.
    pub fn replacing(name: &str, settings: &Settings, folder: &Path) -> Self {
        match saved_as(name, folder).and_then(|path| Self::load(&path).ok()) {
            Some(old) => Self { settings: *settings, ..old },
            None => Self::new(name, settings),
        }
    }

    /// Reads a preset file.
    pub fn load(path: &Path) -> Result<Self, PresetError> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let preset = read(path, MOST_KILOBYTES, |bytes| format::parse(&name, bytes))?;
        Ok(Self { path: Some(path.to_owned()), ..preset })
    }

    /// The text of its file.
    pub fn to_toml(&self) -> String {
        format::write(self)
    }

    /// Writes it into `folder`, replacing a preset of the same name, and says where it went.
    pub fn save(&self, folder: &Path) -> Result<PathBuf, PresetError> {
        check_preset_name(&self.name).map_err(|cause| PresetError::new("cannot save", cause))?;
        let path = saved_as(&self.name, folder)
            .unwrap_or_else(|| folder.join(format!("{}.toml", self.name)));
        write(&path, &self.to_toml())?;
        Ok(path)
    }
}

fn read<T>(
    path: &Path,
    most_kilobytes: u64,
    parse: impl FnOnce(&[u8]) -> Result<T, fault::Fault>,
) -> Result<T, PresetError> {
    let bytes = files::read_at_most(path, most_kilobytes)
        .map_err(|error| PresetError::new(path.display(), error))?;
    parse(&bytes).map_err(|fault| {
        PresetError::new(format_args!("{}, line {}", path.display(), fault.line), fault.cause)
    })
}

fn write(path: &Path, text: &str) -> Result<(), PresetError> {
    (path.parent().map_or(Ok(()), std::fs::create_dir_all))
        .and_then(|()| files::write_whole(path, text.as_bytes()))
        .map_err(|error| PresetError::new(format_args!("cannot save {}", path.display()), error))
}

/// Where the user's presets live: `DESCANT_PRESETS` if that is set, or else the system's usual place.
pub fn user_folder() -> PathBuf {
    match std::env::var_os("DESCANT_PRESETS") {
        Some(folder) if !folder.is_empty() => folder.into(),
        _ => dirs::data_dir().unwrap_or_default().join("Descant").join("presets"),
    }
}

/// The presets in a folder, by name, and what is wrong with each file that does not load.
pub fn in_folder(folder: &Path) -> (Vec<Preset>, Vec<PresetError>) {
    let (mut presets, mut errors, built_in) = (Vec::new(), Vec::new(), factory());
    for path in toml_files(folder) {
        match Preset::load(&path) {
            // Presets are found by name, and this one's would lead to the other.
            Ok(preset) if built_in.iter().any(|other| is_same_name(&other.name, &preset.name)) => {
                let cause = "a factory preset has this name; rename the file";
                errors.push(PresetError::new(path.display(), cause));
            }
            Ok(preset) => presets.push(preset),
            Err(error) => errors.push(error),
        }
    }
    (presets, errors)
}

/// The file in `folder` that saving under `name` would replace.
pub fn saved_as(name: &str, folder: &Path) -> Option<PathBuf> {
    let named = |path: &PathBuf| {
        path.file_stem().is_some_and(|stem| is_same_name(&stem.to_string_lossy(), name))
    };
    toml_files(folder).into_iter().find(named)
}

/// The preset with this name, built in or the user's, or else the one in the file at this path.
pub fn find(name_or_path: impl AsRef<Path>) -> Result<Preset, PresetError> {
    let (path, folder) = (name_or_path.as_ref(), user_folder());
    let name = path.to_string_lossy();
    if let Some(preset) = factory().into_iter().find(|preset| is_same_name(&preset.name, &name)) {
        return Ok(preset);
    }
    if let Some(saved) = saved_as(&name, &folder) {
        return Preset::load(&saved);
    }
    if path.exists() || has_preset_extension(path) || path.components().count() > 1 {
        return Preset::load(path);
    }
    let presets = factory().into_iter().chain(in_folder(&folder).0);
    let names: Vec<_> = presets.map(|preset| preset.name).collect();
    Err(PresetError(format!("there is no preset `{name}`; there are: {}", names.join(", "))))
}

/// The TOML files in a folder, by name.
pub fn toml_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    // macOS leaves a hidden `._name.toml` beside each file on a foreign disk.
    let visible = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let mut paths: Vec<_> = visible.map(|entry| entry.path()).collect();
    paths.retain(|path| has_preset_extension(path) && path.is_file());
    paths.sort_by_cached_key(|path| path.to_string_lossy().to_lowercase());
    paths
}

fn has_preset_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn is_same_name(first: &str, second: &str) -> bool {
    let plain = |name: &str| name.trim().to_lowercase().replace([' ', '_'], "-");
    plain(first) == plain(second)
}

fn check_preset_name(name: &str) -> Result<(), String> {
    if factory().iter().any(|preset| is_same_name(&preset.name, name)) {
        return Err(format!("`{name}` is a factory preset; choose another name"));
    }
    check_name(name)
}

/// Refuses a name that some system could not give to a file.
pub fn check_name(name: &str) -> Result<(), String> {
    let stem = name.split('.').next().unwrap_or(name).to_lowercase();
    let is_port = |port| matches!(stem.strip_prefix(port).map(str::as_bytes), Some([b'0'..=b'9']));
    if name.is_empty() || name.chars().count() > MOST_NAME_CHARACTERS {
        Err(format!("a name has 1 to {MOST_NAME_CHARACTERS} characters"))
    } else if name.starts_with('.')
        || name.contains(|c: char| c < ' ' || r#"/\:*?"<>|"#.contains(c))
    {
        Err(r#"a name cannot begin with a dot or contain / \ : * ? " < > |"#.to_owned())
    } else if ["con", "prn", "aux", "nul"].contains(&&*stem) || is_port("com") || is_port("lpt") {
        Err(format!("Windows keeps the name `{name}` for itself"))
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saving_again_replaces_the_preset_and_a_broken_neighbour_hides_nothing() {
        let home = tempfile::tempdir().unwrap();
        let folder = home.path().join("not/yet/there");
        let mut settings = Settings::default();
        let path = Preset::new("Verse 1.2", &settings).save(&folder).unwrap();
        settings.set("mix", "30").unwrap();
        assert_eq!(Preset::new("verse 1.2", &settings).save(&folder), Ok(path));
        std::fs::write(folder.join("broken.toml"), "version = 1\nmix = = 3").unwrap();

        let (presets, errors) = in_folder(&folder);
        assert_eq!((presets.len(), errors.len()), (1, 1));
        assert_eq!((&*presets[0].name, presets[0].settings), ("Verse 1.2", settings));
        assert!(errors[0].0.contains("broken.toml, line 2: "), "{}", errors[0]);
    }

    #[test]
    fn a_file_with_a_factory_presets_name_is_reported_and_not_offered() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("Choir.toml"), "version = 1").unwrap();
        let (presets, errors) = in_folder(folder.path());
        assert!(presets.is_empty() && errors[0].0.contains("Choir.toml: a factory preset"));
    }

    #[test]
    fn names_that_no_file_could_have_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["", " ", "../up", "a/b", "why?", ".hidden", "NUL", "com1", "Init"] {
            assert!(Preset::new(name, &Settings::default()).save(folder.path()).is_err(), "{name}");
        }
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
