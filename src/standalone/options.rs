//! The device options of `descant live`. They hold for one run, over what the window has remembered.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::value_parser;

use super::jack_client;
use super::memory::Memory;
use super::session::Start;
use super::system::{self, MidiLists};
use crate::editor::Folders;
use crate::editor::standalone::setup::{Backend, Devices, Routing, Selection, Survey};

/// A way to reach audio and MIDI.
#[derive(Clone, Copy, clap::ValueEnum)]
enum BackendOption {
    /// JACK if its server is running, or else the system's own
    Auto,
    /// A JACK server, or PipeWire standing in for one
    Jack,
    /// ALSA, Core Audio or WASAPI
    #[value(alias = Backend::System.name())]
    System,
    /// No sound: only the window
    Dummy,
}

/// What is not given stays as it was last chosen in the window.
#[derive(clap::Args)]
pub struct DeviceOptions {
    /// How to reach the sound card [default: auto]
    #[arg(long, value_enum)]
    backend: Option<BackendOption>,
    /// The microphone, which this also unmutes: a name from --list, a part of one, or `none`
    /// [default: the system's]
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// The input's channel that the microphone is on [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    input_channel: Option<u16>,
    /// The input's channel for the side-chain [default: none]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    sidechain_channel: Option<u16>,
    /// Start with the microphone open
    #[arg(long, conflicts_with = "mute")]
    unmute: bool,
    /// Start with the microphone muted
    #[arg(long)]
    mute: bool,
    /// The headphones [default: the system's]
    #[arg(long, value_name = "NAME")]
    output: Option<String>,
    /// The output's channel for the left side; the right takes the next [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    output_channel: Option<u16>,
    /// A MIDI keyboard or foot switch, or `none`; repeat it for several [default: all]
    #[arg(long, value_name = "NAME")]
    midi: Vec<String>,
    /// Where to send the notes that Descant hears [default: nowhere]
    #[arg(long, value_name = "NAME")]
    midi_out: Option<String>,
    /// The sample rate in Hz, except with JACK [default: the output's]
    #[arg(long, value_name = "HZ", value_parser = within(Routing::RATES))]
    rate: Option<u32>,
    /// Samples in a block, except with JACK: fewer for less delay, more if the sound crackles
    /// [default: 256]
    #[arg(long, value_name = "N", value_parser = within(Routing::BLOCK_SAMPLES))]
    block: Option<u32>,
    /// Beats a minute, for a delay that follows the tempo [default: 120]
    #[arg(long, value_name = "BPM", value_parser = within(20..=999))]
    tempo: Option<u32>,
    /// Play a set list, from where it was left
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["preset", "set"])]
    set_list: Option<PathBuf>,
    /// Record what is played from the start, to a WAV file in your music folder
    #[arg(long)]
    pub(super) record: bool,
}

fn within(range: std::ops::RangeInclusive<u32>) -> clap::builder::RangedI64ValueParser<u32> {
    value_parser!(u32).range(i64::from(*range.start())..=i64::from(*range.end()))
}

impl DeviceOptions {
    /// The backend to use, and what it offers now.
    fn survey(&self, remembered: Backend, midi: &MidiLists) -> Result<(Backend, Survey)> {
        let of_system = || (Backend::System, system::survey(midi));
        let of_jack = || jack_client::survey().map(|survey| (Backend::Jack, survey));
        Ok(match (self.backend, remembered) {
            (Some(BackendOption::Auto), _) | (None, Backend::Auto) => {
                of_jack().unwrap_or_else(of_system)
            }
            (Some(BackendOption::Jack), _) => of_jack()
                .context("no JACK server is running: start one, or use `--backend system`")?,
            // The window says that it is missing, and offers the others.
            (None, Backend::Jack) => of_jack().unwrap_or((Backend::Jack, Survey::default())),
            (Some(BackendOption::System), _) | (None, Backend::System) => of_system(),
            (Some(BackendOption::Dummy), _) | (None, Backend::Dummy) => {
                (Backend::Dummy, Survey::default())
            }
        })
    }

    /// The devices, as `--list` prints them.
    pub fn list(&self) -> Result<String> {
        let (backend, survey) = self.survey(Memory::backend(), &MidiLists::new())?;
        let [inputs, outputs, midi_inputs, midi_outputs] =
            kinds(&survey).map(|kind| kind.to_string());
        Ok(format!(
            "backend: {}\n{inputs}\n{outputs}\n{midi_inputs}\n{midi_outputs}",
            backend.name()
        ))
    }

