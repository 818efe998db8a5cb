//! CLAP's events, in and out.

use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};

use crate::instance::Patch;
use crate::instance::midi::{self, NoteId};
use crate::instance::mts;
use crate::midi::{Event, Expression};
use crate::plugin::guard::player::{Pass, SongPosition};

/// Stands for every channel, key or note.
const WILDCARD: i16 = -1;

/// Plays each of the host's events at its sample.
///
/// # Safety
/// `list` is null or the host's.
pub unsafe fn play(list: *const clap_input_events, patch: &Patch, pass: &mut Pass) {
    // SAFETY: The caller vouches for the list, and so for the events that it gives.
    unsafe {
        let Some(&clap_input_events { size: Some(size), get: Some(get), .. }) = list.as_ref()
        else {
            return;
        };
        for header in (0..size(list)).map(|index| get(list, index)) {
            if !header.is_null() && (*header).space_id == CLAP_CORE_EVENT_SPACE_ID {
                pass.advance_to((*header).time as usize);
                play_one(header, patch, pass);
            }
        }
    }
}

/// The event that begins with this header, if it is long enough to be one.
///
/// # Safety
/// The header is that of one of the host's events, whose type is `E`.
unsafe fn body<E>(header: *const clap_event_header) -> Option<E> {
    // SAFETY: The event has as many bytes as its header says.
    unsafe {
        ((*header).size as usize >= size_of::<E>()).then(|| header.cast::<E>().read_unaligned())
    }
}

/// # Safety
/// The header is that of one of the host's core events.
unsafe fn play_one(header: *const clap_event_header, patch: &Patch, pass: &mut Pass) -> Option<()> {
    // SAFETY: Each body is read as the type that its header names, and a message has the bytes
    // that its event says.
    unsafe {
        match (*header).type_ {
            CLAP_EVENT_PARAM_VALUE => {
                let event: clap_event_param_value = body(header)?;
                let control = patch.control_numbered(event.param_id)?;
                control.move_to(event.value as f32 / control.steps());
            }
            CLAP_EVENT_PARAM_MOD => {
                let event: clap_event_param_mod = body(header)?;
                let control = patch.control_numbered(event.param_id)?;
                control.modulate(event.amount as f32 / control.steps());
            }
            CLAP_EVENT_TRANSPORT => pass.set_song(song(&body(header)?)),
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                pass.handle(note(&body(header)?)?);
            }
            CLAP_EVENT_NOTE_EXPRESSION => pass.handle(expression(&body(header)?)?),
            CLAP_EVENT_MIDI_SYSEX => {
                let clap_event_midi_sysex { buffer, size, .. } = body(header)?;
                let message = std::ptr::slice_from_raw_parts(buffer, size as usize).as_ref()?;
                mts::decode(message, &mut |event| pass.handle((None, event)));
            }
            CLAP_EVENT_MIDI => {
                pass.handle((None, midi::decode(body::<clap_event_midi>(header)?.data)?))
            }
            _ => {}
        }
    }
    Some(())
}

pub fn song(transport: &clap_event_transport) -> SongPosition {
    let has = |flag| transport.flags & flag != 0;
    SongPosition {
        is_playing: has(CLAP_TRANSPORT_IS_PLAYING),
        tempo_bpm: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(transport.tempo),
        seconds: has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE)
            .then_some(transport.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64),
        beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE)
            .then_some(transport.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64),
        signature: has(CLAP_TRANSPORT_HAS_TIME_SIGNATURE)
            .then_some([transport.tsig_num, transport.tsig_denom].map(i32::from)),
    }
}

/// `None` for a channel or a key that there is not, which must not pass for a wildcard.
fn address(id: i32, channel: i16, key: i16) -> Option<(NoteId, Option<u8>, Option<u8>)> {
    ((WILDCARD..16).contains(&channel) && (WILDCARD..128).contains(&key))
        .then(|| ((id >= 0).then_some(id), channel.try_into().ok(), key.try_into().ok()))
}

fn note(event: &clap_event_note) -> Option<(NoteId, Event)> {
    let (id, channel, key) = address(event.note_id, event.channel, event.key)?;
    let velocity = event.velocity as f32;
    let event = match event.header.type_ {
        CLAP_EVENT_NOTE_ON => Event::NoteOn { channel: channel.unwrap_or(0), key: key?, velocity },
        CLAP_EVENT_NOTE_OFF => Event::NoteOff { channel, key },
        _ => Event::Choke { channel, key },
    };
    Some((id, event))
}

fn expression(event: &clap_event_note_expression) -> Option<(NoteId, Event)> {
    let (id, channel, key) = address(event.note_id, event.channel, event.key)?;
    let value = event.value as f32;
    let (kind, value) = match event.expression_id {
        CLAP_NOTE_EXPRESSION_TUNING => (Expression::Tuning, value),
        CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Volume, value),
        CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => {
            (Expression::Brightness, Expression::brightness_at(value))
        }
        CLAP_NOTE_EXPRESSION_PRESSURE => (Expression::Pressure, value),
        _ => return None,
    };
    Some((id, Event::Expression { channel, key, kind, value }))
}

/// Says whether the host took the event.
///
/// # Safety
/// `list` is the host's, during its call.
pub unsafe fn send(list: &clap_output_events, time: usize, event: Event) -> bool {
    let Some(try_push) = list.try_push else { return false };
    let header = |type_, size: usize| clap_event_header {
        size: size as u32,
        time: time as u32,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_,
        flags: 0,
    };
    let Some(data @ [status, key, _]) = midi::encode(event) else { return false };
    let (type_, velocity) = match event {
        Event::NoteOn { velocity, .. } => (CLAP_EVENT_NOTE_ON, velocity),
        Event::NoteOff { .. } => (CLAP_EVENT_NOTE_OFF, f32::from(midi::PLAIN_RELEASE) / 127.0),
        _ => {
            let header = header(CLAP_EVENT_MIDI, size_of::<clap_event_midi>());
            let message = clap_event_midi { header, port_index: 0, data };
            // SAFETY: The host copies an event of the size that its header says.
            return unsafe { try_push(list, (&raw const message).cast()) };
        }
    };
    let note = clap_event_note {
        header: header(type_, size_of::<clap_event_note>()),
        note_id: WILDCARD.into(),
        port_index: 0,
        channel: (status & 0x0F).into(),
        key: key.into(),
        velocity: velocity.into(),
    };
    // SAFETY: As above.
    unsafe { try_push(list, (&raw const note).cast()) }
}
