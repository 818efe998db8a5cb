//! The preset file: versioned TOML that holds the parameters which differ from `init`.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::fault::Fault;
use super::{Preset, tidy};
use crate::params::{self, Param};
use crate::processor::Settings;

/// The version that is written, and the newest that can be read.
const VERSION: u64 = 1;

/// One `key = value`, with the key in lower case.
pub struct Entry<'a> {
    pub line: usize,
    pub key: String,
    pub value: &'a Spanned<DeValue<'a>>,
    source: &'a str,
}

impl<'a> Entry<'a> {
    /// The value as it was written, without its quotes.
    pub fn text(&self) -> Result<&'a str, Fault> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str()),
            DeValue::Array(_) | DeValue::Table(_) => {
                Fault::new(self.line, format!("`{}` takes one value", self.key))
            }
            _ => Ok(&self.source[self.value.span()]),
        }
    }

    /// The same on one line.
    pub fn words(&self) -> Result<String, Fault> {
        Ok(self.text()?.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

/// Bypass and the song belong to the track, so a preset neither saves nor sets them.
pub fn is_in_presets(param: &Param) -> bool {
    !param.is_one_of(&["bypass", "song"])
}

/// The text of a preset's file.
pub fn write(preset: &Preset) -> String {
    let mut file = format!("version = {VERSION}\n");
    file += &line("category", &preset.category);
    file += &line("description", &preset.description);
    file + "\n[parameters]\n" + &write_parameters(&preset.settings)
}

pub fn line(key: &str, text: &str) -> String {
    format!("{key} = {}\n", toml::Value::from(text))
}

/// A line for each parameter that differs from `init`.
pub fn write_parameters(settings: &Settings) -> String {
    let (mut file, implied) = (String::new(), settings.implied());
    for param in params::all().filter(|param| is_in_presets(param)) {
        let text = param.format_for_storing(param.get(settings));
        if text != param.format_for_storing(param.get(&implied)) {
            file += &line(param.id, &text);
        }
    }
    file
}

/// Gives `read` the top entries and the text of a file, which is a `kind` in a version up to `newest`.
pub fn read_versioned<T>(
    bytes: &[u8],
    (kind, newest): (&str, u64),
    read: impl FnOnce(&[Entry], &str) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let mut source = tidy::decode(bytes)?;
    if DeTable::parse(&source).is_err() {
        source = tidy::quote_values(&source);
    }
    let table = DeTable::parse(&source).or_else(|error| {
        let line = line_at(&source, error.span().unwrap_or_default().start);
        Fault::new(line, format!("this is not valid TOML: {}", error.message()))
    })?;
    let top = entries(table.get_ref(), &source)?;
    check_version(top.iter().find(|entry| entry.key == "version"), kind, newest)?;
    read(&top, &source)
}

/// The settings that a table of parameters stands for.
pub fn read_parameters(table: &DeTable, source: &str) -> Result<Settings, Fault> {
    let entries = entries(table, source)?;
    let set_all = |mut settings| {
        entries.iter().try_for_each(|entry| set(&mut settings, entry)).map(|()| settings)
    };
    set_all(set_all(Settings::default())?.implied())
}

/// The preset in a file's contents.
pub fn parse(name: &str, bytes: &[u8]) -> Result<Preset, Fault> {
    read_versioned(bytes, ("preset", VERSION), |top, source| read_preset(name, top, source))
}

fn read_preset(name: &str, top: &[Entry], source: &str) -> Result<Preset, Fault> {
    let mut preset = Preset::new(name, &Settings::default());
    for entry in top {
        match (&*entry.key, entry.value.get_ref()) {
            ("version", _) => {}
            ("category", _) => preset.category = entry.words()?,
            ("description", _) => preset.description = entry.words()?,
            ("parameters", DeValue::Table(table)) => {
                preset.settings = read_parameters(table, source)?
            }
            (key, _) => {
                let cause = format!(
                    "`{key}` does not belong here: a preset has `version`, `category` and \
                     `description`, and then its parameters below a line `[parameters]`"
                );
                return Fault::new(entry.line, cause);
            }
        }
    }
    Ok(preset)
}

pub fn set(settings: &mut Settings, entry: &Entry) -> Result<(), Fault> {
    let param = params::find(&entry.key).or_else(|error| Fault::new(entry.line, error))?;
    let value = param.parse(entry.text()?).or_else(|error| Fault::new(entry.line, error))?;
    if !is_in_presets(param) {
        return Fault::new(entry.line, format!("a preset cannot set `{}`", param.id));
    }
    param.set(settings, value);
    Ok(())
}

fn check_version(entry: Option<&Entry>, kind: &str, newest: u64) -> Result<(), Fault> {
    let Some(entry) = entry else {
        return Fault::new(1, format!("a {kind} begins with `version = {newest}`"));
    };
    let text = entry.text()?.trim();
    match text.strip_suffix(".0").unwrap_or(text).parse::<u64>() {
        Ok(version) if (1..=newest).contains(&version) => Ok(()),
        Ok(newer @ 1..) => Fault::new(
            entry.line,
            format!("version {newer} needs a newer Descant; this one reads version {newest}"),
        ),
        _ => Fault::new(entry.line, format!("`{text}` is no version; write `version = {newest}`")),
    }
}

/// A table's entries in the order of the file.
pub fn entries<'a>(table: &'a DeTable<'a>, source: &'a str) -> Result<Vec<Entry<'a>>, Fault> {
    let mut in_order: Vec<_> = table.iter().collect();
    in_order.sort_by_key(|(key, _)| key.span().start);
    let (mut entries, mut keys) = (Vec::new(), std::collections::HashSet::new());
    let (mut line, mut counted) = (1, 0);
    for (key, value) in in_order {
        line += line_at(&source[counted..], key.span().start - counted) - 1;
        counted = key.span().start;
        let key = key.get_ref().trim().to_lowercase();
        if !keys.insert(key.clone()) {
            return Fault::new(line, format!("`{key}` is given twice"));
        }
        entries.push(Entry { line, key, value, source });
    }
    Ok(entries)
}

