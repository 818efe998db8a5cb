//! One performance through every adapter, from the same project.

mod song;

use std::path::PathBuf;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use tempfile::TempDir;

use crate::instance::midi::Message;
use crate::instance::{Patch, Play};
use crate::presets::Preset;
use crate::test_signals::{RATE, rms, vowel};
use crate::tuning::{FileKind, ScalaFiles};
use crate::{Settings, plugin};

/// A beat of the MIDI file, which has a tick for each sample at 120 beats a minute.
const BEAT_TICKS: u16 = (RATE / 2.0) as u16;
/// A chord with a bend, pressure and the sustain pedal, each at its sample.
const CUES: [(usize, Message); 9] = [
    (3_001, [0x90, 57, 90]),
    (3_001, [0x91, 64, 127]),
    (7_777, [0x90, 61, 40]),
    (9_000, [0xE1, 5, 100]),
    (12_345, [0xB0, 64, 127]),
    (13_000, [0x80, 57, 64]),
    (14_000, [0xD0, 99, 0]),
    (17_001, [0xB0, 64, 0]),
    (19_000, [0x81, 64, 64]),
];

/// The stereo frames that an adapter gives in blocks of `block` samples, less its latency.
fn perform(mut play: Play, voice: &[f32], block: usize) -> Vec<[f32; 2]> {
    let latency = crate::Processor::new(RATE, &Settings::default()).latency_samples();
    let mut left = [voice, &vec![0.0; latency]].concat();
    let mut right = left.clone();
    for (index, sides) in left.chunks_mut(block).zip(right.chunks_mut(block)).enumerate() {
        let due = CUES.into_iter().filter(|(at, _)| at / block == index);
        play(sides.into(), &Vec::from_iter(due.map(|(at, message)| (at % block, message))));
    }
    left.into_iter().zip(right).skip(latency).map(Into::into).collect()
}

/// The same from `descant render`, with the tuning in the folder's `tuning.scl`.
fn render(folder: &TempDir, settings: &Settings, voice: &[f32]) -> Vec<[f32; 2]> {
    let path = |name| folder.path().join(name);
    let (mut track, mut last) = (Vec::new(), 0);
    for (at, message) in CUES {
        let ticks = at - std::mem::replace(&mut last, at);
        track.extend([0x80 | (ticks >> 7) as u8, ticks as u8 & 0x7F]);
        track.extend(&message[..if message[0] == 0xD0 { 2 } else { 3 }]);
    }
    let (beat, len) = (BEAT_TICKS.to_be_bytes(), (track.len() as u32).to_be_bytes());
    let file = [&b"MThd\0\0\0\x06\0\0\0\x01"[..], &beat, b"MTrk", &len, &track].concat();
    std::fs::write(path("keys.mid"), file).unwrap();
    run_render(
        folder,
        settings,
        voice,
        [("--midi", path("keys.mid")), ("--scl", path("tuning.scl"))],
    )
}

/// What `descant render` makes of a voice, with some more `files`.
fn run_render<const N: usize>(
    folder: &TempDir,
    settings: &Settings,
    voice: &[f32],
    files: [(&str, PathBuf); N],
) -> Vec<[f32; 2]> {
    let path = |name| folder.path().join(name);
    let (sample_rate, sample_format) = (RATE as u32, SampleFormat::Float);
    let spec = WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format };
    let mut input = WavWriter::create(path("in.wav"), spec).unwrap();
    voice.iter().for_each(|&sample| input.write_sample(sample).unwrap());
    input.finalize().unwrap();

    std::fs::write(path("patch.toml"), Preset::new("patch", settings).to_toml()).unwrap();
    let files =
        [("--output", path("out.wav")), ("--preset", path("patch.toml"))].into_iter().chain(files);
    let options = files.flat_map(|(option, path)| [option.into(), path]);
    let words = ["descant".into(), "render".into(), path("in.wav")].into_iter().chain(options);
    crate::cli::run(words.map(Into::into)).unwrap();
    let output = WavReader::open(path("out.wav")).unwrap().into_samples();
    let samples: Vec<f32> = output.map(Result::unwrap).collect();
    samples.as_chunks().0[..voice.len()].into()
}

#[test]
fn clap_vst3_the_standalone_and_the_command_line_give_the_same_bits() {
    let (folder, mut settings) = (TempDir::new().unwrap(), Settings::default());
    for change in
        "mix=75 output=-3 spread=50 texture=100 singers=2 pressure_level=3 chorus=on".split(' ')
    {
        let (id, text) = change.split_once('=').unwrap();
        settings.set(id, text).unwrap();
    }
    let (patch, scale, mut scala) =
        (Patch::new(&settings), folder.path().join("tuning.scl"), ScalaFiles::default());
    std::fs::write(&scale, "Narrow semitones\n1\n90.0\n").unwrap();
    scala.load(FileKind::Scale, &scale).unwrap();
    patch.tuning.replace(scala);
    // The standalone fades in when its stream starts.
    let voice = [vec![0.0; 2_400], vowel(220.0, 0.45, RATE)].concat();
    let expected = render(&folder, &settings, &voice);
    assert!(rms(expected.as_flattened()) > 0.01);

    let project = patch.save();
    let adapters = [
        ("CLAP", plugin::host_clap(&project).play, 700),
        ("VST3", plugin::host_vst3(&project).play, 97),
        #[cfg(feature = "standalone")]
        ("the standalone", crate::standalone::tests::play(&project), 256),
    ];
    for (name, play, block) in adapters {
        let played = perform(play, &voice, block);
        let difference = played.iter().zip(&expected).position(|(a, b)| a != b);
        assert_eq!((played.len(), difference), (expected.len(), None), "{name}");
    }
}

#[test]
fn the_midi_tuning_standard_retunes_a_held_key_and_its_next_note_in_both_formats() {
    let mut settings = Settings::default();
    [("engine", "synth"), ("wave", "sine")]
        .into_iter()
        .for_each(|(id, text)| settings.set(id, text).unwrap());
    for open in [plugin::host_clap, plugin::host_vst3] {
        let mut hosted = open(&Patch::new(&settings).save());
        let mut hz = |exclusive: &'static [u8], messages: &[(usize, Message)]| {
            hosted.exclusive.set(exclusive);
            let [mut left, mut right] = [0, 1].map(|_| vec![0.0; 10_000]);
            for (index, sides) in left.chunks_mut(1_000).zip(right.chunks_mut(1_000)).enumerate() {
                (hosted.play)(sides.into(), if index == 0 { messages } else { &[] });
            }
            crate::test_signals::pitch_hz(&left[5_000..], RATE).round()
        };
        assert_eq!(hz(b"", &[(0, [0x90, 69, 100])]), 440.0);
        assert_eq!(hz(b"\xf0\x7f\x7f\x08\x02\0\x01\x45\x44\x20\0\xf7", &[]), 421.0);
        assert_eq!(hz(b"", &[(0, [0x80, 69, 0]), (9, [0x90, 69, 100])]), 421.0);
    }
}
