use std::cell::RefCell;

use super::super::driver::Driver;
use super::super::memory::{Autosaver, Memory};
use super::super::supervisor::supervise;
use super::*;
use crate::editor::standalone::setup::{Mode, Request, Reroute, Selection, Target};

const THRU: &[(&str, &str)] = &[("engine", "thru")];

#[test]
fn the_microphone_is_muted_until_it_is_opened_and_again_on_any_other_devices() {
    let rig = Rig::new(Setup::default(), THRU);
    assert!(!rig.sounds(0.3));
    rig.session.request(Request::OpenMicrophone(true));
    rig.plug_in("Microphone", "Headphones");
    assert!(rig.sounds(0.3));

    let next_run = Rig::new(rig.session.setup(), THRU);
    assert!(next_run.sounds(0.3));
    next_run.plug_in("Microphone", "Speakers");
    assert!(!next_run.sounds(0.3) && !next_run.session.status().is_microphone_open);
    next_run.plug_in("Microphone", "Headphones");
    assert!(next_run.sounds(0.3));
    next_run.session.request(Request::OpenMicrophone(false));
    assert!(!next_run.sounds(0.3) && !Rig::new(next_run.session.setup(), THRU).sounds(0.3));
}

#[test]
fn the_microphone_is_muted_at_each_start_on_an_output_that_may_be_any_card() {
    let rig = Rig::new(Setup::default(), THRU);
    let connections = Connections { is_output_an_alias: true, ..rig.session.status().connections };
    rig.session.report(Backend::System, Survey::default(), connections.clone(), 0.0);
    rig.session.request(Request::OpenMicrophone(true));
    rig.session.report(Backend::System, Survey::default(), connections, 0.0);
    assert!(rig.sounds(0.3) && !Rig::new(rig.session.setup(), THRU).sounds(0.3));
}

#[test]
fn a_driver_that_panics_while_looking_plays_on_and_one_that_panics_while_opening_is_replaced() {
    /// It logs each call, with the problems that the user sees and the inputs that it is told of.
    struct Fickle<'a>(&'a Session, &'a RefCell<Vec<String>>);

    impl Driver for Fickle<'_> {
        fn survey(&mut self) -> Survey {
            assert!(self.1.borrow().len() != 2, "a device went");
            let mut survey = Survey::default();
            survey.inputs.names.push("Yeti".into());
            survey
        }

        fn maintain(&mut self, survey: &Survey, _routing: &Routing) -> Connections {
            let (mut log, shown) = (self.1.borrow_mut(), self.0.status().connections.problems);
            log.push([&survey.inputs.names[..], &shown].concat().join(": "));
            assert!(log.len() != 4, "a device went");
            if log.len() > 4 {
                self.0.end();
            }
            Connections::default()
        }

        fn delay_seconds(&self) -> f32 {
            0.0
        }
    }

    let (rig, log) = (Rig::new(Setup::default(), &[]), RefCell::new(Vec::new()));
    supervise(&rig.session, |_| {
        log.borrow_mut().push("new".into());
        Box::new(Fickle(&rig.session, &log))
    });
    let failed = "Yeti: The driver failed, and is being started again.";
    assert_eq!(log.take(), ["new", "Yeti", "Yeti", "Yeti", "new", failed]);
}

#[test]
fn a_keyboard_that_goes_is_reported_until_it_returns() {
    let rig = Rig::new(Setup::default(), &[]);
    let problems_with = |keyboards: &[&str]| {
        let names: Vec<String> = keyboards.iter().map(|&name| name.into()).collect();
        let mut survey = Survey::default();
        survey.midi_inputs.names.clone_from(&names);
        let connections = Connections { midi_inputs: names, ..Connections::default() };
        rig.session.report(Backend::System, survey, connections, 0.0);
        rig.session.status().connections.problems
    };
    assert_eq!(problems_with(&["Keys", "Pedals"]), [""; 0]);
    for _ in 0..2 {
        assert_eq!(problems_with(&["Pedals"]), ["Keys is not connected."]);
    }
    assert_eq!(problems_with(&["Keys", "Pedals"]), [""; 0]);
}

