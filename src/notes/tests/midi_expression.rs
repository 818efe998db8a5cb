//! Bend ranges, MPE zones, controllers and the expressions of single notes.

use super::*;
use crate::midi::{Amounts, Mpe};

impl Rig {
    fn rpn(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.control(channel, 101, 0).control(channel, 100, number).control(channel, 6, value)
    }

    fn bend(&mut self, channel: u8, amount: f32) -> &mut Self {
        self.event(Event::Bend { channel, amount })
    }

    fn express(&mut self, key: u8, kind: Expression, value: f32) -> &mut Self {
        self.event(Event::Expression { channel: Some(0), key: Some(key), kind, value })
    }

    /// The pitches once they have settled, to a cent.
    fn settled(&mut self) -> Vec<f32> {
        self.run(0.1).pitches().into_iter().map(|pitch| (100.0 * pitch).round() / 100.0).collect()
    }

    /// The left and right gain that MIDI gives each voice, in the order of their slots.
    fn sides(&self) -> Vec<[f32; 2]> {
        let (voices, mut level) = (self.notes.voices(), [1.0]);
        voices.apply_level(&mut level);
        let rounded = |pan: crate::dsp::Ramp| (1e3 * level[0] * pan.at(0)).round() / 1e3;
        voices.sounding().map(|(_, voice)| voice.pan.map(rounded)).collect()
    }

    fn formants(&self) -> Vec<f32> {
        self.notes.voices().sounding().map(|(_, voice)| voice.formant_semitones).collect()
    }
}

#[test]
fn rpn_zero_sets_its_own_channels_range_in_semitones_and_cents() {
    let mut rig = Rig::init();
    rig.press([40]).event(on(1, 70)).bend(0, 1.0).bend(1, 1.0);
    assert_eq!(rig.rpn(0, 0, 12).settled(), [52.0, 72.0]);
    assert_eq!(rig.control(0, 38, 50).settled(), [52.5, 72.0]);
    rig.settings.voices.bend_range_semitones = 5;
    assert_eq!(rig.bend(0, -1.0).settled(), [27.5, 75.0]);
    assert_eq!(rig.control(0, 121, 0).bend(0, 1.0).settled(), [52.5, 75.0], "CC 121 keeps it");
    assert_eq!(rig.command(Command::Panic).press([40]).bend(0, 1.0).settled(), [52.5]);
    rig.notes.reset(&rig.settings);
    assert_eq!(rig.press([40]).bend(0, 1.0).settled(), [45.0]);
}

#[test]
fn data_entry_for_anything_else_leaves_the_range_alone() {
    for choice in [
        &[][..],
        &[(99, 0), (98, 0)],
        &[(101, 0), (100, 0), (99, 0), (98, 0)],
        &[(101, 0), (100, 0), (101, 127), (100, 127)],
        &[(101, 0), (100, 0), (121, 0)],
        &[(101, 0), (100, 5)],
        &[(101, 1), (100, 0)],
    ] {
        let mut rig = Rig::init();
        choice.iter().for_each(|&(number, value)| _ = rig.control(0, number, value));
        rig.control(0, 6, 12).control(0, 38, 50);
        assert_eq!(rig.press([60]).bend(0, 1.0).settled(), [62.0], "{choice:?}");
    }
}

#[test]
fn members_bend_by_48_and_their_master_bends_its_own_zone_by_two() {
    let mut rig = Rig::new(|settings| settings.voices.bend_range_semitones = 7);
    rig.rpn(0, 6, 3).rpn(15, 6, 2);
    for (channel, key) in [(1, 20), (3, 40), (4, 60), (13, 80), (14, 100)] {
        rig.event(on(channel, key));
    }
    assert_eq!(rig.bend(1, 0.25).bend(14, -0.125).settled(), [32.0, 40.0, 60.0, 80.0, 94.0]);
    assert_eq!(
        rig.bend(0, 1.0).bend(15, -0.5).bend(4, 1.0).settled(),
        [34.0, 42.0, 67.0, 79.0, 93.0]
    );
    // One member's range is that of all in its zone.
    assert_eq!(rig.rpn(2, 0, 24).rpn(15, 0, 12).settled(), [28.0, 42.0, 67.0, 74.0, 88.0]);
}

