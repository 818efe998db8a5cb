use super::*;
use crate::music::KeySet;
use crate::recording::Recording;

const FIFTH: Task = Task::Follow(Interval::FifthUp);

#[test]
fn the_parts_are_proposed_from_the_voicing_and_change_note_exactly_with_the_lead() {
    let song = song();
    assert_eq!(keys_of(&song, 0), THIRDS);
    assert!(song.lines[0].notes.iter().map(|it| it.span).eq(song.lead().iter().map(|it| it.span)));
    assert!(song.lines[1..PARTS].iter().all(|line| line.notes.is_empty()));
}

#[test]
fn a_section_is_arranged_without_the_others_or_the_edits_in_it() {
    let mut song = song();
    change(&mut song, 0, 9, |_| Some(Note::on(62)));
    change(&mut song, 0, 10, |_| None);
    [PHRASE, 2 * PHRASE].into_iter().for_each(|time| song.split_section(time));
    song.assign(Span::new(0, 1), |tasks| tasks[0] = Task::Silent);
    song.assign(Span::new(2 * PHRASE, 2 * PHRASE + 1), |tasks| tasks[0] = FIFTH);
    assert_eq!(keys_of(&song, 0), [0, 0, 0, 0, 71, 72, 74, 76, 74, 62, 0, 67]);
    song.revert(&[(0, Span::ALWAYS)]);
    assert_eq!(keys_of(&song, 0)[8..], [74, 72, 71, 67]);
}

#[test]
fn correcting_a_lead_notes_name_moves_its_harmony() {
    let mut song = song();
    change(&mut song, LEAD, 2, |_| Some(Note::on(62)));
    assert_eq!(keys_of(&song, 0)[..4], [64, 65, 65, 69]);
}

#[test]
fn a_chord_that_is_entered_moves_the_part_onto_it() {
    let mut song = song();
    song.set_chord(song.lead()[1].span, "D7".parse().ok());
    assert_eq!(keys_of(&song, 0)[..3], [64, 66, 67]);
}

#[test]
fn each_part_keeps_within_its_voices_range() {
    let mut song = song();
    song.assign(Span::ALWAYS, |tasks| {
        *tasks = [FIFTH, tasks[0], Task::Hold(Vowel::Aah), Task::Follow(Interval::Unison)]
    });
    song.set_voices([VoiceType::Alto, VoiceType::Tenor, VoiceType::Soprano, VoiceType::Bass]);
    for part in 0..PARTS {
        assert!(
            keys_of(&song, part).iter().all(|&key| song.voices[part].range().contains(key)),
            "{:?}",
            keys_of(&song, part)
        );
    }
}

#[test]
fn parts_that_hold_sing_every_note_of_each_chord_and_move_by_steps() {
    let mut song = song();
    let chords = ["C", "G", "Am"].map(|name| name.parse::<Chord>().unwrap());
    (0..).zip(chords).for_each(|(index, chord)| {
        song.set_chord(Span::new(index * PHRASE, (index + 1) * PHRASE), Some(chord))
    });
    song.assign(Span::ALWAYS, |tasks| {
        *tasks =
            std::array::from_fn(|part| if part < 3 { Task::Hold(Vowel::Ooh) } else { Task::Silent })
    });
    let parts = [0, 1, 2].map(|part| keys_of(&song, part));
    for (phrase, chord) in chords.into_iter().enumerate() {
        assert_eq!(
            parts.iter().map(|keys| keys[4 * phrase]).collect::<KeySet>().classes(),
            chord.tones().classes()
        );
    }
    assert!(
        parts.iter().all(|keys| keys.windows(2).all(|pair| pair[0].abs_diff(pair[1]) <= 5)),
        "{parts:?}"
    );
}

#[test]
fn a_bass_who_holds_takes_the_bass_of_each_chord_under_the_others() {
    use VoiceType::*;
    for (names, holders) in [(["C", "G7", "C"], 1), (["F", "G/B", "C"], 3), (["Am", "D", "G"], 4)] {
        let (mut song, chords) = (song(), names.map(|name| name.parse::<Chord>().unwrap()));
        song.set_voices([Bass, Soprano, Tenor, Alto]);
        (0..).zip(chords).for_each(|(index, chord)| {
            song.set_chord(Span::new(index * PHRASE, (index + 1) * PHRASE), Some(chord))
        });
        let task = |part| if part < holders { Task::Hold(Vowel::Ooh) } else { Task::Silent };
        song.assign(Span::ALWAYS, |tasks| *tasks = std::array::from_fn(task));
        for (phrase, chord) in chords.into_iter().enumerate() {
            let key = |part| keys_of(&song, part)[4 * phrase];
            assert_eq!(usize::from(key(0) % 12), chord.bass().index(), "{chord}");
            assert!(key(0) < 56, "{chord} is sung on {}", key(0));
            assert!((1..holders).all(|part| key(part) > key(0)), "{chord}");
        }
    }
}

