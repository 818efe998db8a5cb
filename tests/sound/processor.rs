//! What holds for every engine: the latency, the tail, block sizes, reset, and bad input.

use descant::Processor;

use crate::common::*;

const ENGINES: [&str; 6] = ["harmonizer", "vocoder", "additive", "octave", "synth", "thru"];
const EVERYTHING: &str = "mix=70 spread=60 humanize=60 vibrato=50 tune=scale eq=on chorus=on crush=on \
                          delay=on delay_time=40 hardware=mcp4911";

fn phrase(rate: f32) -> Vec<f32> {
    let slide = sung(|time| 170.0 + 80.0 * time, &AH, 0.25, rate);
    [
        noise(1, 0.05, samples(0.05, rate)),
        slide,
        vec![0.0; samples(0.05, rate)],
        vowel(240.0, 0.15, rate),
    ]
    .concat()
}

fn song(changes: &str) -> Take {
    Take::new(changes, &phrase(RATE)).keys(&[48, 55], 0.0113, 0.2).keys(&[64, 67], 0.1507, 0.45)
}

#[test]
fn the_latency_is_five_milliseconds_whatever_the_parameters() {
    let rates = [8000.0, 22_050.0, 44_100.0, 48_000.0, 88_200.0, 96_000.0, 192_000.0, 768_000.0];
    for (rate, wanted) in rates.into_iter().zip([40, 110, 221, 240, 441, 480, 960, 3840]) {
        for changes in ["", "engine=thru", EVERYTHING] {
            let latency = Processor::new(rate, &settings(changes)).latency_samples();
            assert_eq!(latency, wanted, "{changes} at {rate} Hz");
        }
        let (mut left, mut right) = (vec![0.0; 4000], vec![0.0; 4000]);
        left[0] = 1.0;
        Processor::new(rate, &settings("mix=0")).process(&mut left, &mut right, None, |_, _| {});
        assert_eq!(left.iter().position(|&x| x != 0.0), Some(wanted), "at {rate} Hz");
    }
}

#[test]
fn dry_bypassed_and_thru_sound_is_the_input_at_exactly_the_latency() {
    for rate in RATES {
        let voice = phrase(rate);
        for changes in ["mix=0", "engine=thru", &format!("{EVERYTHING} output=-6 bypass=on")] {
            assert!(
                Take::new(changes, &voice).rate(rate).bounce().left == voice,
                "{changes} at {rate} Hz"
            );
        }
    }
}

#[test]
fn the_dry_path_keeps_its_channels_and_the_wet_path_hears_their_mean() {
    let mut processor = Processor::new(RATE, &settings("engine=thru mix=50"));
    let (mut left, mut right) = (vec![0.8; 1000], vec![0.0; 1000]);
    processor.process(&mut left, &mut right, None, |_, _| {});
    assert!((left[999] - 0.6).abs() < 1e-6 && (right[999] - 0.2).abs() < 1e-6);
}

/// Both outputs for two steady inputs, with `changes` made one after another, 0.1 s apart.
fn steady_stereo(inputs: [f32; 2], changes: &[&str], block: usize) -> [Vec<f32>; 2] {
    let mut processor = Processor::new(RATE, &settings(changes[0]));
    let [mut left, mut right] = inputs.map(|level| vec![level; 4800 * changes.len()]);
    for ((left, right), changes) in left.chunks_mut(4800).zip(right.chunks_mut(4800)).zip(changes) {
        processor.set_settings(&settings(changes));
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            processor.process(left, right, None, |_, _| {});
        }
    }
    [left, right]
}

#[test]
fn a_chosen_channel_is_the_whole_voice_for_lead_and_engine_but_not_for_the_bypass() {
    for (changes, wanted) in [
        ("engine=thru", [0.25, 0.25]),
        ("engine=thru input_channel=left", [0.75, 0.75]),
        ("engine=thru input_channel=right", [-0.25, -0.25]),
        ("mix=0 input_channel=left", [0.75, 0.75]),
        ("mix=0 input_channel=left bypass=on", [0.75, -0.25]),
    ] {
        let output = steady_stereo([0.75, -0.25], &[changes], 512);
        assert_eq!(output.map(|side| side[240]), wanted, "{changes}");
    }
}

