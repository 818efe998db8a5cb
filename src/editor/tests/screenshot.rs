//! Commands that photograph the editor with the processor running.

use std::env;
use std::f32::consts::TAU;
use std::path::{Path, PathBuf};

use super::rasteriser::write_png;
use super::rig::Rig;
use crate::Event;
use crate::choice::Choice;
use crate::editor::Editor;
use crate::editor::layout::Page;
use crate::engines::EngineKind;
use crate::test_signals::{AH, RATE, key_hz, samples, sine, sum, sung};

/// The tune: each phrase's keys, with the seconds that each lasts. A breath follows each phrase.
const PHRASES: [&[(u8, f32)]; 2] = [
    &[(64, 0.5), (67, 0.4), (69, 0.7), (72, 0.5), (71, 0.35), (69, 0.75)],
    &[(65, 0.4), (69, 0.4), (67, 0.6), (64, 0.35), (62, 0.35), (67, 1.0)],
];
/// The chords, which share the tune's length equally.
const CHORDS: [&[u8]; 4] = [&[48, 55, 60], &[53, 57, 60, 64], &[50, 57, 60], &[52, 55, 59, 62]];

/// A singer who slides between notes, and whose vibrato grows on the long ones.
fn synthesised_singing() -> Vec<f32> {
    let mut take = Vec::new();
    for notes in PHRASES {
        let pitch_at = |mut time: f32| {
            let mut before = f32::from(notes[0].0) - 1.0;
            for &(key, seconds) in notes {
                if time <= seconds {
                    let vibrato = 0.3 * (1.5 * time).min(1.0).powi(2) * (TAU * 5.5 * time).sin();
                    let slid = egui::emath::easing::sin_in_out((time / 0.12).min(1.0));
                    return key_hz(egui::lerp(before..=f32::from(key), slid) + vibrato);
                }
                (before, time) = (f32::from(key), time - seconds);
            }
            key_hz(before)
        };
        take.extend(vec![0.0; samples(0.2, RATE)]);
        take.extend(sung(pitch_at, &AH, notes.iter().map(|note| note.1).sum(), RATE));
    }
    take
}

/// The first channel of the WAV file named by `DESCANT_VOICE`, or else the synthesised singer.
fn singing() -> Vec<f32> {
    let Some(path) = env::var_os("DESCANT_VOICE") else { return synthesised_singing() };
    let mut reader = hound::WavReader::open(path).expect("DESCANT_VOICE must name a WAV file");
    let spec = reader.spec();
    let all: Vec<f32> = match spec.sample_format {
        hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
        hound::SampleFormat::Int => {
            let full_scale = 2.0_f32.powi(i32::from(spec.bits_per_sample) - 1);
            reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect()
        }
    };
    let mono: Vec<f32> = all.into_iter().step_by(spec.channels.into()).collect();
    // Straight lines between the samples are good enough to look at.
    let places =
        (0..samples(6.5, RATE)).map(|n| n as f64 * f64::from(spec.sample_rate) / f64::from(RATE));
    let between = |place: f64| {
        Some(egui::lerp(
            mono[place as usize]..=*mono.get(place as usize + 1)?,
            place.fract() as f32,
        ))
    };
    places.take_while(|&place| (place as usize) < mono.len()).map_while(between).collect()
}

/// An editor on a screen with this many pixels to the point.
fn on_screen(changes: &[(&str, &str)], scale: f32) -> Rig {
    let mut rig = Rig::new(changes);
    let screen = rig.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
    screen.native_pixels_per_point = Some(scale);
    rig
}

/// An editor that has heard the singing, with the chords as MIDI and, if asked, in the side-chain.
fn performance(changes: &[(&str, &str)], voice: &[f32], scale: f32) -> Rig {
    let mut rig = on_screen(changes, scale);
    let strummed = rig.text("notes") == "sidechain";
    for (phrase, chord) in voice.chunks(voice.len().div_ceil(CHORDS.len())).zip(CHORDS) {
        let partial =
            |key: u8, n: u8| sine(f32::from(n) * key_hz(key), 0.06 / f32::from(n), 2.0, RATE);
        let partials = chord.iter().flat_map(|&key| (1..7).map(move |n| partial(key, n)));
        rig.processor.handle(Event::NoteOff { channel: None, key: None });
        if strummed {
            rig.play(phrase, &sum(&partials.collect::<Vec<_>>()));
        } else {
            rig.hold(chord);
            rig.play(phrase, &[]);
        }
    }
    rig
}

