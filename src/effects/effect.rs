//! What an effect is, and the arithmetic that several of them share.

use crate::dsp::{Ramp, Smoother};

/// The decibels in a ratio of `e`.
pub const DB_PER_NEPER: f32 = 20.0 / std::f32::consts::LN_10;

/// How long a delay takes to move to another time.
pub const TAP_SECONDS: f32 = 0.04;

/// What an effect may need to know besides its own audio and settings.
#[derive(Clone, Copy, Default)]
pub struct Context<'a> {
    pub tempo_bpm: f32,
    /// The lead after the input stage, in step with the chunk. Only effects after the engine have it.
    pub lead: &'a [f32],
    /// The same after its level and its EQ, for the effects that it is sent to.
    pub send: &'a [f32],
    /// Whether the wet sound is the lead itself.
    pub is_lead_wet: bool,
    /// Whether the chunk starts on a tick.
    pub is_on_tick: bool,
    /// The share of its input that is kept from an effect, because it is only ringing out.
    pub withheld: Ramp,
    /// Whether an earlier effect is on that adds a DC offset.
    pub has_offset: bool,
}

/// Something that can be switched into the signal's path.
pub trait Effect<const CHANNELS: usize> {
    /// Its controls, with its switch in a field named `on`.
    type Settings: Copy;

    /// Whether its output may have a DC offset that its input lacks.
    const ADDS_OFFSET: bool = false;

    /// Whether it can ring out once it is switched off. It must then heed [`Context::withheld`].
    const RINGS: bool = false;

    /// An effect that is to be reset before it runs.
    fn new(sample_rate: f32) -> Self;

    /// Forgets the past, with its controls at `settings`.
    fn reset(&mut self, settings: &Self::Settings);

    /// Takes up its work after it has rung out and been spared `samples` of silence.
    fn resume(&mut self, settings: &Self::Settings, _samples: u64) {
        self.reset(settings);
    }

    /// Processes one chunk in place. `presence` is how far the effect has faded in, 0 to 1.
    fn process(
        &mut self,
        settings: &Self::Settings,
        context: &Context,
        presence: Ramp,
        audio: [&mut [f32]; CHANNELS],
    );

    /// How long it may sound after its input has ended. One that only changes the gain has no tail.
    fn tail_seconds(&self, _settings: &Self::Settings, _context: &Context) -> f32 {
        0.0
    }
}

/// The point `share` of the way from `from` to `to`, which is exact at both ends.
#[inline(always)]
pub fn blend(from: f32, to: f32, share: f32) -> f32 {
    from * (1.0 - share) + to * share
}

/// The values of several controls for the next `len` samples, while they stand at `targets`.
pub fn follow_all<const N: usize>(
    controls: &mut [Smoother; N],
    targets: [f32; N],
    len: usize,
) -> [Ramp; N] {
    std::array::from_fn(|index| controls[index].follow(targets[index], len))
}

/// A tail has ended when it has fallen to this share (-100 dB) of the sound that caused it.
pub const TAIL_FLOOR: f32 = 1e-5;

/// How often a sound of `level` is heard above the floor, if each time is `feedback` times the last.
pub fn audible_repeats(level: f32, feedback: f32) -> f32 {
    if level < TAIL_FLOOR { 0.0 } else { 1.0 + ((TAIL_FLOOR / level).ln() / feedback.ln()).floor() }
}
