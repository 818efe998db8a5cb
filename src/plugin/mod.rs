//! The CLAP and VST3 plugin. nice-plug describes its parameters and ports and embeds its window, and
//! the guard answers the rest of a host's calls from an [`Instance`](crate::instance::Instance).

mod guard;
mod host_params;
mod layouts;
mod window;

#[cfg(test)]
mod frozen;

#[cfg(all(test, feature = "cli"))]
pub use guard::{
    clap::performance::host as host_clap,
    hosted::{Hosted, TEMPO_BPM},
    vst3::performance::host as host_vst3,
};
