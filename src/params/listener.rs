//! The listener's parameters.

use super::param::{Param, field};

pub const LISTENER: &[Param] = &[
    Param::choice("method", "Listen Method", field!(listener.method))
        .help("How notes are found: Descant's own trackers, or the method of one of the devices."),
    Param::choice("listen_for", "Listen For", field!(listener.polyphony))
        .help("Whether the instrument plays chords or one note at a time."),
    Param::choice("listen_to", "Listen To", field!(listener.input))
        .help("The input whose notes are heard."),
    Param::percent("sensitivity", "Sensitivity", field!(listener.sensitivity))
        .help("Higher catches quieter and less certain notes; lower gives fewer false ones."),
];
