//! `descant notes`, and its MIDI file played back.

use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use serde_json::Value;

use crate::common::*;
use crate::studio::Studio;

/// A3, C4 and E4, each for 0.4 s and half a second apart, from 0.2 s.
fn with_melody() -> Studio {
    let (studio, mut voice) = (Studio::new(), vec![0.0; samples(0.1, RATE)]);
    for key in [57_u8, 60, 64] {
        voice.extend(vec![0.0; samples(0.1, RATE)]);
        voice.extend(vowel(key_hz(key), 0.4, RATE));
    }
    studio.write_audio("melody.wav", RATE, &[&voice]);
    studio
}

fn column(list: &str, index: usize) -> Vec<&str> {
    list.lines().skip(1).filter_map(|line| line.split_whitespace().nth(index)).collect()
}

#[test]
fn a_melody_is_listed_with_its_times() {
    let studio = with_melody();
    assert_eq!(column(&studio.run("notes melody.wav").out, 2), ["A3", "C4", "E4"]);
    let lower = studio.run("notes melody.wav --set reference=466.2").out;
    assert_eq!(column(&lower, 2), ["G#3", "B3", "D#4"]);

    let report: Value = serde_json::from_str(&studio.run("notes melody.wav --json").out).unwrap();
    for (index, start) in [0.2, 0.7, 1.2].into_iter().enumerate() {
        let time = |edge: &str| report["notes"][index][edge].as_f64().unwrap();
        assert!((time("start") - start).abs() < 0.04, "{report}");
        assert!((time("end") - start - 0.4).abs() < 0.06, "{report}");
    }
}

#[test]
fn a_chord_is_named() {
    let studio = Studio::new();
    studio.write_chord("chord.mid", &[57, 60, 64], 100, Some(900));
    studio.render("--midi chord.mid -p init -s engine=synth");
    let list = studio.run("notes out.wav --poly").out;
    assert!(list.lines().any(|line| line.contains(" Am ") && line.ends_with("A3 C4 E4")), "{list}");
}

#[test]
fn frames_cover_the_whole_file_by_every_method() {
    let studio = with_melody();
    for options in [
        "",
        "--poly",
        "--method YIN",
        "--method harmonic-sum",
        "--poly --method nmf",
        "--poly --method peaks",
    ] {
        assert!(studio.run(&format!("notes melody.wav --frames f.csv {options}")).out.is_empty());
        let table = String::from_utf8(studio.read("f.csv")).unwrap();
        let rows = table.strip_prefix("time,hz\n").unwrap().lines();
        let rows: Vec<_> = rows.map(|row| row.split_once(',').unwrap()).collect();
        let times: Vec<f32> = rows.iter().map(|(time, _)| time.parse().unwrap()).collect();
        assert!(times[0] <= 0.012 && times[times.len() - 1] >= 1.6, "{options}");
        assert!(
            times.windows(2).all(|two| (0.0..=0.012).contains(&(two[1] - two[0]))),
            "{options}"
        );
        let during_a3 = rows[times.partition_point(|&time| time < 0.4)].1.split(' ');
        let is_a3 = |hz: &str| hz.parse().is_ok_and(|hz| cents(hz, 220.0).abs() < 50.0);
        assert!(during_a3.clone().any(is_a3), "{options}: {:?}", Vec::from_iter(during_a3));
        if options.is_empty() {
            let hz = rows[times.partition_point(|&time| time < 0.4)].1;
            assert!(cents(hz.parse().unwrap(), 220.0).abs() < 5.0 && rows[0].1.is_empty());
        }
    }
    studio.refuses("notes melody.wav --method guess", &["guess", "yin", "harmonic-sum"]);
    studio.refuses("notes melody.wav -o same --frames same", &["would overwrite"]);
    studio.refuses("notes melody.wav -o notes.csv", &["notes.csv", "is a .mid file"]);
}

#[test]
fn its_midi_file_plays_the_melody_again_as_notes_or_as_a_recording() {
    let studio = with_melody();
    studio.run("notes melody.wav -o melody.mid");
    for source in ["--midi melody.mid", "--recording melody.mid"] {
        let (audio, printed) = studio.render(&format!("{source} -p init -s engine=synth"));
        assert!(!printed.err.contains("warning"), "{}", printed.err);
        for (start, key) in [(0.3, 57_u8), (0.8, 60), (1.3, 64)] {
            let note = &audio.left[samples(start, RATE)..samples(start + 0.2, RATE)];
            assert!(cents(pitch_hz(note, RATE), key_hz(key)).abs() < 5.0, "{source} {key}");
        }
    }
}

