//! What has been learned of the singer, and of what sounds while they rest, from the network's verdicts.

use super::spectra::{Row, Spectra};
use crate::dsp::{fast, flush, one_pole_step};

/// The seconds of singing, or of rest, over which levels and the range are averaged.
const AVERAGE_SECONDS: f32 = 2.5;
/// An average is half trusted once it has this share of its weight.
const HALF_TRUSTED_WEIGHT: f32 = 0.1;
/// An average is forgotten over this long, so that another singer is not held to the last one's.
const FORGET_SECONDS: f32 = 20.0;
/// How long the partials of the backing are remembered.
const BACKING_SECONDS: f32 = 1.5;
/// The long window holds the voice for about this long after it has stopped.
const LINGER_SECONDS: f32 = 0.08;

/// The network's input for how a power compares with another.
pub fn compared(power: f32, other: f32) -> f32 {
    (0.4 * fast::ln((power + 1e-12) / (other + 1e-12))).clamp(-3.0, 3.0)
}

/// A running mean of values that count by a weight.
#[derive(Clone, Copy, Default)]
struct Average {
    mean: f32,
    weight: f32,
}

impl Average {
    fn add(&mut self, value: f32, step: f32, kept: f32) {
        self.weight = flush(kept * (self.weight + step * (1.0 - self.weight)));
        self.mean += (step / self.weight.max(1e-9)).min(1.0) * (value - self.mean);
    }

    /// From 0 to 1.
    fn trust(&self) -> f32 {
        self.weight / (self.weight + HALF_TRUSTED_WEIGHT)
    }
}

/// The singer's usual level and pitch, and the backing's level and partials.
pub struct Scene {
    step: f32,
    kept: f32,
    backing_kept: f32,
    linger_kept: f32,
    /// Levels are natural logarithms of power.
    singer_level: Average,
    singer_octave: Average,
    backing_level: Average,
    /// The probability of singing, which falls only as the voice leaves the long window.
    lingering: f32,
    /// The most power that each cell has lately had during a rest.
    pub backing: Row,
}

impl Scene {
    /// How many numbers [`Self::inputs`] gives.
    pub const INPUTS: usize = 4;

    pub fn new(frame_seconds: f32) -> Self {
        let kept = |seconds: f32| (-frame_seconds / seconds).exp();
        Self {
            step: one_pole_step(AVERAGE_SECONDS, 1.0 / frame_seconds),
            kept: kept(FORGET_SECONDS),
            backing_kept: kept(BACKING_SECONDS),
            linger_kept: kept(LINGER_SECONDS),
            singer_level: Average::default(),
            singer_octave: Average::default(),
            backing_level: Average::default(),
            lingering: 0.0,
            backing: [0.0; _],
        }
    }

    /// Takes a frame in which the singer is at `octave` with a probability of `sung`.
    pub fn follow(&mut self, spectra: &Spectra, sung: f32, octave: f32) {
        self.lingering = flush(self.lingering * self.linger_kept).max(sung);
        let (sings, rests) = ((2.0 * sung - 1.0).max(0.0), (1.0 - 2.0 * self.lingering).max(0.0));
        let level = fast::ln(spectra.totals[1] + 1e-8);
        self.singer_level.add(level, self.step * sings, self.kept);
        self.singer_octave.add(octave, self.step * sings, self.kept);
        self.backing_level.add(level, self.step * rests, self.kept);
        let kept = self.backing_kept + (1.0 - self.backing_kept) * 0.7 * (1.0 - rests);
        for (backing, earlier) in self.backing.iter_mut().zip(spectra.earlier()) {
            *backing = flush(kept * *backing).max(rests * rests * earlier);
        }
    }

    /// How `power` compares with the singer's and the backing's, and how well those are known.
    pub fn inputs(&self, power: f32) -> [f32; Self::INPUTS] {
        let against = |usual: &Average| usual.trust() * compared(power, usual.mean.exp());
        let (singer, backing) = (&self.singer_level, &self.backing_level);
        [against(singer), 2.0 * singer.trust() - 1.0, against(backing), 2.0 * backing.trust() - 1.0]
    }

    /// The backing's usual power, once that is half trusted.
    pub fn backing_power(&self) -> Option<f32> {
        (self.backing_level.weight > HALF_TRUSTED_WEIGHT).then(|| self.backing_level.mean.exp())
    }

    /// The same for the singer.
    pub fn singer_power(&self) -> Option<f32> {
        (self.singer_level.weight > HALF_TRUSTED_WEIGHT).then(|| self.singer_level.mean.exp())
    }

    /// How far a pitch lies above the singer's usual one, as far as that is known.
    pub fn octaves_from_singer(&self, octave: f32) -> f32 {
        1.5 * self.singer_octave.trust() * (octave - self.singer_octave.mean).clamp(-2.0, 2.0)
    }
}
