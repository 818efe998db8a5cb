//! `descant notes`: the plugin's own listener, run over a file. A melody's notes are then found as the song's are.

mod chords;
mod hum;
mod key;
mod melody;
mod transcript;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;

use super::audio::{AudioReader, InputOptions, TAKE_ONE_CHANNEL};
use super::console::{self, Progress};
use super::patch::Patch;
use super::{TEMPOS_BPM, cannot_write, check_output, number_in};
use crate::analysis::listener::{HeardFrame, Listener, Method, Polyphony};
use crate::analysis::note_tracker::NoteTracker;
use crate::choice::Choice;
use crate::dsp::TICK;
use crate::files::{self, WholeFile};
use crate::music::{Tonality, hz_to_key};
use crate::processor::Settings;
use crate::song::Curve;
use chords::Chords;
use key::TakePitches;
use melody::Melody;
use transcript::Transcript;

/// Silence is fed in after the file until the frames have caught up, but for no longer than this.
const MOST_FLUSH_SECONDS: f64 = 2.0;
/// The chord listener expects pitches near its keys, so a take that is further from them is heard again.
const WELL_HEARD_SEMITONES: f32 = 0.15;
const MOST_HEARINGS: usize = 3;

#[derive(clap::Args)]
pub struct Arguments {
    /// The recording: WAV, AIFF, CAF, FLAC, MP3, Ogg, Opus, M4A, MP4, MOV, Matroska or WebM
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Listen for chords, not for one note at a time
    #[arg(long)]
    poly: bool,
    /// How pitches are found [default: descant, which measures best]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(Method::NAMES))]
    method: Option<String>,
    /// Write the notes as a Standard MIDI File, in place of the list
    #[arg(short, long, value_name = "OUT.mid")]
    output: Option<PathBuf>,
    /// The MIDI file's tempo. Give the song's, and the notes fall on its beats
    #[arg(long, value_name = "BPM", default_value_t = 120.0, requires = "output")]
    #[arg(value_parser = number_in(TEMPOS_BPM))]
    tempo: f64,
    /// Write each frame's time and frequencies as CSV, in place of the list
    #[arg(long, value_name = "OUT.csv")]
    frames: Option<PathBuf>,
    #[command(flatten)]
    patch: Patch,
    #[command(flatten)]
    options: InputOptions,
    /// Print the notes, the chords, the key and the tuning as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let preset = arguments.patch.load()?;
    let mut settings = preset.settings;
    settings.listener.polyphony =
        if arguments.poly { Polyphony::Chords } else { Polyphony::Single };
    if let Some(method) = &arguments.method {
        settings.set("method", method)?;
    }
    let (midi_path, table_path) = (arguments.output.as_deref(), arguments.frames.as_deref());
    for (output, kind, other) in [(midi_path, "mid", table_path), (table_path, "csv", midi_path)] {
        let in_use = [Some(&*arguments.input), preset.path.as_deref(), other];
        output.map(|output| check_output(output, kind, in_use)).transpose()?;
    }

    let mut input = AudioReader::open(&arguments.input, arguments.options)?;
    let progress = Progress::begin(input.expected_seconds())?;
    let table_error = || table_path.map(cannot_write).unwrap_or_default();
    let mut table = table_path.map(begin_table).transpose().with_context(table_error)?;
    let mut heard = listen(&mut input, &settings, progress, |seconds, frame| {
        let row = table.as_mut().map(|table| write_row(table, seconds, frame));
        row.unwrap_or(Ok(())).with_context(table_error)
    })?;
    let asked_hz = settings.notes.reference_hz;
    let mut key = heard.pitches(asked_hz).finish(asked_hz);
    for _ in (1..MOST_HEARINGS).filter(|_| arguments.poly) {
        let is_far = |hz: &f32| {
            (hz_to_key(*hz, settings.notes.reference_hz) - 69.0).abs() > WELL_HEARD_SEMITONES
        };
        let Some(hz) = key.reference_hz().filter(is_far) else { break };
        settings.notes.reference_hz = hz;
        let mut input = AudioReader::open(&arguments.input, arguments.options)?;
        let progress = Progress::begin(input.expected_seconds())?;
        heard = listen(&mut input, &settings, progress, |_, _| Ok(()))?;
        key = heard.pitches(hz).finish(asked_hz);
    }
    let given = arguments.patch.sets("key").then_some(settings.notes.tonality);
    let transcript =
        heard.transcribe(key.reference_hz().unwrap_or(asked_hz), given.or(key.tonality()));
    if let Some(path) = midi_path {
        files::write_whole(path, &transcript.to_midi(arguments.tempo)?)
            .with_context(|| cannot_write(path))?;
    }
    table.map(|table| table.into_inner()?.finish()).transpose().with_context(table_error)?;

