//! `descant render --stems`.

use crate::common::*;
use crate::studio::Studio;

const STEMS: [&str; 5] = ["lead", "part1", "part2", "part3", "part4"];
const CHORD: [u8; 3] = [69, 64, 60];

fn studio() -> Studio {
    let (studio, voice) = (Studio::new(), [vowel(196.0, 0.4, RATE), noise(1, 0.1, 4_800)].concat());
    studio.write_audio("voice.wav", RATE, &[&voice]);
    studio.write_chord("chord.mid", &CHORD, 0, Some(500));
    studio
}

/// The largest difference between the main output and the sum of all the files in the folder.
fn residue(studio: &Studio, arguments: &str) -> f32 {
    let (mix, _) = studio.render(&format!("voice.wav -m chord.mid --stems stems {arguments}"));
    let mut rest = [mix.left, mix.right].concat();
    assert!(rms(&rest) > 0.003, "{arguments}");
    for entry in std::fs::read_dir(studio.path("stems")).unwrap() {
        let stem = studio.read_audio(&format!("stems/{}", entry.unwrap().file_name().display()));
        assert_eq!((stem.rate, 2 * stem.left.len()), (mix.rate, rest.len()));
        rest.iter_mut()
            .zip([stem.left, stem.right].concat())
            .for_each(|(rest, stem)| *rest -= stem);
    }
    peak(&rest)
}

#[test]
fn the_stems_add_up_to_the_mix_with_a_file_of_effects_only_where_they_change_it() {
    for (arguments, has_effects) in [
        ("", false),
        ("-s part2_delay=40 -s part1_pan=-60 -s tune=scale -s lookahead=on --block 77", false),
        ("-s engine=vocoder -s output=-9 --rate 44100", false),
        ("-s engine=thru -s lead_transpose=3", false),
        ("-s engine=synth -s latch=on --tail 0.1", false),
        ("-s output=12 -s limiter=on", false),
        ("-s reverb=on", true),
        ("-s hardware=c2000", true),
    ] {
        let studio = studio();
        assert!(residue(&studio, arguments) < 1e-6, "{arguments}");
        assert!(STEMS.iter().all(|name| studio.path(&format!("stems/{name}.wav")).exists()));
        assert_eq!(studio.path("stems/effects.wav").exists(), has_effects, "{arguments}");
    }
}

#[test]
fn each_stem_holds_its_own_singer_and_the_mix_is_as_without_them() {
    let studio = studio();
    let (with, _) =
        studio.render("voice.wav -m chord.mid -s humanize=0 -s independence=0 --stems new/folder");
    let (without, _) = studio.render("voice.wav -m chord.mid -s humanize=0 -s independence=0");
    assert_close(&with.left, without.left.iter().map(|&sample| sample.into()), 1e-6);
    let [stems @ .., unused] =
        STEMS.map(|name| studio.read_audio(&format!("new/folder/{name}.wav")).left);
    for (stem, key) in stems.iter().zip([55].into_iter().chain(CHORD)) {
        assert!(cents(pitch_hz(&stem[9_600..], RATE), key_hz(key)).abs() < 10.0, "{key}");
    }
    assert_eq!(peak(&unused), 0.0);
}

#[test]
fn the_effects_of_an_earlier_bounce_do_not_stay_in_the_folder() {
    let studio = studio();
    assert!(residue(&studio, "-s reverb=on") < 1e-6 && residue(&studio, "") < 1e-6);
}

#[test]
fn a_stem_never_replaces_an_input_or_the_mix() {
    let studio = studio();
    studio.write("lead.wav", studio.read("voice.wav"));
    studio.refuses("render lead.wav -o out.wav --stems .", &["lead.wav", "in use"]);
    studio.refuses("render voice.wav -o part2.wav --stems .", &["part2.wav", "in use"]);
    studio.refuses("render voice.wav -o out.wav --stems chord.mid", &["chord.mid", "folder"]);
    assert_eq!(studio.files(), ["chord.mid", "lead.wav", "voice.wav"]);
    assert_eq!(studio.read("lead.wav"), studio.read("voice.wav"));
}
