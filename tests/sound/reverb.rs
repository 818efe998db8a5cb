//! The reverb, measured as a room is: from its response to a click.

use std::f32::consts::{FRAC_PI_2, SQRT_2};

use descant::Processor;
use rustfft::num_complex::Complex64;

use crate::common::*;
use crate::fourier::{bins_of, signal_of};

const OCTAVES_HZ: [f32; 7] = [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];
/// A bare reverb at full level.
const PLAIN: &str = "reverb=on reverb_level=100 reverb_damping=0 reverb_predelay=0";

fn take(changes: &str, sound: &[f32], seconds: f32, rate: f32) -> Take {
    let mut voice = sound.to_vec();
    voice.resize(samples(seconds, rate), 0.0);
    Take::new(&format!("{PLAIN} {changes}"), &voice).rate(rate)
}

/// The response to a click of height one, without the click.
fn response(changes: &str, seconds: f32, rate: f32) -> Bounce {
    let mut output = take(&format!("engine=thru {changes}"), &[0.5], seconds, rate).bounce();
    for side in [&mut output.left, &mut output.right] {
        side[0] -= 0.5;
        side.iter_mut().for_each(|sample| *sample *= 2.0);
    }
    output
}

fn energy(signal: &[f32]) -> f32 {
    rms(signal).powi(2) * signal.len() as f32
}

/// The signal with each bin changed by a function that is also given its frequency.
fn reshaped(signal: &[f32], rate: f32, change: impl Fn(Complex64, f32) -> Complex64) -> Vec<f32> {
    let len = (2 * signal.len()).next_power_of_two();
    let mut bins = bins_of((0..len).map(|n| signal.get(n).map_or(0.0, |&x| x.into())));
    for (index, bin) in bins.iter_mut().enumerate() {
        *bin = change(*bin, index as f32 * rate / len as f32);
    }
    signal_of(&bins)[..signal.len()].to_vec()
}

/// The part of a signal in the octave around `centre_hz`, through a Butterworth band-pass's gain.
fn octave(signal: &[f32], centre_hz: f32, rate: f32) -> Vec<f32> {
    let gain = |hz: f32| (SQRT_2 * (hz / centre_hz - centre_hz / hz)).powi(4).hypot(1.0).recip();
    reshaped(signal, rate, |bin, hz| bin * f64::from(gain(hz)))
}

/// The reverberation time in an octave, from the fall of Schroeder's integral from -5 to -35 dB.
fn decay_seconds(response: &Bounce, centre_hz: f32) -> f32 {
    let [left, right] =
        [&response.left, &response.right].map(|side| octave(side, centre_hz, response.rate));
    let total = f64::from(energy(&left) + energy(&right));
    let (mut remaining, mut points) = (total, Vec::new());
    for (n, (left, right)) in left.iter().zip(right).enumerate() {
        let level_db = 10.0 * (remaining / total).log10();
        if (-35.0..-5.0).contains(&level_db) {
            points.push((n as f64 / f64::from(response.rate), level_db));
        }
        remaining -= f64::from(left * left + right * right);
    }
    let middle = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let spread: f64 = points.iter().map(|(time, _)| (time - middle).powi(2)).sum();
    let slope: f64 = points.iter().map(|(time, db)| (time - middle) * db / spread).sum();
    (-60.0 / slope) as f32
}

#[test]
fn every_octave_falls_by_sixty_decibels_in_the_reverb_time() {
    let rooms = [(0.2, RATE), (0.5, RATE), (2.0, RATE), (6.0, 22_050.0), (20.0, 8000.0)];
    let rates = [8000.0, 44_100.0, 96_000.0, 192_000.0, 768_000.0].map(|rate| (0.4, rate));
    for (seconds, rate) in rooms.into_iter().chain(rates) {
        let response = response(&format!("reverb_time={seconds}s"), seconds, rate);
        for hz in OCTAVES_HZ.into_iter().filter(|hz| SQRT_2 * hz < 0.5 * rate) {
            let ratio = decay_seconds(&response, hz) / seconds;
            assert!((ratio - 1.0).abs() < 0.08, "{ratio} of {seconds} s at {hz} of {rate} Hz");
        }
    }
}

#[test]
fn damping_shortens_the_treble_and_leaves_the_middle() {
    for (percent, treble_speed) in [(33.3, 2.0), (100.0, 4.0)] {
        let response = response(&format!("reverb_time=2s reverb_damping={percent}"), 2.0, RATE);
        assert!((decay_seconds(&response, 500.0) / 2.0 - 1.0).abs() < 0.06);
        let treble_seconds = decay_seconds(&response, 16_000.0);
        assert!((treble_seconds * treble_speed / 2.0 - 1.0).abs() < 0.08, "{treble_seconds}");
    }
}

/// Abel and Huang's measure: the share of samples beyond one deviation, over that of Gaussian noise.
fn echo_density(window: &[f32]) -> f32 {
    let deviation = rms(window);
    window.iter().filter(|x| x.abs() > deviation).count() as f32 / (0.3173 * window.len() as f32)
}