fn photograph(rig: &mut Rig, path: &Path) {
    photograph_part(rig, [0.0, 0.0], Editor::SIZE, path);
}

/// The part of the window that has this top left corner and this size.
fn photograph_part(rig: &mut Rig, corner: [f32; 2], size: [f32; 2], path: &Path) {
    rig.send(egui::Event::PointerGone);
    rig.harness.run_steps(3);
    let (output, context) = (rig.harness.output(), &rig.harness.ctx);
    let mut shapes = output.shapes.clone();
    let shift = egui::emath::TSTransform::from_translation(-egui::Vec2::from(corner));
    shapes.iter_mut().for_each(|shape| shape.transform(shift));
    let meshes = context.tessellate(shapes, output.pixels_per_point);
    write_png(&rig.atlas.paint(&meshes, size, output.pixels_per_point), path);
}

fn in_docs(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)
}

#[test]
#[ignore = "writes docs/editor.png"]
fn readme() {
    let seats = [
        ("part1_pan", "-60"),
        ("part2_pan", "55"),
        ("part3_pan", "-20"),
        ("part3_level", "-5"),
        ("part4_pan", "25"),
        ("part4_level", "-9"),
        ("reverb", "on"),
    ];
    photograph(&mut performance(&seats, &synthesised_singing(), 1.5), &in_docs("editor.png"));
}

#[test]
#[ignore = "writes the pictures of docs/first-session.md"]
fn first_session() {
    let (mut rig, voice) = (on_screen(&[], 1.0), synthesised_singing());
    let path = |name: &str| in_docs(&format!("first-session-{name}.png"));
    rig.click_each(&["Hold keys", "E3", "G3", "C4"]);
    rig.play(&voice[..samples(3.2, RATE)], &[]);
    photograph_part(&mut rig, [6.0, 60.0], [1148.0, 338.0], &path("keys"));

    rig.click_each(&["Hold keys", "Job: Automatic harmony", "Find the key", "Voicing", "Around"]);
    rig.drag("Part 1 on the stage", egui::vec2(-44.0, 0.0));
    rig.drag("Part 2 on the stage", egui::vec2(50.0, 10.0));
    rig.click("Reverb");
    rig.play(&voice.repeat(2), &[]);
    photograph_part(&mut rig, [6.0, 324.0], [1148.0, 332.0], &path("automatic"));

    rig.click_each(&["Keep the key", "Lock", "Side B", "Preset", "Trio", "Close"]);
    photograph_part(&mut rig, [328.0, 2.0], [712.0, 50.0], &path("presets"));
}

