//! The loop on the disk, and what it outlives.

use std::path::Path;

use super::looper::{LAP, click, clicks};
use super::*;
use crate::editor::standalone::gig::LoopAction::{Clear, Cycle, Redo, Undo};
use crate::editor::standalone::gig::{LoopOptions, LoopState};
use crate::test_signals::{amplitude_at, assert_close, sharpest_corner};

impl Rig {
    /// The next run, after this one has ended with no chance to save anything.
    fn crash(self) -> Self {
        Self::at_home(self.home, Setup::default(), &[("engine", "thru")])
    }

    fn with_three_layers() -> Self {
        let mut rig = Self::looping(LoopOptions::default());
        for at in [3_576, 6_576, 9_576] {
            rig.layer(&click(at, 0.1));
        }
        rig.rest(LAP);
        rig
    }
}

fn left_of(path: &Path) -> Vec<f32> {
    hound::WavReader::open(path).unwrap().into_samples().step_by(2).map(Result::unwrap).collect()
}

#[test]
fn after_a_crash_the_loop_is_there_stopped_with_its_layers_until_it_is_cleared() {
    let mut rig = Rig::with_three_layers();
    rig.press(Undo);
    rig.rest(1);
    assert_eq!(rig.tend(), []);
    let mut rig = rig.crash();
    assert_eq!((rig.loop_state(), peak(&rig.rest(LAP))), (LoopState::Stopped, 0.0));
    rig.press(Cycle);
    assert_eq!(clicks(&rig.rest(LAP)), [(3_000, 100), (6_000, 100)]);
    rig.press(Redo);
    assert_eq!(clicks(&rig.rest(LAP)).len(), 3);

    rig.press(Clear);
    rig.rest(1);
    rig.tend();
    assert_eq!(std::fs::read_dir(rig.home.path().join("loop")).unwrap().count(), 0);
    assert_eq!(rig.crash().loop_state(), LoopState::Empty);
}

#[test]
fn an_overdub_that_never_ended_survives_a_crash_without_a_click() {
    let mut rig = Rig::looping(LoopOptions::default());
    rig.layer(&[0.0; LAP]);
    rig.press(Cycle);
    let voice = sine(233.3, 0.1, 3.3, RATE);
    rig.play(&[vec![0.0; 1_000], voice.clone()].concat()[..voice.len()]);
    rig.tend();
    let mut rig = rig.crash();
    rig.press(Cycle);
    let heard = rig.rest(2 * LAP);
    assert!(peak(&heard) > 0.05 && sharpest_corner(&heard) < 0.005, "{}", sharpest_corner(&heard));
}

/// A rig whose first take has been open for seven seconds, and was last saved `tended_seconds` into them.
fn recording_since(tended_seconds: usize) -> Rig {
    let mut rig = Rig::looping(LoopOptions::default());
    let voice = sine(233.3, 0.1, 8.0, RATE);
    for (second, sound) in voice.chunks(RATE as usize).enumerate() {
        rig.play(sound);
        if second == 0 {
            rig.press(Cycle);
        } else if second <= tended_seconds {
            assert_eq!(rig.tend(), []);
        }
    }
    rig
}

#[test]
fn a_first_take_that_was_never_closed_survives_a_crash_as_a_loop_without_a_click() {
    for (tended_seconds, kept_seconds) in [(4, 4.0), (6, 4.0), (7, 7.0)] {
        let mut rig = recording_since(tended_seconds).crash();
        assert_eq!(rig.loop_state(), LoopState::Stopped);
        assert!((rig.session.status().looper.length_seconds - kept_seconds).abs() < 0.02);
        rig.press(Cycle);
        let heard = rig.rest(8 * RATE as usize);
        assert!(
            peak(&heard) > 0.09 && sharpest_corner(&heard) < 0.005,
            "{}",
            sharpest_corner(&heard)
        );
    }
}

#[test]
fn a_first_take_that_was_saved_while_open_is_then_kept_as_it_was_closed_or_not_at_all() {
    // The crash comes before the seam's last samples have.
    let mut rig = recording_since(4);
    rig.press(Cycle);
    rig.rest(1);
    rig.tend();
    assert_eq!(std::fs::read_dir(rig.home.path().join("loop")).unwrap().count(), 2);
    assert_eq!(rig.crash().session.status().looper.length_seconds, 7.0);

    let mut rig = recording_since(4);
    rig.press(Undo);
    rig.rest(1);
    rig.tend();
    assert_eq!(rig.crash().loop_state(), LoopState::Empty);
}

#[test]
fn a_device_that_is_lost_while_recording_leaves_a_loop_of_what_was_sung_with_no_click() {
    let mut rig = Rig::looping(LoopOptions::default());
    let voice = sine(233.3, 0.2, 0.6, RATE);
    rig.play(&voice[..2_000]);
    rig.press(Cycle);
    rig.play(&voice[2_000..]);
    rig.session.stage.prepare(RATE as u32);
    assert_eq!(rig.loop_state(), LoopState::Stopped);
    rig.press(Cycle);
    let heard = rig.rest(3 * LAP);
    assert!((amplitude_at(&heard[2_000..20_000], 233.3, RATE) - 0.2).abs() < 1e-3);
    assert!(sharpest_corner(&heard) < 0.01, "{}", sharpest_corner(&heard));
}