#[test]
fn at_the_songs_tempo_the_notes_fall_on_its_beats() {
    let studio = with_melody();
    for (option, bpm) in [("", 120.0), ("--tempo 75", 75.0), ("--tempo 133,5", 133.5)] {
        studio.run(&format!("notes melody.wav -o melody.mid {option}"));
        let file = studio.read("melody.mid");
        let Smf { header, tracks } = Smf::parse(&file).unwrap();
        let Timing::Metrical(ticks_per_beat) = header.timing else { panic!("it has no beats") };
        let (mut beat, mut tempos, mut starts) = (0.0, Vec::new(), Vec::new());
        for event in &tracks[0] {
            beat += f64::from(event.delta.as_int()) / f64::from(ticks_per_beat.as_int());
            match event.kind {
                TrackEventKind::Meta(MetaMessage::Tempo(time)) => tempos.push(time.as_int()),
                TrackEventKind::Midi { message: MidiMessage::NoteOn { .. }, .. } => {
                    starts.push(beat)
                }
                _ => {}
            }
        }
        assert_eq!((tempos, starts.len()), (vec![f64::round(60e6 / bpm) as u32], 3));
        for (beat, seconds) in starts.into_iter().zip([0.2, 0.7, 1.2]) {
            assert!((beat * 60.0 / bpm - seconds).abs() < 0.04, "beat {beat} at {bpm}");
        }
    }
    studio.refuses("notes melody.wav -o melody.mid --tempo 0", &["from 10 to 1000"]);
    studio.refuses("notes melody.wav --tempo 90", &["--output"]);
}

fn report(studio: &Studio, arguments: &str) -> Value {
    serde_json::from_str(&studio.run(&format!("notes {arguments} --json")).out).unwrap()
}

#[test]
fn a_melody_has_its_key_and_tuning_reported_however_far_it_is_from_the_reference() {
    for cents in [-42.0, 0.0, 31.0] {
        let tune = [0_u8, 4, 7, 5, 4, 2, 11, 12, 9, 7, 5, 2, 0].map(|step| f32::from(58 + step));
        let voice = tune.map(|key| vowel(key_hz(key + cents / 100.0), 0.3, RATE)).concat();
        let studio = Studio::new();
        studio.write_audio("tune.wav", RATE, &[&voice]);
        let report = report(&studio, "tune.wav");
        let (key, tuning) = (&report["key"], &report["tuning"]);
        assert_eq!([&key["name"], &key["tonic"], &key["scale"]], ["Bb major", "Bb", "major"]);
        let number = |field: &str| tuning[field].as_f64().unwrap() as f32;
        assert!((number("cents") - cents).abs() < 3.0, "{tuning}");
        assert!((number("reference_hz") - key_hz(69.0 + cents / 100.0)).abs() < 0.8, "{tuning}");
        let list = studio.run("notes tune.wav").out;
        let heading = list.lines().next().unwrap();
        let hz = format!("A4 = {:.1} Hz", number("reference_hz"));
        assert!(heading.contains("Bb major") && heading.contains(&hz), "{heading}");
    }
}

#[test]
fn chords_have_their_key_and_tuning_reported_and_silence_has_neither() {
    let studio = Studio::new();
    let chord = |keys: [u8; 3]| {
        let partial = |key: u8, n: u8| {
            sine(f32::from(n) * key_hz(f32::from(key) - 0.2), 0.1 / f32::from(n), 1.0, RATE)
        };
        sum(&keys.iter().flat_map(|&key| (1..5).map(move |n| partial(key, n))).collect::<Vec<_>>())
    };
    let cadence = [[52, 56, 59], [57, 61, 64], [59, 63, 66], [52, 56, 59]].map(chord).concat();
    studio.write_audio("chords.wav", RATE, &[&cadence]);
    let heard = report(&studio, "chords.wav --poly");
    assert_eq!(heard["key"]["name"], "E major");
    assert!((heard["tuning"]["cents"].as_f64().unwrap() + 20.0).abs() < 3.0, "{}", heard["tuning"]);

    studio.write_audio("silence.wav", RATE, &[&vec![0.0; 9_600]]);
    let silence = report(&studio, "silence.wav");
    assert_eq!([silence.get("key"), silence.get("tuning")], [Some(&Value::Null); 2]);
}

