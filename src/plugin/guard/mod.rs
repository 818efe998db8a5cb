//! The objects that a host calls: Descant's own CLAP and VST3 objects, in front of nice-plug's.
//!
//! nice-plug's wrappers trust a host to send full, tidy blocks, and the formats promise no such
//! thing. So the wrappers hold only a [`Facade`], through which they describe the parameters and
//! open the window. Values, state, latency and tail are answered here, and audio and events go through
//! a [`Player`] to the instance.
//!
//! `tests/strict` takes each of these freedoms:
//!
//! | the host | Descant |
//! |---|---|
//! | omits a bus, switches it off, gives it no channels or null ones, or flags it silent | hears silence there, or does not write it |
//! | gives a mono bus for a stereo one, or the reverse | spreads or mixes it |
//! | shares buffers, or sends a longer block than it announced | sounds the same |
//! | sends events with no samples, no channels, or in a CLAP `flush` | applies parameters at once, and notes at the next sample |
//! | sends events out of order, outside the block or by the thousand | loses none; one beyond the block acts at its last sample |
//! | calls `process` before activation | gives silence |
//! | asks for VST3 bus arrangements | adopts all of them or none |
//! | asks for 64-bit samples | refuses |
//!
//! If processing panics, the host gets silence and an error for that block. A note-on with no
//! velocity ends the note, as in MIDI, though CLAP counts it as a note. The window opens in a CLAP host
//! only if that has the `clap.gui` extension.
//!
//! [`Player`]: player::Player

mod announced;
mod buses;
pub(super) mod clap;
mod facade;
#[cfg(all(test, feature = "cli"))]
pub(super) mod hosted;
mod player;
#[cfg(test)]
mod tests;
pub(super) mod vst3;

pub use facade::Facade;

/// Many times the largest state, so that a stream without an end has one.
const MOST_STATE_BYTES: usize = 64 << 20;
