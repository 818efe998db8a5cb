//! The system's MIDI ports, as midir has them.

use std::any::Any;

use midir::{MidiIO, MidiInput, MidiOutput};

use super::super::driver::unless_it_panics;

const CLIENT: &str = "Descant";

/// A port. On Windows all those of one device share an ID, so the name is part of what it is.
#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub name: String,
    pub id: String,
}

/// Something that takes MIDI messages.
pub type Receiver = Box<dyn FnMut(&[u8]) + Send>;

/// The ports of other programs and of devices, each under its lasting name.
pub trait MidiSystem {
    /// `None` if the system fails to list them.
    fn inputs(&self) -> Option<Vec<Port>>;
    fn outputs(&self) -> Option<Vec<Port>>;
    /// Passes on what comes from a port, until the result is dropped.
    fn listen(&self, port: &Port, receiver: Receiver) -> Result<Box<dyn Any>, String>;
    fn open(&self, port: &Port) -> Result<Receiver, String>;
}

/// The clients that list the ports. On macOS they see new ones only if the main thread made them.
pub struct MidiLists {
    inputs: Option<MidiInput>,
    outputs: Option<MidiOutput>,
}

impl MidiLists {
    pub fn new() -> Self {
        let _quiet = super::super::driver::quiet_alsa();
        Self { inputs: MidiInput::new(CLIENT).ok(), outputs: MidiOutput::new(CLIENT).ok() }
    }
}

impl MidiSystem for MidiLists {
    fn inputs(&self) -> Option<Vec<Port>> {
        Some(ports_of(&self.inputs, |port| port.id())?.into_iter().map(|(port, _)| port).collect())
    }

    fn outputs(&self) -> Option<Vec<Port>> {
        Some(ports_of(&self.outputs, |port| port.id())?.into_iter().map(|(port, _)| port).collect())
    }

    fn listen(&self, port: &Port, mut receiver: Receiver) -> Result<Box<dyn Any>, String> {
        let port = find(ports_of(&self.inputs, |port| port.id()), port)?;
        let client = MidiInput::new(CLIENT).map_err(|error| error.to_string())?;
        let connection = client.connect(&port, "input", move |_, bytes, ()| receiver(bytes), ());
        Ok(Box::new(connection.map_err(|error| error.to_string())?))
    }

    fn open(&self, port: &Port) -> Result<Receiver, String> {
        let port = find(ports_of(&self.outputs, |port| port.id()), port)?;
        let client = MidiOutput::new(CLIENT).map_err(|error| error.to_string())?;
        let mut connection = client.connect(&port, "output").map_err(|error| error.to_string())?;
        // A port that has gone is found at the next survey.
        Ok(Box::new(move |message| _ = connection.send(message)))
    }
}

fn ports_of<Client: MidiIO>(
    client: &Option<Client>,
    id_of: fn(&Client::Port) -> String,
) -> Option<Vec<(Port, Client::Port)>> {
    let Some(client) = client else { return Some(Vec::new()) };
    let described = |port| {
        let name = lasting_name(&client.port_name(&port).ok()?).to_owned();
        let is_ours = name.strip_prefix(CLIENT).is_some_and(|rest| rest.starts_with(':'));
        (!is_ours).then(|| (Port { name, id: id_of(&port) }, port))
    };
    unless_it_panics(|| client.ports().into_iter().filter_map(described).collect())
}

fn find<Found>(ports: Option<Vec<(Port, Found)>>, wanted: &Port) -> Result<Found, String> {
    let found = ports.into_iter().flatten().find(|(port, _)| port == wanted);
    found.map(|(_, found)| found).ok_or_else(|| "it has gone".into())
}

/// A port's name without ALSA's address, as in `Keystation 20:0`, which changes with each plugging.
pub fn lasting_name(name: &str) -> &str {
    let is_number = |text: &str| text.parse::<u8>().is_ok();
    let is_address =
        |word: &str| word.split_once(':').is_some_and(|(a, b)| is_number(a) && is_number(b));
    name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(rest, _)| rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_keyboard_keeps_its_name_in_another_socket() {
        for address in ["20:0", "128:1"] {
            let name = format!("Keystation 49:Keystation 49 MIDI 1 {address}");
            assert_eq!(lasting_name(&name), "Keystation 49:Keystation 49 MIDI 1");
        }
        assert_eq!(lasting_name("Launchkey 25"), "Launchkey 25");
    }
}
