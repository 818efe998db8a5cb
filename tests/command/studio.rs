//! An empty folder in which to make files and run the command.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

/// Now and then Wine fails to make a process, with this code, before any of the program has run.
const WINE_INTERNAL_ERROR: i32 = 1359;

pub struct Studio(tempfile::TempDir);

/// What a command printed.
pub struct Printed {
    pub out: String,
    pub err: String,
}

/// A stereo file that was written.
#[derive(PartialEq)]
pub struct Stereo {
    pub rate: u32,
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

impl Studio {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write_audio(&self, name: &str, rate: f32, channels: &[&[f32]]) {
        let spec = hound::WavSpec {
            channels: channels.len() as u16,
            sample_rate: rate as u32,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut file = hound::WavWriter::create(self.path(name), spec).unwrap();
        for n in 0..channels[0].len() {
            channels.iter().for_each(|channel| file.write_sample(channel[n]).unwrap());
        }
        file.finalize().unwrap();
    }

    pub fn read_audio(&self, name: &str) -> Stereo {
        let file = hound::WavReader::open(self.path(name)).unwrap();
        let spec = file.spec();
        assert_eq!(spec.channels, 2);
        let step = 0.5_f32.powi(i32::from(spec.bits_per_sample) - 1);
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => file.into_samples().map(Result::unwrap).collect(),
            _ => file.into_samples::<i32>().map(|steps| steps.unwrap() as f32 * step).collect(),
        };
        let (left, right) = samples.chunks(2).map(|frame| (frame[0], frame[1])).unzip();
        Stereo { rate: spec.sample_rate, left, right }
    }

    /// One chord at full velocity and 100 beats a minute, released at `to_ms` if that is given.
    pub fn write_chord(&self, name: &str, keys: &[u8], from_ms: u32, to_ms: Option<u32>) {
        let event = |delta: u32, kind| TrackEvent { delta: delta.into(), kind };
        let mut track = vec![event(0, TrackEventKind::Meta(MetaMessage::Tempo(600_000.into())))];
        for (wait, velocity) in [(Some(from_ms), 127), (to_ms.map(|to| to - from_ms), 0)] {
            let Some(mut wait) = wait else { break };
            for &key in keys {
                let message = MidiMessage::NoteOn { key: key.into(), vel: velocity.into() };
                let kind = TrackEventKind::Midi { channel: 0.into(), message };
                track.push(event(std::mem::take(&mut wait), kind));
            }
        }
        track.push(event(0, TrackEventKind::Meta(MetaMessage::EndOfTrack)));
        let header = Header::new(Format::SingleTrack, Timing::Metrical(600.into()));
        Smf { header, tracks: vec![track] }.save(self.path(name)).unwrap();
    }

    /// A program that runs here, with a preset folder of its own.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("DESCANT_PRESETS", self.path("presets"));
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_descant"));
        command.args(arguments.split_whitespace());
        command
    }

    /// Runs the command, and says whether it succeeded. It must not crash.
    pub fn attempt(&self, arguments: &str) -> (bool, Printed) {
        let mut tries = (0..3).map(|_| self.command(arguments).output());
        let never_began = |error: &io::Error| error.raw_os_error() == Some(WINE_INTERNAL_ERROR);
        let output = tries.find(|it| !it.as_ref().is_err_and(never_began)).unwrap().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert!(matches!(output.status.code(), Some(0..=2)), "{arguments}: {err}");
        (output.status.success(), Printed { out, err })
    }

    pub fn run(&self, arguments: &str) -> Printed {
        let (has_succeeded, printed) = self.attempt(arguments);
        assert!(has_succeeded, "{arguments}: {}", printed.err);
        printed
    }

    /// The command must fail, with all of these in its message.
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let (has_succeeded, Printed { out, err }) = self.attempt(arguments);
        assert!(!has_succeeded && out.is_empty(), "{arguments}");
        assert!(words.iter().all(|word| err.contains(word)), "{arguments}: {err}");
    }

    /// Renders `out.wav` and reads it.
    pub fn render(&self, arguments: &str) -> (Stereo, Printed) {
        let printed = self.run(&format!("render -o out.wav {arguments}"));
        (self.read_audio("out.wav"), printed)
    }

    /// A file as the command decodes it.
    pub fn decode(&self, arguments: &str) -> (Stereo, Printed) {
        self.render(&format!("{arguments} -p init -s engine=thru -s bypass=on --tail 0"))
    }
}

/// A file of the project's.
pub fn project_file(path: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}
