//! The Key page: which notes there are, and how they are tuned.

use crate::editor::layout::plate::{Extra, Plate};

pub const PLATES: &[Plate] = &[KEY, CUSTOM_SCALE, TUNING, FOLDER];

pub const KEY: Plate = Plate::new(
    "Key",
    184.0,
    2,
    &[
        ("key", "Key", [0, 0, 1, 1]),
        ("auto_key", "Auto key", [1, 0, 1, 1]),
        ("scale", "Scale", [0, 1, 2, 1]),
        ("reference", "Reference pitch", [0, 2, 2, 2]),
    ],
);

const CUSTOM_SCALE: Plate = Plate::new("Custom scale", 204.0, 1, &[])
    .switch("scale_custom")
    .with(&[(Extra::CustomScale, [0, 0, 1, 4])]);

const TUNING: Plate = Plate::new(
    "Tuning",
    280.0,
    2,
    &[
        ("just_intonation", "Just intonation", [0, 0, 1, 1]),
        ("mts_esp", "Follow MTS-ESP", [1, 0, 1, 1]),
    ],
)
.with(&[(Extra::ScalaFiles, [0, 1, 2, 3])]);

const FOLDER: Plate =
    Plate::new("Scala files", 444.0, 1, &[]).with(&[(Extra::ScalaFolder, [0, 0, 1, 4])]);
