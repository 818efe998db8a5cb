//! A singer with an instrument in the microphone: voice focus and the spill canceller.

use crate::common::*;

const THIRDS: &str = "notes=scale voicing=3rd-up expression=100 texture=100";
/// The singer comes in after a bar, and stops well before the guitar does.
const SUNG_SECONDS: (f32, f32) = (2.0, 4.0);
const TAKE_SECONDS: f32 = 6.0;

fn scaled(sound: &[f32], gain: f32) -> Vec<f32> {
    sound.iter().map(|sample| gain * sample).collect()
}

/// A held G4, an octave above strings of the guitar, whose third in C major is B4.
fn singer(rate: f32) -> Vec<f32> {
    let hz_at = |time: f32| key_hz(67.0 + 0.15 * (33.0 * time).sin() + 0.03 * (91.0 * time).sin());
    let note = sung(hz_at, &AH, SUNG_SECONDS.1 - SUNG_SECONDS.0, rate);
    [vec![0.0; samples(SUNG_SECONDS.0, rate)], scaled(&note, 0.15 / rms(&note))].concat()
}

/// The guitar's pickup, and the microphone, which hears it 3 ms later and 7 dB under the singer.
fn pickup_and_microphone(rate: f32) -> [Vec<f32>; 2] {
    let pickup = strummed(TAKE_SECONDS, rate);
    let spill = [vec![0.0; samples(0.003, rate)], scaled(&pickup, 0.067 / rms(&pickup))].concat();
    let microphone = sum(&[singer(rate), spill])[..pickup.len()].to_vec();
    [pickup, microphone]
}

/// The share of the held note in which the harmony is on the third.
fn share_on_the_third(bounce: &Bounce) -> f32 {
    let is_on_it = |tenth: &u8| {
        let from = SUNG_SECONDS.0 + 0.1 * f32::from(*tenth);
        let stretch = bounce.between(from, from + 0.1);
        // The third's three lowest harmonics hold most of a right harmony's power.
        let harmonics = [1.0, 2.0, 3.0].map(|number| {
            let near = [-0.2, 0.0, 0.2]
                .map(|off| amplitude_at(stretch, number * key_hz(71.0 + off), bounce.rate));
            peak(&near)
        });
        1.5_f32.sqrt() * rms(&harmonics) > 0.8 * rms(stretch).max(0.05)
    };
    (1..19).filter(is_on_it).count() as f32 / 18.0
}

/// The output while the guitar plays on alone, against that during the note.
fn rest_db(bounce: &Bounce) -> f32 {
    let after = bounce.between(SUNG_SECONDS.1 + 0.6, TAKE_SECONDS);
    db(rms(after) / rms(bounce.between(SUNG_SECONDS.0, SUNG_SECONDS.1)))
}

#[test]
fn without_help_the_guitar_takes_the_harmony_from_the_singer() {
    let bounce = Take::new(THIRDS, &pickup_and_microphone(RATE)[1]).bounce();
    assert!(share_on_the_third(&bounce) < 0.8, "{}", share_on_the_third(&bounce));
    assert!(rest_db(&bounce) > -20.0, "{} dB", rest_db(&bounce));
}

#[test]
fn voice_focus_holds_the_singers_line_and_leaves_the_guitar_alone() {
    for (rate, lookahead) in [(RATE, "off"), (RATE, "on"), (16_000.0, "off"), (88_200.0, "off")] {
        let changes = format!("{THIRDS} voice_focus=on lookahead={lookahead}");
        let bounce = Take::new(&changes, &pickup_and_microphone(rate)[1]).rate(rate).bounce();
        let (share, rest_db) = (share_on_the_third(&bounce), rest_db(&bounce));
        assert!(share > 0.9 && rest_db < -40.0, "{share}, {rest_db} dB at {rate} Hz, {lookahead}");
    }
}

