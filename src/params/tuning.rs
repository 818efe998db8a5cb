//! The parameters of key finding, the custom scale and the tuning.

use super::param::{Field, Param, field};

const fn note(id: &'static str, name: &'static str, field: Field<bool>) -> Param {
    Param::switch(id, name, field).help("Whether this note belongs to the custom scale.")
}

pub const SCALE: &[Param] = &[
    Param::choice("guide", "Follow Chords", field!(notes.guide)).help(
        "Fits automatic harmony to the chords that are played on keys or heard on the side-chain.",
    ),
    Param::switch("auto_key", "Auto Key", field!(notes.auto_key))
        .help("Finds the key and the mode from what is sung and played, and follows them."),
    Param::switch("scale_custom", "Custom Scale", field!(notes.tonality.custom.on))
        .help("Uses the notes that are switched on, in place of the scale that is set or found."),
    note("scale_c", "Scale C", field!(notes.tonality.custom.notes[0])),
    note("scale_c_sharp", "Scale C#", field!(notes.tonality.custom.notes[1])),
    note("scale_d", "Scale D", field!(notes.tonality.custom.notes[2])),
    note("scale_d_sharp", "Scale D#", field!(notes.tonality.custom.notes[3])),
    note("scale_e", "Scale E", field!(notes.tonality.custom.notes[4])),
    note("scale_f", "Scale F", field!(notes.tonality.custom.notes[5])),
    note("scale_f_sharp", "Scale F#", field!(notes.tonality.custom.notes[6])),
    note("scale_g", "Scale G", field!(notes.tonality.custom.notes[7])),
    note("scale_g_sharp", "Scale G#", field!(notes.tonality.custom.notes[8])),
    note("scale_a", "Scale A", field!(notes.tonality.custom.notes[9])),
    note("scale_a_sharp", "Scale A#", field!(notes.tonality.custom.notes[10])),
    note("scale_b", "Scale B", field!(notes.tonality.custom.notes[11])),
];

pub const TUNING: &[Param] = &[
    Param::switch("just_intonation", "Just Intonation", field!(notes.just_intonation))
        .help("Tunes each chord to pure ratios, so that it rings without beating."),
    Param::switch("mts_esp", "Follow MTS-ESP", field!(notes.mts_esp))
        .help("Takes the tuning from an MTS-ESP master plugin, while one is running."),
];
