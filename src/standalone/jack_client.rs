//! Playing through JACK, whose ports share one clock and one callback.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, Control, LatencyType, MidiIn, MidiOut,
    Port, PortFlags, PortId, ProcessScope, RawMidi,
};

use super::driver::{Driver, lacking_channels, not_connected};
use super::performer::{Incoming, MOST_SAMPLES};
use super::stage::Stage;
use crate::editor::standalone::setup::{Connections, Devices, Playing, Routing, Selection, Survey};

const MICROPHONE: &str = "input_1";
const SIDECHAIN: &str = "sidechain_1";
const OUTPUTS: [&str; 2] = ["output_1", "output_2"];
const MIDI_INPUT: &str = "midi_input";
const MIDI_OUTPUT: &str = "midi_output";

/// A connection, from a source to a destination.
type Cable = [String; 2];

pub struct Jack {
    stage: Arc<Stage>,
    /// While there is a server.
    joined: Option<Joined>,
}

struct Joined {
    client: AsyncClient<Notifications, Process>,
    signs: Arc<Signs>,
    rate: u32,
    /// What has been connected. A cable is laid once, so that a patchbay can take it away.
    laid: Vec<Cable>,
    keyboards: Keyboards,
}

/// What may have played into the MIDI input since the last look, by whomever it was connected.
#[derive(Default)]
struct Keyboards(Vec<String>);

impl Keyboards {
    /// Takes those that are connected now, and says whether any has gone, perhaps with keys down.
    /// A server that is waiting for a dead client still lists its cables, but no longer its `ports`.
    fn have_lost_one(&mut self, mut connected: Vec<String>, ports: &[String]) -> bool {
        connected.retain(|keyboard| ports.contains(keyboard));
        let before = std::mem::replace(&mut self.0, connected);
        before.iter().any(|keyboard| !self.0.contains(keyboard))
    }
}

#[derive(Default)]
struct Signs {
    has_shut_down: AtomicBool,
    has_lost_a_port: AtomicBool,
}

impl Jack {
    pub fn new(stage: Arc<Stage>) -> Self {
        Self { stage, joined: None }
    }

    fn join(&self) -> Result<Joined, jack::Error> {
        let (client, _) = Client::new("descant", ClientOptions::NO_START_SERVER)?;
        let input = |name| client.register_port(name, AudioIn::default());
        let output = |name| client.register_port(name, AudioOut::default());
        let process = Process {
            stage: self.stage.clone(),
            inputs: [input(MICROPHONE)?, input(SIDECHAIN)?],
            outputs: [output(OUTPUTS[0])?, output(OUTPUTS[1])?],
            midi_in: client.register_port(MIDI_INPUT, MidiIn::default())?,
            midi_out: client.register_port(MIDI_OUTPUT, MidiOut::default())?,
        };
        let (rate, signs) = (client.sample_rate(), Arc::<Signs>::default());
        self.stage.prepare(rate);
        let notifications = Notifications { stage: self.stage.clone(), signs: signs.clone() };
        let client = client.activate_async(notifications, process)?;
        Ok(Joined { client, signs, rate, laid: Vec::new(), keyboards: Keyboards::default() })
    }
}

/// The ports of other clients, the hardware's first. JACK's outputs are where sound comes from.
fn ports(client: &Client, kind: &str, flags: PortFlags) -> Vec<String> {
    let mut names = client.ports(None, Some(kind), flags | PortFlags::IS_PHYSICAL);
    let own = format!("{}:", client.name());
    for name in client.ports(None, Some(kind), flags) {
        if !names.contains(&name) && !name.starts_with(&own) {
            names.push(name);
        }
    }
    names
}

/// The hardware's audio ports: those of one card, or all. PipeWire has a client for each card.
fn channels(client: &Client, flags: PortFlags, card: Option<&str>) -> Vec<String> {
    let mut names = ports(client, "audio", flags | PortFlags::IS_PHYSICAL);
    names.retain(|port| card.is_none_or(|card| card_of(port) == card));
    names
}

fn card_of(port: &str) -> &str {
    port.split_once(':').map_or(port, |(client, _)| client)
}

/// What a server offers. An input is a port and an output is a card. The defaults stand for all the
/// hardware, whose ports are their channels.
fn survey_of(client: &Client) -> Survey {
    let (sources, hardware) = (PortFlags::IS_OUTPUT, PortFlags::IS_OUTPUT | PortFlags::IS_PHYSICAL);
    let devices = |kind, most_defaults| {
        let names = ports(client, kind, sources);
        let is_real = |name: &String| !name.contains("Through");
        let mut defaults: Vec<_> =
            ports(client, kind, hardware).into_iter().filter(is_real).collect();
        if defaults.is_empty() {
            defaults.extend(names.iter().find(|name| is_real(name)).cloned());
        }
        defaults.truncate(most_defaults);
        Devices { names, defaults }
    };
    let playback = channels(client, PortFlags::IS_INPUT, None);
    let mut cards = Vec::from_iter(playback.iter().map(|port| card_of(port).to_owned()));
    cards.dedup();
    Survey {
        inputs: devices("audio", 1),
        outputs: Devices { defaults: cards.iter().take(1).cloned().collect(), names: cards },
        midi_inputs: devices("midi", usize::MAX),
        midi_outputs: Devices {
            names: ports(client, "midi", PortFlags::IS_INPUT),
            defaults: vec![],
        },
    }
}

