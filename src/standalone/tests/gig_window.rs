//! The window at a gig: the looper's and the set list's pages, the stage view, and learning buttons.

use egui_kittest::kittest::{NodeT, Queryable};

use super::looper::{LAP, click as one_click};
use super::window::{Window, click, open, reading};
use super::*;
use crate::editor::standalone::gig::LoopAction::Cycle;
use crate::editor::standalone::gig::{LoopOptions, LoopSync};
use crate::presets::set_list::SetList;

/// Right-clicks a button, and presses a foot switch with this controller for it.
fn learn_button(rig: &mut Rig, window: &mut Window, name: &str, number: u8) {
    window.get_by_label(name).click_secondary();
    window.run_steps(3);
    rig.send([0xB0, number, 127]);
}

fn type_into(window: &mut Window, name: &str, text: &str) {
    click(window, &[name]);
    window.key_press_modifiers(egui::Modifiers::COMMAND, egui::Key::A);
    for letter in text.chars() {
        window.event(egui::Event::Text(letter.into()));
        window.run_steps(2);
    }
}

#[test]
fn a_job_and_a_b_are_learnt_by_a_right_click_and_work_while_the_window_draws_nothing() {
    let mut rig = Rig::new(Setup::default(), &[]);
    let mut window = open(&rig);
    for (name, number) in [("Job: Vocoder", 20), ("Side B", 21), ("Record", 22)] {
        learn_button(&mut rig, &mut window, name, number);
    }
    click(&mut window, &["Side B", "Latch"]);
    for wanted in ["off", "on"] {
        rig.send([0xB0, 21, 127]);
        assert_eq!(rig.text("latch"), wanted);
    }
    [[0xB0, 20, 127], [0xB0, 22, 127]].into_iter().for_each(|message| rig.send(message));
    rig.rest(1_024);
    window.run_steps(2);
    assert_eq!(rig.text("engine"), "vocoder");
    assert!(window.query_by_label("Stop").is_some(), "the note recorder is armed");
}

#[test]
fn while_the_microphone_is_muted_its_meter_works_and_the_hint_says_so() {
    let rig = Rig::new(Setup::default(), &[("engine", "thru")]);
    let mut window = open(&rig);
    let hint =
        |window: &Window| window.query_by_label_contains("The microphone is muted").is_some();
    assert_eq!(peak(&rig.play(&sine(220.0, 0.25, 0.1, RATE))), 0.0);
    window.step();
    let level_db = window.get_by_label("Input level").accesskit_node().numeric_value().unwrap();
    assert!((level_db + 12.04).abs() < 0.1 && hint(&window), "{level_db}");
    click(&mut window, &["Microphone"]);
    assert!(!hint(&window));
}

#[test]
fn the_looper_is_worked_set_up_and_shown_on_its_page() {
    let mut rig = Rig::looping(LoopOptions::default());
    let mut window = open(&rig);
    click(
        &mut window,
        &["Looper", "A new loop records", "The dry input", "Its length", "Sets the tempo"],
    );
    click(&mut window, &["Lower Loop level", "Raise Extra delay", "Follow MIDI clock"]);
    let wanted =
        LoopOptions { is_dry: true, sync: LoopSync::SetsTempo, level_db: -1.0, offset_ms: 1.0 };
    assert_eq!((rig.session.setup().looper, rig.session.setup().follows_clock), (wanted, true));
    learn_button(&mut rig, &mut window, "Undo layer", 20);
    for _ in 0..4 {
        click(&mut window, &["Loop"]);
        rig.rest(30_000);
    }
    rig.send([0xB0, 20, 127]);
    rig.rest(1);
    window.step();
    assert_eq!(reading(&window, "Loop state"), "Playing: 1 dry layer, 1 undone");
    assert_eq!(reading(&window, "Tempo"), "96.0 BPM");
}

#[test]
fn a_set_list_is_made_in_the_window_and_its_file_holds_every_sound() {
    let rig = Rig::new(Setup::default(), &[("key", "E"), ("harmony", "off")]);
    let mut window = open(&rig);
    click(&mut window, &["Set list"]);
    type_into(&mut window, "Name of a new list", "Friday");
    click(&mut window, &["New list", "Add song"]);
    type_into(&mut window, "Song's name", "Angie");
    click(&mut window, &["Song's scale", "Minor", "Raise Song's tempo", "Add step", "Harmony"]);
    assert!(reading(&window, "Step's sound").contains("changed"));
    rig.session.patch.control(params::named("key")).set(0.0);
    click(&mut window, &["Store the sound"]);
    assert_eq!(rig.text("key"), "E", "a sound from another key is played in the song's");
    assert_eq!(reading(&window, "Step's sound"), "");
    click(&mut window, &["Add song", "Earlier song", "2  Angie", "Remove song", "Undo edit"]);
    assert_eq!([rig.text("harmony"), rig.text("scale")], ["off", "minor"]);
    click(&mut window, &["2  Chorus"]);
    assert_eq!(
        (rig.place(), &*rig.text("harmony"), rig.session.status().tempo_bpm),
        ((1, 1), "on", 121.0)
    );

    rig.session.save_set().unwrap();
    let list = SetList::load(&rig.home.path().join("set-lists/Friday.toml")).unwrap();
    let describe = |place| {
        let (song, step) = list.at(place).unwrap();
        let sound = ["key", "scale", "harmony"].map(|id| song.sound_of(step).get(id).unwrap());
        format!("{}, {}: {}", song.name, step.name, sound.join(" "))
    };
    let wanted =
        ["Song 2, Verse: E minor on", "Angie, Verse: E minor off", "Angie, Chorus: E minor on"];
    assert_eq!(Vec::from_iter(list.places().map(describe)), wanted);
}

#[test]
fn the_stage_view_shows_the_song_step_key_harmony_and_looper_in_large_letters() {
    let mut rig = Rig::with_set();
    let mut window = open(&rig);
    click(&mut window, &["Stage"]);
    assert_eq!(reading(&window, "Stage warning"), "Muted");
    rig.unmute();
    [Target::NextStep, Target::parameter("harmony"), Target::Loop(Cycle)]
        .into_iter()
        .for_each(|it| rig.stamp(it));
    rig.play(&one_click(LAP / 2, 0.1));
    window.run_steps(2);
    let shown = ["Song", "Step", "Stage key", "Stage harmony", "Stage looper"]
        .map(|name| reading(&window, name));
    assert_eq!(shown, ["1  Angie", "2  Chorus", "A minor", "Off", "Recording"]);
    for text in shown {
        let is_large = |shape: &egui::epaint::ClippedShape| matches!(&shape.shape, egui::Shape::Text(it) if it.galley.text() == text && it.galley.size().y > 80.0);
        assert!(window.output().shapes.iter().any(is_large), "{text}");
    }
}
