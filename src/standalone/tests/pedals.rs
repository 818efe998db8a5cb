use super::*;
use crate::editor::in_browser_order;
use crate::editor::standalone::setup::Mode;
use crate::test_signals::{sharpest_corner, vowel};

impl Rig {
    /// Where a control stands after each of these values of a controller.
    fn travels<const N: usize>(&mut self, id: &str, controller: u8, values: [u8; N]) -> [f32; N] {
        values.map(|value| {
            self.send([0xB0, controller, value]);
            self.travel(id)
        })
    }
}

#[test]
fn each_kind_of_foot_switch_works_bypass_freeze_and_latch() {
    for id in ["bypass", "freeze", "latch"] {
        let mut rig = Rig::new(Setup::default(), &[]);
        rig.learn(Target::parameter(id), &[[0xB0, 80, 127], [0xB0, 80, 0]]);
        assert_eq!(rig.travel(id), 0.0, "learning is not a press");
        assert_eq!(rig.travels(id, 80, [127, 0, 127, 0]), [1.0, 1.0, 0.0, 0.0], "springs back");
        assert_eq!(rig.travels(id, 80, [127, 127]), [1.0, 0.0], "sends no release");
        rig.session.request(Request::SetMode(Target::parameter(id), Mode::Follow));
        assert_eq!(rig.travels(id, 80, [127, 0, 127, 0]), [1.0, 0.0, 1.0, 0.0], "stays down");
    }
}

#[test]
fn a_knob_sweeps_every_control_from_end_to_end_and_only_from_its_own_channel() {
    let mut rig = Rig::new(Setup::default(), &[]);
    for param in params::all() {
        rig.learn(Target::parameter(param.id), &[[0xB0, 11, 40]]);
        if matches!(param.kind, params::Kind::Switch) {
            rig.session.request(Request::SetMode(Target::parameter(param.id), Mode::Follow));
        }
        assert_eq!(rig.travels(param.id, 11, [0, 127]), [0.0, 1.0], "{}", param.id);
        rig.send([0xB1, 11, 0]);
        assert_eq!(rig.travel(param.id), 1.0);
        rig.session.request(Request::Forget(Target::parameter(param.id)));
    }
}

#[test]
fn one_pedal_works_several_controls_and_each_control_has_one_pedal() {
    let mut rig = Rig::new(Setup::default(), &[("reverb", "on")]);
    let press = [[0xB0, 80, 127], [0xB0, 80, 0]];
    rig.learn(Target::parameter("delay"), &[[0xB0, 81, 127]]);
    ["harmony", "reverb", "delay"]
        .into_iter()
        .for_each(|id| rig.learn(Target::parameter(id), &press));
    let told = rig.session.take_notices().pop();
    assert_eq!(told, Some(Ok("CC 80, ch. 1 now works Harmony and Reverb and Delay.".into())));
    press.into_iter().chain([[0xB0, 81, 127]]).for_each(|message| rig.send(message));
    assert_eq!(["harmony", "reverb", "delay"].map(|id| rig.text(id)), ["off", "off", "on"]);
}

#[test]
fn foot_switches_record_and_replay_notes_and_stop_them_all() {
    let mut rig = Rig::new(Setup::default(), &[("engine", "synth")]);
    rig.stamp(Target::RecordNotes);
    rig.send([0x90, 60, 100]);
    rig.play(&[0.0; 60_000]);
    rig.stamp(Target::RecordNotes);
    assert!(rig.sounds(0.0) && !rig.session.patch.tape.is_empty());
    rig.stamp(Target::Panic);
    assert!(!rig.sounds(0.0));
    for is_heard in [true, false] {
        rig.stamp(Target::ReplayNotes);
        assert_eq!(rig.sounds(0.0), is_heard);
    }
}

#[test]
fn taps_set_the_tempo_of_the_delay_until_midi_clock_is_followed_and_comes() {
    let changes =
        [("engine", "thru"), ("delay", "on"), ("delay_sync", "1/4"), ("delay_feedback", "0")];
    let mut rig = Rig::new(Setup::default(), &changes);
    rig.unmute();
    let echo_samples = |rig: &Rig| {
        let heard = rig.play(&[vec![0.0; 4_000], vec![0.5], vec![0.0; 40_000]].concat());
        let mut clicks = (0..heard.len()).filter(|&n| heard[n].abs() > 0.1);
        clicks.next_back().unwrap() - clicks.next().unwrap()
    };
    for _ in 0..3 {
        rig.stamp(Target::TapTempo);
        rig.play(&[0.0; 32_000]);
    }
    assert_eq!(echo_samples(&rig), 32_000);
    for (follows, beat_samples) in [(false, 32_000), (true, 19_200)] {
        rig.session.request(Request::FollowClock(follows));
        for pulse in 0..96 {
            Incoming::decode(&[0xF8], &mut |pulse| rig.receive(pulse));
            rig.play(&[0.0; 800]);
            if pulse > 80 && pulse % 7 == 0 && follows {
                rig.stamp(Target::TapTempo);
            }
        }
        assert_eq!(rig.session.status().is_clocked, follows);
        assert_eq!(echo_samples(&rig), beat_samples);
    }
    assert_eq!((rig.session.status().is_clocked, rig.session.setup().tempo_bpm), (false, 150.0));
}

