//! What the command makes of other programs' audio files.

use std::f32::consts::TAU;

use crate::common::*;
use crate::studio::{Studio, project_file};

/// Each fixture's extension and rate, how far below the sound its encoding's error lies, and how
/// many frames of the encoder's padding may follow the sound.
const ENCODINGS: [(&str, u32, f32, usize); 22] = [
    ("aiff", 16_000, -75.0, 0),
    ("caf", 16_000, -75.0, 0),
    ("flac", 16_000, -75.0, 0),
    ("alac.m4a", 16_000, -75.0, 0),
    ("alac.mov", 16_000, -75.0, 0),
    ("be.mov", 16_000, -75.0, 0),
    ("late.ogg", 16_000, -20.0, 0),
    ("alac.caf", 16_000, -75.0, 0),
    ("ulaw.wav", 16_000, -30.0, 0),
    ("mp3", 16_000, -20.0, 0),
    ("mp3.mp4", 16_000, -20.0, 575),
    ("ogg", 16_000, -20.0, 0),
    ("vorbis.webm", 16_000, -20.0, 0),
    ("m4a", 16_000, -20.0, 1023),
    ("fragments.m4a", 16_000, -20.0, 1023),
    ("signed.m4a", 16_000, -20.0, 1023),
    ("signed.aac", 16_000, -20.0, 1023),
    ("aac.mka", 16_000, -20.0, 1023),
    ("opus", 48_000, OPUS_ERROR_DB, 0),
    ("webm", 48_000, OPUS_ERROR_DB, 0),
    ("opus.mp4", 48_000, OPUS_ERROR_DB, 0),
    // The speech coder shifts the phase of low tones.
    ("silk.opus", 48_000, -8.0, 0),
];
/// At 48 kHz, being one sample out would leave an error of -20 dB.
pub const OPUS_ERROR_DB: f32 = -28.0;

pub fn fixture(extension: &str) -> Vec<u8> {
    project_file(&format!("tests/fixtures/audio/sweep.{extension}"))
}

/// What every fixture was made from.
pub fn sweep(rate: u32) -> Vec<f32> {
    let times = (0..rate / 2).map(|n| n as f32 / rate as f32);
    times.map(|t| 0.5 * (TAU * (200.0 + 1000.0 * t) * t).sin()).collect()
}

pub fn error_db(signal: &[f32], wanted: &[f32]) -> f32 {
    assert!(signal.len() >= wanted.len(), "{} frames of {}", signal.len(), wanted.len());
    let error: Vec<_> = signal.iter().zip(wanted).map(|(x, wanted)| x - wanted).collect();
    db(rms(&error) / rms(wanted))
}

#[test]
fn every_kind_of_file_is_decoded_on_time_to_the_sample_whatever_it_is_called() {
    let studio = Studio::new();
    for (extension, rate, most_error_db, most_padding) in ENCODINGS {
        studio.write("take.wav", fixture(extension));
        let (audio, printed) = studio.decode("take.wav");
        assert!(!printed.err.contains("warning"), "{extension}: {}", printed.err);
        assert_eq!(audio.rate, rate, "{extension}");
        let error = error_db(&audio.left, &sweep(rate));
        assert!(error < most_error_db, "{extension}: {error} dB");
        let padding = audio.left.len() - sweep(rate).len();
        assert!(padding <= most_padding, "{extension}: {padding} frames too many");
    }
}

#[test]
fn bare_aac_loses_the_delay_that_its_tag_gives_and_otherwise_keeps_all() {
    let studio = Studio::new();
    let text = b"iTunSMPB\0 00000000 00000400 000000C0 0000000000001F40";
    for (id, opening) in [(b"COMM", &b"\0eng"[..]), (b"TXXX", b"\0")] {
        let len = (opening.len() + text.len()) as u8;
        let frame = [id, &[0, 0, 0, len, 0, 0][..], opening, text].concat();
        let header = [&b"ID3\x03\0\0\0\0\0"[..], &[frame.len() as u8]].concat();
        studio.write("take", [header, frame, fixture("aac")].concat());
        assert!(error_db(&studio.decode("take").0.left, &sweep(16_000)) < -20.0);
    }
    studio.write("take", fixture("aac"));
    assert!(error_db(&studio.decode("take").0.left[1024..], &sweep(16_000)) < -20.0);
}

