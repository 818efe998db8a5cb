//! The listener as a player meets it, and the checks that the devices' builders made.

use std::f32::consts::TAU;

use super::*;
use crate::dsp::Complex32;
use crate::music::hz_to_key;
use crate::test_signals::{RATE, RATES, cents, key_hz, noise, rms, samples, sine, sum};

const OPEN_G_SEVENTH: [u8; 4] = [43, 50, 59, 65];
const A_MINOR: [u8; 3] = [57, 60, 64];

/// A frame, and when it came out.
type Timed = (f32, HeardFrame);

fn by(method: Method, polyphony: Polyphony) -> ListenerSettings {
    ListenerSettings { method, polyphony, ..ListenerSettings::default() }
}

/// A plucked string, simpler than any that the network was trained on.
fn string(hz: f32, seconds: f32, rate: f32) -> Vec<f32> {
    let partial = |number: f32| {
        let turn = (Complex32::new(-1.0 - 0.3 * number, TAU * number * hz) / rate).exp();
        let start = Complex32::from(0.1 / number.powf(1.3));
        let phasors = std::iter::successors(Some(start), |phasor| Some(phasor * turn));
        phasors.take(samples(seconds, rate)).map(|phasor| phasor.im).collect()
    };
    let numbers = (1..=16).map(|number| number as f32).filter(|number| number * hz < 0.4 * rate);
    sum(&numbers.map(partial).collect::<Vec<_>>())
}

fn detuned_chord(keys: &[u8], semitones: f32, seconds: f32, rate: f32) -> Vec<f32> {
    let note = |&key: &u8| string(key_hz(f32::from(key) + semitones), seconds, rate);
    sum(&keys.iter().map(note).collect::<Vec<_>>())
}

fn chord(keys: &[u8], seconds: f32) -> Vec<f32> {
    detuned_chord(keys, 0.0, seconds, RATE)
}

fn sines(keys: &[u8], amplitude: f32) -> Vec<f32> {
    sum(&keys.iter().map(|&key| sine(key_hz(key), amplitude, 0.6, RATE)).collect::<Vec<_>>())
}

fn scaled(sound: &[f32], db: f32) -> Vec<f32> {
    sound.iter().map(|sample| sample * db_to_gain(db)).collect()
}

fn run(
    listener: &mut Listener,
    sound: &[f32],
    settings: ListenerSettings,
    reference_hz: f32,
) -> Vec<Timed> {
    let mut frames = Vec::new();
    for (tick, chunk) in sound.chunks(TICK).enumerate() {
        if listener.tick(&settings, reference_hz) {
            frames.push((tick as f32 * listener.tick_seconds, *listener.frame()));
        }
        listener.push(chunk);
    }
    frames
}

fn hear(sound: &[f32], settings: ListenerSettings) -> Vec<Timed> {
    run(&mut Listener::new(RATE), sound, settings, 440.0)
}

fn keys(frame: &HeardFrame) -> Vec<u8> {
    frame.pitches().iter().map(|pitch| hz_to_key(pitch.hz, 440.0).round() as u8).collect()
}

/// The frames that come out after the attack.
fn settled(frames: &[Timed]) -> impl Iterator<Item = &HeardFrame> {
    assert!(frames.last().unwrap().0 > 0.3);
    frames.iter().filter(|(seconds, _)| *seconds > 0.25).map(|(_, frame)| frame)
}

#[track_caller]
fn assert_holds(frames: &[Timed], played: &[u8]) {
    for frame in settled(frames) {
        assert_eq!(keys(frame), played);
    }
}

/// When a frame first holds all of some keys.
fn first_with(frames: &[Timed], played: &[u8]) -> Timed {
    let holds_them = |(_, frame): &&Timed| played.iter().all(|key| keys(frame).contains(key));
    *frames.iter().find(holds_them).expect("they were never heard")
}

#[test]
fn chords_of_one_to_six_notes_are_heard_exactly() {
    let chords: [&[u8]; 7] = [
        &[40],
        &[84],
        &[40, 47],
        &A_MINOR,
        &OPEN_G_SEVENTH,
        &[48, 58, 62, 64, 69],
        &[45, 52, 55, 60, 66, 71],
    ];
    for played in chords {
        assert_holds(&hear(&chord(played, 0.6), ListenerSettings::default()), played);
    }
    assert_holds(&hear(&sines(&A_MINOR, 0.2), ListenerSettings::default()), &A_MINOR);
}

#[test]
fn a_chord_is_the_same_at_every_rate_and_frames_are_at_most_12_ms_apart() {
    for rate in RATES.into_iter().chain([8_000.0, 11_025.0]) {
        let sound = detuned_chord(&OPEN_G_SEVENTH, 0.0, 0.4, rate);
        let frames = run(&mut Listener::new(rate), &sound, ListenerSettings::default(), 440.0);
        assert_holds(&frames, &OPEN_G_SEVENTH);
        assert!(frames.array_windows().all(|[a, b]| b.0 - a.0 <= 0.012), "at {rate} Hz");
    }
}