#[test]
fn the_echoes_are_as_dense_as_noise_from_the_start() {
    for seconds in [0.3, 3.0] {
        let response = response(&format!("reverb_time={seconds}s"), 0.3, RATE);
        for side in [&response.left, &response.right] {
            for window in side[samples(0.005, RATE)..].chunks_exact(samples(0.02, RATE)) {
                assert!((0.8..1.15).contains(&echo_density(window)), "{}", echo_density(window));
            }
        }
    }
}

#[test]
fn no_mode_rings_and_no_echo_flutters() {
    const LOW_RATE: f32 = 16_000.0;
    for seconds in [1.0, 4.0, 12.0] {
        let response = response(&format!("reverb_time={seconds}s"), 0.7 * seconds, LOW_RATE);
        for side in [&response.left, &response.right] {
            let undecayed = |(n, x): (usize, &f32)| x * 1e3_f32.powf(n as f32 / LOW_RATE / seconds);
            let tail: Vec<f32> =
                side.iter().enumerate().map(undecayed).skip(side.len() / 7).collect();

            let likeness = reshaped(&tail, LOW_RATE, |bin, _| bin.norm_sqr().into());
            let flutter = peak(&likeness[samples(0.003, LOW_RATE)..]) / likeness[0];
            assert!(flutter < 0.12, "{flutter} at {seconds} s");

            // The strongest of N bins of noise has about ln N times the mean power.
            let bins = bins_of(tail.iter().map(|&x| x.into()));
            let strongest =
                bins.iter().map(|bin| bin.norm_sqr() as f32).fold(0.0, f32::max) / energy(&tail);
            let over_noise_db = 10.0 * (strongest / (bins.len() as f32).ln()).log10();
            assert!(over_noise_db < 4.0, "{over_noise_db} dB at {seconds} s");
        }
    }
}

#[test]
fn its_loudness_is_the_level_whatever_the_time_and_in_every_octave() {
    for (seconds, percent, rate) in
        [(0.2, 100.0, RATE), (1.0, 25.0, 96_000.0), (5.0, 50.0, 32_000.0)]
    {
        let changes = format!("reverb_time={seconds}s reverb_level={percent}");
        let response = response(&changes, 0.6 * seconds + 0.1, rate);
        for side in [&response.left, &response.right] {
            assert!(db(energy(side).sqrt() * 100.0 / percent).abs() < 0.5, "{changes}");
        }
        let mut click = vec![0.0; response.left.len()];
        click[response.left.len() / 2] = 0.01 * percent;
        for hz in OCTAVES_HZ {
            let [left, right, click] =
                [&response.left, &response.right, &click].map(|x| energy(&octave(x, hz, rate)));
            assert!(db((0.5 * (left + right) / click).sqrt()).abs() < 2.0, "{changes}: {hz} Hz");
        }
    }
}

#[test]
fn the_pre_delay_moves_the_reverb_by_what_it_says() {
    for rate in RATES {
        let start = |ms: f32| {
            let response = response(&format!("reverb_predelay={ms}"), 0.26, rate);
            response.left.iter().position(|x| x.abs() > 1e-7).unwrap()
        };
        assert!(start(0.0) < samples(0.002, rate));
        assert_eq!(start(250.0) - start(10.0), samples(0.25, rate) - samples(0.01, rate));
    }
}

#[test]
fn the_width_sets_how_alike_the_sides_are_and_keeps_the_loudness() {
    for (seconds, width) in [(1.0, 0.0), (1.0, 0.5), (1.0, 1.0), (0.2, 1.0)] {
        let changes = format!("reverb_time={seconds}s reverb_width={}", 100.0 * width);
        let Bounce { left, right, .. } = response(&changes, 0.6, RATE);
        let shared: f32 = left.iter().zip(&right).map(|(left, right)| left * right).sum();
        let correlation = shared / (energy(&left) * energy(&right)).sqrt();
        assert!((correlation - (FRAC_PI_2 * width).cos()).abs() < 0.08, "{changes}: {correlation}");
        assert!(db(energy(&left).sqrt()).abs() < 0.5, "{changes}");
    }
}

#[test]
fn the_send_puts_the_lead_in_the_reverb_and_not_in_the_wet_sound() {
    let word = noise(1, 0.3, 4800);
    // With no key down the synth is silent, so all that is heard is the lead's reverb.
    let sent = |changes: &str| take(&format!("engine=synth {changes}"), &word, 0.4, RATE).bounce();
    assert_eq!(peak(&sent("reverb_lead=0").left), 0.0);
    assert_eq!(peak(&sent("reverb_lead=100 effects=off").left), 0.0);
    let (half, wet) = (sent("reverb_lead=50"), take("engine=thru", &word, 0.4, RATE).bounce());
    assert!(peak(&half.left) > 0.05);
    for (n, (half, wet)) in half.left.iter().zip(wet.left).enumerate() {
        assert!((2.0 * half - (wet - word.get(n).unwrap_or(&0.0))).abs() < 1e-5);
    }
}

