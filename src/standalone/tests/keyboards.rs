//! MIDI ports that come and go, with the test in the place of the system.

use std::any::Any;
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::mpsc;

use rtrb::RingBuffer;

use super::super::system::midi_ports::{self, MidiPorts};
use super::super::system::midi_system::{MidiSystem, Port, Receiver};
use rtrb::Consumer;

use super::*;
use crate::editor::standalone::setup::Selection;

const KEY: Message = [0x90, 60, 100];

/// Each port is an input and an output. As on Windows, those of one device share an ID.
struct Sockets {
    names: Vec<&'static str>,
    can_list: bool,
    listeners: RefCell<Vec<(String, Weak<RefCell<Receiver>>)>>,
    sent: mpsc::Sender<(String, Vec<u8>)>,
}

impl MidiSystem for Sockets {
    fn inputs(&self) -> Option<Vec<Port>> {
        let port = |&name: &&str| Port { name: name.into(), id: "one device".into() };
        self.can_list.then(|| self.names.iter().map(port).collect())
    }

    fn outputs(&self) -> Option<Vec<Port>> {
        self.inputs()
    }

    fn listen(&self, port: &Port, receiver: Receiver) -> Result<Box<dyn Any>, String> {
        if port.name == "Busy" {
            return Err("it is in use".into());
        }
        let connection = Rc::new(RefCell::new(receiver));
        self.listeners.borrow_mut().push((port.name.clone(), Rc::downgrade(&connection)));
        Ok(Box::new(connection))
    }

    fn open(&self, port: &Port) -> Result<Receiver, String> {
        let (name, sent) = (port.name.clone(), self.sent.clone());
        Ok(Box::new(move |message| _ = sent.send((name.clone(), message.into()))))
    }
}

struct Desk {
    rig: Rig,
    sockets: Sockets,
    ports: MidiPorts,
    routing: Routing,
    received: Consumer<Incoming>,
    sent: mpsc::Receiver<(String, Vec<u8>)>,
}

impl Desk {
    fn new(names: &[&'static str]) -> Self {
        let rig = Rig::new(Setup::default(), &[("engine", "synth")]);
        let ((producer, received), (sender, sent)) = (RingBuffer::new(16), mpsc::channel());
        let ports = MidiPorts::new(rig.session.stage.clone(), producer, RingBuffer::new(1).1);
        let sockets = Sockets {
            names: names.into(),
            can_list: true,
            listeners: RefCell::default(),
            sent: sender,
        };
        Self { rig, sockets, ports, routing: Routing::default(), received, sent }
    }

    /// Looks over the ports, and gives the problems.
    fn maintain(&mut self) -> Vec<String> {
        let (mut survey, mut connections) = Default::default();
        midi_ports::survey(&self.sockets, &mut survey);
        self.ports.maintain(&self.sockets, &survey, &self.routing, &mut connections);
        connections.problems
    }

    /// Presses a key on a port, and says how often it arrives.
    fn press(&mut self, name: &str) -> usize {
        self.send(name, &KEY)
    }

    fn send(&mut self, name: &str, bytes: &[u8]) -> usize {
        for (_, listener) in self.sockets.listeners.borrow().iter().filter(|it| it.0 == name) {
            listener.upgrade().inspect(|receiver| receiver.borrow_mut()(bytes));
        }
        let arrived = Vec::from_iter(std::iter::from_fn(|| self.received.pop().ok()));
        arrived.iter().for_each(|&incoming| self.rig.receive(incoming));
        arrived.len()
    }
}

#[test]
fn the_midi_tuning_standard_retunes_a_key_and_other_exclusive_messages_do_nothing() {
    let mut desk = Desk::new(&["Keys"]);
    desk.maintain();
    desk.press("Keys");
    let mut hz_after = |bytes: &[u8]| {
        desk.send("Keys", bytes);
        crate::test_signals::pitch_hz(&desk.rig.rest(20_000)[10_000..], RATE).round()
    };
    assert_eq!(hz_after(b"\xf0\x7e\x7f\x06\x01\xf7"), 262.0);
    // Middle C goes down by a quarter tone.
    assert_eq!(hz_after(b"\xf0\x7f\x7f\x08\x02\0\x01\x3c\x3b\x40\0\xf7"), 254.0);
}

#[test]
fn each_port_of_one_device_is_heard_once_and_can_be_chosen_alone() {
    let mut desk = Desk::new(&["Keys", "Busy", "MIDIIN2 (Keys)"]);
    for _ in 0..2 {
        assert_eq!(desk.maintain(), ["Busy cannot be opened: it is in use."]);
        assert_eq!([desk.press("Keys"), desk.press("MIDIIN2 (Keys)")], [1, 1]);
    }
    desk.routing.midi_inputs = Selection::one("MIDIIN2 (Keys)");
    desk.maintain();
    assert_eq!([desk.press("Keys"), desk.press("MIDIIN2 (Keys)")], [0, 1]);
}

#[test]
fn a_keyboard_that_goes_with_a_key_down_is_silenced_reported_and_heard_again() {
    let mut desk = Desk::new(&["Keys"]);
    desk.routing.midi_inputs = Selection::one("Keys");
    for _ in 0..2 {
        desk.sockets.names = vec!["Keys"];
        assert!(desk.maintain().is_empty() && desk.press("Keys") == 1 && desk.rig.sounds(0.0));
        desk.sockets.names.clear();
        assert_eq!(desk.maintain(), ["Keys is not connected."]);
        assert!(!desk.rig.sounds(0.0));
    }
}

#[test]
fn a_system_that_fails_to_list_its_ports_is_reported_and_the_held_chord_goes_on() {
    let mut desk = Desk::new(&["Keys"]);
    desk.maintain();
    desk.press("Keys");
    desk.sockets.can_list = false;
    assert_eq!(desk.maintain(), ["The system cannot list its MIDI ports."]);
    assert!(desk.rig.sounds(0.0) && desk.press("Keys") == 1);
}

#[test]
fn closing_the_ports_ends_the_notes_and_mends_a_connection_that_died_unseen() {
    let mut desk = Desk::new(&["Keys"]);
    desk.maintain();
    assert!(desk.press("Keys") == 1 && desk.rig.sounds(0.0));
    desk.sockets.listeners.take();
    desk.ports.close();
    assert!(!desk.rig.sounds(0.0));
    desk.maintain();
    assert_eq!(desk.press("Keys"), 1);
}

#[test]
fn a_loop_back_port_that_is_sent_to_is_not_among_the_keyboards() {
    let mut desk = Desk::new(&["Synth", "IAC Driver Bus 1"]);
    for (output, heard) in [("IAC Driver Bus 1", [1, 0]), ("Synth", [1, 1])] {
        desk.routing.midi_output = Selection::one(output);
        desk.maintain();
        assert_eq!([desk.press("Synth"), desk.press("IAC Driver Bus 1")], heard);
    }
}

#[test]
fn an_output_that_is_left_for_another_of_its_device_has_its_notes_ended() {
    let mut desk = Desk::new(&["Out 1", "Out 2"]);
    for output in ["Out 1", "Out 2"] {
        desk.routing.midi_output = Selection::one(output);
        desk.maintain();
    }
    let ended = (0..16).map(|channel| ("Out 1".to_owned(), vec![0xB0 | channel, 123, 0]));
    assert_eq!(Vec::from_iter(desk.sent.try_iter()), Vec::from_iter(ended));
}