#[test]
fn at_a_new_rate_the_loop_plays_on_at_its_pitch_length_and_place_with_its_layers() {
    for rate in [44_100.0, 96_000.0] {
        let mut rig = Rig::looping(LoopOptions::default());
        let voice = sine(440.0, 0.2, 2.0, RATE);
        rig.play(&voice[..LAP]);
        rig.layer(&voice[LAP..2 * LAP]);
        rig.play(&voice[2 * LAP..3 * LAP]);
        rig.rest(LAP);
        rig.layer(&click(9_000, 0.1));
        rig.press(Undo);
        rig.rest(LAP);
        rig.session.stage.prepare(rate as u32);
        assert_eq!((peak(&rig.rest(256)), rig.loop_state()), (0.0, LoopState::Resampling));
        rig.tend();
        rig.rest(1);
        // The tone has whole periods in a lap, so it runs on through the seam.
        let tone = sine(440.0, 0.2, 1.2, rate);
        let (heard, ahead) =
            (rig.rest(rate as usize), f64::from(ROUND_TRIP_SECONDS) * f64::from(rate));
        let wanted = |n: usize| {
            0.2 * (std::f64::consts::TAU * 440.0 * (n as f64 + ahead) / f64::from(rate)).sin()
        };
        assert_close(&heard[4_000..], (4_000..heard.len()).map(wanted), 2e-4);
        assert!(sharpest_corner(&heard[4_000..]) < 1.1 * sharpest_corner(&tone));
        let status = rig.session.status().looper;
        assert_eq!((status.length_seconds, status.layers, status.undone), (0.5, 1, 1));
    }
}

#[test]
fn saving_writes_the_loop_and_each_heard_layer_and_replaces_nothing() {
    let mut rig = Rig::with_three_layers();
    for number in [1, 2] {
        rig.stamp(Target::SaveLoop);
        let folder = rig.home.path().join("music").join(format!("Descant loop {number}"));
        assert_eq!(rig.tend(), [Ok(format!("Saved the loop in {}", folder.display()))]);
        let whole = left_of(&folder.join("Loop.wav"));
        assert_eq!((whole.len(), clicks(&whole).len()), (LAP, 4 - number));
        assert_eq!(clicks(&left_of(&folder.join("Layer 2.wav"))), [(6_000, 100)]);
        assert_eq!(folder.join("Layer 3.wav").exists(), number == 1);
        rig.press(Undo);
        rig.rest(1);
    }
    [Target::Loop(Clear), Target::SaveLoop].into_iter().for_each(|target| rig.stamp(target));
    rig.rest(1);
    assert_eq!(rig.tend(), [Err("There is no loop to save.".into())]);
}

#[test]
fn a_loop_of_format_1_opens_and_a_newer_or_damaged_one_is_set_aside_whole() {
    let fixture = include_str!("../../../tests/fixtures/loop-v1.json");
    let recall = |index: &str| {
        let mut rig = Rig::with_three_layers();
        rig.tend();
        std::fs::write(rig.home.path().join("loop/loop.json"), index).unwrap();
        rig.crash()
    };
    let mut rig = recall(fixture);
    rig.press(Cycle);
    assert_eq!(
        (clicks(&rig.rest(LAP)), rig.session.status().looper.undone),
        (vec![(9_000, 100)], 1)
    );

    for (from, to, cause) in [
        ("\"format\": 1", "\"format\": 2", "newer"),
        ("24000", "24001", "cut short"),
        ("24000", "0", "`frames`"),
        ("48000", "0", "sample rate"),
        ("[3, 1]", "[3, 7]", "layer-7.wav"),
        ("\"heard\": 1", "\"heard\": 3", "`layers`"),
    ] {
        let rig = recall(&fixture.replace(from, to));
        let told = rig.session.take_notices();
        assert!(matches!(&told[..], [Err(warning)] if warning.contains(cause)), "{told:?}");
        assert!(rig.home.path().join("loop.unread/layer-2.wav").exists());
        assert_eq!(rig.loop_state(), LoopState::Empty);
    }
}

#[test]
fn a_disk_that_fails_is_named_once_and_the_loop_plays_on() {
    let mut rig = Rig::looping(LoopOptions::default());
    std::fs::write(rig.home.path().join("loop"), "in the way").unwrap();
    rig.layer(&click(3_576, 0.1));
    rig.rest(LAP);
    assert!(matches!(&rig.tend()[..], [Err(warning)] if warning.contains("layer-1.wav")));
    assert_eq!((rig.tend(), clicks(&rig.rest(LAP))), (vec![], vec![(3_000, 100)]));
}
