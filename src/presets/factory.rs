//! The presets that are built in, from the `presets/` folder.

use super::{Preset, format};
use crate::params;

macro_rules! files {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),+]
    };
}

/// Each file's name and text, in the order of the menu.
const FILES: &[(&str, &str)] = files![
    "init",
    "close-harmony",
    "stacked",
    "womens-trio",
    "mens-quartet",
    "mixed-choir",
    "oohs",
    "choir",
    "gospel-choir",
    "halo",
    "giants",
    "thirds",
    "trio",
    "barbershop",
    "octave-double",
    "wide-double",
    "guitar-led",
    "with-guitar",
    "at-the-piano",
    "gentle-tune",
    "hard-tune",
    "robot",
    "talk-box",
    "singing-strings",
    "talking-track",
    "glass-organ",
    "hum-to-synth",
    "organ-octaves",
    "sub-octave",
    "twelve-string",
    "lo-fi",
    "telephone",
    "myrio",
    "myrio-keys",
    "efm32",
    "c5515",
    "c2000",
    "c2000-pedal",
    "mcp4911"
];

/// The patch that a new instance starts with, then the files.
pub fn factory() -> Vec<Preset> {
    let default = Preset {
        category: "Basics".to_owned(),
        description: "What a new instance starts with: your voice, and harmony on your keys."
            .to_owned(),
        ..Preset::new("default", &params::default_patch())
    };
    let files = FILES.iter().filter_map(|(name, text)| format::parse(name, text.as_bytes()).ok());
    std::iter::once(default).chain(files).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_in_the_folder_is_built_in_and_valid() {
        for (name, text) in FILES {
            let preset = format::parse(name, text.as_bytes());
            let preset = preset.unwrap_or_else(|fault| panic!("{name}: {fault:?}"));
            assert!(!preset.category.is_empty(), "{name}");
            assert!((20..=100).contains(&preset.description.len()), "{name}");
        }
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/presets");
        assert_eq!(std::fs::read_dir(folder).unwrap().count(), FILES.len());
    }

    #[test]
    fn init_is_neutral() {
        assert_eq!(crate::presets::find("INIT").unwrap().settings, Default::default());
    }
}
