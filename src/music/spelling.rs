//! Spells notes and chords in a key, by their places on the line of fifths: F is -1, C is 0 and G is 1.

use super::{Chord, PitchClass, Tonality};
use crate::choice::Choice;

/// The signatures that a tonic may have, in fifths from that of its major key, the commonest first.
const MODES: [i32; 7] = [0, MINOR, -1, -2, -4, 1, -5];
const MINOR: i32 = -3;
/// The flattest of the twelve spellings that are used around a major key: as notes and as the roots of
/// minor chords, and as the roots of other chords. In C those are Eb and Db.
const FLATTEST: i32 = -3;
const FLATTEST_MAJOR_ROOT: i32 = -5;
/// From Fb to B#. Beyond those a note would need a double accidental.
const SINGLE_ACCIDENTALS: std::ops::RangeInclusive<i32> = -8..=12;

/// The place of a pitch class that is `flattest` or one of the eleven after it.
fn place_from(flattest: i32, class: PitchClass) -> i32 {
    flattest + (7 * class.index() as i32 - flattest).rem_euclid(12)
}

fn name_at(place: i32) -> String {
    let place =
        if SINGLE_ACCIDENTALS.contains(&place) { place } else { place - 12 * place.signum() };
    let letter = char::from(b"FCGDAEB"[(place + 1).rem_euclid(7) as usize]);
    format!(
        "{letter}{}",
        ["b", "", "#"][(place + 1).div_euclid(7).signum().wrapping_add(1) as usize]
    )
}

/// With its octave, which is the letter's: B#3 is middle C.
fn key_name_at(place: i32, key: u8) -> String {
    let name = name_at(place);
    let natural = i32::from(key) - i32::from(name.ends_with('#')) + i32::from(name.ends_with('b'));
    format!("{name}{}", natural.div_euclid(12) - 1)
}

impl Tonality {
    /// The sharps of its signature or, if negative, the flats, and whether it is a minor key.
    pub fn signature(self) -> (i8, bool) {
        let name = self.tonic_name();
        let tonic = place_from(if name.ends_with('b') { -8 } else { -1 }, self.tonic);
        let misses = |mode: &i32| {
            let is_within =
                |class: &PitchClass| place_from(tonic + mode - 1, *class) < tonic + mode + 6;
            PitchClass::ALL
                .iter()
                .filter(|class| self.classes() >> class.index() & 1 == 1 && !is_within(class))
                .count()
        };
        let mode = MODES.into_iter().min_by_key(misses).unwrap_or(0);
        let sharps = tonic + mode;
        (
            (if sharps.abs() > 7 { sharps - 12 * sharps.signum() } else { sharps }) as i8,
            mode == MINOR,
        )
    }

    fn place_of(self, class: PitchClass, flattest: i32) -> i32 {
        let sharps = i32::from(self.signature().0);
        let place = place_from(sharps + flattest, class);
        // Outside the scale, a white key keeps its plain name, unless it is a minor key's leading note.
        let plain = place_from(-1, class);
        let is_leading = self.signature().1 && class.index() == (self.tonic.index() + 11) % 12;
        let is_foreign = self.classes() >> class.index() & 1 == 0 && !is_leading;
        if plain <= 5 && is_foreign { plain } else { place }
    }

    /// Such as `Bb` in F major, and `A#` in B major.
    pub fn spell_class(self, class: PitchClass) -> String {
        name_at(self.place_of(class, FLATTEST))
    }

    /// The same with the octave.
    pub fn spell(self, key: u8) -> String {
        key_name_at(self.place_of(PitchClass::of(key), FLATTEST), key)
    }

    fn place_of_root(self, chord: Chord) -> i32 {
        let is_in_scale =
            self.classes() >> chord.root().index() & 1 == 1 && self.classes() != 0xFFF;
        self.place_of(
            chord.root(),
            if chord.is_minor() || is_in_scale { FLATTEST } else { FLATTEST_MAJOR_ROOT },
        )
    }

