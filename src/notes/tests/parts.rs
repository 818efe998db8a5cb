//! Which part sings which note.

use super::*;
use crate::music::Interval;
use crate::voices::PartsFrom;

impl Rig {
    /// The keys of each part, once whatever was released has died away.
    fn parts(&mut self) -> [Vec<u8>; PARTS] {
        let (voices, mut parts) = (self.run(0.3).notes.voices(), [const { Vec::new() }; _]);
        for (_, voice) in voices.sounding() {
            assert!(voice.part_shares[voice.part].rests_at(1.0));
            parts[voice.part].push(hz_to_key(voice.hz, 440.0).round() as u8);
        }
        parts.iter_mut().for_each(|keys| keys.sort());
        parts
    }
}

/// One key or none for each part.
fn one_each(keys: [u8; PARTS]) -> [Vec<u8>; PARTS] {
    keys.map(|key| if key == 0 { vec![] } else { vec![key] })
}

fn holding(keys: &[u8]) -> Rig {
    let mut rig = Rig::init();
    rig.press(keys.iter().copied()).run(0.5);
    rig
}

#[test]
fn a_chord_goes_to_the_parts_from_the_top_down_in_whatever_order_it_is_rolled() {
    for keys in [[48, 55, 64, 72], [72, 64, 55, 48], [55, 72, 48, 64]] {
        for gap_seconds in [0.0, 0.002, 0.05] {
            let mut rig = Rig::init();
            keys.into_iter().for_each(|key| _ = rig.press([key]).run(gap_seconds));
            assert_eq!(rig.parts(), one_each([72, 64, 55, 48]), "{keys:?}, {gap_seconds} s apart");
        }
    }
}

#[test]
fn notes_past_the_fourth_share_the_last_part() {
    let mut rig = holding(&[36, 48, 55, 64, 72]);
    assert_eq!(rig.press([60]).parts(), [vec![72], vec![64], vec![55], vec![36, 48, 60]]);
}

#[test]
fn a_note_that_moves_keeps_its_part_after_a_gap_or_an_overlap_and_across_the_others() {
    for chord in [[67, 64, 60, 0], [72, 67, 64, 60]] {
        let keys: Vec<u8> = chord.into_iter().filter(|&key| key > 0).collect();
        for (part, to) in (0..keys.len()).flat_map(|part| [50, 65, 80].map(|to| (part, to))) {
            let (from, mut wanted) = (chord[part], chord);
            wanted[part] = to;
            for seconds in [0.0, 0.15] {
                let gap = holding(&keys).lift([from]).run(seconds).press([to]).parts();
                let overlap = holding(&keys).press([to]).run(seconds).lift([from]).parts();
                assert_eq!([gap, overlap], [one_each(wanted), one_each(wanted)], "{from} to {to}");
            }
        }
    }
}

#[test]
fn parts_that_rest_leave_the_others_where_they_are_and_come_back_in_their_places() {
    let mut rig = holding(&[48, 55, 64, 72]);
    assert_eq!(rig.lift([72, 55]).run(1.0).parts(), one_each([0, 64, 0, 48]));
    assert_eq!(rig.press([57]).parts(), one_each([0, 64, 57, 48]));
    assert_eq!(rig.press([74]).parts(), one_each([74, 64, 57, 48]));
}

#[test]
fn a_short_chord_keeps_its_parts_as_its_keys_come_up_one_by_one() {
    let mut rig = Rig::init();
    assert_eq!(rig.press([60, 64, 67]).run(0.05).lift([67]).parts(), one_each([0, 64, 60, 0]));
}

#[test]
fn a_whole_chord_played_legato_goes_from_the_top_down_again() {
    let mut rig = holding(&[60, 64, 67]);
    rig.press([62, 65, 69]).run(0.03).lift([60]).run(0.01).lift([64, 67]);
    assert_eq!(rig.parts(), one_each([69, 65, 62, 0]));
}

#[test]
fn a_heard_chord_goes_from_the_top_down_even_when_midi_goes_by_channel() {
    let mut rig = Rig::new(|settings| {
        (settings.source, settings.parts.from) = (Source::Sidechain, PartsFrom::Channel);
    });
    assert_eq!(rig.strum(&[48, 52, 55], 0.1, 0.4).parts(), one_each([55, 52, 48, 0]));
    assert_eq!(rig.strum(&[48, 52, 57], 0.1, 0.4).parts(), one_each([57, 52, 48, 0]));
}

#[test]
fn in_scale_mode_a_part_is_an_interval() {
    use Interval::*;
    let mut rig =
        Rig::new(|settings| (settings.source, settings.voicing) = (Source::Scale, Voicing::Choir));
    assert_eq!(rig.sing(60.0, 0.0).parts(), one_each([67, 64, 55, 48]));
    rig.settings.voicing = Voicing::Custom;
    rig.settings.custom_intervals = [OctaveDown, Off, FifthUp, ThirdUp];
    assert_eq!(rig.parts(), one_each([48, 0, 67, 64]));
    assert_eq!(rig.sing(62.0, 0.0).parts(), one_each([50, 0, 69, 65]));
}

#[test]
fn parts_have_a_voice_each_on_one_key_and_leave_none_behind() {
    use Interval::*;
    let mut rig = Rig::new(|settings| {
        (settings.source, settings.voicing) = (Source::Scale, Voicing::Custom);
        settings.custom_intervals = [ThirdUp, FifthUp, ThirdUp, ThirdUp];
    });
    assert_eq!(rig.sing(60.0, 0.0).parts(), one_each([64, 67, 64, 64]));
    assert_eq!(rig.sing(62.0, 0.0).parts(), one_each([65, 69, 65, 65]));
    rig.settings.custom_intervals[0] = Off;
    assert_eq!(rig.parts(), one_each([0, 69, 65, 65]));
    assert_eq!(rig.sing(None, 0.3).parts(), one_each([0; _]));
    rig.sing(60.0, 0.3).settings.source = Source::Midi;
    assert_eq!(rig.parts(), one_each([0; _]));
}
