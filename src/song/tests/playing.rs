use super::*;
use crate::test_signals::{amplitude_at, peak, pitch_hz, sharpest_corner};

/// The pitch at eight places through a cycle of a note's vibrato, or zeroes.
fn pitch_curve(note: usize, sound: &[f32]) -> [f32; 8] {
    std::array::from_fn(|place| {
        let window = &during(note, sound)[4_000 + 1_000 * place..][..2_600];
        if peak(window) < 1e-3 { 0.0 } else { hz_to_key(pitch_hz(window, RATE), 440.0) }
    })
}

fn pitches(sound: &[f32]) -> Vec<f32> {
    (0..12).map(|note| pitch_curve(note, sound).iter().sum::<f32>() / 8.0).collect()
}

fn keys(sound: &[f32]) -> Vec<u8> {
    pitches(sound).into_iter().map(|pitch| pitch.round() as u8).collect()
}

/// The song with a second note that no live harmony would sing, and without its fourth.
fn edited() -> Song {
    let mut song = song();
    change(&mut song, 0, 1, |_| Some(Note::on(57)));
    change(&mut song, 0, 3, |_| None);
    song
}

const EDITED: [u8; 12] = [64, 57, 67, 0, 71, 72, 74, 76, 71, 69, 67, 64];

#[test]
fn the_parts_sing_what_the_song_says_at_the_live_latency() {
    for changes in ["expression=100", "expression=0 notes=scale", "lookahead=on expression=100"] {
        let mut studio = Studio::singing(&edited(), changes);
        assert_eq!(keys(&studio.bounce(take())), EDITED, "{changes}");
        assert_eq!(studio.instance.stale_seconds(), 0.0, "{changes}");
    }
    assert_eq!(Studio::singing(&edited(), "").instance.latency_samples(), 240);
}

#[test]
fn the_block_size_changes_no_bit() {
    let bounce = |block| {
        Studio { block, ..Studio::singing(&edited(), "expression=100 texture=100") }.bounce(take())
    };
    assert!(bounce(512) == bounce(37));
}

#[test]
fn a_bar_has_the_same_notes_from_any_start_and_on_every_pass() {
    let mut studio = Studio::singing(&edited(), "auto_key=on expression=100");
    for from in [850, 3_000, 850, 850, 5_555] {
        let sound =
            [vec![0.0; sample_at(from)], studio.play(&take()[sample_at(from)..], Some(from))]
                .concat();
        let first = (0..12).find(|&note| middle_of(note) - 200 >= from).unwrap();
        assert_eq!(keys(&sound)[first..], EDITED[first..], "from {from}");
    }
}

#[test]
fn stopped_or_outside_the_captured_range_it_sings_as_it_does_live() {
    for place in [None, Some(60_000)] {
        let live = Studio::new("notes=scale").play(take(), place);
        assert!(
            Studio::singing(&edited(), "notes=scale").play(take(), place) == live
                && peak(&live) > 0.05
        );
    }
}

#[test]
fn stale_notes_are_not_sung_over_another_melody() {
    let other = singing([[65, 67, 69, 67], PHRASES[1], [60, 62, 60, 57]], 0.0);
    let mut studio = Studio::singing(&edited(), "notes=scale");
    assert_eq!(keys(&studio.bounce(&other))[1..4], [71, 72, 71]);
    assert!(studio.instance.stale_seconds() > 3.0);
}

#[test]
fn a_take_that_was_moved_is_found_and_the_song_goes_after_it() {
    let mut song = edited();
    let heard: Vec<_> = song
        .curve
        .sung(Span::new(2_000, 5_000))
        .map(|(time, sung)| (time + 1_234, sung.pitch()))
        .collect();
    assert_eq!(song.curve.find_shift(&heard), Some(1_234));
    assert_eq!(
        song.curve.find_shift(&Vec::from_iter(heard.iter().map(|it| (it.0, it.1 + 0.5)))),
        None
    );
    song.shift(1_234);
    let mut studio = Studio::singing(&song, "");
    assert_eq!(keys(&studio.play(take(), Some(1_234))), EDITED);
}

#[test]
fn a_repaired_note_keeps_its_vibrato_and_the_others_null_against_the_take() {
    let mut song = song();
    change(&mut song, LEAD, 2, |note| Some(Note { is_tuned: true, ..note }));
    let (lead, dry) = (Studio::singing(&song, "mix=0").bounce(take()), take());
    assert!(
        (pitches(&lead)[2] - 64.0).abs() < 0.04
            && (pitches(dry)[2] - 64.0 + FLAT_SEMITONES).abs() < 0.04
    );
    let span = song.lead()[2].span;
    let (before, after) = (..sample_at(span.start - 10), sample_at(span.end + 10)..);
    assert!(lead[before] == dry[before] && lead[after.clone()] == dry[after]);
    let swing = |sound: &[f32]| {
        let curve = pitch_curve(2, sound);
        100.0 * (curve.into_iter().fold(0.0, f32::max) - curve.into_iter().fold(f32::MAX, f32::min))
    };
    assert!((swing(&lead) - swing(dry)).abs() < 5.0 && swing(dry) > 20.0);
    assert!(sharpest_corner(&lead) < 1.1 * sharpest_corner(dry));
}

#[test]
fn with_tune_on_scale_every_note_is_repaired_and_the_harmony_goes_with_it() {
    let lead = Studio::singing(&song(), "engine=thru tune=scale").bounce(take());
    assert!(
        pitches(&lead)
            .iter()
            .zip(PHRASES.concat())
            .all(|(pitch, key)| (pitch - f32::from(key)).abs() < 0.05)
    );
    let third = |changes| pitches(&Studio::singing(&song(), changes).bounce(take()))[2];
    assert!((third("expression=100 tune=scale") - 67.0).abs() < 0.06);
    assert!((third("expression=100") - 67.0 + FLAT_SEMITONES).abs() < 0.06);
}

#[test]
fn a_part_holds_its_vowel_through_a_rest_and_past_the_take() {
    let mut song = song();
    let note = Note { vowel: Vowel::Ooh, ..Note::on(55) };
    song.apply(&Edit {
        removed: Vec::new(),
        added: vec![(Placed { line: 1, span: Span::new(7_000, 20_000), note }, None)],
    });
    let mut studio = Studio::singing(&song, "");
    studio.bounce(take());
    assert!(studio.instance.tail_samples().unwrap() > sample_at(12_000));
    let sound = studio.play(&vec![0.0; sample_at(13_000)], Some(7_805));
    assert!(amplitude_at(&sound[sample_at(11_000)..sample_at(11_100)], key_hz(55_u8), RATE) > 0.01);
    assert!(peak(&sound[sample_at(12_500)..]) < 1e-4);
}

#[test]
fn no_live_note_follows_a_song_that_ends_in_the_middle_of_a_phrase() {
    let cut_short = &take()[..sample_at(middle_of(1))];
    let changes = "notes=scale part1_vowel=ooh";
    let song = Studio::new(changes).capture(|studio| _ = studio.play(cut_short, Some(0)));
    let sound = Studio::singing(&song, changes).bounce(&[cut_short, &vec![0.0; 24_000]].concat());
    let after = |ms| peak(&sound[cut_short.len() + sample_at(ms)..]);
    assert!(peak(&sound) > 0.01 && after(120) < 1e-4, "{}", after(120));
}
