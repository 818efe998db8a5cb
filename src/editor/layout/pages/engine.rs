//! The page of the chosen engine: how its notes sound, move, begin and end.

use crate::editor::layout::plate::{Extra, Plate, Sketch};
use crate::engines::EngineKind;

/// The page's name and its plates. An engine whose controls are all on the main page has none.
pub fn page(engine: EngineKind) -> Option<(&'static str, &'static [Plate])> {
    match engine {
        EngineKind::Harmonizer => Some(("Harmony", HARMONY_PAGE)),
        EngineKind::Vocoder => Some(("Vocoder", VOCODER_PAGE)),
        EngineKind::Additive => Some(("Additive", ADDITIVE_PAGE)),
        EngineKind::Synth => Some(("Synth", SYNTH_PAGE)),
        EngineKind::Octave | EngineKind::Thru => None,
    }
}

const HARMONY_PAGE: &[Plate] = &[VOICE, SINGERS_MOVEMENT, CHOIR, ENVELOPE];
const VOCODER_PAGE: &[Plate] =
    &[BANDS, WORDS, CARRIER, MOVEMENT.width(176.0), ENVELOPE.width(272.0)];
const ADDITIVE_PAGE: &[Plate] = &[ADDITIVE, MOVEMENT, ENVELOPE.width(460.0)];
const SYNTH_PAGE: &[Plate] = &[SYNTH, MOVEMENT, ENVELOPE.width(460.0)];

const VOICE: Plate = Plate::new(
    "Voice",
    190.0,
    2,
    &[
        ("texture", "Texture", [0, 0, 1, 2]),
        ("formant", "Formant", [1, 0, 1, 2]),
        ("consonants", "Consonants", [0, 2, 1, 2]),
        ("freeze", "Freeze", [1, 2, 1, 2]),
    ],
);

const SINGERS_MOVEMENT: Plate = Plate::new(
    "Movement",
    210.0,
    2,
    &[
        ("expression", "Expression", [0, 0, 1, 2]),
        ("vibrato", "Carried vibrato", [1, 0, 1, 2]),
        ("independence", "Independence", [0, 2, 1, 2]),
        ("humanize", "Humanize", [1, 2, 1, 2]),
    ],
);

const CHOIR: Plate = Plate::new(
    "Choir",
    356.0,
    4,
    &[
        ("singers", "Singers", [0, 2, 1, 2]),
        ("choir_scatter", "Scatter", [1, 2, 1, 2]),
        ("choir_width", "Width", [2, 2, 1, 2]),
        ("spread", "Spread", [3, 2, 1, 2]),
    ],
)
.with(&[(Extra::Sketch(Sketch::Choir), [0, 0, 4, 2])]);

const ENVELOPE: Plate = Plate::new(
    "Each note",
    356.0,
    4,
    &[
        ("attack", "Attack", [0, 2, 1, 2]),
        ("decay", "Decay", [1, 2, 1, 2]),
        ("sustain", "Sustain", [2, 2, 1, 2]),
        ("release", "Release", [3, 2, 1, 2]),
    ],
)
.with(&[(Extra::Sketch(Sketch::Envelope), [0, 0, 4, 2])]);

const MOVEMENT: Plate = Plate::new(
    "Movement",
    240.0,
    2,
    &[
        ("expression", "Expression", [0, 0, 1, 2]),
        ("vibrato", "Carried vibrato", [1, 0, 1, 2]),
        ("glide", "Glide", [0, 2, 1, 2]),
        ("humanize", "Humanize", [1, 2, 1, 2]),
    ],
);

const BANDS: Plate = Plate::new(
    "Bands",
    196.0,
    2,
    &[
        ("vocoder_bands", "Bands", [0, 0, 1, 2]),
        ("vocoder_method", "Method", [1, 0, 1, 2]),
        ("vocoder_low", "Lowest", [0, 2, 1, 2]),
        ("vocoder_high", "Highest", [1, 2, 1, 2]),
    ],
);

const WORDS: Plate = Plate::new(
    "Words",
    160.0,
    2,
    &[
        ("vocoder_formant", "Formant", [0, 0, 1, 2]),
        ("vocoder_consonants", "Consonants", [1, 0, 1, 2]),
        ("vocoder_attack", "Attack", [0, 2, 1, 2]),
        ("vocoder_release", "Release", [1, 2, 1, 2]),
    ],
);

const CARRIER: Plate = Plate::new(
    "Carrier",
    300.0,
    4,
    &[
        ("carrier", "Words on", [0, 0, 4, 1]),
        ("wave", "Wave", [0, 1, 2, 1]),
        ("synth_method", "Method", [2, 1, 2, 1]),
        ("unison", "Unison", [0, 2, 1, 2]),
        ("unison_detune", "Detune", [1, 2, 1, 2]),
        ("unison_width", "Width", [2, 2, 1, 2]),
        ("vocoder_whitening", "Whitening", [3, 2, 1, 2]),
    ],
);

const ADDITIVE: Plate = Plate::new(
    "Additive",
    420.0,
    3,
    &[
        ("additive_method", "Method", [0, 0, 1, 2]),
        ("additive_follow", "Follow", [1, 0, 1, 2]),
        ("additive_keys", "Keys from", [2, 0, 1, 2]),
        ("additive_harmonics", "Harmonics", [0, 2, 1, 2]),
        ("additive_formant", "Formant", [1, 2, 1, 2]),
        ("additive_consonants", "Consonants", [2, 2, 1, 2]),
    ],
);

const SYNTH: Plate = Plate::new(
    "Synth",
    420.0,
    6,
    &[
        ("wave", "Wave", [0, 0, 3, 2]),
        ("synth_method", "Method", [3, 0, 3, 2]),
        ("unison", "Unison", [0, 2, 2, 2]),
        ("unison_detune", "Detune", [2, 2, 2, 2]),
        ("unison_width", "Width", [4, 2, 2, 2]),
    ],
);
