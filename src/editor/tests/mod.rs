//! The editor as a musician uses it, with the real processor running behind it.

mod displays;
mod eq;
mod gestures;
mod history;
mod jobs;
mod key;
mod mixer;
mod presets;
mod rasteriser;
pub mod rig;
mod screenshot;
mod sleep;
mod song;
mod take;
mod tuning;
pub mod typing;
mod window;