#[test]
fn a_learnt_key_plays_no_note_until_it_is_forgotten() {
    let mut rig = Rig::new(Setup::default(), &[("engine", "synth")]);
    rig.learn(Target::RecordAudio, &[[0x90, 36, 20], [0x80, 36, 0], [0x90, 36, 20]]);
    assert!(rig.session.status().take.is_some() && !rig.sounds(0.0));
    rig.session.request(Request::Forget(Target::RecordAudio));
    rig.send([0x90, 36, 100]);
    assert!(rig.sounds(0.0));
}

#[test]
fn a_key_and_a_pedal_that_are_down_when_learning_begins_still_come_up() {
    let mut rig = Rig::new(Setup::default(), &[("engine", "synth")]);
    [[0xB0, 64, 127], [0x90, 60, 100]].into_iter().for_each(|message| rig.send(message));
    assert!(rig.sounds(0.0));
    rig.learn(Target::parameter("freeze"), &[[0x90, 60, 0], [0xB0, 64, 0]]);
    assert!(!rig.sounds(0.0));
}

#[test]
fn programs_and_foot_switches_go_through_the_presets_in_the_order_of_the_browser() {
    let (mut rig, presets) = (Rig::new(Setup::default(), &[]), in_browser_order(Vec::new()));
    let place =
        |rig: &Rig| presets.iter().position(|it| it.name == rig.session.patch.view().preset);
    for (program, preset) in presets.iter().enumerate() {
        rig.send([0xC5, program as u8, 0]);
        assert_eq!(
            (place(&rig), Ok(rig.text("engine"))),
            (Some(program), preset.settings.get("engine"))
        );
    }
    rig.send([0xC0, 127, 0]);
    assert_eq!(place(&rig), Some(presets.len() - 1));

    rig.learn(
        Target::NextPreset,
        &[[0xB0, 81, 127], [0xB0, 81, 0], [0xB0, 81, 127], [0xB0, 81, 0]],
    );
    assert_eq!(place(&rig), Some(0));
    rig.learn(Target::PreviousPreset, &[[0xC0, 2, 0], [0xC0, 2, 0], [0xC0, 2, 0]]);
    assert_eq!(place(&rig), Some(presets.len() - 2));
}

/// A click is a corner sharper than any in the sound of the presets on either side of it.
#[test]
fn stepping_through_the_presets_under_a_held_chord_makes_no_click_and_leaves_no_note() {
    let (mut rig, presets) = (Rig::new(Setup::default(), &[]), in_browser_order(Vec::new()));
    rig.unmute();
    let (step, chord) = (RATE as usize / 2, [57, 61, 64]);
    let voice = vowel(220.0, 0.5 * (presets.len() + 1) as f32, RATE);
    chord.iter().for_each(|&key| rig.send([0x90, key, 100]));
    let mut sound = rig.play(&voice[..step]);
    for program in 0..presets.len() {
        rig.send([0xC0, program as u8, 0]);
        sound.extend(rig.play(&voice[sound.len()..][..step]));
    }
    for (preset, change) in presets.iter().zip((step..).step_by(step)) {
        let corner = |from: usize, to: usize| sharpest_corner(&sound[from..to]);
        let steady =
            corner(change - step / 2, change).max(corner(change + step / 4, change + step));
        let during = corner(change - 2, change + step / 4);
        assert!(during < 2.0 * steady, "{}: {during} against {steady}", preset.name);
    }

    chord.iter().for_each(|&key| rig.send([0x80, key, 0]));
    rig.send([0xC0, 0, 0]);
    rig.session.patch.control(params::find("engine").unwrap()).move_to({
        let engine = params::find("engine").unwrap();
        engine.to_travel(engine.parse("synth").unwrap())
    });
    rig.play(&vec![0.0; 6 * RATE as usize]);
    assert!(!rig.sounds(0.0));
    rig.send([0x90, 60, 100]);
    assert!(rig.sounds(0.0), "a held note would have been heard");
}

#[test]
fn a_knob_on_a_parts_interval_is_heard_in_any_voicing() {
    let mut rig = Rig::new(Setup::default(), &[("voicing", "around")]);
    rig.learn(Target::parameter("interval3"), &[[0xB0, 21, 30], [0xB0, 21, 40]]);
    assert_eq!([rig.text("voicing"), rig.text("interval2")], ["custom", "4th-down"]);
    assert_ne!(rig.text("interval3"), "off");
}
