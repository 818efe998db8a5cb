//! Names a chord by matching its pitch classes against a table of shapes.

use std::fmt;
use std::str::FromStr;

use super::{KeySet, PitchClass, Tonality};
use crate::choice::Choice;

/// The bits of these semitones above a root.
const fn shape(semitones: &[u8]) -> u16 {
    match semitones {
        [] => 0,
        [first, rest @ ..] => 1 << *first | shape(rest),
    }
}

const FIFTH: u16 = shape(&[7]);

/// Each chord's suffix and notes. Where two fit alike, the earlier is taken.
const SHAPES: &[(&str, u16)] = &[
    ("", shape(&[0, 4, 7])),
    ("m", shape(&[0, 3, 7])),
    ("7", shape(&[0, 4, 7, 10])),
    ("m7", shape(&[0, 3, 7, 10])),
    ("maj7", shape(&[0, 4, 7, 11])),
    ("sus4", shape(&[0, 5, 7])),
    ("sus2", shape(&[0, 2, 7])),
    ("dim", shape(&[0, 3, 6])),
    ("aug", shape(&[0, 4, 8])),
    ("m7b5", shape(&[0, 3, 6, 10])),
    ("dim7", shape(&[0, 3, 6, 9])),
    ("6", shape(&[0, 4, 7, 9])),
    ("m6", shape(&[0, 3, 7, 9])),
    ("7sus4", shape(&[0, 5, 7, 10])),
    ("m(maj7)", shape(&[0, 3, 7, 11])),
    ("add9", shape(&[0, 2, 4, 7])),
    ("m(add9)", shape(&[0, 2, 3, 7])),
    ("add11", shape(&[0, 4, 5, 7])),
    ("9", shape(&[0, 2, 4, 7, 10])),
    ("m9", shape(&[0, 2, 3, 7, 10])),
    ("maj9", shape(&[0, 2, 4, 7, 11])),
    ("6/9", shape(&[0, 2, 4, 7, 9])),
    ("9sus4", shape(&[0, 2, 5, 7, 10])),
    ("7sus2", shape(&[0, 2, 7, 10])),
    ("7b9", shape(&[0, 1, 4, 7, 10])),
    ("7#9", shape(&[0, 3, 4, 7, 10])),
    ("7#5", shape(&[0, 4, 8, 10])),
    ("7b5", shape(&[0, 4, 6, 10])),
    ("maj7#5", shape(&[0, 4, 8, 11])),
    ("maj7#11", shape(&[0, 4, 6, 7, 11])),
    ("m11", shape(&[0, 3, 5, 7, 10])),
    ("m11", shape(&[0, 2, 3, 5, 7, 10])),
    ("11", shape(&[0, 2, 4, 5, 7, 10])),
    ("13", shape(&[0, 4, 7, 9, 10])),
    ("13", shape(&[0, 2, 4, 7, 9, 10])),
    ("5", shape(&[0, 7])),
];

/// Other ways to write the start of a suffix.
const ALIASES: [(&str, &str); 11] = [
    ("major", ""),
    ("minor", "m"),
    ("min", "m"),
    ("-", "m"),
    ("Maj", "maj"),
    ("M", "maj"),
    ("Δ", "maj"),
    ("°", "dim"),
    ("o", "dim"),
    ("+", "aug"),
    ("ø", "m7b5"),
];

/// Roots as chord charts usually spell them, for chords with a major and with a minor third.
pub(super) const MAJOR_ROOTS: [&str; 12] =
    ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
pub(super) const MINOR_ROOTS: [&str; 12] =
    ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];

/// A named chord. It shows as on a chart without a key: `Am7`, `Bbsus4`, `D/F#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chord {
    root: PitchClass,
    bass: PitchClass,
    /// Its place in [`SHAPES`].
    shape: u8,
}

impl Chord {
    /// The chord that these keys make, if it has a name.
    ///
    /// A whole chord is preferred to one that lacks its fifth, and then a root in the bass to an
    /// inversion. So C, E, G and A are `C6` over C, and `Am7` over any other.
    pub fn of(keys: KeySet) -> Option<Self> {
        let (bass, classes) = (PitchClass::of(keys.lowest()?), keys.classes());
        let mut best = None;
        for &root in PitchClass::ALL.iter().filter(|root| classes >> root.index() & 1 == 1) {
            let above_root = (classes >> root.index() | classes << (12 - root.index())) & 0xFFF;
            for (shape, &(_, notes)) in (0..).zip(SHAPES) {
                let whole = notes == above_root;
                let rank = (!whole, root != bass, shape);
                let fits = whole || (notes & !FIFTH == above_root && classes.count_ones() >= 3);
                if fits && best.is_none_or(|(best_rank, _)| rank < best_rank) {
                    best = Some((rank, Self { root, bass, shape }));
                }
            }
        }
        best.map(|(_, chord)| chord)
    }

    /// The chord that these keys make or else suggest: the triad with most of them, and if possible one of
    /// the `scale`'s. It keeps all its notes when it is written and read again.
    pub fn suggested_by(keys: KeySet, scale: KeySet) -> Option<Self> {
        let bass = PitchClass::of(keys.lowest()?);
        let triads = PitchClass::ALL
            .iter()
            .flat_map(|&root| [false, true].map(|is_minor| Self::triad(root, is_minor)));
        let fit = |triad: &Self| {
            let shared = |other: KeySet| (triad.tones().classes() & other.classes()).count_ones();
            (shared(keys), shared(scale), triad.root == bass)
        };
        Self::of(keys).or_else(|| triads.max_by_key(fit))?.to_string().parse().ok()
    }

