//! The state of a MIDI keyboard on all sixteen channels: keys, pedals, latch, controllers and zones.

mod controllers;
mod overlaps;
mod zones;

use std::ops::RangeInclusive;

use super::event::{CHANNELS, Change, Event, Note, Scope};
use super::expression::{Expression, Expressions};
use super::settings::Mpe;
use crate::music::KeySet;
use controllers::{Controllers, Registered};
use overlaps::Overlaps;
use zones::Zones;

const SUSTAIN_PEDAL: u8 = 64;
const SOSTENUTO_PEDAL: u8 = 66;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
/// All Notes Off, and the four mode messages that imply it.
const ALL_NOTES_OFF: RangeInclusive<u8> = 123..=127;
/// The lowest value at which a pedal is down.
const PEDAL_DOWN: u8 = 64;
const ALL_CHANNELS: RangeInclusive<u8> = 0..=CHANNELS as u8 - 1;
/// How far the master of a zone bends once that has been configured.
const MASTER_BEND_SEMITONES: f32 = 2.0;

#[derive(Clone, Copy, Default)]
struct Channel {
    down: KeySet,
    /// The keys that each pedal holds, while it is down.
    sustained: Option<KeySet>,
    sostenuto: Option<KeySet>,
    latched: KeySet,
    /// What has been told of its controllers: for all its notes, and for an MPE member's.
    bend: f32,
    expressions: Expressions,
    member_expressions: Expressions,
}

impl Channel {
    fn held(&self) -> KeySet {
        self.down
            | self.latched
            | self.sustained.unwrap_or_default()
            | self.sostenuto.unwrap_or_default()
    }

    fn forget(&mut self, keys: KeySet) {
        let pedalled = self.sustained.iter_mut().chain(&mut self.sostenuto);
        for set in pedalled.chain([&mut self.down, &mut self.latched]) {
            *set = *set - keys;
        }
    }
}

/// What a key was played with.
#[derive(Clone, Copy, Default)]
struct Touch {
    velocity: f32,
    expressions: Expressions,
    /// How far the MIDI Tuning Standard has moved the key, which outlasts its notes.
    retuning_semitones: f32,
}

impl Touch {
    /// Its expressions with that reckoned in.
    fn heard(&self) -> Expressions {
        let mut heard = self.expressions;
        heard[Expression::Tuning] =
            Expression::Tuning.clamp(heard[Expression::Tuning] + self.retuning_semitones);
        heard
    }
}

/// Turns MIDI into [`Change`]s.
pub struct Keyboard {
    channels: [Channel; CHANNELS],
    controllers: [Controllers; CHANNELS],
    touches: Box<[[Touch; 128]]>,
    overlaps: Overlaps,
    zones: Zones,
    mpe: Mpe,
    latch: bool,
}

impl Keyboard {
    pub fn new() -> Self {
        Self {
            channels: Default::default(),
            controllers: Default::default(),
            touches: vec![[Touch::default(); _]; CHANNELS].into(),
            overlaps: Overlaps::new(),
            zones: Zones::default(),
            mpe: Mpe::Off,
            latch: false,
        }
    }

    /// Forgets everything, without emitting any change.
    pub fn reset(&mut self) {
        self.let_go();
        self.overlaps.advance_to(0.0);
        self.touches.as_flattened_mut().iter_mut().for_each(|touch| touch.retuning_semitones = 0.0);
        (self.controllers, self.zones, self.mpe) = Default::default();
    }

    /// Lifts every key and pedal and brings the controllers to rest, emitting no change. The zones and
    /// the bend ranges stay, since a controller does not send those again.
    pub fn let_go(&mut self) {
        (self.channels, self.latch) = Default::default();
        self.controllers.iter_mut().for_each(Controllers::rest);
        self.overlaps.reset();
    }

    /// The keys that a finger, a pedal or the latch holds, on any channel.
    pub fn held(&self) -> KeySet {
        self.channels.iter().fold(KeySet::EMPTY, |keys, channel| keys | channel.held())
    }

    /// Takes the controls. The latch takes or lets go of the keys as they are.
    pub fn configure(&mut self, latch: bool, mpe: Mpe, emit: &mut dyn FnMut(Change)) {
        if std::mem::replace(&mut self.latch, latch) != latch {
            self.edit(None, emit, |channel| {
                channel.latched = if latch { channel.held() } else { KeySet::EMPTY };
            });
        }
        if std::mem::replace(&mut self.mpe, mpe) != mpe {
            self.set_zones(mpe.into(), emit);
        }
    }

    /// Takes the time since the last reset, and lifts keys whose note-off is not going to come.
    pub fn advance_to(&mut self, seconds: f64, emit: &mut dyn FnMut(Change)) {
        for (channel, keys) in (0..).zip(self.overlaps.advance_to(seconds).into_iter().flatten()) {
            self.edit(Some(channel), emit, |state| state.down = state.down - keys);
        }
    }

