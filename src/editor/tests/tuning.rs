//! Loading Scala files.

use super::rig::Rig;
use crate::test_signals::{RATE, cents, key_hz, pitch_hz};

#[test]
fn a_scale_is_loaded_from_a_folder_outlasts_a_bad_file_and_is_removed() {
    let mut rig = Rig::new(&[
        ("engine", "synth"),
        ("wave", "sine"),
        ("unison", "1"),
        ("humanize", "0"),
        ("effects", "off"),
    ]);
    let folder = rig.home.path().join("tunings/mine");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("Fifths.SCL"), "Pure fifths\n1\n3/2\n").unwrap();
    std::fs::write(folder.join("bad.scl"), "! bad.scl\nA comma\n1\n701,955\n").unwrap();
    std::fs::write(folder.join("readme.txt"), "").unwrap();
    let assert_ratio = |rig: &mut Rig, ratio: f32| {
        let hz = pitch_hz(&rig.rest(0.4)[14_400..], RATE);
        assert!(cents(hz, ratio * key_hz(60_u8)).abs() < 1.0, "{hz} Hz");
    };
    rig.hold(&[61]);

    ["Choose a tuning", "mine/", "Fifths.SCL"].into_iter().for_each(|name| rig.click(name));
    assert!(rig.is_lit("Choose a tuning") && !rig.says("readme"));
    assert_eq!(rig.reading("Tuning in force"), "1 note. Pure fifths");
    assert!(rig.harness.state().0.link.tuning.take_dirty(), "the host must learn of unsaved work");
    assert_ratio(&mut rig, 1.5);

    rig.click("bad.scl");
    assert!(rig.says("bad.scl, line 4: `701,955` is not a pitch"));
    assert_ratio(&mut rig, 1.5);

    rig.click("Remove the scale file");
    assert!(!rig.is_lit("Choose a tuning"));
    assert_ratio(&mut rig, (1.0_f32 / 12.0).exp2());
}
