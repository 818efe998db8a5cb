//! Playing through ALSA, Core Audio or WASAPI.
//!
//! The output's callback runs the processor. The input is a stream of its own, bridged to it, so
//! either can be any device, and the microphone can come and go while the sound goes on.

mod bridge;
mod cards;
mod health;
pub(super) mod midi_ports;
pub(super) mod midi_system;
mod negotiation;
#[cfg(target_os = "macos")]
mod process_taps;
mod resampler;
mod streams;

use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

pub use midi_system::{MidiLists, lasting_name};
pub use resampler::Resampler;
use rtrb::RingBuffer;

use super::driver::{
    Driver, lacking_channels, not_connected, not_opened, quiet_alsa, unless_it_panics,
};
use super::stage::Stage;
use crate::editor::standalone::setup::{Connections, Routing, Selection, Survey};
use crate::sync::{audio_mutex, lock};
use cards::Card;
use midi_ports::MidiPorts;
use streams::{Stream, Wires};

/// How many MIDI messages can wait for a block, or to be sent.
const MOST_MESSAGES: usize = 4096;
/// A pause between surveys that means that the computer has slept.
const SLEEP: Duration = Duration::from_secs(5);

/// What a stream was opened for: its device, and the parts of the routing that bear on it.
type Purpose = (String, [Option<u32>; 3]);

pub struct System<'a> {
    stage: Arc<Stage>,
    wires: Arc<Mutex<Wires>>,
    midi_lists: &'a MidiLists,
    midi: MidiPorts,
    /// The sound cards at the last survey.
    inputs: Vec<Card>,
    outputs: Vec<Card>,
    /// The cards that the routing names, plugged in or not.
    chosen_names: Vec<String>,
    input: Option<(Purpose, Stream)>,
    output: Option<(Purpose, Stream)>,
    /// By the calendar, since the steady clock stops during sleep.
    last_maintained: SystemTime,
}

impl<'a> System<'a> {
    pub fn new(stage: Arc<Stage>, midi_lists: &'a MidiLists) -> Self {
        let (received, midi_in) = RingBuffer::new(MOST_MESSAGES);
        let (midi_out, to_send) = RingBuffer::new(MOST_MESSAGES);
        Self {
            midi: MidiPorts::new(stage.clone(), received, to_send),
            stage,
            wires: Arc::new(audio_mutex(Wires { input: None, midi_in, midi_out })),
            midi_lists,
            inputs: Vec::new(),
            outputs: Vec::new(),
            chosen_names: Vec::new(),
            input: None,
            output: None,
            last_maintained: SystemTime::now(),
        }
    }

    fn maintain_output(&mut self, survey: &Survey, routing: &Routing) -> Result<(), String> {
        let name = survey.outputs.wanted(&routing.output).first();
        let facts =
            [Some(routing.output_channel.into()), routing.rate, Some(routing.block_samples)];
        let purpose = name.map(|name| (name.clone(), facts));
        if serves(&mut self.output, &purpose) {
            return Ok(());
        }
        if let Some((last_purpose, _stream)) = self.output.take() {
            self.stage.fade_out();
            if Some(last_purpose) == purpose {
                // It failed, and what reset it may have reset the keyboards. The input stays: opening
                // a Bluetooth headset's microphone is what makes its output fail, and closing it too.
                self.midi.close();
            } else {
                // An open input would hold its interface to the old rate.
                self.close_input();
            }
        }
        // The next output may be the speakers.
        self.stage.set_microphone_open(false);
        self.open_output(purpose, routing).inspect_err(|_| self.close_input())
    }

    fn open_output(&mut self, purpose: Option<Purpose>, routing: &Routing) -> Result<(), String> {
        let purpose = purpose.ok_or("There is no audio output.")?;
        let card = find(&self.outputs, &purpose.0)?;
        let mut wires = lock(&self.wires);
        // Keys that were played into the silence are long over.
        while wires.midi_in.pop().is_ok() {}
        let input = wires.input.take();
        drop(wires);
        let stream = Stream::output(card, routing, &self.stage, &self.wires);
        let stream = stream.map_err(|why| refusal(&card.name, &why))?;
        if let Some(input) = input.map(|input| input.for_output_rate(stream.rate)) {
            lock(&self.wires).input = Some(input);
        }
        self.output = Some((purpose, stream));
        Ok(())
    }

    fn maintain_input(&mut self, survey: &Survey, routing: &Routing) -> Result<(), String> {
        let name = survey.inputs.wanted(&routing.input).first();
        let channels = [Some(routing.microphone_channel), routing.sidechain_channel];
        let [microphone, sidechain] = channels.map(|channel| channel.map(u32::from));
        let purpose = name.map(|name| (name.clone(), [microphone, sidechain, None]));
        if !serves(&mut self.input, &purpose) {
            self.close_input();
        }
        let Some(purpose) = purpose else {
            let is_wanted = routing.input == Selection::Default;
            return if is_wanted { Err("There is no audio input.".into()) } else { Ok(()) };
        };
        if let Some((_, input)) = &self.input {
            // macOS gives silence to a program that may not use the microphone.
            return if input.is_blank() { Err(only_silence(&purpose.0)) } else { Ok(()) };
        }
        let card = find(&self.inputs, &purpose.0)?;
        let Some((_, output)) = &self.output else { return Ok(()) };
        // It is opened only once it is known to be on devices that it was opened on before.
        self.stage.set_microphone_open(false);
        let stream = Stream::input(card, routing, output, &self.stage, &self.wires);
        self.input = Some((purpose, stream.map_err(|why| refusal(&card.name, &why))?));
        Ok(())
    }

