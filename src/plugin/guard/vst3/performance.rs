//! The least VST3 host, for the test of [every adapter](crate::every_adapter).

use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::{
    kPlaying, kProjectTimeMusicValid, kTempoValid, kTimeSigValid,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::adapter::Adapter;
use super::midi_parameters::{PITCH_WHEEL, PRESSURE};
use crate::instance::Play;
use crate::instance::midi::Message;
use crate::plugin::guard::hosted::{Hosted, TEMPO_BPM};
use crate::test_signals::RATE;

/// Channel messages, after a system-exclusive one unless that is empty.
struct Events(Vec<(usize, Message)>, &'static [u8]);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32 + int32::from(!self.1.is_empty())
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: The plugin passes an event to fill.
        let event = unsafe { &mut *event };
        let Some(index) = (index as usize).checked_sub((!self.1.is_empty()).into()) else {
            let data = DataEvent {
                size: self.1.len() as u32,
                r#type: DataEvent_::DataTypes_::kMidiSysEx as _,
                bytes: self.1.as_ptr(),
            };
            (event.sampleOffset, event.r#type, event.__field0) =
                (0, Event_::EventTypes_::kDataEvent as u16, Event__type0 { data });
            return kResultOk;
        };
        let (time, [status, first, second]) = self.0[index];
        let (channel, pitch, velocity) =
            ((status & 0x0F).into(), first.into(), f32::from(second) / 127.0);
        let controller = |number, low: u8, high: u8| {
            let (channel, value, value2) = (channel as _, low as _, high as _);
            let moved = LegacyMIDICCOutEvent { controlNumber: number, channel, value, value2 };
            (Event_::EventTypes_::kLegacyMIDICCOutEvent, Event__type0 { midiCCOut: moved })
        };
        let (kind, body) = match status & 0xF0 {
            0x80 => {
                let note = NoteOffEvent { channel, pitch, velocity, noteId: -1, tuning: 0.0 };
                (Event_::EventTypes_::kNoteOffEvent, Event__type0 { noteOff: note })
            }
            0x90 => {
                let note =
                    NoteOnEvent { channel, pitch, velocity, noteId: -1, tuning: 0.0, length: 0 };
                (Event_::EventTypes_::kNoteOnEvent, Event__type0 { noteOn: note })
            }
            0xB0 => controller(first, second, 0),
            0xD0 => controller(PRESSURE, first, 0),
            _ => controller(PITCH_WHEEL, first, second),
        };
        (event.sampleOffset, event.r#type, event.__field0) = (time as i32, kind as u16, body);
        kResultOk
    }

    unsafe fn addEvent(&self, _event: *mut Event) -> tresult {
        kResultFalse
    }
}

pub fn host(project: &[u8]) -> Hosted {
    let adapter = Adapter::new().unwrap();
    assert!(adapter.patch.load(project) && adapter.prepare(RATE.into()));
    let patch = adapter.patch.clone();
    let position_seconds = std::rc::Rc::<std::cell::Cell<Option<f64>>>::default();
    let exclusive = std::rc::Rc::<std::cell::Cell<&[u8]>>::default();
    let (position, waiting) = (position_seconds.clone(), exclusive.clone());
    let play: Play = Box::new(move |sides, messages| {
        let (len, mut channels) = (sides[0].len(), sides.map(<[_]>::as_mut_ptr));
        let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        let mut buses = [AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0: buffers }; 2];
        let events = ComWrapper::new(Events(messages.into(), waiting.take()))
            .to_com_ptr::<IEventList>()
            .unwrap();
        let mut context = position.get().map(|seconds| ProcessContext {
            state: (kPlaying | kTempoValid | kProjectTimeMusicValid | kTimeSigValid) as _,
            projectTimeSamples: (seconds * f64::from(RATE)).round() as i64,
            projectTimeMusic: seconds * TEMPO_BPM / 60.0,
            tempo: TEMPO_BPM,
            timeSigNumerator: 3,
            timeSigDenominator: 4,
            // SAFETY: It is plain numbers.
            ..unsafe { std::mem::zeroed() }
        });
        // SAFETY: Zeroes are null pointers and empty counts, and all that is pointed to outlives the call.
        let result = unsafe {
            adapter.process(&mut ProcessData {
                numSamples: len as i32,
                numInputs: 1,
                numOutputs: 1,
                inputs: &mut buses[0],
                outputs: &mut buses[1],
                processContext: context.as_mut().map_or(std::ptr::null_mut(), std::ptr::from_mut),
                inputEvents: events.as_ptr(),
                ..std::mem::zeroed()
            })
        };
        assert_eq!(result, kResultOk);
    });
    Hosted { play, patch, exclusive, position_seconds }
}
