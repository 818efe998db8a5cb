//! Scales, and the intervals within them.

use std::fmt;

use super::chord::{MAJOR_ROOTS, MINOR_ROOTS};
use super::{KeySet, PitchClass};
use crate::choice::{Choice, choice};

choice! {
    /// Which of the twelve notes belong, counted from the tonic.
    pub enum Scale {
        Major = "major",
        Minor = "minor",
        Dorian = "dorian",
        Phrygian = "phrygian",
        Lydian = "lydian",
        Mixolydian = "mixolydian",
        Locrian = "locrian",
        HarmonicMinor = "harmonic-minor",
        MelodicMinor = "melodic-minor",
        HarmonicMajor = "harmonic-major",
        MajorPentatonic = "major-pentatonic",
        MinorPentatonic = "minor-pentatonic",
        Blues = "blues",
        MajorBlues = "major-blues",
        PhrygianDominant = "phrygian-dominant",
        LydianDominant = "lydian-dominant",
        DoubleHarmonic = "double-harmonic",
        HungarianMinor = "hungarian-minor",
        Hirajoshi = "hirajoshi",
        WholeTone = "whole-tone",
        Diminished = "diminished",
        HalfWhole = "half-whole",
        Chromatic = "chromatic",
    }
}

impl Scale {
    fn classes_on(self, tonic: PitchClass) -> u16 {
        let class = |semitones: &u8| 1 << ((tonic.index() + usize::from(*semitones)) % 12);
        self.semitones().iter().map(class).sum()
    }

    /// The semitones from the tonic to each of its notes.
    fn semitones(self) -> &'static [u8] {
        match self {
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Self::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::Locrian => &[0, 1, 3, 5, 6, 8, 10],
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::MelodicMinor => &[0, 2, 3, 5, 7, 9, 11],
            Self::HarmonicMajor => &[0, 2, 4, 5, 7, 8, 11],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
            Self::MajorBlues => &[0, 2, 3, 4, 7, 9],
            Self::PhrygianDominant => &[0, 1, 4, 5, 7, 8, 10],
            Self::LydianDominant => &[0, 2, 4, 6, 7, 9, 10],
            Self::DoubleHarmonic => &[0, 1, 4, 5, 7, 8, 11],
            Self::HungarianMinor => &[0, 2, 3, 6, 7, 8, 11],
            Self::Hirajoshi => &[0, 2, 3, 7, 8],
            Self::WholeTone => &[0, 2, 4, 6, 8, 10],
            Self::Diminished => &[0, 2, 3, 5, 6, 8, 9, 11],
            Self::HalfWhole => &[0, 1, 3, 4, 6, 7, 9, 10],
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        }
    }
}

choice! {
    /// A distance by its name alone: the scale decides whether a third is major or minor.
    pub enum Interval {
        Off = "off",
        FifteenthDown = "15th-down",
        FourteenthDown = "14th-down",
        ThirteenthDown = "13th-down",
        TwelfthDown = "12th-down",
        EleventhDown = "11th-down",
        TenthDown = "10th-down",
        NinthDown = "9th-down",
        OctaveDown = "octave-down",
        SeventhDown = "7th-down",
        SixthDown = "6th-down",
        FifthDown = "5th-down",
        FourthDown = "4th-down",
        ThirdDown = "3rd-down",
        SecondDown = "2nd-down",
        Unison = "unison",
        SecondUp = "2nd-up",
        ThirdUp = "3rd-up",
        FourthUp = "4th-up",
        FifthUp = "5th-up",
        SixthUp = "6th-up",
        SeventhUp = "7th-up",
        OctaveUp = "octave-up",
        NinthUp = "9th-up",
        TenthUp = "10th-up",
        EleventhUp = "11th-up",
        TwelfthUp = "12th-up",
        ThirteenthUp = "13th-up",
        FourteenthUp = "14th-up",
        FifteenthUp = "15th-up",
    }
}

