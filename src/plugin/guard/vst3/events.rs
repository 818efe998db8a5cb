//! VST3's events, in and out.

use vst3::Steinberg::Vst::Event_::EventTypes_::{
    kLegacyMIDICCOutEvent, kNoteExpressionValueEvent, kNoteOffEvent, kNoteOnEvent,
    kPolyPressureEvent,
};
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::{
    kBrightnessTypeID, kPanTypeID, kTuningTypeID, kVolumeTypeID,
};
use vst3::Steinberg::Vst::{
    self, Event__type0, LegacyMIDICCOutEvent, NoteExpressionValueEvent, NoteOffEvent, NoteOnEvent,
    PolyPressureEvent,
};

use super::midi_parameters::{PITCH_WHEEL, PRESSURE};
use crate::instance::midi::{self, NoteId};
use crate::midi::{Event, Expression};

const NOTE_ON: u16 = kNoteOnEvent as u16;
const NOTE_OFF: u16 = kNoteOffEvent as u16;
const POLY_PRESSURE: u16 = kPolyPressureEvent as u16;
const EXPRESSION: u16 = kNoteExpressionValueEvent as u16;
const CONTROLLER: u16 = kLegacyMIDICCOutEvent as u16;

const NO_ID: i32 = -1;
/// The whole travel of the tuning expression, and the gain at the top of the volume's.
const TUNING_SEMITONES: f64 = 240.0;
const LOUDEST_GAIN: f64 = 4.0;

/// An event with the ID of its note.
type Addressed = (NoteId, Event);

/// A note expression that Descant takes.
pub struct ExpressionType {
    pub id: u32,
    pub name: &'static str,
    pub resting_value: f64,
}

pub const EXPRESSIONS: [ExpressionType; 4] = [
    ExpressionType { id: kVolumeTypeID as u32, name: "Volume", resting_value: 1.0 / LOUDEST_GAIN },
    ExpressionType { id: kPanTypeID as u32, name: "Pan", resting_value: 0.5 },
    ExpressionType { id: kTuningTypeID as u32, name: "Tuning", resting_value: 0.5 },
    ExpressionType { id: kBrightnessTypeID as u32, name: "Brightness", resting_value: 0.5 },
];

