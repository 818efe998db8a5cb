//! `.scl` files: a description, a count, and that many pitches, of which the last is the period.

use super::kbm::REFERENCES_HZ;
use super::lines::{Fault, Line, Lines};

const COUNT: &str = "the number of notes";
const PITCH: &str = "a pitch: write cents with a point, as in 701.955, or a ratio, as in 3/2";

/// A scale that repeats without end.
#[derive(Clone, Debug, PartialEq)]
pub struct Scl {
    pub description: String,
    /// Of each degree from the first on. Never empty.
    cents: Vec<f64>,
    /// The degree whose frequency an Ableton `.ascl` file states, and that frequency.
    pub reference: Option<(i64, f64)>,
}

impl Scl {
    pub fn equal_temperament() -> Self {
        Self {
            description: String::new(),
            cents: (1..=12).map(|step| f64::from(100 * step)).collect(),
            reference: None,
        }
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        let mut lines = Lines::of(text);
        let first = lines.expect("its description")?;
        // A blank line is the description if the count comes next, and otherwise only spacing.
        let is_count =
            first.text.split('!').next().is_some_and(|text| text.trim().parse::<usize>().is_ok());
        let (description, count_line) = match first.blank_before {
            Some(_) if is_count => ("", first),
            _ => (first.text, lines.expect(COUNT)?),
        };
        let count = match count_line.word().parse::<usize>() {
            Ok(0) => return Err(count_line.fault("the scale has no notes".into())),
            Ok(count) => count,
            Err(_) => {
                return Err(
                    count_line.is_not(&format!("{COUNT}, which follows one line of description"))
                );
            }
        };
        let cents: Vec<_> = lines.take(count).map(cents_of).collect::<Result<_, _>>()?;
        if cents.len() < count {
            return Err(count_line
                .fault(format!("{count} notes are announced, but {} follow", cents.len())));
        }
        Ok(Self { description: description.to_owned(), reference: reference(text, count)?, cents })
    }

    pub fn notes(&self) -> usize {
        self.cents.len()
    }

    /// The cents from the first note to a degree in any period.
    pub fn cents_to(&self, degree: i64) -> f64 {
        let (notes, period) = (self.notes() as i64, self.cents[self.notes() - 1]);
        let within =
            (degree.rem_euclid(notes) as usize).checked_sub(1).map_or(0.0, |at| self.cents[at]);
        degree.div_euclid(notes) as f64 * period + within
    }
}

/// `! @ABL REFERENCE_PITCH 3 9 440.0` gives an octave, of which the third begins on middle C, a note in it, and hertz.
fn reference(text: &str, notes: usize) -> Result<Option<(i64, f64)>, Fault> {
    let stated = (1..).zip(text.lines()).find_map(|(number, line)| {
        let rest = line.trim().strip_prefix('!')?.trim_start().strip_prefix("@ABL")?;
        Some((number, rest.trim_start().strip_prefix("REFERENCE_PITCH")?))
    });
    let Some((line, fields)) = stated else { return Ok(None) };
    let read = || {
        let mut words = fields.split_whitespace();
        let (octave, note) =
            (words.next()?.parse::<i8>().ok()?, words.next()?.parse::<u16>().ok()?);
        let hz = words.next()?.parse().ok().filter(|hz| REFERENCES_HZ.contains(hz))?;
        Some(((i64::from(octave) - 3) * notes as i64 + i64::from(note), hz))
    };
    let cause =
        "a reference pitch is an octave, a note's number and hertz, such as 3 9 440.0".into();
    read().map(Some).ok_or(Fault { line, cause })
}

fn cents_of(line: Line) -> Result<f64, Fault> {
    pitch(line.text).filter(|cents| cents.is_finite()).ok_or_else(|| line.is_not(PITCH))
}

/// Cents, a ratio, or steps of an equal division of the octave, as in `7\12`.
///
/// The format lets anything follow. More digits in the same word are refused all the same, since
/// `701,955` would be read as the ratio 701.
fn pitch(text: &str) -> Option<f64> {
    let (first, rest) = split_number(text);
    let whole = |digits: &str| digits.parse::<f64>().ok().filter(|_| !digits.contains('.'));
    let (cents, rest) = match rest.trim_start().split_at_checked(1) {
        _ if first.contains('.') => (first.parse().ok()?, rest),
        Some((mark @ ("/" | "\\"), rest)) => {
            let (second, rest) = split_number(rest.trim_start());
            let quotient = whole(first)? / whole(second).filter(|&below| below > 0.0)?;
            (1200.0 * if mark == "/" { quotient.log2() } else { quotient }, rest)
        }
        // A unit after a whole number, as in `700c`, shows that no ratio was meant.
        _ if rest.starts_with(char::is_alphabetic) || rest.trim_start().starts_with("cent") => {
            return None;
        }
        _ => (1200.0 * whole(first)?.log2(), rest),
    };
    let mut same_word = rest.chars().take_while(|&letter| !letter.is_whitespace() && letter != '!');
    (!same_word.any(|letter| letter.is_ascii_digit())).then_some(cents)
}

fn split_number(text: &str) -> (&str, &str) {
    text.split_at(
        text.find(|letter| !matches!(letter, '0'..='9' | '.' | '-' | '+')).unwrap_or(text.len()),
    )
}