#[test]
fn ducking_turns_it_down_while_the_lead_sings_and_lets_it_back() {
    for rate in [8000.0, RATE, 192_000.0] {
        let ducked_db = |peak_db: f32, from: f32| {
            let note = sine(440.0, 10_f32.powf(peak_db / 20.0), 0.4, rate);
            let [ducked, plain] = [12, 0].map(|duck| {
                let changes = format!("engine=synth reverb_lead=100 reverb_duck={duck}");
                rms(take(&changes, &note, from + 0.02, rate).bounce().between(from, from + 0.02))
            });
            db(ducked / plain)
        };
        assert!((ducked_db(-12.0, 0.1) + 12.0).abs() < 0.05);
        assert!((ducked_db(-39.0, 0.3) + 6.0).abs() < 0.2);
        assert!(ducked_db(-50.0, 0.3).abs() < 0.01);
        assert!(ducked_db(-12.0, 1.4).abs() < 0.2);
    }
}

#[test]
fn the_reported_tail_covers_the_reverb_and_little_more() {
    for changes in ["reverb_time=200 reverb_predelay=250", "reverb_time=1.5s reverb_damping=100"] {
        let changes = format!("engine=thru {changes}");
        let tail = Processor::new(RATE, &settings(&format!("{PLAIN} {changes}"))).tail_samples();
        let (note, tail) = (sine(200.0, 0.5, 1.0, RATE), tail.unwrap());
        let output = take(&changes, &note, 1.2 + tail as f32 / RATE, RATE).bounce();
        let after = &output.left[note.len()..];
        assert!(peak(&after[tail..]) < 0.5e-5, "{changes} sounds on");
        assert!(peak(&after[2 * tail / 3..]) > 0.5e-5, "{changes} ends far sooner");
    }
}

#[test]
fn an_old_tail_never_comes_back_after_a_reset_or_a_switch() {
    let take = take("engine=thru reverb_duck=6", &noise(4, 0.3, 9600), 0.6, RATE);
    let mut processor =
        Processor::new(RATE, &settings(&format!("{PLAIN} engine=thru reverb_duck=6")));
    let first = take.bounce_through(&mut processor);
    processor.reset();
    assert_eq!(first, take.bounce_through(&mut processor));
    let output = take.change(0.25, "reverb=off").change(0.3, "reverb=on").bounce();
    assert_eq!(peak(output.between(0.28, 0.6)), 0.0);
}

#[test]
fn throwing_the_time_from_end_to_end_does_not_make_it_swell() {
    let hiss = noise(6, 0.2, samples(1.5, RATE));
    let take = take("engine=synth reverb_lead=100 reverb_time=200", &hiss, 1.5, RATE);
    let output = take.change(0.4, "reverb_time=20s").change(1.1, "reverb_time=200").bounce();
    let loudest = output.left.chunks(samples(0.02, RATE)).map(rms).fold(0.0, f32::max);
    assert!(db(loudest / rms(&hiss)).abs() < 3.0, "{} dB", db(loudest / rms(&hiss)));
}

#[test]
fn no_control_clicks() {
    let changes = [
        "reverb=on",
        "reverb_time=200",
        "reverb_predelay=133",
        "reverb_damping=100",
        "reverb_width=0",
        "reverb_lead=100",
        "reverb_duck=24",
        "reverb_duck=0 reverb_time=20s",
        "reverb_level=10",
        "reverb=off",
    ];
    let start = take("engine=thru reverb=off", &sine(110.0, 0.2, 2.3, RATE), 2.3, RATE);
    let take = changes
        .iter()
        .zip(1..)
        .fold(start, |take, (change, step)| take.change(0.2013 * step as f32, change));
    let output = take.bounce();
    for (change, step) in changes.iter().zip(1..) {
        let seconds = 0.2013 * step as f32;
        let corner = sharpest_corner(output.between(seconds - 0.001, seconds + 0.2013));
        assert!(corner < 0.001, "{change}: {corner}");
    }
    assert_eq!(output, take.block(7).bounce());
}

#[test]
fn sleeping_through_a_silence_does_not_depend_on_the_block_size() {
    for rate in [8000.0, RATE] {
        let mut phrase = noise(5, 0.3, 401);
        phrase.resize(samples(1.7, rate) + 3, 0.0);
        let take = take("engine=thru reverb_time=200 reverb_duck=6", &phrase.repeat(2), 2.2, rate);
        let take = take.change(1.693, "reverb_time=900 reverb_predelay=30 reverb_damping=50");
        let output = take.bounce();
        assert_eq!(peak(output.between(1.3, 1.69)), 0.0);
        assert_eq!(output, take.block(7).bounce());
    }
}
