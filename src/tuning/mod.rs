//! Brings the tuning to the audio thread, from the project's Scala files or from an MTS-ESP master.

mod mts_esp;
mod scala;
mod shared;
#[cfg(test)]
mod tests;

pub use scala::{FileKind, ScalaFiles};
pub use shared::SharedTuning;

use std::sync::Arc;

use crate::music::TuningTable;
use crate::sync::Edition;
use mts_esp::Client;

/// The audio thread's view of both sources. Only making and dropping it allocates or locks.
#[derive(Default)]
pub struct TuningFeed {
    pub shared: Arc<SharedTuning>,
    client: Option<Client>,
    scala: Option<TuningTable>,
    /// The edition of the shared tuning that `scala` is a copy of.
    edition: Edition,
}

impl TuningFeed {
    /// The files alone.
    pub fn of_files(shared: Arc<SharedTuning>) -> Self {
        Self { shared, ..Self::default() }
    }

    /// For an instance that plays live. It registers with MTS-ESP, if that is installed.
    pub fn live(shared: Arc<SharedTuning>) -> Self {
        Self { shared, client: Client::connect(&mts_esp::library_path()), ..Self::default() }
    }

    /// Whether a running master keeps a key from sounding on a channel.
    pub fn filters(&self, channel: u8, key: u8) -> bool {
        self.client
            .as_ref()
            .is_some_and(|client| client.has_master() && client.filters(channel, key))
    }

    /// The tuning at this moment: a running master's if it is followed, or else that of the files.
    pub fn table(&mut self, follows_master: bool) -> Option<&TuningTable> {
        if let Some((edition, table)) = self.shared.table_since(self.edition) {
            (self.edition, self.scala) = (edition, table);
        }
        let client = self.client.as_mut().filter(|client| client.has_master());
        self.shared.set_has_master(client.is_some());
        client.filter(|_| follows_master).map(Client::table).or(self.scala.as_ref())
    }
}
