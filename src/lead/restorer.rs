//! Takes the input stage's gain and compression back out of a voice that was sung from its output.

use crate::dsp::{Delay, Smoother, TICK, db_to_gain};

/// How fast a lowered gain is made up for. The voices trail the input, so for a moment they still have
/// the old gain, and quicker would be a burst.
const RELEASE_DB_PER_SECOND: f32 = 60.0;

pub struct Restorer {
    release_db: f32,
    steady_db: f32,
    steady_gain: Smoother,
    reduction_delay: Delay,
}

impl Restorer {
    /// For voices that come `delay_samples` after the input stage.
    pub fn new(sample_rate: f32, delay_samples: usize) -> Self {
        Self {
            release_db: RELEASE_DB_PER_SECOND * TICK as f32 / sample_rate,
            steady_db: 0.0,
            steady_gain: Smoother::new(1.0, sample_rate),
            reduction_delay: Delay::new(delay_samples),
        }
    }

    /// Starts again, with the stage at this gain.
    pub fn reset(&mut self, steady_db: f32) {
        self.steady_db = steady_db;
        self.steady_gain.reset(db_to_gain(steady_db));
        self.reduction_delay.reset();
    }

    /// Starts a tick, in which the stage is at this gain.
    pub fn tick(&mut self, steady_db: f32) {
        self.steady_db = steady_db.max(self.steady_db - self.release_db);
    }

    /// Takes a chunk of the compressor's reduction, and gives the gain that undoes the stage at each sample.
    pub fn gains(&mut self, reduction_db: &[f32]) -> [f32; TICK] {
        let steady = self.steady_gain.follow(db_to_gain(self.steady_db), reduction_db.len());
        let mut gains = [1.0; TICK];
        for (n, &db) in self.reduction_delay.exchange(reduction_db).iter().enumerate() {
            gains[n] = if db == 0.0 { 1.0 } else { db_to_gain(db) } / steady.at(n);
        }
        gains
    }
}
