//! How the harmony moves with the singer, live and with look-ahead.

use std::f32::consts::TAU;

use descant::{Event, Processor};

use crate::common::*;

fn singing(line: impl Fn(f32) -> f32, seconds: f32) -> Vec<f32> {
    sung(|time| key_hz(line(time)), &AH, seconds, RATE)
}

/// The furthest that the harmony is from `line` between two times.
fn worst(bounce: &Bounce, from: f32, to: f32, line: impl Fn(f32) -> f32) -> f32 {
    let times = (0..((to - from) / 0.01) as u16).map(|step| from + 0.01 * f32::from(step));
    times.map(|time| (bounce.key_at(time, line(time)) - line(time)).abs()).fold(0.0, f32::max)
}

fn vibrato(depth: f32, time: f32) -> f32 {
    depth * (TAU * 5.5 * time).sin()
}

/// A slide that takes 60 ms from `start`.
fn slide(from: f32, to: f32, start: f32, time: f32) -> f32 {
    from + (to - from) * ((time - start) / 0.06).clamp(0.0, 1.0)
}

#[test]
fn scale_harmony_keeps_the_share_of_the_singers_vibrato_and_mistuning_that_expression_says() {
    let bend = |time: f32| vibrato(0.4, time) - 0.2;
    let voice = singing(|time| 55.0 + bend(time), 1.0);
    for share in [0.0, 0.5, 1.0] {
        let changes = format!("notes=scale texture=100 expression={}", 100.0 * share);
        let error = worst(&Take::new(&changes, &voice).bounce(), 0.1, 0.9, |time| {
            59.0 + share * bend(time)
        });
        assert!(error < 0.12, "{error} at {share}");
    }
}

#[test]
fn scale_harmony_slides_with_the_singer_from_a_major_third_to_a_minor_one() {
    let line = |time| slide(55.0, 57.0, 0.4, time);
    let bounce = Take::new("notes=scale expression=100", &singing(line, 0.8)).bounce();
    assert!(worst(&bounce, 0.1, 0.4, |_| 59.0) < 0.05);
    assert!(worst(&bounce, 0.4, 0.48, |time| line(time) + 3.5) < 0.8);
    assert!(worst(&bounce, 0.48, 0.75, |_| 60.0) < 0.1);
}

#[test]
fn without_expression_too_the_new_note_is_there_as_the_singer_lands() {
    let bounce =
        Take::new("notes=scale", &singing(|time| slide(55.0, 60.0, 0.4, time), 0.8)).bounce();
    assert!(worst(&bounce, 0.48, 0.75, |_| 64.0) < 0.2);
}

#[test]
fn a_syllable_after_a_consonant_starts_on_its_own_note() {
    let voice = [singing(|_| 55.0, 0.3), vec![0.0; 2880], singing(|_| 62.0, 0.3)].concat();
    let bounce = Take::new("notes=scale glide=40", &voice).bounce();
    assert!(worst(&bounce, 0.385, 0.6, |_| 65.0) < 0.2);
}

#[test]
fn vibrato_across_the_boundary_of_two_notes_keeps_its_third() {
    // E takes a minor third and F a major one.
    let line = |time: f32| 52.0 + vibrato(0.8 * (time / 0.4).min(1.0), time);
    for lookahead in ["off", "on"] {
        let changes = format!("notes=scale expression=100 lookahead={lookahead}");
        let bounce = Take::new(&changes, &singing(line, 1.5)).bounce();
        assert!(worst(&bounce, 0.1, 1.4, |time| line(time) + 3.0) < 0.3, "{lookahead}");
    }
}

#[test]
fn a_singer_who_is_always_flat_or_sharp_gets_the_third_of_the_note_that_was_meant() {
    let voice = [singing(|_| 54.65, 1.5), vec![0.0; 4800], singing(|_| 52.4, 0.5)].concat();
    let bounce = Take::new("notes=scale", &voice).bounce();
    assert!(worst(&bounce, 1.7, 2.0, |_| 57.0) < 0.05, "an F, 60 cents flat");
    let voice = [singing(|_| 55.35, 1.5), vec![0.0; 4800], singing(|_| 52.6, 0.5)].concat();
    let bounce = Take::new("notes=scale", &voice).bounce();
    assert!(worst(&bounce, 1.7, 2.0, |_| 55.0) < 0.05, "an E, 60 cents sharp");
}

