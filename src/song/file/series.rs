//! A number for each frame, as text. Each is written as its change from the last, and `_12` stands for twelve
//! frames that have none.

use std::fmt::Write;

const WORDS_IN_A_LINE: usize = 32;

pub fn write(values: &[Option<i32>]) -> String {
    let (mut text, mut last) = (String::new(), 0);
    for (place, run) in values.chunk_by(|a, b| a.is_none() && b.is_none()).enumerate() {
        text.push(if place % WORDS_IN_A_LINE == 0 { '\n' } else { ' ' });
        _ = match run[0] {
            Some(value) => write!(text, "{}", value - std::mem::replace(&mut last, value)),
            None => write!(text, "_{}", run.len()),
        };
    }
    text
}

/// At most `most` values within a `range`, or else the place in the text of what is wrong, and why.
pub fn read(text: &str, range: [i32; 2], most: usize) -> Result<Vec<Option<i32>>, (usize, String)> {
    let (mut values, mut last) = (Vec::new(), 0_i32);
    for word in text.split_ascii_whitespace() {
        let fault = |cause: &str| {
            (word.as_ptr().addr() - text.as_ptr().addr(), format!("`{word}` {cause}"))
        };
        let (value, count) = match word.strip_prefix('_') {
            Some(count) => {
                (None, count.parse::<usize>().map_err(|_| fault("is no count of frames"))?)
            }
            None => {
                last = last.saturating_add(word.parse().map_err(|_| fault("is no whole number"))?);
                (Some(last), 1)
            }
        };
        if value.is_some_and(|value| value < range[0] || value > range[1]) {
            return Err(fault(&format!(
                "leads to {last}, which is outside {} to {}",
                range[0], range[1]
            )));
        } else if count > most - values.len() {
            return Err(fault("makes the curve longer than a song may be"));
        }
        values.resize(values.len() + count, value);
    }
    Ok(values)
}
