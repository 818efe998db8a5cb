//! The least CLAP host, for the test of [every adapter](crate::every_adapter).

use std::ptr::{from_ref, null, null_mut};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::process::{CLAP_PROCESS_CONTINUE, clap_process};

use super::adapter::Adapter;
use super::tests::HOST;
use crate::instance::Play;
use crate::plugin::guard::hosted::{Hosted, TEMPO_BPM};
use crate::test_signals::RATE;

unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
    // SAFETY: The list was made below.
    unsafe { &*(*list).ctx.cast::<Vec<*const clap_event_header>>() }.len() as u32
}

unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    // SAFETY: As above.
    let headers = unsafe { &*(*list).ctx.cast::<Vec<*const clap_event_header>>() };
    headers[index as usize]
}

pub fn host(project: &[u8]) -> Hosted {
    let plugin = super::lifecycle::create(&HOST);
    // SAFETY: The calls come in the order that CLAP prescribes.
    unsafe {
        assert!((*plugin).init.unwrap()(plugin) && Adapter::of(plugin).patch.load(project));
        assert!((*plugin).activate.unwrap()(plugin, RATE.into(), 1, 1024));
    }
    // SAFETY: It was made above.
    let patch = unsafe { Adapter::of(plugin) }.patch.clone();
    let position_seconds = std::rc::Rc::<std::cell::Cell<Option<f64>>>::default();
    let exclusive = std::rc::Rc::<std::cell::Cell<&[u8]>>::default();
    let (position, waiting) = (position_seconds.clone(), exclusive.clone());
    let play: Play = Box::new(move |sides, messages| {
        let (frames_count, mut channels) = (sides[0].len() as u32, sides.map(<[_]>::as_mut_ptr));
        let event = |&(time, data)| {
            let (size, type_) = (size_of::<clap_event_midi>() as u32, CLAP_EVENT_MIDI);
            let header =
                clap_event_header { size, time: time as u32, space_id: 0, type_, flags: 0 };
            clap_event_midi { header, port_index: 0, data }
        };
        let (messages, bytes): (Vec<_>, _) = (messages.iter().map(event).collect(), waiting.take());
        let (size_, type_) = (size_of::<clap_event_midi_sysex>() as u32, CLAP_EVENT_MIDI_SYSEX);
        let header = clap_event_header { size: size_, time: 0, space_id: 0, type_, flags: 0 };
        let exclusive = clap_event_midi_sysex {
            header,
            port_index: 0,
            buffer: bytes.as_ptr(),
            size: bytes.len() as u32,
        };
        let first = (!bytes.is_empty()).then_some(from_ref(&exclusive).cast::<clap_event_header>());
        let mut events =
            Vec::from_iter(first.into_iter().chain(messages.iter().map(|it| from_ref(it).cast())));
        let (data32, data64) = (channels.as_mut_ptr(), null_mut());
        let mut bus =
            clap_audio_buffer { data32, data64, channel_count: 2, latency: 0, constant_mask: 0 };
        let transport = position.get().map(|seconds| clap_event_transport {
            flags: CLAP_TRANSPORT_IS_PLAYING
                | CLAP_TRANSPORT_HAS_TEMPO
                | CLAP_TRANSPORT_HAS_SECONDS_TIMELINE
                | CLAP_TRANSPORT_HAS_BEATS_TIMELINE
                | CLAP_TRANSPORT_HAS_TIME_SIGNATURE,
            song_pos_seconds: (seconds * CLAP_SECTIME_FACTOR as f64) as i64,
            song_pos_beats: (seconds * TEMPO_BPM / 60.0 * CLAP_BEATTIME_FACTOR as f64) as i64,
            tempo: TEMPO_BPM,
            tsig_num: 3,
            tsig_denom: 4,
            // SAFETY: It is plain numbers.
            ..unsafe { std::mem::zeroed() }
        });
        let process = clap_process {
            steady_time: -1,
            frames_count,
            transport: transport.as_ref().map_or(null(), from_ref),
            audio_inputs: &{ bus },
            audio_outputs: &mut bus,
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            in_events: &clap_input_events {
                ctx: (&raw mut events).cast(),
                size: Some(size),
                get: Some(get),
            },
            out_events: null(),
        };
        // SAFETY: The plugin is active, and all that the call points to outlives it.
        assert_eq!(unsafe { (*plugin).process.unwrap()(plugin, &process) }, CLAP_PROCESS_CONTINUE);
    });
    Hosted { play, patch, exclusive, position_seconds }
}
