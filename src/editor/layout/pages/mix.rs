//! The Mix page: the space around the voices, and their balance.

use crate::editor::layout::plate::{Extra, Plate, Sketch};

pub const PLATES: &[Plate] = &[CHORUS, DELAY, REVERB, OUTPUT];

const CHORUS: Plate = Plate::new(
    "Chorus",
    140.0,
    2,
    &[
        ("chorus_rate", "Rate", [0, 0, 1, 2]),
        ("chorus_depth", "Depth", [1, 0, 1, 2]),
        ("chorus_feedback", "Feedback", [0, 2, 1, 2]),
        ("chorus_mix", "Mix", [1, 2, 1, 2]),
    ],
)
.switch("chorus");

const DELAY: Plate = Plate::new(
    "Delay",
    296.0,
    4,
    &[
        ("delay_sync", "Sync", [2, 0, 1, 1]),
        ("delay_pingpong", "Ping-pong", [2, 1, 1, 1]),
        ("delay_lead", "Lead send", [3, 0, 1, 2]),
        ("delay_time", "Time", [0, 2, 1, 2]),
        ("delay_feedback", "Feedback", [1, 2, 1, 2]),
        ("delay_damping", "Damping", [2, 2, 1, 2]),
        ("delay_level", "Level", [3, 2, 1, 2]),
    ],
)
.switch("delay")
.with(&[(Extra::Sketch(Sketch::Echoes), [0, 0, 2, 2])]);

const REVERB: Plate = Plate::new(
    "Reverb",
    330.0,
    5,
    &[
        ("reverb_duck", "Ducking", [3, 0, 1, 2]),
        ("reverb_lead", "Lead send", [4, 0, 1, 2]),
        ("reverb_predelay", "Pre-delay", [0, 2, 1, 2]),
        ("reverb_time", "Time", [1, 2, 1, 2]),
        ("reverb_damping", "Damping", [2, 2, 1, 2]),
        ("reverb_width", "Width", [3, 2, 1, 2]),
        ("reverb_level", "Level", [4, 2, 1, 2]),
    ],
)
.switch("reverb")
.with(&[(Extra::Sketch(Sketch::Reverb), [0, 0, 3, 2])]);

const OUTPUT: Plate = Plate::new(
    "Output",
    346.0,
    15,
    &[
        ("lead_level", "Lead", [0, 0, 3, 2]),
        ("harmony_level", "Harmony", [3, 0, 3, 2]),
        ("mix", "Mix", [6, 0, 3, 2]),
        ("output", "Level", [9, 0, 3, 2]),
        ("harmony", "Harmony", [0, 2, 4, 1]),
        ("effects", "Effects", [4, 2, 4, 1]),
        ("tails", "Tails", [8, 2, 4, 1]),
        ("limiter", "Limiter", [0, 3, 4, 1]),
        ("lookahead", "Look-ahead", [4, 3, 4, 1]),
        ("bypass", "Bypass", [8, 3, 4, 1]),
    ],
)
.with(&[(Extra::OutputMeters, [12, 0, 3, 4])]);
