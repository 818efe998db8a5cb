//! Runs the `descant` command, and reads its answers.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// With this variable set, the example's own program is the `descant` command.
pub const AS_COMMAND: &str = "DESCANT_DEMO_AS_COMMAND";

/// The options of a render that changes nothing. `thru` keeps it from asking for notes.
pub const UNCHANGED: [&str; 2] = ["--set=bypass=on", "--set=engine=thru"];

/// The names of the stems, which are also those of a song's lines.
pub const LEAD: &str = "lead";
pub const PARTS: [&str; 4] = ["part1", "part2", "part3", "part4"];

/// The command's program.
pub struct Descant(pub PathBuf);

#[derive(Deserialize)]
pub struct Preset {
    pub name: String,
    pub description: String,
}

/// Each parameter's value, by its ID.
pub type Parameters = HashMap<String, String>;

#[derive(Deserialize)]
struct Parameter {
    id: String,
    value: String,
}

/// What `descant notes` heard in a take.
#[derive(Deserialize)]
pub struct Transcript {
    pub notes: Vec<Note>,
    pub key: Option<FoundKey>,
    pub tuning: Option<Tuning>,
}

/// A MIDI key between two times in seconds.
#[derive(Clone, Copy, Deserialize)]
pub struct Note {
    pub start: f32,
    pub end: f32,
    pub key: u8,
}

#[derive(Deserialize)]
pub struct FoundKey {
    pub tonic: String,
    pub scale: String,
}

#[derive(Deserialize)]
pub struct Tuning {
    pub reference_hz: f32,
}

/// The pitches at a time in seconds.
pub struct Frame {
    pub seconds: f32,
    pub hz: Vec<f32>,
}

#[derive(Deserialize)]
struct RenderReport {
    warnings: Vec<String>,
}

impl Descant {
    pub fn presets(&self) -> Result<Vec<Preset>> {
        answer(&mut self.query("presets"))
    }

    pub fn parameters(&self, patch: &[String]) -> Result<Parameters> {
        let list: Vec<Parameter> = answer(self.query("params").args(patch))?;
        Ok(list.into_iter().map(|Parameter { id, value }| (id, value)).collect())
    }

    pub fn arrange(
        &self,
        input: &Path,
        chords: &Path,
        patch: &[String],
        song: &Path,
    ) -> Result<()> {
        let mut command = self.command("arrange");
        command.args(patch).arg("--midi").arg(chords).arg("--output").arg(song);
        run(command.arg("--").arg(input)).map(drop)
    }

    /// Gives the render's warnings.
    pub fn render(
        &self,
        input: &Path,
        output: &Path,
        add_options: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<Vec<String>> {
        let mut command = self.query("render");
        add_options(&mut command).arg("--output").arg(output).arg("--").arg(input);
        Ok(answer::<RenderReport>(&mut command)?.warnings)
    }

    pub fn notes(&self, input: &Path, reference_hz: f32) -> Result<Transcript> {
        answer(self.query("notes").arg(format!("--set=reference={reference_hz}")).arg(input))
    }

    pub fn pitch_frames(&self, input: &Path, is_chord: bool) -> Result<Vec<Frame>> {
        let (mut command, table) = (self.command("notes"), input.with_extension("csv"));
        run(command.args(is_chord.then_some("--poly")).arg("--frames").arg(&table).arg(input))?;
        let frame = |row: &str| {
            let (seconds, hz) = row.split_once(',').context("a frame has no comma")?;
            let hz = hz.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
            Ok(Frame { seconds: seconds.parse()?, hz })
        };
        std::fs::read_to_string(table)?.lines().skip(1).map(frame).collect()
    }

    /// A command that answers in JSON.
    fn query(&self, name: &str) -> Command {
        let mut command = self.command(name);
        command.arg("--json");
        command
    }

    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.env(AS_COMMAND, "1").arg(name);
        command
    }
}

fn answer<T: DeserializeOwned>(command: &mut Command) -> Result<T> {
    Ok(serde_json::from_slice(&run(command)?)?)
}

/// Gives what the command printed.
fn run(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().context("cannot run the `descant` command")?;
    if !output.status.success() {
        match String::from_utf8_lossy(&output.stderr).trim().trim_start_matches("error: ") {
            "" => bail!("the `descant` command ended with {}", output.status),
            cause => bail!("{cause}"),
        }
    }
    Ok(output.stdout)
}