impl Interval {
    /// How many steps of a seven-note scale it goes up.
    fn steps(self) -> Option<i32> {
        (self != Self::Off).then(|| self as i32 - Self::Unison as i32)
    }

    /// The same interval so many `octaves` higher, if there is one so wide.
    pub fn moved_by_octaves(self, octaves: i32) -> Option<Self> {
        let place = Self::Unison as i32 + self.steps()? + 7 * octaves;
        Self::ALL.get(usize::try_from(place).ok()?).copied().filter(|&it| it != Self::Off)
    }

    /// Whether it is a unison or whole octaves.
    pub fn doubles(self) -> bool {
        self.steps().is_some_and(|steps| steps % 7 == 0)
    }

    /// The semitones that it usually goes up.
    pub fn usual_semitones(self) -> f32 {
        let steps = self.steps().unwrap_or(0);
        let count = steps.unsigned_abs() as usize;
        (USUAL_SEMITONES[count % 7] + (12 * (count / 7)) as f32).copysign(steps as f32)
    }

    /// The key this far from one of a scale's `keys`, unless that lies off the keyboard.
    ///
    /// In a scale of seven notes the steps are counted. In any other, two steps are no third, so
    /// the answer is its key nearest to the interval's usual size.
    pub fn key_in(self, keys: KeySet, from: u8) -> Option<u8> {
        let steps = self.steps()?;
        if steps == 0 {
            return Some(from);
        }
        let beyond = if steps > 0 { keys.above(from) } else { keys.below(from) };
        if keys.classes().count_ones() == 7 {
            let count = steps.unsigned_abs() as usize;
            let position = if steps > 0 { count - 1 } else { beyond.len().checked_sub(count)? };
            return beyond.iter().nth(position);
        }
        let pitch = f32::from(from) + self.usual_semitones();
        beyond.nearest(pitch).filter(|_| (0.0..=127.0).contains(&pitch))
    }
}

/// The semitones that a unison, a second and so on to a seventh aim for where steps cannot be
/// counted. Each leans from its major or perfect size towards its commonest other one.
const USUAL_SEMITONES: [f32; 7] = [0.0, 1.9, 3.6, 4.9, 6.9, 8.6, 10.4];

/// A scale whose notes are switched one by one. They do not move with the tonic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CustomScale {
    pub on: bool,
    /// From C upwards.
    pub notes: [bool; 12],
}

impl CustomScale {
    /// The scale of these pitch classes, whose lowest bit is C.
    pub fn of(classes: u16) -> Self {
        Self { on: true, notes: std::array::from_fn(|class| classes >> class & 1 == 1) }
    }

    /// With no note switched on, every note is allowed, so that the harmony never falls silent.
    fn classes(self) -> u16 {
        let classes = (0..).zip(self.notes).map(|(class, on)| u16::from(on) << class).sum();
        if classes == 0 { 0xFFF } else { classes }
    }
}

impl Default for CustomScale {
    fn default() -> Self {
        let Self { notes, .. } = Self::of(Scale::Major.classes_on(PitchClass::C));
        Self { on: false, notes }
    }
}

/// A scale on a tonic, such as D dorian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tonality {
    pub tonic: PitchClass,
    pub scale: Scale,
    /// While it is on, it takes the place of `scale`.
    pub custom: CustomScale,
}

impl Tonality {
    pub fn new(tonic: PitchClass, scale: Scale) -> Self {
        Self { tonic, scale, custom: CustomScale::default() }
    }

    /// The pitch classes that belong to it, with C as the lowest bit.
    pub fn classes(self) -> u16 {
        if self.custom.on { self.custom.classes() } else { self.scale.classes_on(self.tonic) }
    }

    /// The tonic as a key signature spells it: `Bb`, not `A#`.
    pub fn tonic_name(self) -> &'static str {
        let is_minor = !self.scale.semitones().contains(&4);
        (if is_minor { MINOR_ROOTS } else { MAJOR_ROOTS })[self.tonic.index()]
    }

    /// Every key that belongs to it.
    pub fn keys(self) -> KeySet {
        KeySet::in_every_octave(self.classes())
    }
}