#[test]
fn a_chord_is_the_same_from_a_whisper_to_far_over_full_scale() {
    for db in [-45.0, 0.0, 28.0] {
        assert_holds(
            &hear(&scaled(&chord(&A_MINOR, 0.5), db), ListenerSettings::default()),
            &A_MINOR,
        );
    }
}

#[test]
fn sensitivity_sets_how_quiet_a_note_may_be() {
    let heard = |db, sensitivity| {
        let settings = ListenerSettings { sensitivity, ..ListenerSettings::default() };
        keys(&hear(&scaled(&chord(&[57], 0.4), db), settings).last().unwrap().1)
    };
    assert_eq!([heard(-35.0, 0.0), heard(-35.0, 0.5)], [vec![], vec![57]]);
    assert_eq!([heard(-60.0, 0.5), heard(-60.0, 1.0)], [vec![], vec![57]]);
}

#[test]
fn an_instrument_out_of_tune_is_heard_at_its_true_pitches() {
    // The last is a whole band at 427 Hz, half-way between the usual keys.
    for (semitones, reference_hz) in [(-0.3, 440.0), (0.3, 440.0), (-0.52, 427.0)] {
        let sound = detuned_chord(&A_MINOR, semitones, 0.5, RATE);
        let frames =
            run(&mut Listener::new(RATE), &sound, ListenerSettings::default(), reference_hz);
        for frame in settled(&frames) {
            assert_eq!(frame.pitches().len(), A_MINOR.len());
            for (pitch, key) in frame.pitches().iter().zip(A_MINOR) {
                assert!(
                    (cents(pitch.hz, key_hz(key)) - 100.0 * semitones).abs() < 5.0,
                    "{pitch:?}"
                );
            }
        }
    }
}

#[test]
fn a_chord_change_is_heard_within_100_ms_and_dated_to_when_it_happened() {
    let sound = [chord(&OPEN_G_SEVENTH, 0.5), chord(&A_MINOR, 0.5)].concat();
    let frames = hear(&sound, ListenerSettings::default());
    let (seconds, frame) = frames.iter().find(|(_, frame)| keys(frame) == A_MINOR).unwrap();
    assert!(seconds - 0.5 < 0.1, "after {} s", seconds - 0.5);
    assert!((seconds - frame.age_seconds - 0.5).abs() < 0.02);
}

#[test]
fn each_note_has_its_own_level_which_jumps_when_it_is_plucked_again() {
    let again = [chord(&[64], 0.6), chord(&[64], 0.4)].concat();
    let frames = hear(&sum(&[chord(&[53], 1.0), again.clone()]), ListenerSettings::default());
    let levels_at = |moment: f32| {
        let (_, frame) =
            frames.iter().find(|(seconds, frame)| seconds - frame.age_seconds > moment).unwrap();
        assert_eq!(keys(frame), [53, 64]);
        [0, 1].map(|note| frame.pitches()[note].level)
    };
    let (before, after) = (levels_at(0.54), levels_at(0.64));
    assert!(after[0] < 1.15 * before[0] && after[1] > 1.7 * before[1], "{before:?} then {after:?}");
    let true_level = rms(&again[samples(0.62, RATE)..samples(0.66, RATE)]);
    assert!((after[1] / true_level - 1.0).abs() < 0.15);
}

#[test]
fn a_key_is_struck_once_for_each_pluck_and_its_neighbour_in_the_chord_is_not() {
    let plucks = [0.3, 0.2, 0.5].map(|seconds| chord(&[64], seconds)).concat();
    let frames = hear(&sum(&[chord(&[53], 1.0), plucks]), ListenerSettings::default());
    for (key, expected) in [(53, &[0.0][..]), (64, &[0.0, 0.3, 0.5])] {
        let strikes = frames.iter().filter(|(_, frame)| {
            frame
                .pitches()
                .iter()
                .zip(keys(frame))
                .any(|(pitch, heard)| pitch.struck && heard == key)
        });
        let moments: Vec<f32> =
            strikes.map(|(seconds, frame)| seconds - frame.age_seconds).collect();
        assert_eq!(moments.len(), expected.len(), "key {key} at {moments:?}");
        assert!(moments.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.03), "{moments:?}");
    }
}

#[test]
fn a_chord_left_to_ring_for_seconds_does_not_flicker() {
    assert_holds(&hear(&chord(&OPEN_G_SEVENTH, 4.0), ListenerSettings::default()), &OPEN_G_SEVENTH);
}

#[test]
fn noise_and_a_constant_offset_are_no_notes() {
    let hiss = noise(3, 0.3, samples(2.0, RATE));
    let smoothed = |smooth: &mut f32, sample: &f32| {
        *smooth += 0.01 * (sample - *smooth);
        Some(*smooth)
    };
    let rumble: Vec<f32> = hiss.iter().scan(0.0, smoothed).collect();
    for sound in [hiss, rumble, vec![0.5; samples(1.0, RATE)]] {
        assert!(
            hear(&sound, ListenerSettings::default())
                .iter()
                .all(|(_, frame)| frame.pitches().is_empty())
        );
    }
}

