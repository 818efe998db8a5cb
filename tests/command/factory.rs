//! The factory presets.

use crate::common::*;
use crate::lists::json_list;
use crate::studio::{Studio, project_file};

fn names(studio: &Studio) -> Vec<String> {
    let presets = json_list(studio, "presets");
    presets.iter().map(|preset| preset["name"].as_str().unwrap().to_owned()).collect()
}

/// One synthetic vowel says little about loudness, so this catches only a preset that is far out.
#[test]
fn every_preset_sounds_at_about_the_voices_level_and_unlike_the_others() {
    let studio = Studio::new();
    let voice: Vec<_> = vowel(key_hz(57.3), 1.0, RATE).iter().map(|x| 0.6 * x).collect();
    studio.write_audio("voice.wav", RATE, &[&voice]);
    studio.write_chord("chord.mid", &[55, 60, 64], 0, Some(1000));
    studio.run("render --midi chord.mid -p init -s engine=synth -o keys.wav");

    let mut heard = Vec::new();
    for name in names(&studio) {
        let inputs = "voice.wav --midi chord.mid --sidechain keys.wav --tail 0";
        let (audio, printed) = studio.render(&format!("{inputs} --preset {name}"));
        assert!(
            !printed.err.contains("nothing to") && !printed.err.contains("over full"),
            "{name}: {}",
            printed.err
        );
        let level = db(rms(&audio.left[samples(0.5, RATE)..]) / rms(&voice));
        assert!(level.abs() < 8.0, "{name}: {level} dB");
        assert!(!heard.contains(&audio), "{name}");
        heard.push(audio);
    }
    assert!(heard.len() > 25);
}

/// A high, closed vowel is nearly a sine, so it is as loud as singing gets at a given peak.
#[test]
fn no_preset_clips_on_loud_singing_that_peaks_at_minus_one_decibel() {
    let studio = Studio::new();
    let voice = sung(|time| 290.0 + 40.0 * time, &EE, 0.7, RATE);
    let voice: Vec<_> = voice.iter().map(|x| 0.891 / 0.4 * x).collect();
    studio.write_audio("voice.wav", RATE, &[&voice]);
    studio.write_chord("chord.mid", &[50, 57, 62, 66], 0, Some(700));
    studio.run("render --midi chord.mid -p init -s engine=synth -o keys.wav");
    let peak_of = |patch: &str| {
        let inputs = "voice.wav --midi chord.mid --sidechain keys.wav --tail 0";
        let audio = studio.render(&format!("{inputs} --preset {patch}")).0;
        peak(&audio.left).max(peak(&audio.right))
    };
    for name in names(&studio) {
        assert!((0.03..1.0).contains(&peak_of(&name)), "{name}");
    }
    let clips = |name: &&str| peak_of(&format!("{name} -s limiter=off")) > 1.0;
    assert!(["giants", "halo", "choir"].iter().any(clips), "this singing is too easy");
}

#[test]
fn every_preset_with_a_lead_keeps_it_within_half_a_decibel_of_the_dry_voice() {
    let studio = Studio::new();
    let voice = sung(|time| 200.0 + 60.0 * time, &AH, 0.6, RATE);
    studio.write_audio("voice.wav", RATE, &[&voice]);
    let mut with_a_lead = 0;
    // These two put a telephone line and a pedal's converters in the lead's place.
    for name in names(&studio).into_iter().filter(|name| !["telephone", "c2000"].contains(&&**name))
    {
        let audio =
            studio.render(&format!("voice.wav --tail 0 -p {name} -s harmony=off -s reverb=off")).0;
        if peak(&audio.left) > 0.0 {
            let level = db(rms(&audio.left).hypot(rms(&audio.right)) / rms(&voice)) - 3.01;
            assert!(level.abs() < 0.5, "{name}: {level} dB");
            with_a_lead += 1;
        }
    }
    assert!(with_a_lead > 20, "{with_a_lead}");
}

