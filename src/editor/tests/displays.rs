//! What the window shows of the sound, and what its keys and its recorder do to it.

use egui::vec2;

use super::rig::Rig;
use crate::test_signals::{
    AH, RATE, amplitude_at, cents, key_hz, peak, pitch_hz, sine, sum, sung, vowel,
};

pub const SYNTH: &[(&str, &str)] = &[
    ("engine", "synth"),
    ("wave", "sine"),
    ("mix", "100"),
    ("effects", "off"),
    ("humanize", "0"),
    ("release", "20"),
];

pub fn is_silent(rig: &mut Rig) -> bool {
    rig.rest(0.25);
    peak(&rig.rest(0.1)) < 1e-4
}

#[test]
fn the_tuner_and_the_voice_light_follow_the_singer_with_any_engine() {
    for engine in ["harmonizer", "octave"] {
        let mut rig = Rig::new(&[("engine", engine)]);
        rig.play(&vowel(key_hz(57.2_f32), 0.75, RATE), &[]);
        assert_eq!(rig.reading("Tuner"), "A3 +20 cents", "{engine}");
        assert!(rig.is_lit("Voice light"));
        rig.rest(0.75);
        assert!(!rig.is_lit("Voice light") && rig.reading("Tuner").is_empty());
    }
}

#[test]
fn the_keyboard_tells_held_keys_from_heard_notes_and_the_chord_is_named() {
    let mut rig = Rig::new(&[]);
    rig.hold(&[57, 60, 64, 67]);
    rig.rest(0.1);
    assert_eq!(["Chord", "A3", "B3"].map(|name| rig.reading(name)), ["Am7", "held", "up"]);

    let mut rig = Rig::new(&[("notes", "sidechain"), ("listen_for", "single")]);
    rig.play(&[0.0; 24_000], &vowel(key_hz(55_u8), 0.5, RATE));
    assert_eq!(rig.reading("G3"), "heard");
}

#[test]
fn a_key_sounds_while_the_mouse_is_on_it_and_a_slide_moves_the_note() {
    let mut rig = Rig::new(SYNTH);
    let at = rig.pull("A4", vec2(0.0, 0.0));
    assert!(cents(pitch_hz(&rig.rest(0.25)[4_800..], RATE), 440.0).abs() < 2.0);
    let next = at + vec2(23.0, 0.0);
    rig.send(egui::Event::PointerMoved(next));
    assert!(cents(pitch_hz(&rig.rest(0.5)[14_400..], RATE), key_hz(71_u8)).abs() < 2.0);
    rig.button(next, false);
    rig.harness.step();
    assert!(is_silent(&mut rig));
}

#[test]
fn one_mouse_builds_a_chord_and_panic_ends_it() {
    let mut rig = Rig::new(SYNTH);
    ["Hold keys", "C4", "D4", "D#4", "G4", "D4"].into_iter().for_each(|name| rig.click(name));
    rig.rest(0.1);
    assert_eq!(rig.reading("Chord"), "Cm");
    rig.hold(&[40]);
    rig.rest(0.1);
    rig.click("Panic");
    assert!(is_silent(&mut rig));
}

#[test]
fn a_held_key_that_the_host_has_silenced_sounds_at_the_next_click() {
    let mut rig = Rig::new(SYNTH);
    ["Hold keys", "C4"].into_iter().for_each(|name| rig.click(name));
    rig.rest(0.1);
    rig.processor.reset();
    rig.rest(1.0);
    rig.click("C4");
    assert!(!is_silent(&mut rig));
}

#[test]
fn two_notes_are_named_as_an_interval_and_scale_harmony_counts_the_singer() {
    let mut rig = Rig::new(&[("notes", "scale"), ("voicing", "3rd-up")]);
    let voice = vowel(key_hz(57_u8), 0.5, RATE);
    rig.play(&voice, &[]);
    assert_eq!(rig.reading("Chord"), "Minor 3rd");
    rig.automate("voicing", "triad-up");
    rig.play(&voice, &[]);
    assert_eq!(rig.reading("Chord"), "Am");
}

#[test]
fn the_tuner_reads_the_middle_of_a_vibrato() {
    let mut rig = Rig::new(&[]);
    let wavering = |time: f32| key_hz(57.0 + 0.4 * (std::f32::consts::TAU * 5.5 * time).sin());
    let voice = sung(wavering, &AH, 0.8, RATE);
    rig.play(&voice[..24_000], &[]);
    for piece in voice[24_000..].chunks(2_000) {
        rig.play(piece, &[]);
        let reading = rig.reading("Tuner");
        let cents: i32 =
            reading.strip_prefix("A3 ").unwrap().trim_end_matches(" cents").parse().unwrap();
        assert!(cents.abs() <= 5, "{reading}");
    }
}

