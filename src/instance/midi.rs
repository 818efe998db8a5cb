//! MIDI at an instance's edge: messages as bytes, notes that a host knows by ID, and notes sent out.

use crate::midi::{CHANNELS, Event, Expression};

const KEYS: usize = 128;
/// The highest and the middle position of MIDI's 14-bit pitch wheel.
const BEND_TOP: f32 = 16_383.0;
const BEND_CENTRE: f32 = 8_192.0;
/// The release velocity that MIDI recommends for a sender that measures none.
pub const PLAIN_RELEASE: u8 = 64;
/// The controllers that hold notes: sustain and sostenuto.
pub const HOLDING_PEDALS: [u8; 2] = [64, 66];

/// A MIDI channel message. One of two bytes ends with a zero.
pub type Message = [u8; 3];

/// What a host calls a note, if it calls it anything.
pub type NoteId = Option<i32>;

/// The event that a message stands for, if Descant has a use for it.
pub fn decode([status, first, second]: Message) -> Option<Event> {
    let (channel, share) = (status & 0x0F, |byte: u8| f32::from(byte) / 127.0);
    let (on_channel, key) = (Some(channel), Some(first));
    Some(match status & 0xF0 {
        0x90 if second > 0 => Event::NoteOn { channel, key: first, velocity: share(second) },
        0x80 | 0x90 => Event::NoteOff { channel: on_channel, key },
        0xA0 => {
            let (kind, value) = (Expression::Pressure, share(second));
            Event::Expression { channel: on_channel, key, kind, value }
        }
        0xB0 => Event::Controller { channel, number: first, value: second },
        0xD0 => Event::Pressure { channel, amount: share(first) },
        0xE0 => bend(channel, (128.0 * f32::from(second) + f32::from(first)) / BEND_TOP),
        _ => return None,
    })
}

/// The pitch wheel at a share of its travel. It has one step fewer above its centre than below.
pub fn bend(channel: u8, travel: f32) -> Event {
    let steps = (travel.clamp(0.0, 1.0) * BEND_TOP).round() - BEND_CENTRE;
    let steps_to_end = if steps > 0.0 { BEND_TOP - BEND_CENTRE } else { BEND_CENTRE };
    Event::Bend { channel, amount: steps / steps_to_end }
}

/// The message for an event that an instance has sent.
pub fn encode(event: Event) -> Option<Message> {
    Some(match event {
        Event::NoteOn { channel, key, velocity } => {
            [0x90 | channel, key, (velocity * 127.0).round().clamp(1.0, 127.0) as u8]
        }
        Event::NoteOff { channel, key } => [0x80 | channel?, key?, PLAIN_RELEASE],
        Event::Controller { channel, number, value } => [0xB0 | channel, number, value],
        Event::Bend { channel, amount } => {
            let steps = ((amount + 1.0) * BEND_CENTRE).round().min(BEND_TOP) as u16;
            [0xE0 | channel, (steps & 0x7F) as u8, (steps >> 7) as u8]
        }
        _ => return None,
    })
}

/// A channel and a key, each of which may be left open.
type Address = (Option<u8>, Option<u8>);

/// The last note on one key of one channel.
#[derive(Clone, Copy, Default)]
struct LastNote {
    /// The host may end or shape the note by this alone.
    id: NoteId,
    is_down: bool,
}

/// Finds the channel and the key of a note that a host names by its ID.
pub struct NoteIds {
    notes: Box<[LastNote]>,
    /// The latest notes that another followed on their key before they had ended, the newest first.
    /// Their ends are yet to come, and must not end that other.
    replaced_ids: [NoteId; 128],
}

impl Default for NoteIds {
    fn default() -> Self {
        Self { notes: vec![LastNote::default(); CHANNELS * KEYS].into(), replaced_ids: [None; _] }
    }
}

impl NoteIds {
    /// The events that the processor should have.
    pub fn resolve(&mut self, id: NoteId, event: Event) -> impl Iterator<Item = Event> + use<> {
        // The processor may take one note-off for that of an earlier note on the key, but never two.
        // With an ID there is no such doubt.
        let is_sure_end = id.is_some() && matches!(event, Event::NoteOff { .. });
        let event = self.addressed(id, event);
        event.into_iter().chain(event.filter(|_| is_sure_end))
    }

    fn addressed(&mut self, id: NoteId, mut event: Event) -> Option<Event> {
        match &mut event {
            // CLAP counts a velocity of zero as a note, but hosts that wrap MIDI pass one on to end
            // a note, and that is how the processor takes it.
            &mut Event::NoteOn { channel, key, velocity } => {
                self.begin(slot_at(channel, key)?, LastNote { id, is_down: velocity > 0.0 });
            }
            Event::NoteOff { channel, key } | Event::Choke { channel, key } => {
                (*channel, *key) = self.end(id, (*channel, *key))?;
            }
            Event::Expression { channel, key, .. } => {
                (*channel, *key) = self.address(id, (*channel, *key))?;
            }
            _ => {}
        }
        Some(event)
    }

    fn begin(&mut self, slot: usize, note: LastNote) {
        // Hosts use an ID again once its note is over.
        self.forget_replaced(note.id);
        if let Some(slot) = self.slot_of(note.id) {
            self.notes[slot].id = None;
        }
        let earlier = std::mem::replace(&mut self.notes[slot], note);
        if earlier.is_down && earlier.id.is_some() {
            self.replaced_ids.rotate_right(1);
            self.replaced_ids[0] = earlier.id;
        }
    }