#[test]
#[ignore = "writes a picture of every engine, view and page into target/gallery"]
fn gallery() {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("target/gallery");
    std::fs::create_dir_all(&folder).unwrap();
    let percent = env::var("DESCANT_SIZE").unwrap_or_else(|_| "100".to_owned());
    let scale = percent.parse::<f32>().expect("DESCANT_SIZE must be a percentage") / 100.0;
    let (voice, path) = (singing(), |name: &str| folder.join(format!("{percent}-{name}.png")));
    let mut rig = on_screen(&[], scale);
    rig.rest(1.0);
    photograph(&mut rig, &path("first-sight"));

    let scenes = [
        (EngineKind::Harmonizer, "scale", "off", "Pitch roll"),
        (EngineKind::Vocoder, "midi", "c5515", "Spectrum"),
        (EngineKind::Additive, "sidechain", "myrio", "Fretboard"),
        (EngineKind::Octave, "midi", "c2000", "Spectrum"),
        (EngineKind::Synth, "sidechain", "custom", "Pitch roll"),
        (EngineKind::Thru, "recording", "efm32", "Pitch roll"),
    ];
    for (engine, notes, device, view) in scenes {
        let changes =
            [("engine", engine.name()), ("notes", notes), ("hardware", device), ("eq", "on")];
        let mut rig = performance(&changes, &voice, scale);
        rig.click(view);
        rig.play(&voice[voice.len() - 1_024..], &[]);
        photograph(&mut rig, &path(engine.name()));
    }

    let changes = [
        ("part1_pan", "-70"),
        ("part2_pan", "45"),
        ("part3_level", "-9"),
        ("part3_mute", "on"),
        ("eq", "on"),
        ("eq_mid_gain", "9"),
        ("eq_high_gain", "-6"),
        ("compressor", "on"),
        ("gate", "on"),
        ("singers", "3"),
        ("delay", "on"),
        ("reverb", "on"),
    ];
    let mut rig = performance(&changes, &voice, scale);
    let shoot = |rig: &mut Rig, name: &str| {
        rig.play(&voice[voice.len() - 1_024..], &[]);
        photograph(rig, &path(&name.to_lowercase().replace(' ', "-")));
    };
    shoot(&mut rig, "main");
    for &engine in EngineKind::ALL {
        rig.automate("engine", engine.name());
        let is_new = |page: &Page| engine == EngineKind::Harmonizer || *page == Page::Engine;
        for page in Page::all_for(engine).into_iter().filter(is_new) {
            rig.turn_to(page.name(engine));
            shoot(&mut rig, &format!("page {}", page.name(engine)));
            rig.click("Main page");
        }
    }
    rig.click_each(&["Job: Vocoder", "Record"]);
    rig.rest(0.1);
    rig.click("Stop");
    rig.rest(0.1);
    for button in ["Save", "Save as new", "Preset", "Close", "Export", "Key in force"] {
        rig.click(button);
        shoot(&mut rig, button);
    }
}

#[test]
#[ignore = "writes pictures of the key, the custom scale and the tunings into target/gallery"]
fn key_and_tuning() {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("target/gallery");
    let mut rig = performance(&[("notes", "scale"), ("auto_key", "on")], &singing(), 1.0);
    let tunings = rig.home.path().join("tunings");
    [&folder, &tunings].into_iter().for_each(|path| std::fs::create_dir_all(path).unwrap());
    for steps in 5..50 {
        let pitches: String = (1..=steps).map(|step| format!("{step}\\{steps}\n")).collect();
        let text = format!("Equal steps to the octave\n{steps}\n{pitches}");
        std::fs::write(tunings.join(format!("{steps}-equal.scl")), text).unwrap();
    }
    for (name, clicks) in [
        ("found-key", &["Notes fine controls"][..]),
        ("tuning", &["Use a custom scale", "A#4", "Choose a tuning", "19-equal.scl"]),
    ] {
        clicks.iter().for_each(|button| rig.click(button));
        photograph(&mut rig, &folder.join(format!("{name}.png")));
    }
}

#[test]
#[ignore = "writes the pictures of docs/song.md"]
fn song() {
    use crate::song::tests::{middle_of, sample_at, take};

    let mut rig = on_screen(&[], 1.0);
    rig.click_each(&["Job: Song", "Capture"]);
    for (index, chord) in [[48, 52, 55], [43, 47, 50], [48, 52, 55]].into_iter().enumerate() {
        rig.processor.handle(Event::NoteOff { channel: None, key: None });
        rig.hold(&chord);
        let start = 2_600 * index as i32;
        rig.processor.set_transport(crate::Transport {
            position_seconds: Some(f64::from(start) / 1e3),
            tempo_bpm: 92.3,
        });
        rig.play(&take()[sample_at(start)..sample_at(start + 2_600)], &[]);
    }
    rig.play_from(7_800, &[]);
    rig.end_capture();
    photograph_part(&mut rig, [6.0, 60.0], [1148.0, 596.0], &in_docs("song-captured.png"));

    rig.split_section(2_600);
    rig.split_section(5_200);
    rig.click_each(&["Arrangement", "Around", "Part 3 sings", "Ooh"]);
    let first = rig.place_in("Sections", 1_000);
    rig.click_at(first);
    rig.click_each(&["Arrangement", "No harmony", "Repair"]);
    rig.click_at(rig.place(middle_of(2), 64));
    rig.click_each(&["Move", "Fit"]);
    rig.drag_note(6, 74, 76);
    photograph_part(&mut rig, [6.0, 60.0], [1148.0, 596.0], &in_docs("song-arranged.png"));
}
