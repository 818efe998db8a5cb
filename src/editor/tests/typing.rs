//! Working the controls by the keyboard, and what a screen reader is told of them.

use egui::accesskit::Role;
use egui::{Event, Key, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::rig::Call::{Begin, End, Set};
use super::rig::Rig;
use super::window::visit_every_page;

impl Rig {
    /// Clicks the number under a knob, and types over it.
    fn type_into(&mut self, knob: &str, text: &str) {
        let number = self.harness.get_by_label(knob).rect().center_bottom() - vec2(0.0, 11.0);
        self.send(Event::PointerMoved(number));
        [true, false].into_iter().for_each(|pressed| self.button(number, pressed));
        self.harness.step();
        self.send(Event::Text(text.to_owned()));
    }

    fn tap(&mut self, key: Key) {
        self.harness.key_press(key);
        self.harness.run_steps(3);
    }
}

#[test]
fn a_typed_value_is_one_gesture_and_takes_the_unit_that_makes_sense() {
    for (knob, id, from, typed, expected) in [
        ("Harmony Level", "harmony_level", "0", "-7.5", "-7.5 dB"),
        ("Mix", "mix", "50", "33,0 %", "33 %"),
        ("Reverb Time", "reverb_time", "1.8 s", "2", "2 s"),
        ("Reverb Time", "reverb_time", "1.8 s", "500", "500 ms"),
        ("Reverb Time", "reverb_time", "800 ms", "3", "3 s"),
        ("Delay Time", "delay_time", "1.5 s", "1", "1 s"),
        ("Delay Time", "delay_time", "1.5 s", "1 ms", "1 ms"),
        ("Delay Time", "delay_time", "375 ms", "2", "2 ms"),
    ] {
        let mut rig = Rig::new(&[(id, from)]);
        rig.turn_to("Mix");
        rig.type_into(knob, typed);
        rig.host().calls.clear();
        rig.tap(Key::Enter);
        assert_eq!(rig.text(id), expected);
        assert_eq!(rig.host().calls, [Begin, Set, End].map(|call| (call, id)));
        assert!(!rig.harness.ctx.egui_wants_keyboard_input(), "the host must get its keys back");
    }
}

#[test]
fn a_text_that_is_no_value_changes_nothing_and_can_be_typed_again() {
    let mut rig = Rig::new(&[("harmony_level", "-4")]);
    rig.type_into("Harmony Level", "20");
    rig.tap(Key::Enter);
    assert!(rig.says("Harmony Level takes -60 dB to +12 dB."));
    assert_eq!(rig.text("harmony_level"), "-4 dB");
    rig.send(Event::Text("2".to_owned()));
    rig.tap(Key::Enter);
    assert_eq!(rig.text("harmony_level"), "+2 dB");
}

#[test]
fn a_click_elsewhere_takes_the_value_and_escape_or_an_untouched_text_leaves_it() {
    let mut rig = Rig::new(&[("texture", "40.4")]);
    rig.type_into("Texture", "");
    rig.tap(Key::Enter);
    rig.type_into("Texture", "70");
    rig.tap(Key::Escape);
    assert_eq!(rig.value("texture"), 0.404);
    rig.type_into("Texture", "70");
    rig.click("Spectrum");
    assert_eq!(rig.text("texture"), "70 %");
    assert!(!rig.says("Texture value"));
}

#[test]
fn a_value_is_taken_before_the_click_that_leaves_it_does_anything() {
    let mut rig = Rig::new(&[("texture", "40")]);
    let mut type_and_tap = |text: &str, button: &str| {
        rig.type_into("Texture", text);
        // A tap on a trackpad is over within one frame.
        rig.harness.get_by_label(button).click();
        rig.harness.run_steps(3);
        rig.text("texture")
    };
    assert_eq!(type_and_tap("50", "Side B"), "50 %");
    assert_eq!(type_and_tap("60", "Side A"), "50 %");
    assert_eq!(type_and_tap("70", "Job: Automatic harmony"), "70 %");
    assert_eq!(type_and_tap("80", "Undo"), "70 %");
    assert_eq!(type_and_tap("90", "Next preset"), "100 %");
    rig.type_into("Expression", "12");
    rig.type_into("Texture", "");
    assert_eq!(rig.text("expression"), "12 %");
}

#[test]
fn a_new_presets_name_can_be_typed_at_once() {
    let mut rig = Rig::new(&[]);
    rig.click("Save");
    rig.send(Event::Text("Verse".to_owned()));
    rig.tap(Key::Enter);
    assert_eq!(rig.reading("Preset"), "Verse");
}

#[test]
fn the_keyboard_alone_turns_a_knob_types_its_value_and_steps_through_a_menu() {
    let mut rig = Rig::new(&[("texture", "40")]);
    rig.harness.get_by_label("Texture").focus();
    rig.harness.run_steps(2);
    [Key::ArrowUp, Key::ArrowUp, Key::ArrowDown].into_iter().for_each(|key| rig.tap(key));
    assert_eq!(rig.text("texture"), "42 %");
    rig.tap(Key::Enter);
    rig.send(Event::Text("9".to_owned()));
    rig.tap(Key::Enter);
    rig.tap(Key::ArrowUp);
    assert_eq!(rig.text("texture"), "11 %");
    rig.harness.get_by_label("Note Source").focus();
    rig.harness.run_steps(2);
    rig.tap(Key::ArrowDown);
    assert_eq!(rig.text("notes"), "sidechain");
}

/// The controls on screen that have no name, or no value where their kind has one.
pub fn unspoken<State>(harness: &egui_kittest::Harness<State>) -> Vec<String> {
    let lacks_words = |node: &egui_kittest::Node| {
        let node = node.accesskit_node();
        let has_name = node.label().is_some_and(|name| !name.is_empty());
        match node.role() {
            Role::Slider | Role::ComboBox => !has_name || node.value().is_none(),
            Role::CheckBox => !has_name || node.toggled().is_none(),
            Role::Button | Role::TextInput | Role::Meter | Role::Status => !has_name,
            Role::Unknown => node.data().supports_action(egui::accesskit::Action::Click),
            _ => false,
        }
    };
    let nodes = harness.root().children_recursive().filter(lacks_words);
    nodes.map(|node| format!("{:?} at {:?}", node.accesskit_node().label(), node.rect())).collect()
}

#[test]
fn every_control_has_a_name_and_a_value_for_a_screen_reader() {
    visit_every_page(|rig| assert_eq!(unspoken(&rig.harness), [""; 0]));
    let mut rig = Rig::new(&[]);
    for button in ["Preset", "Save", "Job: Song"] {
        rig.click(button);
        assert_eq!(unspoken(&rig.harness), [""; 0], "{button}");
    }
}
