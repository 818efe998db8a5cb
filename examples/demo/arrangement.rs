//! Arranges the phrase as a user would. `descant arrange` proposes four parts throughout, and its
//! file is then edited so that they come in section by section.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Serialize;
use toml::{Table, Value};

use crate::command::{Note, PARTS};
use crate::files::cannot_write;

/// The singer's own voice a third above, and three other people on oohs. A part whose interval is
/// off is silent, so the oohs have one too, although their notes come from the chords.
pub const PATCH: [&str; 14] = [
    "--preset=trio",
    "--set=voicing=custom",
    "--set=interval1=3rd-up",
    "--set=interval2=unison",
    "--set=interval3=unison",
    "--set=interval4=unison",
    "--set=part2_voice=soprano",
    "--set=part3_voice=tenor",
    "--set=part4_voice=bass",
    "--set=part2_vowel=ooh",
    "--set=part3_vowel=ooh",
    "--set=part4_vowel=ooh",
    "--set=reverb=on",
    "--set=reverb_lead=50%",
];
/// Each section's name, and how many of the parts sing in it.
const PLAN: [(&str, usize); 3] = [("Solo", 0), ("Duet", 1), ("With oohs", 4)];
/// A section would rather begin after a breath than divide the take evenly: a second of rest makes
/// up for this many seconds of unevenness.
const BREATH_WEIGHT: f32 = 6.0;
/// A longer rest counts for no more.
const LONGEST_BREATH_SECONDS: f32 = 0.6;

#[derive(Serialize)]
pub struct Section {
    pub name: &'static str,
    /// In seconds. It lasts until the next.
    pub start: f64,
    #[serde(skip)]
    parts: usize,
}

/// Edits the song at `path`, and gives its sections.
pub fn divide(path: &Path) -> Result<Vec<Section>> {
    let mut song: Table = std::fs::read_to_string(path)?.parse()?;
    let lead: Vec<Note> = song.get("lead").cloned().map_or(Ok(Vec::new()), Value::try_into)?;
    let sections = plan(&lead);

    let proposed = song.get("section").and_then(|tables| tables.get(0)?.get("parts")?.as_array());
    let tasks = proposed.context("the song has no section")?;
    let table = |&Section { start, parts, .. }: &Section| {
        let parts = &tasks[..parts];
        toml::toml! { start = start  parts = (parts.to_vec()) }
    };
    let tables = Vec::from_iter(sections.iter().map(table));
    song.insert("section".into(), tables.into());

    // The sections only say what the parts were written from, so the notes must be removed too.
    for (part, name) in PARTS.into_iter().enumerate() {
        let entry = sections.iter().find(|section| part < section.parts);
        if let (Some(entry), Some(Value::Array(notes))) = (entry, song.get_mut(name)) {
            rest_until(entry.start, notes);
        }
    }
    std::fs::write(path, song.to_string()).with_context(|| cannot_write(path))?;
    Ok(sections)
}

/// A take with too few notes for every section gets the last ones.
pub fn plan(lead: &[Note]) -> Vec<Section> {
    let plan = &PLAN[PLAN.len() - lead.len().clamp(1, PLAN.len())..];
    let (mut first, mut starts) = (0, vec![0.0]);
    for to_come in (1..plan.len()).rev() {
        let (from, to) = (lead[first].start, lead[lead.len() - 1].end);
        let even = from + (to - from) / (to_come + 1) as f32;
        let cost = |&note: &usize| {
            let breath = (lead[note].start - lead[note - 1].end).min(LONGEST_BREATH_SECONDS);
            (lead[note].start - even).abs() - BREATH_WEIGHT * breath
        };
        let candidates = first + 1..=lead.len() - to_come;
        first = candidates.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(first);
        // The file's times are whole milliseconds.
        starts.push((f64::from(lead[first].start) * 1e3).round() / 1e3);
    }
    let section = |(&(name, parts), start)| Section { name, start, parts };
    std::iter::zip(plan, starts).map(section).collect()
}

/// Removes the notes before `entry`, and shortens one that is held across it.
fn rest_until(entry: f64, notes: &mut Vec<Value>) {
    notes.retain(|note| note["end"].as_float() > Some(entry));
    if let Some(held) = notes.first_mut().filter(|note| note["start"].as_float() < Some(entry)) {
        held["start"] = entry.into();
    }
}
