//! Nothing that goes wrong may cost a file.

use crate::common::*;
use crate::studio::{Studio, project_file};

/// A folder with a voice, and a bounce that must survive.
fn with_earlier_bounce() -> Studio {
    let studio = Studio::new();
    studio.write_audio("voice.wav", RATE, &[&vowel(220.0, 0.5, RATE)]);
    studio.write("out.wav", "earlier");
    studio
}

fn assert_untouched(studio: &Studio) {
    assert_eq!(studio.read("out.wav"), b"earlier");
    assert_eq!(studio.files(), ["out.wav", "voice.wav"]);
}

#[test]
fn no_input_is_ever_overwritten() {
    let studio = with_earlier_bounce();
    let voice = studio.read("voice.wav");
    for arguments in [
        "render voice.wav -o voice.wav",
        "render voice.wav -o ./voice.wav",
        "render out.wav --sidechain voice.wav -o voice.wav",
        "render out.wav --midi voice.wav -o voice.wav",
        "notes voice.wav --frames voice.wav",
    ] {
        studio.refuses(arguments, &["would overwrite voice.wav"]);
    }
    let scale = "Equal\n1\n100.0\n";
    for (name, options) in [
        ("a.scl", "--scl a.scl -o a.scl"),
        ("a.kbm", "--kbm a.kbm -o ./a.kbm"),
        ("lead.wav", "--scl lead.wav -o out.wav --stems ."),
    ] {
        studio.write(name, scale);
        studio.refuses(&format!("render voice.wav {options}"), &["would overwrite", name]);
        assert_eq!(studio.read(name), scale.as_bytes());
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("voice.wav", studio.path("soft.wav")).unwrap();
        std::fs::hard_link(studio.path("voice.wav"), studio.path("hard.wav")).unwrap();
        studio.refuses("render voice.wav -o soft.wav", &["would overwrite"]);
        studio.refuses("render soft.wav -o hard.wav", &["would overwrite"]);
    }
    assert!(studio.read("voice.wav") == voice);
}

#[test]
fn an_input_that_fails_half_way_keeps_the_earlier_bounce() {
    let studio = with_earlier_bounce();
    let mut damaged = project_file("tests/fixtures/audio/sweep.flac");
    damaged[2500] ^= 0xFF;
    studio.write("voice.wav", damaged);
    studio.refuses("render voice.wav -o out.wav", &["damaged"]);
    assert_untouched(&studio);
}

#[cfg(unix)]
#[test]
fn running_out_of_room_keeps_the_earlier_bounce() {
    let studio = with_earlier_bounce();
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" render voice.wav -o out.wav";
    let arguments = ["-c", script, env!("CARGO_BIN_EXE_descant")];
    let output = studio.program("sh").args(arguments).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write out.wav"));
    assert_untouched(&studio);
}

/// Starts a very long bounce through `launcher`, and waits until it is being written.
#[cfg(unix)]
fn begin_long_bounce(studio: &Studio, launcher: &str) -> std::process::Child {
    use std::process::Stdio;
    let mut command = studio.program(launcher);
    command.arg(env!("CARGO_BIN_EXE_descant"));
    command.args("render voice.wav -o out.wav --tail 3600 --block 1".split(' '));
    let mut render = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while studio.files().len() == 2 && render.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    render
}

#[cfg(unix)]
fn send(studio: &Studio, signal: &str, render: &std::process::Child) {
    let script = format!("kill {signal} {}", render.id());
    studio.program("sh").args(["-c", &script]).status().unwrap();
}

#[cfg(unix)]
#[test]
fn under_nohup_a_bounce_outlives_its_terminal() {
    let studio = with_earlier_bounce();
    let mut render = begin_long_bounce(&studio, "nohup");
    send(&studio, "-HUP", &render);
    std::thread::sleep(std::time::Duration::from_millis(500));
    assert_eq!(render.try_wait().unwrap(), None);
    send(&studio, "-TERM", &render);
    assert_eq!(render.wait().unwrap().code(), Some(130));
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_earlier_bounce_and_leaves_nothing_behind() {
    for signal in ["-INT", "-TERM"] {
        let studio = with_earlier_bounce();
        let mut render = begin_long_bounce(&studio, "env");
        send(&studio, signal, &render);
        assert_eq!(render.wait().unwrap().code(), Some(130));
        assert_untouched(&studio);
    }
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    let studio = with_earlier_bounce();
    for arguments in ["params", "presets", "completions bash", "render voice.wav -o out.wav --json"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = studio.command(arguments);
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert!(status.success(), "{arguments}");
    }
}