/// The bytes of an event that is a system-exclusive message.
///
/// # Safety
/// The event is the host's, so that its data has as many bytes as it says.
pub unsafe fn system_exclusive(event: &Vst::Event) -> Option<&[u8]> {
    (event.r#type == Vst::Event_::EventTypes_::kDataEvent as u16).then_some(())?;
    // SAFETY: The type names this member of the union, and the caller promised the rest.
    unsafe {
        let Vst::DataEvent { size, r#type, bytes } = event.__field0.data;
        let message = std::ptr::slice_from_raw_parts(bytes, size as usize).as_ref();
        message.filter(|_| r#type == Vst::DataEvent_::DataTypes_::kMidiSysEx as u32)
    }
}

/// Turns the host's events into the instance's.
pub struct EventReader {
    /// The IDs of the latest notes that came with a tuning of their own, the newest first, and
    /// that tuning in semitones. A tuning expression is added to it.
    detuned: [(i32, f32); 64],
}

impl Default for EventReader {
    fn default() -> Self {
        Self { detuned: [(NO_ID, 0.0); _] }
    }
}

impl EventReader {
    /// What an event stands for. A note-on that is out of tune stands for two.
    pub fn read(&mut self, event: &Vst::Event) -> [Option<Addressed>; 2] {
        let body = &event.__field0;
        // SAFETY: Each member of the union is plain numbers, read when the type names it.
        unsafe {
            match event.r#type {
                NOTE_ON => self.note_on(body.noteOn).unwrap_or_default(),
                NOTE_OFF => [note_off(body.noteOff), None],
                POLY_PRESSURE => [pressure(body.polyPressure), None],
                EXPRESSION => [self.expression(body.noteExpressionValue), None],
                CONTROLLER => [controller(body.midiCCOut), None],
                _ => [None; 2],
            }
        }
    }

    fn note_on(&mut self, note: NoteOnEvent) -> Option<[Option<Addressed>; 2]> {
        let (id, channel, key) = address(note.noteId, note.channel, note.pitch)?;
        let (velocity, tuning) = (note.velocity, note.tuning / 100.0);
        for earlier in self.detuned.iter_mut().filter(|(id, _)| *id == note.noteId) {
            *earlier = (NO_ID, 0.0);
        }
        let is_detuned = tuning.is_normal();
        if is_detuned {
            self.detuned.rotate_right(1);
            self.detuned[0] = (note.noteId, tuning);
        }
        Some([
            Some((id, Event::NoteOn { channel: channel.unwrap_or(0), key: key?, velocity })),
            is_detuned.then_some((
                id,
                Event::Expression { channel, key, kind: Expression::Tuning, value: tuning },
            )),
        ])
    }

    fn expression(&self, event: NoteExpressionValueEvent) -> Option<Addressed> {
        let value = event.value.clamp(0.0, 1.0);
        let (kind, value) = match event.typeId {
            id if id == kTuningTypeID as u32 => {
                let own = self.detuned.iter().find(|(id, _)| *id == event.noteId);
                let semitones = (TUNING_SEMITONES * (value - 0.5)) as f32;
                (Expression::Tuning, semitones + own.map_or(0.0, |own| own.1))
            }
            id if id == kVolumeTypeID as u32 => (Expression::Volume, (LOUDEST_GAIN * value) as f32),
            id if id == kPanTypeID as u32 => (Expression::Pan, 2.0 * value as f32 - 1.0),
            id if id == kBrightnessTypeID as u32 => {
                (Expression::Brightness, Expression::brightness_at(value as f32))
            }
            _ => return None,
        };
        let moved = Event::Expression { channel: None, key: None, kind, value };
        (event.noteId != NO_ID).then_some((Some(event.noteId), moved))
    }
}

/// A negative channel or key is left open. One that is too high names no note.
fn address(id: i32, channel: i16, key: i16) -> Option<(NoteId, Option<u8>, Option<u8>)> {
    (channel < 16 && key < 128)
        .then(|| ((id != NO_ID).then_some(id), channel.try_into().ok(), key.try_into().ok()))
}

fn note_off(note: NoteOffEvent) -> Option<Addressed> {
    let (id, channel, key) = address(note.noteId, note.channel, note.pitch)?;
    Some((id, Event::NoteOff { channel, key }))
}

fn pressure(event: PolyPressureEvent) -> Option<Addressed> {
    let (id, channel, key) = address(event.noteId, event.channel, event.pitch)?;
    Some((
        id,
        Event::Expression { channel, key, kind: Expression::Pressure, value: event.pressure },
    ))
}

/// Plugins send controllers this way, and some hosts pass them on to the next plugin as they are.
fn controller(event: LegacyMIDICCOutEvent) -> Option<Addressed> {
    let channel = Some(event.channel as u8).filter(|&channel| channel < 16)?;
    let [low, high] = [event.value, event.value2].map(|byte| byte as u8 & 0x7F);
    let message = match event.controlNumber {
        number @ ..PRESSURE => [0xB0 | channel, number, low],
        PRESSURE => [0xD0 | channel, low, 0],
        PITCH_WHEEL => [0xE0 | channel, low, high],
        _ => return None,
    };
    Some((None, midi::decode(message)?))
}

/// An event for sample `time` of the block.
pub fn to_host(time: usize, event: Event) -> Option<Vst::Event> {
    let [status, first, second] = midi::encode(event)?;
    let (channel, pitch) = (i16::from(status & 0x0F), i16::from(first));
    let id = i32::from(channel) << 16 | i32::from(pitch);
    let controller = |number: u8, low: u8, high: u8| Event__type0 {
        midiCCOut: LegacyMIDICCOutEvent {
            controlNumber: number,
            channel: channel as _,
            value: low as _,
            value2: high as _,
        },
    };
    let (r#type, body) = match event {
        Event::NoteOn { velocity, .. } => {
            let note = NoteOnEvent { channel, pitch, tuning: 0.0, velocity, length: 0, noteId: id };
            (NOTE_ON, Event__type0 { noteOn: note })
        }
        Event::NoteOff { .. } => {
            let velocity = f32::from(second) / 127.0;
            let note = NoteOffEvent { channel, pitch, velocity, noteId: id, tuning: 0.0 };
            (NOTE_OFF, Event__type0 { noteOff: note })
        }
        Event::Bend { .. } => (CONTROLLER, controller(PITCH_WHEEL, first, second)),
        _ => (CONTROLLER, controller(first, second, 0)),
    };
    Some(Vst::Event {
        busIndex: 0,
        sampleOffset: time as i32,
        ppqPosition: 0.0,
        flags: 0,
        r#type,
        __field0: body,
    })
}