    /// How the run begins, or an error that names a device which is not there.
    pub(super) fn start(&self, memory: &Memory, midi: &MidiLists) -> Result<Start> {
        let mut setup = memory.setup.clone();
        let (backend, survey) = self.survey(setup.backend, midi)?;
        let was = setup.routing(backend).cloned().unwrap_or_default();
        let [inputs, outputs, midi_inputs, midi_outputs] = kinds(&survey);
        let routing = Routing {
            input: inputs.select(self.input.as_slice())?.unwrap_or(was.input),
            microphone_channel: self.input_channel.map_or(was.microphone_channel, |n| n - 1),
            sidechain_channel: self.sidechain_channel.map(|n| n - 1).or(was.sidechain_channel),
            output: outputs.select(self.output.as_slice())?.unwrap_or(was.output),
            output_channel: self.output_channel.map_or(was.output_channel, |n| n - 1),
            rate: self.rate.or(was.rate),
            block_samples: self.block.unwrap_or(was.block_samples),
            midi_inputs: midi_inputs.select(&self.midi)?.unwrap_or(was.midi_inputs),
            midi_output: midi_outputs.select(self.midi_out.as_slice())?.unwrap_or(was.midi_output),
        };
        let is_named = self.input.is_some() && routing.input != Selection::NONE;
        let microphone = (self.mute || self.unmute || is_named).then_some(!self.mute);
        let mut sets = memory.set_lists();
        if let Some(name) = &self.set_list {
            sets.choose(name, setup.set_list.as_ref())?;
        }
        let tempo_bpm = self.tempo.map(|bpm| bpm as f32);
        let (folders, loop_folder) = (Folders::usual(), memory.folder.join("loop"));
        Ok(Start { setup, backend, routing, microphone, tempo_bpm, sets, folders, loop_folder })
    }
}

/// The devices of one kind, and what that kind is called.
struct Kind<'a>(&'static str, &'a Devices);

fn kinds(survey: &Survey) -> [Kind<'_>; 4] {
    [
        Kind("audio input", &survey.inputs),
        Kind("audio output", &survey.outputs),
        Kind("MIDI input", &survey.midi_inputs),
        Kind("MIDI output", &survey.midi_outputs),
    ]
}

impl Kind<'_> {
    /// The devices that these words mean, if there are any words.
    fn select(&self, wishes: &[String]) -> Result<Option<Selection>> {
        let names = wishes.iter().filter(|wish| *wish != "none").map(|wish| self.pick(wish));
        let names = names.collect::<Result<_>>()?;
        Ok((!wishes.is_empty()).then_some(Selection::Named(names)))
    }

    /// The device with this name, or the only one with this in its name.
    fn pick(&self, wish: &str) -> Result<String> {
        let Self(kind, Devices { names, .. }) = self;
        let part = system::lasting_name(wish);
        if let Some(name) = names.iter().find(|name| *name == wish || *name == part) {
            return Ok(name.clone());
        }
        let mut alike =
            names.iter().filter(|name| name.to_lowercase().contains(&part.to_lowercase()));
        let Some(first) = alike.clone().min_by_key(|name| name.len()) else {
            bail!("there is no {kind} `{wish}`\n{self}")
        };
        // Other ways to the same card have its name, and their own in brackets.
        let is_same_card =
            alike.all(|name| name == first || name.starts_with(&format!("{first} [")));
        ensure!(is_same_card, "more than one {kind} is called `{wish}`\n{self}");
        Ok(first.clone())
    }
}

impl std::fmt::Display for Kind<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self(kind, Devices { names, defaults }) = self;
        write!(formatter, "{kind}s:{}", if names.is_empty() { " none" } else { "" })?;
        names.iter().try_for_each(|name| {
            let mark = if defaults.contains(name) { " (default)" } else { "" };
            write!(formatter, "\n  {name}{mark}")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_is_chosen_by_any_part_of_its_name_that_no_other_has() {
        let names = ["Keystation 49", "Keystation 49 MkII", "Scarlett [hw:CARD=1]", "Scarlett"];
        let devices = Devices { names: names.map(String::from).into(), defaults: Vec::new() };
        let pick = |wish: &str| {
            Kind("MIDI input", &devices).select(&[wish.into()]).map_err(|error| error.to_string())
        };
        for (wish, index) in
            [("Keystation 49", 0), ("Keystation 49 20:0", 0), ("mkii", 1), ("scar", 3), ("hw", 2)]
        {
            assert_eq!(pick(wish), Ok(Some(Selection::one(names[index]))));
        }
        assert_eq!(pick("none"), Ok(Some(Selection::NONE)));
        assert!(pick("key").unwrap_err().starts_with("more than one MIDI input"));
        let missing = pick("organ").unwrap_err();
        assert!(
            missing.contains("no MIDI input `organ`") && missing.contains("Keystation 49 MkII")
        );
    }
}
