//! Finds who sounds in a render's stems, and measures their pitch.

use std::io::Read;
use std::path::Path;

use anyhow::Result;
use serde::Serialize;

use crate::command::{Descant, Frame, LEAD, PARTS, Parameters};

pub const POINTS_PER_SECOND: f32 = 100.0;
/// A stem that stays under this 16-bit level, about -60 dBFS, is not heard in the mix.
const SILENCE: u16 = 32;

/// Evenly spaced pitches, as MIDI keys times a hundred.
pub type Curve = Vec<Option<i32>>;

/// The lead or a part.
#[derive(Serialize)]
pub struct Line {
    pub stem: &'static str,
    /// Who sings it, and what.
    role: String,
    /// One, unless the stem holds a chord.
    pub curves: Vec<Curve>,
}

/// A line for each stem in the `folder` that sounds.
pub fn measure(
    descant: &Descant,
    folder: &Path,
    parameters: &Parameters,
    reference_hz: f32,
) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    for stem in [LEAD].into_iter().chain(PARTS) {
        let path = folder.join(format!("{stem}.wav"));
        if sounds(&path)? {
            // A vocoder sends its whole chord through one part.
            let is_chord = stem != LEAD && parameters["engine"] == "vocoder";
            let curves = curves(&descant.pitch_frames(&path, is_chord)?, reference_hz);
            lines.push(Line { stem, role: role(stem, parameters), curves });
        }
    }
    Ok(lines)
}

fn sounds(path: &Path) -> Result<bool> {
    // Sample by sample, an unoptimised `hound` is too slow for so many silent stems.
    let mut samples = Vec::new();
    hound::WavReader::open(path)?.into_inner().read_to_end(&mut samples)?;
    let (samples, _) = samples.as_chunks();
    Ok(samples.iter().any(|&sample| i16::from_le_bytes(sample).unsigned_abs() > SILENCE))
}

fn role(stem: &str, parameters: &Parameters) -> String {
    if stem == LEAD {
        return if parameters["tune"] == "off" { "the singer" } else { "the singer, tuned" }.into();
    }
    let [voice, vowel] = ["voice", "vowel"].map(|id| &*parameters[&format!("{stem}_{id}")]);
    match (&*parameters["engine"], voice) {
        ("harmonizer", "own" | "auto") => format!("{voice} voice, {vowel}"),
        ("harmonizer", _) => format!("{voice}, {vowel}"),
        (engine, _) => format!("{engine}, words"),
    }
}

/// A curve of the frames' first pitches, one of their second, and so on.
fn curves(frames: &[Frame], reference_hz: f32) -> Vec<Curve> {
    let points = frames.last().map_or(0.0, |last| last.seconds * POINTS_PER_SECOND) as usize;
    let pitch = |rank: usize, point: usize| {
        let next = frames.partition_point(|frame| frame.seconds < point as f32 / POINTS_PER_SECOND);
        let hz = frames.get(next)?.hz.get(rank)?;
        Some((6900.0 + 1200.0 * (hz / reference_hz).log2()).round() as i32)
    };
    let most = frames.iter().map(|frame| frame.hz.len()).max().unwrap_or(0);
    (0..most).map(|rank| (0..points).map(|point| pitch(rank, point)).collect()).collect()
}
