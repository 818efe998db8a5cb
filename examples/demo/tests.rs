//! The demo, with the real `descant` command in place of the example's own program.

mod accompaniment;
mod arrangement;
mod command;
mod demo;
mod files;
mod host;
mod options;
mod page;
mod parallel;
mod phrase;
mod programme;
mod singer;
mod song;
mod stems;
mod studio;
mod voicing;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_json::{Value, json};
use tempfile::tempdir;

use accompaniment::Key;
use command::{Descant, Note};
use options::Options;
use phrase::{Phrase, RATE};
use singer::Sound::{Ah, Rest};
use voicing::Ensemble;

fn descant() -> Descant {
    Descant(env!("CARGO_BIN_EXE_descant").into())
}

fn run(arguments: &[&Path]) -> anyhow::Result<()> {
    demo::write(&descant(), &Options::from_arguments([&[Path::new("demo")], arguments].concat()))
}

fn page_data(folder: &Path) -> Value {
    let page = std::fs::read_to_string(folder.join(demo::PAGE)).unwrap();
    assert!(!page.contains("/* page.") && !page.contains("/* data"), "a placeholder is left");
    let data = page.split_once(r#"type="application/json">"#).unwrap().1;
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

/// The synthetic singer's page and its folder, made once for the tests that only read them.
static DEMO: LazyLock<(PathBuf, Value)> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("demo");
    _ = std::fs::remove_dir_all(&folder);
    run(&[&folder]).unwrap();
    let data = page_data(&folder);
    (folder, data)
});

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn texts<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    items(list).map(|item| item[field].as_str().unwrap()).collect()
}

fn clip<'a>(data: &'a Value, name: &str) -> &'a Value {
    items(&data["clips"]).find(|clip| clip["name"] == name).unwrap()
}

/// The nearest key of each line that is drawn at a time: the lead's, and then the parts'.
fn keys_at(data: &Value, name: &str, seconds: f32) -> Vec<i64> {
    let curves = items(&clip(data, name)["lines"]).flat_map(|line| items(&line["curves"]));
    let pitches = curves.filter_map(|curve| curve[(seconds * 100.0) as usize].as_i64());
    pitches.map(|pitch| (pitch + 50) / 100).collect()
}

/// The time at which each of the song's parts is first drawn.
fn entries(data: &Value) -> Vec<f64> {
    let entry = |line: &Value| items(&line["curves"][0]).position(Value::is_number).unwrap();
    items(&clip(data, "song")["lines"]).skip(1).map(|line| entry(line) as f64 / 100.0).collect()
}

fn assert_near(found: &[f64], wanted: &[f64]) {
    let is_near =
        std::iter::zip(found, wanted).all(|(found, wanted)| (found - wanted).abs() < 0.15);
    assert!(is_near && found.len() == wanted.len(), "{found:?} is not near {wanted:?}");
}

/// Each section's name and start.
fn sections(data: &Value) -> (Vec<&str>, Vec<f64>) {
    let sections = &clip(data, "song")["sections"];
    (texts(sections, "name"), items(sections).map(|it| it["start"].as_f64().unwrap()).collect())
}

fn melody(keys: &[u8]) -> Vec<Note> {
    let note = |(n, &key)| Note { start: n as f32, end: n as f32 + 1.0, key };
    keys.iter().enumerate().map(note).collect()
}

