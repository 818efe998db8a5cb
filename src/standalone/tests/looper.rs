//! The looper, worked by foot switches.

use super::*;
use crate::editor::standalone::gig::LoopAction::{self, Clear, Cycle, Redo, Stop, Undo};
use crate::editor::standalone::gig::{LoopOptions, LoopState, LoopSync};
use crate::test_signals::{amplitude_at, assert_close, key_hz, plucked, sharpest_corner, vowel};

pub const LAP: usize = 24_000;
/// The sound card's round trip, and that with the processor's latency.
const ROUND_TRIP: usize = (ROUND_TRIP_SECONDS * RATE).round() as usize;
const LATE: usize = ROUND_TRIP + 240;

impl Rig {
    /// A run that passes the voice on unchanged, with the microphone open.
    pub fn looping(options: LoopOptions) -> Self {
        let mut setup = Setup::default();
        setup.looper = options;
        let rig = Self::new(setup, &[("engine", "thru")]);
        rig.unmute();
        rig.rest(2_000);
        rig
    }

    pub fn press(&mut self, action: LoopAction) {
        self.stamp(Target::Loop(action));
    }

    pub fn rest(&self, len: usize) -> Vec<f32> {
        self.play(&vec![0.0; len])
    }

    /// Records or overdubs this sound, and gives what was heard meanwhile.
    pub fn layer(&mut self, voice: &[f32]) -> Vec<f32> {
        self.press(Cycle);
        let heard = self.play(voice);
        self.press(Cycle);
        self.tend();
        heard
    }

    pub fn loop_state(&self) -> LoopState {
        self.session.status().looper.state
    }
}

/// A lap with one click in it.
pub fn click(at: usize, height: f32) -> Vec<f32> {
    (0..LAP).map(|n| if n == at { height } else { 0.0 }).collect()
}

/// Each sample that is not silent, in thousandths.
pub fn clicks(sound: &[f32]) -> Vec<(usize, i32)> {
    let heights = sound.iter().map(|sample| (1e3 * sample).round() as i32);
    heights.enumerate().filter(|&(_, height)| height != 0).collect()
}

#[test]
fn one_switch_records_closes_overdubs_and_plays_and_starts_a_stopped_loop_from_its_top() {
    use LoopState::*;
    let mut rig = Rig::looping(LoopOptions::default());
    let states = [Cycle, Cycle, Cycle, Cycle, Stop, Cycle, Clear, Undo].map(|action| {
        rig.press(action);
        rig.play(&click(5_000, 0.1)[..15_000]);
        rig.loop_state()
    });
    assert_eq!(
        states,
        [Recording, Playing, Overdubbing, Playing, Stopped, Playing, Empty, Stopped]
    );
    rig.press(Cycle);
    rig.rest(1_234);
    [Stop, Cycle].into_iter().for_each(|action| rig.press(action));
    let at = 5_000 - ROUND_TRIP;
    assert_eq!(clicks(&rig.rest(30_000)), [(at, 200), (at + 15_000, 200)]);
}

#[test]
fn a_layer_sung_to_the_loop_lands_on_its_sample_whatever_the_delay() {
    for (is_dry, offset_ms, lookahead) in
        [(false, 0.0, 0.0), (false, 7.0, 1.0), (true, 0.0, 0.0), (true, -3.0, 1.0)]
    {
        let mut rig = Rig::looping(LoopOptions { is_dry, offset_ms, ..Default::default() });
        rig.session.patch.control(params::named("lookahead")).set(lookahead);
        rig.rest(2_000);
        rig.layer(&click(9_000, 0.1));
        let [(heard_at, 100)] = clicks(&rig.rest(LAP))[..] else { panic!("no single click") };
        let round_trip = ROUND_TRIP.strict_add_signed(48 * offset_ms as isize);
        assert_eq!(heard_at, 9_000 - round_trip);
        rig.rest(1_111);
        rig.layer(&click(heard_at - 1_111 + round_trip, 0.2));
        assert_eq!(clicks(&rig.rest(LAP)), [(heard_at - 1_111, 300)], "{is_dry} {offset_ms}");
    }
}

