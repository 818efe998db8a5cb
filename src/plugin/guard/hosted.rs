//! A plugin in the least host, for the tests of [every adapter](crate::every_adapter).

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use crate::instance::{Patch, Play};

/// The host's song has this tempo, in three-four time.
pub const TEMPO_BPM: f64 = 90.0;

pub struct Hosted {
    pub play: Play,
    pub patch: Arc<Patch>,
    /// A system-exclusive message for the start of the next block.
    pub exclusive: Rc<Cell<&'static [u8]>>,
    /// Where the song is at the next block. Without a place, the host tells nothing of its transport.
    pub position_seconds: Rc<Cell<Option<f64>>>,
}
