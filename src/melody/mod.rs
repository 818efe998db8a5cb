//! Reads the sung pitch as a melody: which key is meant, and how the singer moves around it.

mod contour;
mod inflection;
mod intonation;
mod key_path;
mod sung_key;
mod vibrato;

pub use contour::Contour;
pub use inflection::Inflection;
pub use intonation::Intonation;
pub use sung_key::SungKey;
pub use vibrato::Vibrato;