#[test]
fn every_method_reads_a4_within_10_hz_and_lets_go_of_it() {
    for &method in Method::ALL {
        let sound = [string(440.0, 0.5, RATE), vec![0.0; samples(0.4, RATE)]].concat();
        let frames = hear(&sound, by(method, Polyphony::Single));
        let held: Vec<Timed> =
            frames.iter().copied().filter(|(seconds, _)| *seconds < 0.5).collect();
        for frame in settled(&held) {
            assert!(
                matches!(frame.pitches(), [a4] if (a4.hz - 440.0).abs() < 10.0),
                "{method:?}: {frame:?}"
            );
        }
        assert!(
            frames.iter().all(|(seconds, frame)| *seconds < 0.72 || frame.pitches().is_empty())
        );
    }
}

#[test]
fn the_efm32s_chord_is_read_within_10_hz() {
    let played = [65.0, 164.0, 196.0];
    let sound = sum(&played.map(|hz| string(hz, 0.6, RATE)));
    for method in [Method::Descant, Method::HarmonicSum, Method::Nmf] {
        let frames = hear(&sound, by(method, Polyphony::Chords));
        let is_right = |frame: &&HeardFrame| {
            played.iter().all(|hz| frame.pitches().iter().any(|pitch| (pitch.hz - hz).abs() < 10.0))
        };
        let (right, all) = (settled(&frames).filter(is_right).count(), settled(&frames).count());
        assert!(10 * right >= 8 * all, "{method:?}: {right} of {all} frames");
    }
}

#[test]
fn the_efm32s_methods_go_from_sound_to_light_within_60_ms() {
    let sound = [vec![0.0; samples(0.1, RATE)], chord(&[57], 0.2)].concat();
    for method in [Method::Yin, Method::HarmonicSum, Method::Nmf] {
        let (seconds, _) = first_with(&hear(&sound, by(method, Polyphony::Single)), &[57]);
        assert!((0.1..0.16).contains(&seconds), "{method:?} at {seconds} s");
    }
}

#[test]
fn the_key_reader_finds_five_chords_of_four_or_five_notes_with_no_miss() {
    let chords: [&[u8]; 5] = [
        &[60, 64, 67, 72],
        &[57, 60, 64, 67],
        &[65, 69, 72, 76, 79],
        &[67, 71, 74, 77],
        &[74, 78, 81, 86, 93],
    ];
    for played in chords {
        assert_holds(&hear(&sines(played, 0.03), by(Method::Peaks, Polyphony::Chords)), played);
    }
}

#[test]
fn the_key_reader_has_the_myrios_range_threshold_and_blocks() {
    let peaks = by(Method::Peaks, Polyphony::Chords);
    assert_holds(&hear(&sines(&[55, 95], 0.03), peaks), &[]);
    // A4 lies 0.08 of a bin from one, so it reads at 0.92 of its amplitude, against 0.00745.
    assert_holds(&hear(&sines(&[69], 0.007), peaks), &[]);
    assert_holds(&hear(&sines(&[69], 0.009), peaks), &[69]);
    let sweep: Vec<f32> = (0..samples(1.0, RATE))
        .map(|n| n as f32 / RATE)
        .map(|t| 0.3 * (TAU * (300.0 + 400.0 * t) * t).sin())
        .collect();
    let changes =
        hear(&sweep, peaks).array_windows().filter(|[a, b]| a.1.pitches() != b.1.pitches()).count();
    assert_eq!(changes, 10);
}

#[test]
fn methods_can_be_switched_while_a_note_sounds() {
    let (mut listener, sound) = (Listener::new(RATE), string(key_hz(69_u8), 0.4, RATE));
    for &method in Method::ALL.iter().chain(Method::ALL) {
        for &polyphony in Polyphony::ALL {
            let frames = run(&mut listener, &sound, by(method, polyphony), 440.0);
            assert!(
                settled(&frames).all(|frame| keys(frame).contains(&69)),
                "{method:?}, {polyphony:?}"
            );
        }
    }
}

#[test]
fn frames_are_the_same_after_a_reset_and_however_the_sound_is_cut() {
    let sound = [chord(&A_MINOR, 0.2), noise(1, 16.0, 4000), chord(&OPEN_G_SEVENTH, 0.2)].concat();
    let mut listener = Listener::new(RATE);
    for (&method, &polyphony) in
        Method::ALL.iter().flat_map(|m| Polyphony::ALL.iter().map(move |t| (m, t)))
    {
        let settings = by(method, polyphony);
        run(&mut listener, &sound[..7000], settings, 440.0);
        listener.reset();
        let mut expected = hear(&sound, settings).into_iter();
        for chunk in sound.chunks(TICK) {
            if listener.tick(&settings, 440.0) {
                assert_eq!(Some(*listener.frame()), expected.next().map(|(_, frame)| frame));
            }
            chunk.chunks(7).for_each(|piece| listener.push(piece));
        }
        assert_eq!(expected.next(), None);
    }
}
