//! The Notes page: playing the chords on keys or an instrument, and keeping them.

use crate::editor::layout::plate::{Extra, Plate};

pub const PLATES: &[Plate] = &[SOURCE, KEYBOARD, CONTROLLERS, LISTENER, RECORDER];

const SOURCE: Plate = Plate::new(
    "Notes",
    156.0,
    2,
    &[
        ("notes", "Notes from", [0, 0, 2, 1]),
        ("latch", "Latch", [0, 1, 1, 1]),
        ("song", "Song", [1, 1, 1, 1]),
        ("transpose", "Transpose", [0, 2, 1, 2]),
        ("glide", "Glide", [1, 2, 1, 2]),
    ],
);

const KEYBOARD: Plate = Plate::new(
    "Keyboard",
    156.0,
    2,
    &[
        ("velocity", "Velocity", [0, 0, 1, 2]),
        ("bend_range", "Bend range", [1, 0, 1, 2]),
        ("midi_vibrato_rate", "Vibrato rate", [0, 2, 2, 1]),
        ("mpe", "MPE zones", [0, 3, 2, 1]),
    ],
);

const CONTROLLERS: Plate = Plate::new(
    "Controllers",
    362.0,
    3,
    &[
        ("modwheel_vibrato", "Vibrato", [0, 1, 1, 2]),
        ("modwheel_level", "Level", [0, 3, 1, 2]),
        ("modwheel_formant", "Formant", [0, 5, 1, 2]),
        ("pressure_vibrato", "Vibrato", [1, 1, 1, 2]),
        ("pressure_level", "Level", [1, 3, 1, 2]),
        ("pressure_formant", "Formant", [1, 5, 1, 2]),
        ("brightness_vibrato", "Vibrato", [2, 1, 1, 2]),
        ("brightness_level", "Level", [2, 3, 1, 2]),
        ("brightness_formant", "Formant", [2, 5, 1, 2]),
    ],
)
.rows(7)
.with(&[
    (Extra::Caption("Mod wheel"), [0, 0, 1, 1]),
    (Extra::Caption("Pressure"), [1, 0, 1, 1]),
    (Extra::Caption("Brightness"), [2, 0, 1, 1]),
]);

const LISTENER: Plate = Plate::new(
    "Listener",
    270.0,
    2,
    &[
        ("listen_to", "Listen to", [0, 0, 1, 1]),
        ("listen_for", "Listen for", [1, 0, 1, 1]),
        ("method", "Method", [0, 1, 1, 1]),
        ("chord_place", "Chord placement", [1, 1, 1, 1]),
        ("sensitivity", "Sensitivity", [0, 2, 1, 2]),
        ("chord_hold", "Chord hold", [1, 2, 1, 2]),
    ],
);

const RECORDER: Plate = Plate::new(
    "Recording",
    160.0,
    1,
    &[
        ("record_from", "Record from", [0, 0, 1, 1]),
        ("loop", "Loop recording", [0, 1, 1, 1]),
        ("midi_out", "MIDI out", [0, 2, 1, 1]),
    ],
)
.rows(3);
