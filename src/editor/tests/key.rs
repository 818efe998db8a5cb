//! Finding and keeping the key, and editing a custom scale.

use super::rig::Rig;
use crate::test_signals::{RATE, key_hz, vowel};

fn sing_in_g_minor(rig: &mut Rig) {
    let tune = [55_u8, 58, 62, 63, 62, 60, 58, 57, 55, 53, 55, 58, 57, 55];
    rig.play(&tune.map(|key| vowel(key_hz(key), 0.25, RATE)).concat(), &[]);
}

#[test]
fn the_key_that_is_found_is_shown_with_its_confidence_and_one_click_keeps_it() {
    let mut rig = Rig::new(&[("notes", "scale")]);
    assert_eq!(rig.reading("Key in force"), "C major");
    rig.click("Find the key");
    assert_eq!(rig.reading("Key in force"), "C major, listening");
    sing_in_g_minor(&mut rig);
    let reading = rig.reading("Key in force");
    assert!(reading.starts_with("G minor, ") && reading.ends_with(" % sure"), "{reading}");
    rig.click("Keep the key");
    assert_eq!(["key", "scale", "auto_key"].map(|id| rig.text(id)), ["G", "minor", "off"]);
    assert_eq!(rig.reading("Key in force"), "G minor");
}

#[test]
fn a_custom_scale_starts_from_the_key_and_is_switched_on_the_keyboard_without_a_sound() {
    let mut rig = Rig::new(&[("key", "G")]);
    rig.click("Use a custom scale");
    assert!(rig.is_lit("F#3") && !rig.is_lit("F3"));
    rig.click("A#4");
    rig.click("B2");
    rig.rest(0.1);
    assert!(!rig.processor.notes().has_sounded());
    let notes = |rig: &Rig| ["scale_f_sharp", "scale_a_sharp", "scale_b"].map(|id| rig.text(id));
    assert_eq!(notes(&rig), ["on", "on", "off"]);

    rig.click("Use a custom scale");
    assert_eq!(rig.reading("Key in force"), "G major");
    rig.click("Use a custom scale");
    rig.click("Edit the scale");
    rig.click("B2");
    rig.rest(0.1);
    assert!(rig.processor.notes().has_sounded());
    assert_eq!(notes(&rig), ["on", "on", "off"]);
}

#[test]
fn a_key_chosen_on_the_readout_takes_hold_whatever_overruled_the_last() {
    for overruling in ["auto_key", "scale_custom"] {
        let mut rig = Rig::new(&[(overruling, "on")]);
        rig.click_each(&["Key in force", "Bb minor"]);
        assert_eq!(rig.reading("Key in force"), "Bb minor");
        assert_eq!(["key", "scale", overruling].map(|id| rig.text(id)), ["A#", "minor", "off"]);
    }
    let mut rig = Rig::new(&[("scale", "dorian")]);
    rig.click_each(&["Key in force", "E dorian"]);
    assert_eq!(["key", "scale"].map(|id| rig.text(id)), ["E", "dorian"]);
}

#[test]
fn the_key_menus_say_what_overrules_them_until_one_is_used() {
    let mut rig = Rig::new(&[("notes", "scale"), ("auto_key", "on")]);
    let menus = |rig: &Rig| ["Key", "Scale"].map(|name| rig.reading(name));
    assert_eq!(menus(&rig), ["Auto", "Auto"]);
    rig.click_each(&["Key", "C"]);
    assert_eq!((menus(&rig), rig.text("auto_key")), (["C".into(), "Major".into()], "off".into()));
    rig.click("Use a custom scale");
    assert_eq!(menus(&rig), ["C", "Custom"]);
    rig.click_each(&["Scale", "Minor"]);
    assert_eq!(rig.reading("Key in force"), "C minor");
}

#[test]
fn a_scale_chosen_under_auto_keeps_the_tonic_that_was_found() {
    let mut rig = Rig::new(&[("notes", "scale"), ("auto_key", "on")]);
    sing_in_g_minor(&mut rig);
    rig.click_each(&["Scale", "Dorian"]);
    assert_eq!(rig.reading("Key in force"), "G dorian");
}

#[test]
fn the_key_page_spells_the_key_and_starts_a_custom_scale_as_the_readout_does() {
    let mut rig = Rig::new(&[("key", "C#")]);
    rig.turn_to("Key");
    assert_eq!([rig.reading("Key"), rig.reading("Key in force")], ["Db", "Db major"]);
    rig.click("Custom Scale");
    assert_eq!(["scale_c_sharp", "scale_d"].map(|id| rig.text(id)), ["on", "off"]);
}
