//! Where one parameter stands, which any thread may read or move.
//!
//! A number is held as its knob's travel, 0 to 1, as hosts hold it, so the taper stays in one place.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, Release};

use atomic_float::AtomicF32;

use crate::params::{Kind, Param};

/// Whether any control has moved since the audio thread, and since the window, last looked.
#[derive(Default)]
pub struct Moved {
    pub for_audio: AtomicBool,
    pub for_window: AtomicBool,
    pub has_announced: AtomicBool,
}

impl Moved {
    pub fn raise(&self) {
        self.for_audio.store(true, Release);
        self.for_window.store(true, Release);
    }
}

/// A parameter and its place.
pub struct Control {
    pub param: &'static Param,
    /// What the host calls it.
    pub number: u32,
    /// The travel and the exact value that it started with.
    start: (f32, f32),
    travel: AtomicF32,
    modulation: AtomicF32,
    /// A move that is shown and saved but not yet heard; not a number if there is none.
    announced: AtomicF32,
    moved: Arc<Moved>,
}

impl Control {
    /// A control that starts at `value`, and raises `moved` whenever it moves.
    pub(super) fn new(param: &'static Param, value: f32, moved: Arc<Moved>) -> Self {
        let travel = param.to_travel(value);
        Self {
            param,
            number: number_of(param),
            start: (travel, value),
            travel: travel.into(),
            modulation: 0.0.into(),
            announced: f32::NAN.into(),
            moved,
        }
    }

    /// Where it is heard, 0 to 1, with the host's modulation.
    pub fn modulated_travel(&self) -> f32 {
        self.snapped(self.travel.load(Relaxed) + self.modulation.load(Relaxed))
    }

    /// Where the user left it, 0 to 1.
    pub fn travel(&self) -> f32 {
        let announced = self.announced.load(Relaxed);
        if announced.is_nan() { self.travel.load(Relaxed) } else { announced }
    }

    /// Its value at a point of its travel.
    pub fn value_at(&self, travel: f32) -> f32 {
        if travel == self.start.0 { self.start.1 } else { self.param.rounded_at_travel(travel) }
    }

    /// How many steps its whole travel has; one for a number, as a CLAP host counts.
    pub fn steps(&self) -> f32 {
        let (min, max) = self.param.range();
        if matches!(self.param.kind, Kind::Number { .. }) { 1.0 } else { max - min }
    }

    /// Moves it to the nearest place that it has.
    pub fn move_to(&self, travel: f32) {
        if travel.is_finite() {
            let travel = self.snapped(travel);
            let was_announced = !self.announced.swap(f32::NAN, Relaxed).is_nan();
            if self.travel.swap(travel, Relaxed) != travel || was_announced {
                self.moved.raise();
            }
        }
    }

    /// Moves it to a value.
    pub fn set(&self, value: f32) {
        self.move_to(self.param.to_travel(value));
    }

    /// Shows and saves a move at once, which a block is to bring at its own sample.
    pub fn announce(&self, travel: f32) {
        self.announced.store(self.snapped(travel), Relaxed);
        self.moved.has_announced.store(true, Release);
        self.moved.for_window.store(true, Release);
    }

    pub(super) fn make_announced_move(&self) {
        self.move_to(self.announced.load(Relaxed));
    }

    /// Sets the share of its travel that the host's modulation adds.
    pub fn modulate(&self, travel: f32) {
        if travel.is_finite() && self.modulation.swap(travel, Relaxed) != travel {
            self.moved.raise();
        }
    }

    fn snapped(&self, travel: f32) -> f32 {
        match self.param.kind {
            Kind::Number { .. } => travel.clamp(0.0, 1.0),
            Kind::Switch => f32::from(travel > 0.5),
            _ => (travel.clamp(0.0, 1.0) * self.steps()).round() / self.steps(),
        }
    }
}

/// The number by which hosts know a parameter: Java's string hash of its ID, without the top bit.
fn number_of(param: &Param) -> u32 {
    let add = |hash: u32, byte: u8| hash.wrapping_mul(31).wrapping_add(byte.into());
    param.id.bytes().fold(0, add) & (u32::MAX >> 1)
}
