//! A long gig, played faster than real time.

use super::*;
use crate::editor::standalone::gig::LoopAction::{Clear, Cycle, Redo, Stop, Undo};
use crate::test_allocations::{bytes_held_by, during};
use crate::test_signals::vowel;

/// Memory is held for each second whatever the rate, so the lowest tests it as well as any.
const SLOW_RATE: usize = 8_000;

/// What the foot does in each second of a minute.
fn switch_at(second: usize) -> Option<Target> {
    Some(match second {
        1..=23 if second % 2 == 1 => Target::Loop(Cycle),
        24..=37 => Target::Loop(Cycle),
        40 | 41 => Target::Loop(Undo),
        42 => Target::Loop(Redo),
        44..=46 => Target::TapTempo,
        48 | 50 => Target::parameter("harmony"),
        10 | 20 | 52 => Target::NextStep,
        55 => Target::Loop(Stop),
        57 => Target::Loop(Clear),
        _ => return None,
    })
}

#[test]
fn in_an_hour_of_songs_and_loops_the_audio_thread_never_allocates_and_memory_does_not_grow() {
    let mut rig = Rig::with_set();
    rig.unmute();
    rig.session.stage.prepare(SLOW_RATE as u32);
    // Each switch is learnt beforehand, which presses it once.
    (0..60).filter_map(switch_at).for_each(|target| rig.stamp(target));
    let (bindings, voice) = (rig.session.status().bindings, vowel(220.0, 1.0, SLOW_RATE as f32));
    let (mut most_layers, mut loudest) = (0, 0.0_f32);
    let mut play_minute = |minute: usize| {
        for second in 0..60 {
            let pedal = bindings.iter().find(|it| Some(&it.target) == switch_at(second).as_ref());
            let press = pedal.map(|pedal| [0xB0, pedal.trigger.number, 127]);
            let program = (second == 0).then_some([0xC0, minute as u8 % 3, 0]);
            let mut performer = rig.session.stage.performer().unwrap();
            let trips = during(|| {
                press
                    .iter()
                    .chain(&program)
                    .for_each(|&it| performer.receive(Incoming::Channel(it)));
                for voice in voice.as_chunks::<250>().0 {
                    let [left, right] = &mut [[0.0; 250]; 2];
                    performer.play([voice, &[]], [left, right], &mut |_, _| true);
                    loudest = loudest.max(left[0].abs());
                }
            });
            assert_eq!(trips, 0, "at {minute}:{second}");
            drop(performer);
            rig.send([0xB0, 0, 0]);
            rig.ends.supplier.top_up();
            // The disk is the slow part, so it has fewer turns than it would have live.
            if second % 3 == 0 {
                assert_eq!(rig.tend(), []);
            }
            most_layers = most_layers.max(rig.session.status().looper.layers);
        }
    };
    (0..6).for_each(&mut play_minute);
    let grown_bytes = bytes_held_by(|| (6..60).for_each(&mut play_minute)) as isize;
    println!("{grown_bytes} bytes more after an hour than after six minutes");
    assert!(grown_bytes < 1_000, "{grown_bytes}");
    assert!(most_layers > 9 && (0.3..1.0).contains(&loudest), "{most_layers} layers, {loudest}");
}
