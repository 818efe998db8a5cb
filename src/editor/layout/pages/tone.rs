//! The Tone page: what colours the sound.

use crate::editor::layout::plate::{Extra, Plate};

pub const PLATES: &[Plate] = &[EQ, DRIVE, CRUSH, DEVICE];

const EQ: Plate = Plate::new(
    "EQ",
    350.0,
    11,
    &[
        ("eq_highpass", "High-pass", [0, 0, 2, 2]),
        ("eq_lowpass", "Low-pass", [0, 2, 2, 2]),
        ("eq_low_freq", "Low", [2, 0, 2, 2]),
        ("eq_low_gain", "Low gain", [2, 2, 2, 2]),
        ("eq_mid_freq", "Middle", [4, 0, 2, 2]),
        ("eq_mid_gain", "Mid gain", [4, 2, 2, 2]),
        ("eq_mid_q", "Mid Q", [6, 0, 3, 2]),
        ("eq_mid_shape", "Mid shape", [6, 2, 3, 1]),
        ("eq_lead", "EQ to lead", [6, 3, 3, 1]),
        ("eq_high_freq", "High", [9, 0, 2, 2]),
        ("eq_high_gain", "High gain", [9, 2, 2, 2]),
    ],
)
.switch("eq");

const DRIVE: Plate = Plate::new(
    "Drive",
    116.0,
    1,
    &[("drive_gain", "Gain", [0, 0, 1, 2]), ("drive_mix", "Mix", [0, 2, 1, 2])],
)
.switch("drive");

const CRUSH: Plate = Plate::new(
    "Bitcrush",
    146.0,
    1,
    &[("crush_bits", "Bits", [0, 0, 1, 2]), ("crush_rate", "Rate", [0, 2, 1, 2])],
)
.switch("crush");

const DEVICE: Plate = Plate::new(
    "Device",
    500.0,
    31,
    &[
        ("hardware", "Device", [0, 0, 9, 3]),
        ("custom_gain", "Input gain", [9, 0, 4, 6]),
        ("custom_lowpass", "Low-pass", [13, 0, 4, 6]),
        ("custom_rate", "Rate", [17, 0, 4, 6]),
        ("custom_bits", "Bits", [9, 6, 4, 6]),
        ("custom_wander", "Wander", [13, 6, 4, 6]),
        ("custom_drive", "Amp drive", [17, 6, 4, 6]),
        ("custom_converters", "Converters", [21, 0, 10, 4]),
        ("custom_agc", "Auto gain", [21, 4, 5, 4]),
        ("custom_antialias", "Anti-alias", [26, 4, 5, 4]),
        ("custom_hold", "Held steps", [21, 8, 5, 4]),
        ("custom_mono", "Mono", [26, 8, 5, 4]),
    ],
)
.rows(12)
.with(&[(Extra::Converter, [0, 3, 9, 9])]);
