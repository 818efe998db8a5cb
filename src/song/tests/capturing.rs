use super::*;
use crate::Event;

#[test]
fn every_note_is_found_within_twenty_five_milliseconds_of_its_start() {
    let song = song();
    assert_eq!(Vec::from_iter(song.lead().iter().map(|note| note.value.key)), PHRASES.concat());
    for (index, note) in song.lead().iter().enumerate() {
        // A slide is halfway after twenty.
        let start = middle_of(index) - NOTE / 2 + if index % 4 > 0 { 20 } else { 0 };
        assert!((note.span.start - start).abs() <= 25, "{index}: {:?}", note.span);
    }
    assert_eq!(song.tempos[0].value.bpm, 100.0);
}

#[test]
fn neither_the_block_size_nor_look_ahead_changes_what_is_captured() {
    let mut studio = Studio { block: 37, ..Studio::new("") };
    assert_eq!(studio.capture(|studio| drop(studio.bounce(take()))), song());
    let mut studio = Studio::new("lookahead=on");
    assert_eq!(studio.capture(|studio| drop(studio.bounce(take()))).lines, song().lines);
}

#[test]
fn loops_jumps_and_stops_do_no_harm() {
    let song = Studio::new("").capture(|studio| {
        for (from, to) in [(5_000, 7_800), (0, 3_100), (1_600, 3_100), (2_700, 5_300)] {
            studio.play(&take()[sample_at(from)..sample_at(to)], Some(from));
            if from == 1_600 {
                studio.play(&singing(PHRASES, 3.0)[..sample_at(2_500)], None);
            }
        }
    });
    assert_eq!((keys_of(&song, LEAD), keys_of(&song, 0)), (PHRASES.concat(), THIRDS.into()));
}

#[test]
fn capturing_a_range_again_replaces_that_range_alone() {
    let mut old = song();
    [1, 5].into_iter().for_each(|note| change(&mut old, 0, note, |_| Some(Note::on(57))));
    let retake = singing([PHRASES[0], [65, 64, 62, 60], PHRASES[2]], 0.0);
    let new = Studio::singing(&old, "").capture(|studio| {
        drop(studio.play(&retake[sample_at(2_500)..sample_at(5_300)], Some(2_500)))
    });
    assert_eq!(keys_of(&new, 0), [64, 57, 67, 69, 69, 67, 65, 64, 71, 69, 67, 64]);
    assert_eq!(new.lead()[..4], old.lead()[..4]);
}

#[test]
fn the_key_and_the_tuning_are_found_from_the_whole_take() {
    let song =
        Studio::new("auto_key=on").capture(|studio| drop(studio.bounce(&singing(PHRASES, 2.3))));
    assert_eq!(song.key_at(0).to_string(), "D major");
    assert!((song.tuning_semitones() - 0.3).abs() < 0.06, "{}", song.reference_hz);
    assert_eq!(keys_of(&song, 0), THIRDS.map(|key| key + 2));
}

#[test]
fn a_modulation_is_found() {
    let [first, second] = [0.0, 4.0].map(|semitones| singing(PHRASES, semitones).repeat(2));
    let song = Studio::new("auto_key=on engine=thru")
        .capture(|studio| drop(studio.bounce(&[first, second].concat())));
    assert_eq!(
        Vec::from_iter(song.keys.iter().map(|key| key.value.to_string())),
        ["C major", "E major"]
    );
    assert!((song.keys[1].span.start - 6 * PHRASE).abs() < 1_500, "{:?}", song.keys[1].span);
}

#[test]
fn chords_are_taken_from_midi_and_from_the_side_chain() {
    let played = Studio::new("").capture(|studio| {
        for (index, keys) in [[48, 52, 55], [50, 54, 57]].into_iter().enumerate() {
            studio.instance.release_keys();
            keys.into_iter().for_each(|key| {
                studio.instance.handle(None, Event::NoteOn { channel: 0, key, velocity: 0.7 })
            });
            let from = index as Ms * PHRASE;
            studio.play(&take()[sample_at(from)..sample_at(from + PHRASE)], Some(from));
        }
    });
    let names =
        |song: &Song| Vec::from_iter(song.chords.iter().map(|mark| mark.value.chord.to_string()));
    assert_eq!(names(&played), ["C", "D"]);

    let strings =
        [45, 52, 57, 60, 64].map(|key: u8| crate::test_signals::plucked(key_hz(key), 1.5, RATE));
    let guitar =
        crate::test_signals::sum(&strings).iter().map(|sample| 0.3 * sample).collect::<Vec<_>>();
    let heard = Studio::new("").capture(|Studio { instance, .. }| {
        instance.set_transport(Transport { position_seconds: Some(0.0), ..Transport::default() });
        let [left, right] = &mut [0, 1].map(|_| take()[..guitar.len()].to_vec());
        instance.process([left, right], [&guitar; 2], &mut |_, _| true, None).unwrap();
    });
    assert_eq!(names(&heard), ["Am"]);
}

#[test]
fn what_lies_past_the_limit_is_refused_and_the_rest_is_kept() {
    let mut studio = Studio::singing(&song(), "");
    let kept =
        studio.capture(|studio| drop(studio.play(&take()[..sample_at(1_000)], Some(LONGEST))));
    assert!(studio.patch.song.frames.refusal().unwrap().contains("at most 30 minutes"));
    assert_eq!(kept, song());
}

#[test]
fn a_project_that_is_saved_in_mid_capture_has_what_was_captured() {
    let (mut studio, reopened) = (Studio::new(""), Studio::new(""));
    studio.patch.song.begin_capture();
    studio.bounce(take());
    assert!(studio.patch.take_dirty() && reopened.patch.load(&studio.patch.save()));
    assert_eq!(*reopened.patch.song.song(), song());
}

#[test]
fn a_muted_track_erases_nothing() {
    let mut studio = Studio::singing(&song(), "");
    assert_eq!(studio.capture(|studio| drop(studio.bounce(&vec![0.0; sample_at(4_000)]))), song());
}
