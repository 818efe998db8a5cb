//! The converter models, against the facts of their devices.

use std::f32::consts::{PI, SQRT_2, TAU};

use descant::Processor;

use crate::common::*;

const DEVICES: [&str; 6] = ["myrio", "efm32", "c5515", "c2000", "mcp4911", "custom"];
/// The `mcp4911`'s row with a steady clock, so that its tones can be measured sharply.
const STEADY_MCP4911: &str = "custom custom_converters=output custom_rate=39500 custom_bits=10 custom_hold=on custom_drive=3";

fn thru(device: &str, voice: &[f32], rate: f32) -> Take {
    Take::new(&format!("engine=thru hardware={device}"), voice).rate(rate)
}

/// What a device makes of a tone, once it has settled.
fn tone_through(device: &str, hz: f32, amplitude: f32, rate: f32) -> Vec<f32> {
    thru(device, &sine(hz, amplitude, 0.16, rate), rate).bounce().between(0.05, 0.15).to_vec()
}

/// The level at `heard_hz` against that of a quiet tone at `hz`.
fn response_db(device: &str, hz: f32, heard_hz: f32, rate: f32) -> f32 {
    db(amplitude_at(&tone_through(device, hz, 0.09, rate), heard_hz, rate) / 0.09)
}

fn assert_near(measured: f32, wanted: f32, tolerance: f32, what: &str) {
    assert!((measured - wanted).abs() < tolerance, "{what}: {measured}, not {wanted}");
}

#[test]
fn with_no_device_no_bit_changes_and_with_any_the_latency_is_the_same() {
    for rate in [8000.0, 44_100.0, 768_000.0] {
        let voice = noise(1, 2.0, 3000);
        assert_eq!(thru("off", &voice, rate).bounce().left, voice);
    }
    let latency =
        |device| Processor::new(RATE, &settings(&format!("hardware={device}"))).latency_samples();
    assert_eq!(DEVICES.map(latency), [latency("off"); 6]);
}

#[test]
fn every_device_lines_up_with_the_dry_signal_and_keeps_its_level_at_every_rate() {
    for rate in [8000.0, 11_025.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        for device in
            ["myrio", "efm32", "c5515", "c2000", STEADY_MCP4911, "custom custom_lowpass=9000"]
        {
            // The level at which the automatic gain is one, or a level below all clipping.
            let amplitude = if device == "efm32" { 0.25 } else { 0.09 };
            let voice = sine(400.0, amplitude, 0.1, rate);
            let wet = thru(device, &voice, rate).bounce().left;
            let error: Vec<f32> = wet.iter().zip(&voice).map(|(wet, dry)| wet - dry).collect();
            // Being 20 microseconds out would leave 5 %.
            let share = rms(&error[error.len() / 2..error.len() * 9 / 10]) / rms(&voice);
            let allowed = if rate < 16_000.0 { 0.2 } else { 0.05 };
            assert!(share < allowed, "{device} at {rate} Hz: {share}");
        }
    }
}

#[test]
fn each_device_passes_up_to_nearly_half_its_rate_and_nothing_above() {
    for (device, own_rate) in
        [("c5515", 24_000.0), ("c2000", 44_100.0), ("custom custom_rate=5000", 5000.0)]
    {
        let [inside, outside] = [0.44, 0.54].map(|share| share * own_rate);
        assert_near(response_db(device, inside, inside, 96_000.0), 0.0, 0.1, device);
        assert!(response_db(device, outside, outside, 96_000.0) < -70.0, "{device}");
    }
    let efm32 =
        |hz| response_db("efm32", hz, hz, RATE) - response_db("efm32", 1010.0, 1010.0, RATE);
    assert_near(efm32(7010.0), 0.0, 0.2, "efm32");
    assert!(efm32(8600.0) < -75.0);
}

#[test]
fn the_myrio_has_its_analogue_filters_response_at_every_rate() {
    for rate in RATES {
        for hz in [1000.0, 9000.0, 15_000.0, 19_000.0].into_iter().filter(|&hz| hz < 0.44 * rate) {
            let wanted_db = -0.5 * db(1.0 + (hz / 22_484.0_f32).powi(4));
            assert_near(
                response_db("myrio", hz, hz, rate),
                wanted_db,
                0.35,
                &format!("{hz} of {rate} Hz"),
            );
        }
    }
}

