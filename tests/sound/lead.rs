//! The user's own voice: hard-tuned, transposed, and with its formants moved.

use std::f32::consts::TAU;

use crate::common::*;

#[test]
fn hard_tuning_flattens_a_vibrato_to_within_ten_cents() {
    let voice = sung(|time| key_hz(57.1 + 0.35 * (TAU * 6.0 * time).sin()), &AH, 1.0, RATE);
    let bounce = Take::new("engine=thru tune=scale scale=chromatic tune_speed=0", &voice).bounce();
    for start in (10..90u8).step_by(2).map(|step| 0.01 * f32::from(step)) {
        let off = cents(pitch_hz(bounce.between(start, start + 0.05), RATE), 220.0);
        assert!(off.abs() < 10.0, "{off} cents at {start} s");
    }
}

#[test]
fn the_leads_pitch_and_formants_move_apart_both_dry_and_through_the_effects() {
    let voice = sung(|_| 110.0, &[EE[0], EE[1]], 0.5, RATE);
    for (transpose, formant) in [(-5.0, 0.0), (3.0, 0.0), (0.0, 4.0), (-12.0, -3.0_f32)] {
        for route in ["mix=0", "engine=thru"] {
            let changes = format!("{route} lead_transpose={transpose} lead_formant={formant}");
            let bounce = Take::new(&changes, &voice).bounce();
            let (heard, hz) = (bounce.between(0.1, 0.45), key_hz(45.0 + transpose));
            assert!(cents(pitch_hz(heard, RATE), hz).abs() < 3.0, "{changes}");
            assert!(db(rms(heard) / rms(&voice)).abs() < 1.0, "{changes}");
            let level = |hz: &f32| amplitude_at(heard, *hz, RATE);
            // Above the crossover, where the two bands may add up to more.
            let harmonics = (1..80u8).map(|n| f32::from(n) * hz).filter(|&hz| hz > 1550.0);
            let found = harmonics.max_by(|a, b| level(a).total_cmp(&level(b))).unwrap();
            assert!(
                (found - EE[1].0 * (formant / 12.0).exp2()).abs() < 100.0,
                "{changes}: {found} Hz"
            );
        }
    }
}

#[test]
fn a_transposed_lead_is_tuned_first_and_keeps_its_consonants_in_place() {
    let hiss: Vec<f32> = noise(1, 0.05, 9601).windows(2).map(|x| x[1] - x[0]).collect();
    let voice = [hiss, vowel(key_hz(57.3), 0.4, RATE)].concat();
    let bounce = Take::new("mix=0 tune=scale tune_speed=0 lead_transpose=5", &voice).bounce();
    assert!(cents(pitch_hz(bounce.between(0.3, 0.55), RATE), key_hz(62.0)).abs() < 3.0);
    let error: Vec<f32> =
        bounce.between(0.05, 0.19).iter().zip(&voice[2400..]).map(|(a, b)| a - b).collect();
    assert!(db(rms(&error) / rms(&voice[..9600])) < -40.0);
}

#[test]
fn shifting_the_lead_makes_no_click_and_zero_or_bypass_give_back_the_input_exactly() {
    let voice = vowel(200.0, 1.0, RATE);
    for undo in ["lead_formant=0", "bypass=on"] {
        let take = Take::new("mix=0", &voice).change(0.2, "lead_formant=2").change(0.6, undo);
        let bounce = take.bounce();
        let usual = sharpest_corner(bounce.between(0.3, 0.55)).max(sharpest_corner(&voice));
        let found = sharpest_corner(bounce.between(0.1, 0.9));
        assert!(found < 1.5 * usual, "{found} against {usual}");
        assert_eq!(bounce.between(0.65, 1.0), &voice[31_200..]);
    }
}

/// A stereo take through `init` with `changes`, without the latency.
fn in_stereo(changes: &str, take: &[Vec<f32>; 2]) -> [Vec<f32>; 2] {
    let mut processor = descant::Processor::new(RATE, &settings(changes));
    let latency = processor.latency_samples();
    let [mut left, mut right] = take.clone().map(|side| [side, vec![0.0; latency]].concat());
    processor.process(&mut left, &mut right, None, |_, _| {});
    [left, right].map(|side| side[latency..].to_vec())
}

/// The side against the middle, and the left against the right, in decibels.
fn width_and_balance([left, right]: &[Vec<f32>; 2]) -> [f32; 2] {
    let level = |sign: f32| rms(&Vec::from_iter(left.iter().zip(right).map(|(l, r)| l + sign * r)));
    [db(level(-1.0) / level(1.0)), db(rms(left) / rms(right))]
}