#[test]
fn a_change_of_channel_is_a_ramp_that_no_block_size_shows_in() {
    let changes = ["left", "right", "right bypass=on", "sum"];
    let changes = changes.map(|channel| format!("mix=0 input_channel={channel}"));
    let output = |block| steady_stereo([0.5, -0.5], &changes.each_ref().map(|x| &**x), block);
    let [left, right] = output(4800);
    assert_eq!(
        [4799, 9599, 14_399].map(|n| (left[n], right[n])),
        [(0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)]
    );
    assert!(left[240..].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1.01 / 960.0));
    assert!(output(7) == [left, right]);
}

#[test]
fn every_block_size_gives_the_same_bits() {
    for engine in ENGINES {
        for extras in ["", EVERYTHING, "notes=scale"] {
            let take =
                song(&format!("engine={engine} {extras}")).change(0.2203, "formant=2 output=-3");
            let whole = take.clone().block(4096).bounce();
            assert!(rms(&whole.left) > 0.005, "{engine} {extras}");
            for block in [1, 61] {
                assert!(
                    take.clone().block(block).bounce() == whole,
                    "{engine} {extras} in blocks of {block}"
                );
            }
        }
    }
}

#[test]
fn after_a_reset_a_bounce_is_the_same_again() {
    for engine in ENGINES {
        let changes = format!("engine={engine} {EVERYTHING}");
        let mut processor = Processor::new(RATE, &settings(&changes));
        let first = song(&changes).bounce_through(&mut processor);
        assert!(rms(&first.left) > 0.005, "{engine}");
        processor.reset();
        assert!(song(&changes).bounce_through(&mut processor) == first, "{engine}");
    }
}

#[test]
fn automation_starts_on_its_sample_and_ramps() {
    let steady = vec![0.5; 9600];
    let mut processor = Processor::new(RATE, &settings("mix=0"));
    let bounce =
        Take::new("mix=0", &steady).change(0.1001, "output=-6.0206").bounce_through(&mut processor);
    let start = samples(0.1001, RATE) - processor.latency_samples();
    assert_eq!(bounce.left[start], 0.5);
    assert!(bounce.left[start + 1] < 0.5);
    assert!(
        (bounce.left[start + 480] - 0.375).abs() < 1e-4
            && (bounce.left[start + 960] - 0.25).abs() < 1e-4
    );
}

#[test]
fn bypass_and_changes_of_engine_do_not_click() {
    let voice = sine(200.0, 0.3, 0.6, RATE);
    for engine in ENGINES {
        let take = |changes: &str| {
            Take::new(&format!("wave=sine {changes}"), &voice).keys(&[55], 0.0, 0.6)
        };
        let corner = |take: Take| sharpest_corner(take.bounce().between(0.1, 0.55));
        let allowed = 2.0 * corner(take(&format!("engine={engine}"))) + 0.002;
        let switched = take("engine=thru").change(0.2, &format!("engine={engine}"));
        let switched = corner(
            switched.change(0.3, "bypass=on").change(0.4, "bypass=off").change(0.47, "engine=thru"),
        );
        assert!(switched < allowed, "{engine}: {switched} against {allowed}");
    }
}

#[test]
fn an_engine_that_is_left_is_not_heard_with_the_next_ones_notes_or_mix() {
    for lookahead in ["off", "on"] {
        for (unheard, next) in [("notes=scale", "notes=midi"), ("mix=0", "mix=100")] {
            let take =
                Take::silent(&format!("engine=synth lookahead={lookahead} {unheard}"), 0.5, RATE)
                    .keys(&[55, 60, 64], 0.0, 0.5);
            assert!(peak(&take.clone().change(0.2, next).bounce().left) > 0.1);
            for engine in ["harmonizer", "vocoder", "thru"] {
                let left = take.clone().change(0.2, &format!("engine={engine} {next}")).bounce();
                assert!(db(peak(&left.left)) < -80.0, "{engine} {next}");
            }
        }
    }
}

#[test]
fn stepping_the_devices_gain_or_the_vocoders_method_does_not_click() {
    let voice = sine(220.0, 0.3, 1.2, RATE);
    for (patch, id, values) in [
        ("hardware=custom", "custom_gain", ["40", "0"]),
        ("hardware=custom engine=additive", "custom_gain", ["40", "0"]),
        ("custom_gain=40 engine=additive", "hardware", ["custom", "off"]),
        ("engine=vocoder wave=sine", "vocoder_method", ["bands", "multiply"]),
    ] {
        for [from, to] in [values, [values[1], values[0]]] {
            let take =
                Take::new(&format!("{patch} {id}={from}"), &voice).keys(&[55, 60, 64], 0.0, 1.2);
            let take = take.change(0.5, &format!("{id}={to}"));
            let bounce = take.bounce();
            let corner = |from, to| sharpest_corner(bounce.between(from, to));
            let excess_db = db(corner(0.49, 0.8) / corner(0.3, 0.49).max(corner(0.8, 1.15)));
            assert!(excess_db < 6.0, "{patch} {id}={to}: {excess_db} dB");
            assert!(bounce == take.block(37).bounce());
        }
    }
}