fn keys_in(sound: &[f32]) -> Vec<u8> {
    let studio = Studio::new();
    studio.write_audio("in.wav", RATE, &[sound]);
    report(&studio, "in.wav")["notes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|note| note["key"].as_u64().unwrap() as u8)
        .collect()
}

/// Notes of a tenth of a second on one breath, with slides of 15 ms.
fn slurred(keys: &[u8]) -> Vec<f32> {
    let key_at = |time: f32| f32::from(keys[(((time - 0.2) / 0.1) as usize).min(keys.len() - 1)]);
    let slid = |time: f32| (0..15).map(|ms| key_at(time + ms as f32 / 1e3)).sum::<f32>() / 15.0;
    sung(|time| key_hz(slid(time)), &AH, 0.4 + 0.1 * keys.len() as f32, RATE)
}

#[test]
fn sixteenths_and_trills_keep_their_notes_and_a_vibrato_is_one_from_its_start() {
    let run = [60, 62, 64, 65, 67, 69, 71, 72, 71, 69, 67, 65, 64, 62, 60];
    for keys in [&run[..], &[64, 65].repeat(5), &[69, 71].repeat(5)] {
        assert_eq!(keys_in(&slurred(keys)), keys);
    }
    for (depth, hz) in [(0.7, 5.5), (-0.7, 5.5), (1.0, 6.5)] {
        let vibrato = |time: f32| key_hz(69.0 + depth * (std::f32::consts::TAU * hz * time).sin());
        assert_eq!(keys_in(&sung(vibrato, &AH, 1.5, RATE)), [69], "{depth} at {hz} Hz");
    }
}

const TUNE: [u8; 13] = [63, 67, 70, 68, 67, 65, 74, 75, 72, 70, 68, 65, 63];

fn detached(pitches: [f32; 13]) -> Vec<f32> {
    pitches.map(|pitch| [vowel(key_hz(pitch), 0.3, RATE), vec![0.0; 3_000]].concat()).concat()
}

#[test]
fn a_flat_take_is_named_in_its_own_tuning_and_a_repeated_note_is_two() {
    let pitches = std::array::from_fn(|n| f32::from(TUNE[n]) - 0.45 + [0.1, -0.1][n % 2]);
    assert_eq!(keys_in(&detached(pitches)), TUNE);
    let dip = |n: usize| (n.abs_diff(19_200) as f32 / 2_400.0).clamp(0.25, 1.0);
    assert_eq!(
        keys_in(&Vec::from_iter(
            vowel(220.0, 0.8, RATE).iter().enumerate().map(|(n, x)| x * dip(n))
        )),
        [57, 57]
    );
}

#[test]
fn a_basss_lowest_string_is_heard_and_hum_in_the_rests_is_not() {
    let line = [28_u8, 31, 33, 38, 32, 29];
    assert_eq!(keys_in(&line.map(|key| plucked(key_hz(key), 0.6, RATE)).concat()), line);
    let voice = [vec![0.0; 48_000], detached(TUNE.map(f32::from)), vec![0.0; 48_000]].concat();
    for mains_hz in [50.0, 60.0] {
        let hum = [1.0, 2.0, 3.0]
            .map(|n| sine(n * mains_hz, 0.04 * rms(&voice) / n, voice.len() as f32 / RATE, RATE));
        assert_eq!(
            keys_in(&sum(&[&hum[..], std::slice::from_ref(&voice)].concat())),
            TUNE,
            "{mains_hz} Hz"
        );
    }
}

#[test]
fn notes_are_spelt_in_their_key_and_the_midi_file_has_its_signature() {
    let studio = Studio::new();
    studio.write_audio("tune.wav", RATE, &[&detached(TUNE.map(f32::from))]);
    assert_eq!(column(&studio.run("notes tune.wav").out, 2)[..4], ["Eb4", "G4", "Bb4", "Ab4"]);
    studio.run("notes tune.wav -o tune.mid");
    let (file, signature) =
        (studio.read("tune.mid"), TrackEventKind::Meta(MetaMessage::KeySignature(-3, false)));
    assert!(Smf::parse(&file).unwrap().tracks[0].iter().any(|event| event.kind == signature));
}

#[test]
fn a_quick_passage_has_its_true_tuning_and_a_key_that_is_given_spells_it() {
    let studio = Studio::new();
    let run = [63, 65, 67, 68, 70, 72, 74, 75, 74, 72, 70, 68, 67, 65, 63];
    for keys in [&[63, 64].repeat(8), &run[..]] {
        studio.write_audio("in.wav", RATE, &[&slurred(keys)]);
        let tuning = report(&studio, "in.wav")["tuning"]["cents"].as_f64().unwrap();
        assert!(tuning.abs() < 5.0, "{tuning}");
    }
    for (key, name) in [("Eb", "Ab4"), ("E", "G#4")] {
        assert_eq!(report(&studio, &format!("in.wav -s key={key}"))["notes"][3]["name"], name);
    }
}

#[test]
fn chords_keep_their_names_when_flat_and_over_hum() {
    let studio = Studio::new();
    for (flat, hum) in [(0.45, 0.0), (0.0, 0.004)] {
        let chord = |keys: [u8; 3]| {
            let partial =
                |key: u8, n: f32| sine(n * key_hz(f32::from(key) - flat), 0.1 / n, 0.7, RATE);
            let partials =
                keys.iter().flat_map(|&key| [1.0, 2.0, 3.0, 4.0].map(|n| partial(key, n)));
            [sum(&Vec::from_iter(partials)), vec![0.0; 28_800]].concat()
        };
        let chords = [[60, 64, 67], [60, 65, 69], [59, 62, 67], [60, 64, 67]].map(chord).concat();
        let hum = [1.0, 2.0, 3.0].map(|n| sine(n * 60.0, hum / n, 5.2, RATE));
        studio.write_audio("in.wav", RATE, &[&sum(&[&hum[..], &[chords]].concat())]);
        let heard = report(&studio, "in.wav --poly");
        let names = heard["chords"].as_array().unwrap().iter().map(|chord| &chord["name"]);
        assert_eq!(Vec::from_iter(names), ["C", "F/C", "G/B", "C"], "{flat}");
        assert_eq!(heard["notes"].as_array().unwrap().len(), 12, "{flat}");
    }
}
