//! The CLAP extensions that are answered here, in whole or in part. The rest are the wrapper's.

use std::ffi::{c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::audio_ports_config::{
    CLAP_EXT_AUDIO_PORTS_CONFIG, clap_plugin_audio_ports_config,
};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::note_ports::{
    CLAP_EXT_NOTE_PORTS, CLAP_NOTE_DIALECT_MIDI_MPE, clap_note_port_info, clap_plugin_note_ports,
};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;

use super::adapter::{Adapter, Extensions};
use super::host::c_str;
use super::state::STATE;

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

impl Extensions {
    pub fn new(adapter: &Adapter) -> Self {
        // SAFETY: Each ID is given with the type that CLAP defines for it.
        unsafe {
            Self {
                params: adapter.wrapped_extension(CLAP_EXT_PARAMS).map(|&table| {
                    clap_plugin_params {
                        get_info: Some(param_info),
                        get_value: Some(param_value),
                        flush: Some(flush),
                        ..table
                    }
                }),
                layouts: adapter.wrapped_extension(CLAP_EXT_AUDIO_PORTS_CONFIG).map(|&table| {
                    clap_plugin_audio_ports_config { select: Some(select_layout), ..table }
                }),
                note_ports: (adapter.wrapped_extension(CLAP_EXT_NOTE_PORTS))
                    .map(|&table| clap_plugin_note_ports { get: Some(note_port), ..table }),
                gui: (adapter.wrapped_extension(CLAP_EXT_GUI))
                    .map(|&table| clap_plugin_gui { create: Some(create_window), ..table }),
            }
        }
    }
}

pub unsafe extern "C" fn get(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    fn erased<T>(table: Option<&T>) -> *const c_void {
        table.map_or(null(), |table| from_ref(table).cast())
    }
    // SAFETY: The host passes our adapter and a C string.
    let (adapter, Some(id)) = (unsafe { (Adapter::of(plugin), c_str(id)) }) else {
        return null();
    };
    let Some(ours) = adapter.extensions.get() else { return null() };
    match id {
        _ if id == CLAP_EXT_LATENCY => erased(Some(&LATENCY)),
        _ if id == CLAP_EXT_TAIL => erased(Some(&TAIL)),
        _ if id == CLAP_EXT_STATE => erased(Some(&STATE)),
        _ if id == CLAP_EXT_PARAMS => erased(ours.params.as_ref()),
        _ if id == CLAP_EXT_AUDIO_PORTS_CONFIG => erased(ours.layouts.as_ref()),
        _ if id == CLAP_EXT_NOTE_PORTS => erased(ours.note_ports.as_ref()),
        _ if id == CLAP_EXT_GUI => erased(ours.gui.as_ref()),
        _ => adapter.wrapped_table(id),
    }
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: The host passes our adapter.
    unsafe { Adapter::of(plugin) }.latency.ask()
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: The host passes our adapter.
    unsafe { Adapter::of(plugin) }.tail.ask()
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: The host passes our adapter and its own lists.
    unsafe { Adapter::of(plugin).flush(input, output) }
}

unsafe extern "C" fn param_value(plugin: *const clap_plugin, number: u32, value: *mut f64) -> bool {
    // SAFETY: The host passes our adapter, and null or room for the answer.
    let (adapter, value) = unsafe { (Adapter::of(plugin), value.as_mut()) };
    let (Some(control), Some(value)) = (adapter.patch.control_numbered(number), value) else {
        return false;
    };
    *value = (control.modulated_travel() * control.steps()).into();
    true
}

/// The wrapper panics at the index after the last.
unsafe extern "C" fn param_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    // SAFETY: The host passes our adapter, and the wrapper gets the call that the host made.
    unsafe {
        let table = Adapter::of(plugin).wrapped_extension::<clap_plugin_params>(CLAP_EXT_PARAMS);
        (index as usize) < crate::params::all().count()
            && table.and_then(|table| table.get_info).is_some_and(|get| get(plugin, index, info))
    }
}

unsafe extern "C" fn select_layout(plugin: *const clap_plugin, id: u32) -> bool {
    // SAFETY: The host passes our adapter, and the wrapper gets the call that the host made.
    unsafe {
        let adapter = Adapter::of(plugin);
        let table: Option<&clap_plugin_audio_ports_config> =
            adapter.wrapped_extension(CLAP_EXT_AUDIO_PORTS_CONFIG);
        let is_chosen = !adapter.is_active.load(Relaxed)
            && table.and_then(|table| table.select).is_some_and(|select| select(plugin, id));
        if is_chosen {
            adapter.layout.store(id as usize, Relaxed);
        }
        is_chosen
    }
}

/// Adds MPE to what the input understands.
unsafe extern "C" fn note_port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_note_port_info,
) -> bool {
    // SAFETY: The host passes our adapter and room for the answer, which the wrapper fills.
    unsafe {
        let table: Option<&clap_plugin_note_ports> =
            Adapter::of(plugin).wrapped_extension(CLAP_EXT_NOTE_PORTS);
        let exists = !info.is_null()
            && (table.and_then(|table| table.get))
                .is_some_and(|get| get(plugin, index, is_input, info));
        if exists && is_input {
            (*info).supported_dialects |= CLAP_NOTE_DIALECT_MIDI_MPE;
        }
        exists
    }
}

/// The wrapper panics if the host has no extension for windows.
unsafe extern "C" fn create_window(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: The host passes our adapter, and the wrapper gets the call that the host made.
    unsafe {
        let adapter = Adapter::of(plugin);
        let table = adapter.wrapped_extension::<clap_plugin_gui>(CLAP_EXT_GUI);
        adapter.host.get().is_some_and(|host| host.has_gui)
            && !api.is_null()
            && (table.and_then(|table| table.create))
                .is_some_and(|create| create(plugin, api, is_floating))
    }
}
