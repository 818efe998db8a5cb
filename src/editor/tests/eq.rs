//! The EQ, dragged on its curve.

use egui::{MouseWheelUnit, vec2};

use super::rig::{Call, Rig};
use crate::dsp::gain_to_db;
use crate::test_signals::{RATE, peak, sine};

fn on_eq_page(changes: &[(&str, &str)]) -> Rig {
    let mut rig = Rig::new(changes);
    rig.turn_to("Tone");
    rig
}

#[test]
fn each_handle_stays_under_the_pointer_and_moves_only_its_own_band() {
    for (band, by, ids) in [
        ("High-pass", vec2(40.0, 0.0), &["eq_highpass"][..]),
        ("Low shelf", vec2(30.0, -15.0), &["eq_low_freq", "eq_low_gain"]),
        ("Middle", vec2(-40.0, 30.0), &["eq_mid_freq", "eq_mid_gain"]),
        ("High shelf", vec2(-50.0, -15.0), &["eq_high_freq", "eq_high_gain"]),
        ("Low-pass", vec2(-40.0, 0.0), &["eq_lowpass"]),
    ] {
        let (mut rig, name) = (on_eq_page(&[("eq", "on")]), format!("{band} on the curve"));
        let start = rig.point_at(&name);
        rig.drag(&name, by);
        let moved = rig.point_at(&name) - start;
        assert!((moved - by).length() < 1.5, "{band} moved by {moved:?}");
        let calls = rig.host().calls.clone();
        for id in ids {
            let own: Vec<_> =
                calls.iter().filter(|call| call.1 == *id).map(|call| call.0).collect();
            assert_eq!(own, [Call::Begin, Call::Set, Call::Set, Call::End]);
        }
        assert_eq!(calls.len(), 4 * ids.len());
    }
}

#[test]
fn a_drag_switches_the_eq_on_is_heard_and_is_one_step_to_undo() {
    let mut rig = on_eq_page(&[("engine", "thru"), ("mix", "100"), ("output", "0")]);
    let before = rig.host().settings;
    rig.drag("Middle on the curve", vec2(0.0, -33.0));
    let gain_db = rig.value("eq_mid_gain");
    let output = rig.play(&sine(1_000.0, 0.05, 0.5, RATE), &[]);
    assert!(gain_db > 8.0 && (gain_to_db(peak(&output[12_000..]) / 0.05) - gain_db).abs() < 0.2);
    rig.click("Undo");
    assert_eq!(rig.host().settings, before);
}

#[test]
fn the_wheel_narrows_the_middle_band_and_a_double_click_resets_it() {
    let mut rig = on_eq_page(&[("eq_mid_gain", "6"), ("eq_mid_freq", "500")]);
    rig.harness.run_steps(20);
    let at = rig.point_at("Middle on the curve");
    rig.turn_wheel(MouseWheelUnit::Line, 3.0);
    assert!(rig.value("eq_mid_q") > 1.5);
    [true, false, true, false].into_iter().for_each(|pressed| rig.button(at, pressed));
    assert_eq!(rig.host().settings, crate::params::default_patch());
}

#[test]
fn a_band_pass_has_no_gain_to_drag() {
    let mut rig = on_eq_page(&[("eq_mid_shape", "bandpass")]);
    rig.drag("Middle on the curve", vec2(30.0, -30.0));
    assert!(rig.value("eq_mid_freq") > 1_200.0 && rig.value("eq_mid_gain") == 0.0);
}