#[test]
fn the_sound_has_died_away_when_the_tail_ends() {
    for engine in ENGINES {
        for extras in ["release=300", EVERYTHING] {
            let changes = format!("engine={engine} {extras}");
            let mut processor = Processor::new(RATE, &settings(&changes));
            let take = Take::new(&changes, &vowel(200.0, 0.3, RATE)).keys(&[60], 0.0, 0.3);
            assert!(rms(&take.bounce_through(&mut processor).left) > 0.01, "{changes}");
            let tail = processor.tail_samples().unwrap();
            let (mut left, mut right) = (vec![0.0; tail + 4800], vec![0.0; tail + 4800]);
            processor.process(&mut left, &mut right, None, |_, _| {});
            for left_over_db in [left, right].map(|side| db(peak(&side[tail..]))) {
                assert!(left_over_db < -60.0, "{changes}: {left_over_db} dB");
            }
        }
    }
}

#[test]
fn bad_samples_dc_and_a_burst_do_no_lasting_harm() {
    let clean = vowel(200.0, 1.6, RATE);
    let mut damaged = clean.clone();
    damaged[2400..2405].copy_from_slice(&[
        f32::NAN,
        f32::INFINITY,
        f32::NEG_INFINITY,
        f32::MAX,
        1e-40,
    ]);
    damaged[3000..5400].copy_from_slice(&noise(1, 1.0, 2400));
    damaged[6000..12_000].fill(1.0);
    for engine in ENGINES {
        let bounce = |voice: &[f32]| {
            Take::new(&format!("engine={engine}"), voice)
                .sidechain(voice)
                .keys(&[60], 0.0, 1.6)
                .bounce()
        };
        let (healthy, healed) = (bounce(&clean), bounce(&damaged));
        let is_sound = |&x: &f32| x == 0.0 || x.is_normal() && x.abs() <= 16.0;
        assert!(healed.left.iter().chain(&healed.right).all(is_sound), "{engine}");
        let change = db(rms(healed.between(1.2, 1.5)) / rms(healthy.between(1.2, 1.5)));
        // The octave pedal's bands may settle into other phases, which moves its level a little.
        assert!(change.abs() < if engine == "octave" { 1.5 } else { 0.5 }, "{engine}: {change} dB");
    }
}

#[test]
fn a_standing_offset_does_not_reach_the_chord() {
    let voice = vowel(200.0, 1.0, RATE);
    let lifted: Vec<f32> = voice.iter().map(|x| x + 0.4).collect();
    let bounce = Take::new("", &lifted).keys(&[64], 0.0, 1.0).bounce();
    let heard = bounce.between(0.6, 0.95);
    assert!(amplitude_at(heard, 0.0, RATE) < 1e-3 && db(rms(heard) / rms(&voice)).abs() < 0.5);
}

#[test]
fn the_limiter_holds_loud_peaks_on_its_curve_and_leaves_quiet_ones_and_the_bypass_alone() {
    let tone = sine(200.0, 0.5, 0.3, RATE);
    let output = |changes: &str| Take::new(&format!("engine=thru {changes}"), &tone).bounce().left;
    assert_eq!(output("limiter=on output=4"), output("output=4"));
    // From its knee at 0.8, the curve is a hyperbola that nears 0.99.
    let over = 0.5 * 10_f32.powf(12.0 / 20.0) - 0.8;
    let wanted = 0.8 + over / (1.0 + over / 0.19);
    assert!((peak(&output("limiter=on output=12")) - wanted).abs() < 1e-3);

    let loud = sine(200.0, 2.0, 0.3, RATE);
    assert_close(
        &Take::new("limiter=on bypass=on", &loud).bounce().left,
        loud.iter().map(|&x| x.into()),
        1e-12,
    );
    let switched =
        Take::new("mix=0", &loud).change(0.1012, "limiter=on").change(0.2012, "limiter=off");
    let bounce = switched.bounce();
    assert!(peak(bounce.between(0.13, 0.19)) < 0.99 && peak(bounce.between(0.25, 0.3)) > 1.99);
    assert!(sharpest_corner(&bounce.left) < 0.03);
    assert!(switched.block(7).bounce() == bounce);
}
