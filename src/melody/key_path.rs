//! Names the sung key: the cheapest path through the keys, by Viterbi's algorithm.
//!
//! A key costs its distance from the pitch, and a change of key has a price. So a scoop belongs to the
//! note that it reaches, and a crest of vibrato to the note that it returns to. Look-ahead lets the path
//! run on through the pitch that is to come.

use super::contour::Contour;
use crate::music::KeySet;

/// The keys around the present pitch that are considered.
const KEYS: usize = 16;
/// The held key has this share of a young note's price from the start, since it has had no time to save.
const YOUNG_HYSTERESIS_SHARE: f32 = 0.16;
/// No key costs more than one this far away, so that a wide leap takes as long to believe as a step.
const FURTHEST_SEMITONES: f32 = 2.0;
/// With look-ahead, a pitch that moves by this many semitones a second counts half.
const SLIDING_SPEED: f32 = 10.0;

/// What a change of key costs.
struct Prices {
    /// In semitone seconds. Less finds shorter notes, and more mistakes.
    change: f32,
    /// Vibrato adds its depth times this, and a note that is too young to show that adds the next.
    vibrato_seconds: f32,
    young: f32,
    /// What the key that is held saves, so that equal paths do not take turns.
    hysteresis: f32,
    /// The present pitch decides as if it went on for this long.
    present_seconds: f32,
    /// The time constant with which a gap in the pitch makes a change free.
    gap_seconds: f32,
}

const WITH_LOOKAHEAD: Prices = Prices {
    change: 0.04,
    vibrato_seconds: 0.05,
    young: 0.0,
    hysteresis: 0.003,
    present_seconds: 0.002,
    gap_seconds: 0.03,
};
/// Waiting is heard, so these are the least at which neither a first crest of 70 cents, nor vibrato
/// midway between two keys, passes for another note.
const LIVE: Prices = Prices {
    change: 0.013,
    vibrato_seconds: 0.15,
    young: 0.05,
    hysteresis: 0.004,
    present_seconds: 0.005,
    gap_seconds: 0.01,
};

/// What is known of the note that is being sung.
#[derive(Clone, Copy)]
pub struct NoteSoFar {
    pub vibrato_semitones: f32,
    pub is_young: bool,
}

/// The cheapest path so far to each key.
#[derive(Clone, Copy, Default)]
pub struct KeyPath {
    /// The key of the first place.
    lowest: i32,
    /// What each key's path saves against changing to it now. All are zero at first.
    savings: [f32; KEYS],
    key: Option<u8>,
}

impl KeyPath {
    /// Takes the pitch after `seconds`, which follow `gap_seconds` without one, and gives the key.
    pub fn follow(
        &mut self,
        contour: &Contour,
        seconds: f32,
        gap_seconds: f32,
        note: NoteSoFar,
        allowed: KeySet,
    ) -> u8 {
        let (pitch, ahead) = (contour.pitch.unwrap_or_default(), contour.ahead());
        self.centre_on(pitch);
        let key_at = |place: usize| self.lowest + place as i32;
        let is_allowed = |place| u8::try_from(key_at(place)).is_ok_and(|key| allowed.contains(key));
        let keys: [f32; KEYS] = std::array::from_fn(|place| {
            if is_allowed(place) { key_at(place) as f32 } else { f32::INFINITY }
        });
        let prices = if ahead.is_empty() { &LIVE } else { &WITH_LOOKAHEAD };
        let price = prices.change
            + prices.vibrato_seconds * note.vibrato_semitones
            + f32::from(note.is_young) * prices.young;
        let step = |index: usize| {
            let pitch = ahead.get(index).copied().flatten()?;
            let near = |index: usize| ahead.get(index).copied().flatten().unwrap_or(pitch);
            let speed =
                (near(index + 2) - near(index.saturating_sub(2))) / (4.0 * contour.step_seconds);
            Some((pitch, 1.0 / (1.0 + (speed / SLIDING_SPEED).powi(2))))
        };

        let kept = (-gap_seconds / prices.gap_seconds).exp();
        self.savings = self.savings.map(|saving| saving * kept);
        let weight = step(0).map_or(f32::from(ahead.is_empty()), |(_, weight)| weight);
        extend(&mut self.savings, &keys, pitch, weight * seconds, price);

        let mut later = [0.0; KEYS];
        for index in (1..ahead.len()).rev() {
            match step(index) {
                Some((pitch, weight)) => {
                    extend(&mut later, &keys, pitch, weight * contour.step_seconds, price);
                }
                None if ahead[..index].iter().any(Option::is_some) => {
                    later = later
                        .map(|saving| saving * (-contour.step_seconds / prices.gap_seconds).exp());
                }
                None => {}
            }
        }
        let hysteresis =
            prices.hysteresis + f32::from(note.is_young) * YOUNG_HYSTERESIS_SHARE * prices.young;
        let score = |place: usize| {
            let is_held = self.key.map(i32::from) == Some(key_at(place));
            let distance = (pitch - keys[place]).abs();
            self.savings[place] + later[place] + hysteresis * f32::from(is_held)
                - prices.present_seconds * distance
        };
        let best = (0..KEYS)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))
            .filter(|&place| is_allowed(place));
        self.key = best.map(|place| key_at(place) as u8).or(allowed.nearest(pitch));
        self.key.unwrap_or_default()
    }

    fn centre_on(&mut self, pitch: f32) {
        let lowest = pitch.round() as i32 - KEYS as i32 / 2;
        let (old, shift) = (self.savings, (lowest - self.lowest) as isize);
        let saving = |place: usize| old.get(place.checked_add_signed(shift)?).copied();
        (self.savings, self.lowest) =
            (std::array::from_fn(|place| saving(place).unwrap_or(0.0)), lowest);
    }
}

/// Adds `seconds` of `pitch` to every path. One that falls `price` behind the best is left for that.
fn extend(savings: &mut [f32; KEYS], keys: &[f32; KEYS], pitch: f32, seconds: f32, price: f32) {
    for (saving, key) in savings.iter_mut().zip(keys) {
        *saving -= seconds * (pitch - key).abs().min(FURTHEST_SEMITONES);
    }
    let best = savings.iter().copied().fold(f32::MIN, f32::max);
    let raise = (price - best).min(seconds * FURTHEST_SEMITONES);
    savings.iter_mut().for_each(|saving| *saving = (*saving + raise).max(0.0));
}