#[test]
fn the_last_eight_of_twenty_layers_can_be_undone_and_redone_and_none_is_lost() {
    let mut rig = Rig::looping(LoopOptions::default());
    let sung = Vec::from_iter((0..20).map(|layer| (2_000 + 1_000 * layer, 100)));
    for &(at, _) in &sung {
        rig.layer(&click(at + ROUND_TRIP, 0.1));
    }
    assert_eq!(clicks(&rig.rest(LAP)), sung);
    assert_eq!(rig.session.status().looper.layers, 9);
    for count in (12..20).rev() {
        rig.press(Undo);
        assert_eq!(clicks(&rig.rest(LAP)), sung[..count]);
    }
    (0..7).for_each(|_| rig.press(Redo));
    assert_eq!(clicks(&rig.rest(LAP)), sung[..19]);
    rig.layer(&click(23_000, 0.0));
    rig.press(Redo);
    assert_eq!(clicks(&rig.rest(LAP)), sung[..19], "a new layer ends what could be redone");
}

/// A held note is cut at every phase, and the switches come at awkward times.
#[test]
fn neither_the_seam_nor_any_switch_clicks_and_the_block_size_changes_nothing() {
    let voice = sine(233.3, 0.2, 6.0, RATE);
    let presses = [
        (Cycle, 20_111),
        (Cycle, 30_007),
        (Cycle, 25_333),
        (Cycle, 100),
        (Cycle, 7_001),
        (Undo, 9_000),
        (Undo, 130),
        (Redo, 8_999),
        (Stop, 77),
        (Cycle, 21_000),
        (Cycle, 3_000),
        (Stop, 2_000),
        (Cycle, 21_000),
        (Clear, 0),
        (Cycle, 19_555),
        (Cycle, 45_000),
    ];
    for (is_dry, sync) in
        [(false, LoopSync::Free), (true, LoopSync::Free), (false, LoopSync::FollowsTempo)]
    {
        let [heard, in_small_blocks] = [256, 37].map(|block| {
            let mut rig = Rig::looping(LoopOptions { is_dry, sync, ..Default::default() });
            // The presses that close a loop are late for a beat at this tempo.
            rig.session.request(Request::Tempo(160.0));
            let mut heard = rig.play(&voice[..3_000]);
            for (action, len) in presses {
                rig.press(action);
                heard.extend(voice[heard.len()..][..len].chunks(block).flat_map(|it| rig.play(it)));
                rig.tend();
            }
            heard
        });
        let (corner, own) = (sharpest_corner(&heard[1_000..]), sharpest_corner(&voice));
        assert!(corner < 8.0 * own, "{corner} against {own}; a cut would make {}", peak(&voice));
        assert!(peak(&heard) > 0.35 && heard == in_small_blocks, "{is_dry} {sync:?}");
    }
}

#[test]
fn a_loop_keeps_its_sound_through_a_change_of_preset_and_its_sum_with_the_voice_does_not_clip() {
    let mut rig = Rig::looping(LoopOptions::default());
    let voice = vowel(220.0, 0.5, RATE);
    rig.layer(&voice);
    rig.rest(LAP);
    let before = rig.rest(LAP);
    let robot =
        crate::editor::in_browser_order(Vec::new()).iter().position(|it| it.name == "robot");
    rig.send([0xC0, robot.unwrap() as u8, 0]);
    assert!(rig.text("engine") == "vocoder" && peak(&before) > 0.3);
    assert_close(&rig.rest(LAP), before.iter().map(|&x| x.into()), 1e-6);

    rig.send([0xC0, 0, 0]);
    let loud = Vec::from_iter(before.iter().cycle().skip(240).take(LAP).map(|x| 2.0 * x));
    assert!((0.9..1.0).contains(&peak(&rig.play(&loud))));
}

#[test]
fn a_dry_loop_is_harmonized_on_the_keys_with_the_microphone_muted() {
    let mut rig = Rig::looping(LoopOptions { is_dry: true, ..Default::default() });
    rig.layer(&vowel(220.0, 0.5, RATE));
    rig.rest(2_000);
    rig.session.request(Request::OpenMicrophone(false));
    rig.send([0xC0, 0, 0]);
    let levels = [None, Some(64)].map(|key| {
        key.into_iter().for_each(|key| rig.send([0x90, key, 100]));
        let heard = rig.rest(LAP);
        [57.0, 64.0].map(|key| amplitude_at(&heard[6_000..18_000], key_hz(key), RATE))
    });
    assert!((levels[1][0] / levels[0][0] - 1.0).abs() < 0.05, "{levels:?}");
    assert!(levels[1][1] > 0.2 * levels[1][0] && levels[1][1] > 100.0 * levels[0][1], "{levels:?}");
}

