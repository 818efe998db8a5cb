//! Stencilled capitals, drawn as strokes: the letters of the badge and of the plates' titles.

use egui::{Color32, Painter, Pos2, Stroke, vec2};

/// A letter's strokes, on a grid 8 wide and 12 high. The gaps are the stencil's bridges.
fn strokes(letter: char) -> &'static [&'static [(i8, i8)]] {
    const STEM: &[(i8, i8)] = &[(0, -1), (0, 13)];
    match letter {
        'A' => &[&[(0, 13), (0, 2), (2, 0), (6, 0), (8, 2), (8, 13)], &[(2, 7), (7, 7)]],
        'B' => &[
            STEM,
            &[(2, 0), (6, 0), (8, 2), (8, 4), (6, 6), (2, 6)],
            &[(6, 6), (8, 8), (8, 10), (6, 12), (2, 12)],
        ],
        'C' => &[
            &[(3, 0), (2, 0), (0, 2), (0, 10), (2, 12), (3, 12)],
            &[(4, 0), (6, 0), (8, 2), (8, 4)],
            &[(4, 12), (6, 12), (8, 10), (8, 8)],
        ],
        'D' => &[STEM, &[(2, 0), (5, 0), (8, 3), (8, 9), (5, 12), (2, 12)]],
        'E' => &[STEM, &[(2, 0), (9, 0)], &[(2, 6), (7, 6)], &[(2, 12), (9, 12)]],
        'F' => &[STEM, &[(2, 0), (9, 0)], &[(2, 6), (7, 6)]],
        'G' => &[
            &[(3, 0), (2, 0), (0, 2), (0, 10), (2, 12), (3, 12)],
            &[(4, 0), (6, 0), (8, 2), (8, 3)],
            &[(4, 12), (6, 12), (8, 10), (8, 7), (4, 7)],
        ],
        'H' => &[STEM, &[(2, 6), (7, 6)], &[(8, -1), (8, 13)]],
        'I' => &[STEM],
        'K' => &[STEM, &[(8, -1), (2, 6), (8, 13)]],
        'L' => &[STEM, &[(2, 12), (9, 12)]],
        'M' => &[STEM, &[(1, 0), (5, 8), (9, 0)], &[(10, -1), (10, 13)]],
        'N' => &[STEM, &[(1, 1), (7, 11)], &[(8, -1), (8, 13)]],
        'O' => &[
            &[(3, 0), (2, 0), (0, 2), (0, 10), (2, 12), (3, 12)],
            &[(5, 0), (6, 0), (8, 2), (8, 10), (6, 12), (5, 12)],
        ],
        'P' => &[STEM, &[(2, 0), (6, 0), (8, 2), (8, 5), (6, 7), (2, 7)]],
        'Q' => &[
            &[(3, 0), (2, 0), (0, 2), (0, 10), (2, 12), (3, 12)],
            &[(5, 0), (6, 0), (8, 2), (8, 10), (6, 12)],
            &[(4, 8), (9, 14)],
        ],
        'R' => &[STEM, &[(2, 0), (6, 0), (8, 2), (8, 5), (6, 7), (2, 7)], &[(5, 7), (8, 13)]],
        'S' => &[&[
            (8, 3),
            (8, 2),
            (6, 0),
            (2, 0),
            (0, 2),
            (0, 4),
            (2, 6),
            (6, 6),
            (8, 8),
            (8, 10),
            (6, 12),
            (2, 12),
            (0, 10),
            (0, 9),
        ]],
        'T' => &[&[(-1, 0), (9, 0)], &[(4, 2), (4, 13)]],
        'U' => &[&[(0, -1), (0, 10), (2, 12), (3, 12)], &[(8, -1), (8, 10), (6, 12), (5, 12)]],
        'V' => &[&[(0, -1), (0, 5), (3, 12), (5, 12), (8, 5), (8, -1)]],
        'W' => &[STEM, &[(1, 12), (5, 4), (9, 12)], &[(10, -1), (10, 13)]],
        'X' => &[&[(0, -1), (8, 13)], &[(8, -1), (5, 4)], &[(3, 8), (0, 13)]],
        'Y' => &[&[(0, -1), (4, 6), (8, -1)], &[(4, 7), (4, 13)]],
        'Z' => &[&[(-1, 0), (8, 0), (0, 12), (9, 12)]],
        '-' => &[&[(-1, 7), (4, 7)]],
        _ => &[],
    }
}

/// The steps of the grid from the start of a letter to the start of the next.
fn advance(letter: char) -> f32 {
    match letter.to_ascii_uppercase() {
        'I' => 5.0,
        ' ' | '-' => 8.0,
        'M' | 'W' => 15.0,
        _ => 13.0,
    }
}

/// How a word is stencilled.
pub struct Stencil {
    /// The size of one step of the letters' grid, across and down.
    pub step: [f32; 2],
    /// How far the letters lean to the right, as a share of their height.
    pub slant: f32,
    pub colour: Color32,
}

impl Stencil {
    /// Paints a word in capitals, from the middle of its left edge. Gives the x of its right edge.
    pub fn write(&self, painter: &Painter, start: Pos2, word: &str) -> f32 {
        let ([across, down], mut left) = (self.step, start.x);
        for letter in word.chars().map(|letter| letter.to_ascii_uppercase()) {
            for stroke in strokes(letter) {
                let points = stroke.iter().map(|&(x, y)| {
                    let rise = down * f32::from(y - 6);
                    start + vec2(left - start.x + across * f32::from(x) - self.slant * rise, rise)
                });
                painter.line(points.collect(), Stroke::new(2.2 * down, self.colour));
            }
            left += across * advance(letter);
        }
        left - 4.0 * across
    }
}

#[cfg(test)]
mod tests {
    use crate::editor::layout::{Job, Page, main_plates};

    #[test]
    fn the_stencil_has_every_letter_that_is_painted() {
        let mut settings = crate::params::default_patch();
        for job in Job::ALL {
            job.take_up(&mut settings);
            let engine = settings.engines.chosen;
            let more = Page::all_for(engine).into_iter().flat_map(|page| page.plates(engine));
            let main = main_plates(&settings).into_iter().map(|(plate, _)| plate.title);
            for word in more.map(|plate| plate.title).chain(main).chain(["Descant"]) {
                let letters = word.to_uppercase().replace(' ', "");
                assert!(letters.chars().all(|letter| !super::strokes(letter).is_empty()), "{word}");
            }
        }
    }
}