    console::warn(input.warnings());
    console::warn(input.cancellation(settings.intake.main, TAKE_ONE_CHANNEL));
    if transcript.is_empty() {
        console::warn([format!("no notes were heard in {}", arguments.input.display())]);
    }
    if arguments.json {
        console::print(key.add_to(transcript.to_json()))
    } else if midi_path.or(table_path).is_none() && !transcript.is_empty() {
        console::print(transcript.to_list(&key.to_string()))
    } else {
        Ok(())
    }
}

/// All that was heard in a take.
enum Heard {
    Melody(Curve),
    Chords(Chords),
}

impl Heard {
    fn pitches(&self, reference_hz: f32) -> TakePitches {
        match self {
            Self::Melody(curve) => TakePitches::of_melody(curve, reference_hz),
            Self::Chords(chords) => TakePitches::of_chords(chords, reference_hz),
        }
    }

    fn transcribe(&self, reference_hz: f32, key: Option<Tonality>) -> Transcript {
        let mut transcript;
        match self {
            Self::Melody(curve) => {
                transcript = Transcript::new(Polyphony::Single, key);
                melody::notes_of(curve, reference_hz, key)
                    .into_iter()
                    .for_each(|note| transcript.push(note));
            }
            Self::Chords(chords) => {
                transcript = Transcript::new(Polyphony::Chords, key);
                let (mut tracker, mut last) = (NoteTracker::new(), 0.0);
                for (now, elapsed, frame) in chords.frames() {
                    last = now;
                    tracker
                        .hear(&frame, elapsed, reference_hz, &mut |edge| transcript.add(now, edge));
                }
                tracker.finish(&mut |edge| transcript.add(last, edge));
            }
        }
        transcript.finish();
        transcript
    }
}

/// Hears the whole file, and shows each frame with the moment that it describes.
fn listen(
    input: &mut AudioReader,
    settings: &Settings,
    mut progress: Progress,
    mut show: impl FnMut(f64, &HeardFrame) -> Result<()>,
) -> Result<Heard> {
    let (rate, reference_hz) = (f64::from(input.rate()), settings.notes.reference_hz);
    let (mut listener, mut chords) = (Listener::new(rate as f32), Chords::default());
    let mut melody = (settings.listener.polyphony == Polyphony::Single).then(|| Melody::new(rate));
    let mut chunk = [0, 1].map(|_| vec![0.0; TICK]);
    let mut frames_read = 0;
    for tick in 0_u64.. {
        let (now, end) = (tick as f64 * TICK as f64 / rate, frames_read as f64 / rate);
        progress.reach(now)?;
        let mut described = f64::NEG_INFINITY;
        if listener.tick(&settings.listener, reference_hz) {
            let frame = listener.frame();
            described = now - f64::from(frame.age_seconds);
            match &mut melody {
                Some(melody) => melody.add(described, frame),
                None => chords.add(now, frame),
            }
            if described >= 0.0 {
                show(described, frame)?;
            }
        }
        if described > end || now > end + MOST_FLUSH_SECONDS {
            break;
        }
        frames_read += input.read(&mut chunk)? as u64;
        let mono = |n: usize| settings.intake.main.mono(chunk[0][n], chunk[1][n]);
        let mono = std::array::from_fn(mono);
        melody.iter_mut().for_each(|melody| melody.push(&mono));
        listener.push(&mono);
    }
    Ok(melody.map_or(Heard::Chords(chords), |melody| Heard::Melody(melody.finish())))
}

fn begin_table(path: &std::path::Path) -> io::Result<BufWriter<WholeFile>> {
    let mut table = BufWriter::new(WholeFile::create(path)?);
    writeln!(table, "time,hz")?;
    Ok(table)
}

fn write_row(table: &mut impl Write, seconds: f64, frame: &HeardFrame) -> io::Result<()> {
    let pitches: Vec<_> = frame.pitches().iter().map(|pitch| format!("{:.3}", pitch.hz)).collect();
    writeln!(table, "{seconds:.5},{}", pitches.join(" "))
}
