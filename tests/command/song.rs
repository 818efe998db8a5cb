//! `descant arrange`, and `descant render --song`.

use crate::common::*;
use crate::studio::Studio;

/// C, D and a flat E, for 0.6 s each.
fn voice() -> Vec<f32> {
    sung(|time| key_hz([60.0_f32, 62.0, 63.7][(time / 0.6) as usize % 3]), &AH, 1.8, RATE)
}

fn studio() -> Studio {
    let studio = Studio::new();
    studio.write_audio("voice.wav", RATE, &[&voice()]);
    studio.run("arrange voice.wav --preset thirds -o song.toml");
    studio
}

/// Rewrites the first place in the song's file that has these words, after those of a `table`.
fn rewrite(studio: &Studio, table: &str, old: &str, new: &str) {
    let text = String::from_utf8(studio.read("song.toml")).unwrap();
    let (before, after) = text.split_at(text.find(table).unwrap());
    assert!(after.contains(old), "{text}");
    studio.write("song.toml", before.to_owned() + &after.replacen(old, new, 1));
}

/// The pitch in the middle of each note.
fn pitches(sound: &[f32]) -> [f32; 3] {
    [0.25, 0.85, 1.45].map(|start| {
        69.0 + cents(pitch_hz(&sound[samples(start, RATE)..][..9_600], RATE), 440.0) / 100.0
    })
}

#[test]
fn what_the_file_says_is_sung_into_the_stems_and_outlasts_another_capture() {
    let studio = studio();
    rewrite(&studio, "[[part1]]", "key = 65", "key = 59");
    rewrite(&studio, "[[lead]]", "key = 64", "key = 64\ntune = true");
    for _ in 0..2 {
        let (_, printed) =
            studio.render("voice.wav -p thirds -s humanize=0 --song song.toml --stems stems");
        assert!(!printed.err.contains("warning"), "{}", printed.err);
        for (stem, wanted) in [("part1", [64.0, 59.0, 67.0]), ("lead", [60.0, 62.0, 64.0])] {
            let found = pitches(&studio.read_audio(&format!("stems/{stem}.wav")).left);
            assert!(
                found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.1),
                "{stem}: {found:?}"
            );
        }
        studio.run("arrange voice.wav --preset thirds --song song.toml -o song.toml");
    }
}

#[test]
fn chords_come_from_a_midi_file_and_the_parts_go_out_and_in_as_one() {
    let studio = studio();
    studio.write_chord("chord.mid", &[50, 54, 57], 0, Some(1_800));
    studio.run(
        "arrange voice.wav --preset thirds --midi chord.mid --export parts.mid -o chords.toml",
    );
    assert!(String::from_utf8(studio.read("chords.toml")).unwrap().contains("name = \"D\""));
    studio.run("arrange voice.wav --preset thirds --parts parts.mid -o song.toml");
    let (sound, _) = studio.render("voice.wav -p init --song song.toml");
    assert_eq!(pitches(&sound.left)[1].round(), 66.0);
}

#[test]
fn a_mistake_in_the_file_gives_its_line_and_nothing_is_written() {
    let studio = studio();
    studio.write("wrong.toml", "version = 1\n\n[[part1]]\nstart = 0\nend = 1\nkey = \"high\"\n");
    let files = studio.files();
    studio.refuses("render voice.wav --song wrong.toml -o out.wav", &["wrong.toml, line 6"]);
    studio.refuses("arrange voice.wav --song wrong.toml -o out.toml", &["wrong.toml, line 6"]);
    studio.refuses("arrange voice.wav -o voice.wav", &["overwrite"]);
    assert_eq!(studio.files(), files);
}

#[test]
fn another_take_is_warned_of() {
    let studio = studio();
    studio.write_audio("other.wav", RATE, &[&vowel(key_hz(57_u8), 1.8, RATE)]);
    let (_, printed) = studio.render("other.wav -p thirds --song song.toml");
    assert!(printed.err.contains("was not the take"), "{}", printed.err);
}

#[test]
fn a_take_that_has_moved_keeps_its_edits_and_another_melody_says_that_it_loses_them() {
    let studio = studio();
    rewrite(&studio, "[[part1]]", "key = 65", "key = 59");
    studio.write_audio("late.wav", RATE, &[&[vec![0.0; 24_000], voice()].concat()]);
    assert!(
        studio
            .run("arrange late.wav -p thirds --song song.toml -o late.toml")
            .err
            .contains("moved by +0.5")
    );
    assert!(String::from_utf8(studio.read("late.toml")).unwrap().contains("key = 59"));
    studio.write_audio("other.wav", RATE, &[&vowel(key_hz(57_u8), 1.8, RATE)]);
    assert!(
        studio
            .run("arrange other.wav -p thirds --song song.toml -o other.toml")
            .err
            .contains("were dropped")
    );
}