    /// Emits the present controllers and held notes, for when MIDI takes the voices over.
    pub fn restate(&self, emit: &mut dyn FnMut(Change)) {
        for ((channel, state), touches) in (0..).zip(&self.channels).zip(&self.touches) {
            if state.bend != 0.0 {
                emit(Change::Bend(channel, state.bend));
            }
            Change::express(Scope::channel(channel), state.expressions.moved(), emit);
            for key in state.held().iter() {
                let (note, touch) = (Note { channel, key }, touches[usize::from(key)]);
                emit(Change::Strike(note, touch.velocity));
                Change::express(Scope::note(note), touch.heard().moved(), emit);
                if !state.down.contains(key) {
                    emit(Change::Keep(note));
                }
            }
        }
    }

    /// Plays an event that has been [checked](Event::checked).
    pub fn play(&mut self, event: Event, emit: &mut dyn FnMut(Change)) {
        let keys = |key: Option<u8>| key.map_or(KeySet::ALL, KeySet::of);
        match event {
            Event::NoteOn { channel, key, velocity } => {
                self.strike(Note { channel, key }, velocity, emit);
            }
            Event::NoteOff { channel, key } => {
                if !channel
                    .zip(key)
                    .is_some_and(|(channel, key)| self.stays_down(Note { channel, key }))
                {
                    self.edit(channel, emit, |channel| channel.down = channel.down - keys(key));
                }
            }
            Event::Choke { channel, key } => self.choke(channel, keys(key), emit),
            Event::Controller { channel, number, value } => {
                for reached in self.zones.reach(channel) {
                    self.switch(reached, number, value >= PEDAL_DOWN, emit);
                }
                if let Some(registered) =
                    self.controllers[usize::from(channel)].control(number, value)
                {
                    self.register(channel, registered, emit);
                }
                self.follow_controllers(self.zones.reach(channel), emit);
            }
            Event::Bend { channel, amount } => {
                self.controllers[usize::from(channel)].wheel = amount;
                self.follow_controllers(self.zones.reach(channel), emit);
            }
            Event::Pressure { channel, amount } => {
                self.controllers[usize::from(channel)].pressure = amount;
                self.follow_controllers(self.zones.reach(channel), emit);
            }
            Event::Expression { channel: only, key, kind, value } => {
                for channel in only.map_or(ALL_CHANNELS, |channel| channel..=channel) {
                    // A note that is named in full may be dying away.
                    let held = self.channels[usize::from(channel)].held() & keys(key);
                    let named = if only.and(key).is_some() { keys(key) } else { held };
                    self.express(channel, named, kind, value, emit);
                }
            }
            Event::Retune { channels, key, in_every_octave, semitones } => {
                let keys = if in_every_octave {
                    KeySet::in_every_octave(1 << (key % 12))
                } else {
                    KeySet::of(key)
                };
                for channel in ALL_CHANNELS.filter(|channel| channels >> channel & 1 == 1) {
                    self.retune(channel, keys, semitones, emit);
                }
            }
        }
    }

    fn strike(&mut self, note: Note, velocity: f32, emit: &mut dyn FnMut(Change)) {
        if self.latch && self.channels.iter().all(|channel| channel.down.is_empty()) {
            self.edit(None, emit, |channel| channel.latched = KeySet::EMPTY);
        }
        let channel = &mut self.channels[usize::from(note.channel)];
        self.overlaps.strike(note, channel.down.contains(note.key));
        channel.down.insert(note.key);
        if let Some(sustained) = &mut channel.sustained {
            sustained.insert(note.key);
        }
        if self.latch {
            channel.latched.insert(note.key);
        }
        let touch = &mut self.touches[usize::from(note.channel)][usize::from(note.key)];
        (touch.velocity, touch.expressions) = (velocity, channel.member_expressions);
        emit(Change::Strike(note, velocity));
        Change::express(Scope::note(note), touch.heard().moved(), emit);
    }

    fn retune(&mut self, channel: u8, keys: KeySet, semitones: f32, emit: &mut dyn FnMut(Change)) {
        let (touches, held) =
            (&mut self.touches[usize::from(channel)], self.channels[usize::from(channel)].held());
        keys.iter().for_each(|key| touches[usize::from(key)].retuning_semitones = semitones);
        for key in (keys & held).iter() {
            let value = touches[usize::from(key)].heard()[Expression::Tuning];
            emit(Change::Express(Scope::note(Note { channel, key }), Expression::Tuning, value));
        }
    }

    /// Whether a note-off is that of an earlier note on the same key.
    fn stays_down(&mut self, note: Note) -> bool {
        self.channels[usize::from(note.channel)].down.contains(note.key)
            && self.overlaps.outlasts_note_off(note)
    }

    fn express(
        &mut self,
        channel: u8,
        keys: KeySet,
        kind: Expression,
        value: f32,
        emit: &mut dyn FnMut(Change),
    ) {
        for key in keys.iter() {
            let touch = &mut self.touches[usize::from(channel)][usize::from(key)];
            touch.expressions[kind] = value;
            emit(Change::Express(Scope::note(Note { channel, key }), kind, touch.heard()[kind]));
        }
    }

