//! Turns the expressions of notes and channels into each voice's pitch, level, pan and formant.
//!
//! Engines bring a chord to the singer's loudness, which would undo a change of level. So the
//! loudest voice's level is applied after the engine, and each voice has only its share of that.

use super::state::{Shape, VoiceContext, VoiceState};
use super::{MOST_FORMANT_SEMITONES, SLOTS, Voices, slots_in};
use crate::dsp::{Ramp, TICK, db_to_gain, fast, one_pole_step};
use crate::midi::{CHANNELS, Change, Expression, Expressions, MidiSettings, Scope};

/// Long enough to join the steps of a controller, too short to feel. The tuning has finer steps.
const SMOOTHING_SECONDS: f32 = 0.008;
const TUNING_SMOOTHING_SECONDS: f32 = 0.004;
/// A value this near its goal has arrived.
const ARRIVED: f32 = 1e-4;

/// What expression makes of a voice, before the vibrato and the other voices are reckoned in.
#[derive(Clone, Copy, Default)]
struct Controls {
    tuning_semitones: f32,
    vibrato_semitones: f32,
    formant_semitones: f32,
    pan: f32,
    gain: f32,
}

impl Controls {
    fn of(values: Expressions, settings: &MidiSettings) -> Self {
        let (mut vibrato_cents, mut level_db, mut formant) = (0.0, 0.0, 0.0_f32);
        for (kind, amounts) in [
            (Expression::Modulation, settings.mod_wheel),
            (Expression::Pressure, settings.pressure),
            (Expression::Brightness, settings.brightness),
        ] {
            vibrato_cents += values[kind].max(0.0) * amounts.vibrato_cents;
            level_db += values[kind] * amounts.level_db;
            formant += values[kind] * amounts.formant_semitones;
        }
        let added_gain = if level_db == 0.0 { 1.0 } else { db_to_gain(level_db) };
        Self {
            tuning_semitones: values[Expression::Tuning],
            vibrato_semitones: vibrato_cents / 100.0,
            formant_semitones: formant.clamp(-MOST_FORMANT_SEMITONES, MOST_FORMANT_SEMITONES),
            pan: values[Expression::Pan],
            gain: Expression::Volume.clamp(values[Expression::Volume] * added_gain),
        }
    }
}

fn approach(value: &mut f32, goal: f32, step: f32) {
    *value = if (goal - *value).abs() < ARRIVED { goal } else { *value + step * (goal - *value) };
}

/// The expression of every channel and every voice.
pub struct Shaper {
    pub settings: MidiSettings,
    channels: [Expressions; CHANNELS],
    notes: [Expressions; SLOTS],
    controls: [Controls; SLOTS],
    loudest_gain: f32,
    vibrato_turns: f32,
    /// Slots whose note has started at this very sample, and so takes its values at once.
    fresh: u32,
    /// Slots that another source has left behind, and that no longer follow their channels.
    detached: u32,
    /// Until the first expression comes, there is nothing to do.
    is_in_use: bool,
    step: f32,
    tuning_step: f32,
}

impl Shaper {
    pub fn new(settings: MidiSettings, sample_rate: f32) -> Self {
        let ticks_per_second = sample_rate / TICK as f32;
        Self {
            settings,
            channels: Default::default(),
            notes: Default::default(),
            controls: [Controls::of(Expressions::default(), &settings); _],
            loudest_gain: 1.0,
            vibrato_turns: 0.0,
            fresh: 0,
            detached: 0,
            is_in_use: false,
            step: one_pole_step(SMOOTHING_SECONDS, ticks_per_second),
            tuning_step: one_pole_step(TUNING_SMOOTHING_SECONDS, ticks_per_second),
        }
    }

    /// A note is struck in a slot, from silence or again.
    pub fn strike(&mut self, slot: usize, is_from_silence: bool) {
        self.notes[slot] = Expressions::default();
        self.detached &= !(1 << slot);
        self.fresh |= u32::from(is_from_silence) << slot;
    }

