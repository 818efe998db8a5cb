//! The notes on the neck of a guitar in standard tuning.

use egui::{Align2, Painter, Rect, Stroke, lerp, pos2, vec2};

use super::legend;
use crate::choice::Choice;
use crate::editor::monitor::Monitor;
use crate::editor::paint::Paint;
use crate::editor::theme::{
    BLUE, GLASS, GREEN, GRID, INK, INK_SOFT, PLATE, SILVER_DARK, Type, WELL, YELLOW,
};
use crate::music::{KeySet, PitchClass, Tonality};

/// The keys of the open strings, from low E.
const STRINGS: [u8; 6] = [40, 45, 50, 55, 59, 64];
const FRETS: u8 = 17;
const INLAID_FRETS: [u8; 7] = [3, 5, 7, 9, 12, 15, 17];
/// A fret of stretch is as awkward as this many frets further up the neck.
const STRETCH_COST: u32 = 3;
/// Leaving a note out costs more than any stretch.
const OMISSION_COST: u32 = 100;

/// The fret at which each string is played, if it is.
type Fingering = [Option<u8>; STRINGS.len()];

fn fret_of(key: u8, string: usize) -> Option<u8> {
    key.checked_sub(STRINGS[string]).filter(|&fret| fret <= FRETS)
}

/// The easiest way to play as many of the keys as can be played at once: a low, close hand.
fn fingering(keys: KeySet) -> Fingering {
    fn search(keys: KeySet, string: usize, so_far: Fingering) -> (u32, Fingering) {
        if string == STRINGS.len() {
            let stopped =
                || so_far.iter().flatten().filter(|&&fret| fret > 0).map(|&fret| u32::from(fret));
            let (lowest, highest) = (stopped().min().unwrap_or(0), stopped().max().unwrap_or(0));
            return (
                OMISSION_COST * keys.len() as u32 + STRETCH_COST * (highest - lowest) + highest,
                so_far,
            );
        }
        let played = keys.iter().filter_map(|key| {
            let mut next = so_far;
            next[string] = Some(fret_of(key, string)?);
            Some(search(keys - KeySet::of(key), string + 1, next))
        });
        played.fold(
            search(keys, string + 1, so_far),
            |best, other| if other.0 < best.0 { other } else { best },
        )
    }
    let playable =
        keys.iter().filter(|&key| (0..STRINGS.len()).any(|string| fret_of(key, string).is_some()));
    search(playable.take(STRINGS.len()).collect(), 0, [None; _]).1
}

pub fn show(painter: &Painter, rect: Rect, monitor: &Monitor, key: Tonality) {
    let neck = Rect::from_min_max(rect.min + vec2(62.0, 26.0), rect.max - vec2(16.0, 22.0));
    let along = |fret: u8| 1.0 - (-f32::from(fret) / 12.0).exp2();
    let wire_x = |fret: u8| lerp(neck.x_range(), along(fret) / along(FRETS));
    let finger_x = |fret: u8| {
        if fret == 0 { neck.left() - 20.0 } else { 0.5 * (wire_x(fret - 1) + wire_x(fret)) }
    };
    let gap = neck.height() / STRINGS.len() as f32;
    let string_y = |string: usize| neck.bottom() - (string as f32 + 0.5) * gap;

    painter.shaded(neck, 2.0, PLATE, WELL);
    for fret in 0..=FRETS {
        let wire = if fret == 0 {
            Stroke::new(5.0, INK)
        } else {
            Stroke::new(2.0, SILVER_DARK.gamma_multiply(0.7))
        };
        painter.vline(wire_x(fret), neck.y_range(), wire);
        if INLAID_FRETS.contains(&fret) {
            let offsets: &[f32] = if fret == 12 { &[-1.0, 1.0] } else { &[0.0] };
            for offset in offsets {
                painter.circle_filled(
                    pos2(finger_x(fret), neck.center().y + offset * gap),
                    0.17 * gap,
                    INK_SOFT.gamma_multiply(0.35),
                );
            }
            painter.write(
                pos2(finger_x(fret), neck.bottom() + 4.0),
                Align2::CENTER_TOP,
                &fret.to_string(),
                Type::Label,
                INK_SOFT,
            );
        }
    }
    for (string, &open) in STRINGS.iter().enumerate() {
        painter.hline(
            neck.left() - 30.0..=neck.right(),
            string_y(string),
            Stroke::new(2.4 - 0.3 * string as f32, INK_SOFT.lerp_to_gamma(GRID, 0.25)),
        );
        painter.write(
            pos2(rect.left() + 16.0, string_y(string)),
            Align2::CENTER_CENTER,
            PitchClass::of(open).name(),
            Type::Label,
            INK_SOFT,
        );
    }

    let now = &monitor.now;
    let (keys, colour) =
        if now.heard.is_empty() { (now.sounding, BLUE) } else { (now.heard, GREEN) };
    let (radius, sung) = ((0.42 * gap).max(5.0), monitor.sung().map(|sung| sung.round() as u8));
    for (string, fret) in fingering(keys).into_iter().enumerate() {
        if let Some(fret) = fret {
            let at = pos2(finger_x(fret), string_y(string));
            painter.circle_filled(at, radius, colour);
            if radius > 8.0 {
                painter.write(
                    at,
                    Align2::CENTER_CENTER,
                    &key.spell_class(PitchClass::of(STRINGS[string] + fret)),
                    Type::Body,
                    GLASS,
                );
            }
        }
        if let Some(fret) = sung.and_then(|key| fret_of(key, string)) {
            painter.circle_stroke(
                pos2(finger_x(fret), string_y(string)),
                radius + 1.0,
                Stroke::new(2.0, YELLOW),
            );
        }
    }
    legend(painter, rect.right_top(), &[("Sung", YELLOW), ("Harmony", BLUE), ("Heard", GREEN)]);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chart(keys: &[u8]) -> String {
        let frets = fingering(keys.iter().copied().collect());
        frets.map(|fret| fret.map_or("x".to_owned(), |fret| fret.to_string())).concat()
    }

    #[test]
    fn chords_are_fingered_as_a_guitarist_would() {
        assert_eq!(chart(&[48, 52, 55, 60, 64]), "x32010");
        assert_eq!(chart(&[43, 47, 50, 55, 59, 67]), "320003");
        assert_eq!(chart(&[50, 57, 62, 66]), "xx0232");
        assert_eq!(chart(&[41, 48, 53, 57, 60, 65]), "133211");
    }

    #[test]
    fn notes_that_no_guitar_could_play_are_left_out() {
        assert_eq!(chart(&[0, 39, 45, 127]), "x0xxxx");
        assert_eq!(chart(&[40, 41]), "0xxxxx");
    }
}
