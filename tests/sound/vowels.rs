//! Oohs, aahs and hums.

use crate::common::*;

const VOWELS: [&str; 3] = ["ooh", "aah", "mmm"];

fn held(changes: &str, key: u8, rate: f32) -> Bounce {
    Take::silent(changes, 1.5, rate).keys(&[key], 0.1, 1.2).bounce()
}

/// The RMS level of a band, in steps fine enough to catch harmonics that waver.
fn band(sound: &[f32], from_hz: u16, to_hz: u16) -> f32 {
    let level = |hz: u16| sound.chunks_exact(960).map(move |it| amplitude_at(it, hz.into(), RATE));
    rms(&(from_hz..to_hz).step_by(50).flat_map(level).collect::<Vec<_>>())
}

#[test]
fn a_vowel_lasts_as_long_as_its_note_in_silence_at_one_level_on_any_key_and_rate() {
    for (vowel, rate) in VOWELS.into_iter().cycle().zip(RATES) {
        for key in [40, 55, 67, 81] {
            let bounce = held(&format!("part1_vowel={vowel}"), key, rate);
            assert_eq!(peak(bounce.between(0.0, 0.09)) + peak(bounce.between(1.4, 1.5)), 0.0);
            for from in [0.15, 0.6, 1.05] {
                let level = db(rms(bounce.between(from, from + 0.1)));
                assert!((level + 22.0).abs() < 2.5, "{level} dB of {vowel} on {key} at {rate} Hz");
            }
        }
    }
}

#[test]
fn a_vowel_owes_nothing_to_what_is_or_was_sung() {
    let changes = "part1_vowel=aah texture=100 expression=100 independence=60 singers=3";
    let sing = |voice: &[f32]| Take::new(changes, voice).keys(&[60], 0.8, 1.4).bounce().left;
    let [man, woman] = [(98.0, &AH), (440.0, &EE)]
        .map(|(hz, vowel)| sung(|time| hz * (1.0 + 0.03 * (35.0 * time).sin()), vowel, 1.5, RATE));
    let [man, woman, silent] = [sing(&man), sing(&woman), sing(&[0.0; 72_000])];
    let difference: Vec<f32> = man.iter().zip(&woman).map(|(a, b)| a - b).collect();
    assert!(rms(&man) > 0.01 && peak(&difference) < 1e-3, "{}", peak(&difference));
    assert!(db(rms(&silent) / rms(&man)).abs() < 0.1);
}

#[test]
fn an_aah_is_open_an_ooh_is_round_and_a_hum_is_closed() {
    for (name, key) in [("bass", 45), ("tenor", 55), ("alto", 60), ("soprano", 64)] {
        let [ooh, aah, mmm] = VOWELS.map(|vowel| {
            let bounce = held(&format!("part1_vowel={vowel} part1_voice={name}"), key, RATE);
            let sound = bounce.between(0.5, 1.0);
            db(band(sound, 600, 1_400) / band(sound, 100, 500))
        });
        assert!(aah > ooh + 8.0 && ooh > mmm + 6.0, "{name}: {ooh}, {aah} and {mmm} dB");
    }
}

#[test]
fn a_vowel_has_vibrato_around_its_key_and_breath_above_its_tone() {
    let bounce = held("part1_vowel=aah", 64, RATE);
    let curve: Vec<f32> =
        (0..36_u8).map(|step| bounce.key_at(0.45 + 0.02 * f32::from(step), 64.0) - 64.0).collect();
    let mean = curve.iter().sum::<f32>() / 36.0;
    let crossings = curve.windows(2).filter(|pair| pair[0] < mean && pair[1] >= mean).count();
    assert!(
        mean.abs() < 0.15 && (0.15..0.5).contains(&peak(&curve)) && (3..=5).contains(&crossings),
        "{curve:?}"
    );
    let sound = bounce.between(0.5, 1.0);
    let air_db = db(band(sound, 9_700, 10_200) / rms(sound));
    assert!((-95.0..-50.0).contains(&air_db), "{air_db} dB");
}

#[test]
fn a_part_on_a_vowel_holds_through_the_rests_of_one_that_sings_the_words() {
    let voice = [vowel(196.0, 0.5, RATE), noise(1, 0.1, 9_600), vec![0.0; 24_000]].concat();
    for singers in [1, 4] {
        let [words, ooh] = [1, 2].map(|part| {
            let changes =
                format!("texture=100 singers={singers} part2_vowel=ooh part{part}_solo=on");
            Take::new(&changes, &voice).keys(&[67, 60], 0.0, 1.2).bounce()
        });
        assert!(rms(words.between(0.2, 0.45)) > 0.03 && peak(words.between(0.95, 1.15)) < 1e-4);
        assert!(db(rms(ooh.between(0.9, 1.15)) / rms(ooh.between(0.2, 0.45))).abs() < 4.0);
        let [hiss, none] = [words, ooh].map(|it| band(it.between(0.55, 0.68), 6_000, 7_000));
        assert!(db(hiss / none) > 30.0, "the hiss is the other part's");
    }
}

#[test]
fn going_between_the_words_and_the_vowels_does_not_click_in_any_block_size() {
    let take = Take::new("texture=100", &vowel(196.0, 1.2, RATE)).keys(&[60], 0.0, 1.2);
    let take = take
        .change(0.3, "part1_vowel=aah")
        .change(0.6, "part1_vowel=mmm")
        .change(0.9, "part1_vowel=words");
    let bounce = take.bounce();
    let steady =
        sharpest_corner(bounce.between(0.1, 0.29)).max(sharpest_corner(bounce.between(0.45, 0.59)));
    assert!(sharpest_corner(bounce.between(0.29, 1.15)) < 2.0 * steady);
    assert!(take.block(37).bounce() == bounce);
}

#[test]
fn in_scale_harmony_a_sung_note_starts_a_vowel_and_a_blip_does_not() {
    let loudest = |seconds: f32| {
        let voice = [vec![0.0; 4_800], vowel(220.0, seconds, RATE), vec![0.0; 24_000]].concat();
        peak(&Take::new("notes=scale part1_vowel=ooh", &voice).bounce().left)
    };
    assert!(loudest(0.04) < 0.002 && loudest(0.3) > 0.08, "{} and {}", loudest(0.04), loudest(0.3));
}

#[test]
fn a_vowel_that_gives_way_to_a_silent_lead_only_fades() {
    let take = Take::silent("part1_vowel=mmm", 1.0, RATE).keys(&[60], 0.0, 1.0);
    let bounce = take.change(0.5, "part1_vowel=words").bounce();
    assert!(
        sharpest_corner(bounce.between(0.5, 0.58))
            < 1.5 * sharpest_corner(bounce.between(0.2, 0.5))
    );
    assert!(peak(bounce.between(0.58, 0.7)) < 0.005 && peak(bounce.between(0.7, 1.0)) == 0.0);
}
