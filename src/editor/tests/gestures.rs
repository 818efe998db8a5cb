//! What the mouse does to the parameters, and what the host is told.

use egui::{Event, Modifiers, MouseWheelUnit, vec2};

use super::rig::Call::{Begin, End, Set};
use super::rig::Rig;

#[test]
fn a_drag_is_one_gesture_from_press_to_release() {
    let mut rig = Rig::new(&[("texture", "40")]);
    let end = rig.pull("Texture", vec2(0.0, -50.0));
    rig.button(end, false);
    assert!((rig.value("texture") - 0.65).abs() < 1e-4);
    assert_eq!(rig.host().calls, [Begin, Set, Set, End].map(|call| (call, "texture")));
}

#[test]
fn shift_makes_a_drag_ten_times_finer() {
    let mut rig = Rig::new(&[("texture", "40")]);
    rig.send(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.pull("Texture", vec2(0.0, 40.0));
    assert!((rig.value("texture") - 0.38).abs() < 1e-4, "{}", rig.value("texture"));
}

#[test]
fn a_slow_drag_moves_a_stepped_knob() {
    let mut rig = Rig::new(&[("crush_bits", "1")]);
    rig.turn_to("Tone");
    let start = rig.pull("Crush Bits", vec2(0.0, 0.0));
    (1..=25).for_each(|step| rig.send(Event::PointerMoved(start - vec2(0.0, 4.0 * step as f32))));
    assert_eq!(rig.value("crush_bits"), 8.0);
}

#[test]
fn a_double_click_returns_to_the_default() {
    let mut rig = Rig::new(&[("harmony_level", "-20")]);
    let at = rig.point_at("Harmony Level");
    [true, false, true, false].into_iter().for_each(|pressed| rig.button(at, pressed));
    assert_eq!(rig.value("harmony_level"), crate::params::default_patch().output.harmony_db);
    assert_eq!(rig.host().calls, [Begin, End, Begin, Set, End].map(|call| (call, "harmony_level")));
}

#[test]
fn no_notch_of_the_wheel_is_lost_while_the_host_lags() {
    let mut rig = Rig::new(&[("texture", "40")]);
    rig.host().delayed = Some(rig.host().settings);
    rig.point_at("Texture");
    (0..3).for_each(|_| rig.turn_wheel(MouseWheelUnit::Line, 1.0));
    assert!((rig.host().delayed.unwrap().engines.harmonizer.ensemble.texture - 0.46).abs() < 1e-4);
    assert_eq!(rig.host().calls, [Begin, Set, End].map(|call| (call, "texture")).repeat(3));
}

#[test]
fn a_trackpad_steps_through_a_menu_at_the_pace_of_a_wheel_on_any_screen() {
    for density in [1.0, 2.0] {
        let mut rig = Rig::new(&[]);
        let viewport = rig.harness.input_mut().viewports.entry(egui::ViewportId::ROOT);
        viewport.or_default().native_pixels_per_point = Some(density);
        rig.click("Choose a device");
        rig.point_at("Device");
        (0..10).for_each(|_| rig.turn_wheel(MouseWheelUnit::Point, -6.0 * density));
        assert_eq!(rig.text("hardware"), "efm32");
    }
}

#[test]
fn buttons_menus_and_switches_set_their_parameters() {
    let mut rig = Rig::new(&[("delay", "off"), ("mix", "70")]);
    ["Job: Vocoder", "Wave", "Choir", "Delay"].into_iter().for_each(|name| rig.click(name));
    assert_eq!(["engine", "wave", "delay"].map(|id| rig.text(id)), ["vocoder", "choir", "on"]);
    let gestures = ["engine", "wave", "delay"].map(|id| [(Begin, id), (Set, id), (End, id)]);
    assert_eq!(rig.host().calls, gestures.concat());
}

#[test]
fn automation_moves_the_knobs_and_is_not_sent_back() {
    let mut rig = Rig::new(&[]);
    rig.automate("harmony_level", "-6");
    assert_eq!(rig.reading("Harmony Level"), rig.text("harmony_level"));
    assert!(
        rig.reading("Harmony Level").starts_with("-6")
            && rig.reading("Harmony Level").ends_with("dB")
    );
    assert_eq!(rig.host().calls, []);
}

#[test]
fn a_gesture_ends_when_its_knob_vanishes_or_the_window_closes() {
    let mut rig = Rig::new(&[]);
    let end = rig.pull("Formant", vec2(0.0, -20.0));
    rig.automate("engine", "octave");
    assert_eq!(rig.host().calls.last(), Some(&(End, "formant")));
    rig.button(end, false);
    rig.pull("Lead Level", vec2(0.0, -20.0));
    rig.close();
    assert_eq!(rig.host().calls.last(), Some(&(End, "lead_level")));
}

#[test]
fn a_tooltip_says_what_a_control_does() {
    let mut rig = Rig::new(&[]);
    let help = crate::params::find("formant").unwrap().help;
    assert!(!rig.says(help));
    rig.point_at("Formant");
    rig.harness.run_steps(20);
    assert!(rig.says(help));
}
