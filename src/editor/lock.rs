//! Which parameters a preset sets, with the lock and without.

use crate::params::{self, MICROPHONE_AND_SONG, Param};
use crate::presets::is_in_presets;

/// The parameters that choosing a preset sets.
pub fn loaded_params(is_locked: bool) -> impl Iterator<Item = &'static Param> {
    params::all().filter(move |param| is_browsed(param) && !(is_locked && is_under_lock(param)))
}

/// The lock keeps what belongs to the song and to the microphone. Following chords belongs to the preset.
fn is_under_lock(param: &Param) -> bool {
    let is_in_table = MICROPHONE_AND_SONG.into_iter().flatten().any(|other| other.id == param.id);
    (is_in_table && !param.is_one_of(&["guide"])) || param.is_one_of(&["key", "scale", "reference"])
}

/// Whether choosing a preset sets a parameter. It leaves the latency alone, which the host would restart for,
/// and MTS-ESP and the tails, which belong to the session.
pub fn is_browsed(param: &Param) -> bool {
    is_in_presets(param) && !param.is_one_of(&["lookahead", "mts_esp", "tails"])
}
