//! Browsing, changing and saving presets.

use std::fs;

use egui_kittest::kittest::Queryable;

use super::rig::Rig;
use crate::Settings;
use crate::editor::wording::title;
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
    rig.click_each(&["Lock", "Preset"]);
    for preset in &crate::presets::factory()[1..] {
        rig.click(&title(&preset.name));
        assert_eq!(own.map(|(id, _)| rig.text(id)), own.map(|(_, text)| text), "{}", preset.name);
        let now = rig.host().settings;
        assert_eq!(now.input, before.input);
        assert_eq!((now.engines, now.effects), (preset.settings.engines, browsed(preset).effects));
        assert_eq!(now.notes.guide, preset.settings.notes.guide);
        assert!(!rig.reading("Preset").contains("changed"));
    }
    rig.click("Lock");
    assert!(rig.reading("Preset").contains("changed"));
    rig.click("Default");
    assert_eq!(rig.host().settings, crate::params::default_patch());
}

#[test]
fn every_preset_loads_whole_from_the_browser() {
    let mut rig = Rig::new(&[]);
    rig.click("Preset");
    for preset in crate::presets::factory() {
        rig.click(&title(&preset.name));
        assert_eq!(rig.host().settings, browsed(&preset), "{}", preset.name);
    }
}

/// The presets that an arrow goes through before it comes round.
fn round(rig: &mut Rig, arrow: &str) -> Vec<String> {
    let mut names = Vec::new();
    loop {
        rig.click(arrow);
        let name = rig.reading("Preset");
        if names.contains(&name) {
            return names;
        }
        names.push(name);
    }
}

#[test]
fn the_arrows_go_round_the_presets_that_suit_the_present_job() {
    let mut rig = Rig::new(&[]);
    let played = round(&mut rig, "Next preset");
    assert!(
        played.len() > 10 && played.ends_with(&["Lo-fi".into(), "Default".into()]),
        "{played:?}"
    );
    assert!(!played.contains(&"Guitar led".into()), "that one needs a side-chain");

    rig.click("Job: Automatic harmony");
    let mut automatic = round(&mut rig, "Next preset");
    let mut backwards = round(&mut rig, "Previous preset");
    backwards.reverse();
    assert_eq!(backwards, automatic);
    automatic.sort();
    let names = ["At the piano", "Barbershop", "Octave double", "Thirds", "Trio", "With guitar"];
    assert_eq!(automatic, names);

    rig.click("Job: Vocoder");
    assert_eq!(round(&mut rig, "Next preset"), ["Robot", "Talk box", "Singing strings", "C5515"]);
}

#[test]
fn no_notice_covers_a_preset() {
    let mut rig = Rig::new(&[]);
    rig.click_each(&["Save", "Save as new", "Preset"]);
    let notice = rig.harness.get_by_label_contains("Saved as").rect();
    let names = crate::presets::factory().into_iter().map(|preset| title(&preset.name));
    for name in names.chain(["My default 1".to_owned()]) {
        let row = rig.harness.get_all_by_label(&name).next().unwrap().rect();
        assert!(!row.intersects(notice), "{name}");
    }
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
