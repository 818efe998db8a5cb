//! Just intonation and Scala files, measured in the sound that comes out.

use crate::common::*;
use crate::studio::Studio;

/// The cents from `hz` to the strongest sine within 30 cents of it, to half a cent.
fn error_cents(signal: &[f32], hz: f32) -> f32 {
    let level = |cents: f32| amplitude_at(signal, hz * (cents / 1200.0).exp2(), RATE);
    let levels = (-60..=60).map(|step| 0.5 * step as f32).map(|cents| (level(cents), cents));
    levels.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

#[test]
fn a_just_triad_is_four_five_six_on_keys_and_above_a_singer_who_is_off_pitch() {
    let (studio, sung_hz) = (Studio::new(), key_hz(57.2_f32));
    studio.write_audio("voice.wav", RATE, &[&vowel(sung_hz, 1.2, RATE)]);
    studio.write_chord("chord.mid", &[57, 61, 64], 0, Some(1_200));
    for (options, root_hz) in [
        ("--midi chord.mid", 220.0),
        ("-s notes=scale -s key=A -s voicing=triad-up -s expression=100", sung_hz),
    ] {
        let errors = |just: &str| {
            let (output, _) =
                studio.render(&format!("voice.wav -p init {options} -s just_intonation={just}"));
            [1.25, 1.5].map(|ratio| error_cents(&output.left[19_200..52_800], ratio * root_hz))
        };
        let (pure, tempered) = (errors("on"), errors("off"));
        assert!(pure.iter().all(|cents| cents.abs() <= 1.0), "{pure:?} with {options}");
        assert!((tempered[0] - 13.7).abs() <= 1.0, "{tempered:?} with {options}");
    }
}

#[test]
fn scala_files_tune_a_bounce_and_a_bad_one_is_refused_with_its_line() {
    let studio = Studio::new();
    studio.write("harmonics.scl", "! harmonics.scl\nHarmonics 4 to 8\n4\n5/4\n3/2\n7/4\n2\n");
    studio.write("c250.kbm", "0\n0\n127\n60\n60\n250.0\n0\n");
    studio.write("bad.scl", "! bad.scl\nHarmonics\n2\n5/4\nthree\n");
    studio.write_chord("note.mid", &[63], 0, Some(400));
    let synth = "--midi note.mid -p init -s engine=synth -s wave=sine";
    for (files, hz) in [("", 1.75 * key_hz(60_u8)), ("--kbm c250.kbm", 437.5)] {
        let (output, _) = studio.render(&format!("{synth} --scl harmonics.scl {files}"));
        assert!(cents(pitch_hz(&output.left[4_800..14_400], RATE), hz).abs() < 0.5);
    }
    let refuses =
        |files: &str, words| studio.refuses(&format!("render -o new.wav {synth} {files}"), words);
    refuses("--scl bad.scl", &["bad.scl, line 5", "`three` is not a pitch"]);
    refuses("--scl c250.kbm", &["a mapping to --kbm"]);
    refuses("--kbm missing.kbm", &["cannot read missing.kbm"]);
}

#[test]
fn a_midi_files_own_tuning_is_obeyed() {
    let (studio, note) = (Studio::new(), b"\0\x90\x45\x64\x83\x60\x80\x45\0\0\xff\x2f\0");
    for (tuning, key) in [
        (&b"\0\xb0\x65\0\0\x64\x01\0\x06\x20\0\x26\x40"[..], 68.5078_f32),
        (b"\0\xb0\x65\0\0\x64\x02\0\x06\x43\0\x79\0", 72.0),
        (b"\0\xf0\x0b\x7f\x7f\x08\x02\0\x01\x45\x44\x40\0\xf7", 68.5),
    ] {
        let len = ((tuning.len() + note.len()) as u32).to_be_bytes();
        studio.write(
            "tuned.mid",
            [&b"MThd\0\0\0\x06\0\0\0\x01\x01\xe0MTrk"[..], &len, tuning, note].concat(),
        );
        let (output, _) = studio.render("--midi tuned.mid -p init -s engine=synth -s wave=sine");
        assert!(error_cents(&output.left[2_400..21_600], key_hz(key)).abs() <= 0.5, "{key}");
    }
}