#[test]
fn a_stereo_take_keeps_its_width_and_its_place_when_it_is_tuned_or_shifted() {
    let voice = sung(|time| key_hz(55.3 + 3.0 * time), &AH, 1.0, RATE);
    let spaced = [voice.clone(), [&[0.0; 611], &voice[..voice.len() - 611]].concat()];
    let panned = [voice.clone(), voice.iter().map(|sample| 0.4 * sample).collect()];
    for take in [spaced, panned] {
        for change in ["tune=scale", "lead_transpose=3", "lead_formant=-2 tune=scale lookahead=on"]
        {
            for route in ["mix=0", "mix=0 input_to_lead=on", "engine=thru"] {
                let changes = format!("{route} {change} input_gain=-6 compressor=on");
                let [was, is] = [&take, &in_stereo(&changes, &take)].map(width_and_balance);
                let is_kept = (is[0] - was[0]).abs() < 2.0 && (is[1] - was[1]).abs() < 2.0;
                assert!(is_kept, "{changes}: {is:?} from {was:?}");
            }
        }
    }
}

#[test]
fn one_switch_says_whether_the_dry_lead_and_its_doubles_take_the_input_stage() {
    // A vowel with no formant at the crossover, where the level depends on how the note began.
    let voice = Vec::from_iter(sung(|_| 200.0, &EE, 0.8, RATE).iter().map(|sample| 0.2 * sample));
    let level = |changes: String| {
        let bounce = Take::new(&changes, &voice).bounce();
        // A double beats against the lead, so it is measured alone, in the side channel.
        let other = f32::from(changes.contains("double"));
        let heard = bounce.left.iter().zip(&bounce.right).map(|(left, right)| left - other * right);
        db(rms(&heard.skip(14_400).collect::<Vec<_>>()))
    };
    for stage in
        ["input_gain=12", "input_gain=-9", "compressor=on comp_threshold=-50 comp_makeup=3"]
    {
        let gain = level(format!("engine=thru {stage}")) - level("engine=thru".into());
        assert!(gain.abs() > 6.0);
        for lead in ["", "lead_formant=0.1", "lead_transpose=4 lookahead=on", "double=100"] {
            let plain = level(format!("mix=0 {lead}"));
            for (switch, expected) in [("off", 0.0), ("on", gain)] {
                let found = level(format!("mix=0 {lead} {stage} input_to_lead={switch}")) - plain;
                assert!((found - expected).abs() < 0.5, "{lead} {stage} {switch}: {found} dB");
            }
        }
    }
}

#[test]
fn turning_the_input_gain_down_makes_no_burst_in_a_shifted_and_doubled_lead() {
    let voice = Vec::from_iter(vowel(200.0, 1.0, RATE).iter().map(|sample| 0.1 * sample));
    let take = Take::new("mix=0 lead_formant=1 double=100 input_gain=24", &voice);
    let [steady, stepped] =
        [take.clone(), take.change(0.3, "input_gain=-24")].map(|it| it.bounce());
    assert!(peak(stepped.between(0.2, 1.0)) < 1.2 * peak(steady.between(0.2, 1.0)));
}

#[test]
fn gentle_tuning_does_not_take_a_note_further_from_its_key_before_it_pulls_it_in() {
    // A C that starts nearer to B, and a flat note that follows a sharp one.
    let rising: fn(f32) -> f32 = |time| (59.3 + 1.6 * (time - 0.3)).min(59.8);
    let legato: fn(f32) -> f32 = |time| (62.35 - 60.0 * (time - 0.3)).clamp(59.7, 62.35);
    for (pitch, from, lookahead) in [(rising, 0.3, "on"), (legato, 0.0, "on"), (legato, 0.0, "off")]
    {
        let mut voice = sung(|time| key_hz(pitch(time)), &AH, 1.0, RATE);
        voice[..samples(from, RATE)].fill(0.0);
        let changes = format!("engine=thru tune=scale tune_speed=100 lookahead={lookahead}");
        let bounce = Take::new(&changes, &voice).bounce();
        let flatness = |sound: &[f32]| -cents(pitch_hz(sound, RATE), key_hz(60.0));
        for start in (36..90u8).step_by(2).map(|step| 0.01 * f32::from(step)) {
            let dry = flatness(&voice[samples(start, RATE)..samples(start + 0.05, RATE)]);
            let tuned = flatness(bounce.between(start, start + 0.05));
            assert!(tuned < dry + 10.0, "{changes}: {tuned} cents from {dry} at {start} s");
        }
        assert!(flatness(bounce.between(0.9, 1.0)).abs() < 5.0, "{changes}");
    }
}
