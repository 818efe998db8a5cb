//! The main page: for each job, the few controls that matter to it.

use super::{Job, Page};
use crate::notes::Source;
use crate::processor::Settings;

/// A control's ID and label, then its column, row, width and height in its plate's grid.
pub type Placed = (&'static str, &'static str, [u8; 4]);

/// The rows of every plate's grid. A knob takes two, or one that is two columns wide.
pub const ROWS: u8 = 4;

/// The choices that the main page offers as a row of buttons, to save the click that opens a menu.
pub const BANKS: [&str; 3] = ["guide", "tune", "carrier"];

/// What a plate shows besides its controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    InputMeters,
    OutputMeters,
    Stage,
    EffectSwitches,
}

/// One stage of the signal flow.
#[derive(Clone, Copy)]
pub struct Plate {
    pub title: &'static str,
    /// Where its More button leads.
    pub page: Page,
    /// Its width. Those of a job add up to the same, so the outer plates never move.
    pub width: f32,
    pub columns: u8,
    pub controls: &'static [Placed],
    /// With its cells in the grid.
    pub extra: Option<(Extra, [u8; 4])>,
}

impl Plate {
    /// Whether it stands for the engine, and so has the harmony's switch in its heading.
    pub fn has_harmony_switch(&self) -> bool {
        self.page == Page::Engine && self.title != CARRIER.title
    }
}

const fn plate(
    title: &'static str,
    page: Page,
    width: f32,
    columns: u8,
    controls: &'static [Placed],
) -> Plate {
    Plate { title, page, width, columns, controls, extra: None }
}

/// The plates from left to right.
pub fn plates(settings: &Settings) -> Vec<Plate> {
    let notes = plate("Notes", Page::Notes, 184.0, 3, source_controls(settings.notes.source));
    let middle: &[Plate] = match Job::of(settings) {
        Job::PlayedHarmony | Job::AutomaticHarmony | Job::Song => &[notes, HARMONY, LEAD, PARTS],
        Job::TuneLead => &[KEY, TUNING, LEAD_ALONE],
        Job::Vocoder => &[notes, VOCODER, CARRIER],
        Job::Additive => &[notes, ADDITIVE, PARTS],
        Job::Octave => &[OCTAVE],
        Job::Synth => &[notes, SYNTH, PARTS],
    };
    let output = Plate { controls: output_controls(Job::of(settings)), ..OUTPUT };
    [&[INPUT], middle, &[EFFECTS, output]].concat()
}

fn output_controls(job: Job) -> &'static [Placed] {
    const LEAD: Placed = ("lead_level", "Lead", [0, 0, 1, 2]);
    const LEVEL: Placed = ("output", "Level", [0, 2, 1, 2]);
    const BYPASS: Placed = ("bypass", "Bypass", [1, 3, 1, 1]);
    match job {
        Job::TuneLead => &[LEAD, LEVEL, BYPASS],
        // These take the lead's place, unless the mix brings some of it back.
        Job::Vocoder | Job::Additive | Job::Synth => &[("mix", "Mix", [0, 0, 1, 2]), LEVEL, BYPASS],
        _ => &[LEAD, ("harmony_level", "Harmony", [0, 2, 1, 2]), BYPASS],
    }
}

fn source_controls(source: Source) -> &'static [Placed] {
    const SOURCE: Placed = ("notes", "Notes from", [0, 0, 3, 1]);
    const ATTACK: Placed = ("attack", "Attack", [0, 2, 1, 2]);
    const RELEASE: Placed = ("release", "Release", [1, 2, 1, 2]);
    const GLIDE: Placed = ("glide", "Glide", [2, 2, 1, 2]);
    match source {
        Source::Midi => &[SOURCE, ("latch", "Latch", [1, 1, 1, 1]), ATTACK, RELEASE, GLIDE],
        Source::Recording => &[SOURCE, ("loop", "Loop", [1, 1, 1, 1]), ATTACK, RELEASE, GLIDE],
        Source::Sidechain => &[
            SOURCE,
            ("chord_place", "Placement", [0, 1, 3, 1]),
            ("sensitivity", "Sensitivity", [0, 2, 1, 2]),
            ("chord_hold", "Hold", [1, 2, 1, 2]),
            GLIDE,
        ],
        Source::Scale => &[
            ("notes", "Notes from", [0, 0, 2, 1]),
            ("key", "Key", [2, 0, 1, 1]),
            ("scale", "Scale", [0, 1, 3, 1]),
            ("voicing", "Voicing", [0, 2, 3, 1]),
            ("guide", "Follow chords", [0, 3, 3, 1]),
        ],
    }
}

const INPUT: Plate = Plate {
    extra: Some((Extra::InputMeters, [1, 0, 1, 4])),
    ..plate(
        "Input",
        Page::Input,
        126.0,
        2,
        &[
            ("input_gain", "Gain", [0, 0, 1, 2]),
            ("voice_focus", "Focus", [0, 2, 1, 1]),
            ("gate", "Gate", [0, 3, 1, 1]),
        ],
    )
};

const HARMONY: Plate = plate(
    "Harmony",
    Page::Engine,
    202.0,
    3,
    &[
        ("texture", "Texture", [0, 0, 1, 2]),
        ("expression", "Expression", [1, 0, 1, 2]),
        ("formant", "Formant", [2, 0, 1, 2]),
        ("singers", "Singers", [0, 2, 1, 2]),
        ("independence", "Independence", [1, 2, 2, 1]),
        ("lookahead", "Look-ahead", [1, 3, 1, 1]),
        ("freeze", "Freeze", [2, 3, 1, 1]),
    ],
);

