//! The sources that work their notes out from sound, and the note tracking that they share.

mod guide;
mod heard_chord;
mod scale_harmony;
mod song_harmony;
mod tracked_notes;

pub use guide::GuideChord;
pub use heard_chord::HeardChord;
pub use scale_harmony::{LeadPitch, PartCurve, ScaleHarmony};
pub use song_harmony::SongHarmony;
pub use tracked_notes::TrackedNotes;