#[test]
fn with_voice_focus_held_keys_pass_no_guitar_between_phrases() {
    let [_, microphone] = pickup_and_microphone(RATE);
    for engine in ["harmonizer", "vocoder", "additive"] {
        let take = Take::new(&format!("engine={engine} voice_focus=on"), &microphone);
        let rest_db = rest_db(&take.keys(&[60, 64], 0.0, TAKE_SECONDS).bounce());
        assert!(rest_db < -40.0, "{engine}: {rest_db} dB");
    }
}

#[test]
fn voice_focus_changes_no_bit_of_a_singer_alone_however_plain_the_tone() {
    let hum = sum(&[sine(196.0, 0.2, 1.5, RATE), sine(392.0, 0.02, 1.5, RATE)]);
    let breathy = sum(&[vowel(262.0, 1.5, RATE), noise(1, 0.05, samples(1.5, RATE))]);
    let wavering = sung(|time| key_hz(50.0 + 0.5 * (35.0 * time).sin()), &EE, 1.5, RATE);
    for (index, note) in [vowel(220.0, 1.5, RATE), hum, breathy, wavering].into_iter().enumerate() {
        let voice = [vec![0.0; samples(0.2, RATE)], note].concat();
        let plain = Take::new(THIRDS, &voice).bounce();
        assert!(rms(plain.between(1.2, 1.6)) > 0.02, "voice {index}");
        assert!(
            Take::new(&format!("{THIRDS} voice_focus=on"), &voice).bounce() == plain,
            "voice {index}"
        );
    }
}

#[test]
fn a_straight_tone_is_harmonized_over_the_guitar() {
    let note = vowel(key_hz(67.0), SUNG_SECONDS.1 - SUNG_SECONDS.0, RATE);
    let voice =
        [vec![0.0; samples(SUNG_SECONDS.0, RATE)], scaled(&note, 0.15 / rms(&note))].concat();
    let microphone = sum(&[voice, scaled(&strummed(4.0, RATE), 0.4)]);
    let share =
        share_on_the_third(&Take::new(&format!("{THIRDS} voice_focus=on"), &microphone).bounce());
    assert!(share > 0.9, "{share}");
}

#[test]
fn switching_voice_focus_off_lets_an_instrument_play_again() {
    let take = Take::new(&format!("{THIRDS} voice_focus=on"), &strummed(3.0, RATE));
    let bounce = take.change(2.0, "voice_focus=off").bounce();
    assert!(peak(bounce.between(1.3, 2.0)) < 1e-3 && rms(bounce.between(2.1, 3.0)) > 0.02);
}

#[test]
fn the_canceller_gives_the_harmony_back_to_the_singer_with_and_without_look_ahead() {
    let [pickup, microphone] = pickup_and_microphone(RATE);
    for lookahead in ["off", "on"] {
        let changes = format!("{THIRDS} spill_cancel=on lookahead={lookahead}");
        let bounce = Take::new(&changes, &microphone).sidechain(&pickup).bounce();
        let (share, rest_db) = (share_on_the_third(&bounce), rest_db(&bounce));
        assert!(share > 0.9 && rest_db < -25.0, "{share}, {rest_db} dB, {lookahead}");
    }
}

#[test]
fn neither_touches_the_dry_voice_or_depends_on_the_block_size() {
    let [pickup, microphone] =
        pickup_and_microphone(RATE).map(|sound| sound[..samples(2.5, RATE)].to_vec());
    let take = |changes: &str| {
        let changes = format!("{THIRDS} voice_focus=on spill_cancel=on {changes}");
        Take::new(&changes, &microphone)
            .sidechain(&pickup)
            .change(0.1003, "spill_cancel=off")
            .change(0.2001, "spill_cancel=on")
    };
    assert_close(&take("mix=0").bounce().left, microphone.iter().map(|&x| f64::from(x)), 1e-6);
    assert!(take("").block(37).bounce() == take("").block(1024).bounce());
}
