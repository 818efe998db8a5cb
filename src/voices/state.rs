//! The state of one voice: its envelope, glide, bend and pan.

use super::envelope::Envelope;
use super::movement::{Arrival, Movement};
use super::parts::{PARTS, PartTone};
use super::settings::{PoolSettings, VoiceSettings};
use super::{MOST_FORMANT_SEMITONES, Voice};
use crate::dsp::{Noise, Ramp, TICK, Walk, one_pole_step};
use crate::midi::{CHANNELS, Note};
use crate::music::key_to_hz;

/// Long enough to join the steps of a pitch wheel, too short to feel.
const BEND_SECONDS: f32 = 0.004;
/// The time constant with which a held note follows its chord or its tuning: a lean, not a step.
const RETUNE_SECONDS: f32 = 0.02;
/// A slur with no glide: heard as a step, but without a jolt.
const SHORTEST_GLIDE_MS: f32 = 15.0;
/// A bend this near its goal (a hundredth of a cent) has arrived.
const ARRIVED_SEMITONES: f32 = 1e-4;
/// The furthest that a fully humanized voice strays, and how often it turns.
const DRIFT_SEMITONES: f32 = 0.2;
const DRIFT_TURNS_PER_SECOND: f32 = 1.7;
/// How long a voice takes to follow the spread control.
const PAN_SECONDS: f32 = 0.02;
/// How long a sounding voice takes to cross from one part to another.
const CHANGE_PART_SECONDS: f32 = 0.008;
/// From left to right at full spread, in the order taken: any first few are nearly balanced.
pub const SEATS: [f32; 16] =
    [-0.6, 0.6, 0.0, 1.0, -1.0, -0.3, 0.3, 0.8, -0.8, -0.15, 0.15, 0.45, -0.45, -0.9, 0.9, 0.0];

/// What expression makes of one voice.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub semitones: f32,
    pub formant_semitones: f32,
    /// Added to its seat.
    pub pan: f32,
    /// Its level, as a share of the loudest voice's.
    pub share: f32,
}

impl Default for Shape {
    fn default() -> Self {
        Self { semitones: 0.0, formant_semitones: 0.0, pan: 0.0, share: 1.0 }
    }
}

/// The settings and controllers that all voices share.
pub struct VoiceContext {
    pub settings: VoiceSettings,
    pub tones: [PartTone; PARTS],
    pub reference_hz: f32,
    pub bends: [f32; CHANNELS],
    pub movement: Movement,
    pub sample_rate: f32,
    bend_step: f32,
    retune_step: f32,
}

impl VoiceContext {
    pub fn new(settings: &PoolSettings, sample_rate: f32) -> Self {
        Self {
            settings: settings.voices,
            tones: settings.tones,
            reference_hz: settings.reference_hz,
            bends: [0.0; _],
            movement: Movement::default(),
            sample_rate,
            retune_step: one_pole_step(RETUNE_SECONDS, sample_rate / TICK as f32),
            bend_step: one_pole_step(BEND_SECONDS, sample_rate / TICK as f32),
        }
    }

    /// The semitones that the wheel, the transposition and its part's detuning add to a note.
    fn shift(&self, note: Note, part: usize) -> f32 {
        let bend = self.bends[usize::from(note.channel)];
        self.settings.transpose_semitones as f32
            + bend * self.settings.bend_range_semitones as f32
            + self.tones[part].detune_cents / 100.0
    }
}

/// A voice's private state, which the engines do not see.
#[derive(Clone, Copy, Default)]
pub struct VoiceState {
    pub note: Note,
    pub part: usize,
    pub envelope: Envelope,
    pub seat: usize,
    /// The samples at which it was last struck, and let go.
    pub struck_at: u64,
    pub released_at: u64,
    /// Whether a later note has glided from it.
    pub followed: bool,
    /// How far the tuning has moved it from equal temperament, and how far it will.
    pub tuning_semitones: f32,
    pub tuning_goal: f32,
    glide_semitones: f32,
    /// How much of the glide lies ahead, 0 to 1.
    glide_rest: f32,
    shift_semitones: f32,
    /// Its part's formant shift, smoothed.
    part_formant_semitones: f32,
    drift: Walk,
    arrival: Arrival,
    /// How much of the glide is the lead's movement, when it is steered.
    steered_semitones: f32,
    shape: Shape,
    /// The pitch and the reference that the voice's frequency was worked out from.
    tuned_to: (f32, f32),
    /// The spread that its pan was worked out from.
    panned_to: f32,
}

