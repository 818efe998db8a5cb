//! Voice allocation: gives each note a voice, and steals the oldest when all sixteen are in use.
//!
//! Every state of a slot is a bit in a mask, so that a tick visits only the voices that move.

use super::envelope::Stage;
use super::movement::Movement;
use super::parts::{PARTS, PartsFrom};
use super::settings::PoolSettings;
use super::shaper::Shaper;
use super::state::{SEATS, VoiceContext, VoiceState};
use super::voice_leading::VoiceLeading;
use super::{Delivery, SLOTS, Voices, slots_in};
use crate::dsp::{Noise, TICK};
use crate::midi::{Change, Note, NoteSet, Scope};
use crate::music::KeySet;

/// The most notes that sound at once.
const MOST_NOTES: u32 = 16;
const HUMANIZE_SEED: u32 = 0x564F_4943;
/// Notes struck within this time are one chord, and do not glide from each other.
const SAME_CHORD_SECONDS: f32 = 0.06;
/// After a longer rest, a new phrase starts on its own pitches.
const GLIDE_MEMORY_SECONDS: f32 = 0.4;

/// The voices and their state.
pub struct VoicePool {
    voices: Voices,
    states: [VoiceState; SLOTS],
    context: VoiceContext,
    shaper: Shaper,
    leading: VoiceLeading,
    noise: Noise,
    serial: u32,
    /// Samples since the last reset.
    now: u64,
    /// Slots that have had a note since the last reset.
    used: u32,
    /// Slots that have started from silence at this very sample.
    fresh: u32,
    /// Slots whose note has not been released.
    held: u32,
    /// Of those, the ones that only a pedal or the latch holds.
    kept: u32,
    /// Of those, the ones struck since they were last described.
    struck: u32,
    /// Slots that are fading after being stolen or choked.
    cut: u32,
    /// Slots whose gain or pan, and whose pitch, may be moving.
    ramping: u32,
    sliding: u32,
}

impl VoicePool {
    /// No voices. It allocates nothing, so this is also how it is reset.
    pub fn new(settings: &PoolSettings, sample_rate: f32) -> Self {
        Self {
            voices: Voices::default(),
            states: [VoiceState::default(); _],
            context: VoiceContext::new(settings, sample_rate),
            shaper: Shaper::new(settings.midi, sample_rate),
            leading: VoiceLeading::new(sample_rate),
            noise: Noise::new(HUMANIZE_SEED),
            serial: 0,
            now: 0,
            used: 0,
            fresh: 0,
            held: 0,
            kept: 0,
            struck: 0,
            cut: 0,
            ramping: 0,
            sliding: 0,
        }
    }

    pub fn voices(&self) -> &Voices {
        &self.voices
    }

    /// Whether any note has been struck.
    pub fn has_sounded(&self) -> bool {
        self.used != 0
    }

    /// The keys of the notes that have not been released, as transposed.
    pub fn held_keys(&self) -> KeySet {
        slots_in(self.held).filter_map(|slot| self.transposed_key(slot)).collect()
    }

    /// Writes those notes into `notes`, marking the ones struck since the last call.
    pub fn describe(&mut self, notes: &mut NoteSet) {
        notes.clear();
        for slot in slots_in(self.held) {
            if let Some(key) = self.transposed_key(slot) {
                notes.hold(key, self.states[slot].envelope.velocity);
            }
        }
        let struck = std::mem::take(&mut self.struck) & self.held;
        notes.struck = slots_in(struck).filter_map(|slot| self.transposed_key(slot)).collect();
    }

    /// Emits the present bends, expressions and held notes, for a recorder that has just started.
    pub fn restate(&self, emit: &mut dyn FnMut(Change)) {
        (0..).zip(self.context.bends).for_each(|(channel, bend)| emit(Change::Bend(channel, bend)));
        self.shaper.restate_channels(emit);
        for (slot, state) in slots_in(self.held).map(|slot| (slot, &self.states[slot])) {
            emit(Change::Strike(state.note, state.envelope.velocity));
            self.shaper.restate_note(slot, state, emit);
        }
    }