/// The song with its phrases moved by so many semitones, in these voices and with these tasks.
fn arranged(semitones: [i8; 3], voices: [VoiceType; PARTS], tasks: [Task; PARTS]) -> Song {
    let mut song = song();
    for (note, key) in PHRASES.into_iter().flatten().enumerate() {
        let key = key.saturating_add_signed(semitones[note / 4]);
        change(&mut song, LEAD, note, |_| Some(Note::on(key)));
    }
    song.set_voices(voices);
    song.assign(Span::ALWAYS, |old| *old = tasks);
    song
}

#[test]
fn no_lower_voice_follows_above_a_higher_one_or_on_its_line() {
    use Interval::*;
    use VoiceType::*;
    let tasks = [FifthUp, ThirdUp, FourthDown, OctaveDown].map(Task::Follow);
    for voices in [[Tenor, Tenor, Bass, Bass], [Soprano, Alto, Tenor, Bass]] {
        for semitones in [-12, 0] {
            let song = arranged([semitones; 3], voices, tasks);
            let parts = [0, 1, 2, 3].map(|part| keys_of(&song, part));
            for (upper, lower) in [(0, 2), (0, 3), (1, 2), (1, 3)] {
                let is_above = parts[upper].iter().zip(&parts[lower]).all(|(a, b)| a > b);
                assert!(is_above, "{voices:?} sing {parts:?}");
            }
        }
    }
}

#[test]
fn a_part_keeps_its_octave_through_a_phrase_that_only_half_leaves_its_range() {
    let tasks = [Task::Follow(Interval::ThirdUp), Task::Silent, Task::Silent, Task::Silent];
    // Two of the middle phrase's thirds lie above an alto's E5.
    let song = arranged([0, 3, 0], [VoiceType::Alto; PARTS], tasks);
    assert!(
        keys_of(&song, 0)[4..8].iter().all(|key| (70..=76).contains(key)),
        "{:?}",
        keys_of(&song, 0)
    );
}

#[test]
fn under_a_mans_melody_held_chords_stand_on_their_roots_with_no_low_third() {
    let chords = ["C", "G", "F"].map(|name| name.parse::<Chord>().unwrap());
    for voice in [VoiceType::Own, VoiceType::Auto] {
        let mut song = arranged([-12, -24, -12], [voice; PARTS], [Task::Hold(Vowel::Ooh); PARTS]);
        (0..).zip(chords).for_each(|(index, chord)| {
            song.set_chord(Span::new(index * PHRASE, (index + 1) * PHRASE), Some(chord))
        });
        for (phrase, chord) in chords.into_iter().enumerate() {
            let keys @ [.., tenor, bass] =
                [0, 1, 2, 3].map(|part| keys_of(&song, part)[4 * phrase]);
            assert_eq!(usize::from(bass % 12), chord.bass().index(), "{chord}: {keys:?}");
            assert!(bass >= 40 && (bass >= 48 || tenor - bass > 4), "{chord}: {keys:?}");
        }
    }
}

#[test]
fn a_preset_of_a_group_proposes_a_part_for_each_of_its_people() {
    for (name, people) in [("womens-trio", 3), ("mens-quartet", 4), ("mixed-choir", 4), ("oohs", 4)]
    {
        let tasks = crate::presets::find(name).unwrap().settings.brief().tasks;
        assert_eq!(tasks.iter().filter(|&&task| task != Task::Silent).count(), people, "{name}");
    }
}

#[test]
fn a_recordings_channels_become_the_parts_and_stay() {
    let note = |channel, key, start: f64| {
        let off = crate::Event::NoteOff { channel: Some(channel), key: Some(key) };
        [(start, crate::Event::NoteOn { channel, key, velocity: 0.5 }), (start + 0.4, off)]
    };
    let mut song = song();
    song.take_parts(
        &Recording::from_events([note(2, 55, 0.3), note(0, 70, 0.9)].concat(), 120.0).unwrap(),
        ms_of,
    );
    song.set_voices([VoiceType::Bass; PARTS]);
    let parts = song
        .notes()
        .filter(|it| it.line != LEAD)
        .map(|it| (it.line, it.span.start, it.span.end, it.note.key));
    assert_eq!(Vec::from_iter(parts), [(0, 900, 1_300, 70), (2, 300, 700, 55)]);
}
