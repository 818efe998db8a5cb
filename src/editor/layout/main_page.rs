//! The main page: for each job, the few controls that matter to it.

use super::pages::{KEY, TUNE};
use super::plate::{Extra, Placed, Plate};
use super::{Job, Page};
use crate::notes::Source;
use crate::processor::Settings;

/// The plates from left to right, each with the page that its More button opens. Their widths add up
/// to the same in every job, so the outer ones never move.
pub fn main_plates(settings: &Settings) -> Vec<(Plate, Page)> {
    let (job, source) = (Job::of(settings), settings.notes.source);
    // With no keys to play, the notes are chosen part by part.
    let notes_page = if source == Source::Scale { Page::Parts } else { Page::Notes };
    let notes = (Plate::new("Notes", 184.0, 3, source_controls(source)), notes_page);
    let engine = |plate: Plate| (plate.switch("harmony"), Page::Engine);
    let parts = (PARTS, Page::Parts);
    let middle: &[(Plate, Page)] = match job {
        Job::PlayedHarmony | Job::AutomaticHarmony | Job::Song => {
            &[notes, engine(HARMONY), (LEAD, Page::Lead), parts]
        }
        Job::TuneLead => &[(KEY, Page::Key), (TUNE, Page::Lead), (LEAD_ALONE, Page::Lead)],
        Job::Vocoder => &[notes, engine(VOCODER), (CARRIER, Page::Engine)],
        Job::Additive => &[notes, engine(ADDITIVE), parts],
        Job::Octave => &[(OCTAVE.switch("harmony"), Page::Tone)],
        Job::Synth => &[notes, engine(SYNTH), parts],
    };
    let output = Plate { controls: output_controls(job), ..OUTPUT };
    [&[(INPUT, Page::Input)], middle, &[(EFFECTS, Page::Mix), (output, Page::Mix)]].concat()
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
        Source::Recording => {
            &[SOURCE, ("loop", "Loop recording", [0, 1, 3, 1]), ATTACK, RELEASE, GLIDE]
        }
        Source::Sidechain => &[
            SOURCE,
            ("chord_place", "Chord placement", [0, 1, 3, 1]),
            ("sensitivity", "Sensitivity", [0, 2, 1, 2]),
            ("chord_hold", "Chord hold", [1, 2, 1, 2]),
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

const INPUT: Plate = Plate::new(
    "Input",
    126.0,
    2,
    &[
        ("input_gain", "Gain", [0, 0, 1, 2]),
        ("voice_focus", "Focus", [0, 2, 1, 1]),
        ("gate", "Gate", [0, 3, 1, 1]),
    ],
)
.with(&[(Extra::InputMeters, [1, 0, 1, 4])]);

const HARMONY: Plate = Plate::new(
    "Harmony",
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

const LEAD: Plate = Plate::new(
    "Lead",
    126.0,
    2,
    &[
        ("tune", "Tune to", [0, 0, 2, 1]),
        ("tune_speed", "Speed", [0, 1, 2, 1]),
        ("lead_transpose", "Transpose", [0, 2, 2, 1]),
        ("lead_formant", "Formant", [0, 3, 2, 1]),
    ],
);

const PARTS: Plate = Plate::new("Parts", 188.0, 1, &[]).with(&[(Extra::Stage, [0, 0, 1, 4])]);

const LEAD_ALONE: Plate = Plate::new(
    "Lead",
    262.0,
    2,
    &[
        ("lead_transpose", "Transpose", [0, 0, 1, 2]),
        ("lead_formant", "Formant", [1, 0, 1, 2]),
        ("double", "Double", [0, 2, 1, 2]),
        ("singers", "Singers", [1, 2, 1, 2]),
    ],
);

const VOCODER: Plate = Plate::new(
    "Vocoder",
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

const CARRIER: Plate = Plate::new(
    "Carrier",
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

const ADDITIVE: Plate = Plate::new(
    "Additive",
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

const SYNTH: Plate = Plate::new(
    "Synth",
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

const OCTAVE: Plate = Plate::new(
    "Octave",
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

const EFFECTS: Plate = Plate::new(
    "Effects",
    134.0,
    2,
    &[("delay_level", "Delay", [0, 2, 1, 2]), ("reverb_level", "Reverb", [1, 2, 1, 2])],
)
.with(&[(Extra::EffectSwitches, [0, 0, 2, 2])]);

const OUTPUT: Plate =
    Plate::new("Output", 128.0, 2, &[]).with(&[(Extra::OutputMeters, [1, 0, 1, 3])]);
