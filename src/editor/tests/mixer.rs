//! The part mixer, and the parts' colours on the pitch roll.

use egui::{Shape, vec2};
use egui_kittest::kittest::Queryable;

use super::rig::{Call, Rig};
use crate::editor::theme::PART_COLOURS;
use crate::test_signals::{RATE, key_hz, vowel};

fn mixer() -> Rig {
    let mut rig = Rig::new(&[]);
    rig.click("Parts fine controls");
    rig
}

#[test]
fn each_singer_can_be_taken_from_the_crowd_and_dragged_in_one_gesture_for_pan_and_one_for_level() {
    for number in 1..=4 {
        let (mut rig, [pan, level]) =
            (Rig::new(&[]), ["pan", "level"].map(|it| format!("part{number}_{it}")));
        let name = format!("Part {number} on the stage");
        let end = rig.pull(&name, vec2(-60.0, 30.0));
        rig.button(end, false);
        rig.harness.step();
        assert!(rig.value(&pan) < -0.4 && rig.value(&level) < -8.0);
        let calls = rig.host().calls.clone();
        for id in [&pan, &level] {
            let own: Vec<_> = calls.iter().filter(|call| call.1 == id).map(|call| call.0).collect();
            assert_eq!(own, [Call::Begin, Call::Set, Call::Set, Call::End]);
        }
        assert_eq!(calls.len(), 8);
        // It has followed the mouse, but for the step by which it stood aside from the others.
        let moved = rig.point_at(&name) - end;
        assert!(moved.length() < 17.0, "{moved:?}");
    }
}

#[test]
fn a_dragged_disc_alone_moves_as_the_pointer_does_and_comes_down_clear_of_the_others() {
    let mut rig = Rig::new(&[]);
    let discs = |rig: &mut Rig| {
        rig.harness.run_steps(2);
        [1, 2, 3, 4].map(|n| rig.harness.get_by_label(&format!("Part {n} on the stage")).rect())
    };
    // On to a neighbour, through the crowd, and at last all into one corner.
    let (corner, paths) =
        (vec2(-200.0, -200.0), [vec2(12.0, 12.0), vec2(30.0, 6.0), vec2(-50.0, 20.0)]);
    for (by, part) in paths.into_iter().chain([corner]).flat_map(|by| [0, 3, 1, 2].map(|n| (by, n)))
    {
        let before = discs(&mut rig);
        let end = rig.pull(&format!("Part {} on the stage", part + 1), by);
        let carried = discs(&mut rig);
        assert!(by == corner || (carried[part].min - before[part].min - by).length() < 1.0);
        rig.button(end, false);
        let after = discs(&mut rig);
        for other in (0..4).filter(|&other| other != part) {
            assert_eq!([carried[other], after[other]], [before[other]; 2]);
            assert!(after[other].center().distance(after[part].center()) >= after[part].width());
        }
    }
    assert_eq!([rig.value("part1_pan"), rig.value("part4_level")], [-1.0, 12.0]);
}

#[test]
fn a_part_is_named_by_its_note_even_while_it_slides_with_the_singer() {
    let mut rig = Rig::new(&[("notes", "scale"), ("expression", "100")]);
    rig.play(&vowel(key_hz(59.7), 0.3, RATE), &[]);
    rig.play(&vowel(key_hz(60.7), 0.25, RATE), &[]);
    assert_eq!(rig.reading("Part 1"), "E4");
}

#[test]
fn keys_clicked_one_by_one_go_to_the_parts_from_the_top_down() {
    for keys in [["E3", "G3", "C4"], ["G3", "C4", "E3"]] {
        let mut rig = Rig::new(&[("expression", "0")]);
        rig.click("Hold keys");
        for key in keys {
            rig.click(key);
            rig.play(&vowel(220.0, 0.5, RATE), &[]);
        }
        let notes = ["Part 1", "Part 2", "Part 3", "Part 4"].map(|name| rig.reading(name));
        assert_eq!(notes, ["C4", "G3", "E3", ""]);
    }
}

#[test]
fn a_strip_shows_its_interval_in_any_voicing_and_changing_it_leaves_the_other_parts() {
    let mut rig = Rig::new(&[("notes", "scale"), ("voicing", "around")]);
    rig.click("Notes fine controls");
    let intervals = |rig: &Rig| [1, 2, 3].map(|n| rig.reading(&format!("Interval {n}")));
    assert_eq!(intervals(&rig), ["3rd up", "4th down", "Off"]);
    rig.click_each(&["Interval 2", "4th down"]);
    assert_eq!(rig.host().calls, []);
    rig.click_each(&["Interval 3", "Octave down"]);
    assert_eq!(intervals(&rig), ["3rd up", "4th down", "Octave down"]);
    assert_eq!([rig.text("voicing"), rig.text("interval2")], ["custom", "4th-down"]);
    rig.click("Undo");
    assert_eq!(rig.text("voicing"), "around");
}

#[test]
fn the_strips_name_their_notes_and_light_up_while_they_are_heard() {
    let (mut rig, names) = (mixer(), ["Part 1", "Part 2", "Part 3", "Part 4"]);
    rig.automate("expression", "0");
    rig.hold(&[60, 64, 67]);
    rig.rest(0.3);
    assert_eq!(names.map(|name| rig.reading(name)), ["G4", "E4", "C4", ""]);
    assert_eq!(names.map(|name| rig.is_lit(name)), [false; 4]);
    let mut lit_after = |button: &str| {
        rig.click(button);
        rig.play(&vowel(196.0, 0.5, RATE), &[]);
        names.map(|name| rig.is_lit(name))
    };
    assert_eq!(lit_after("Part 2 Mute"), [true, false, true, false]);
    assert_eq!(lit_after("Part 3 Solo"), [false, false, true, false]);
    assert_eq!([rig.text("part2_mute"), rig.text("part3_solo")], ["on"; 2]);
}

#[test]
fn the_main_page_shows_who_sings_and_lets_them_be_moved_and_muted() {
    let mut rig = Rig::new(&[("expression", "0")]);
    rig.hold(&[60, 64]);
    rig.click("Part 2 Mute");
    rig.play(&vowel(196.0, 0.5, RATE), &[]);
    assert_eq!(["Part 1", "Part 2"].map(|name| rig.reading(name)), ["E4", "C4"]);
    assert_eq!(["Part 1", "Part 2"].map(|name| rig.is_lit(name)), [true, false]);
    rig.drag("Part 1 on the stage", vec2(37.0, 20.0));
    assert!(rig.value("part1_pan") > 0.4 && rig.value("part1_level") < -8.0);
}

#[test]
fn the_roll_draws_each_part_in_its_own_colour_from_the_top_down() {
    let mut rig = Rig::new(&[]);
    rig.hold(&[48, 55, 64, 72]);
    rig.play(&vowel(196.0, 1.0, RATE), &[]);
    let heights = PART_COLOURS.map(|colour| {
        let shapes = rig.harness.output().shapes.iter();
        let mut lines = shapes.filter_map(|shape| match &shape.shape {
            Shape::Path(path) if path.stroke.color == egui::epaint::ColorMode::Solid(colour) => {
                Some(path)
            }
            _ => None,
        });
        lines.find(|path| path.points.len() > 50 && path.points[0].x < 900.0).unwrap().points[50].y
    });
    assert!(heights.windows(2).all(|pair| pair[0] + 10.0 < pair[1]), "{heights:?}");
}
