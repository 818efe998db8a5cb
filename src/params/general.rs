//! The main controls and the harmonizer's.

use super::param::{Param, Unit, field};
use crate::engines::harmonizer::MOST_SINGERS;
use crate::processor::Settings;

pub const MAIN: &[Param] = &[
    Param::choice("engine", "Engine", field!(engines.chosen)).help("What makes the wet sound."),
    Param::percent("mix", "Mix", field!(output.mix))
        .help("The wet share of the output; the rest is the lead voice."),
    Param::switch("harmony", "Harmony", field!(output.harmony))
        .help("Off lets the singers finish, and leaves the lead with its tuning and its effects."),
    Param::number("lead_level", "Lead Level", field!(output.lead_db), -60.0..=12.0, Unit::Decibels)
        .help("The level of your own voice, on top of Mix."),
    Param::number("harmony_level", "Harmony Level", field!(output.harmony_db), -60.0..=12.0, Unit::Decibels)
        .help("The level of all that the engine adds to your voice, on top of Mix."),
    Param::number("output", "Output", field!(output.level_db), -48.0..=12.0, Unit::Decibels)
        .help("The level of everything that leaves."),
    Param::switch("limiter", "Limiter", field!(output.limiter))
        .help("Keeps the output below full scale, by turning down peaks over -2 dBFS."),
    Param::switch("lookahead", "Look-ahead", field!(lookahead))
        .help("For mixing: raises the latency to 100 ms, so that the harmony moves exactly with the lead."),
    Param::switch("bypass", "Bypass", field!(output.bypass))
        .help("Passes the input unchanged, delayed by the latency."),
];

pub const HARMONIZER: &[Param] = &[
    Param::number(
        "formant",
        "Formant",
        field!(engines.harmonizer.ensemble.formant_semitones),
        -12.0..=12.0,
        Unit::Semitones,
    )
    .help("Makes the harmony's singers smaller or larger without changing their notes."),
    Param::percent("consonants", "Consonants", field!(engines.harmonizer.ensemble.consonants))
        .help("How much of the consonants joins the chord."),
    Param::percent("texture", "Texture", field!(engines.harmonizer.ensemble.texture))
        .help("How much of the singer's own breath and grain the voices keep; at zero they are pure tone."),
    Param::switch("freeze", "Freeze", field!(engines.harmonizer.ensemble.freeze))
        .help("Holds the vowel, so that the keys go on playing it."),
    Param::percent("independence", "Independence", field!(engines.harmonizer.ensemble.independence))
        .help("How far each part has its own vibrato, drift, timing and level, in place of the lead's."),
];

pub const CHOIR: &[Param] = &[
    Param::whole("singers", "Singers", field!(engines.harmonizer.ensemble.choir.singers), 1..=MOST_SINGERS as i32, Unit::None)
        .help("How many people sing each note of the harmonizer, and a doubled lead."),
    Param::percent("choir_scatter", "Scatter", field!(engines.harmonizer.ensemble.choir.scatter))
        .help("How far the singers differ in pitch, timing and level: from a tight studio group to a real choir."),
    Param::percent("choir_width", "Choir Width", field!(engines.harmonizer.ensemble.choir.width))
        .help("How far apart the singers of each note stand."),
    Param::percent("double", "Double Lead", field!(engines.harmonizer.ensemble.choir.double))
        .help("The level of other singers who sing the lead's own line with it."),
];

/// Turns the neutral settings into those that a new instance starts with.
pub fn apply_defaults(settings: &mut Settings) {
    // The level makes up for what the mix takes, so the lead is as loud as it came in.
    let output = &mut settings.output;
    (output.mix, output.level_db, output.harmony_db, output.limiter) = (0.5, 6.0, -4.0, true);
    // The dry half brings consonants of its own.
    let harmonizer = &mut settings.engines.harmonizer.ensemble;
    (harmonizer.consonants, harmonizer.texture) = (0.85, 1.0);
    harmonizer.independence = 0.8;
    let midi = &mut settings.notes.midi;
    (midi.mod_wheel.vibrato_cents, midi.brightness.formant_semitones) = (50.0, 3.0);
    let effects = &mut settings.effects;
    (effects.delay.lead_send, effects.reverb.lead_send, effects.tails) = (1.0, 1.0, true);
    let voices = &mut settings.notes.voices;
    (voices.attack_ms, voices.release_ms, voices.glide_ms) = (10.0, 60.0, 50.0);
    (voices.spread, voices.humanize, voices.expression) = (0.5, 0.25, 0.9);
}