#[test]
fn the_clips_have_one_length_and_differ_and_are_neither_quiet_nor_clipped() {
    let (folder, data) = &*DEMO;
    for name in [demo::VOICE, demo::CHORDS, demo::SONG, demo::HARMONIZED] {
        assert!(folder.join(name).is_file(), "{name}");
    }
    assert!(texts(&data["clips"], "name").into_iter().eq(programme::PROGRAMME.map(|it| it.name)));

    let mut sounds = Vec::new();
    for clip in items(&data["clips"]).chain([&data["dry"]]) {
        let name = clip["file"].as_str().unwrap();
        let mut file = hound::WavReader::open(folder.join(name)).unwrap();
        let seconds = f64::from(file.duration()) / f64::from(RATE);
        assert!((seconds - data["seconds"].as_f64().unwrap()).abs() < 0.01, "{name}: {seconds} s");
        let sound: Vec<i16> = file.samples().map(Result::unwrap).collect();
        let peak = sound.iter().map(|sample| sample.unsigned_abs()).max().unwrap();
        assert!((3_000..32_767).contains(&peak), "{name} peaks at {peak}");
        assert!(!sounds.contains(&sound), "{name} is the same as another clip");
        sounds.push(sound);
    }
}

#[test]
fn whoever_sounds_is_drawn_and_nobody_else() {
    let data = &DEMO.1;
    let stems = |name| texts(&clip(data, name)["lines"], "stem");
    assert_eq!(stems("wide-double"), ["lead"]);
    assert_eq!(stems("trio"), ["lead", "part1", "part2"]);
    assert_eq!(stems("stacked"), command::PARTS);
    let with_dry = items(&data["clips"]).filter(|clip| clip["showsDry"] == true);
    let with_dry = Vec::from_iter(with_dry.map(|clip| &clip["name"]));
    assert_eq!(with_dry, ["stacked", "gentle-tune", "hard-tune", "robot"]);

    // The singer holds E4, and later C4, over a chord of C major.
    assert_eq!(keys_at(data, "thirds", 0.8), [64, 67]);
    assert_eq!(keys_at(data, "hard-tune", 0.8), [64]);
    assert_eq!(keys_at(data, "close-harmony", 0.8), [64, 72, 64, 55, 48]);
    assert_eq!(keys_at(data, "close-harmony", 10.6), [60, 64, 60, 55, 48]);
    assert!(keys_at(data, "robot", 10.6).starts_with(&[48, 55]), "the vocoder's chord is drawn");
}

#[test]
fn the_voice_types_are_named_and_sing_in_their_ranges() {
    let data = &DEMO.1;
    for (name, voices, keys) in [
        ("womens-trio", &["soprano", "alto", "alto"][..], &[72, 67, 64][..]),
        ("mens-quartet", &["tenor", "tenor", "bass", "bass"], &[64, 60, 55, 48]),
        ("mixed-choir", &["soprano", "alto", "tenor", "bass"], &[72, 64, 55, 48]),
    ] {
        let roles = Vec::from_iter(voices.iter().map(|voice| format!("{voice}, words")));
        assert_eq!(texts(&clip(data, name)["lines"], "role")[1..], roles);
        assert_eq!(keys_at(data, name, 0.8)[1..], *keys, "{name}");
    }
    assert_eq!(clip(data, "thirds")["lines"][1]["role"], "own voice, words");
}

#[test]
fn the_oohs_hold_on_while_the_singer_breathes() {
    let (data, breath) = (&DEMO.1, 7.2);
    let roles = texts(&clip(data, "oohs")["lines"], "role");
    assert_eq!(roles[1..], ["soprano, ooh", "alto, ooh", "tenor, ooh", "bass, ooh"]);
    assert_eq!(keys_at(data, "oohs", breath).len(), 4);
    assert_eq!(keys_at(data, "close-harmony", breath), [0; 0]);
}

#[test]
fn the_song_adds_a_third_in_its_second_phrase_and_oohs_in_its_last() {
    let (folder, data) = &*DEMO;
    let (names, starts) = sections(data);
    assert_eq!(names, ["Solo", "Duet", "With oohs"]);
    assert_near(&starts, &[0.0, 4.1, 7.5]);
    assert_near(&entries(data), &[4.1, 7.5, 7.5, 7.5]);
    assert_eq!(keys_at(data, "song", 5.4), [64, 67]);
    let last = keys_at(data, "song", 10.6);
    assert!(last.len() == 5 && last.iter().all(|key| [0, 4, 7].contains(&(key % 12))), "{last:?}");
    let roles = texts(&clip(data, "song")["lines"], "role");
    assert_eq!(roles[1..], ["own voice, words", "soprano, ooh", "tenor, ooh", "bass, ooh"]);

    let file = std::fs::read_to_string(folder.join(demo::SONG)).unwrap();
    let file: Value = toml::from_str(&file).unwrap();
    let tasks = Value::from_iter(items(&file["section"]).map(|section| section["parts"].clone()));
    assert_eq!(tasks, json!([[], ["3rd-up"], ["3rd-up", "ooh", "ooh", "ooh"]]));
}

