use proptest::prelude::*;

use super::*;
use crate::instance::State;

const FIXTURE: &str = include_str!("../../../tests/fixtures/song-v1.toml");
const STATE: &[u8] = include_bytes!("../../../tests/fixtures/state-v3.json");

/// What the fixtures were made from.
fn with_all_fields() -> Song {
    let mut song = song();
    song.split_section(2 * PHRASE);
    song.set_chord(Span::new(2 * PHRASE, 3 * PHRASE), "Am7/G".parse().ok());
    song.assign(Span::new(2 * PHRASE, 3 * PHRASE), |tasks| tasks[1] = Task::Hold(Vowel::Ooh));
    change(&mut song, 0, 1, |_| Some(Note::on(57)));
    change(&mut song, 0, 3, |_| None);
    change(&mut song, LEAD, 2, |note| Some(Note { is_tuned: true, ..note }));
    song
}

#[test]
#[ignore = "writes the fixtures of the newest formats into target/"]
fn write_fixtures() {
    std::fs::write("target/song.toml", with_all_fields().to_toml()).unwrap();
    std::fs::write("target/state.json", Studio::singing(&with_all_fields(), "").patch.save())
        .unwrap();
}

#[test]
fn a_song_comes_back_from_its_text_as_it_was() {
    for song in [with_all_fields(), Song::default()] {
        assert_eq!(Song::from_toml(&song.to_toml()), Ok(song));
    }
}

#[test]
fn the_first_song_format_and_the_third_state_format_are_still_read() {
    let (song, state) = (Song::from_toml(FIXTURE).unwrap(), State::read(STATE).unwrap());
    assert!(*state.song == song && state.settings().notes.song);
    assert_eq!(keys_of(&song, 0)[..4], [64, 57, 67, 0]);
    assert!(song.lead()[2].value.is_tuned && song.lines[0].rests.at(middle_of(3)).is_some());
    assert_eq!(
        (song.chords[0].value.chord.to_string(), song.sections[1].value[1]),
        ("Am7/G".into(), Task::Hold(Vowel::Ooh))
    );
    assert!((song.curve.centre(song.lead()[2].span).unwrap() - 64.0 + FLAT_SEMITONES).abs() < 0.05);
}

#[test]
fn a_project_without_a_song_is_saved_as_before_and_one_with_a_newer_song_is_kept() {
    let format = |bytes: &[u8]| {
        serde_json::from_slice::<serde_json::Value>(bytes).unwrap()["fields"]["format"].clone()
    };
    assert_eq!([format(&Studio::new("song=on").patch.save()), format(STATE)], ["1", "3"]);
    let (patch, newer) = (
        Studio::new("").patch,
        String::from_utf8_lossy(STATE).replace("version = 1", "version = 2"),
    );
    assert!(!patch.load(newer.as_bytes()) && patch.save() == newer.as_bytes());
}

#[test]
fn ten_minutes_of_four_parts_take_under_a_megabyte() {
    let song = long_song(10);
    let bytes = Studio::singing(&song, "").patch.save().len();
    assert!(song.notes().count() > 4_000 && bytes < 1_000_000, "{bytes}");
}

#[test]
fn a_person_needs_only_times_and_keys() {
    let song = Song::from_toml("version = 1\n[[part2]]\nstart = 1\nend = 1.5\nkey = 62\n").unwrap();
    assert_eq!(
        Vec::from_iter(song.notes()),
        [Placed { line: 1, span: Span::new(1_000, 1_500), note: Note::on(62) }]
    );
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let good = "version = 1\n[[part1]]\nstart = 1\nend = 2\nkey = 62\n[[chord]]\nstart = 0\nend = 2\nname = \"C\"\n";
    for (right, wrong, line, words) in [
        ("key = 62", "key = 162", 5, "127"),
        ("key = 62", "kye = 62", 5, "kye"),
        ("end = 2\nkey", "end = 0.5\nkey", 4, "end"),
        ("\"C\"", "\"H#\"", 9, "H#"),
        ("start = 1", "start = ", 3, ""),
        ("version = 1", "version = 9", 1, "reads up to version 1"),
    ] {
        let error = Song::from_toml(&good.replace(right, wrong)).unwrap_err();
        assert!(error.line == line && error.cause.contains(words), "{wrong}: {error}");
    }
    assert!(
        Song::from_toml(&good.replace("end = 2\nkey", "end = 2000\nkey"))
            .unwrap_err()
            .cause
            .contains("at most 30 minutes")
    );
}

/// The fixture with one of its numbers changed to one that is likely to be trouble.
fn with_odd_number() -> impl Strategy<Value = Vec<u8>> {
    let odd = [
        "0", "-1", "1e9", "-1e9", "nan", "inf", "0.0001", "1799", "127", "128", "2000", "999999.9",
    ];
    (0..FIXTURE.matches(" = ").count(), prop::sample::select(odd.to_vec())).prop_map(
        |(index, number)| {
            let start = FIXTURE.match_indices(" = ").nth(index).unwrap().0 + 3;
            let end = start + FIXTURE[start..].find('\n').unwrap_or(0);
            [&FIXTURE[..start], number, &FIXTURE[end..]].concat().into()
        },
    )
}

proptest! {
    #[test]
    fn whatever_is_read_can_be_sung_arranged_and_written(
        file in prop_oneof![crate::files::damaged(FIXTURE.into()), with_odd_number()]
    ) {
        if let Ok(mut song) = Song::from_toml(&crate::files::decode_text(&file)) {
            prop_assert_eq!(Song::from_toml(&song.to_toml()), Ok(song.clone()));
            let shared = Arc::<SharedSong>::default();
            shared.choose(Arc::new(song.clone()));
            let player = Player::new(shared);
            (0..80).for_each(|step| _ = player.cue(Some(0.1 * f64::from(step)), 0.0, 440.0));
            song.keep_differences();
            song.revert(&[(LEAD, Span::ALWAYS)]);
            prop_assert!(song.to_midi().starts_with(b"MThd"));
        }
    }
}
