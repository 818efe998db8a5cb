//! `.kbm` files: which key plays which degree of a scale, and the frequency of one of them.

use std::ops::RangeInclusive;

use super::lines::{Fault, Line, Lines};
use super::scl::Scl;
use crate::music::TuningTable;

const MIDDLE_C: i64 = 60;
const KEYS: RangeInclusive<i64> = 0..=127;
/// Wide enough for any real file, and narrow enough that no sum of them overflows.
const DEGREES: RangeInclusive<i64> = -1_000_000..=1_000_000;
pub const REFERENCES_HZ: RangeInclusive<f64> = 1.0..=30_000.0;

/// A keyboard mapping.
#[derive(Clone, Debug, PartialEq)]
pub struct Kbm {
    /// The keys after which the pattern repeats. With none, each key plays the next degree.
    size: i64,
    /// The keys outside these stay in equal temperament.
    retuned: RangeInclusive<i64>,
    /// Where the pattern begins.
    middle_key: i64,
    reference_key: i64,
    /// Without it, the reference key keeps its equal-tempered pitch.
    reference_hz: Option<f64>,
    /// The degree that lies between one pattern and the next. Zero stands for the scale's period.
    octave_degree: i64,
    /// Each key's degree. Keys without one, and those past the end, do not sound.
    pattern: Vec<Option<i64>>,
}

impl Default for Kbm {
    fn default() -> Self {
        Self {
            size: 0,
            retuned: KEYS,
            middle_key: MIDDLE_C,
            reference_key: MIDDLE_C,
            reference_hz: None,
            octave_degree: 0,
            pattern: Vec::new(),
        }
    }
}

impl Kbm {
    /// Each key plays the next degree from middle C on, at the pitch that the scale states, if it does.
    pub fn linear(scale: &Scl) -> Self {
        let (degree, reference_hz) = scale.reference.unzip();
        Self { reference_key: MIDDLE_C + degree.unwrap_or(0), reference_hz, ..Self::default() }
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        let lines = &mut Lines::of(text);
        let (size, _) = next_whole(lines, "the size of the map", 0..=*DEGREES.end())?;
        let (first, _) = next_whole(lines, "the first key to retune", KEYS)?;
        let (last, _) = next_whole(lines, "the last key to retune", first..=*KEYS.end())?;
        // Mappings for large scales put these two beyond the keyboard.
        let (middle_key, _) = next_whole(lines, "the middle key", DEGREES)?;
        let (reference_key, reference_line) = next_whole(lines, "the reference key", DEGREES)?;
        let line = lines.expect("the reference frequency")?;
        let hz = line
            .word()
            .trim_end_matches(['H', 'h', 'z'])
            .parse()
            .ok()
            .filter(|hz| REFERENCES_HZ.contains(hz));
        let hz =
            hz.ok_or_else(|| line.is_not("the reference frequency in hertz, such as 440.0"))?;
        let (octave_degree, _) = next_whole(lines, "the degree of the formal octave", DEGREES)?;

        let entries: Vec<_> = lines.take(size as usize).collect();
        let pattern: Vec<_> = entries.iter().map(entry).collect::<Result<_, _>>()?;
        // Silent keys at the end may be left out, so a gap before the end could move every key after it.
        let gap = entries.iter().skip(1).find_map(|line| line.blank_before);
        if let Some(line) = gap.filter(|_| pattern.len() < size as usize) {
            return Err(Fault {
                line,
                cause: "this key has no degree: write x if it is silent".into(),
            });
        }
        let (retuned, reference_hz) = (first..=last, Some(hz));
        let mapping =
            Self { size, retuned, middle_key, reference_key, reference_hz, octave_degree, pattern };
        match mapping.place_of(reference_key) {
            Some(_) => Ok(mapping),
            None => Err(reference_line
                .fault(format!("the reference key, {reference_key}, has no degree in the map"))),
        }
    }

    /// The pitch that each key has with this scale.
    pub fn table(&self, scale: &Scl) -> TuningTable {
        let octave =
            if self.octave_degree == 0 { scale.notes() as i64 } else { self.octave_degree };
        let cents = |key: i64| {
            let (patterns, degree) = self.place_of(key)?;
            Some(patterns as f64 * scale.cents_to(octave) + scale.cents_to(degree))
        };
        let reference =
            self.reference_hz.map_or(self.reference_key as f64, TuningTable::pitch_of_hz);
        TuningTable::new(self.reference_hz.is_some(), |key| {
            if !self.retuned.contains(&key.into()) {
                return Some(key.into());
            }
            Some(reference + (cents(key.into())? - cents(self.reference_key)?) / 100.0)
        })
    }

    /// How many whole patterns a key lies above the middle one, and its degree.
    fn place_of(&self, key: i64) -> Option<(i64, i64)> {
        let steps = key - self.middle_key;
        if self.size == 0 {
            return Some((0, steps));
        }
        Some((
            steps.div_euclid(self.size),
            (*self.pattern.get(steps.rem_euclid(self.size) as usize)?)?,
        ))
    }
}

fn next_whole<'a>(
    lines: &mut Lines<'a>,
    what: &str,
    range: RangeInclusive<i64>,
) -> Result<(i64, Line<'a>), Fault> {
    let line = lines.expect(what)?;
    match line.word().parse() {
        Ok(number) if range.contains(&number) => Ok((number, line)),
        Ok(_) => {
            Err(line.is_not(&format!("{what}, which is from {} to {}", range.start(), range.end())))
        }
        Err(_) => Err(line.is_not(&format!("{what}, which is a whole number"))),
    }
}

fn entry(line: &Line) -> Result<Option<i64>, Fault> {
    match line.word().parse() {
        Ok(degree) if DEGREES.contains(&degree) => Ok(Some(degree)),
        _ if line.word().eq_ignore_ascii_case("x") => Ok(None),
        _ => Err(line.is_not("a degree of the scale, or x for a silent key")),
    }
}