    /// Applies the settings from this sample on.
    pub fn configure(&mut self, settings: &PoolSettings) {
        (self.shaper.settings, self.voices.are_just) = (settings.midi, settings.just_intonation);
        let context = &mut self.context;
        let wanted = (settings.voices, settings.tones, settings.reference_hz);
        if (context.settings, context.tones, context.reference_hz) != wanted {
            (context.settings, context.tones, context.reference_hz) = wanted;
            (self.ramping, self.sliding) = (self.voices.sounding, self.voices.sounding);
        }
    }

    /// Takes a change at the present sample.
    pub fn apply(&mut self, change: Change) {
        match change {
            Change::Strike(note, velocity) => self.strike(note, velocity),
            Change::Keep(note) => self.kept |= self.select(self.held, |other| other == note),
            Change::Slur(channel, from, to) => self.slur(channel, from, to),
            Change::Release(note) => {
                self.end(self.select(self.held, |other| other == note), Stage::Release);
            }
            Change::Choke(channel, keys) => {
                let named = |note: Note| note.channel == channel && keys.contains(note.key);
                self.end(self.select(self.alive(), named), Stage::Cut);
            }
            Change::Bend(channel, amount) => {
                self.context.bends[usize::from(channel)] = amount;
                self.sliding |= self.select(self.voices.sounding, |note| note.channel == channel);
            }
            Change::Express(scope, kind, value) => {
                let slots = self.select(self.alive(), |note| Scope::note(note) == scope);
                self.shaper.set(scope, slots, kind, value);
            }
        }
        self.shaper.settle(&mut self.states, &mut self.voices, &self.context);
    }

    /// Releases every note and centres the wheels, for another source to take over.
    pub fn release_all(&mut self) {
        self.end(self.held, Stage::Release);
        self.context.bends = [0.0; _];
        self.shaper.detach(&self.states);
    }

    /// Stops every note at once.
    pub fn choke_all(&mut self) {
        self.end(self.alive(), Stage::Cut);
        self.context.bends = [0.0; _];
        self.shaper.detach(&self.states);
    }

    /// Gives the newest notes their parts, once all that is due at this sample has been played. With no
    /// rule, the source has named them.
    pub fn assign_parts(&mut self, rule: Option<PartsFrom>) {
        let new = self.leading.take_due() & self.held;
        match rule.filter(|_| new != 0) {
            Some(PartsFrom::Pitch) => {
                for (slot, part) in self.leading.choose(new, self.held, &self.states, self.now) {
                    self.give_to_part(slot, part);
                }
            }
            Some(PartsFrom::Channel) => {
                for slot in slots_in(new) {
                    let channel = usize::from(self.states[slot].note.channel);
                    self.give_to_part(slot, channel.min(PARTS - 1));
                }
            }
            None => {}
        }
    }

    /// Gives the held voice of `note` to `part`, and puts it at a `pitch` until the next tick. The second
    /// number is how much of the first is the lead's movement.
    pub fn steer(&mut self, note: Note, part: usize, pitch: [f32; 2]) {
        for slot in slots_in(self.select(self.held, |other| other == note)) {
            self.give_to_part(slot, part);
            self.states[slot].steer(pitch, &self.context, &mut self.voices.slots[slot]);
            self.sliding |= 1 << slot;
        }
    }

    /// Has the held voice of `note` sung as the song says, until it is struck again.
    pub fn deliver(&mut self, note: Note, delivery: Delivery) {
        for slot in slots_in(self.select(self.held, |other| other == note)) {
            let (state, voice) = (&mut self.states[slot], &mut self.voices.slots[slot]);
            voice.delivery = Some(delivery);
            if state.seat != delivery.seat {
                state.take_seat(delivery.seat, self.fresh >> slot & 1 == 1, &self.context, voice);
                self.ramping |= 1 << slot;
            }
        }
    }

    /// Moves each held voice by the semitones that `detune` gives for its transposed key, and stops it
    /// if there are none. Voices that `are_steered` have no glide to make up for.
    pub fn retune(&mut self, are_steered: bool, detune: impl Fn(u8) -> Option<f32>) {
        for slot in slots_in(self.held) {
            let key = self.transposed_key(slot).filter(|&key| key < 128);
            let (state, voice) = (&mut self.states[slot], &mut self.voices.slots[slot]);
            match key.map_or(Some(0.0), &detune) {
                None => self.end(1 << slot, Stage::Cut),
                Some(semitones) if semitones == state.tuning_goal => {}
                Some(semitones) if self.fresh >> slot & 1 == 1 => {
                    state.start_tuned(semitones, are_steered, &self.context, voice);
                }
                Some(semitones) => {
                    state.tuning_goal = semitones;
                    self.sliding |= 1 << slot;
                }
            }
        }
    }

