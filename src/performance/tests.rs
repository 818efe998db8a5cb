use proptest::prelude::*;

use super::*;

const END: &[u8] = b"\0\xff\x2f\0";
const SIXTY_BPM: &[u8] = b"\xff\x51\x03\x0f\x42\x40";
/// A hundred ticks a beat.
const BEATS: [u8; 2] = [0, 100];

fn chunk(id: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [id, &(contents.len() as u32).to_be_bytes(), contents].concat()
}

fn file(format: u8, division: [u8; 2], tracks: &[Vec<u8>]) -> Vec<u8> {
    let header = chunk(b"MThd", &[[0, format], [0, tracks.len() as u8], division].concat());
    tracks.iter().fold(header, |file, track| [file, chunk(b"MTrk", track)].concat())
}

/// A key that goes down after one beat and comes up after another.
fn note(channel: u8, key: u8) -> Vec<u8> {
    [&[100, 0x90 + channel, key, 127, 100, 0x80 + channel, key, 0], END].concat()
}

fn starts(performance: &Performance) -> Vec<(f64, u8)> {
    let start = |&(seconds, cue): &(f64, Cue)| match cue {
        Cue::Event(Event::NoteOn { key, .. }) => Some((seconds, key)),
        _ => None,
    };
    performance.cues.iter().filter_map(start).collect()
}

fn whole(file: &[u8]) -> Result<Performance> {
    Performance::parse(file, &Selection::default())
}

fn song() -> Vec<u8> {
    let conductor = [&[50], SIXTY_BPM, END].concat();
    file(1, BEATS, &[conductor, note(0, 60), note(1, 64)])
}

#[test]
fn a_tempo_change_in_one_track_times_them_all() {
    let performance = whole(&song()).unwrap();
    assert_eq!(starts(&performance), [(0.75, 60), (0.75, 64)]);
    assert!(performance.cues.contains(&(0.25, Cue::Tempo { bpm: 60.0 })));
    assert_eq!((performance.seconds, performance.warnings.len()), (1.75, 0));
}

#[test]
fn a_track_or_a_channel_can_be_chosen_and_keeps_the_tempo() {
    let chosen = |tracks: &[usize], channels: &[u8]| {
        Performance::parse(&song(), &Selection { tracks: tracks.into(), channels: channels.into() })
    };
    assert_eq!(starts(&chosen(&[2], &[]).unwrap()), [(0.75, 60)]);
    assert_eq!(starts(&chosen(&[], &[2]).unwrap()), [(0.75, 64)]);
    assert_eq!(chosen(&[2], &[2]).unwrap().warnings, ["the chosen part holds no notes"]);
    assert!(chosen(&[4], &[]).unwrap_err().to_string().contains("1 (0 notes), 2 (1 notes)"));
}

#[test]
fn the_patterns_of_format_two_follow_one_another_each_at_its_own_tempo() {
    let patterns = file(2, BEATS, &[[&[0], SIXTY_BPM, &note(0, 60)].concat(), note(0, 62)]);
    assert_eq!(starts(&whole(&patterns).unwrap()), [(1.0, 60), (2.5, 62)]);
    let second = Selection { tracks: vec![2], channels: vec![] };
    assert_eq!(starts(&Performance::parse(&patterns, &second).unwrap()), [(0.5, 62)]);
}

#[test]
fn smpte_time_ignores_the_tempo() {
    for (frames, seconds) in [(-25_i8, 1.0), (-29, 100.0 / 4.0 / 29.970_03)] {
        let track = [&[0], SIXTY_BPM, &note(0, 60)].concat();
        let start = starts(&whole(&file(0, [frames as u8, 4], &[track])).unwrap())[0].0;
        assert!((start - seconds).abs() < 1e-6, "{start}");
    }
}

#[test]
fn running_status_goes_on_across_meta_and_system_exclusive_events() {
    let track = b"\0\x90\x3c\x40\0\xff\x01\x01a\x64\x3e\x40\0\xf0\x02\x7e\xf7\x64\x40\x40";
    let performance = whole(&file(0, BEATS, &[[track, END].concat()])).unwrap();
    assert_eq!(starts(&performance), [(0.0, 60), (0.5, 62), (1.0, 64)]);
}

#[test]
fn a_meta_event_that_makes_no_sense_takes_its_time_and_is_passed_over() {
    let (smpte_offset_of_hour_31, empty_key_signature) = (b"\x54\x05\x1f\0\0\0\0", b"\x59\0");
    for meta in [&smpte_offset_of_hour_31[..], empty_key_signature] {
        let track = [b"\0\x90\x3c\x40\x81\x48\xff", meta, b"\x64\x3e\x40", END].concat();
        assert_eq!(starts(&whole(&file(0, BEATS, &[track])).unwrap()), [(0.0, 60), (1.5, 62)]);
    }
}