#[test]
fn a_key_takes_the_singers_vibrato_around_its_own_pitch() {
    let voice = singing(|time| 55.3 + vibrato(0.5, time), 1.5);
    let bounce = Take::new("expression=100", &voice).keys(&[62], 0.0, 1.5).bounce();
    assert!(worst(&bounce, 0.7, 1.4, |time| 62.0 + vibrato(0.5, time)) < 0.2);
}

#[test]
fn a_key_is_not_thrown_by_a_leap_or_a_step_in_the_melody_and_settles_again() {
    for (to, lookahead) in [(62.0, "off"), (48.0, "off"), (56.0, "off"), (62.0, "on")] {
        let voice = singing(|time| slide(55.0, to, 0.5, time), 1.1);
        let take = Take::new(&format!("expression=100 lookahead={lookahead}"), &voice);
        let bounce = take.keys(&[64], 0.0, 1.1).bounce();
        assert!(worst(&bounce, 0.4, 0.7, |_| 64.0) < 0.8, "to {to}");
        assert!(worst(&bounce, 0.7, 1.05, |_| 64.0) < 0.2, "to {to}");
    }
}

#[test]
fn a_key_scoops_up_to_its_pitch_with_the_singer() {
    let scoop = |time: f32| -1.5 * (-time / 0.04).exp();
    let voice = [vec![0.0; 9600], singing(|time| 57.0 + scoop(time), 0.5)].concat();
    for (lookahead, tolerance) in [("off", 0.45), ("on", 0.25)] {
        let take = Take::new(&format!("expression=100 lookahead={lookahead}"), &voice);
        let bounce = take.keys(&[64], 0.0, 0.7).bounce();
        let start = bounce.key_at(0.24, 64.0);
        let error = worst(&bounce, 0.24, 0.6, |time| 64.0 + scoop(time - 0.2));
        assert!(start < 63.75 && error < tolerance, "{lookahead}: from {start}, {error} off");
    }
}

#[test]
fn a_phrases_first_consonant_is_kept_in_scale_harmony_and_with_lookahead_before_a_key() {
    let hiss: Vec<f32> = noise(1, 0.05, 3841).windows(2).map(|x| x[1] - x[0]).collect();
    let voice = [vec![0.0; 9600], hiss, singing(|_| 55.0, 0.3)].concat();
    for changes in ["notes=scale", "lookahead=on"] {
        let bounce = Take::new(changes, &voice).keys(&[62], 0.28, 0.5).bounce();
        let kept = db(rms(bounce.between(0.21, 0.25)) / rms(&voice[10_080..12_000]));
        assert!(kept.abs() < 1.0, "{changes}: {kept} dB");
    }
}

#[test]
fn with_lookahead_a_scoop_has_the_third_of_the_note_that_it_reaches_from_its_start() {
    // It starts on G, whose third is major, and ends on A.
    let line = |time: f32| slide(55.0, 57.0, 0.0, time);
    let voice = [vec![0.0; 9600], singing(line, 0.4)].concat();
    let bounce = Take::new("notes=scale expression=100 lookahead=on", &voice).bounce();
    assert!(worst(&bounce, 0.215, 0.5, |time| line(time - 0.2) + 3.0) < 0.25);
}

#[test]
fn with_lookahead_the_harmony_changes_note_with_the_lead() {
    let voice = singing(|time| if time < 0.4 { 52.0 } else { 53.0 }, 0.8);
    let bounce = Take::new("notes=scale lookahead=on", &voice).bounce();
    assert!(worst(&bounce, 0.1, 0.385, |_| 55.0) < 0.2);
    assert!(worst(&bounce, 0.42, 0.7, |_| 57.0) < 0.3);
}

