use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::super::window::Contents;
use super::*;
use crate::editor::standalone::Strip;
use crate::editor::standalone::setup::{Devices, Selection};

pub type Window = Harness<'static, Contents>;

pub fn open(rig: &Rig) -> Window {
    let contents = Contents::new(rig.session.clone());
    let show = |ui: &mut egui::Ui, contents: &mut Contents| {
        ui.set_clip_rect(ui.ctx().content_rect());
        contents.show(ui);
    };
    let mut window =
        Harness::builder().with_size(Strip::WINDOW_SIZE).build_ui_state(show, contents);
    let context = window.ctx.clone();
    window.state_mut().opened(&context);
    window.run_steps(2);
    window
}

pub fn click(window: &mut Window, names: &[&str]) {
    for name in names {
        window.get_all_by_label(name).next_back().unwrap().click();
        window.run_steps(3);
    }
}

pub fn reading(window: &Window, name: &str) -> String {
    window.get_by_label(name).accesskit_node().value().unwrap_or_default()
}

fn devices(names: &[&str]) -> Devices {
    let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
    Devices { defaults: names[..1].into(), names }
}

#[test]
fn devices_channels_the_buffer_and_keyboards_are_chosen_from_menus() {
    let rig = Rig::new(Setup::default(), &[]);
    let survey = Survey {
        inputs: devices(&["Built-in", "Scarlett in"]),
        outputs: devices(&["Speakers", "Scarlett out"]),
        midi_inputs: devices(&["Keystation", "FCB1010"]),
        midi_outputs: devices(&["Synthesizer"]),
    };
    rig.session.report(Backend::System, survey, rig.session.status().connections, 0.0);
    let mut window = open(&rig);
    click(&mut window, &["Setup", "Audio input", "Scarlett in", "Audio output", "Scarlett out"]);
    click(&mut window, &["Microphone channel", "3", "Side-chain channel", "4"]);
    click(
        &mut window,
        &["Output channels", "3 and 4", "Sample rate", "96000 Hz", "Buffer", "64 samples"],
    );
    click(&mut window, &["MIDI output", "Synthesizer", "MIDI inputs", "FCB1010", "Keystation"]);
    let wanted = Routing {
        input: Selection::one("Scarlett in"),
        microphone_channel: 2,
        sidechain_channel: Some(3),
        output: Selection::one("Scarlett out"),
        output_channel: 2,
        rate: Some(96_000),
        block_samples: 64,
        midi_inputs: Selection::one("FCB1010"),
        midi_output: Selection::one("Synthesizer"),
    };
    assert_eq!(rig.session.routing_for(Backend::System), Some(wanted));

    let problems = vec!["Scarlett in is not connected.".to_owned()];
    let connections = Connections { problems: problems.clone(), ..Connections::default() };
    rig.session.report(Backend::System, Survey::default(), connections, 0.0);
    window.run_steps(2);
    assert_eq!(reading(&window, "News"), problems[0]);
    assert_eq!(reading(&window, "Audio input"), "Scarlett in (not connected)");
}

#[test]
fn the_strip_shows_the_delay_and_dropouts_and_unmutes_and_records() {
    let rig = Rig::new(Setup::default(), &[]);
    rig.play(&[0.0; 64]);
    (0..3).for_each(|_| rig.session.stage.count_dropout());
    let mut window = open(&rig);
    assert_eq!(reading(&window, "Round trip"), "Delay 17 ms");
    assert_eq!(reading(&window, "Dropouts"), "3 dropouts");
    assert!(reading(&window, "News").contains("headphones"));
    click(&mut window, &["Dropouts", "Microphone", "Record audio"]);
    let status = rig.session.status();
    assert!(status.is_microphone_open && status.take.is_some() && status.dropouts == 0);
}

#[test]
fn a_right_click_on_a_control_learns_it_and_the_list_forgets_it() {
    let mut rig = Rig::new(Setup::default(), &[]);
    let (mut window, name) = (open(&rig), params::find("lead_level").unwrap().name);
    window.get_by_role_and_label(egui::accesskit::Role::Slider, name).click_secondary();
    window.run_steps(3);
    assert!(reading(&window, "News").contains(name));
    [[0xB0, 7, 90], [0xB0, 7, 0]].into_iter().for_each(|message| rig.send(message));
    assert_eq!(rig.travel("lead_level"), 0.0);
    click(&mut window, &["MIDI learn", &format!("Forget {name}")]);
    rig.send([0xB0, 7, 127]);
    assert_eq!(rig.travel("lead_level"), 0.0);
}

#[test]
fn learning_is_cancelled_by_its_button_and_by_escape() {
    let cancels: [fn(&mut Window); 2] = [
        |window| click(window, &["Cancel learning"]),
        |window| window.key_press(egui::Key::Escape),
    ];
    for cancel in cancels {
        let mut rig = Rig::new(Setup::default(), &[]);
        rig.learn(Target::Panic, &[]);
        let mut window = open(&rig);
        assert_eq!(rig.session.status().learning, Some(Target::Panic));
        cancel(&mut window);
        window.run_steps(3);
        rig.send([0xB0, 80, 127]);
        assert!(rig.session.status().bindings.is_empty());
    }
}

#[test]
fn the_systems_shortcut_quits_and_its_letter_alone_does_not() {
    let rig = Rig::new(Setup::default(), &[]);
    let mut window = open(&rig);
    for (modifiers, quits) in [(egui::Modifiers::NONE, false), (egui::Modifiers::COMMAND, true)] {
        window.key_press_modifiers(modifiers, egui::Key::Q);
        window.run_steps(2);
        assert_eq!(rig.session.is_ending(), quits);
    }
}

#[test]
fn every_control_of_the_standalones_pages_has_a_name_and_a_value_for_a_screen_reader() {
    let mut window = open(&Rig::new(Setup::default(), &[]));
    for page in ["Looper", "Set list", "MIDI learn", "Setup", "Stage"] {
        click(&mut window, &[page]);
        assert_eq!(crate::editor::tests::typing::unspoken(&window), [""; 0], "{page}");
    }
}
