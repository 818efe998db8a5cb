//! The singer's breath and grain in the harmony, and the voices that are hard to follow.

use std::f32::consts::TAU;

use descant::Event;

use crate::common::*;

const SUNG_HZ: f32 = 200.0;

/// A vowel with white breath, which peaks at `breath`.
fn breathy(breath: f32) -> Vec<f32> {
    sum(&[sung(|_| SUNG_HZ, &[(700.0, 300.0)], 1.0, RATE), noise(1, breath, 48_000)])
}

/// The RMS amplitude at `offset` of the way from each harmonic in a band to the next.
fn comb_level(signal: &[f32], hz: f32, band: (f32, f32), offset: f32) -> f32 {
    let numbers = (band.0 / hz).ceil() as u16..(band.1 / hz).ceil() as u16;
    let levels = numbers.flat_map(|number| {
        let parts = signal[9600..43_200].chunks(4800);
        parts.map(move |part| amplitude_at(part, hz * (f32::from(number) + offset), RATE))
    });
    rms(&levels.collect::<Vec<_>>())
}

/// What lies midway between the harmonics, against the whole sound.
fn noise_db(signal: &[f32], hz: f32, band: (f32, f32)) -> f32 {
    db(comb_level(signal, hz, band, 0.5) / rms(&signal[9600..43_200]))
}

fn harmony(changes: &str, voice: &[f32], key: u8) -> Vec<f32> {
    Take::new(changes, voice).keys(&[key], 0.0, 1.0).bounce().left
}

#[test]
fn a_breathy_singer_gives_as_breathy_a_harmony_in_every_band_above_and_below() {
    let voice = breathy(0.01);
    for key in [48, 50, 59, 62] {
        let heard = harmony("texture=100", &voice, key);
        for band in [(400.0, 1000.0), (1600.0, 3000.0), (3000.0, 6000.0), (9000.0, 15_000.0)] {
            let more = noise_db(&heard, key_hz(key), band) - noise_db(&voice, SUNG_HZ, band);
            assert!(more.abs() < 6.0, "key {key}: {more} dB in {band:?}");
        }
    }
}

#[test]
fn the_breath_grows_with_texture_and_with_the_singers_own() {
    let breath = |texture: u8, breath: f32| {
        let heard = harmony(&format!("texture={texture}"), &breathy(breath), 59);
        noise_db(&heard, key_hz(59.0), (1500.0, 4000.0))
    };
    let [pure, some, all] = [0, 30, 100].map(|texture| breath(texture, 0.01));
    assert!(pure + 3.0 < some && some + 1.0 < all, "{pure}, {some}, {all} dB");
    assert!(breath(100, 0.001) < all - 12.0);
}

#[test]
fn a_growl_with_every_other_pulse_weaker_gives_a_rough_harmony() {
    let clean = vowel(SUNG_HZ, 1.0, RATE);
    let pulses = |n: usize| 1.0 + 0.3 * (0.5 * TAU * SUNG_HZ * n as f32 / RATE).sin();
    let growl: Vec<f32> = clean.iter().enumerate().map(|(n, x)| x * pulses(n)).collect();
    let roughness = |voice: &[f32]| {
        let heard = harmony("texture=100", voice, 59);
        let heard = &heard[9600..43_200];
        let on_key = (1..20u8).map(|n| amplitude_at(heard, f32::from(n) * key_hz(59.0), RATE));
        let on_key: f32 = on_key.map(|amplitude| 0.5 * amplitude * amplitude).sum();
        1.0 - on_key / rms(heard).powi(2)
    };
    assert!(roughness(&clean) < 0.005 && roughness(&growl) > 0.01, "{}", roughness(&growl));
}

#[test]
fn a_textured_voice_is_on_its_key_and_as_loud_as_the_singer_with_no_ghost_at_every_rate() {
    for rate in RATES {
        let voice = sung(|_| 196.0, &EE, 0.5, rate);
        for key in [36, 48, 59, 64, 78] {
            let bounce =
                Take::new("texture=100", &voice).rate(rate).keys(&[key], 0.0, 0.5).bounce();
            let (heard, case) = (bounce.between(0.1, 0.45), format!("key {key} at {rate} Hz"));
            assert!(cents(pitch_hz(heard, rate), key_hz(key)).abs() < 2.0, "{case}");
            assert!(db(rms(heard) / rms(&voice)).abs() < 1.0, "{case}");
            // The third harmonic of the lowest key lies on the sung note.
            let ghost = db(amplitude_at(heard, 196.0, rate) / rms(heard));
            assert!(key == 36 || ghost < -45.0, "{case}: {ghost} dB");
        }
    }
}

