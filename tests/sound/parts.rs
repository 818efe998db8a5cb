//! The four parts and their mixer, each control against arithmetic.

use descant::Event;

use crate::common::*;

const SINES: &str = "engine=synth wave=sine";
/// From the top down. No key is a harmonic of another.
const CHORD: [u8; 4] = [74, 69, 64, 60];
/// The amplitude of one note of the synth.
const NOTE: f32 = 0.1 * std::f32::consts::SQRT_2;

fn sines(changes: &str) -> Take {
    Take::silent(&format!("{SINES} {changes}"), 0.6, RATE).keys(&CHORD, 0.0, 0.6)
}

/// The gain of each note of the chord at the end of a channel.
fn gains(channel: &[f32]) -> [f32; 4] {
    let end = &channel[channel.len() - 12_000..];
    CHORD.map(|key| amplitude_at(end, key_hz(key), RATE) / NOTE)
}

/// A vowel between two hisses, sung on the chord.
fn singing(changes: &str) -> Take {
    let voice = [noise(1, 0.1, 4_800), vowel(196.0, 0.4, RATE), noise(2, 0.1, 4_800)].concat();
    Take::new(changes, &voice).keys(&CHORD, 0.0, 0.6)
}

fn difference(one: &[f32], other: &[f32]) -> f32 {
    assert!(one.len() == other.len() && rms(one) > 0.003);
    peak(&one.iter().zip(other).map(|(one, other)| one - other).collect::<Vec<_>>())
}

#[test]
fn a_level_turns_its_own_part_up_or_down_and_no_other() {
    let bounce = sines("part1_level=-6 part2_level=6 part4_level=-20").bounce();
    assert_close(&gains(&bounce.left), [0.5012, 1.9953, 1.0, 0.1], 2e-3);
}

#[test]
fn a_pan_keeps_the_power_of_its_part() {
    let bounce = sines("part1_pan=-100 part2_pan=50 part4_pan=100").bounce();
    assert_close(&gains(&bounce.left), [2.0, 0.5, 1.0, 0.0].map(f64::sqrt), 2e-3);
    assert_close(&gains(&bounce.right), [0.0, 1.5, 1.0, 2.0].map(f64::sqrt), 2e-3);
}

#[test]
fn a_hard_pan_takes_all_of_a_part_wherever_spread_has_seated_it() {
    let bounce = singing("texture=100 spread=100 part2_solo=on part2_pan=-100").bounce();
    assert!(rms(&bounce.left) > 0.03 && peak(&bounce.right) == 0.0);
}

#[test]
fn solo_silences_the_other_parts_and_mute_outranks_it() {
    for (changes, wanted) in [
        ("part2_mute=on", [1.0, 0.0, 1.0, 1.0]),
        ("part1_solo=on part3_solo=on", [1.0, 0.0, 1.0, 0.0]),
        ("part1_solo=on part3_solo=on part3_mute=on", [1.0, 0.0, 0.0, 0.0]),
    ] {
        assert_close(&gains(&sines(changes).bounce().left), wanted, 2e-3);
    }
}

#[test]
fn a_delay_moves_its_parts_vowels_by_so_many_samples_and_lengthens_the_tail() {
    let solo = |changes| singing(&format!("texture=100 part3_solo=on {changes}")).bounce().left;
    let (prompt, late) = (solo(""), solo("part3_delay=25 part1_delay=7"));
    // Between the hisses, that is. A late part has consonants of its own.
    assert_eq!(difference(&late[9_600..21_600], &prompt[8_400..20_400]), 0.0);
    let tail = |changes| descant::Processor::new(RATE, &settings(changes)).tail_samples().unwrap();
    assert!((tail("part3_delay=25") - tail("")).abs_diff(1_200) <= 1);
}

#[test]
fn delayed_parts_do_not_comb_a_hiss() {
    let hiss = noise(1, 0.1, 24_000);
    for patch in [
        "part1_delay=7 part2_delay=12 part3_delay=4",
        "engine=additive part1_delay=3",
        "independence=100",
    ] {
        let [plain, late] =
            ["part1_delay=0 part2_delay=0 part3_delay=0 independence=0", ""].map(|undo| {
                Take::new(&format!("{patch} {undo}"), &hiss).keys(&CHORD[..3], 0.0, 0.5).bounce()
            });
        // Copies of one noise would show in its correlation with itself, at the lags between them.
        let sound = late.between(0.1, 0.45);
        let likeness =
            |lag: usize| sound.iter().zip(&sound[lag..]).map(|(a, b)| a * b).sum::<f32>();
        let worst = (20..1_500).map(|lag| likeness(lag).abs() / likeness(0)).fold(0.0, f32::max);
        assert!(worst < 0.07, "{worst} with {patch}");
        assert!(db(rms(sound) / rms(plain.between(0.1, 0.45))).abs() < 1.5, "{patch}");
    }
}

#[test]
fn detune_moves_its_part_by_so_many_cents_in_every_engine_that_has_parts() {
    for engine in ["harmonizer", "additive", "synth"] {
        for (part, wanted) in [(2, -35.0), (3, 0.0)] {
            let changes = format!("engine={engine} part2_detune=-35 part{part}_solo=on");
            let hz = pitch_hz(singing(&changes).bounce().between(0.25, 0.45), RATE);
            let found = cents(hz, key_hz(CHORD[part - 1]));
            assert!((found - wanted).abs() < 2.0, "{found} cents in {changes}");
        }
    }
}

