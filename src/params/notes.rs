//! The parameters of the note sources, the voices and the lead correction.

use super::param::{Field, Param, Taper, Unit, field};

/// A time from zero, with most of the knob's travel given to short ones.
const fn time(id: &'static str, name: &'static str, field: Field<f32>, most_ms: f32) -> Param {
    Param::number(id, name, field, 0.0..=most_ms, Unit::Milliseconds).tapered(Taper::Cubic)
}

pub const SOURCES: &[Param] = &[
    Param::choice("notes", "Note Source", field!(notes.source))
        .help("Where the notes of the harmony come from."),
    Param::switch("latch", "Latch", field!(notes.latch))
        .help("Holds each played or heard chord until the next one begins."),
    Param::choice("key", "Key", field!(notes.tonality.tonic))
        .help("The tonic of the scale, for automatic harmony and for tuning the lead."),
    Param::choice("scale", "Scale", field!(notes.tonality.scale))
        .help("The notes that automatic harmony and the tuned lead may use."),
    Param::choice("voicing", "Voicing", field!(notes.voicing))
        .help("The intervals that automatic harmony adds to the sung note."),
    Param::choice("interval1", "Interval 1", field!(notes.custom_intervals[0]))
        .help("The first part of the custom voicing."),
    Param::choice("interval2", "Interval 2", field!(notes.custom_intervals[1]))
        .help("The second part of the custom voicing."),
    Param::choice("interval3", "Interval 3", field!(notes.custom_intervals[2]))
        .help("The third part of the custom voicing."),
    Param::choice("interval4", "Interval 4", field!(notes.custom_intervals[3]))
        .help("The fourth part of the custom voicing."),
    time("chord_hold", "Chord Hold", field!(notes.chord_hold_ms), 10_000.0)
        .help("How long a heard or guiding chord goes on after the instrument falls silent."),
    Param::choice("chord_place", "Chord Placement", field!(notes.placement)).help(
        "Sings a chord from the side-chain as it was played, or moves it close to the singer.",
    ),
    Param::choice("record_from", "Record From", field!(notes.record_from))
        .help("What the note recorder takes down: the harmony, the melody or what is heard."),
    Param::switch("loop", "Loop Recording", field!(notes.loop_recording))
        .help("Repeats the note recording without end."),
    Param::choice("midi_out", "MIDI Out", field!(notes.midi_out))
        .help("Sends the sung note, the listener's notes or the harmony to the host as MIDI."),
    Param::number(
        "reference",
        "Reference Pitch",
        field!(notes.reference_hz),
        390.0..=490.0,
        Unit::Hertz,
    )
    .help("The frequency of A4, for all that is heard and all that is played."),
    Param::switch("song", "Song", field!(notes.song)).help(
        "Sings the song's parts wherever the take has been captured, in place of the note source.",
    ),
];

pub const VOICES: &[Param] = &[
    time("attack", "Attack", field!(notes.voices.attack_ms), 5_000.0)
        .help("How long a note takes to reach its level."),
    time("decay", "Decay", field!(notes.voices.decay_ms), 10_000.0)
        .help("How long a held note takes to fall to the sustain level."),
    Param::percent("sustain", "Sustain", field!(notes.voices.sustain))
        .help("The level at which a held note stays."),
    time("release", "Release", field!(notes.voices.release_ms), 10_000.0)
        .help("How long a note takes to die away after its key comes up."),
    Param::percent("velocity", "Velocity", field!(notes.voices.velocity))
        .help("How much softer a softly played note is."),
    time("glide", "Glide", field!(notes.voices.glide_ms), 2_000.0)
        .help("How long a new note takes to slide from the nearest note before it."),
    Param::whole(
        "transpose",
        "Transpose",
        field!(notes.voices.transpose_semitones),
        -24..=24,
        Unit::Semitones,
    )
    .help("Moves every note of the harmony up or down."),
    Param::whole(
        "bend_range",
        "Bend Range",
        field!(notes.voices.bend_range_semitones),
        0..=48,
        Unit::Semitones,
    )
    .help("How far the pitch wheel bends at either end."),
    Param::percent("spread", "Spread", field!(notes.voices.spread))
        .help("Places the voices apart, from left to right."),
    Param::percent("humanize", "Humanize", field!(notes.voices.humanize))
        .help("Lets each voice drift in tuning and trail the singer, as people do."),
    Param::percent("expression", "Expression", field!(notes.voices.expression))
        .help("How much of the singer's vibrato the voices keep, and of the scoops and slides into their notes."),
    Param::percent("vibrato", "Carried Vibrato", field!(notes.voices.vibrato))
        .help("How much of the singer's vibrato the voices share."),
];

pub const LEAD: &[Param] = &[
    Param::choice("tune", "Tune Lead", field!(notes.lead.tune))
        .help("Pulls the lead voice to the scale, or to the held keys in any octave."),
    Param::percent("tune_amount", "Tune Amount", field!(notes.lead.amount))
        .help("How much of the way to the note the lead is pulled."),
    time("tune_speed", "Tune Speed", field!(notes.lead.speed_ms), 500.0)
        .help("How long the pull takes: zero is hard tuning, and 60 ms or more keeps vibrato."),
    Param::whole(
        "lead_transpose",
        "Lead Transpose",
        field!(notes.lead.transpose_semitones),
        -24..=24,
        Unit::Semitones,
    )
    .help("Moves the lead voice up or down, and leaves its formants where they are."),
    Param::number(
        "lead_formant",
        "Lead Formant",
        field!(notes.lead.formant_semitones),
        -12.0..=12.0,
        Unit::Semitones,
    )
    .help("Makes the lead singer smaller or larger without changing the note."),
    Param::choice("lead_voice", "Lead Voice", field!(notes.lead.voice))
        .help("Has another type of voice sing the lead, as suits a transposed one."),
];
