//! The standalone as a performer uses it, with the test in the place of the sound card.

mod devices;
mod keyboards;
mod pedals;
mod window;

use std::sync::Arc;

use rtrb::Consumer;
use tempfile::TempDir;

use super::learn::Pedalboard;
use super::memory::Setup;
use super::performer::MOST_SAMPLES;
use super::session::{Session, Start};
use super::triggers::Movement;
use crate::editor::Folders;
use crate::editor::standalone::setup::{Backend, Connections, Playing, Routing, Survey};
use crate::instance::midi::Message;
use crate::instance::{Patch, Play};
use crate::params;
use crate::processor::Settings;
use crate::processor::link::EditorLink;
use crate::test_signals::{RATE, peak, sine};

struct Rig {
    session: Arc<Session>,
    editor: Option<EditorLink>,
    movements: Consumer<Movement>,
    pedalboard: Pedalboard,
    /// Stands for the user's home folder.
    home: TempDir,
}

fn playing(name: &str) -> Option<Playing> {
    Some(Playing { name: name.into(), channels: 4, rate: RATE as u32, block_samples: 256 })
}

impl Rig {
    /// A run that starts from this setup, on `init` with these changes.
    fn new(mut setup: Setup, changes: &[(&str, &str)]) -> Self {
        let (mut settings, home) = (Settings::default(), TempDir::new().unwrap());
        changes.iter().for_each(|(id, text)| settings.set(id, text).unwrap());
        let folders =
            Folders { presets: home.path().join("presets"), recordings: home.path().join("music") };
        let backend = Backend::System;
        let routing: Routing = setup.routing(backend).unwrap().clone();
        let start = Start { setup, backend, routing, microphone: None, tempo_bpm: 120.0, folders };
        let (session, ends) = Session::new(Patch::new(&settings), start);
        session.stage.prepare(RATE as u32);
        let (editor, movements) = (Some(ends.editor), ends.movements);
        let rig = Self { session, editor, movements, pedalboard: Pedalboard::new(), home };
        rig.plug_in("Microphone", "Headphones");
        rig
    }

    fn plug_in(&self, input: &str, output: &str) {
        let connections =
            Connections { input: playing(input), output: playing(output), ..Default::default() };
        self.session.report(Backend::System, Survey::default(), connections, 0.012);
    }

    /// Sends MIDI, and lets the pedals' thread have its turn.
    fn send(&mut self, message: Message) {
        self.session.stage.performer().unwrap().receive(&message);
        while let Ok(movement) = self.movements.pop() {
            self.pedalboard.act(&self.session, movement);
        }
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
            message.into_iter().for_each(|message| performer.receive(message));
            start = end;
        }
    })
}