#[test]
fn a_masters_pedals_and_mode_messages_act_on_its_zone_and_a_members_do_not() {
    let playing = || {
        let mut rig = Rig::init();
        rig.rpn(0, 6, 7).rpn(15, 6, 6).event(on(1, 50)).event(on(8, 60)).event(on(9, 70));
        rig
    };
    let lift_all = Event::NoteOff { channel: None, key: None };
    for pedal in [64, 66] {
        let mut rig = playing();
        assert_eq!(rig.control(0, pedal, 127).event(lift_all).lasting(), [50]);
        assert_eq!(rig.control(0, 121, 0).lasting(), [0; 0]);
        assert_eq!(playing().control(15, pedal, 127).event(lift_all).lasting(), [70]);
        assert_eq!(playing().control(2, pedal, 127).event(lift_all).lasting(), [0; 0]);
    }
    for message in [120, 123] {
        assert_eq!(playing().control(0, message, 0).lasting(), [60, 70]);
        assert_eq!(playing().control(15, message, 0).lasting(), [50, 60]);
        assert_eq!(playing().control(2, message, 0).lasting(), [50, 60, 70]);
    }
}

#[test]
fn a_new_zone_takes_channels_from_the_other_and_ends_their_notes() {
    let mut rig = Rig::init();
    rig.rpn(0, 6, 15).control(0, 64, 127).event(on(2, 50)).event(on(14, 60));
    assert_eq!(rig.rpn(0, 6, 15).lasting(), [50, 60], "the same zone again ends nothing");
    assert_eq!(rig.rpn(15, 6, 4).lasting(), [50]);
    assert_eq!(rig.event(on(11, 70)).bend(0, 1.0).settled(), [52.0, 70.0]);
    assert_eq!(rig.rpn(0, 6, 0).rpn(5, 6, 3).event(on(6, 30)).bend(6, 1.0).settled(), [32.0, 70.0]);
}

#[test]
fn the_parameter_makes_zones_for_a_controller_whose_setup_does_not_arrive() {
    for (mpe, expected) in [
        (Mpe::Off, [20.5, 60.5]),
        (Mpe::Lower, [34.0, 74.0]),
        (Mpe::Upper, [32.0, 72.0]),
        (Mpe::Both, [34.0, 72.0]),
    ] {
        let mut rig = Rig::new(|settings| settings.midi.mpe = mpe);
        rig.run(0.01);
        rig.notes.reset(&rig.settings);
        rig.bend(7, 0.25).bend(8, 0.25).bend(0, 1.0).event(on(7, 20)).event(on(8, 60));
        assert_eq!(rig.settled(), expected, "{mpe:?}");
    }
}

#[test]
fn a_member_note_starts_at_its_bend_and_keeps_it_once_its_key_is_up() {
    let mut rig = Rig::init();
    rig.rpn(0, 6, 15).control(0, 64, 127).bend(1, 0.25).event(on(1, 40));
    assert_near(rig.run((DELAY + 1) as f32 / RATE).pitches()[0], 52.0, 1e-4);
    assert_eq!(rig.event(off(1, 40)).bend(1, 0.0).event(on(1, 70)).settled(), [52.0, 70.0]);
    assert_eq!(rig.bend(0, 1.0).settled(), [54.0, 72.0]);
}

#[test]
fn an_expression_moves_its_own_note_from_its_first_sample_until_that_is_struck_again() {
    let mut rig = Rig::init();
    rig.press([40, 60]).express(40, Expression::Tuning, 0.5).express(40, Expression::Volume, 2.0);
    rig.express(60, Expression::Pan, -1.0).run((DELAY + 1) as f32 / RATE);
    assert_near(rig.pitches()[0], 40.5, 1e-4);
    assert_eq!(rig.sides(), [[2.0, 2.0], [1.414, 0.0]]);
    assert_eq!(rig.bend(0, 1.0).express(60, Expression::Tuning, f32::NAN).settled(), [42.5, 62.0]);
    assert_eq!(rig.lift([40]).press([40]).settled(), [42.0, 62.0]);
    let all = Event::Expression { channel: None, key: None, kind: Expression::Volume, value: 99.0 };
    assert_eq!(rig.event(all).run(0.1).sides(), [[4.0, 4.0], [5.657, 0.0]]);
}

#[test]
fn volume_and_expression_multiply_and_only_expression_is_reset() {
    let mut rig = Rig::init();
    rig.control(0, 7, 64).press([40]).event(on(1, 60));
    assert_eq!(rig.run(0.1).sides(), [[0.254; 2], [1.0; 2]]);
    assert_eq!(rig.control(0, 11, 90).control(1, 11, 0).run(0.1).sides(), [[0.128; 2], [0.0; 2]]);
    assert_eq!(rig.control(0, 121, 0).run(0.1).sides(), [[0.254; 2], [0.0; 2]]);
}