/// What a server offers, without becoming one of its instruments.
pub fn survey() -> Option<Survey> {
    let (client, _) = Client::new("descant-survey", ClientOptions::NO_START_SERVER).ok()?;
    Some(survey_of(&client))
}

impl Driver for Jack {
    fn survey(&mut self) -> Survey {
        self.joined.take_if(|joined| {
            joined.signs.has_shut_down.load(Ordering::Relaxed)
                || joined.client.as_client().sample_rate() != joined.rate
        });
        if self.joined.is_none() {
            self.joined = self.join().ok();
        }
        self.joined.as_ref().map(|joined| survey_of(joined.client.as_client())).unwrap_or_default()
    }

    fn maintain(&mut self, survey: &Survey, routing: &Routing) -> Connections {
        let Some(joined) = &mut self.joined else {
            return Connections {
                problems: vec!["No JACK server is running.".into()],
                ..Default::default()
            };
        };
        let (cables, connections) = joined.plan(survey, routing);
        joined.lay(cables, survey, &self.stage);
        connections
    }

    fn delay_seconds(&self) -> f32 {
        let Some(joined) = &self.joined else { return 0.0 };
        let ends = [(MICROPHONE, LatencyType::Capture), (OUTPUTS[0], LatencyType::Playback)];
        let samples = |(name, side)| Some(joined.port(name)?.get_latency_range(side).1);
        ends.into_iter().filter_map(samples).sum::<u32>() as f32 / joined.rate as f32
    }
}

impl Joined {
    fn own(&self, port: &str) -> String {
        format!("{}:{port}", self.client.as_client().name())
    }

    fn port(&self, name: &str) -> Option<Port<jack::Unowned>> {
        self.client.as_client().port_by_name(&self.own(name))
    }

    /// The cables that a routing needs and can have, and how that leaves things.
    fn plan(&self, survey: &Survey, routing: &Routing) -> (Vec<Cable>, Connections) {
        let client = self.client.as_client();
        let capture = channels(client, PortFlags::IS_OUTPUT, None);
        let playing = |name: &String, channels: &[String]| Playing {
            name: name.clone(),
            channels: channels.len().max(1) as u16,
            rate: self.rate,
            block_samples: client.buffer_size(),
        };
        let (mut cables, mut problems) = (Vec::new(), Vec::new());
        let mut present = |devices: &Devices, selection: &Selection| {
            let wanted = devices.wanted(selection).iter().cloned();
            let (there, missing): (Vec<_>, Vec<_>) =
                wanted.partition(|name| devices.names.contains(name));
            problems.extend(missing.iter().map(|name| not_connected(name)));
            there
        };

        let mut microphone = present(&survey.inputs, &routing.input).pop();
        let input = microphone.as_ref().map(|name| playing(name, &capture));
        if routing.input == Selection::Default && routing.microphone_channel > 0 {
            microphone = capture.get(usize::from(routing.microphone_channel)).cloned();
        }
        let input =
            input.map(|input| Playing { name: microphone.clone().unwrap_or(input.name), ..input });
        cables.extend(microphone.map(|port| [port, self.own(MICROPHONE)]));
        let sidechain =
            routing.sidechain_channel.and_then(|channel| capture.get(usize::from(channel)));
        cables.extend(sidechain.map(|port| [port.clone(), self.own(SIDECHAIN)]));

        let is_card_named = routing.output != Selection::Default;
        let playback = match present(&survey.outputs, &routing.output).pop() {
            Some(card) => channels(client, PortFlags::IS_INPUT, is_card_named.then_some(&card)),
            None => Vec::new(),
        };
        let pair = playback.get(usize::from(routing.output_channel)..).unwrap_or_default();
        cables.extend(OUTPUTS.iter().zip(pair).map(|(own, port)| [self.own(own), port.clone()]));
        let output = Some(playing(pair.first().unwrap_or(&"JACK".into()), &playback));

        let midi_inputs = present(&survey.midi_inputs, &routing.midi_inputs);
        cables.extend(midi_inputs.iter().map(|port| [port.clone(), self.own(MIDI_INPUT)]));
        let midi_outputs = present(&survey.midi_outputs, &routing.midi_output);
        cables.extend(midi_outputs.into_iter().map(|port| [self.own(MIDI_OUTPUT), port]));

        let mut connections =
            Connections { input, output, is_output_an_alias: false, midi_inputs, problems };
        connections.problems.extend(lacking_channels(routing, &connections));
        (cables, connections)
    }

