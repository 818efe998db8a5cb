use proptest::prelude::*;

use super::*;
use crate::music::key_to_hz;

const PTOLEMY: &str =
    "! ptolemy.scl\n!\nPtolemy's intense diatonic\n 7\n!\n9/8\n5/4\n4/3\n3/2\n5/3\n15/8\n2/1\n";
const WHITE_KEYS: &str =
    "! white.kbm\n12\n0\n127\n60\n69\n440.0\n7\n! keys\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n";

fn read(files: &[(FileKind, &[u8])]) -> Result<ScalaFiles, Fault> {
    let mut loaded = ScalaFiles::default();
    for &(kind, bytes) in files {
        loaded.take(kind, Source { name: "test".into(), text: decode(bytes) })?;
    }
    Ok(loaded)
}

fn table(scl: &str, kbm: Option<&str>) -> TuningTable {
    let files = [
        Some((FileKind::Scale, scl.as_bytes())),
        kbm.map(|kbm| (FileKind::Mapping, kbm.as_bytes())),
    ];
    read(&files.into_iter().flatten().collect::<Vec<_>>()).unwrap().table().unwrap()
}

#[track_caller]
fn assert_hz(table: &TuningTable, expected: &[(usize, f32)]) {
    for &(key, hz) in expected {
        let found = table.pitches[key].map_or(0.0, |pitch| key_to_hz(pitch, 440.0));
        assert!((found - hz).abs() <= 1e-5 * hz, "key {key} is at {found} Hz, not {hz}");
    }
}

#[test]
fn a_scale_alone_runs_key_by_key_from_middle_c_and_repeats_at_its_period() {
    let c = 261.625_55;
    assert_hz(
        &table(PTOLEMY, None),
        &[(60, c), (62, 1.25 * c), (67, 2.0 * c), (59, c * 15.0 / 16.0)],
    );
    assert_hz(&table("Twelfths\n2\n5/3\n3\n", None), &[(63, 5.0 * c), (58, c / 3.0), (127, 0.0)]);
}

#[test]
fn an_ableton_scale_has_its_own_reference_pitch_unless_a_mapping_gives_one() {
    let scale = format!("{PTOLEMY}! @ABL REFERENCE_PITCH 4 5 864.0\n");
    assert_hz(&table(&scale, None), &[(72, 864.0), (65, 432.0), (60, 259.2)]);
    assert_hz(&table(&scale, Some(WHITE_KEYS)), &[(69, 440.0)]);
    let fault = read(&[(FileKind::Scale, b"A\n1\n2\n! @ABL REFERENCE_PITCH 3 A\n")]).unwrap_err();
    assert!(fault.line == 4 && fault.cause.contains("reference pitch"));
}

#[test]
fn a_mapping_places_the_degrees_silences_keys_and_sets_the_frequency() {
    let expected = [(69, 440.0), (60, 264.0), (64, 330.0), (79, 792.0), (47, 123.75), (61, 0.0)];
    assert_hz(&table(PTOLEMY, Some(WHITE_KEYS)), &expected);
    let triads = "4\n48\n72\n60\n61\n250\n0\n0\n2\n4\n";
    let expected = [(60, 200.0), (62, 300.0), (63, 0.0), (64, 400.0), (57, 125.0), (81, 880.0)];
    assert_hz(&table(PTOLEMY, Some(triads)), &expected);
    assert_hz(&table(PTOLEMY, Some("1\n0\n127\n60\n60\n100\n4\n0\n")), &[(62, 225.0)]);
    let alone = read(&[(FileKind::Mapping, b"0\n0\n127\n60\n69\n432\n0\n")]).unwrap();
    assert_hz(&alone.table().unwrap(), &[(69, 432.0), (57, 216.0)]);
}

