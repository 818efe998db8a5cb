//! Gain, gate, compressor and de-esser, against arithmetic.

use crate::common::*;

fn thru(changes: &str, voice: &[f32], rate: f32) -> Bounce {
    Take::new(&format!("engine=thru {changes}"), voice).rate(rate).bounce()
}

/// A tone that holds each of these peak levels for half a second.
fn terraces(levels_db: &[f32], rate: f32) -> Vec<f32> {
    levels_db.iter().flat_map(|db| sine(1000.0, 10_f32.powf(db / 20.0), 0.5, rate)).collect()
}

/// The peak level at the end of each terrace.
fn levels_db<const N: usize>(output: &Bounce) -> [f32; N] {
    std::array::from_fn(|step| {
        db(peak(output.between(0.5 * step as f32 + 0.4, 0.5 * step as f32 + 0.49)))
    })
}

fn assert_levels<const N: usize>(output: &Bounce, wanted_db: [f32; N], tolerance_db: f32) {
    let levels = levels_db::<N>(output);
    let agree =
        levels.iter().zip(wanted_db).all(|(level, wanted)| (level - wanted).abs() < tolerance_db);
    assert!(agree, "{levels:?}, not {wanted_db:?}");
}

#[test]
fn switched_off_the_gate_and_the_compressor_change_no_bit() {
    let voice = noise(1, 0.5, 5000);
    assert_eq!(thru("gate_threshold=0 comp_threshold=-60 comp_makeup=9", &voice, RATE).left, voice);
}

#[test]
fn the_gain_is_what_it_says() {
    assert_levels(&thru("input_gain=7.5", &terraces(&[-20.0], RATE), RATE), [-12.5], 0.01);
}

#[test]
fn between_its_two_thresholds_the_gate_stays_as_it_was() {
    let voice = terraces(&[-33.0, -29.0, -35.0, -37.0, -33.0], RATE);
    let output = thru("gate=on gate_threshold=-30 gate_hysteresis=6", &voice, RATE);
    assert_levels(&output, [db(0.0), -29.0, -35.0, db(0.0), db(0.0)], 0.01);
}

#[test]
fn the_gate_opens_at_once_and_closes_in_its_release_time_at_every_rate() {
    for rate in RATES {
        let voice = terraces(&[-50.0, -10.0, -50.0], rate);
        let output = thru("gate=on gate_threshold=-30 gate_release=200", &voice, rate);
        assert!(db(peak(output.between(0.502, 0.504))) > -10.2);
        // It holds for 40 ms, so it is half shut 140 ms after the note and shut after 240 ms.
        assert!((db(peak(output.between(1.139, 1.141))) + 56.0).abs() < 0.3);
        assert_eq!(peak(output.between(1.245, 1.5)), 0.0);
    }
}

#[test]
fn the_gate_does_not_chatter_on_a_low_note_that_barely_opens_it() {
    let voice = sine(31.0, 0.0325, 0.5, RATE);
    let output = thru("gate=on gate_threshold=-30 gate_hysteresis=0 gate_release=5", &voice, RATE);
    assert_eq!(output.left[2400..], voice[2400..]);
}

#[test]
fn above_the_threshold_four_decibels_in_give_one_out() {
    for rate in RATES {
        let voice = terraces(&[-40.0, -24.0, -16.0, -4.0], rate);
        let output =
            thru("compressor=on comp_threshold=-24 comp_ratio=4 comp_makeup=3", &voice, rate);
        // In the middle of the 6 dB knee the reduction is 0.75 * 6 / 8.
        assert_levels(&output, [-37.0, -21.56, -19.0, -16.0], 0.15);
    }
}

#[test]
fn the_compressors_attack_and_release_are_time_constants() {
    let changes = "compressor=on comp_threshold=-30 comp_ratio=2 comp_attack=20 comp_release=300";
    let output = thru(changes, &terraces(&[-10.0, -50.0], RATE), RATE);
    let level_at = |seconds: f32| db(peak(output.between(seconds - 0.0005, seconds + 0.0005)));
    let left_to_go = (-1.0_f32).exp();
    assert!((level_at(0.02) - (-20.0 + 10.0 * left_to_go)).abs() < 0.2);
    assert!((level_at(0.82) - (-50.0 - 10.0 * left_to_go)).abs() < 0.2);
}

/// The gain in decibels of a Butterworth shelf that dips by `dip_db` above `corner_hz`.
fn shelf_db(hz: f32, corner_hz: f32, dip_db: f32, rate: f32) -> f32 {
    let warp = |hz: f32| (std::f32::consts::PI * hz / rate).tan();
    let fourth_power = (warp(hz) / warp(corner_hz)).powi(4);
    10.0 * ((1.0 + 10_f32.powf(-dip_db / 10.0) * fourth_power) / (1.0 + fourth_power)).log10()
}