#[test]
fn a_keyboard_that_goes_leaves_no_note_held_by_its_keys_or_its_pedal() {
    let mut rig = Rig::new(Setup::default(), &[("engine", "synth")]);
    for message in [[0xB2, 64, 127], [0x92, 60, 100], [0x82, 60, 0], [0x93, 64, 100]] {
        rig.send(message);
    }
    assert!(rig.sounds(0.0));
    rig.session.stage.release_keys();
    assert!(!rig.sounds(0.0));
}

#[test]
fn what_is_chosen_in_the_window_is_there_in_the_next_run() {
    let rig = Rig::new(Setup::default(), &[("mix", "25")]);
    rig.session.request(Request::Reroute(Reroute::Input(Selection::one("Scarlett"))));
    rig.session.request(Request::Reroute(Reroute::Block(64)));
    rig.session.request(Request::Backend(Backend::Jack));
    let folder = rig.home.path().join("memory");
    Autosaver::new(folder.clone()).save(&rig.session.patch, &rig.session.setup()).unwrap();

    let mut memory = Memory::from_folder(folder);
    assert_eq!(
        (memory.setup.backend, memory.settings.get("mix")),
        (Backend::Jack, Ok(rig.text("mix")))
    );
    let wanted =
        Routing { input: Selection::one("Scarlett"), block_samples: 64, ..Routing::default() };
    assert_eq!(memory.setup.routing(Backend::System).cloned(), Some(wanted));
    assert_eq!(memory.setup.routing(Backend::Jack).cloned(), Some(Routing::default()));
}

#[test]
fn setups_of_formats_1_and_2_open_and_a_newer_or_damaged_one_is_set_aside() {
    let fixture = include_str!("../../../tests/fixtures/live-setup-v1.json");
    let recall = |text: &str| {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("live-setup.json"), text).unwrap();
        let memory = Memory::from_folder(folder.path().into());
        (memory, std::fs::read_to_string(folder.path().join("live-setup.unread.json")).ok())
    };
    let (Memory { mut setup, warnings, .. }, aside) = recall(fixture);
    assert_eq!((warnings.len(), aside), (0, None));
    let routing = setup.routing(Backend::System).unwrap();
    assert_eq!((routing.microphone_channel, routing.rate), (2, Some(96_000)));
    assert_eq!(
        (setup.bindings[0].mode, &setup.bindings[1].target),
        (Mode::Follow, &Target::NextPreset)
    );

    assert_eq!((setup.tempo_bpm, setup.follows_clock, &setup.set_list), (120.0, false, &None));
    assert_eq!(serde_json::to_value(&setup).unwrap()["format"], 2);

    let second = include_str!("../../../tests/fixtures/live-setup-v2.json");
    let written = serde_json::to_value(recall(second).0.setup).unwrap();
    let stored: serde_json::Value = serde_json::from_str(second).unwrap();
    stored.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(written[name], *value));
    assert!(recall(&second.replace("96.5", "0")).0.warnings[0].contains("`tempo_bpm`"));

    for (from, to, cause) in [("\"format\": 1", "\"format\": 3", "newer"), ("96000", "0", "`rate`")]
    {
        let (memory, aside) = recall(&fixture.replace(from, to));
        assert!(memory.warnings[0].contains(cause) && memory.setup == Setup::default());
        assert_eq!(aside, Some(fixture.replace(from, to)));
    }
}

#[test]
fn each_file_that_cannot_be_read_is_kept_under_a_name_of_its_own() {
    let folder = TempDir::new().unwrap();
    let names = ["live.unread.json", "live.unread-2.json", "live.unread-3.json"];
    for name in names {
        std::fs::write(folder.path().join("live.json"), name).unwrap();
        assert!(Memory::from_folder(folder.path().into()).warnings[0].ends_with(name));
    }
    assert_eq!(names.map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap()), names);
}

#[test]
fn the_audio_thread_does_not_allocate() {
    let rig = Rig::new(Setup::default(), &[]);
    rig.session.request(Request::Record(true));
    rig.session.stage.release_keys();
    let mut performer = rig.session.stage.performer().unwrap();
    let trips = crate::test_allocations::during(|| {
        for message in [[0x90, 60, 100], [0xC0, 3, 0], [0xB0, 64, 127], [0xD0, 9, 0], [0x80, 60, 0]]
        {
            performer.receive(Incoming::Channel(message));
            performer.play([&[0.1; 256]; 2], [&mut [0.0; 256], &mut [0.0; 256]], &mut |_, _| true);
        }
    });
    assert_eq!(trips, 0);
}