#[test]
fn closing_the_window_lifts_its_keys() {
    let mut rig = Rig::new(SYNTH);
    ["Hold keys", "C4"].into_iter().for_each(|name| rig.click(name));
    assert!(!is_silent(&mut rig));
    rig.close();
    assert!(is_silent(&mut rig));
}

#[test]
fn a_clip_mark_stays_until_it_is_clicked() {
    let mut rig = Rig::new(&[("output", "-12")]);
    rig.play(&sine(200.0, 0.9, 0.1, RATE), &sine(200.0, 1.2, 0.1, RATE));
    rig.rest(2.0);
    assert_eq!(
        ["Input level", "Side-chain level", "Left output level"].map(|name| rig.is_lit(name)),
        [false, true, false]
    );
    rig.click("Side-chain level");
    assert!(!rig.is_lit("Side-chain level"));
}

#[test]
fn with_no_midi_one_click_gives_a_harmony() {
    let (mut rig, voice) = (Rig::new(&[("humanize", "0")]), vowel(key_hz(60_u8), 0.75, RATE));
    rig.play(&voice, &[]);
    assert!(rig.says("No MIDI yet"));
    rig.click("Automatic harmony");
    let output = rig.play(&voice, &[]);
    assert!(amplitude_at(&output[24_000..], key_hz(64_u8), RATE) > 0.002, "a third above C is E");
    assert!(!rig.says("No MIDI yet"));
}

#[test]
fn each_cause_of_silence_is_named() {
    let cases: [(&[_], _); 9] = [
        (&[("notes", "scale")], "No voice is coming in"),
        (
            &[("notes", "sidechain"), ("chord_hold", "0")],
            "The side-chain is silent. Route a guitar",
        ),
        (
            &[("engine", "vocoder"), ("carrier", "sidechain")],
            "The side-chain is silent. Route a carrier",
        ),
        (
            &[("engine", "additive"), ("additive_method", "block"), ("additive_keys", "sidechain")],
            "The side-chain is silent. Route a keyboard",
        ),
        (&[("notes", "recording")], "Nothing is recorded"),
        (&[("engine", "octave")], "No voice is coming in"),
        (&[("mix", "0")], "The mix is at zero"),
        (&[("harmony", "off")], "The harmony is switched off"),
        (&[("bypass", "on")], "bypassed"),
    ];
    for (changes, words) in cases {
        let mut rig = Rig::new(changes);
        rig.rest(3.5);
        assert!(rig.says(words), "{words}");
    }
}

#[test]
fn channels_that_cancel_are_named_and_one_click_takes_the_left() {
    let voice = vowel(220.0, 1.25, RATE);
    let carried = [("engine", "vocoder"), ("carrier", "sidechain"), ("mix", "100")];
    let mut rig = Rig::new(&carried);
    rig.play_stereo(&voice, &voice, 0.0);
    assert!(!rig.says("cancel"), "one silent side is no fault");
    for input in ["The input's", "The side-chain's"] {
        assert!(peak(&rig.play_stereo(&voice, &voice, -1.0)[48_000..]) < 1e-3);
        assert!(rig.says(&format!("{input} channels cancel")));
        rig.click("Use the left");
    }
    assert!(peak(&rig.play_stereo(&voice, &voice, -1.0)[48_000..]) > 0.05 && !rig.says("cancel"));
}

#[test]
fn a_chosen_channel_that_is_silent_is_named() {
    let mut rig = Rig::new(&[("input_channel", "right")]);
    rig.play_stereo(&vowel(220.0, 0.25, RATE).repeat(14), &[], 0.0);
    assert!(rig.says("chosen input channel"));
    rig.click("Use both");
    assert_eq!(rig.text("input_channel"), "sum");
}

#[test]
fn a_breath_needs_no_advice_but_a_stopped_host_does() {
    let mut rig = Rig::new(&[]);
    rig.hold(&[60]);
    rig.play(&sum(&[vowel(220.0, 0.5, RATE), vec![0.0; 72_000]]), &[]);
    assert!(!rig.says("No "));
    rig.harness.run_steps(25);
    assert!(rig.says("No audio is running"));
}