pub fn line_at(source: &str, offset: usize) -> usize {
    1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const CLEAN: &str = "version = 1\ndescription = \"Voilà\"\n\n[parameters]\n\
                         engine = \"vocoder\"\noutput = \"-3.5 dB\"\nfreeze = \"on\"\n";

    #[test]
    fn a_preset_as_people_save_it_loads_like_a_clean_one() {
        let clean = parse("a", CLEAN.as_bytes()).unwrap();
        assert_eq!(clean.settings.get("output").unwrap(), "-3.5 dB");
        let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
        let mut files: Vec<Vec<u8>> = vec![[b"# caf\xe9\n", CLEAN.as_bytes()].concat()];
        for text in [&marked, CLEAN] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let typed = [
            ("\n", "\r"),
            ("[parameters]\nengine = \"vocoder\"", "[Parameters]\nENGINE = \"Vocoder\""),
            ("\"-3.5 dB\"", "\"−3,5\""),
            ("\"-3.5 dB\"", "-3,5 dB # quieter"),
            ("\"-3.5 dB\"", "-3.5"),
            ("\"vocoder\"", "vocoder"),
            ("\"vocoder\"", "“vocoder”"),
            ("\"on\"", "true"),
        ];
        files.extend(typed.map(|(from, to)| CLEAN.replace(from, to).into_bytes()));
        files.push(marked.into_bytes());
        for file in files {
            assert_eq!(parse("a", &file).as_ref(), Ok(&clean), "{}", file.escape_ascii());
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (from, to, line, cause) in [
            ("version = 1", "version = 2\nnew = 1", 1, "newer Descant"),
            ("version = 1", "", 1, "begins with `version = 1`"),
            ("[parameters]", "", 5, "`engine` does not belong here"),
            ("engine", "engin", 5, "did you mean `engine`"),
            ("\"vocoder\"", "[1, 2]", 5, "takes one value"),
            ("-3.5", "99", 6, "outside the range"),
            ("dB\"", "dB", 6, "not valid TOML"),
            ("freeze", "Engine", 7, "given twice"),
            ("freeze", "bypass", 7, "cannot set `bypass`"),
        ] {
            let fault = parse("a", CLEAN.replace(from, to).as_bytes()).unwrap_err();
            assert!(fault.line == line && fault.cause.contains(cause), "{to}: {fault:?}");
        }
        assert_eq!(parse("a", b"version = 1\ncategory = \"\xe9\"").unwrap_err().line, 2);
    }

    proptest! {
        #[test]
        fn any_patch_is_saved_and_loaded_again(
            travels in prop::collection::vec(0_f32..=1.0, params::all().count()),
            description in "[!-~é\"']{0,20}",
        ) {
            let mut preset = Preset { description, ..Preset::new("a", &Settings::default()) };
            for (param, travel) in params::all().zip(travels) {
                param.set(&mut preset.settings, param.at_travel(travel));
            }
            let loaded = parse("a", write(&preset).as_bytes()).unwrap();
            prop_assert_eq!(&loaded.description, &preset.description);
            for param in params::all().filter(|param| is_in_presets(param)) {
                let (error, (min, max)) =
                    (param.get(&loaded.settings) - param.get(&preset.settings), param.range());
                prop_assert!(error.abs() <= 2e-4 * (max - min), "{}", param.id);
            }
        }

        #[test]
        fn no_damage_makes_the_reader_panic(file in crate::files::damaged(CLEAN.into())) {
            if let Err(fault) = parse("a", &file) {
                prop_assert!((1..=file.len() + 1).contains(&fault.line));
            }
        }
    }
}