    /// A note of a `chord` is spelt by its interval from the root.
    fn place_in(self, chord: Chord, class: PitchClass) -> i32 {
        let flattest = if chord.is_minor() { -6 } else { -3 };
        place_from(self.place_of_root(chord) + flattest, class)
    }

    pub fn spell_chord(self, chord: Chord) -> String {
        let name = name_at(self.place_of_root(chord)) + chord.suffix();
        match chord.bass() {
            bass if bass == chord.root() => name,
            bass => format!("{name}/{}", name_at(self.place_in(chord, bass))),
        }
    }

    /// Keys that sound together, as notes of their chord if they make one.
    pub fn spell_all(self, keys: super::KeySet) -> Vec<String> {
        let in_chord =
            |chord: Chord, key: u8| key_name_at(self.place_in(chord, PitchClass::of(key)), key);
        let chord = Chord::of(keys);
        keys.iter()
            .map(|key| chord.map_or_else(|| self.spell(key), |chord| in_chord(chord, key)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::music::{KeySet, Scale};

    fn key(name: &str, scale: Scale) -> Tonality {
        Tonality::new(PitchClass::read_from(name).unwrap().0, scale)
    }

    #[test]
    fn each_scale_has_every_letter_once_and_the_signature_that_players_expect() {
        for (tonic, scale, signature, names) in [
            ("Eb", Scale::Major, (-3, false), "C4 D4 Eb4 F4 G4 Ab4 Bb4"),
            ("F#", Scale::Major, (6, false), "C#4 D#4 E#4 F#4 G#4 A#4 B4"),
            ("Eb", Scale::Minor, (-6, true), "Db4 Eb4 F4 Gb4 Ab4 Bb4 Cb5"),
            ("D", Scale::HarmonicMinor, (-1, true), "C#4 D4 E4 F4 G4 A4 Bb4"),
            ("C#", Scale::HarmonicMinor, (4, true), "B#3 C#4 D#4 E4 F#4 G#4 A4"),
            ("G", Scale::Dorian, (-1, false), "C4 D4 E4 F4 G4 A4 Bb4"),
        ] {
            let key = key(tonic, scale);
            let spelt = Vec::from_iter(
                (60..72).filter(|&it| key.keys().contains(it)).map(|it| key.spell(it)),
            );
            assert_eq!((key.signature(), spelt.join(" ")), (signature, names.to_owned()));
        }
        assert_eq!(key("C#", Scale::Minor).spell(72), "B#4");
    }

    #[test]
    fn a_chord_and_its_notes_agree_with_the_key_and_with_each_other() {
        for (tonic, keys, expected) in [
            ("B", [58, 63, 66], "D#m/A#: A#3 D#4 F#4"),
            ("Db", [58, 63, 66], "Ebm/Bb: Bb3 Eb4 Gb4"),
            ("C", [56, 60, 63], "Ab: Ab3 C4 Eb4"),
            ("F", [56, 59, 64], "E/G#: G#3 B3 E4"),
        ] {
            let (key, keys) = (key(tonic, Scale::Major), KeySet::from_iter(keys));
            assert_eq!(
                format!(
                    "{}: {}",
                    key.spell_chord(Chord::of(keys).unwrap()),
                    key.spell_all(keys).join(" ")
                ),
                expected
            );
        }
    }

    #[test]
    fn every_spelling_in_every_key_is_read_back_as_its_note() {
        for (&tonic, &scale) in PitchClass::ALL
            .iter()
            .flat_map(|tonic| Scale::ALL.iter().map(move |scale| (tonic, scale)))
        {
            for &class in PitchClass::ALL {
                let (key, chord) =
                    (Tonality::new(tonic, scale), Chord::triad(class, tonic.index() % 2 == 0));
                assert_eq!(PitchClass::read_from(&key.spell_class(class)), Some((class, "")));
                assert_eq!(key.spell_chord(chord).parse(), Ok(chord));
            }
        }
    }
}
