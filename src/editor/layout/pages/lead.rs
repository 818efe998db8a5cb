//! The Lead page: all that is done to the singer's own voice.

use super::key::KEY;
use crate::editor::layout::plate::Plate;

pub const PLATES: &[Plate] = &[KEY, TUNE, SHIFT, DOUBLING, EFFECTS];

pub const TUNE: Plate = Plate::new(
    "Tune",
    262.0,
    3,
    &[
        ("tune", "Tune to", [0, 0, 3, 2]),
        ("tune_speed", "Speed", [0, 2, 1, 2]),
        ("tune_amount", "Amount", [1, 2, 1, 2]),
        ("lookahead", "Look-ahead", [2, 2, 1, 2]),
    ],
);

const SHIFT: Plate = Plate::new(
    "Shift",
    190.0,
    2,
    &[
        ("lead_voice", "Voice", [0, 0, 2, 2]),
        ("lead_transpose", "Transpose", [0, 2, 1, 2]),
        ("lead_formant", "Formant", [1, 2, 1, 2]),
    ],
);

const DOUBLING: Plate = Plate::new(
    "Doubling",
    190.0,
    2,
    &[
        ("double", "Double", [0, 0, 1, 2]),
        ("singers", "Singers", [1, 0, 1, 2]),
        ("choir_scatter", "Scatter", [0, 2, 1, 2]),
        ("choir_width", "Width", [1, 2, 1, 2]),
    ],
);

const EFFECTS: Plate = Plate::new(
    "In the mix",
    278.0,
    6,
    &[
        ("input_to_lead", "Input to lead", [0, 0, 3, 2]),
        ("eq_lead", "EQ to lead", [3, 0, 3, 2]),
        ("delay_lead", "Delay send", [0, 2, 2, 2]),
        ("reverb_lead", "Reverb send", [2, 2, 2, 2]),
        ("lead_level", "Level", [4, 2, 2, 2]),
    ],
);
