//! Browsing, changing and saving presets.

use std::fs;

use super::rig::Rig;
use crate::Settings;
use crate::presets::Preset;

/// What browsing to a preset gives in a new instance, whose tails are on.
fn browsed(preset: &Preset) -> Settings {
    let mut settings = preset.settings;
    settings.effects.tails = true;
    settings
}

#[test]
fn a_preset_from_the_browser_sets_everything_but_bypass_and_tails() {
    let mut rig = Rig::new(&[("engine", "synth"), ("bypass", "on")]);
    ["Preset", "Init"].into_iter().for_each(|name| rig.click(name));
    let mut expected = Settings::default();
    (expected.output.bypass, expected.effects.tails) = (true, true);
    assert_eq!(rig.host().settings, expected);
    assert_eq!(rig.reading("Preset"), "Init");
}

#[test]
fn the_lock_keeps_the_key_the_tuning_and_the_input_stage_through_every_preset() {
    let own = [
        ("key", "F#"),
        ("scale", "dorian"),
        ("auto_key", "off"),
        ("scale_custom", "on"),
        ("scale_d", "off"),
        ("reference", "432 Hz"),
        ("just_intonation", "on"),
        ("input_gain", "+6 dB"),
        ("input_channel", "left"),
        ("gate", "on"),
        ("compressor", "off"),
        ("deesser", "on"),
        ("voice_focus", "off"),
        ("spill_cancel", "off"),
    ];
    let mut rig = Rig::new(&own);
    let before = rig.host().settings;
    rig.click("Lock");
    for preset in &crate::presets::factory()[1..] {
        rig.click("Next preset");
        assert_eq!(own.map(|(id, _)| rig.text(id)), own.map(|(_, text)| text), "{}", preset.name);
        let now = rig.host().settings;
        assert_eq!(now.input, before.input);
        assert_eq!((now.engines, now.effects), (preset.settings.engines, browsed(preset).effects));
        assert_eq!(now.notes.guide, preset.settings.notes.guide);
        assert!(!rig.reading("Preset").contains("changed"));
    }
    rig.click("Lock");
    assert!(rig.reading("Preset").contains("changed"));
    rig.click("Next preset");
    assert_eq!(rig.host().settings, crate::params::default_patch());
}

#[test]
fn next_visits_every_preset_and_previous_goes_back() {
    let mut rig = Rig::new(&[]);
    let presets = crate::presets::factory();
    for preset in presets.iter().cycle().skip(1).take(presets.len()) {
        rig.click("Next preset");
        assert_eq!(rig.host().settings, browsed(preset), "{}", preset.name);
    }
    rig.click("Previous preset");
    assert_eq!(rig.host().settings, presets.last().unwrap().settings);
}

#[test]
fn every_factory_preset_and_a_column_of_the_users_are_in_sight_without_scrolling() {
    let mut rig = Rig::new(&[]);
    for number in 1..=9 {
        let preset = Preset::new(&format!("Song {number}"), &Settings::default());
        preset.save(&rig.home.path().join("presets")).unwrap();
    }
    ["Preset", "Song 9"].into_iter().for_each(|name| rig.click(name));
    assert_eq!(rig.reading("Preset"), "Song 9");
}

#[test]
fn a_large_collection_is_reached_by_scrolling() {
    let mut rig = Rig::new(&[]);
    for number in 10..60 {
        Preset::new(&format!("Song {number}"), &Settings::default())
            .save(&rig.home.path().join("presets"))
            .unwrap();
    }
    rig.click("Preset");
    rig.point_at("Init");
    rig.turn_wheel(egui::MouseWheelUnit::Point, -2_000.0);
    rig.harness.run_steps(10);
    rig.click("Song 59");
    assert_eq!(rig.reading("Preset"), "Song 59");
}

#[test]
fn the_mark_shows_while_the_patch_differs_from_its_preset() {
    let mut rig = Rig::new(&[]);
    let mix = rig.text("mix");
    assert_eq!(rig.reading("Preset"), "Default");
    rig.automate("mix", "13");
    assert_eq!(rig.reading("Preset"), "Default, changed");
    rig.automate("mix", &mix);
    assert_eq!(rig.reading("Preset"), "Default");
}

#[test]
fn saving_and_updating_need_no_typing() {
    let mut rig = Rig::new(&[("mix", "33")]);
    let folder = rig.home.path().join("presets");
    let saved_mix = |name: &str| Preset::load(&folder.join(name)).unwrap().settings.output.mix;
    ["Save", "Save as new"].into_iter().for_each(|name| rig.click(name));
    assert!(rig.says("My default 1.toml"));
    assert_eq!(rig.reading("Preset"), "My default 1");

    rig.automate("mix", "44");
    ["Save", "Save as new"].into_iter().for_each(|name| rig.click(name));
    rig.automate("mix", "55");
    ["Save", "Update My default 2"].into_iter().for_each(|name| rig.click(name));
    assert_eq!([saved_mix("My default 1.toml"), saved_mix("My default 2.toml")], [0.33, 0.55]);
}

#[test]
fn a_typed_name_that_is_taken_is_replaced_only_on_purpose() {
    let mut rig = Rig::new(&[]);
    Preset::new("My default 10", &Settings::default())
        .save(&rig.home.path().join("presets"))
        .unwrap();
    ["Save", "Preset name"].into_iter().for_each(|name| rig.click(name));
    rig.send(egui::Event::Text("0".to_owned()));
    assert!(rig.says("Replace it") && !rig.says("Save as new"));
}

#[test]
fn file_errors_appear_in_the_window_until_dismissed() {
    let mut rig = Rig::new(&[]);
    let folder = rig.home.path().join("presets");
    fs::write(&folder, "a file where the folder should be").unwrap();
    ["Save", "Save as new"].into_iter().for_each(|name| rig.click(name));
    assert!(rig.says("cannot save"));
    rig.click("Dismiss");
    assert!(!rig.says("cannot save"));

    fs::remove_file(&folder).and_then(|()| fs::create_dir(&folder)).unwrap();
    fs::write(folder.join("broken.toml"), "version = 1\nmix = = 3").unwrap();
    rig.click("Preset");
    assert!(rig.says("broken.toml, line 2"));
}

#[test]
fn a_preset_added_while_the_window_is_open_is_found() {
    let mut rig = Rig::new(&[]);
    Preset::new("Хор für Zoë", &Settings::default())
        .save(&rig.home.path().join("presets"))
        .unwrap();
    ["Preset", "Хор für Zoë"].into_iter().for_each(|name| rig.click(name));
    assert_eq!(rig.reading("Preset"), "Хор für Zoë");
}
