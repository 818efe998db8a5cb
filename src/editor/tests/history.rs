//! Undo, redo and the A/B comparison.

use egui::{MouseWheelUnit, vec2};

use super::rig::Call::{Begin, End, Set};
use super::rig::Rig;

/// Turns a knob up by a quarter of its travel.
fn turn_up(rig: &mut Rig, name: &str) {
    rig.drag(name, vec2(0.0, -50.0));
}

#[test]
fn each_drag_is_one_step_and_is_taken_back_as_a_whole_gesture() {
    let mut rig = Rig::new(&[("independence", "20")]);
    (0..2).for_each(|_| turn_up(&mut rig, "Independence"));
    rig.host().calls.clear();
    let values = ["Undo", "Undo", "Undo", "Redo", "Redo", "Redo"].map(|button| {
        rig.click(button);
        rig.text("independence")
    });
    assert_eq!(values, ["45 %", "20 %", "20 %", "45 %", "70 %", "70 %"]);
    assert_eq!(rig.host().calls, [Begin, Set, End].map(|call| (call, "independence")).repeat(4));
}

#[test]
fn a_new_move_ends_what_could_be_redone_and_a_mere_click_on_a_knob_does_not() {
    let mut rig = Rig::new(&[]);
    rig.click_each(&["Latch", "Undo", "Independence", "Redo"]);
    assert_eq!(rig.text("latch"), "on");
    rig.click_each(&["Undo", "Gate", "Redo"]);
    assert_eq!([rig.text("latch"), rig.text("gate")], ["off", "on"]);
}

#[test]
fn a_turn_of_the_wheel_is_one_step_until_it_pauses() {
    let mut rig = Rig::new(&[("independence", "40")]);
    rig.point_at("Independence");
    for _ in 0..2 {
        (0..3).for_each(|_| rig.turn_wheel(MouseWheelUnit::Line, 1.0));
        rig.harness.run_steps(20);
    }
    assert_eq!(rig.text("independence"), "52 %");
    rig.click("Undo");
    assert_eq!(rig.text("independence"), "46 %");
}

#[test]
fn one_undo_brings_back_the_patch_and_the_name_that_a_preset_replaced() {
    let mut rig = Rig::new(&[("key", "A"), ("mix", "33")]);
    let own = rig.host().settings;
    rig.click_each(&["Preset", "Robot"]);
    let robot = rig.host().settings;
    rig.click("Undo");
    assert_eq!((rig.host().settings, rig.reading("Preset")), (own, "Default, changed".into()));
    rig.click("Redo");
    assert_eq!((rig.host().settings, rig.reading("Preset")), (robot, "Robot".into()));
}

#[test]
fn automation_is_no_step_and_what_it_has_moved_since_is_left_alone() {
    let mut rig = Rig::new(&[]);
    rig.click("Job: Vocoder");
    rig.harness.step();
    rig.automate("formant", "-6");
    rig.automate("mix", "80");
    rig.host().calls.clear();
    rig.click_each(&["Undo", "Undo"]);
    assert_eq!(
        ["engine", "mix", "formant"].map(|id| rig.text(id)),
        ["harmonizer", "80 %", "-6 st"]
    );
    let taken_back =
        ["engine", "harmony_level", "output"].map(|id| [(Begin, id), (Set, id), (End, id)]);
    assert_eq!(rig.host().calls, taken_back.concat());
    assert!(rig.says("the host has since moved it: Mix."));
}

#[test]
fn undo_works_before_a_slow_host_has_answered() {
    let mut rig = Rig::new(&[]);
    let before = rig.host().settings;
    rig.host().delayed = Some(before);
    let undo = rig.point_at("Undo");
    let latch = rig.point_at("Latch");
    for at in [latch, undo] {
        rig.send(egui::Event::PointerMoved(at));
        [true, false].into_iter().for_each(|pressed| rig.button(at, pressed));
    }
    assert_eq!((rig.host().delayed, rig.host().calls.len()), (Some(before), 6));
}

#[test]
fn the_history_outlasts_the_window_even_if_that_closes_during_a_drag() {
    let mut rig = Rig::new(&[("independence", "20")]);
    let end = rig.pull("Independence", vec2(0.0, -50.0));
    rig.close();
    rig.button(end, false);
    rig.open();
    rig.click("Undo");
    assert_eq!(rig.text("independence"), "20 %");
}

#[test]
fn b_begins_as_a_copy_of_a_and_each_side_keeps_its_patch_its_name_and_its_history() {
    let mut rig = Rig::new(&[]);
    let first = rig.host().settings;
    turn_up(&mut rig, "Formant");
    let a = rig.host().settings;
    rig.click("Side B");
    assert!(rig.is_lit("Side B") && rig.host().settings == a);
    rig.click_each(&["Preset", "Robot"]);
    let b = rig.host().settings;
    for _ in 0..2 {
        rig.click("Side A");
        assert_eq!((rig.host().settings, rig.reading("Preset")), (a, "Default, changed".into()));
        rig.click("Side B");
        assert_eq!((rig.host().settings, rig.reading("Preset")), (b, "Robot".into()));
    }
    rig.click_each(&["Side A", "Undo"]);
    assert_eq!(rig.host().settings, first);
    rig.click("Side B");
    assert_eq!(rig.host().settings, b);
    rig.click("Undo");
    assert_eq!(rig.host().settings, a);
}

#[test]
fn a_switch_of_sides_sends_only_what_differs_and_leaves_automation_and_bypass_alone() {
    let mut rig = Rig::new(&[]);
    rig.click_each(&["Side B", "Latch", "Bypass"]);
    turn_up(&mut rig, "Independence");
    rig.automate("independence", "10");
    rig.automate("output", "-6");
    rig.host().calls.clear();
    rig.click("Side A");
    assert_eq!(rig.host().calls, [Begin, Set, End].map(|call| (call, "latch")));
    let values = ["latch", "bypass", "independence", "output"].map(|id| rig.text(id));
    assert_eq!(values, ["off", "on", "10 %", "-6 dB"]);
}

#[test]
fn copying_replaces_the_other_side_where_undo_brings_it_back() {
    let mut rig = Rig::new(&[]);
    rig.click_each(&["Side B", "Latch", "Copy B to A", "Side A"]);
    assert_eq!(rig.text("latch"), "on");
    rig.click("Undo");
    assert_eq!(rig.text("latch"), "off");
    rig.click("Side B");
    assert_eq!(rig.text("latch"), "on");
}