#[test]
fn a_formant_does_to_its_part_what_the_engines_own_control_does_to_all() {
    for (engine, own) in [("harmonizer", "formant"), ("additive", "additive_formant")] {
        let solo = |part: usize, changes: &str| {
            singing(&format!("engine={engine} part{part}_solo=on {changes}")).bounce().left
        };
        let moved = solo(4, "part4_formant=4");
        assert!(difference(&moved, &solo(4, &format!("{own}=4"))) < 1e-4, "{engine}");
        assert!(difference(&moved, &solo(4, "")) > 0.02, "{engine}");
        assert!(difference(&solo(1, "part4_formant=4"), &solo(1, "")) < 1e-4, "{engine}");
    }
}

#[test]
fn the_four_parts_add_up_to_the_chord_with_its_consonants() {
    for engine in [
        "texture=100",
        "texture=30",
        "engine=additive",
        "engine=additive additive_method=block",
        "engine=synth wave=choir",
        "engine=vocoder",
        "engine=octave",
    ] {
        let bounce =
            |changes: &str| singing(&format!("{engine} spread=70 humanize=50 {changes}")).bounce();
        let parts = [1, 2, 3, 4].map(|part| bounce(&format!("part{part}_solo=on")).right);
        assert!(difference(&bounce("").right, &sum(&parts)) < 2e-5, "{engine}");
    }
}

#[test]
fn the_mixer_leaves_the_lead_alone() {
    for patch in
        ["engine=thru", "mix=0", "engine=octave octave_direct=100 octave_down1=0 octave_up1=0"]
    {
        let mixed = singing(&format!("{patch} part1_mute=on part1_delay=9 part2_solo=on")).bounce();
        assert_eq!(difference(&mixed.left, &singing(patch).bounce().left), 0.0, "{patch}");
    }
}

#[test]
fn by_channel_a_note_has_the_part_of_its_channel_whatever_its_pitch() {
    let take = Take::silent(
        &format!("{SINES} parts_from=channel part1_level=-6 part4_level=-20"),
        0.6,
        RATE,
    );
    let take = CHORD.into_iter().zip([9, 3, 1, 0]).fold(take, |take, (key, channel)| {
        take.event(0.0, Event::NoteOn { channel, key, velocity: 1.0 })
    });
    assert_close(&gains(&take.bounce().left), [0.1, 0.1, 1.0, 0.5012], 2e-3);
}

#[test]
fn two_intervals_on_one_key_are_two_voices_whatever_the_mixer_does() {
    let harmony = |changes: &str| {
        let changes = format!("{SINES} notes=scale voicing=custom velocity=0 {changes}");
        Take::new(&changes, &vowel(key_hz(60_u8), 0.6, RATE)).bounce()
    };
    let [together, touched] =
        ["", "part4_level=-3"].map(|it| harmony(&format!("interval2=3rd-up {it}")));
    assert!(difference(&together.left, &touched.left) < 1e-6);
    assert!(rms(&together.left) > 1.3 * rms(&harmony("").left));
    let apart = harmony("interval2=3rd-up part1_pan=-100 part2_pan=100 part2_detune=20");
    for (channel, wanted) in [(&apart.left, 0.0), (&apart.right, 20.0)] {
        let end = &channel[12_000..];
        assert!((cents(pitch_hz(end, RATE), key_hz(64_u8)) - wanted).abs() < 0.5);
        assert!((rms(end) - NOTE).abs() < 1e-3);
    }
}

/// Every control moves and comes back, while a chord is rolled upwards and one note moves legato.
fn busy(patch: &str) -> Take {
    let moves =
        "part1_level=-9 part2_pan=-80 part3_delay=31 part4_mute=on part2_detune=30 part1_formant=3";
    let back =
        "part1_level=0 part2_pan=0 part3_delay=0 part4_mute=off part2_detune=0 part1_formant=0";
    let mut take = Take::new(patch, &vowel(196.0, 0.9, RATE));
    for (key, from, to) in
        [(48, 0.1, 0.9), (52, 0.113, 0.33), (55, 0.118, 0.9), (60, 0.141, 0.9), (53, 0.3, 0.9)]
    {
        take = take.keys(&[key], from, to);
    }
    take.change(0.0503, moves)
        .change(0.2207, "part3_delay=4")
        .change(0.4101, back)
        .change(0.6013, moves)
}

#[test]
fn no_move_of_a_control_and_no_change_of_part_clicks() {
    let steady = sharpest_corner(busy(SINES).bounce().between(0.5, 0.59));
    let bounce = busy(&format!("{SINES} attack=20")).bounce();
    assert!(sharpest_corner(bounce.between(0.0, 0.89)) < 3.0 * steady);
}

#[test]
fn the_block_size_changes_nothing_while_the_mixer_wakes_and_sleeps() {
    for patch in [
        "texture=70",
        "engine=additive",
        "engine=synth wave=strings",
        "engine=vocoder",
        "notes=scale voicing=choir",
    ] {
        let whole = busy(patch).block(4_096).bounce();
        assert!(rms(&whole.left) > 0.01);
        for block in [1, 37] {
            assert!(busy(patch).block(block).bounce() == whole, "{patch} in blocks of {block}");
        }
    }
}