#[test]
fn a_pedal_turns_the_loop_down_and_a_bounce_of_the_switch_does_not_close_it() {
    let mut rig = Rig::looping(LoopOptions::default());
    rig.press(Cycle);
    rig.rest(500);
    rig.layer(&click(5_000, 0.4));
    rig.learn(Target::LoopLevel, &[[0xB0, 11, 127], [0xB0, 11, 64]]);
    assert_eq!(
        clicks(&rig.rest(LAP)),
        [(5_500 - ROUND_TRIP, (400.0 * (64.0_f32 / 127.0).powi(2)).round() as i32)]
    );
}

#[test]
fn the_length_sets_the_tempo_or_is_rounded_to_its_nearest_beat() {
    let mut rig = Rig::looping(LoopOptions { sync: LoopSync::SetsTempo, ..Default::default() });
    rig.layer(&vec![0.0; 8 * 30_000]);
    rig.rest(1);
    assert_eq!(rig.session.status().tempo_bpm, 96.0);

    for held in [3 * LAP - 5_000, 3 * LAP + 5_000, 3 * LAP + LATE + 100] {
        let mut rig =
            Rig::looping(LoopOptions { sync: LoopSync::FollowsTempo, ..Default::default() });
        let mut voice = click(9_000, 0.1);
        voice.resize(held, 0.0);
        let heard = [rig.layer(&voice), rig.rest(4 * LAP)].concat();
        let at = 9_000 - ROUND_TRIP;
        assert_eq!(clicks(&heard)[1..], [(at + 3 * LAP, 100), (at + 6 * LAP, 100)], "{held}");
    }
}

#[test]
fn a_loop_that_follows_midi_clock_stays_with_it() {
    let mut rig = Rig::looping(LoopOptions { sync: LoopSync::FollowsTempo, ..Default::default() });
    rig.layer(&click(9_000, 0.1));
    rig.session.request(Request::FollowClock(true));
    // The clock is slower than the loop by a fiftieth of a second in every four laps.
    for lap in 0..24 {
        let pulses = (0..24).flat_map(|_| {
            rig.receive(Incoming::Pulse);
            rig.rest(1_010)
        });
        let [(at, 100)] = clicks(&Vec::from_iter(pulses))[..] else { panic!("in lap {lap}") };
        assert!(at.abs_diff(9_000 - ROUND_TRIP) <= 960, "{at} in lap {lap}");
    }
}

#[test]
fn a_loop_closes_itself_at_five_minutes() {
    const SLOW_RATE: usize = 8_000;
    let mut rig = Rig::looping(LoopOptions::default());
    rig.session.stage.prepare(SLOW_RATE as u32);
    rig.press(Cycle);
    let note =
        [vec![0.0; 2_000], plucked(220.0, 0.25, SLOW_RATE as f32), vec![0.0; 4_000]].concat();
    let first = rig.play(&note);
    for _ in 1..300 {
        rig.rest(SLOW_RATE);
        rig.ends.supplier.top_up();
    }
    let (again, late) = (rig.rest(SLOW_RATE), (0.017 * SLOW_RATE as f32).round() as usize);
    assert_eq!(
        (rig.loop_state(), rig.session.status().looper.length_seconds),
        (LoopState::Playing, 300.0)
    );
    assert!(peak(&first) > 0.05 && first[late..] == again[..SLOW_RATE - late]);
}

#[test]
fn a_looper_that_is_given_no_memory_says_so_and_plays_on() {
    let mut rig = Rig::looping(LoopOptions::default());
    rig.press(Cycle);
    rig.play(&click(5_000, 0.1));
    rig.rest(23 * LAP);
    rig.press(Cycle);
    assert!(matches!(&rig.tend()[..], [Err(warning)] if warning.contains("missed some sound")));
    assert_eq!(clicks(&rig.rest(LAP)), [(5_000 - ROUND_TRIP, 100)]);
}

#[test]
fn a_take_after_every_layer_was_undone_has_its_own_length() {
    let mut rig = Rig::looping(LoopOptions::default());
    rig.layer(&click(5_000, 0.1));
    rig.rest(5_000);
    rig.press(Undo);
    rig.rest(5_000);
    rig.layer(&[click(5_000, 0.2), vec![0.0; LAP]].concat());
    assert_eq!(clicks(&rig.rest(2 * LAP)), [(5_000 - ROUND_TRIP, 200)]);
}
