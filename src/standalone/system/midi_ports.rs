//! Keeps the chosen MIDI ports open, though they come and go.

use std::any::Any;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use rtrb::{Consumer, Producer};

use super::super::driver::{not_connected, not_opened};
use super::super::performer::Incoming;
use super::super::stage::Stage;
use super::midi_system::{MidiSystem, Port, Receiver};
use crate::editor::standalone::setup::{Connections, Devices, Routing, Selection, Survey};
use crate::instance::midi::Message;
use crate::sync::lock;

/// How often the notes that the audio thread has left are sent.
const SENDING: Duration = Duration::from_millis(1);
const ALL_NOTES_OFF: u8 = 123;
/// Parts of the names of ports that give back what they are sent, on macOS and Windows.
const LOOP_BACKS: [&str; 3] = ["IAC", "loopMIDI", "LoopBe"];

/// Fills in the MIDI half of a survey. Every input is a default but ALSA's loop-back port.
pub fn survey(system: &dyn MidiSystem, survey: &mut Survey) {
    let names = names_of(system.inputs());
    let defaults = names.iter().filter(|name| !name.contains("Through")).cloned().collect();
    survey.midi_inputs = Devices { names, defaults };
    survey.midi_outputs.names = names_of(system.outputs());
}

fn names_of(ports: Option<Vec<Port>>) -> Vec<String> {
    let mut names = Vec::new();
    for Port { name, .. } in ports.into_iter().flatten() {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// An open output port. Closing it ends its notes.
struct Output {
    port: Port,
    send: Receiver,
}

impl Drop for Output {
    fn drop(&mut self) {
        (0..16).for_each(|channel| (self.send)(&[0xB0 | channel, ALL_NOTES_OFF, 0]));
    }
}

/// The ports that are open.
pub struct MidiPorts {
    stage: Arc<Stage>,
    /// Each port's thread locks this. The audio thread has the other end.
    received: Arc<Mutex<Producer<Incoming>>>,
    inputs: Vec<(Port, Box<dyn Any>)>,
    output: Arc<Mutex<Option<Output>>>,
}

impl MidiPorts {
    pub fn new(
        stage: Arc<Stage>,
        received: Producer<Incoming>,
        to_send: Consumer<Message>,
    ) -> Self {
        let output = Arc::default();
        let port = Arc::downgrade(&output);
        std::thread::spawn(move || send(to_send, &port));
        Self { stage, received: Arc::new(Mutex::new(received)), inputs: Vec::new(), output }
    }

    /// Opens the ports that are wanted and there, and closes the others.
    pub fn maintain(
        &mut self,
        system: &dyn MidiSystem,
        survey: &Survey,
        routing: &Routing,
        connections: &mut Connections,
    ) {
        let (Some(mut ports), Some(outputs)) = (system.inputs(), system.outputs()) else {
            // What is open may well play on.
            return connections.problems.push("The system cannot list its MIDI ports.".into());
        };
        let sending_to = survey.midi_outputs.wanted(&routing.midi_output).first();
        let mut wanted = survey.midi_inputs.wanted(&routing.midi_inputs).to_vec();
        if routing.midi_inputs == Selection::Default {
            // Descant's own notes would come back as keys, and hold themselves down.
            let loops_back = |name: &&String| LOOP_BACKS.iter().any(|part| name.contains(part));
            wanted.retain(|name| Some(name) != sending_to.filter(loops_back));
        }
        ports.retain(|port| wanted.contains(&port.name));
        self.close_inputs(|port| !ports.contains(port));
        for port in &ports {
            match self.listen_to(system, port) {
                Ok(()) => connections.midi_inputs.push(port.name.clone()),
                Err(why) => connections.problems.push(not_opened(&port.name, &why)),
            }
        }
        let missing = wanted.iter().filter(|&name| ports.iter().all(|port| port.name != *name));
        connections.problems.extend(missing.map(|name| not_connected(name)));
        connections.problems.extend(self.send_to(system, outputs, sending_to).err());
    }

    /// Closes every port, for when they may have gone and come back unseen. Such a port has its old
    /// name and ID, but its connection is dead and does not say so.
    pub fn close(&mut self) {
        self.close_inputs(|_| true);
        *lock(&self.output) = None;
    }

    fn close_inputs(&mut self, is_unwanted: impl Fn(&Port) -> bool) {
        if self.inputs.extract_if(.., |(port, _)| is_unwanted(port)).count() > 0 {
            self.stage.release_keys();
        }
    }

    fn listen_to(&mut self, system: &dyn MidiSystem, port: &Port) -> Result<(), String> {
        if self.inputs.iter().any(|(open, _)| open == port) {
            return Ok(());
        }
        let (stage, received) = (self.stage.clone(), self.received.clone());
        let pass_on = move |bytes: &[u8]| {
            Incoming::decode(bytes, &mut |incoming| {
                if lock(&received).push(incoming).is_err() {
                    // What was lost may have been the end of a note.
                    stage.release_keys();
                }
            });
        };
        self.inputs.push((port.clone(), system.listen(port, Box::new(pass_on))?));
        Ok(())
    }

    fn send_to(
        &self,
        system: &dyn MidiSystem,
        ports: Vec<Port>,
        name: Option<&String>,
    ) -> Result<(), String> {
        let port = ports.into_iter().find(|port| Some(&port.name) == name);
        let mut output = lock(&self.output);
        output.take_if(|output| Some(&output.port) != port.as_ref());
        let Some(name) = name.filter(|_| output.is_none()) else { return Ok(()) };
        let port = port.ok_or_else(|| not_connected(name))?;
        let send = system.open(&port).map_err(|why| not_opened(name, &why))?;
        *output = Some(Output { port, send });
        Ok(())
    }
}

/// Sends what the audio thread leaves, for as long as there are ports.
fn send(mut messages: Consumer<Message>, output: &Weak<Mutex<Option<Output>>>) {
    while let Some(output) = output.upgrade() {
        let mut port = lock(&output);
        while let Ok(message) = messages.pop() {
            port.iter_mut().for_each(|port| (port.send)(&message));
        }
        let pause = if port.is_some() { SENDING } else { 50 * SENDING };
        drop(port);
        drop(output);
        std::thread::sleep(pause);
    }
}