#[test]
fn each_device_joins_its_method_and_its_converter() {
    let studio = Studio::new();
    for (preset, method) in [
        ("myrio", "additive_method = \"block\""),
        ("efm32", "method = \"yin\""),
        ("c5515", "vocoder_method = \"multiply\""),
        ("c2000", "octave_method = \"splice-desktop\""),
        ("c2000-pedal", "octave_method = \"splice-pedal\""),
        ("myrio-keys", "additive_keys = \"sidechain\""),
        ("mcp4911", "synth_method = \"table\""),
    ] {
        let file = studio.run(&format!("presets show {preset}")).out;
        let device = preset.split('-').next().unwrap();
        assert!(file.contains(method) && file.contains(&format!("hardware = \"{device}\"")));
    }
}

#[test]
fn the_c5515_puts_no_noise_in_the_place_of_a_fricative() {
    let studio = Studio::new();
    studio.write_audio("hiss.wav", RATE, &[&noise(1, 0.1, 48_000)]);
    studio.write_chord("key.mid", &[69], 0, Some(1000));
    let between_harmonics_db = |changes: &str| {
        let audio = studio.render(&format!("hiss.wav --midi key.mid -p c5515 {changes}")).0.left;
        let level = |offset: f32| {
            let at = |number: u8| {
                amplitude_at(&audio[9600..43_200], 440.0 * f32::from(number) + offset, RATE)
            };
            rms(&(2..20).map(at).collect::<Vec<_>>())
        };
        db(level(220.0) / level(0.0))
    };
    assert!(between_harmonics_db("") < -40.0, "{}", between_harmonics_db(""));
    assert!(between_harmonics_db("-s vocoder_consonants=70") > -30.0);
}

#[test]
fn the_c2000_pedal_has_only_the_upper_octave_in_frames_of_128_samples() {
    let (studio, rate) = (Studio::new(), 44_100.0);
    studio.write_audio("tone.wav", rate, &[&sine(2810.0, 0.05, 0.3, rate)]);
    let audio = studio.render("tone.wav -p c2000-pedal --tail 0").0.left;
    // Such frames move a tone by a multiple of 689 Hz. Its builder measured 5.56 kHz, not 5.62.
    let level = |hz| amplitude_at(&audio[4410..], hz, rate) / rms(&audio[4410..]);
    assert!(level(2810.0 + 4.0 * rate / 64.0) > 1.35);
    assert!([1405.0, 2810.0, 5620.0].into_iter().all(|hz| level(hz) < 0.02));
}

#[test]
fn the_myrio_follows_a_keyboard_in_the_side_chain_and_is_silent_once_the_keys_lift() {
    let studio = Studio::new();
    studio.write_audio("voice.wav", RATE, &[&vowel(170.0, 1.0, RATE)]);
    studio.write_audio(
        "keys.wav",
        RATE,
        &[&[vec![0.0; 14_400], sine(440.0, 0.1, 0.4, RATE)].concat()],
    );
    let (audio, printed) = studio.render("voice.wav --sidechain keys.wav -p myrio-keys");
    assert!(!printed.err.contains("warning"), "{}", printed.err);
    let is_loud = |x: &f32| x.abs() > 1e-3;
    let (first, last) = (audio.left.iter().position(is_loud), audio.left.iter().rposition(is_loud));
    let [first, last] = [first, last].map(|place| place.unwrap() as f32 / RATE);
    assert!((0.3..0.395).contains(&first) && (0.7..0.795).contains(&last), "{first} to {last} s");
    assert!(cents(pitch_hz(&audio.left[22_400..26_400], RATE), 220.0).abs() < 5.0);
    let printed = studio.render("voice.wav -p myrio-keys").1;
    assert!(printed.err.contains("additive_keys=sidechain had nothing to hear"));
}

#[test]
fn the_manual_names_every_preset() {
    let page = String::from_utf8(project_file("docs/presets.md")).unwrap();
    // The manual spells them as the window does: `close-harmony` is **Close harmony**.
    let page = page.to_lowercase().replace(' ', "-").replace('\'', "");
    for name in names(&Studio::new()) {
        assert!(page.contains(&format!("**{name}**")), "{name}");
    }
}