impl VoiceState {
    /// A note that starts from silence, and glides from the pitch `origin` if it has one.
    pub fn start(
        note: Note,
        seat: usize,
        origin: Option<f32>,
        context: &VoiceContext,
        noise: &mut Noise,
        voice: &mut Voice,
    ) -> Self {
        let mut state = Self {
            note,
            seat,
            glide_semitones: origin.map_or(0.0, |origin| origin - f32::from(note.key)),
            glide_rest: f32::from(origin.is_some()),
            drift: Walk::new(noise),
            panned_to: context.settings.spread,
            ..Self::default()
        };
        let lateness = context.settings.humanize * noise.sample().abs();
        voice.lateness_seconds = lateness * Voice::MOST_LATENESS_SECONDS;
        voice.gain = Default::default();
        voice.pan = state.pan().map(Ramp::steady);
        state.start_in(0, context, voice);
        state
    }

    /// Gives a voice that has not yet sounded to `part`.
    pub fn start_in(&mut self, part: usize, context: &VoiceContext, voice: &mut Voice) {
        (self.part, voice.part) = (part, part);
        voice.part_shares = std::array::from_fn(|other| Ramp::steady(f32::from(other == part)));
        self.shift_semitones = context.shift(self.note, part);
        self.part_formant_semitones = context.tones[part].formant_semitones;
        self.tune(context, voice);
    }

    /// Crossfades a sounding voice to `part`.
    pub fn move_to(&mut self, part: usize, context: &VoiceContext, voice: &mut Voice) {
        (self.part, voice.part) = (part, part);
        let samples = (CHANGE_PART_SECONDS * context.sample_rate) as usize;
        for (other, share) in voice.part_shares.iter_mut().enumerate() {
            share.head_for(f32::from(other == part), samples);
        }
    }

    /// Tunes a voice that has not yet sounded. A glide still starts from the pitch that it had.
    pub fn start_tuned(
        &mut self,
        semitones: f32,
        is_steered: bool,
        context: &VoiceContext,
        voice: &mut Voice,
    ) {
        (self.tuning_semitones, self.tuning_goal) = (semitones, semitones);
        if !is_steered {
            self.glide_semitones -= semitones;
        }
        self.tune(context, voice);
    }

    /// The key that it has glided to so far, with its fraction.
    pub fn glided_key(&self) -> f32 {
        f32::from(self.note.key) + self.glide_semitones * self.glide_rest * self.glide_rest
    }

    /// Glides on to another key.
    pub fn slur_to(&mut self, key: u8) {
        (self.glide_semitones, self.glide_rest) = (self.glided_key() - f32::from(key), 1.0);
        self.note.key = key;
    }

    /// Goes at once to a `pitch`, of which so much is `carried` from the lead. Left alone, it glides from
    /// there to its key.
    pub fn steer(&mut self, [pitch, carried]: [f32; 2], context: &VoiceContext, voice: &mut Voice) {
        (self.glide_semitones, self.glide_rest) = (pitch - f32::from(self.note.key), 1.0);
        self.steered_semitones = carried;
        self.tune(context, voice);
    }

    /// Draws the gain for the next `samples`, and says whether it moves.
    pub fn draw(&mut self, context: &VoiceContext, samples: usize, voice: &mut Voice) -> bool {
        let samples_per_ms = context.sample_rate / 1e3;
        self.envelope.draw(&context.settings, samples_per_ms, samples, &mut voice.gain)
    }

