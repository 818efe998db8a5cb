use std::io::Cursor;

use proptest::prelude::*;

use super::*;

fn boxed(kind: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [&(contents.len() as u32 + 8).to_be_bytes(), kind, contents].concat()
}

fn words(kind: &[u8; 4], words: &[i32]) -> Vec<u8> {
    boxed(kind, &Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes())))
}

/// A film with a picture and two tracks of sound, of which the enabled one begins with a pause.
fn film() -> Vec<u8> {
    let track = |[id, flags]: [i32; 2], handler: &[u8; 4], edits: &[i32]| {
        let table =
            boxed(b"stbl", &boxed(b"stsd", &[&[0; 8][..], &boxed(b"mp4a", &[0; 28])].concat()));
        let handler = words(b"hdlr", &[0, 0, i32::from_be_bytes(*handler)]);
        let media = [words(b"mdhd", &[0, 0, 0, 8_000]), handler, boxed(b"minf", &table)];
        let parts = [
            words(b"tkhd", &[flags, 0, 0, id]),
            boxed(b"edts", &words(b"elst", edits)),
            boxed(b"mdia", &media.concat()),
        ];
        boxed(b"trak", &parts.concat())
    };
    let movie = [
        words(b"mvhd", &[0, 0, 0, 1_000]),
        track([1, 3], b"vide", &[0, 1, 900, 512, 1]),
        track([2, 2], b"soun", &[0, 2, 900, 0, 1, 100, 9_000, 1]),
        track([5, 3], b"soun", &[0, 2, 500, -1, 1, 750, 2_000, 1]),
    ];
    [boxed(b"ftyp", b"M4A "), boxed(b"moov", &movie.concat())].concat()
}

#[test]
fn each_track_of_sound_has_its_own_mark_and_edit() {
    let tracks = sound_tracks(&mut Cursor::new(film())).unwrap();
    let late =
        Edit { delay_seconds: 0.5, start_seconds: 0.25, seconds: Some(0.75), is_spliced: false };
    let found = Vec::from_iter(tracks.iter().map(|track| (track.id, track.is_enabled, track.edit)));
    assert_eq!(found, [(2, false, Edit { is_spliced: true, ..Edit::default() }), (5, true, late)]);
}

#[test]
fn a_file_that_shows_one_track_has_no_other() {
    let tracks = sound_tracks(&mut Cursor::new(film())).unwrap();
    let shown = sound_tracks(&mut showing(Cursor::new(film()), &tracks[1])).unwrap();
    assert_eq!(Vec::from_iter(shown.iter().map(|track| track.id)), [5]);
}

#[test]
fn a_file_breaks_off_anywhere_within_a_fragment() {
    let fragment = [boxed(b"moof", &[0; 20]), boxed(b"mdat", &[0; 20])].concat();
    for len in 8..=fragment.len() {
        let file = [&film(), &fragment[..len]].concat();
        assert_eq!(breaks_off(&mut Cursor::new(file)), Some(len < fragment.len()), "{len}");
    }
}

proptest! {
    #[test]
    fn no_damage_makes_it_panic_or_start_before_the_file(file in crate::files::damaged(film())) {
        for track in sound_tracks(&mut Cursor::new(&file)).into_iter().flatten() {
            showing(Cursor::new(&file), &track);
            prop_assert!(track.edit.start_seconds >= 0.0 && track.edit.delay_seconds.is_finite());
        }
    }
}