impl fmt::Display for Tonality {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.custom.on {
            return formatter.write_str("Custom scale");
        }
        write!(formatter, "{} {}", self.tonic_name(), self.scale.name().replace('-', " "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Tonality {
        fn key_at(self, from: u8, interval: Interval) -> Option<u8> {
            interval.key_in(self.keys(), from)
        }
    }

    fn on_c(scale: Scale) -> Tonality {
        Tonality::new(PitchClass::C, scale)
    }

    #[test]
    fn the_modes_are_the_white_keys_from_each_of_their_notes() {
        use {PitchClass::*, Scale::*};
        let white = on_c(Major).keys();
        assert_eq!(white.above(59).below(72), KeySet::from_iter([60, 62, 64, 65, 67, 69, 71]));
        let modes =
            [(D, Dorian), (E, Phrygian), (F, Lydian), (G, Mixolydian), (A, Minor), (B, Locrian)];
        for (tonic, scale) in modes {
            assert_eq!(Tonality::new(tonic, scale).keys(), white, "{scale:?}");
        }
    }

    #[test]
    fn thirds_are_major_or_minor_as_the_scale_has_them() {
        let thirds = |interval| {
            [60, 62, 64, 65, 67, 69, 71]
                .map(|key| on_c(Scale::Major).key_at(key, interval).unwrap())
        };
        assert_eq!(thirds(Interval::ThirdUp), [64, 65, 67, 69, 71, 72, 74]);
        assert_eq!(thirds(Interval::ThirdDown), [57, 59, 60, 62, 64, 65, 67]);
    }

    #[test]
    fn intervals_keep_their_size_in_scales_of_five_or_twelve_notes() {
        assert_eq!(on_c(Scale::MajorPentatonic).key_at(60, Interval::FifthUp), Some(67));
        assert_eq!(on_c(Scale::MinorPentatonic).key_at(60, Interval::ThirdUp), Some(63));
        assert_eq!(on_c(Scale::Chromatic).key_at(61, Interval::ThirdUp), Some(65));
    }

    #[test]
    fn a_custom_scale_takes_the_place_of_the_named_one_on_any_tonic() {
        let custom = |classes| Tonality {
            custom: CustomScale::of(classes),
            ..Tonality::new(PitchClass::FSharp, Scale::Blues)
        };
        let with_b_flat = custom(KeySet::from_iter([0, 2, 4, 5, 7, 9, 10]).classes());
        assert_eq!(with_b_flat.key_at(67, Interval::ThirdUp), Some(70));
        let triad = custom(KeySet::from_iter([0, 4, 7]).classes());
        assert_eq!([60, 64].map(|key| triad.key_at(key, Interval::ThirdUp)), [Some(64), Some(67)]);
        assert_eq!(custom(0).keys(), KeySet::ALL);
    }

    #[test]
    fn keys_are_spelled_as_their_signatures_are() {
        use {PitchClass::*, Scale::*};
        let names = [(ASharp, Major), (GSharp, Major), (GSharp, HarmonicMinor)]
            .map(|(tonic, scale)| Tonality::new(tonic, scale).to_string());
        assert_eq!(names, ["Bb major", "Ab major", "G# harmonic minor"]);
    }

    #[test]
    fn an_octave_is_twelve_semitones_in_every_scale_and_ends_with_the_keyboard() {
        for tonality in Scale::ALL.iter().copied().map(on_c) {
            for key in tonality.keys().iter() {
                let above = Some(key + 12).filter(|&key| key < 128);
                assert_eq!(tonality.key_at(key, Interval::OctaveUp), above);
                assert_eq!(tonality.key_at(key, Interval::FifteenthDown), key.checked_sub(24));
            }
        }
    }
}