#[test]
fn a_format_that_is_not_read_is_named_and_not_called_damaged() {
    let studio = Studio::new();
    studio.write_chord("chord.mid", &[60], 0, None);
    let mut ambisonic = fixture("opus");
    ambisonic[46] = 2;
    for (opening, name) in [
        (fixture("ac3.mka"), "its audio is Dolby Digital"),
        (ambisonic, "Opus with ambisonic"),
        (b"#!AMR\n".to_vec(), "it is AMR"),
        (b"riff\x2e\x91\xcf\x11".to_vec(), "it is Wave64"),
        (b"\x30\x26\xb2\x75\x8e\x66\xcf\x11".to_vec(), "it is Windows Media"),
        ([&b"RIFF\0\0\0\0AVI LIST"[..], &fixture("mp3")].concat(), "it is AVI"),
        ([&b"G"[..], &[0; 187]].concat().repeat(5), "MPEG transport stream"),
    ] {
        studio.write("take", opening);
        studio.refuses("render take -o out.wav", &[name, "does not read: convert it"]);
    }
    studio.refuses("render chord.mid -o out.wav", &["a MIDI file, not audio", "--midi"]);
}

#[test]
fn a_file_that_is_cut_short_never_passes_in_silence() {
    let studio = Studio::new();
    for (extension, ..) in ENCODINGS {
        let whole = fixture(extension);
        for len in [0, 10, whole.len() / 2, whole.len() * 4 / 5] {
            studio.write("take", &whole[..len]);
            let (_, printed) = studio.attempt("render take -o out.wav -s engine=thru");
            assert!(printed.err.contains(" take: "), "{extension} {len}: {}", printed.err);
        }
    }
}

#[test]
fn a_hole_in_a_file_does_not_move_the_rest_earlier() {
    let studio = Studio::new();
    for extension in ["flac", "ogg", "opus"] {
        let mut file = fixture(extension);
        let place = file.len() - if extension == "opus" { 2000 } else { 600 };
        file[place] ^= 0xFF;
        studio.write("take", file);
        studio.refuses("render take -o out.wav", &["cannot read take", "damaged at 0."]);
    }
}

#[test]
fn surround_vorbis_is_refused_and_not_misread() {
    let studio = Studio::new();
    studio.write("take.ogg", fixture("quad.ogg"));
    studio.refuses("render take.ogg -o out.wav", &["4 channels", "convert it"]);
}

#[test]
fn stereo_stays_stereo_and_more_channels_are_mixed_or_chosen() {
    let studio = Studio::new();
    let [a, b, c] = [220.0, 330.0, 550.0].map(|hz| sine(hz, 0.3, 0.1, RATE));
    studio.write_audio("two.wav", RATE, &[&a, &b]);
    let (two, _) = studio.decode("two.wav");
    assert!(error_db(&two.left, &a) < -120.0 && error_db(&two.right, &b) < -120.0);

    studio.write_audio("three.wav", RATE, &[&a, &b, &c]);
    let (mixed, printed) = studio.decode("three.wav");
    assert!((amplitude_at(&mixed.right, 220.0, RATE) - 0.1).abs() < 1e-3);
    assert!(printed.err.contains("3 channels were mixed"));
    assert!(error_db(&studio.decode("three.wav --input-channel 3").0.left, &c) < -120.0);
    studio.refuses("render three.wav -o out.wav --input-channel 4", &["no channel 4"]);
}

