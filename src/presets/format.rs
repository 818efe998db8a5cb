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
struct Entry<'a> {
    line: usize,
    key: String,
    value: &'a Spanned<DeValue<'a>>,
    source: &'a str,
}

impl<'a> Entry<'a> {
    /// The value as it was written, without its quotes.
    fn text(&self) -> Result<&'a str, Fault> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str()),
            DeValue::Array(_) | DeValue::Table(_) => {
                Fault::new(self.line, format!("`{}` takes one value", self.key))
            }
            _ => Ok(&self.source[self.value.span()]),
        }
    }
}

/// Bypass and the song belong to the track, so a preset neither saves nor sets them.
pub fn is_in_presets(param: &Param) -> bool {
    !param.is_one_of(&["bypass", "song"])
}

/// The text of a preset's file.
pub fn write(preset: &Preset) -> String {
    let line = |key: &str, text: &str| format!("{key} = {}\n", toml::Value::from(text));
    let mut file = format!("version = {VERSION}\n");
    file += &line("category", &preset.category);
    file += &line("description", &preset.description);
    file += "\n[parameters]\n";
    let implied = preset.settings.implied();
    for param in params::all().filter(|param| is_in_presets(param)) {
        let text = param.format_for_storing(param.get(&preset.settings));
        if text != param.format_for_storing(param.get(&implied)) {
            file += &line(param.id, &text);
        }
    }
    file
}

/// The preset in a file's contents.
pub fn parse(name: &str, bytes: &[u8]) -> Result<Preset, Fault> {
    let mut source = tidy::decode(bytes)?;
    if DeTable::parse(&source).is_err() {
        source = tidy::quote_values(&source);
    }
    let table = DeTable::parse(&source).or_else(|error| {
        let line = line_at(&source, error.span().unwrap_or_default().start);
        Fault::new(line, format!("this is not valid TOML: {}", error.message()))
    })?;
    let top = entries(table.get_ref(), &source)?;
    check_version(top.iter().find(|entry| entry.key == "version"))?;

    let mut preset = Preset::new(name, &Settings::default());
    let one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    for entry in &top {
        match (&*entry.key, entry.value.get_ref()) {
            ("version", _) => {}
            ("category", _) => preset.category = one_line(entry.text()?),
            ("description", _) => preset.description = one_line(entry.text()?),
            ("parameters", DeValue::Table(table)) => {
                let entries = entries(table, &source)?;
                let set_all =
                    |settings: &mut _| entries.iter().try_for_each(|entry| set(settings, entry));
                set_all(&mut preset.settings)?;
                preset.settings = preset.settings.implied();
                set_all(&mut preset.settings)?;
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

fn set(settings: &mut Settings, entry: &Entry) -> Result<(), Fault> {
    let param = params::find(&entry.key).or_else(|error| Fault::new(entry.line, error))?;
    let value = param.parse(entry.text()?).or_else(|error| Fault::new(entry.line, error))?;
    if !is_in_presets(param) {
        return Fault::new(entry.line, format!("a preset cannot set `{}`", param.id));
    }
    param.set(settings, value);
    Ok(())
}

fn check_version(entry: Option<&Entry>) -> Result<(), Fault> {
    let Some(entry) = entry else {
        return Fault::new(1, format!("a preset begins with `version = {VERSION}`"));
    };
    let text = entry.text()?.trim();
    match text.strip_suffix(".0").unwrap_or(text).parse::<u64>() {
        Ok(1..=VERSION) => Ok(()),
        Ok(newer @ 1..) => Fault::new(
            entry.line,
            format!("version {newer} needs a newer Descant; this one reads version {VERSION}"),
        ),
        _ => Fault::new(entry.line, format!("`{text}` is no version; write `version = {VERSION}`")),
    }
}

/// A table's entries in the order of the file.
fn entries<'a>(table: &'a DeTable<'a>, source: &'a str) -> Result<Vec<Entry<'a>>, Fault> {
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

fn line_at(source: &str, offset: usize) -> usize {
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