    /// Tells of what the controllers have changed on these channels. An MPE member's own gestures
    /// reach only the keys that are down, so the next note on its channel leaves the last alone.
    fn follow_controllers(&mut self, channels: RangeInclusive<u8>, emit: &mut dyn FnMut(Change)) {
        for channel in channels {
            let own = &self.controllers[usize::from(channel)];
            let ((bend, expressions), member_expressions) = match self.zones.master_of(channel) {
                Some(master) => {
                    let (bend, of_zone) = self.controllers[usize::from(master)].for_channel();
                    ((bend, of_zone.with(own.levels())), own.for_member_notes())
                }
                None => (own.for_channel(), Expressions::default()),
            };
            let state = &mut self.channels[usize::from(channel)];
            let before = std::mem::replace(
                state,
                Channel { bend, expressions, member_expressions, ..*state },
            );
            if bend != before.bend {
                emit(Change::Bend(channel, bend));
            }
            Change::express(
                Scope::channel(channel),
                expressions.changes_from(before.expressions),
                emit,
            );
            for (kind, value) in member_expressions.changes_from(before.member_expressions) {
                self.express(channel, before.down, kind, value, emit);
            }
        }
    }

    fn register(&mut self, channel: u8, registered: Registered, emit: &mut dyn FnMut(Change)) {
        match registered {
            // All the members of a zone have one range.
            Registered::BendRange { semitones } => {
                let master = self.zones.master_of(channel);
                for (other, controllers) in (0..).zip(&mut self.controllers) {
                    if other == channel || master.is_some() && self.zones.master_of(other) == master
                    {
                        controllers.bend_range_semitones = Some(semitones);
                    }
                }
            }
            Registered::Zone { members } => {
                let Some(zones) = self.zones.configured(channel, members) else { return };
                self.set_zones(zones, emit);
                for other in zones.reach(channel).filter(|_| members > 0) {
                    self.controllers[usize::from(other)].bend_range_semitones =
                        (other == channel).then_some(MASTER_BEND_SEMITONES);
                }
            }
        }
        self.follow_controllers(ALL_CHANNELS, emit);
    }

    /// As MPE demands, a channel that joins or leaves a zone loses its notes and its controllers.
    fn set_zones(&mut self, zones: Zones, emit: &mut dyn FnMut(Change)) {
        let before = std::mem::replace(&mut self.zones, zones);
        for channel in ALL_CHANNELS.filter(|&it| zones.zone_of(it) != before.zone_of(it)) {
            self.edit(Some(channel), emit, |state| {
                state.forget(KeySet::ALL);
                (state.sustained, state.sostenuto) = (None, None);
            });
            let controllers = &mut self.controllers[usize::from(channel)];
            controllers.rest();
            controllers.bend_range_semitones = None;
        }
        self.follow_controllers(ALL_CHANNELS, emit);
    }

    /// Chokes keys whether or not they are held, since their notes may still be dying away.
    fn choke(&mut self, only: Option<u8>, keys: KeySet, emit: &mut dyn FnMut(Change)) {
        for (channel, state) in self.chosen(only) {
            state.forget(keys);
            emit(Change::Choke(channel, keys));
        }
    }

    /// Takes a controller that is a pedal or a mode message.
    fn switch(&mut self, channel: u8, number: u8, down: bool, emit: &mut dyn FnMut(Change)) {
        let only = Some(channel);
        match number {
            SUSTAIN_PEDAL => self.edit(only, emit, |state| {
                state.sustained = down.then(|| state.sustained.unwrap_or(state.down));
            }),
            SOSTENUTO_PEDAL => self.edit(only, emit, |state| {
                state.sostenuto = down.then(|| state.sostenuto.unwrap_or(state.down));
            }),
            ALL_SOUND_OFF => self.choke(only, KeySet::ALL, emit),
            RESET_CONTROLLERS => {
                self.edit(only, emit, |state| (state.sustained, state.sostenuto) = (None, None));
                self.controllers[usize::from(channel)].reset();
            }
            // As the MIDI specification has it, a pedal that is down goes on holding its notes.
            _ if ALL_NOTES_OFF.contains(&number) => self.edit(only, emit, |state| {
                (state.down, state.latched) = (KeySet::EMPTY, KeySet::EMPTY);
            }),
            _ => {}
        }
    }

    /// Alters one channel or all, and tells of each key that came up or is held no longer.
    fn edit(
        &mut self,
        only: Option<u8>,
        emit: &mut dyn FnMut(Change),
        alter: impl Fn(&mut Channel),
    ) {
        for (channel, state) in self.chosen(only) {
            let before = *state;
            alter(state);
            for key in (before.held() - state.held()).iter() {
                emit(Change::Release(Note { channel, key }));
            }
            for key in ((before.down - state.down) & state.held()).iter() {
                emit(Change::Keep(Note { channel, key }));
            }
        }
    }

    fn chosen(&mut self, only: Option<u8>) -> impl Iterator<Item = (u8, &mut Channel)> {
        (0..)
            .zip(&mut self.channels)
            .filter(move |(number, _)| only.is_none_or(|one| one == *number))
    }
}
