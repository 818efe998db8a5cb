//! `descant render` as a host for the processor.

use serde_json::Value;

use crate::common::*;
use crate::studio::Studio;

fn with_voice_and_chord() -> (Studio, Vec<f32>) {
    let (studio, voice) = (Studio::new(), vowel(220.0, 0.5, RATE));
    studio.write_audio("voice.wav", RATE, &[&voice]);
    studio.write_chord("chord.mid", &[60, 64], 101, Some(403));
    (studio, voice)
}

#[test]
fn a_render_is_the_processors_own_output_at_every_block_size() {
    let (studio, voice) = with_voice_and_chord();
    for engine in ["harmonizer", "synth"] {
        let changes = format!("engine={engine} mix=50");
        let wanted = Take::new(&changes, &voice).keys(&[60, 64], 0.101, 0.403).bounce();
        let [first, others @ ..] = [1, 37, 24_000, 65_536].map(|block| {
            let patch = format!("-p init -s engine={engine} -s MIX=50% --block {block}");
            studio.render(&format!("voice.wav --midi chord.mid {patch}")).0
        });
        assert!(first.left.starts_with(&wanted.left) && first.right.starts_with(&wanted.right));
        assert!(others.iter().all(|other| *other == first), "{engine}");
    }
}

#[test]
fn the_report_describes_the_file() {
    let (studio, _) = with_voice_and_chord();
    let (audio, printed) = studio.render("voice.wav --midi chord.mid --json");
    let report: Value = serde_json::from_str(&printed.out).unwrap();
    let number = |key: &str| report[key].as_f64().unwrap();
    let latency = descant::Processor::new(RATE, &settings("")).latency_samples();
    assert_eq!(report["latency_samples"], latency);
    assert_eq!(report["frames"], audio.left.len());
    assert!(
        (number("peak_db") as f32 - db(peak(&audio.left).max(peak(&audio.right)))).abs() < 0.01
    );
    assert!(0.0 < number("block_p999_seconds"));
    assert!(number("block_p999_seconds") <= number("process_seconds"));
}

#[test]
fn the_synth_needs_no_input_and_its_release_is_heard_to_the_end() {
    let (studio, _) = with_voice_and_chord();
    let (audio, printed) = studio.render("--midi chord.mid -p init -s engine=synth -s release=1s");
    assert!(!printed.err.contains("warning"), "{}", printed.err);
    assert!(rms(&audio.left[samples(0.5, RATE)..samples(0.6, RATE)]) > 0.003);
    assert!(peak(&audio.left[audio.left.len() - 16..]) < 1e-3);
    studio.refuses("render --midi chord.mid -o out.wav", &["no input file", "engine=synth"]);
}

#[test]
fn a_note_that_is_never_released_lasts_as_long_as_the_voice() {
    let studio = Studio::new();
    studio.write_audio("voice.wav", RATE, &[&vec![0.0; samples(2.0, RATE)]]);
    studio.write_chord("stuck.mid", &[60], 0, None);
    let (audio, printed) = studio.render("voice.wav --midi stuck.mid -p init -s engine=synth");
    assert!(printed.err.contains("never released"));
    assert!(rms(&audio.left[samples(1.9, RATE)..samples(2.0, RATE)]) > 0.02);
    assert!(peak(&audio.left[audio.left.len() - 16..]) < 1e-3);
}

#[test]
fn a_latched_chord_is_faded_out_after_the_tail() {
    let (studio, _) = with_voice_and_chord();
    let latched = "--midi chord.mid -p init -s engine=synth -s latch=on";
    assert!(studio.render(latched).1.err.contains("can sound for ever"));
    let (audio, _) = studio.render(&format!("{latched} --tail 0.5"));
    assert_eq!(audio.left.len(), samples(0.903, RATE));
    assert!(rms(&audio.left[samples(0.7, RATE)..samples(0.8, RATE)]) > 0.02);
    assert!(peak(&audio.left[audio.left.len() - 16..]) < 0.01);
}

#[test]
fn a_synced_delay_follows_the_midi_files_tempo_or_the_one_given() {
    let studio = Studio::new();
    studio.write_audio("blip.wav", RATE, &[&sine(1000.0, 0.5, 0.01, RATE)]);
    studio.write_chord("hundred.mid", &[60], 0, Some(10));
    let echo = "blip.wav -p init -s engine=thru -s delay=on -s delay_sync=1/4 -s delay_feedback=0";
    for (options, seconds) in
        [("", 0.5), ("--midi hundred.mid", 0.6), ("--midi hundred.mid --tempo 80", 0.75)]
    {
        let (audio, _) = studio.render(&format!("{echo} {options}"));
        let late = samples(0.1, RATE);
        let heard = late + audio.left[late..].iter().position(|x| x.abs() > 0.02).unwrap();
        assert!(heard.abs_diff(samples(seconds, RATE)) < 48, "{options}: {heard}");
    }
}