#[test]
fn lookahead_makes_the_latency_nearly_but_no_more_than_100_ms() {
    for rate in [8_000.0, 44_100.0, RATE, 192_000.0, 768_000.0] {
        let latency = Processor::new(rate, &settings("lookahead=on")).latency_samples();
        assert!(
            (0..64).contains(&(samples(0.1, rate) as i64 - latency as i64)),
            "{latency} at {rate}"
        );
    }
}

#[test]
fn with_lookahead_dry_bypass_midi_side_chain_and_automation_fall_where_they_do_live() {
    let (voice, side) = (noise(1, 0.3, 28_800), sine(330.0, 0.3, 0.6, RATE));
    let strike = Event::NoteOn { channel: 0, key: 60, velocity: 1.0 };
    for changes in
        ["mix=0", "bypass=on", "engine=thru", "engine=synth", "engine=vocoder carrier=sidechain"]
    {
        let [live, ahead] = ["off", "on"].map(|lookahead| {
            let take =
                Take::new(&format!("{changes} lookahead={lookahead}"), &voice).sidechain(&side);
            take.event(0.1234, strike).change(0.4, "output=-12").bounce().left
        });
        let difference: Vec<f32> =
            live.iter().zip(ahead).map(|(live, ahead)| live - ahead).collect();
        assert!(rms(&live) > 0.01 && peak(&difference) < 1e-4, "{changes}: {}", peak(&difference));
    }
}

#[test]
fn switching_lookahead_while_playing_makes_no_click_and_leaves_no_note_stuck() {
    let voice = vowel(200.0, 1.6, RATE);
    let take =
        Take::new("mix=50 texture=100", &voice).keys(&[60], 0.0, 0.79).keys(&[64], 0.78, 0.81);
    let steady = sharpest_corner(take.bounce().between(0.1, 1.5));
    let take = take.change(0.3, "lookahead=on").change(0.8, "lookahead=off");
    let bounce = take.bounce();
    assert!(sharpest_corner(bounce.between(0.1, 1.5)) < 1.5 * steady);
    assert!(amplitude_at(bounce.between(0.5, 0.75), key_hz(60.0), RATE) > 0.01);
    assert!(
        bounce.between(1.1, 1.5).iter().zip(&voice[52_800..]).all(|(out, dry)| *out == 0.5 * dry)
    );
    assert_eq!(take.block(37).bounce(), bounce);
}

#[test]
fn vibrato_that_is_wide_from_its_start_or_a_little_sharp_keeps_its_third() {
    // Live, a sharp note that swung up to the next key in its first 40 ms would be a scoop to that key.
    for (centre, depth, swell_seconds) in [(52.0, 0.7, 1e-6), (52.2, 0.6, 0.2)] {
        let line = |time: f32| centre + vibrato(depth * (time / swell_seconds).min(1.0), time);
        let bounce = Take::new("notes=scale", &singing(line, 1.2)).bounce();
        assert!(worst(&bounce, 0.05, 1.1, |_| 55.0) < 0.1, "{depth} about {centre}");
    }
}

#[test]
fn one_sharp_note_does_not_rename_the_next() {
    let voice = [singing(|_| 47.4, 1.0), vec![0.0; 4800], singing(|_| 52.25, 0.5)].concat();
    assert!(worst(&Take::new("notes=scale", &voice).bounce(), 1.2, 1.5, |_| 55.0) < 0.05);
}

#[test]
fn a_short_note_before_a_leap_is_no_scoop() {
    for (to, lookahead) in [(60.0, "on"), (50.0, "off")] {
        let voice = [vec![0.0; 9600], singing(|time| slide(55.0, to, 0.1, time), 0.5)].concat();
        let take = Take::new(&format!("expression=100 lookahead={lookahead}"), &voice);
        let error = worst(&take.keys(&[64], 0.0, 0.7).bounce(), 0.23, 0.6, |_| 64.0);
        assert!(error < 0.8, "{error} with {lookahead}");
    }
}