#[test]
fn the_c5515_folds_15_khz_down_to_9_and_a_device_with_a_filter_folds_nothing() {
    for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        assert_near(response_db("c5515", 15_000.0, 9000.0, rate), 0.0, 0.1, "c5515");
        assert!(response_db("efm32", 11_000.0, 5000.0, rate) < -70.0);
    }
    assert_near(response_db("c2000", 30_000.0, 14_100.0, 96_000.0), 0.0, 0.1, "c2000");
    assert!(response_db("myrio", 30_000.0, 14_100.0, 96_000.0) < -75.0);
}

#[test]
fn held_steps_droop_and_leave_images_but_fold_nothing_into_a_slower_host() {
    let sinc_db = |hz: f32| db((PI * hz / 39_500.0).sin().abs() / (PI * hz / 39_500.0));
    for heard_hz in [15_000.0, 24_500.0, 54_500.0] {
        let level_db = response_db(STEADY_MCP4911, 15_000.0, heard_hz, 192_000.0);
        assert_near(level_db, sinc_db(heard_hz), 0.1, "image");
    }
    assert_near(
        response_db("mcp4911", 500.0, 39_000.0, 96_000.0),
        sinc_db(39_000.0),
        3.0,
        "mcp4911",
    );
    assert!(response_db(STEADY_MCP4911, 5011.0, 48_000.0 - (39_500.0 - 5011.0), RATE) < -60.0);
}

#[test]
fn each_devices_noise_is_that_of_its_word_length() {
    // The noise of one converter is a step over the root of twelve; gain before it makes the step finer.
    for (device, own_rate, amplitude, steps) in [
        ("myrio", 44_100.0, 0.01, [0.251 / 32_768.0, 1.0 / 32_768.0]),
        ("efm32", 16_000.0, 0.02, [1.0 / 2048.0; 2]),
        ("c2000", 44_100.0, 0.05, [0.1 / 2048.0, 1.0 / 2048.0]),
        ("mcp4911", 39_500.0, 0.05, [0.0, 1.0 / 512.0]),
        ("c5515", 24_000.0, 0.01, [1.0 / 32_768.0; 2]),
        ("custom custom_converters=input custom_bits=6", 22_050.0, 0.7, [1.0 / 32.0, 0.0]),
    ] {
        let voice =
            sum(&[sine(97.3, 0.6 * amplitude, 1.2, RATE), sine(431.9, 0.4 * amplitude, 1.2, RATE)]);
        let output = thru(device, &voice, RATE).bounce();
        // The mean power of many probes between 2 and 6 kHz, each of which hears two bins of 10 Hz.
        let probes = (0..200).map(|probe| {
            let start = 0.7 + 0.1 * (probe % 4) as f32;
            amplitude_at(output.between(start, start + 0.1), 2000.0 + 20.0 * probe as f32, RATE)
                / SQRT_2
        });
        let noise = rms(&probes.collect::<Vec<_>>()) * (0.5 * own_rate / 20.0_f32).sqrt();
        let wanted = f32::hypot(steps[0], steps[1]) / 12_f32.sqrt();
        assert_near(db(noise), db(wanted), 2.0, device);
    }
}

#[test]
fn each_device_clips_as_early_as_its_gain_says() {
    for (device, clips_at_db) in [
        ("myrio", -12.0),
        ("c5515", 0.0),
        ("c2000", -20.0),
        ("mcp4911", -3.0),
        ("custom custom_gain=30", -30.0),
        ("custom custom_drive=9", -9.0),
    ] {
        let [below, above] = [-0.3, 3.0]
            .map(|db| tone_through(device, 100.0, 10_f32.powf((clips_at_db + db) / 20.0), RATE));
        let third_harmonic_db = |tone: &[f32]| db(amplitude_at(tone, 300.0, RATE) / peak(tone));
        assert!(third_harmonic_db(&below) < -55.0, "{device}");
        assert!(third_harmonic_db(&above) > -20.0, "{device}");
        assert_near(db(peak(&above)), clips_at_db, 0.3, device);
    }
}

#[test]
fn the_efm32_levels_a_voice_over_a_range_of_20_db() {
    for (in_db, out_db) in
        [(-40.0, -30.0), (-21.0, -12.0), (-12.0, -12.0), (-3.0, -12.0), (4.0, -6.0)]
    {
        let voice = sine(300.0, 10_f32.powf(in_db / 20.0), 1.0, RATE);
        assert_near(
            db(peak(thru("efm32", &voice, RATE).bounce().between(0.8, 0.95))),
            out_db,
            0.3,
            "level",
        );
    }
}

