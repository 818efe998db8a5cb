//! The input stage before the engine, and the effects after it.

// What the effects are built from.
mod chain;
mod effect;
mod fdn;
mod lead_strip;
mod oversampler;
mod svf;

// The input stage.
mod compressor;
mod deesser;
mod gate;
mod input;
mod spill;

// The effects.
mod chorus;
mod crush;
mod delay;
mod drive;
mod eq;
mod reverb;

use chain::{Slot, chain};
pub use effect::Context;
use effect::Effect;
pub use input::{InputSettings, InputStage};
pub use lead_strip::LeadStrip;
pub use spill::SpillCanceller;

chain! {
    eq: eq::Equaliser,
    drive: drive::Drive,
    chorus: chorus::Chorus,
    crush: crush::Crush,
    delay: delay::Delay,
    reverb: reverb::Reverb,
}