const LEAD: Plate = plate(
    "Lead",
    Page::Lead,
    126.0,
    2,
    &[
        ("tune", "Tune to", [0, 0, 2, 1]),
        ("tune_speed", "Speed", [0, 1, 2, 1]),
        ("lead_transpose", "Transpose", [0, 2, 2, 1]),
        ("lead_formant", "Formant", [0, 3, 2, 1]),
    ],
);

const PARTS: Plate = Plate {
    extra: Some((Extra::Stage, [0, 0, 1, 4])),
    ..plate("Parts", Page::Parts, 188.0, 1, &[])
};

const KEY: Plate = plate(
    "Key",
    Page::Key,
    184.0,
    3,
    &[
        ("key", "Key", [0, 0, 3, 1]),
        ("scale", "Scale", [0, 1, 3, 1]),
        ("reference", "Pitch of A4", [0, 2, 3, 2]),
    ],
);

const TUNING: Plate = plate(
    "Tune",
    Page::Lead,
    262.0,
    3,
    &[
        ("tune", "Tune to", [0, 0, 3, 2]),
        ("tune_speed", "Speed", [0, 2, 1, 2]),
        ("tune_amount", "Amount", [1, 2, 1, 2]),
        ("lookahead", "Look-ahead", [2, 2, 1, 2]),
    ],
);

const LEAD_ALONE: Plate = plate(
    "Lead",
    Page::Lead,
    262.0,
    2,
    &[
        ("lead_transpose", "Transpose", [0, 0, 1, 2]),
        ("lead_formant", "Formant", [1, 0, 1, 2]),
        ("double", "Double", [0, 2, 1, 2]),
        ("singers", "Singers", [1, 2, 1, 2]),
    ],
);

const VOCODER: Plate = plate(
    "Vocoder",
    Page::Engine,
    262.0,
    3,
    &[
        ("vocoder_bands", "Bands", [0, 0, 1, 2]),
        ("vocoder_formant", "Formant", [1, 0, 1, 2]),
        ("vocoder_consonants", "Consonants", [2, 0, 1, 2]),
        ("vocoder_attack", "Attack", [0, 2, 1, 2]),
        ("vocoder_release", "Release", [1, 2, 1, 2]),
        ("vocoder_whitening", "Whitening", [2, 2, 1, 2]),
    ],
);

const CARRIER: Plate = plate(
    "Carrier",
    Page::Engine,
    262.0,
    3,
    &[
        ("carrier", "Words on", [0, 0, 3, 1]),
        ("wave", "Wave", [0, 1, 3, 1]),
        ("unison", "Unison", [0, 2, 1, 2]),
        ("unison_detune", "Detune", [1, 2, 1, 2]),
        ("unison_width", "Width", [2, 2, 1, 2]),
    ],
);

const ADDITIVE: Plate = plate(
    "Additive",
    Page::Engine,
    336.0,
    4,
    &[
        ("additive_harmonics", "Harmonics", [0, 0, 1, 2]),
        ("additive_formant", "Formant", [1, 0, 1, 2]),
        ("additive_consonants", "Consonants", [2, 0, 1, 2]),
        ("expression", "Expression", [3, 0, 1, 2]),
        ("additive_follow", "Follow", [0, 2, 2, 2]),
        ("additive_method", "Method", [2, 2, 2, 2]),
    ],
);

const SYNTH: Plate = plate(
    "Synth",
    Page::Engine,
    336.0,
    4,
    &[
        ("unison", "Unison", [0, 0, 1, 2]),
        ("unison_detune", "Detune", [1, 0, 1, 2]),
        ("unison_width", "Width", [2, 0, 1, 2]),
        ("transpose", "Transpose", [3, 0, 1, 2]),
        ("wave", "Wave", [0, 2, 2, 2]),
        ("synth_method", "Method", [2, 2, 2, 2]),
    ],
);

const OCTAVE: Plate = plate(
    "Octave",
    Page::Engine,
    724.0,
    7,
    &[
        ("octave_down2", "2 octaves down", [0, 0, 1, 2]),
        ("octave_down1", "Octave down", [1, 0, 1, 2]),
        ("octave_direct", "Direct", [2, 0, 1, 2]),
        ("octave_fourth", "Fourth up", [3, 0, 1, 2]),
        ("octave_fifth", "Fifth up", [4, 0, 1, 2]),
        ("octave_up1", "Octave up", [5, 0, 1, 2]),
        ("octave_up2", "2 octaves up", [6, 0, 1, 2]),
        ("octave_method", "Method", [2, 2, 3, 2]),
    ],
);

const EFFECTS: Plate = Plate {
    extra: Some((Extra::EffectSwitches, [0, 0, 2, 2])),
    ..plate(
        "Effects",
        Page::Effects,
        134.0,
        2,
        &[("delay_level", "Delay", [0, 2, 1, 2]), ("reverb_level", "Reverb", [1, 2, 1, 2])],
    )
};

const OUTPUT: Plate = Plate {
    extra: Some((Extra::OutputMeters, [1, 0, 1, 3])),
    ..plate("Output", Page::Output, 128.0, 2, &[])
};
