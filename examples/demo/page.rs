//! Writes the page that plays the clips and draws their parts.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::json;

use crate::files::cannot_write;
use crate::phrase::{Phrase, RATE};
use crate::stems::POINTS_PER_SECOND;
use crate::studio::{Clip, TAIL_SECONDS};

pub fn write(path: &Path, phrase: &Phrase, dry: &Clip, clips: &[Clip]) -> Result<()> {
    let data = json!({
        "origin": phrase.origin,
        "seconds": phrase.voice.len() as f32 / RATE + TAIL_SECONDS,
        "pointsPerSecond": POINTS_PER_SECOND,
        "dry": dry,
        "clips": clips,
    });
    // The data goes in last, and without a `<`, since it holds the name of the user's file.
    let page = include_str!("page.html")
        .replace("/* page.css */", include_str!("page.css"))
        .replace("/* page.js */", include_str!("page.js"))
        .replace("/* data */", &data.to_string().replace('<', "\\u003c"));
    std::fs::write(path, page).with_context(|| cannot_write(path))
}
