//! What is sung and played: the synthetic song, or an excerpt of the user's recording.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::accompaniment::{self, Key};
use crate::command::{Descant, UNCHANGED};
use crate::song::{self, Chord};
use crate::{files, singer};

pub const RATE: f32 = 48_000.0;
pub const CONCERT_PITCH_HZ: f32 = 440.0;
/// Enough for a verse, and little enough to render many times while the user waits.
const MOST_SECONDS: f32 = 20.0;
/// What is kept before the first note, for its breath and its consonant.
const LEAD_IN_SECONDS: f32 = 0.5;
const FADE_SECONDS: f32 = 0.02;
/// The presets are as loud as the dry voice at about -20 LUFS, and this is near that.
const SUNG_RMS: f32 = 0.1;
const HIGHEST_PEAK: f32 = 0.5;

pub struct Phrase {
    /// Mono, at `RATE`.
    pub voice: Vec<f32>,
    pub chords: Vec<Chord>,
    pub key: Key,
    /// A sentence or two for the page.
    pub origin: String,
}

impl Phrase {
    pub fn synthetic() -> Self {
        let key = Key::C_MAJOR;
        Self {
            voice: singer::sing(song::MELODY, RATE),
            chords: song::CHORDS.iter().map(|&(beat, keys)| (beat, keys.into())).collect(),
            origin: format!(
                "A synthetic singer, in {key}. \
                 For your own voice, run: cargo run --example demo -- FILE"
            ),
            key,
        }
    }

    /// The recording from its first note on, with its key and with chords that fit it.
    pub fn from_recording(descant: &Descant, recording: &Path) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        let [whole, excerpt] = ["whole.wav", "excerpt.wav"].map(|name| scratch.path().join(name));
        let warnings = descant.render(recording, &whole, |options| {
            options.args(UNCHANGED).args(["--tail=0", &format!("--rate={RATE}")])
        })?;
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

        let no_notes = || format!("no sung notes were heard in {}", recording.display());
        let first =
            *descant.notes(&whole, CONCERT_PITCH_HZ)?.notes.first().with_context(no_notes)?;
        let start = (first.start - LEAD_IN_SECONDS).max(0.0);
        let mut voice = files::read_render(&whole, start, MOST_SECONDS)?;
        fade_and_level(&mut voice);
        files::write_audio(&excerpt, &[&voice])?;

        // The notes are named only once the tuning is known.
        let tuning = descant.notes(&excerpt, CONCERT_PITCH_HZ)?.tuning;
        let reference_hz = tuning.map_or(CONCERT_PITCH_HZ, |tuning| tuning.reference_hz);
        let heard = descant.notes(&excerpt, reference_hz)?;
        ensure!(!heard.notes.is_empty(), no_notes());
        let found = heard.key.and_then(|key| Key::named(&key.tonic, &key.scale));
        let key = Key { reference_hz, ..found.unwrap_or_else(|| Key::that_holds(&heard.notes)) };

        let seconds = voice.len() as f32 / RATE;
        let origin = format!(
            "{}, from {start:.1} to {:.1} s. The key, {key} with A4 at {reference_hz} Hz, and the \
             chords were guessed from the melody.",
            recording.file_name().unwrap_or_default().display(),
            start + seconds,
        );
        let chords = accompaniment::chords(&heard.notes, key, seconds);
        Ok(Self { voice, chords, key, origin })
    }
}

fn fade_and_level(voice: &mut [f32]) {
    let peak = voice.iter().fold(f32::MIN_POSITIVE, |most, sample| most.max(sample.abs()));
    let power = |block: &[f32]| block.iter().map(|x| x * x).sum::<f32>() / block.len() as f32;
    // Rests do not count: they are the tenths of a second that are 20 dB under the loudest.
    let mut powers: Vec<f32> = voice.chunks(RATE as usize / 10).map(power).collect();
    let loudest = powers.iter().copied().fold(0.0, f32::max);
    powers.retain(|&power| power >= 0.01 * loudest);
    let rms = (powers.iter().sum::<f32>() / powers.len() as f32).sqrt();
    let (gain, len) = ((SUNG_RMS / rms).min(HIGHEST_PEAK / peak), voice.len());
    for (n, sample) in voice.iter_mut().enumerate() {
        *sample *= gain * (n.min(len - 1 - n) as f32 / (FADE_SECONDS * RATE)).min(1.0);
    }
}
