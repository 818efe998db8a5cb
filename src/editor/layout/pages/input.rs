//! The Input page: getting a clean, even voice from the microphone.

use crate::editor::layout::plate::{Extra, Plate, Sketch};

pub const PLATES: &[Plate] = &[INPUT, SPILL, GATE, COMPRESSOR, DEESSER];

const INPUT: Plate = Plate::new(
    "Input",
    196.0,
    3,
    &[
        ("input_gain", "Gain", [0, 0, 2, 2]),
        ("input_channel", "Channel", [0, 2, 2, 1]),
        ("input_to_lead", "Input to lead", [0, 3, 2, 1]),
    ],
)
.with(&[(Extra::InputMeters, [2, 0, 1, 4])]);

const SPILL: Plate = Plate::new(
    "Instrument",
    156.0,
    1,
    &[
        ("voice_focus", "Voice focus", [0, 0, 1, 1]),
        ("spill_cancel", "Spill cancel", [0, 1, 1, 1]),
        ("sidechain_channel", "Side-chain channel", [0, 2, 1, 1]),
    ],
)
.rows(3);

const GATE: Plate = Plate::new(
    "Gate",
    208.0,
    3,
    &[
        ("gate_threshold", "Threshold", [0, 2, 1, 2]),
        ("gate_hysteresis", "Hysteresis", [1, 2, 1, 2]),
        ("gate_release", "Release", [2, 2, 1, 2]),
    ],
)
.switch("gate")
.with(&[(Extra::Sketch(Sketch::Gate), [0, 0, 3, 2])]);

const COMPRESSOR: Plate = Plate::new(
    "Compressor",
    336.0,
    5,
    &[
        ("comp_threshold", "Threshold", [0, 2, 1, 2]),
        ("comp_ratio", "Ratio", [1, 2, 1, 2]),
        ("comp_attack", "Attack", [2, 2, 1, 2]),
        ("comp_release", "Release", [3, 2, 1, 2]),
        ("comp_makeup", "Make-up", [4, 2, 1, 2]),
    ],
)
.switch("compressor")
.with(&[(Extra::Sketch(Sketch::Compressor), [0, 0, 5, 2])]);

const DEESSER: Plate = Plate::new(
    "De-esser",
    208.0,
    3,
    &[
        ("deesser_freq", "Frequency", [0, 2, 1, 2]),
        ("deesser_threshold", "Threshold", [1, 2, 1, 2]),
        ("deesser_range", "Range", [2, 2, 1, 2]),
    ],
)
.switch("deesser")
.with(&[(Extra::Sketch(Sketch::Deesser), [0, 0, 3, 2])]);