#[test]
fn the_editor_is_told_of_a_volume_of_zero_and_panic_undoes_it() {
    let mut rig = Rig::init();
    rig.press([60]).run(0.1).control(0, 11, 0).run(0.2);
    assert_eq!(rig.notes.why_silent(&rig.settings), Some(Silence::Muted));
    assert_eq!(rig.command(Command::Panic).run(0.1).press([60]).run(0.1).sides(), [[1.0; 2]]);
    assert_eq!(rig.notes.why_silent(&rig.settings), None);
}

#[test]
fn another_source_is_at_full_level_and_what_was_muted_does_not_flare_up_as_it_dies() {
    let mut rig = Rig::new(|settings| settings.voices.release_ms = 1_000.0);
    rig.control(0, 7, 0).press([30]).run(0.1).settings.source = Source::Scale;
    assert_eq!(rig.sing(60.0, 0.3).sides(), [[0.0; 2], [1.0; 2]]);
    rig.settings.source = Source::Midi;
    assert_eq!(rig.sing(None, 1.2).sides(), [[0.0; 2]]);
}

#[test]
fn the_mod_wheel_pressure_and_brightness_add_their_amounts_and_nothing_without() {
    let amounts = Amounts { vibrato_cents: 40.0, level_db: -6.0, formant_semitones: 3.0 };
    let control = |number, value| Event::Controller { channel: 0, number, value };
    let pressed =
        Event::Expression { channel: None, key: Some(60), kind: Expression::Pressure, value: 0.5 };
    for (source, event, share) in [
        (0, control(1, 127), 1.0_f32),
        (1, Event::Pressure { channel: 0, amount: 1.0 }, 1.0),
        (1, pressed, 0.5),
        (2, control(74, 127), 1.0),
        (2, control(74, 64), 0.0),
        (2, control(74, 0), -1.0),
    ] {
        for routed in 0..3 {
            let mut rig = Rig::init();
            let midi = &mut rig.settings.midi;
            *[&mut midi.mod_wheel, &mut midi.pressure, &mut midi.brightness][routed] = amounts;
            let share = if routed == source { share } else { 0.0 };
            rig.press([60]).event(event).run(0.1);
            assert_near(rig.sides()[0][0], 10.0_f32.powf(-6.0 * share / 20.0), 1e-3);
            assert_eq!(rig.formants(), [3.0 * share]);
            let pitches: Vec<_> = (0..1_000).map(|_| rig.run(0.002).pitches()[0] - 60.0).collect();
            let (lowest, highest) = extremes(&pitches);
            assert_near(highest, 0.4 * share.max(0.0), 2e-3);
            assert_near(lowest, -0.4 * share.max(0.0), 2e-3);
            let cycles = pitches.windows(2).filter(|pair| pair[0] < 0.1 && pair[1] >= 0.1).count();
            assert_eq!(cycles, if share > 0.0 { 11 } else { 0 }, "5.5 Hz for two seconds");
        }
    }
}

#[test]
fn a_take_keeps_bend_ranges_zones_and_expression_from_wherever_it_is_played() {
    let mut rig = Rig::new(|settings| settings.midi.brightness.formant_semitones = 4.0);
    let song = |seconds| Transport { tempo_bpm: 120.0, position_seconds: Some(seconds) };
    rig.rpn(0, 6, 15).control(0, 7, 64).bend(1, 0.25).event(on(1, 40)).run(0.1);
    rig.command(Command::Record).run(0.1).event(on(2, 70)).control(2, 74, 0).run(0.1);
    rig.bend(2, -0.125).bend(0, 0.5).run(0.3).command(Command::Stop);
    let heard = |rig: &mut Rig| (rig.settled(), rig.sides(), rig.formants());
    let live = heard(&mut rig);
    assert_eq!(live, (vec![53.0, 65.0], vec![[0.254; 2]; 2], vec![0.0, -4.0]));
    rig.settings.source = Source::Recording;
    for start in [0.0, 0.35] {
        rig.notes.reset(&rig.settings);
        rig.notes.set_transport(song(start));
        assert_eq!(heard(rig.run(0.35 - start as f32)), live, "from {start} s");
    }
}

#[test]
fn dense_pressure_takes_no_room_from_the_notes_of_a_take() {
    let pressure = |step: u32| Event::Pressure { channel: 0, amount: (step % 7) as f32 / 7.0 };
    let played = |seconds_apart: f64, moves: u32| {
        let pressing =
            (0..moves).map(move |step| (f64::from(step) * seconds_apart, pressure(step)));
        Recording::from_events([(0.0, on(0, 60))].repeat(16_384).into_iter().chain(pressing), 120.0)
    };
    assert!(played(0.001, 200_000).is_ok());
    let error = played(0.02, 49_154).unwrap_err().to_string();
    assert!(error.contains("49153 moves of controllers, and the limit is 49152"), "{error}");
}