    /// The channel and key whose note ends, if any does.
    fn end(&mut self, id: NoteId, given: Address) -> Option<Address> {
        let address = self.address(id, given);
        self.forget_replaced(id);
        if let Some((Some(channel), Some(key))) = address {
            self.notes[slot_at(channel, key)?].is_down = false;
        }
        address
    }

    fn forget_replaced(&mut self, id: NoteId) {
        if let Some(known) = self.replaced_ids.iter_mut().find(|known| **known == id) {
            *known = None;
        }
    }

    fn slot_of(&self, id: NoteId) -> Option<usize> {
        id.and_then(|_| self.notes.iter().position(|note| note.id == id))
    }

    /// The channel and key that an event is for. A note's ID narrows a wildcard to that one note.
    fn address(&self, id: NoteId, given @ (channel, key): Address) -> Option<Address> {
        if id.is_none() {
            return Some(given);
        }
        if channel.is_some() && key.is_some() {
            // An ID that was never seen still ends the key, so that a host's slip leaves no note on.
            return (!self.replaced_ids.contains(&id)).then_some(given);
        }
        let slot = self.slot_of(id)?;
        let note = (Some((slot / KEYS) as u8), Some((slot % KEYS) as u8));
        ((channel.or(note.0), key.or(note.1)) == note).then_some(note)
    }
}

/// Where a key of a channel lies in the table of notes, if there is such a key.
fn slot_at(channel: u8, key: u8) -> Option<usize> {
    let (channel, key) = (usize::from(channel), usize::from(key));
    (channel < CHANNELS && key < KEYS).then_some(channel * KEYS + key)
}

/// Sends the processor's events on, and sees that each note-on gets one note-off with its own channel
/// and key, even if the processor is replaced or the receiver's queue is full.
#[derive(Default)]
pub struct SentNotes {
    /// A bit for each key that the receiver holds.
    sounding: [u128; CHANNELS],
    /// Those of them that should have ended.
    overdue: [u128; CHANNELS],
}

impl SentNotes {
    /// Has every note end at the start of the next block.
    pub fn end_all(&mut self) {
        self.overdue = self.sounding;
    }

    /// Sends the note-offs that are owed. `send` says whether an event was taken.
    pub fn send_overdue(&mut self, send: &mut impl FnMut(Event) -> bool) {
        for channel in 0..CHANNELS {
            self.end(channel, self.overdue[channel], send);
        }
    }

    /// Sends one event.
    pub fn send(&mut self, event: Event, send: &mut impl FnMut(Event) -> bool) {
        let bit = |key: u8| 1_u128 << (usize::from(key) % KEYS);
        match event {
            Event::NoteOn { channel, key, .. } => {
                let index = usize::from(channel) % CHANNELS;
                self.end(index, bit(key), send);
                if send(event) {
                    self.sounding[index] |= bit(key);
                    self.overdue[index] &= !bit(key);
                }
            }
            Event::NoteOff { channel, key } | Event::Choke { channel, key } => {
                for index in 0..CHANNELS {
                    if channel.is_none_or(|channel| usize::from(channel) == index) {
                        self.end(index, key.map_or(u128::MAX, bit), send);
                    }
                }
            }
            Event::Controller { .. } | Event::Bend { .. } => _ = send(event),
            // The processor sends no expression.
            Event::Pressure { .. } | Event::Expression { .. } | Event::Retune { .. } => {}
        }
    }

    /// Ends those of `keys` that sound on a channel.
    fn end(&mut self, channel: usize, keys: u128, send: &mut impl FnMut(Event) -> bool) {
        let mut ending = keys & self.sounding[channel];
        self.overdue[channel] |= ending;
        while ending != 0 {
            let key = ending.trailing_zeros();
            ending &= ending - 1;
            if send(Event::NoteOff { channel: Some(channel as u8), key: Some(key as u8) }) {
                self.sounding[channel] &= !(1 << key);
                self.overdue[channel] &= !(1 << key);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wheel_bends_nothing_at_rest_and_fully_at_either_end() {
        for (message, amount) in
            [([0xE3, 127, 127], 1.0), ([0xE3, 0, 64], 0.0), ([0xE3, 0, 0], -1.0)]
        {
            let event = Event::Bend { channel: 3, amount };
            assert_eq!((decode(message), encode(event)), (Some(event), Some(message)));
        }
        assert_eq!(bend(0, 0.5), Event::Bend { channel: 0, amount: 0.0 });
    }

    #[test]
    fn controllers_keep_their_values_and_impossible_keys_are_dropped() {
        for value in 0..128 {
            let pedal = Event::Controller { channel: 15, number: 64, value };
            assert_eq!(decode([0xBF, 64, value]), Some(pedal));
        }
        assert_eq!(
            NoteIds::default().resolve(None, decode([0x9F, 200, 100]).unwrap()).next(),
            None
        );
    }

    #[test]
    fn a_note_off_that_finds_no_room_is_sent_later_and_once_at_the_middle_velocity() {
        let mut out = SentNotes::default();
        out.send(Event::NoteOn { channel: 2, key: 127, velocity: 1.0 }, &mut |_| true);
        out.send(Event::NoteOff { channel: None, key: None }, &mut |_| false);
        let mut sent = Vec::new();
        for _ in 0..2 {
            out.send_overdue(&mut |event| {
                sent.push(encode(event));
                true
            });
        }
        assert_eq!(sent, [Some([0x82, 127, 64])]);
    }
}