#[test]
fn sections_begin_after_breaths_or_else_evenly_and_a_short_take_gets_the_last() {
    let plan = |lead: &[Note]| {
        Vec::from_iter(arrangement::plan(lead).iter().map(|it| (it.name, it.start)))
    };
    let mut lead = melody(&[60; 9]);
    assert_eq!(plan(&lead), [("Solo", 0.0), ("Duet", 3.0), ("With oohs", 6.0)]);
    (lead[1].end, lead[6].end) = (1.5, 6.5);
    assert_eq!(plan(&lead), [("Solo", 0.0), ("Duet", 2.0), ("With oohs", 7.0)]);
    assert_eq!(plan(&lead[..2]), [("Duet", 0.0), ("With oohs", 1.0)]);
    assert_eq!(plan(&lead[..1]), [("With oohs", 0.0)]);
    assert_eq!(plan(&[]), [("With oohs", 0.0)]);
}

#[test]
fn every_triad_is_voiced_whole_and_within_each_singers_range() {
    let range = |voice| match voice {
        "soprano" => 60..=81,
        "alto" => 53..=76,
        "tenor" => 48..=69,
        _ => 40..=64,
    };
    let classes = |keys: &[u8]| keys.iter().fold(0, |classes, key| classes | 1 << (key % 12));
    for ensemble in [Ensemble::WOMEN, Ensemble::MEN, Ensemble::MIXED] {
        for (root, third) in (48..60).flat_map(|root| [(root, 3), (root, 4)]) {
            let chord = vec![root - 12, root, root + third, root + 7];
            let (_, keys) = &ensemble.voice(&[(0.0, chord.clone())])[0];
            assert_eq!((keys.len(), classes(keys)), (ensemble.voices.len(), classes(&chord)));
            assert!(keys.is_sorted_by(|low, high| low < high), "{keys:?}");
            let mut singers = std::iter::zip(ensemble.voices, keys.iter().rev());
            assert!(singers.all(|(&voice, key)| range(voice).contains(key)), "{keys:?}");
        }
    }
}

#[test]
fn a_recording_of_one_short_note_is_still_arranged() {
    let folder = tempdir().unwrap();
    let recording = folder.path().join("ah.wav");
    files::write_audio(&recording, &[&singer::sing(&[(Ah, 57, 0.8)], RATE)]).unwrap();
    run(&[&recording, folder.path()]).unwrap();

    let data = page_data(folder.path());
    assert_eq!(sections(&data).0, ["With oohs"]);
    assert_eq!(keys_at(&data, "song", 0.4).len(), 5);
    let after = (75..150).flat_map(|point| keys_at(&data, "song", point as f32 / 100.0));
    assert_eq!(after.count(), 0, "a part sings after the take has ended");
}

