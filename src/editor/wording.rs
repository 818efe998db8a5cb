//! Names as the panel shows them.

use crate::params::{Kind, Param};

/// Names whose spelling no rule gives.
const SPELLINGS: &[(&str, &str)] = &[
    ("midi", "MIDI"),
    ("sidechain", "Side-chain"),
    ("bandpass", "Band-pass"),
    ("yin", "YIN"),
    ("nmf", "NMF"),
    ("lo-fi", "Lo-fi"),
    ("womens-trio", "Women's trio"),
    ("mens-quartet", "Men's quartet"),
    ("myrio", "myRIO"),
    ("myrio-keys", "myRIO keys"),
    ("efm32", "EFM32"),
    ("c5515", "C5515"),
    ("c2000", "C2000"),
    ("mcp4911", "MCP4911"),
];

/// A name made for the command line, such as `close-harmony`, as a label: `Close harmony`.
pub fn title(name: &str) -> String {
    if let Some((_, spelling)) = SPELLINGS.iter().find(|(plain, _)| *plain == name) {
        return (*spelling).to_owned();
    }
    let mut letters =
        name.chars().map(|letter| if matches!(letter, '-' | '_') { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A parameter's value with its unit.
pub fn value_text(param: &Param, value: f32) -> String {
    match param.kind {
        Kind::Choice(_) | Kind::Switch => title(&param.format(value)),
        Kind::Number { .. } | Kind::Whole { .. } => param.format(value),
    }
}

/// The value that was typed over the text `shown`. A bare number is in the unit that was shown if
/// that is in range, so that 2 over `1.8 s` is two seconds, and 500 half of one.
pub fn typed_value(param: &Param, typed: &str, shown: &str) -> Option<f32> {
    let unit = shown.split_once(' ').map_or("", |(_, unit)| unit);
    [unit, "", "s", "kHz"].iter().find_map(|unit| param.parse(&format!("{typed} {unit}")).ok())
}

/// A time as minutes and seconds.
pub fn clock(seconds: f32) -> String {
    format!("{}:{:02}", seconds as u32 / 60, seconds as u32 % 60)
}