#[test]
fn the_deesser_takes_its_range_off_a_hiss_however_loud_at_every_rate() {
    for rate in RATES.into_iter().chain([768_000.0]) {
        for (amplitude, corner_hz, range_db) in [(0.5, 4500.0, 8.0), (0.001, 2500.0, 20.0)] {
            let changes = format!("deesser=on deesser_freq={corner_hz} deesser_range={range_db}");
            let hiss = sum(&[
                sine(8000.0, amplitude, 0.15, rate),
                sine(500.0, 0.1 * amplitude, 0.15, rate),
            ]);
            let output = thru(&changes, &hiss, rate);
            for (hz, amplitude) in [(8000.0, amplitude), (500.0, 0.1 * amplitude)] {
                let gain_db = db(amplitude_at(output.between(0.05, 0.15), hz, rate) / amplitude);
                let wanted_db = shelf_db(hz, corner_hz, range_db, rate);
                assert!((gain_db - wanted_db).abs() < 0.05, "{changes} at {hz} of {rate} Hz");
            }
        }
    }
}

#[test]
fn the_deessers_dip_grows_from_its_threshold_to_half_of_it() {
    for (share_db, dip_db) in [(-21.0, 0.0), (-15.0, 6.0), (-9.0, 12.0)] {
        let share = 10_f32.powf(share_db / 10.0);
        let [treble, body] = [share, 1.0 - share].map(|power| 0.3 * power.sqrt());
        let voice = sum(&[sine(12_000.0, treble, 0.2, RATE), sine(700.0, body, 0.2, RATE)]);
        let changes = "deesser=on deesser_freq=3000 deesser_threshold=-20 deesser_range=12";
        let output = thru(changes, &voice, RATE);
        let gain_db = db(amplitude_at(output.between(0.1, 0.2), 12_000.0, RATE) / treble);
        assert!((gain_db - shelf_db(12_000.0, 3000.0, dip_db, RATE)).abs() < 0.2, "{gain_db}");
    }
}

#[test]
fn the_deesser_catches_an_s_at_once_and_leaves_the_vowels_alone() {
    let (vowel, hiss) = (sung(|_| 200.0, &EE, 0.4, RATE), sine(9000.0, 0.2, 0.1, RATE));
    let voice = [&vowel[..], &hiss, &vowel, &[0.0; 40_003], &hiss].concat();
    let take = Take::new("engine=thru deesser=on", &voice);
    let output = take.bounce();
    assert_eq!(output.between(0.3, 0.39), &vowel[14_400..18_720]);
    assert!(db(peak(output.between(0.408, 0.41)) / 0.2) < -6.0);
    let error: Vec<f32> =
        output.between(0.55, 0.6).iter().zip(&vowel[2400..]).map(|(a, b)| a - b).collect();
    assert!(db(rms(&error) / rms(&vowel)) < -50.0);
    assert_eq!(output, take.block(7).bounce());
}

#[test]
fn no_control_of_the_deesser_clicks() {
    let changes = [
        "deesser=on",
        "deesser_range=24",
        "deesser_freq=2000",
        "deesser_threshold=-3",
        "deesser=off",
    ];
    let start = Take::new("engine=thru", &sine(4000.0, 0.3, 0.6, RATE));
    let take = changes
        .iter()
        .zip(1..)
        .fold(start, |take, (change, step)| take.change(0.1013 * step as f32, change));
    let output = take.bounce();
    // This takes the tone out, and leaves any jump in it at its full height.
    let twice_cos = 2.0 * (std::f32::consts::TAU * 4000.0 / RATE).cos();
    let rest: Vec<f32> =
        output.between(0.05, 0.59).windows(3).map(|x| x[0] - twice_cos * x[1] + x[2]).collect();
    assert!(peak(&rest) < 0.003, "{}", peak(&rest));
    assert_eq!(output, take.block(7).bounce());
}

#[test]
fn no_control_clicks_and_no_block_size_shows() {
    let voice = sine(110.0, 0.1, 1.0, RATE);
    let changes = [
        "compressor=on",
        "comp_threshold=-50",
        "comp_makeup=18",
        "comp_ratio=20",
        "gate=on",
        "input_gain=-20",
        "gate_threshold=0",
        "gate=off",
        "compressor=off",
    ];
    let take =
        changes.iter().zip(1..).fold(Take::new("engine=thru", &voice), |take, (change, step)| {
            take.change(0.1013 * step as f32, change)
        });
    let output = take.bounce();
    assert!(sharpest_corner(output.between(0.05, 0.99)) < 0.001);
    assert_eq!(output, take.block(7).bounce());
}
