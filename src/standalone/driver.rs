//! What the backends have in common.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::editor::standalone::setup::{Connections, Playing, Routing, Survey};

/// A backend. Dropping it closes its devices.
pub trait Driver {
    /// Looks at what is plugged in.
    fn survey(&mut self) -> Survey;
    /// Brings about as much of the routing as can be, and leaves alone what already plays.
    fn maintain(&mut self, survey: &Survey, routing: &Routing) -> Connections;
    /// The round trip, without the processor's own latency.
    fn delay_seconds(&self) -> f32;
}

/// cpal and midir panic at some devices, such as one that goes while it is being asked its name.
pub fn unless_it_panics<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Keeps ALSA from printing its complaints about a missing device at every try, on this thread.
pub fn quiet_alsa() -> impl Sized {
    #[cfg(target_os = "linux")]
    return alsa::Output::local_error_handler();
}

pub fn not_connected(name: &str) -> String {
    format!("{name} is not connected.")
}

pub fn not_opened(name: &str, why: &str) -> String {
    format!("{name} cannot be opened: {why}.")
}

/// A sentence for each chosen channel that its device does not have.
pub fn lacking_channels(routing: &Routing, connections: &Connections) -> Vec<String> {
    let uses = [
        (&connections.input, Some(routing.microphone_channel), "microphone"),
        (&connections.input, routing.sidechain_channel, "side-chain"),
        (&connections.output, Some(routing.output_channel), "output"),
    ];
    let complaint = |(playing, channel, role): (&Option<Playing>, Option<u16>, &str)| {
        let (Playing { name, channels, .. }, number) = (playing.as_ref()?, u32::from(channel?) + 1);
        (number > u32::from(*channels))
            .then(|| format!("{name} has no channel {number} for the {role}."))
    };
    uses.into_iter().filter_map(complaint).collect()
}