    fn close_input(&mut self) {
        if self.input.take().is_some() {
            let _freed_outside_the_lock = lock(&self.wires).input.take();
        }
    }
}

impl Driver for System<'_> {
    fn survey(&mut self) -> Survey {
        let survey;
        (survey, [self.inputs, self.outputs]) =
            look(self.midi_lists, [&self.inputs, &self.outputs], &self.chosen_names);
        survey
    }

    fn maintain(&mut self, survey: &Survey, routing: &Routing) -> Connections {
        let _quiet = quiet_alsa();
        if self.last_maintained.elapsed().is_ok_and(|pause| pause > SLEEP) {
            self.midi.close();
        }
        self.chosen_names =
            [survey.inputs.wanted(&routing.input), survey.outputs.wanted(&routing.output)].concat();

        let outcomes =
            [self.maintain_output(survey, routing), self.maintain_input(survey, routing)];
        let mut problems = Vec::from_iter(outcomes.into_iter().filter_map(Result::err));
        // One interface may be both.
        problems.dedup();
        let [input, output] =
            [&self.input, &self.output].map(|open| Some(open.as_ref()?.1.describe()));
        let card = output.as_ref().and_then(|output| find(&self.outputs, &output.name).ok());
        let is_output_an_alias = card.is_some_and(Card::is_an_alias);
        let mut connections =
            Connections { input, output, is_output_an_alias, problems, midi_inputs: Vec::new() };
        connections.problems.extend(lacking_channels(routing, &connections));
        self.midi.maintain(self.midi_lists, survey, routing, &mut connections);
        self.last_maintained = SystemTime::now();
        connections
    }

    fn delay_seconds(&self) -> f32 {
        self.input.iter().chain(&self.output).map(|(_, stream)| stream.delay_seconds()).sum()
    }
}

/// What the system offers.
pub fn survey(midi: &MidiLists) -> Survey {
    unless_it_panics(|| look(midi, [&[], &[]], &[]).0).unwrap_or_default()
}

/// What the system offers, and the inputs and outputs themselves.
fn look(midi: &MidiLists, earlier: [&[Card]; 2], chosen: &[String]) -> (Survey, [Vec<Card>; 2]) {
    let _quiet = quiet_alsa();
    let cards = cards::look(earlier, chosen);
    let [inputs, outputs] = cards.each_ref().map(|side| cards::names(side));
    let mut survey = Survey { inputs, outputs, ..Survey::default() };
    midi_ports::survey(midi, &mut survey);
    (survey, cards)
}

/// Whether a stream is open for this purpose, and still plays.
fn serves(open: &mut Option<(Purpose, Stream)>, purpose: &Option<Purpose>) -> bool {
    open.as_mut().is_some_and(|(own, stream)| Some(&*own) == purpose.as_ref() && stream.is_alive())
}

fn find<'a>(cards: &'a [Card], name: &str) -> Result<&'a Card, String> {
    cards.iter().find(|card| card.name == name).ok_or_else(|| not_connected(name))
}

fn refusal(name: &str, error: &cpal::Error) -> String {
    // cpal passes WASAPI's `E_ACCESSDENIED` on as text.
    const ACCESS_DENIED: &str = "(os error -2147024891)";
    const REMEDY: &str = match cfg!(target_os = "linux") {
        true => "join the `audio` group",
        false => "allow it in the system's privacy settings",
    };
    let (kind, text) = (error.kind(), error.to_string());
    if kind == cpal::ErrorKind::DeviceNotAvailable {
        not_connected(name)
    } else if kind == cpal::ErrorKind::PermissionDenied || text.contains(ACCESS_DENIED) {
        format!("Descant may not use {name}: {REMEDY}.")
    } else {
        not_opened(name, text.trim_end_matches('.'))
    }
}

fn only_silence(name: &str) -> String {
    format!("{name} gives only silence: check the system's mute and privacy settings.")
}

#[cfg(test)]
mod tests {
    use cpal::{Error, ErrorKind};

    use super::*;

    #[test]
    fn a_microphone_that_windows_withholds_is_told_apart_from_other_failures() {
        let told = |code| {
            let text = std::io::Error::from_raw_os_error(code).to_string();
            refusal("Yeti", &Error::with_message(ErrorKind::BackendError, text))
        };
        assert!(told(0x8007_0005_u32 as i32).starts_with("Descant may not use Yeti: "));
        assert!(told(0x8007_0057_u32 as i32).starts_with("Yeti cannot be opened: "));
    }
}
