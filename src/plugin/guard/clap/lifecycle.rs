//! The calls of a CLAP plugin's life, from its making to its blocks and its end.

use std::ptr::null;
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process};

use super::adapter::{Adapter, Extensions};
use super::block::ClapBlock;
use super::host::Host;
use super::{events, extensions};
use crate::plugin::layouts::LAYOUTS;

/// A new plugin, which the host frees with `destroy`.
pub fn create(host: &'static clap_host) -> *const clap_plugin {
    let adapter = Adapter::new(host, |wrapped| clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        start_processing: Some(start_processing),
        stop_processing: Some(reset),
        reset: Some(reset),
        process: Some(process),
        get_extension: Some(extensions::get),
        on_main_thread: Some(on_main_thread),
        ..wrapped
    });
    adapter.map_or(null(), |adapter| Box::into_raw(Box::new(adapter)).cast_const().cast())
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: The host passes our adapter, and the wrapper is given its own.
    unsafe {
        let adapter = Adapter::of(plugin);
        // The host may ask for our extensions as soon as it is asked for its own.
        adapter.extensions.get_or_init(|| Extensions::new(adapter));
        adapter.host.get_or_init(|| Host::new(adapter.raw_host));
        adapter.wrapped.init.is_some_and(|init| init(&adapter.wrapped))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: The host gives back the box that `create` made, and uses it no more.
    drop(unsafe { Box::from_raw(plugin.cast::<Adapter>().cast_mut()) });
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, _: u32, _: u32) -> bool {
    // SAFETY: The host passes our adapter.
    let adapter = unsafe { Adapter::of(plugin) };
    let layout = LAYOUTS.get(adapter.layout.load(Relaxed));
    let report = layout.and_then(|layout| adapter.player.activate(layout, rate));
    let (Some(host), Some(report)) = (adapter.host.get(), report) else { return false };
    adapter.is_active.store(true, Relaxed);
    adapter.has_asked_for_restart.store(false, Relaxed);
    adapter.tail.set(report.tail_samples);
    // A host that never asks is told of changes all the same.
    adapter.tail.assume_known();
    if adapter.latency.set(report.latency_samples) {
        host.latency_changed.send();
    }
    adapter.mark_if_dirty();
    true
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: The host passes our adapter.
    let adapter = unsafe { Adapter::of(plugin) };
    adapter.player.deactivate();
    adapter.is_active.store(false, Relaxed);
    adapter.mark_if_dirty();
}

unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    // SAFETY: The host passes our adapter.
    unsafe {
        reset(plugin);
        Adapter::of(plugin).is_active.load(Relaxed)
    }
}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: The host passes our adapter.
    let adapter = unsafe { Adapter::of(plugin) };
    adapter.tell(adapter.player.reset());
}

unsafe extern "C" fn process(plugin: *const clap_plugin, process: *const clap_process) -> i32 {
    // SAFETY: The host passes our adapter, and pointers that are null or good during the call.
    let (adapter, report) = unsafe {
        let (adapter, Some(process)) = (Adapter::of(plugin), process.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let block = ClapBlock::new(process);
        let song = process.transport.as_ref().map(events::song).unwrap_or_default();
        adapter.take_edits(process.out_events);
        let mut pass = adapter.player.begin(&block, song);
        events::play(process.in_events, &adapter.patch, &mut pass);
        (adapter, pass.finish())
    };
    adapter.tell(report);
    let has_played = report.is_some_and(|report| !report.has_failed);
    if has_played { CLAP_PROCESS_CONTINUE } else { CLAP_PROCESS_ERROR }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: The host passes our adapter, and the wrapper is given its own.
    unsafe {
        let adapter = Adapter::of(plugin);
        adapter.mark_if_dirty();
        if let Some(on_main_thread) = adapter.wrapped.on_main_thread {
            on_main_thread(&adapter.wrapped);
        }
    }
}