    pub fn triad(root: PitchClass, is_minor: bool) -> Self {
        Self { root, bass: root, shape: is_minor.into() }
    }

    /// Its notes, in every octave. A bass that is a stranger to it is not among them.
    pub fn tones(self) -> KeySet {
        let notes = u32::from(SHAPES[usize::from(self.shape)].1) << self.root.index();
        KeySet::in_every_octave((notes | notes >> 12) as u16 & 0xFFF)
    }

    pub fn bass(self) -> PitchClass {
        self.bass
    }

    pub fn root(self) -> PitchClass {
        self.root
    }

    /// What follows the root in its name.
    pub(super) fn suffix(self) -> &'static str {
        SHAPES[usize::from(self.shape)].0
    }

    pub(super) fn is_minor(self) -> bool {
        SHAPES[usize::from(self.shape)].1 & shape(&[3, 4]) == shape(&[3])
    }
}

impl FromStr for Chord {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let read = || {
            let (root, rest) = PitchClass::read_from(name.trim())?;
            let slash = rest.rsplit_once('/').and_then(|(suffix, bass)| {
                PitchClass::read_from(bass.trim())
                    .filter(|it| it.1.is_empty())
                    .map(|it| (suffix, it.0))
            });
            let (suffix, bass) = slash.unwrap_or((rest, root));
            let suffix = suffix.trim().replace('♭', "b").replace('♯', "#");
            let alias = ALIASES
                .iter()
                .find_map(|(other, own)| Some(format!("{own}{}", suffix.strip_prefix(other)?)));
            let suffix = alias.unwrap_or(suffix);
            let suffix = match &*suffix {
                "maj" => "",
                "sus" => "sus4",
                "7sus" => "7sus4",
                "m7b57" => "m7b5",
                other => other,
            };
            let shape = SHAPES.iter().position(|&(known, _)| known == suffix)? as u8;
            Some(Self { root, bass, shape })
        };
        read().ok_or_else(|| {
            format!(
                "`{name}` is no chord that Descant knows; write it like C, F#m7, Bbsus4 or D/F#"
            )
        })
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&Tonality::default().spell_chord(*self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(keys: &[u8]) -> String {
        Chord::of(keys.iter().copied().collect()).map_or("none".into(), |chord| chord.to_string())
    }

    #[test]
    fn chords_are_named_as_on_a_chart() {
        for (keys, expected) in [
            (&[40, 47, 52, 56, 59, 64][..], "E"),
            (&[45, 52, 55, 60, 64], "Am7"),
            (&[58, 62, 65, 69], "Bbmaj7"),
            (&[49, 52, 56], "C#m"),
            (&[50, 57, 62, 67], "Dsus4"),
            (&[50, 57, 62, 64], "Dsus2"),
            (&[59, 62, 65, 69], "Bm7b5"),
            (&[48, 52, 58], "C7"),
            (&[48, 52, 55, 57], "C6"),
            (&[40, 47, 52], "E5"),
            (&[40, 56, 62, 67], "E7#9"),
        ] {
            assert_eq!(name(keys), expected);
        }
    }

    #[test]
    fn an_inversion_names_its_bass_as_a_note_of_the_chord() {
        assert_eq!(name(&[52, 55, 60]), "C/E");
        assert_eq!(name(&[56, 59, 64]), "E/G#");
        assert_eq!(name(&[56, 60, 65]), "Fm/Ab");
        assert_eq!(name(&[46, 60, 64, 67]), "C7/Bb");
        assert_eq!(name(&[60, 64, 69]), "Am/C");
    }

    #[test]
    fn every_name_is_read_back_and_so_are_other_spellings() {
        for (suffix, _) in SHAPES {
            for name in [format!("Eb{suffix}"), format!("D{suffix}/A")] {
                assert_eq!(name.parse::<Chord>().unwrap().to_string(), name);
            }
        }
        let read = |name: &str| name.parse::<Chord>().map(|chord| chord.to_string());
        for (written, name) in [
            ("bb", "Bb"),
            ("a min7", "Am7"),
            ("F♯-", "F#m"),
            ("CM7", "Cmaj7"),
            ("Gsus", "Gsus4"),
            ("Bø7", "Bm7b5"),
        ] {
            assert_eq!(read(written).unwrap(), name);
        }
        for name in ["", "H", "C/", "Cm/X", "C77", ".", "é"] {
            assert!(read(name).unwrap_err().contains("no chord"), "{name}");
        }
    }

    #[test]
    fn a_bass_note_or_a_third_suggests_the_triad_of_the_scale() {
        let white = crate::music::Tonality::default().keys();
        for (keys, name) in
            [(&[45][..], "Am"), (&[48, 52], "C"), (&[52, 56], "E"), (&[43, 47, 50, 53], "G7")]
        {
            let chord = Chord::suggested_by(keys.iter().copied().collect(), white);
            assert_eq!(chord.unwrap().to_string(), name);
        }
    }

    #[test]
    fn octaves_thirds_and_clusters_are_no_chords() {
        for keys in [&[][..], &[48, 60], &[60, 64], &[60, 61, 62]] {
            assert_eq!(name(keys), "none");
        }
    }
}
