//! The CLAP and VST3 plugin. nice-plug describes its parameters and ports and embeds its window, and
//! the guard answers the rest of a host's calls from an [`Instance`](crate::instance::Instance).

mod guard;
mod host_params;
mod layouts;
mod window;

#[cfg(test)]
mod frozen;

#[cfg(all(test, feature = "cli"))]
pub use guard::{clap::performance::play as play_clap, vst3::performance::play as play_vst3};