    /// Moves its pitch and its formants on by one tick, and says whether they have further to go.
    pub fn move_pitch(
        &mut self,
        context: &VoiceContext,
        noise: &mut Noise,
        voice: &mut Voice,
    ) -> bool {
        let (settings, seconds) = (&context.settings, TICK as f32 / context.sample_rate);
        if self.glide_rest > 0.0 {
            let step = 1e3 * seconds / settings.glide_ms.max(SHORTEST_GLIDE_MS);
            self.glide_rest = (self.glide_rest - step).max(0.0);
        }
        let approach = |value: &mut f32, goal: f32, step: f32| {
            let to_go = (goal - *value) * (1.0 - step);
            let is_moving = to_go.abs() > ARRIVED_SEMITONES;
            *value = if is_moving { goal - to_go } else { goal };
            is_moving
        };
        let bending =
            approach(
                &mut self.shift_semitones,
                context.shift(self.note, self.part),
                context.bend_step,
            ) | approach(&mut self.tuning_semitones, self.tuning_goal, context.retune_step);
        let formant = context.tones[self.part].formant_semitones;
        let reshaping = approach(&mut self.part_formant_semitones, formant, context.bend_step);
        if settings.humanize > 0.0 {
            self.drift.advance(seconds * DRIFT_TURNS_PER_SECOND, 0.0, noise);
        }
        if context.movement.has_pitch {
            self.arrival.advance(seconds);
        }
        self.tune(context, voice);
        bending || reshaping || self.glide_rest > 0.0 || settings.humanize > 0.0
    }

    /// Follows the spread control, and says whether the pan or the share of its part moves.
    pub fn move_pan(&mut self, context: &VoiceContext, voice: &mut Voice) -> bool {
        if self.panned_to != context.settings.spread {
            self.panned_to = context.settings.spread;
            self.pan_within((PAN_SECONDS * context.sample_rate) as usize, voice);
        }
        voice.pan.iter().chain(&voice.part_shares).any(|ramp| !ramp.rests_at(ramp.target()))
    }

    /// Takes what expression makes of it. The pan takes `samples` to follow.
    pub fn reshape(
        &mut self,
        shape: Shape,
        samples: usize,
        context: &VoiceContext,
        voice: &mut Voice,
    ) {
        let before = std::mem::replace(&mut self.shape, shape);
        if (shape.pan, shape.share) != (before.pan, before.share) {
            self.pan_within(samples, voice);
        }
        self.tune(context, voice);
    }

    /// Moves to another seat: at once, if it has not yet sounded.
    pub fn take_seat(
        &mut self,
        seat: usize,
        is_fresh: bool,
        context: &VoiceContext,
        voice: &mut Voice,
    ) {
        self.seat = seat;
        self.pan_within(
            if is_fresh { 0 } else { (PAN_SECONDS * context.sample_rate) as usize },
            voice,
        );
    }

    fn pan_within(&self, samples: usize, voice: &mut Voice) {
        for (ramp, gain) in voice.pan.iter_mut().zip(self.pan()) {
            if samples == 0 { *ramp = Ramp::steady(gain) } else { ramp.head_for(gain, samples) }
        }
    }

    /// Gains whose power is the same at every seat.
    fn pan(&self) -> [f32; 2] {
        let position = (self.panned_to * SEATS[self.seat] + self.shape.pan).clamp(-1.0, 1.0);
        [1.0 - position, 1.0 + position].map(|power| self.shape.share * power.sqrt())
    }

    fn tune(&mut self, context: &VoiceContext, voice: &mut Voice) {
        voice.formant_semitones = (self.shape.formant_semitones + self.part_formant_semitones)
            .clamp(-MOST_FORMANT_SEMITONES, MOST_FORMANT_SEMITONES);
        let drift = context.settings.humanize * DRIFT_SEMITONES * self.drift.value();
        let carried = context.movement.shared + self.arrival.share() * context.movement.scoop;
        voice.carried_semitones =
            carried + self.steered_semitones * self.glide_rest * self.glide_rest;
        let pitch = self.glided_key() + self.shift_semitones + drift + carried;
        let pitch = pitch + self.shape.semitones + self.tuning_semitones;
        if self.tuned_to != (pitch, context.reference_hz) {
            self.tuned_to = (pitch, context.reference_hz);
            // Bend and transposition stop at the ends of the keyboard, which engines rely on.
            voice.hz = key_to_hz(pitch.clamp(0.0, 127.0), context.reference_hz);
        }
    }
}