#[test]
fn it_warns_of_a_source_with_nothing_to_hear_and_of_an_input_that_goes_unused() {
    let (studio, _) = with_voice_and_chord();
    studio.write_audio("hush.wav", 44_100.0, &[&[0.0; 4410]]);
    for (options, warning) in [
        ("voice.wav", "notes=midi had nothing to play: give --midi"),
        ("voice.wav -s notes=sidechain", "give --sidechain"),
        ("voice.wav -s notes=sidechain --sidechain hush.wav", "no notes were heard in the side"),
        ("hush.wav -s notes=scale", "no notes were heard in the input"),
        ("voice.wav -s notes=recording", "give --recording"),
        ("voice.wav -s engine=vocoder -s carrier=sidechain", "carrier=sidechain had nothing"),
        ("voice.wav --sidechain hush.wav", "side-chain was not used"),
        ("voice.wav --midi chord.mid -s notes=scale", "notes were not used"),
    ] {
        let (_, printed) = studio.render(options);
        assert!(printed.err.contains(warning), "{options}: {}", printed.err);
    }
    assert!(!studio.render("voice.wav --midi chord.mid").1.err.contains("warning"));
}

#[test]
fn whole_numbers_are_written_to_their_last_bit_and_clipping_is_reported() {
    let (studio, voice) = with_voice_and_chord();
    for bits in [16, 24] {
        let (audio, _) = studio.decode(&format!("voice.wav --bits {bits}"));
        assert_eq!(audio.left.len(), voice.len());
        let errors: Vec<_> = audio.left.iter().zip(&voice).map(|(y, x)| y - x).collect();
        let steps = peak(&errors) * 2_f32.powi(bits - 1);
        assert!((0.9..=1.6).contains(&steps), "{bits} bits: {steps}");
    }
    studio.write_audio("hot.wav", RATE, &[&[0.5, 1.4, -1.2]]);
    let warning = studio.decode("hot.wav --bits 16").1.err;
    assert!(warning.contains("4 samples over full scale were clipped; lower `output` by 3 dB"));
}

#[test]
fn a_mistake_is_named_with_what_would_be_valid() {
    let (studio, _) = with_voice_and_chord();
    for (options, words) in [
        ("--set mixx=50", &["`mixx`", "did you mean `mix`"][..]),
        ("--set engine=choir", &["`choir`", "harmonizer, vocoder"]),
        ("--set mix=150", &["`150`", "0 % to 100 %"]),
        ("--set mix", &["ID=VALUE"]),
        ("--preset nothing", &["`nothing`", "init"]),
        ("--preset absent.toml", &["absent.toml"]),
        ("--midi voice.wav", &["voice.wav", "not a Standard MIDI File"]),
        ("--midi chord.mid --midi-track 2", &["chord.mid", "no track 2"]),
        ("--block 0", &["--block"]),
        ("--tempo nan", &["--tempo", "10 to 1000"]),
        ("--rate 100", &["100 Hz"]),
    ] {
        studio.refuses(&format!("render voice.wav -o out.wav {options}"), words);
    }
    studio.refuses("render voice.wav -o out.flac", &["out.flac", "is a .wav file"]);
    studio.refuses("render voice.wav -o -", &["standard output"]);
    studio.refuses("render voice.wav -o absent/out.wav", &["there is no folder absent"]);
    assert_eq!(studio.files(), ["chord.mid", "voice.wav"]);
}

#[test]
fn mutes_and_solos_are_named_only_when_they_silence_every_part_that_sings() {
    let studio = Studio::new();
    studio.write_audio("voice.wav", RATE, &[&vowel(220.0, 0.5, RATE)]);
    studio.write_chord("chord.mid", &[60, 64], 0, Some(400));
    for (options, cause) in [
        ("-p thirds -s part3_solo=on", Some("part3_solo")),
        ("-p thirds -s part1_mute=on", Some("part1_mute")),
        ("-p sub-octave -s part2_solo=on", Some("part2_solo")),
        ("-m chord.mid -s part1_mute=on -s part2_mute=on", Some("part1_mute and part2_mute")),
        ("-m chord.mid -s part1_mute=on", None),
        ("-p thirds -s part2_mute=on", None),
        ("-p gentle-tune -s part1_mute=on", None),
    ] {
        let warnings = studio.render(&format!("voice.wav {options}")).1.err;
        let named = warnings.lines().find_map(|line| Some(line.split_once("silenced by ")?.1));
        assert_eq!(named, cause, "{options}");
    }
}

#[test]
fn a_microphone_on_one_channel_is_named_until_that_channel_is_taken() {
    let (studio, voice) = (Studio::new(), vowel(220.0, 0.3, RATE));
    studio.write_audio("right.wav", RATE, &[&noise(1, 1e-4, voice.len()), &voice]);
    studio.write_audio("both.wav", RATE, &[&voice, &voice]);
    for (options, is_named) in [
        ("right.wav", true),
        ("right.wav -s input_channel=left", true),
        ("right.wav -s input_channel=right", false),
        ("right.wav --input-channel 2", false),
        ("both.wav", false),
    ] {
        let warnings = studio.render(&format!("{options} -p thirds")).1.err;
        let advice = "only its right channel has sound; take that alone with --input-channel 2";
        assert_eq!(warnings.contains(advice), is_named, "{options}: {warnings}");
    }
}