#[test]
fn textured_formants_stay_where_they_are_and_move_with_the_control_or_with_one_notes_brightness() {
    let voice = sung(|_| 110.0, &[EE[0], EE[1]], 0.5, RATE);
    let bright = Event::Controller { channel: 0, number: 74, value: 127 };
    for (changes, semitones) in [("", 0.0), ("formant=-4", -4.0), ("brightness_formant=4", 4.0_f32)]
    {
        let take = Take::new(&format!("texture=100 {changes}"), &voice).event(0.0, bright);
        let bounce = take.keys(&[43], 0.0, 0.5).bounce();
        let level = |hz: &f32| amplitude_at(bounce.between(0.1, 0.45), *hz, RATE);
        // Above the crossover, where the two bands may add up to more.
        let harmonics = (16..40u8).map(|number| f32::from(number) * key_hz(43.0));
        let found = harmonics.max_by(|a, b| level(a).total_cmp(&level(b))).unwrap();
        assert!(
            (found - EE[1].0 * (semitones / 12.0).exp2()).abs() < 100.0,
            "{changes}: {found} Hz"
        );
    }
}

#[test]
fn two_voices_on_one_key_do_not_share_their_noise() {
    let second = Event::NoteOn { channel: 1, key: 59, velocity: 1.0 };
    let take = Take::new("texture=100 spread=100", &breathy(0.03)).keys(&[59], 0.0, 1.0);
    let bounce = take.event(0.0, second).bounce();
    let mix = |sign: f32| -> Vec<f32> {
        bounce.left.iter().zip(&bounce.right).map(|(left, right)| left + sign * right).collect()
    };
    // Seats at 60 % put a ninth of independent noises' power in the side, and none of a shared one's.
    let [mid, side] =
        [1.0, -1.0].map(|sign| comb_level(&mix(sign), key_hz(59.0), (6e3, 12e3), 0.5));
    assert!((db(side / mid) - db(1.0 / 3.0)).abs() < 2.0, "{} dB", db(side / mid));
}

#[test]
fn sweeping_the_texture_and_freezing_make_no_click_and_depend_on_no_block_size() {
    let voice = vowel(SUNG_HZ, 1.0, RATE);
    let take = |changes: &str| Take::new(changes, &voice).keys(&[59, 62], 0.0, 1.0);
    let corner = |bounce: &Bounce| sharpest_corner(bounce.between(0.1, 0.95));
    let steady = corner(&take("").bounce()).max(corner(&take("texture=100").bounce()));
    let busy = take("").change(0.2, "texture=100").change(0.35, "texture=20");
    let busy = busy.change(0.5, "texture=100 freeze=on").change(0.65, "freeze=off");
    let busy = busy.change(0.8, "texture=0");
    assert!(corner(&busy.bounce()) < 1.5 * steady);
    assert_eq!(busy.clone().block(37).bounce(), busy.bounce());
}

/// The share of the power that lies on the harmonics of middle C.
fn share_on_key(changes: &str, voice: &[f32]) -> f32 {
    let heard = harmony(changes, voice, 60);
    let share = |part: &[f32]| {
        let amplitudes = (1..30u8).map(|n| amplitude_at(part, f32::from(n) * key_hz(60.0), RATE));
        amplitudes.map(|amplitude| 0.5 * amplitude * amplitude).sum::<f32>() / rms(part).powi(2)
    };
    share(&heard[19_200..45_600])
}

#[test]
fn the_deepest_bass_and_a_whistle_give_a_clean_key() {
    let basses = [55.0, 58.0, 62.0, 70.0].map(|hz| sung(|_| hz, &[(500.0, 900.0)], 1.0, RATE));
    for (index, voice) in basses.iter().chain([&sine(2500.0, 0.2, 1.0, RATE)]).enumerate() {
        for changes in ["", "texture=100"] {
            let share = share_on_key(changes, voice);
            assert!(share > 0.9, "voice {index}, {changes}: {share}");
        }
    }
}

#[test]
fn a_creak_is_sung_on_the_key() {
    let (mut creak, mut start) = (vec![0.0; 48_000], 0);
    for chance in noise(4, 1.0, 200).chunks(2) {
        for (n, sample) in creak.iter_mut().skip(start).take(1500).enumerate() {
            let time = n as f32 / RATE;
            *sample +=
                (0.3 + 0.08 * chance[0]) * (-300.0 * time).exp() * (TAU * 650.0 * time).sin();
        }
        start += (RATE / 65.0 * (1.0 + 0.15 * chance[1])) as usize;
    }
    for changes in ["", "texture=100"] {
        assert!(
            share_on_key(changes, &creak) > 0.6,
            "{changes}: {}",
            share_on_key(changes, &creak)
        );
    }
}

#[test]
fn the_harmonizer_has_its_texture_when_it_is_chosen_between_two_ticks() {
    let take = Take::new("engine=synth texture=100", &breathy(0.01)).keys(&[59], 0.0, 1.0);
    let heard = take.change(0.0101, "engine=harmonizer").bounce().left;
    let wanted = harmony("texture=100", &breathy(0.01), 59);
    let [heard, wanted] = [heard, wanted].map(|x| noise_db(&x, key_hz(59.0), (3000.0, 6000.0)));
    assert!((heard - wanted).abs() < 1.5, "{heard} for {wanted} dB");
}
