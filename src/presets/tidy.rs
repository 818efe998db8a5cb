//! Turns a preset as text editors save it, and as people type it, into clean TOML, line for line.

use super::fault::Fault;

const TYPOGRAPHIC_QUOTES: [char; 7] = ['“', '”', '„', '‘', '’', '«', '»'];

/// The text of a preset file.
pub fn decode(bytes: &[u8]) -> Result<String, Fault> {
    let text = crate::files::decode_text(bytes);
    // A comment may be in any code page, but elsewhere the meaning would be a guess.
    let is_unreadable =
        |line: &str| !line.trim_start().starts_with('#') && line.contains(['\u{fffd}', '\0']);
    match text.lines().position(is_unreadable) {
        Some(index) => Err(Fault {
            line: index + 1,
            cause: "this is not Unicode text; save the file as UTF-8".to_owned(),
        }),
        None => Ok(text),
    }
}

/// Puts plain quotes around each value that has none or typographic ones, such as `mix = 12,5 %`.
pub fn quote_values(text: &str) -> String {
    text.replace('\u{a0}', " ").lines().map(|line| quote_value(line) + "\n").collect()
}

fn quote_value(line: &str) -> String {
    let Some((key, value)) = line.split_once('=') else { return line.to_owned() };
    // The sharp in `C#` begins no comment.
    let value = [" #", "\t#"].iter().fold(value, |value, mark| {
        value.split_once(mark).map_or(value, |(before_comment, _)| before_comment)
    });
    let value = value.trim();
    if value.is_empty() || value.starts_with(['"', '\'', '[', '{']) {
        return line.to_owned();
    }
    format!("{key}= {}", toml::Value::from(value.trim_matches(TYPOGRAPHIC_QUOTES)))
}