#[test]
fn unknown_chunks_and_a_riff_wrapper_change_nothing() {
    let song = song();
    let extended = [&song[..14], &chunk(b"XFIH", b"odd"), &song[14..], b"\x1a\x1a"].concat();
    let size = (song.len() as u32).to_le_bytes();
    let wrapped = [&b"RIFF\0\0\0\0RMIDDISP\x01\0\0\0a\0data"[..], &size, &song].concat();
    for file in [extended, wrapped] {
        assert_eq!(whole(&file).unwrap().cues, whole(&song).unwrap().cues);
    }
}

#[test]
fn a_note_never_released_in_a_track_never_ended_still_sounds() {
    let performance = whole(&file(0, BEATS, &[vec![100, 0x90, 60, 127]])).unwrap();
    assert_eq!((starts(&performance), performance.seconds), (vec![(0.5, 60)], 1.5));
    assert!(performance.warnings[0].contains("no end mark"));
    assert!(performance.warnings[1].contains("never released"));
}

#[test]
fn a_broken_file_is_refused_with_the_cause() {
    for (file, cause) in [
        (b"RIFF\0\0\0\0WAVE".to_vec(), "not a Standard MIDI File"),
        (file(0, [0, 0], &[note(0, 60)]), "unit of time"),
        (file(0, [0x80, 4], &[note(0, 60)]), "unit of time"),
        (file(3, BEATS, &[note(0, 60)]), "format 3"),
        (file(0, BEATS, &[vec![0, 0x90, 60, 64, 0, 0xF4, 0]]), "track 1: it is damaged"),
        (file(0, BEATS, &[b"\0\xff\x51\x03\0\0\0".to_vec()]), "beats of no length"),
        (file(0, [0, 1], &[b"\xff\xff\xff\x7f\x90\x3c\x40".to_vec()]), "limit of 24 hours"),
    ] {
        let message = format!("{:#}", whole(&file).unwrap_err());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_file_cut_short_anywhere_never_passes_in_silence() {
    let song = song();
    // The last byte only says that the end mark is empty.
    for len in 0..song.len() - 1 {
        assert!(whole(&song[..len]).ok().is_none_or(|read| !read.warnings.is_empty()), "{len}");
    }
}

proptest! {
    #[test]
    fn no_damage_makes_it_panic_or_turns_time_back(file in crate::files::damaged(song())) {
        if let Ok(Performance { cues, seconds, .. }) = whole(&file) {
            prop_assert!(cues.is_sorted_by(|a, b| a.0 <= b.0));
            prop_assert!(cues.iter().all(|cue| (0.0..=seconds).contains(&cue.0)));
        }
    }
}

/// What is left of note-ons (`+`) and note-offs (`-`) on one key, a tick apart. `!` is All Notes Off.
fn untangled(played: &str) -> String {
    let message = |sign| match sign {
        '+' => [1, 0x90, 60, 100],
        '-' => [1, 0x80, 60, 0],
        _ => [1, 0xB0, 123, 0],
    };
    let track = played.chars().flat_map(message).chain(END.iter().copied()).collect();
    let sign = |&(seconds, cue): &(f64, Cue)| match cue {
        Cue::Event(Event::NoteOn { .. }) => Some(format!("+{:.0}", 200.0 * seconds)),
        Cue::Event(Event::NoteOff { .. }) => Some(format!("-{:.0}", 200.0 * seconds)),
        _ => None,
    };
    whole(&file(0, BEATS, &[track])).unwrap().cues.iter().filter_map(sign).collect()
}

#[test]
fn overlapping_notes_last_to_their_last_note_off_and_repeated_note_ons_to_their_first() {
    for (played, heard) in [
        ("+-+-", "+1-2+3-4"),
        ("++--", "+1-2+2-4"),
        ("++-+--", "+1-2+2-4+4-6"),
        ("+++---", "+1-2+2-3+3-6"),
        ("++-", "+1-2+2-3"),
        ("++-+-", "+1-2+2-3+4-5"),
        ("++-++--", "+1-2+2-3+4-5+5-7"),
        ("++-!-", "+1-2+2-3-5"),
        ("+!+--", "+1+3-4-5"),
    ] {
        assert_eq!(untangled(played), heard, "{played}");
    }
}

#[test]
fn an_exported_take_plays_its_mpe_and_its_controllers_again() {
    use crate::midi::Expression;
    use crate::recording::Recording;
    let control = |channel, number, value| Event::Controller { channel, number, value };
    let played = [
        (0.0, control(0, 101, 0)),
        (0.0, control(0, 100, 6)),
        (0.0, control(0, 6, 15)),
        (0.0, control(1, 11, 64)),
        (0.0, Event::NoteOn { channel: 1, key: 60, velocity: 1.0 }),
        (0.5, Event::Bend { channel: 1, amount: -0.25 }),
        (1.0, Event::Pressure { channel: 1, amount: 1.0 }),
        (1.5, Event::NoteOff { channel: Some(1), key: Some(60) }),
    ];
    let exported = whole(
        &Recording::from_events(played, 120.0)
            .unwrap()
            .to_midi(Default::default(), Default::default()),
    )
    .unwrap();
    let range = [(101, 0), (100, 0), (6, 12), (38, 0), (101, 127), (100, 127), (7, 64)];
    let pressed = Event::Expression {
        channel: Some(1),
        key: Some(60),
        kind: Expression::Pressure,
        value: 1.0,
    };
    let notes =
        [played[4], (0.5, Event::Bend { channel: 1, amount: -1.0 }), (1.0, pressed), played[7]];
    let expected =
        range.map(|(number, value)| (0.0, control(1, number, value))).into_iter().chain(notes);
    let expected: Vec<_> = expected.map(|(seconds, event)| (seconds, Cue::Event(event))).collect();
    assert_eq!(exported.cues[2..], expected);
}

#[test]
fn channel_pressure_is_read() {
    let performance = whole(&file(0, BEATS, &[[&[0, 0xD3, 127], END].concat()])).unwrap();
    assert_eq!(performance.cues[1].1, Cue::Event(Event::Pressure { channel: 3, amount: 1.0 }));
}

#[test]
fn a_value_over_127_is_taken_as_127_and_warned_of() {
    let performance =
        whole(&file(0, BEATS, &[[&b"\0\xb0\x07\xff"[..], &note(0, 60)].concat()])).unwrap();
    assert!(
        performance
            .cues
            .contains(&(0.0, Cue::Event(Event::Controller { channel: 0, number: 7, value: 127 })))
    );
    assert!(starts(&performance) == [(0.5, 60)] && performance.warnings[0].contains("over 127"));
}

#[test]
fn tracks_whose_lengths_are_too_long_or_too_short_are_all_played() {
    for error in [-5_i8, -1, 1, 3, 8, 40] {
        let mut file = file(1, BEATS, &[note(0, 60), note(1, 64), note(2, 67)]);
        [21, 41, 61]
            .into_iter()
            .for_each(|place| file[place] = file[place].wrapping_add_signed(error));
        assert_eq!(starts(&whole(&file).unwrap()), [(0.5, 60), (0.5, 64), (0.5, 67)], "{error}");
    }
}

#[test]
fn a_channel_that_is_used_again_on_another_port_is_moved_to_a_free_one() {
    let on_port =
        |port: u8, channel| [&[0, 0xFF, 0x21, 1, port][..], &note(channel, 60 + port)].concat();
    let performance =
        whole(&file(1, BEATS, &[on_port(0, 0), on_port(0, 1), on_port(1, 0)])).unwrap();
    let channels = performance.cues.iter().filter_map(|(_, cue)| match cue {
        Cue::Event(Event::NoteOn { channel, key, .. }) => Some((*channel, *key)),
        _ => None,
    });
    assert_eq!(Vec::from_iter(channels), [(0, 60), (1, 60), (2, 61)]);
    let crowded = Vec::from_iter((0..17).map(|track| on_port(track / 16, track % 16)));
    assert!(whole(&file(1, BEATS, &crowded)).unwrap().warnings[0].contains("ports"));
}

#[test]
fn a_tuning_follows_its_ports_channels_and_a_device_name_is_a_port() {
    let retune: &[u8] = b"\0\xf0\x0b\x7f\x7f\x08\x02\0\x01\x45\x44\x40\0\xf7";
    for marker in [0x21, 0x09] {
        let on_port =
            |port: u8, first: &[u8]| [&[0, 0xFF, marker, 1, port], first, &note(0, 69)].concat();
        let retuned = |tracks: &[Vec<u8>]| {
            whole(&file(1, BEATS, tracks)).unwrap().cues.iter().find_map(|(_, cue)| match cue {
                Cue::Event(Event::Retune { channels, .. }) => Some(*channels),
                _ => None,
            })
        };
        assert_eq!(retuned(&[on_port(0, retune), on_port(1, &[])]), Some(0b01));
        assert_eq!(retuned(&[on_port(0, &[]), on_port(1, retune)]), Some(0b10));
        assert_eq!(
            retuned(&[[retune, END].concat(), on_port(0, &[]), on_port(1, &[])]),
            Some(0b11)
        );
    }
}