    /// Moves every voice on by a tick, with what they take of the lead's `movement`.
    pub fn tick(&mut self, movement: Movement, is_expected: bool, expected_parts: [bool; PARTS]) {
        (self.voices.is_expected, self.voices.expected_parts) = (is_expected, expected_parts);
        self.voices.lead_vibrato_semitones = movement.vibrato_depth;
        let has_moved = std::mem::replace(&mut self.context.movement, movement) != movement;
        if has_moved || movement.has_pitch {
            self.sliding = self.voices.sounding;
        }
        self.ramping |= self.shaper.tick(&mut self.states, &mut self.voices, &self.context);
        for slot in slots_in(self.ramping) {
            let (state, voice) = (&mut self.states[slot], &mut self.voices.slots[slot]);
            if !(state.draw(&self.context, TICK, voice) | state.move_pan(&self.context, voice)) {
                self.ramping &= !(1 << slot);
            }
            if state.envelope.stage() == Stage::Over {
                self.free(slot);
            }
        }
        for slot in slots_in(self.sliding) {
            let voice = &mut self.voices.slots[slot];
            if !self.states[slot].move_pitch(&self.context, &mut self.noise, voice) {
                self.sliding &= !(1 << slot);
            }
        }
    }

    /// Moves on to the next chunk.
    pub fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
        self.voices.level.advance(samples);
        self.shaper.advance();
        self.fresh = 0;
        for slot in slots_in(self.ramping) {
            let voice = &mut self.voices.slots[slot];
            voice.gain.advance(samples);
            voice
                .pan
                .iter_mut()
                .chain(&mut voice.part_shares)
                .for_each(|ramp| ramp.advance(samples));
        }
    }

    /// Slots whose note counts among the sixteen.
    fn alive(&self) -> u32 {
        self.voices.sounding & !self.cut
    }

    fn give_to_part(&mut self, slot: usize, part: usize) {
        let (state, voice) = (&mut self.states[slot], &mut self.voices.slots[slot]);
        if state.part == part {
            return;
        }
        if self.fresh >> slot & 1 == 1 {
            state.start_in(part, &self.context, voice);
        } else {
            state.move_to(part, &self.context, voice);
            self.ramping |= 1 << slot;
            self.sliding |= 1 << slot;
        }
    }

    fn transposed_key(&self, slot: usize) -> Option<u8> {
        let key = i32::from(self.states[slot].note.key) + self.context.settings.transpose_semitones;
        u8::try_from(key).ok()
    }

    fn select(&self, among: u32, wanted: impl Fn(Note) -> bool) -> u32 {
        slots_in(among).filter(|&slot| wanted(self.states[slot].note)).map(|slot| 1 << slot).sum()
    }

    /// A note that still sounds is struck again in its own voice, so that it never doubles.
    fn strike(&mut self, note: Note, velocity: f32) {
        let own = slots_in(self.select(self.alive(), |other| other == note)).next();
        let slot = own.unwrap_or_else(|| self.start(note));
        self.shaper.strike(slot, own.is_none());
        if self.held >> slot & 1 == 1 {
            self.leading.release(slot, &self.states[slot], self.now);
        }
        self.leading.strike(slot, self.now);
        self.voices.slots[slot].delivery = None;
        let state = &mut self.states[slot];
        (state.envelope.velocity, state.struck_at, state.followed) = (velocity, self.now, false);
        self.held |= 1 << slot;
        self.struck |= 1 << slot;
        self.kept &= !(1 << slot);
        self.sliding |= 1 << slot;
        self.enter(slot, Stage::Attack);
    }

    fn slur(&mut self, channel: u8, from: KeySet, to: KeySet) {
        for slot in slots_in(self.select(self.held, |note| note.channel == channel)) {
            let state = &mut self.states[slot];
            if let Some(key) = to.iter().nth(from.below(state.note.key).len()) {
                state.slur_to(key);
            }
        }
        self.sliding |= self.held;
    }

    fn start(&mut self, note: Note) -> usize {
        if self.alive().count_ones() >= MOST_NOTES {
            self.steal();
        }
        let origin = self.glide_origin(note);
        let slot = self.vacant_slot();
        let taken: u32 =
            slots_in(self.held).fold(0, |seats, slot| seats | 1 << self.states[slot].seat);
        let seat = taken.trailing_ones() as usize % SEATS.len();
        let voice = &mut self.voices.slots[slot];
        self.serial = self.serial.wrapping_add(1).max(1);
        voice.serial = self.serial;
        self.states[slot] =
            VoiceState::start(note, seat, origin, &self.context, &mut self.noise, voice);
        self.voices.sounding |= 1 << slot;
        self.used |= 1 << slot;
        self.fresh |= 1 << slot;
        self.cut &= !(1 << slot);
        slot
    }

    /// Cuts the note released longest ago, else the oldest pedalled one, else the oldest of all.
    fn steal(&mut self) {
        let victim = slots_in(self.alive()).min_by_key(|&slot| {
            let state = &self.states[slot];
            let (held, kept) = (self.held >> slot & 1 == 1, self.kept >> slot & 1 == 1);
            let since = if held { state.struck_at } else { state.released_at };
            (held, held && !kept, since, self.voices.slots[slot].serial)
        });
        self.end(victim.map_or(0, |slot| 1 << slot), Stage::Cut);
    }

    /// The slot silent for longest, which keeps recent notes for gliding from. When a flood has
    /// filled them all, the quietest of the cut ones: most of those never began to sound.
    fn vacant_slot(&self) -> usize {
        let gain = |slot: usize| self.voices.slots[slot].gain.at(0);
        slots_in(!self.voices.sounding)
            .min_by_key(|&slot| self.states[slot].released_at)
            .or_else(|| slots_in(self.cut).min_by(|&a, &b| gain(a).total_cmp(&gain(b))))
            .unwrap_or(0)
    }

    /// The pitch of the nearest note of the chord before. Notes that have been let go come first,
    /// and each leads to one new note if there are enough, so that the voices move as singers would.
    fn glide_origin(&mut self, note: Note) -> Option<f32> {
        if self.context.settings.glide_ms <= 0.0 {
            return None;
        }
        let seconds_since = |sample: u64| (self.now - sample) as f32 / self.context.sample_rate;
        let is_held = |slot: usize| self.held >> slot & 1 == 1;
        let (.., slot) = slots_in(self.used)
            .filter_map(|slot| {
                let state = &self.states[slot];
                let rest = if is_held(slot) { 0.0 } else { seconds_since(state.released_at) };
                let earlier = !is_held(slot) || seconds_since(state.struck_at) > SAME_CHORD_SECONDS;
                let (stale, distance) =
                    (rest > SAME_CHORD_SECONDS, state.note.key.abs_diff(note.key));
                (earlier && rest < GLIDE_MEMORY_SECONDS).then_some((
                    state.followed,
                    stale,
                    is_held(slot),
                    distance,
                    slot,
                ))
            })
            .min()?;
        self.states[slot].followed = true;
        Some(self.states[slot].glided_key() + self.states[slot].tuning_semitones)
    }

    fn end(&mut self, slots: u32, stage: Stage) {
        for slot in slots_in(slots) {
            if self.held >> slot & 1 == 1 {
                self.states[slot].released_at = self.now;
                self.leading.release(slot, &self.states[slot], self.now);
            }
            self.enter(slot, stage);
        }
        self.held &= !slots;
        if stage == Stage::Cut {
            self.cut |= slots;
        }
    }

    /// Begins a stage at this very sample, and draws it as far as the next tick.
    fn enter(&mut self, slot: usize, stage: Stage) {
        let (state, voice) = (&mut self.states[slot], &mut self.voices.slots[slot]);
        state.envelope.enter(stage, &voice.gain);
        state.draw(&self.context, TICK - (self.now % TICK as u64) as usize, voice);
        self.ramping |= 1 << slot;
    }

    fn free(&mut self, slot: usize) {
        for mask in [&mut self.voices.sounding, &mut self.cut, &mut self.ramping, &mut self.sliding]
        {
            *mask &= !(1 << slot);
        }
    }
}