#[test]
fn an_unsteady_clock_bends_the_pitch_by_as_much_as_it_says() {
    for (device, most_cents) in [("mcp4911", 5.0), ("custom custom_wander=40", 40.0)] {
        let tone = thru(device, &sine(1000.0, 0.5, 2.0, RATE), RATE).bounce();
        let rises = tone
            .between(0.1, 1.9)
            .windows(2)
            .enumerate()
            .filter(|(_, x)| x[0] < 0.0 && x[1] >= 0.0);
        let times: Vec<f32> =
            rises.map(|(n, x)| n as f32 + x[0] / (x[0] - x[1])).step_by(20).collect();
        let bends: Vec<f32> =
            times.windows(2).map(|pair| cents(960.0, pair[1] - pair[0])).collect();
        assert!((0.8..1.05).contains(&(peak(&bends) / most_cents)), "{device}: {}", peak(&bends));
    }
    // The mcp4911 strays by under 0.15 ms from the dry signal.
    let voice = sine(100.0, 0.5, 2.0, RATE);
    let wet = thru("mcp4911", &voice, RATE).bounce().left;
    let error: Vec<f32> = wet.iter().zip(&voice).map(|(wet, dry)| wet - dry).collect();
    assert!(peak(&error[4800..90_000]) < 0.5 * TAU * 100.0 * 0.000_15 + 0.002);
}

#[test]
fn a_mono_device_folds_the_sides_together_and_any_device_colours_the_synth() {
    for (device, is_mono) in [("myrio", true), ("mcp4911", true), ("c5515", false)] {
        let output = thru(&format!("{device} chorus=on"), &vowel(200.0, 0.1, RATE), RATE).bounce();
        assert_eq!(output.left == output.right, is_mono, "{device}");
    }
    let synth = |device| {
        Take::silent(&format!("engine=synth hardware={device}"), 0.2, RATE)
            .keys(&[69], 0.0, 0.2)
            .bounce()
    };
    let clean = synth("off");
    for device in DEVICES {
        let coloured = synth(device);
        assert_ne!(coloured, clean, "{device}");
        assert_near(db(rms(&coloured.left) / rms(&clean.left)), 0.0, 0.5, device);
    }
}

#[test]
fn after_its_tail_a_device_is_exactly_silent() {
    for device in
        DEVICES.into_iter().chain(["custom custom_rate=1000 custom_lowpass=500 custom_wander=50"])
    {
        let settings = settings(&format!("engine=thru hardware={device}"));
        let tail = Processor::new(RATE, &settings).tail_samples().unwrap();
        let output =
            thru(device, &[noise(2, 0.5, 2000), vec![0.0; tail + 2000]].concat(), RATE).bounce();
        assert!(rms(&output.left[..2000]) > 0.01, "{device}");
        assert_eq!(peak(&output.left[2000 + tail..]), 0.0, "{device}");
    }
}

#[test]
fn switching_does_not_click_and_no_block_size_or_past_shows() {
    let changes = [
        "hardware=myrio",
        "hardware=efm32",
        "hardware=c5515",
        "hardware=off",
        "hardware=c2000",
        "hardware=custom",
        "custom_rate=3000",
        "custom_wander=50",
        "custom_lowpass=500",
        "custom_agc=on",
        "hardware=off",
    ];
    // The second spacing is so close that changes come during crossfades.
    for seconds in [0.0513, 0.0071] {
        let start = thru("off custom_bits=16", &sine(110.0, 0.09, 0.7, RATE), RATE);
        let take = changes
            .iter()
            .zip(1..)
            .fold(start, |take, (change, step)| take.change(0.05 + seconds * step as f32, change));
        let output = take.bounce();
        assert!(sharpest_corner(output.between(0.01, 0.69)) < 0.002);
        assert!(output.between(0.01, 0.69).chunks_exact(480).all(|period| peak(period) > 0.05));
        assert_eq!(output, take.block(7).bounce());
    }
    let take = thru("mcp4911", &noise(3, 0.5, 4000), RATE);
    let mut processor = Processor::new(RATE, &settings("engine=thru hardware=mcp4911"));
    let first = take.bounce_through(&mut processor);
    processor.reset();
    assert_eq!(first, take.bounce_through(&mut processor));
}