#[test]
fn scale_harmony_passes_no_steady_room_noise_between_phrases() {
    let bounce = Take::new("notes=scale", &noise(1, 0.005, 72_000)).bounce();
    assert!(peak(bounce.between(0.0, 0.1)) > 0.0 && peak(bounce.between(0.8, 1.4)) == 0.0);
}

#[test]
fn with_texture_a_rumbling_room_stays_evenly_nine_decibels_down_and_a_long_breath_passes_whole() {
    let mut rumble = 0.0;
    let rumble = noise(2, 0.01, 192_000).into_iter().map(|x| {
        rumble += 0.02 * (x - rumble);
        rumble
    });
    let breath = [vec![0.0; 144_000], noise(4, 0.04, 24_000)].concat();
    let input = sum(&[rumble.collect(), noise(3, 0.002, 192_000), breath]);
    let bounce = Take::new("notes=scale texture=100", &input).bounce();
    let kept_db = |from: f32| {
        let span = samples(from, RATE)..samples(from + 0.05, RATE);
        db(rms(&bounce.left[span.clone()]) / rms(&input[span]))
    };
    for (steps, wanted_db) in [(20..59, -9.1), (61..70, 0.0)] {
        for from in steps.map(|step| 0.05 * step as f32) {
            assert!((kept_db(from) - wanted_db).abs() < 1.5, "{} dB at {from} s", kept_db(from));
        }
    }
}

#[test]
fn a_first_note_is_named_by_its_nearest_key_whether_it_is_flat_or_sharp() {
    for (sung, third) in [(52.6, 57.0), (52.4, 55.0)] {
        for lookahead in ["off", "on"] {
            let bounce =
                Take::new(&format!("notes=scale lookahead={lookahead}"), &singing(|_| sung, 0.6))
                    .bounce();
            assert!(worst(&bounce, 0.05, 0.5, |_| third) < 0.05, "{sung} with {lookahead}");
        }
    }
}

#[test]
fn a_note_that_starts_nearer_to_its_neighbour_gets_its_own_third_as_it_settles() {
    for (key, start, third) in [(52.0, 0.7, 55.0), (53.0, -0.7, 57.0)] {
        let voice = singing(|time| key + start * (1.0 - time / 0.12).max(0.0), 0.5);
        assert!(
            worst(&Take::new("notes=scale", &voice).bounce(), 0.14, 0.45, |_| third) < 0.1,
            "{key}"
        );
    }
}

#[test]
fn a_note_that_swells_in_steps_is_no_creak_and_has_its_third_from_the_start() {
    let steps = |n: usize| 0.03 * 2.0_f32.powi((n / 480).min(5) as i32);
    let swell = singing(|_| 67.0, 0.3).into_iter().enumerate().map(|(n, x)| x * steps(n));
    let voice = [singing(|_| 60.0, 0.3), vec![0.0; 4800], swell.collect()].concat();
    let bounce = Take::new("notes=scale", &voice).bounce();
    assert!(worst(&bounce, 0.435, 0.6, |_| 71.0) < 0.2);
}

#[test]
fn scale_harmony_keeps_the_attack_of_a_word_before_it_has_a_pitch() {
    let mut low = [0.0; 2];
    let burst = noise(1, 1.0, 1_440).into_iter().map(|x| {
        low = [low[0] + 0.1 * (x - low[0]), low[1] + 0.1 * (low[0] - low[1])];
        low[1]
    });
    let voice = [vec![0.0; 9_600], burst.collect(), singing(|_| 55.0, 0.3)].concat();
    for lookahead in ["off", "on"] {
        let bounce =
            Take::new(&format!("notes=scale texture=100 lookahead={lookahead}"), &voice).bounce();
        for from in [0.208, 0.218, 0.228] {
            let kept =
                db(rms(bounce.between(from, from + 0.01))
                    / rms(&voice[samples(from, RATE)..][..480]));
            assert!(kept > -9.0, "{kept} dB at {from} s with {lookahead}");
        }
    }
}
