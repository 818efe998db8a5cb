//! MIDI through the whole processor, heard on the synth's sine.

use descant::{Event, Expression};

use crate::common::*;

const SINE: &str = "engine=synth wave=sine";

#[test]
fn a_note_starts_where_it_was_played_and_is_in_tune_at_every_rate() {
    for rate in RATES {
        let take = Take::silent(&format!("{SINE} reference=432"), 0.5, rate);
        let bounce = take.keys(&[81], 0.1, 0.3).bounce();
        let full = peak(bounce.between(0.15, 0.25));
        assert_eq!(peak(bounce.between(0.0, 0.099)), 0.0);
        assert!(peak(bounce.between(0.1, 0.1025)) > 0.5 * full, "at {rate} Hz");
        assert!(amplitude_at(bounce.between(0.15, 0.25), 864.0, rate) > 0.99 * full);
        assert!(peak(bounce.between(0.335, 0.5)) < 1e-4 * full);
    }
}

#[test]
fn the_wheel_bends_by_its_range() {
    let take = Take::silent(&format!("{SINE} bend_range=7"), 0.4, RATE).keys(&[57], 0.0, 0.4);
    let bounce = take.event(0.1, Event::Bend { channel: 0, amount: 1.0 }).bounce();
    assert!(cents(pitch_hz(bounce.between(0.2, 0.4), RATE), key_hz(64u8)).abs() < 0.5);
}

#[test]
fn stealing_makes_no_click() {
    // Played softly, so that sixteen notes stay clear of the limiter.
    let play = |take: Take, (seconds, key)| {
        take.event(seconds, Event::NoteOn { channel: 0, key, velocity: 0.4 })
    };
    let empty = Take::silent(&format!("{SINE} velocity=100"), 1.0, RATE);
    let one_note = peak(&play(empty.clone(), (0.0, 48)).bounce().left);
    let thieves = (0..12).map(|turn| (0.2 + 0.0617 * f32::from(turn), 24 + turn));
    let stealing = (36..52).map(|key| (0.0, key)).chain(thieves).fold(empty, play);
    // A voice that was simply dropped would leave a corner about as large as itself.
    let corner = sharpest_corner(stealing.bounce().between(0.1, 0.99)) / one_note;
    assert!(corner < 0.02, "{corner}");
}

#[test]
fn no_change_of_engine_source_or_bypass_leaves_a_note_stuck() {
    for (away, back) in [
        ("engine=octave", "engine=synth"),
        ("notes=scale", "notes=midi"),
        ("notes=recording", "notes=midi"),
        ("bypass=on", "bypass=off"),
        ("latch=on", "latch=off"),
        ("transpose=5", "transpose=0"),
    ] {
        let take = Take::silent(SINE, 0.6, RATE).keys(&[60], 0.0, 0.2).keys(&[67], 0.2, 0.45);
        let take = take.keys(&[72], 0.0, 0.45).change(0.1, away).change(0.3, back);
        let bounce = take.bounce();
        let level = |key: u8| amplitude_at(bounce.between(0.35, 0.45), key_hz(key), RATE);
        assert!(level(60) < 1e-3 * level(67) && level(72) > 0.9 * level(67), "{away}");
        assert!(peak(bounce.between(0.5, 0.6)) < 1e-6, "{away}");
    }
}

fn control(number: u8, value: u8) -> Event {
    Event::Controller { channel: 0, number, value }
}

#[test]
fn with_a_range_of_twelve_a3_bent_fully_up_is_440_hz() {
    let take = [(101, 0), (100, 0), (6, 12), (38, 0)]
        .into_iter()
        .fold(Take::silent(SINE, 0.4, RATE), |take, (number, value)| {
            take.event(0.0, control(number, value))
        });
    let bounce =
        take.keys(&[57], 0.0, 0.4).event(0.1, Event::Bend { channel: 0, amount: 1.0 }).bounce();
    assert!(cents(pitch_hz(bounce.between(0.2, 0.4), RATE), 440.0).abs() < 0.5);
}

/// A vowel and then a hiss, both too soft for the limiter.
fn syllable() -> Vec<f32> {
    let sung = vowel(220.0, 0.3, RATE).into_iter().map(|sample| 0.3 * sample);
    sung.chain(noise(1, 0.05, samples(0.2, RATE))).collect()
}

