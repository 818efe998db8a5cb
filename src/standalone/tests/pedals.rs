use super::*;
use crate::editor::in_browser_order;
use crate::editor::standalone::setup::{Mode, Request, Target};
use crate::test_signals::{sharpest_corner, vowel};

fn control(id: &str) -> Target {
    Target::Parameter(id.into())
}

impl Rig {
    fn learn(&mut self, target: Target, messages: &[Message]) {
        self.session.request(Request::Learn(Some(target)));
        messages.iter().for_each(|&message| self.send(message));
    }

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
        rig.learn(control(id), &[[0xB0, 80, 127], [0xB0, 80, 0]]);
        assert_eq!(rig.travel(id), 0.0, "learning is not a press");
        assert_eq!(rig.travels(id, 80, [127, 0, 127, 0]), [1.0, 1.0, 0.0, 0.0], "springs back");
        assert_eq!(rig.travels(id, 80, [127, 127]), [1.0, 0.0], "sends no release");
        rig.session.request(Request::SetMode(control(id), Mode::Follow));
        assert_eq!(rig.travels(id, 80, [127, 0, 127, 0]), [1.0, 0.0, 1.0, 0.0], "stays down");
    }
}

#[test]
fn a_knob_sweeps_every_control_from_end_to_end_and_only_from_its_own_channel() {
    let mut rig = Rig::new(Setup::default(), &[]);
    for param in params::all() {
        rig.learn(control(param.id), &[[0xB0, 11, 40]]);
        if matches!(param.kind, params::Kind::Switch) {
            rig.session.request(Request::SetMode(control(param.id), Mode::Follow));
        }
        assert_eq!(rig.travels(param.id, 11, [0, 127]), [0.0, 1.0], "{}", param.id);
        rig.send([0xB1, 11, 0]);
        assert_eq!(rig.travel(param.id), 1.0);
    }
    assert_eq!(rig.session.status().bindings.len(), 1);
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
    rig.learn(control("freeze"), &[[0x90, 60, 0], [0xB0, 64, 0]]);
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
    rig.session.request(Request::OpenMicrophone(true));
    rig.plug_in("Microphone", "Headphones");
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
