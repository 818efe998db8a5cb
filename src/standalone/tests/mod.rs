//! The standalone as a performer uses it, with the test in the place of the sound card.

mod devices;
mod gig;
mod gig_window;
mod keyboards;
mod loop_files;
mod looper;
mod pedals;
mod set_list;
mod window;

use std::sync::Arc;

use tempfile::TempDir;

use super::learn;
use super::memory::Setup;
use super::performer::{Incoming, MOST_SAMPLES};
use super::session::{Ends, Session, Start};
use super::set_lists::SetLists;
use crate::editor::Folders;
use crate::editor::standalone::setup::{
    Backend, Connections, Playing, Request, Routing, Survey, Target,
};
use crate::instance::midi::Message;
use crate::instance::{Patch, Play};
use crate::params;
use crate::processor::Settings;
use crate::test_signals::{RATE, peak, sine};

/// What the test's sound card says of itself.
const ROUND_TRIP_SECONDS: f32 = 0.012;

struct Rig {
    session: Arc<Session>,
    ends: Ends,
    /// Stands for the user's home folder.
    home: TempDir,
}

fn playing(name: &str) -> Option<Playing> {
    Some(Playing { name: name.into(), channels: 4, rate: RATE as u32, block_samples: 256 })
}

impl Rig {
    /// A run that starts from this setup, on `init` with these changes.
    fn new(setup: Setup, changes: &[(&str, &str)]) -> Self {
        Self::at_home(TempDir::new().unwrap(), setup, changes)
    }

    fn at_home(home: TempDir, mut setup: Setup, changes: &[(&str, &str)]) -> Self {
        let mut settings = Settings::default();
        changes.iter().for_each(|(id, text)| settings.set(id, text).unwrap());
        let folders =
            Folders { presets: home.path().join("presets"), recordings: home.path().join("music") };
        let backend = Backend::System;
        let routing: Routing = setup.routing(backend).unwrap().clone();
        let (sets, loop_folder) =
            (SetLists::new(home.path().join("set-lists")), home.path().join("loop"));
        let start = Start {
            setup,
            backend,
            routing,
            microphone: None,
            tempo_bpm: None,
            sets,
            folders,
            loop_folder,
        };
        let (session, ends) = Session::new(Patch::new(&settings), start);
        session.stage.prepare(RATE as u32);
        let rig = Self { session, ends, home };
        rig.plug_in("Microphone", "Headphones");
        rig
    }

    fn plug_in(&self, input: &str, output: &str) {
        let connections =
            Connections { input: playing(input), output: playing(output), ..Default::default() };
        self.session.report(Backend::System, Survey::default(), connections, ROUND_TRIP_SECONDS);
    }

    fn send(&mut self, message: Message) {
        self.receive(Incoming::Channel(message));
    }

    /// Sends MIDI, and lets the pedals' thread have its turn.
    fn receive(&mut self, incoming: Incoming) {
        self.session.stage.performer().unwrap().receive(incoming);
        while let Ok(movement) = self.ends.movements.pop() {
            learn::act(&self.session, movement);
        }
    }

    fn learn(&mut self, target: Target, messages: &[Message]) {
        self.session.request(Request::Learn(Some(target)));
        messages.iter().for_each(|&message| self.send(message));
    }

    /// Presses and lets go of the foot switch for a target, which is learnt first if there is none.
    fn stamp(&mut self, target: Target) {
        let bindings = self.session.status().bindings;
        let known = bindings.iter().find(|binding| binding.target == target);
        let number = known.map_or(70 + bindings.len() as u8, |binding| binding.trigger.number);
        let press = [[0xB0, number, 127], [0xB0, number, 0]];
        if known.is_none() {
            self.learn(target, &press);
        }
        press.into_iter().for_each(|message| self.send(message));
    }

    fn unmute(&self) {
        self.session.request(Request::OpenMicrophone(true));
        self.plug_in("Microphone", "Headphones");
    }

    /// Lets the looper's helpers have their turn, and gives what they told the user.
    fn tend(&mut self) -> Vec<Result<String, String>> {
        let mut told = Vec::new();
        self.ends.supplier.top_up();
        self.ends.archivist.work(false, &mut |notice| told.push(notice));
        told
    }

    /// The left output for this sound at the microphone.
    fn play(&self, voice: &[f32]) -> Vec<f32> {
        let (mut performer, mut left) = (self.session.stage.performer().unwrap(), voice.to_vec());
        for (voice, left) in voice.chunks(MOST_SAMPLES).zip(left.chunks_mut(MOST_SAMPLES)) {
            let right = &mut [0.0; MOST_SAMPLES][..voice.len()];
            performer.play([voice, &[]], [left, right], &mut |_, _| true);
        }
        left
    }

    /// Whether anything is heard at the end of half a second of a tone this loud.
    fn sounds(&self, amplitude: f32) -> bool {
        peak(&self.play(&sine(220.0, amplitude, 0.5, RATE))[20_000..]) > 1e-3
    }

    fn text(&self, id: &str) -> String {
        self.session.patch.settings().get(id).unwrap()
    }

    fn travel(&self, id: &str) -> f32 {
        self.session.patch.control(params::find(id).unwrap()).travel()
    }
}

/// For the test of [every adapter](crate::every_adapter): a run that remembers this project.
pub fn play(project: &[u8]) -> Play {
    let rig = Rig::new(Setup::default(), &[]);
    assert!(rig.session.patch.load(project));
    rig.session.stage.set_microphone_open(true);
    Box::new(move |[left, right], messages| {
        let (mut performer, voice, mut start) =
            (rig.session.stage.performer().unwrap(), left.to_vec(), 0);
        let stops = messages.iter().map(|(at, message)| (*at, Some(message)));
        for (end, message) in stops.chain([(voice.len(), None)]) {
            let sides = [&mut left[start..end], &mut right[start..end]];
            performer.play([&voice[start..end], &[]], sides, &mut |_, _| true);
            message.into_iter().for_each(|&message| performer.receive(Incoming::Channel(message)));
            start = end;
        }
    })
}
