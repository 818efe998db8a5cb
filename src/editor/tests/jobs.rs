//! The common jobs, from a new instance.

use super::rig::Rig;
use crate::editor::layout::{Job, main_plates};
use crate::test_signals::{RATE, amplitude_at, cents, key_hz, pitch_hz, vowel};
use crate::{Settings, params};

/// The last half second of what a second of this key gives.
fn sing(rig: &mut Rig, key: f32) -> Vec<f32> {
    rig.play(&vowel(key_hz(key), 1.0, RATE), &[]).split_off(24_000)
}

fn level(output: &[f32], key: u8) -> f32 {
    amplitude_at(output, key_hz(key), RATE)
}

fn new_instance() -> Rig {
    Rig::new(&[("humanize", "0")])
}

#[test]
fn harmony_from_keys_takes_no_click() {
    let mut rig = new_instance();
    assert!(rig.is_lit("Job: Played harmony"));
    rig.hold(&[63]);
    assert!(level(&sing(&mut rig, 60.0), 63) > 0.002);
}

#[test]
fn harmony_in_a_key_takes_one_click_and_on_chords_two() {
    let mut rig = new_instance();
    rig.click("Job: Automatic harmony");
    rig.hold(&[45, 49, 52]);
    let in_key = sing(&mut rig, 57.0);
    assert!(level(&in_key, 60) > 5.0 * level(&in_key, 61), "C major has a C above A");
    rig.click("Follow Chords: MIDI");
    let on_chord = sing(&mut rig, 57.0);
    assert!(level(&on_chord, 61) > 5.0 * level(&on_chord, 60), "the chord of A has a C sharp");
}

#[test]
fn tuning_the_lead_takes_one_click() {
    let mut rig = new_instance();
    rig.click("Job: Tune the lead");
    assert!(cents(pitch_hz(&sing(&mut rig, 57.35), RATE), 220.0).abs() < 5.0);
}

#[test]
fn vocoding_takes_one_click_and_leaves_no_dry_voice() {
    let mut rig = new_instance();
    rig.click("Job: Vocoder");
    rig.hold(&[58]);
    let output = sing(&mut rig, 60.0);
    assert!(level(&output, 58) > 10.0 * level(&output, 60));
}

#[test]
fn a_job_shows_only_its_own_controls() {
    let mut rig = new_instance();
    let names =
        ["Latch", "Voicing", "Texture", "Part 1 on the stage", "Tune Speed", "Vocoder Bands"];
    for (job, expected) in [
        ("Played harmony", [true, false, true, true, true, false]),
        ("Automatic harmony", [false, true, true, true, true, false]),
        ("Tune the lead", [false, false, false, false, true, false]),
        ("Played harmony", [true, false, true, true, true, false]),
        ("Vocoder", [true, false, false, false, false, true]),
    ] {
        rig.click(&format!("Job: {job}"));
        assert!(rig.is_lit(&format!("Job: {job}")));
        assert_eq!(names.map(|name| rig.says(name)), expected, "{job}");
    }
}

#[test]
fn a_change_of_job_keeps_the_key_and_a_mix_that_the_user_has_set() {
    let mut rig = Rig::new(&[("key", "E")]);
    let before = rig.host().settings;
    rig.click_each(&["Job: Automatic harmony", "Job: Vocoder", "Job: Played harmony"]);
    assert_eq!(rig.host().settings, before);
    rig.automate("mix", "70");
    rig.click("Job: Vocoder");
    assert_eq!(rig.text("mix"), "70 %");
}

#[test]
fn the_lead_keeps_its_level_when_the_harmony_is_switched_turned_up_or_left_for_tuning() {
    let mut rig = new_instance();
    rig.hold(&[63]);
    let dry = level(&vowel(key_hz(60.0), 1.0, RATE)[24_000..], 60);
    let harmony = |rig: &mut Rig| {
        let output = sing(rig, 60.0);
        assert!((level(&output, 60) / dry - 1.0).abs() < 0.02, "{}", level(&output, 60) / dry);
        level(&output, 63)
    };
    let at_first = harmony(&mut rig);
    rig.drag("Harmony Level", egui::vec2(0.0, -10.0));
    assert!(harmony(&mut rig) > 1.4 * at_first);
    rig.click("Harmony");
    assert!(harmony(&mut rig) < 0.01 * at_first);
    rig.click("Job: Tune the lead");
    assert!(harmony(&mut rig) < 0.01 * at_first);
}

#[test]
fn no_change_of_job_leaves_anything_on_the_lead_that_the_main_page_does_not_show() {
    let lead =
        [("tune", "scale"), ("lead_transpose", "3"), ("lead_formant", "2"), ("double", "50")];
    let shows = |settings: &Settings, id: &str| {
        main_plates(settings).iter().flat_map(|(plate, _)| plate.controls).any(|it| it.0 == id)
    };
    for [first, second] in Job::ALL.into_iter().flat_map(|first| Job::ALL.map(|it| [first, it])) {
        let mut settings = params::default_patch();
        first.take_up(&mut settings);
        let set = Vec::from_iter(lead.into_iter().filter(|(id, _)| shows(&settings, id)));
        set.iter().for_each(|(id, text)| settings.set(id, text).unwrap());
        second.take_up(&mut settings);
        for (id, _) in set {
            let is_on = params::named(id).get(&settings) != 0.0;
            assert_eq!(is_on, shows(&settings, id), "{id}, from {first:?} to {second:?}");
        }
    }
    let mut rig = new_instance();
    rig.click_each(&["Job: Tune the lead", "Job: Vocoder", "Job: Automatic harmony"]);
    assert_eq!(rig.text("tune"), "off");
    rig.automate("double", "80");
    rig.click("Job: Octave");
    assert_eq!(rig.text("double"), "0 %");
}