    /// Moves a channel's expression, or that of the notes in `slots`.
    pub fn set(&mut self, scope: Scope, slots: u32, kind: Expression, value: f32) {
        self.is_in_use = true;
        match scope.key {
            None => self.channels[usize::from(scope.channel)][kind] = value,
            Some(_) => slots_in(slots).for_each(|slot| self.notes[slot][kind] = value),
        }
    }

    /// Brings the channels to rest. The notes that are dying away stay as they are.
    pub fn detach(&mut self, states: &[VoiceState; SLOTS]) {
        for (slot, state) in states.iter().enumerate() {
            self.notes[slot] = self.values(slot, state);
        }
        (self.channels, self.detached) = (Default::default(), u32::MAX);
    }

    pub fn restate_channels(&self, emit: &mut dyn FnMut(Change)) {
        for (channel, values) in (0..).zip(self.channels) {
            Change::express(Scope::channel(channel), values.moved(), emit);
        }
    }

    pub fn restate_note(&self, slot: usize, state: &VoiceState, emit: &mut dyn FnMut(Change)) {
        Change::express(Scope::note(state.note), self.notes[slot].moved(), emit);
    }

    /// Gives the notes that have just started their values, without a slide.
    pub fn settle(
        &mut self,
        states: &mut [VoiceState; SLOTS],
        voices: &mut Voices,
        shared: &VoiceContext,
    ) {
        let fresh = self.fresh & voices.sounding;
        if !self.is_in_use || fresh == 0 {
            return;
        }
        for slot in slots_in(fresh) {
            self.controls[slot] = Controls::of(self.values(slot, &states[slot]), &self.settings);
        }
        if fresh == voices.sounding {
            self.loudest_gain =
                slots_in(fresh).map(|slot| self.controls[slot].gain).fold(0.0, f32::max);
            voices.level = Ramp::steady(self.loudest_gain);
        }
        for slot in slots_in(fresh) {
            let voice = &mut voices.slots[slot];
            states[slot].reshape(self.shape(slot), 0, shared, voice);
        }
    }

    /// Moves every voice on by a tick, and gives the slots whose pan may have begun to move.
    pub fn tick(
        &mut self,
        states: &mut [VoiceState; SLOTS],
        voices: &mut Voices,
        shared: &VoiceContext,
    ) -> u32 {
        if !self.is_in_use || voices.sounding == 0 {
            return 0;
        }
        let turns = self.settings.vibrato_hz * TICK as f32 / shared.sample_rate;
        self.vibrato_turns = (self.vibrato_turns + turns).fract();
        let mut loudest = 0.0_f32;
        for slot in slots_in(voices.sounding) {
            let goal = Controls::of(self.values(slot, &states[slot]), &self.settings);
            let controls = &mut self.controls[slot];
            approach(&mut controls.tuning_semitones, goal.tuning_semitones, self.tuning_step);
            approach(&mut controls.vibrato_semitones, goal.vibrato_semitones, self.step);
            approach(&mut controls.formant_semitones, goal.formant_semitones, self.step);
            approach(&mut controls.pan, goal.pan, self.step);
            approach(&mut controls.gain, goal.gain, self.step);
            loudest = loudest.max(goal.gain);
        }
        approach(&mut self.loudest_gain, loudest, self.step);
        voices.level.head_for(self.loudest_gain, TICK);
        for slot in slots_in(voices.sounding) {
            let voice = &mut voices.slots[slot];
            states[slot].reshape(self.shape(slot), TICK, shared, voice);
        }
        voices.sounding
    }

    /// Moves on to the next chunk.
    pub fn advance(&mut self) {
        self.fresh = 0;
    }

    fn values(&self, slot: usize, state: &VoiceState) -> Expressions {
        let (own, channel) = (self.notes[slot], self.channels[usize::from(state.note.channel)]);
        if self.detached >> slot & 1 == 1 { own } else { own.with(channel) }
    }

    fn shape(&self, slot: usize) -> Shape {
        let Controls { tuning_semitones, vibrato_semitones, formant_semitones, pan, gain } =
            self.controls[slot];
        Shape {
            semitones: tuning_semitones + vibrato_semitones * fast::sin_turns(self.vibrato_turns),
            formant_semitones,
            pan,
            share: if gain < self.loudest_gain { gain / self.loudest_gain } else { 1.0 },
        }
    }
}