#[test]
fn a_quiet_recording_is_taken_from_its_first_note_and_harmonized_in_its_own_key() {
    let folder = tempdir().unwrap();
    let e_major = [68, 64, 66, 69, 71, 63, 64].map(|key| (Ah, key, 1.0));
    let voice = singer::sing(&[&[(Rest, 68, 4.0)], &e_major[..]].concat(), RATE);
    let quiet: Vec<f32> = voice.iter().map(|sample| 0.1 * sample).collect();
    let recording = folder.path().join("my take.wav");
    files::write_audio(&recording, &[&quiet]).unwrap();
    run(&[&recording, folder.path()]).unwrap();

    let data = page_data(folder.path());
    let origin = data["origin"].as_str().unwrap();
    assert!(origin.starts_with("my take.wav, from 2.5") && origin.contains("E major"), "{origin}");
    assert_eq!(keys_at(&data, "thirds", 0.9), [68, 71]);
    assert_eq!(keys_at(&data, "thirds", 1.65), [64, 68]);
    let chord = keys_at(&data, "close-harmony", 0.9);
    assert!(chord.iter().all(|key| [4, 8, 11].contains(&(key % 12))), "{chord:?} is not E major");
    let (_, starts) = sections(&data);
    assert_near(&entries(&data), &[starts[1], starts[2], starts[2], starts[2]]);
    let mut file = hound::WavReader::open(folder.path().join(demo::VOICE)).unwrap();
    assert!(file.samples::<i32>().any(|sample| sample.unwrap() > 1 << 20), "it is still quiet");
}

#[test]
fn a_recording_that_cannot_be_used_is_named_and_nothing_is_written() {
    let folder = tempdir().unwrap();
    let [missing, text, silent, out] =
        ["missing.wav", "text.wav", "silent.wav", "out"].map(|name| folder.path().join(name));
    std::fs::write(&text, "not audio").unwrap();
    files::write_audio(&silent, &[&[0.0; 4_800]]).unwrap();
    for (path, cause) in
        [(missing, "cannot read"), (text, "cannot read"), (silent, "no sung notes")]
    {
        let error = format!("{:#}", run(&[&path, &out]).unwrap_err());
        assert!(error.contains(cause) && error.contains(&*path.to_string_lossy()), "{error}");
    }
    assert!(!out.exists());
}

#[test]
fn a_recording_is_never_written_over() {
    let folder = tempdir().unwrap();
    std::fs::create_dir(folder.path().join(demo::CLIPS)).unwrap();
    for name in [demo::VOICE, demo::HARMONIZED, "presets/thirds.wav"] {
        let recording = folder.path().join(name);
        std::fs::write(&recording, "the only copy").unwrap();
        let error = run(&[&recording, folder.path()]).unwrap_err().to_string();
        assert!(error.contains("would write over"), "{error}");
        assert_eq!(std::fs::read_to_string(recording).unwrap(), "the only copy");
    }
}

#[test]
fn a_compressed_recording_is_read() {
    let phrase = Phrase::from_recording(&descant(), Path::new("tests/fixtures/audio/sweep.m4a"));
    assert!(phrase.unwrap().voice.iter().any(|sample| sample.abs() > 0.1));
}

#[test]
fn a_lone_argument_is_the_folder_unless_it_looks_like_a_file() {
    let is_recording = |word| Options::from_arguments(["demo", word]).recording.is_some();
    assert_eq!(["src", "new-folder"].map(is_recording), [false; 2]);
    assert_eq!(["LICENSE-MIT", "mistyped.wav"].map(is_recording), [true; 2]);
}

#[test]
fn chords_follow_long_notes_and_let_go_within_the_take() {
    let chords = accompaniment::chords(&melody(&[64, 60, 65, 69, 71, 62, 60]), Key::C_MAJOR, 7.0);
    let bass: Vec<_> = chords.iter().map(|(_, keys)| keys.first().map(|key| key % 12)).collect();
    assert_eq!(bass, [Some(0), Some(5), Some(7), Some(0), None]);
    assert_eq!(chords[4].0, 7.0 / song::BEAT_SECONDS);
}

#[test]
fn a_key_is_read_by_either_name_or_fitted_to_a_few_notes() {
    let named = |tonic| Key::named(tonic, "minor").map(|key| key.tonic);
    assert_eq!(["Db", "C#", "B"].map(named), [Some(1), Some(1), Some(11)]);
    assert_eq!(Key::that_holds(&melody(&[62, 66, 69])).to_string(), "D major");
}