#[test]
fn volume_sets_the_level_of_a_chord_and_its_consonants_in_every_engine_that_plays_notes() {
    for engine in [
        "engine=harmonizer",
        "engine=vocoder",
        "engine=vocoder vocoder_method=multiply",
        "engine=additive",
        "engine=additive additive_method=block",
        "engine=synth wave=sine",
    ] {
        let bounce = |number, value| {
            let take = Take::new(engine, &syllable()).event(0.0, control(number, value));
            take.keys(&[57, 60, 64], 0.0, 0.5).bounce().left
        };
        let full = bounce(7, 127);
        for (number, value) in [(7, 64), (11, 32)] {
            let drop = db(rms(&bounce(number, value)) / rms(&full));
            assert!(
                (drop - 40.0 * (f32::from(value) / 127.0).log10()).abs() < 0.1,
                "{engine}: {drop}"
            );
        }
        assert_eq!(peak(&bounce(7, 0)), 0.0, "{engine}");
    }
}

#[test]
fn volume_leaves_alone_what_no_note_plays() {
    for engine in ["engine=thru", "engine=octave", "engine=vocoder carrier=sidechain"] {
        let take =
            Take::new(engine, &syllable()).sidechain(&noise(2, 0.3, 24_000)).keys(&[60], 0.0, 0.5);
        assert_eq!(take.clone().event(0.0, control(7, 0)).bounce(), take.bounce(), "{engine}");
    }
}

#[test]
fn a_jump_of_the_volume_makes_no_click_and_is_the_same_at_any_block_size() {
    let take =
        Take::silent(&format!("{SINE} modwheel_vibrato=50"), 0.5, RATE).keys(&[45], 0.0, 0.5);
    let take =
        take.event(0.1003, control(7, 0)).event(0.2507, control(7, 127)).event(0.3, control(1, 99));
    let bounce = take.bounce();
    assert!(sharpest_corner(bounce.between(0.05, 0.45)) < 0.005 * peak(&bounce.left));
    assert_eq!(take.block(7).bounce(), bounce);
}

#[test]
fn in_init_the_mod_wheel_pressure_and_brightness_change_no_sample() {
    let take = Take::new("spread=50", &syllable()).keys(&[57, 64], 0.0, 0.5);
    let moves = [control(1, 127), control(74, 3), Event::Pressure { channel: 0, amount: 0.7 }];
    let moved = moves.into_iter().fold(take.clone(), |take, event| take.event(0.1, event));
    assert_eq!(moved.bounce(), take.bounce());
}

#[test]
fn brightness_moves_the_formants_of_its_own_note_and_of_no_other() {
    /// The frequency at the centre of gravity of a note's harmonics around the first formant.
    fn formant_hz(sound: &[f32], key: u8) -> f32 {
        let harmonics =
            (1..16).map(|number| number as f32 * key_hz(key)).filter(|hz| *hz < 1_000.0);
        let weighted = harmonics.map(|hz| (hz, amplitude_at(sound, hz, RATE).powi(2)));
        let (moment, power) =
            weighted.fold((0.0, 0.0), |sum, (hz, power)| (sum.0 + hz * power, sum.1 + power));
        moment / power
    }
    let formants = |changes: &str, value| {
        let brighten =
            Event::Expression { channel: None, key: Some(43), kind: Expression::Brightness, value };
        let take = Take::new(changes, &vowel(110.0, 0.8, RATE)).keys(&[43, 46], 0.0, 0.8);
        let bounce = take.event(0.1, brighten).bounce();
        [43, 46].map(|key| formant_hz(bounce.between(0.3, 0.8), key))
    };
    let plain = formants("", 0.0);
    for (value, whole_chord) in [(0.5, "formant=2"), (-1.0, "formant=-4")] {
        let [moved, other] = formants("brightness_formant=4", value);
        let expected = formants(whole_chord, 0.0)[0];
        assert!(cents(expected, plain[0]).abs() > 100.0, "there is nothing to compare");
        assert!(cents(moved, expected).abs() < 40.0, "{moved} Hz is not {expected} Hz");
        assert!(cents(other, plain[1]).abs() < 10.0, "{other} Hz is not {} Hz", plain[1]);
    }
}
