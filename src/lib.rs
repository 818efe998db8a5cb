//! Sing, play a chord, and hear the chord in your own voice.
//!
//! Descant is a CLAP and VST3 effect, a standalone instrument and a command line, all around one
//! [`Processor`]. That processor, its [`Settings`] and its [`Event`]s are the whole Rust API.
//!
//! ```
//! use descant::{Event, Processor, Settings};
//!
//! let mut settings = Settings::default();
//! settings.set("engine", "synth")?;
//! let mut processor = Processor::new(48_000.0, &settings);
//! processor.handle(Event::NoteOn { channel: 0, key: 60, velocity: 0.8 });
//!
//! let (mut left, mut right) = (vec![0.0; 4_800], vec![0.0; 4_800]);
//! processor.process(&mut left, &mut right, None, |_offset, _midi_out| {});
//! assert!(left.iter().any(|sample| sample.abs() > 0.01));
//! # Ok::<(), descant::ParamError>(())
//! ```

// Parts of the core serve only the editor or only the command line.
#![cfg_attr(not(all(feature = "cli", feature = "plugin")), allow(dead_code, unused_imports))]

// Each module uses only those listed before it.
mod choice;

mod dsp;
mod files;
mod sync;
#[cfg(feature = "cli")]
mod wav;

mod music;

mod analysis;
mod tuning;

mod melody;
mod midi;

mod voices;

mod recording;

mod song;

mod notes;

mod effects;
mod engines;
mod hardware;

mod lead;

mod processor;

mod params;
mod presets;

mod instance;

#[cfg(any(feature = "cli", feature = "plugin"))]
mod performance;

#[cfg(feature = "plugin")]
mod editor;

#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "standalone")]
mod standalone;

#[cfg(feature = "cli")]
mod cli;

#[cfg(all(test, feature = "cli", feature = "plugin"))]
mod every_adapter;
#[cfg(test)]
mod soak;
#[cfg(test)]
#[path = "../tests/common/allocations.rs"]
mod test_allocations;
#[cfg(test)]
#[path = "../tests/common/signals.rs"]
mod test_signals;

#[cfg(feature = "training")]
#[doc(hidden)]
pub use analysis::listener::training;
#[cfg(feature = "standalone")]
#[doc(hidden)]
pub use cli::live::main as live_application;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use midi::{Event, Expression, Transport};
pub use params::ParamError;
pub use processor::{Processor, Settings};