#[test]
fn another_rate_is_resampled_cleanly_with_no_delay() {
    let studio = Studio::new();
    for (from, to) in [(44_100.0, RATE), (96_000.0, RATE), (RATE, 22_050.0), (22_051.0, RATE)] {
        studio.write_audio("take.wav", from, &[&sine(1000.0, 0.5, 0.5, from)]);
        let (audio, _) = studio.decode(&format!("take.wav --rate {to}"));
        let wanted = sine(1000.0, 0.5, 0.5, to);
        assert!(audio.left.len().abs_diff(wanted.len()) <= 1, "{from} to {to}");
        let middle = wanted.len() / 4..wanted.len() * 3 / 4;
        let error = error_db(&audio.left[middle.clone()], &wanted[middle]);
        assert!(error < -90.0, "{from} to {to}: {error} dB");
    }
}

#[test]
fn invalid_samples_are_silenced_and_counted() {
    let studio = Studio::new();
    studio.write_audio("take.wav", RATE, &[&[0.5, f32::NAN, f32::INFINITY, 0.25]]);
    let (audio, printed) = studio.decode("take.wav");
    assert_eq!(audio.left, [0.5, 0.0, 0.0, 0.25]);
    assert!(printed.err.contains("2 infinite or invalid samples"));
}

#[test]
fn what_is_not_audio_or_beyond_the_limits_is_refused_by_name() {
    let studio = Studio::new();
    studio.write("words.wav", "not audio at all");
    studio.write_audio("slow.wav", 1234.0, &[&[0.0]]);
    studio.write_audio("wide.wav", RATE, &[&[0.0][..]; 257]);
    for (name, cause) in [
        ("words.wav", "not audio"),
        ("slow.wav", "1234 Hz is outside the limits of 8000 to 768000 Hz"),
        ("wide.wav", "257 channels"),
        ("absent.wav", "os error"),
        (".", "a folder"),
    ] {
        studio.refuses(&format!("render {name} -o out.wav"), &[name, cause]);
    }
}

#[test]
fn a_take_with_one_channel_inverted_is_named_and_can_be_sung_from_the_other() {
    let (studio, voice) = (Studio::new(), vowel(200.0, 1.0, RATE));
    let scaled = |gain: f32| voice.iter().map(|x| gain * x).collect::<Vec<_>>();
    studio.write_chord("key.mid", &[60], 0, Some(1000));
    studio.write_audio("mono.wav", RATE, &[&voice]);
    let wanted = studio.render("mono.wav --midi key.mid").0;
    for gain in [-1.0, -0.7] {
        studio.write_audio("take.wav", RATE, &[&voice, &scaled(gain)]);
        for printed in [studio.render("take.wav --midi key.mid").1, studio.run("notes take.wav")] {
            let words = ["take.wav: its channels cancel", "polarity", "--input-channel 1"];
            assert!(words.iter().all(|word| printed.err.contains(word)), "{}", printed.err);
        }
        for cure in ["--input-channel 1", "--set input_channel=left"] {
            let (audio, printed) = studio.render(&format!("take.wav --midi key.mid {cure}"));
            assert!(audio == wanted && !printed.err.contains("warning"), "{}", printed.err);
            let printed = studio.run(&format!("notes take.wav {cure}"));
            assert!(printed.out.contains("G3") && printed.err.is_empty(), "{}", printed.err);
        }
    }
    let carried = "mono.wav -s engine=vocoder -s carrier=sidechain --sidechain";
    assert!(studio.render(&format!("{carried} take.wav")).1.err.contains("sidechain_channel=left"));
    let (audio, printed) = studio.render(&format!("{carried} take.wav -s sidechain_channel=left"));
    assert!(audio == studio.render(&format!("{carried} mono.wav")).0);
    assert!(!printed.err.contains("cancel"));

    // A voice on one side only, and two sides that beat against each other, are no fault.
    for other in [scaled(0.0), vowel(202.0, 1.0, RATE)] {
        studio.write_audio("take.wav", RATE, &[&voice, &other]);
        assert!(!studio.render("take.wav --midi key.mid").1.err.contains("cancel"));
    }
}