    fn lay(&mut self, cables: Vec<Cable>, survey: &Survey, stage: &Stage) {
        let client = self.client.as_client();
        for [from, to] in self.laid.iter().filter(|cable| !cables.contains(cable)) {
            // It fails if the port has gone, and its cable with it.
            client.disconnect_ports_by_name(from, to).ok();
        }
        // The server is asked once: a keyboard that went between two questions would not be missed.
        let connected = self.port(MIDI_INPUT).map(|port| port.get_connections());
        if self.keyboards.have_lost_one(connected.unwrap_or_default(), &survey.midi_inputs.names) {
            stage.release_keys();
        }
        // A port may have gone and come back since the last look.
        let is_in_doubt = self.signs.has_lost_a_port.swap(false, Ordering::Relaxed);
        let is_laid = |cable: &Cable| {
            let [from, to] = cable;
            let is_there = || {
                client.port_by_name(from).is_some_and(|port| port.is_connected_to(to) == Ok(true))
            };
            if (self.laid.contains(cable) && !is_in_doubt) || is_there() {
                return true;
            }
            if *to == self.own(MICROPHONE) || OUTPUTS.iter().any(|own| *from == self.own(own)) {
                // It is opened only once it is known to be on ports that it was opened on before.
                stage.set_microphone_open(false);
            }
            client.connect_ports_by_name(from, to).is_ok()
        };
        self.laid = cables.into_iter().filter(is_laid).collect();
        let midi_input = self.own(MIDI_INPUT);
        let new = self.laid.iter().filter(|[_, to]| *to == midi_input);
        self.keyboards.0.extend(new.map(|[from, _]| from.clone()));
    }
}

struct Notifications {
    stage: Arc<Stage>,
    signs: Arc<Signs>,
}

impl jack::NotificationHandler for Notifications {
    // Like a signal handler, this may do next to nothing. It only stores to an atomic.
    unsafe fn shutdown(&mut self, _status: jack::ClientStatus, _reason: &str) {
        self.signs.has_shut_down.store(true, Ordering::Relaxed);
    }

    fn port_registration(&mut self, _: &Client, _port: PortId, is_registered: bool) {
        self.signs.has_lost_a_port.fetch_or(!is_registered, Ordering::Relaxed);
    }

    /// Catches a keyboard that goes and is back before the next look.
    fn ports_connected(&mut self, client: &Client, a: PortId, b: PortId, are_connected: bool) {
        let midi_input = format!("{}:{MIDI_INPUT}", client.name());
        let name = |id| client.port_by_id(id)?.name().ok();
        if !are_connected && [a, b].into_iter().filter_map(name).any(|name| name == midi_input) {
            self.stage.release_keys();
        }
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.stage.count_dropout();
        Control::Continue
    }
}

struct Process {
    stage: Arc<Stage>,
    inputs: [Port<AudioIn>; 2],
    outputs: [Port<AudioOut>; 2],
    midi_in: Port<MidiIn>,
    midi_out: Port<MidiOut>,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let inputs = self.inputs.each_ref().map(|port| port.as_slice(scope));
        let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        let (mut received, mut sender) = (self.midi_in.iter(scope), self.midi_out.writer(scope));
        let Some(mut performer) = self.stage.performer() else {
            left.fill(0.0);
            right.fill(0.0);
            return Control::Continue;
        };
        let mut start = 0;
        while start < left.len() {
            while let Some(event) = received.next_if(|event| event.time as usize <= start) {
                Incoming::decode(event.bytes, &mut |incoming| performer.receive(incoming));
            }
            let next_event = received.peek().map_or(usize::MAX, |event| event.time as usize);
            let end = next_event.min(start + MOST_SAMPLES).min(left.len());
            let sound = [&mut left[start..end], &mut right[start..end]];
            performer.play(
                inputs.map(|input| &input[start..end]),
                sound,
                &mut |offset, message| {
                    sender
                        .write(&RawMidi { time: (start + offset) as u32, bytes: &message })
                        .is_ok()
                },
            );
            start = end;
        }
        Control::Continue
    }
}

#[cfg(test)]
mod tests {
    use super::Keyboards;

    #[test]
    fn a_keyboard_is_lost_when_either_its_cable_or_its_port_goes() {
        let keys = || vec!["piano:keys".to_owned()];
        for (cables, ports, is_lost) in
            [(keys(), keys(), false), (vec![], keys(), true), (keys(), vec![], true)]
        {
            let mut keyboards = Keyboards(keys());
            assert_eq!(keyboards.have_lost_one(cables.clone(), &ports), is_lost);
            assert!(!keyboards.have_lost_one(cables, &ports), "it is lost only once");
        }
    }
}