#[test]
fn pitches_are_read_in_every_form_that_is_published() {
    let fifth = 1200.0 * 1.5_f64.log2();
    for (line, cents) in [
        ("701.5", 701.5),
        ("700.", 700.0),
        (".5", 0.5),
        ("-30.99", -30.99),
        ("\t100.0 cents", 100.0),
        ("100.0C#", 100.0),
        ("3/2 ! G4", fifth),
        ("3/2!5th", fifth),
        ("3 / 2", fifth),
        ("2", 1200.0),
        ("2 octave", 1200.0),
        ("7\\12", 700.0),
        ("300000000000000000000/200000000000000000000", fifth),
    ] {
        let found = Scl::parse(&format!("One note\n1\n{line}\n")).unwrap().cents_to(1);
        assert!((found - cents).abs() < 1e-9, "{line} is {found}");
    }
}

#[test]
fn line_ends_encodings_and_spacing_change_nothing() {
    let plain = table(PTOLEMY, None);
    let named = PTOLEMY.replace("Ptolemy's", "Ptolémée's");
    let unnamed = PTOLEMY.replace("Ptolemy's intense diatonic", "");
    for (file, is_named) in [
        (named.replace('\n', "\r\n").into_bytes(), true),
        (named.replace('\n', "\r").into_bytes(), true),
        (format!("\u{feff}{}\u{1a}", named.trim_end()).into_bytes(), true),
        (format!("\n{}Notes on the scale", named.replace('\n', " \n\n")).into_bytes(), true),
        (named.chars().map(|letter| letter as u8).collect(), true),
        (named.encode_utf16().flat_map(u16::to_le_bytes).collect(), true),
        (unnamed.into_bytes(), false),
    ] {
        let files = read(&[(FileKind::Scale, &file)]).unwrap();
        let description = if is_named { "Ptolémée's intense diatonic" } else { "" };
        assert_eq!((files.table(), files.description()), (Some(plain), Some((7, description))));
    }
}

#[test]
fn a_fault_names_its_line() {
    use FileKind::*;
    let bad_pitches = [
        "386,314",
        "5/0",
        "-5/4",
        "0",
        "5/",
        "5/4.0",
        "5:4",
        "1.2e3",
        "386c",
        "386 cents",
        "E",
        "1.2.3",
    ];
    let pitches =
        bad_pitches.map(|pitch| (Scale, PTOLEMY.replace("5/4", pitch), 7, "is not a pitch"));
    for (kind, text, line, words) in pitches.into_iter().chain([
        (Scale, String::new(), 1, "ends before its description"),
        (Scale, PTOLEMY.replace(" 7", "seven"), 4, "`seven` is not the number of notes"),
        (Scale, PTOLEMY.replace(" 7", "8"), 4, "8 notes are announced, but 7 follow"),
        (Scale, PTOLEMY.replace(" 7", "0"), 4, "no notes"),
        (Mapping, WHITE_KEYS.replace("127", "128"), 4, "from 0 to 127"),
        (Mapping, WHITE_KEYS.replace("440.0", "440,5"), 7, "reference frequency"),
        (Mapping, WHITE_KEYS.replace("69", "70"), 6, "reference key, 70, has no degree"),
        (Mapping, WHITE_KEYS.replace("\n3\n", "\nF\n"), 15, "`F` is not a degree"),
        (Mapping, WHITE_KEYS.replace("\n3\n", "\n\n"), 15, "write x"),
        (Mapping, "0\n0\n127\n60\n".into(), 4, "ends before the reference key"),
    ]) {
        let fault = read(&[(kind, text.as_bytes())]).unwrap_err();
        assert!(fault.line == line && fault.cause.contains(words), "{fault} in {text}");
    }
}

proptest! {
    #[test]
    fn damaged_files_give_a_fault_or_a_playable_table(
        scl in files::damaged(PTOLEMY.into()),
        kbm in files::damaged(WHITE_KEYS.into()),
    ) {
        for (scl, kbm) in [(&scl[..], WHITE_KEYS.as_bytes()), (PTOLEMY.as_bytes(), &kbm[..])] {
            if let Ok(files) = read(&[(FileKind::Scale, scl), (FileKind::Mapping, kbm)]) {
                let pitches = files.table().unwrap().pitches;
                prop_assert!(pitches.iter().flatten().all(|pitch| (-1.0..128.0).contains(pitch)));
                let saved = serde_json::to_string(&files).unwrap();
                prop_assert_eq!(serde_json::from_str::<ScalaFiles>(&saved).unwrap(), files);
            }
        }
    }
}
