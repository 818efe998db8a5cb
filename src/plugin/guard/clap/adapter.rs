//! An instance as a CLAP plugin, and what it tells the host.

use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

use clap_sys::events::{clap_event_header, clap_input_events, clap_output_events};
use clap_sys::ext::audio_ports_config::clap_plugin_audio_ports_config;
use clap_sys::ext::gui::clap_plugin_gui;
use clap_sys::ext::note_ports::clap_plugin_note_ports;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use super::events;
use super::host::Host;
use crate::instance::Patch;
use crate::plugin::guard::Facade;
use crate::plugin::guard::announced::Announced;
use crate::plugin::guard::buses::NoAudio;
use crate::plugin::guard::player::{Player, Report, SongPosition};

/// The wrapper's tables, each with some of its functions replaced.
pub struct Extensions {
    pub params: Option<clap_plugin_params>,
    pub layouts: Option<clap_plugin_audio_ports_config>,
    pub note_ports: Option<clap_plugin_note_ports>,
    pub gui: Option<clap_plugin_gui>,
}

/// The host is handed a pointer to the first field. That shares the wrapper's `plugin_data`, so the
/// wrapper's functions take it as their own, while ours find the whole adapter by its address.
#[repr(C)]
pub struct Adapter {
    plugin: clap_plugin,
    pub wrapped: clap_plugin,
    pub raw_host: &'static clap_host,
    /// Both from `init` on.
    pub host: OnceLock<Host>,
    pub extensions: OnceLock<Extensions>,
    pub patch: Arc<Patch>,
    pub player: Player,
    /// The place of the chosen layout in the list.
    pub layout: AtomicUsize,
    pub is_active: AtomicBool,
    /// It changes only on activation, as CLAP demands.
    pub latency: Announced,
    pub tail: Announced,
    pub has_asked_for_restart: AtomicBool,
    is_dirty: AtomicBool,
    /// Keeps `plugin_data` alive.
    _wrapper: Arc<Wrapper<Facade>>,
}

impl Adapter {
    /// A new one. `calls` puts our functions in the place of the wrapper's.
    pub fn new(
        raw_host: &'static clap_host,
        calls: fn(clap_plugin) -> clap_plugin,
    ) -> Option<Self> {
        // SAFETY: The host outlives the wrapper.
        let (wrapper, handover) = Facade::wrap(|| unsafe { Wrapper::<Facade>::new(raw_host) });
        let (instance, wrapped) = (handover?.instance, *wrapper.clap_plugin.borrow());
        Some(Self {
            plugin: calls(wrapped),
            wrapped,
            raw_host,
            host: OnceLock::new(),
            extensions: OnceLock::new(),
            patch: instance.patch().clone(),
            player: Player::new(instance),
            layout: 0.into(),
            is_active: false.into(),
            latency: Announced::default(),
            tail: Announced::default(),
            has_asked_for_restart: false.into(),
            is_dirty: false.into(),
            _wrapper: wrapper,
        })
    }

    /// # Safety
    /// `plugin` is the address of an adapter, which has not been destroyed.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: It points to the first field of an adapter.
        unsafe { &*plugin.cast() }
    }

    /// The address of one of the wrapper's extensions, or null.
    pub fn wrapped_table(&self, id: &CStr) -> *const c_void {
        // SAFETY: The wrapper is given itself and a C string.
        self.wrapped.get_extension.map_or(null(), |get| unsafe { get(&self.wrapped, id.as_ptr()) })
    }

    /// One of the wrapper's extensions.
    ///
    /// # Safety
    /// `T` is the type of the extension `id`.
    pub unsafe fn wrapped_extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: The wrapper answers with null or with that type, which lives as long as it does.
        unsafe { self.wrapped_table(id).cast::<T>().as_ref() }
    }

    /// Takes events without audio.
    ///
    /// # Safety
    /// Each list is null or the host's.
    pub unsafe fn flush(&self, input: *const clap_input_events, output: *const clap_output_events) {
        let mut pass = self.player.begin(&NoAudio, SongPosition::default());
        // SAFETY: The caller vouches for the lists.
        unsafe {
            events::play(input, &self.patch, &mut pass);
            self.take_edits(output);
        }
        self.tell(pass.finish());
    }

    /// Has the wrapper tell the host what the user did in the window.
    ///
    /// # Safety
    /// The list is null or the host's.
    pub unsafe fn take_edits(&self, output: *const clap_output_events) {
        extern "C" fn discard(_: *const clap_output_events, _: *const clap_event_header) -> bool {
            true
        }
        let nowhere = clap_output_events { ctx: null_mut(), try_push: Some(discard) };
        // SAFETY: The caller vouches for the list, and the wrapper allows a null input.
        unsafe {
            let params = self.wrapped_extension::<clap_plugin_params>(CLAP_EXT_PARAMS);
            let output = output.as_ref().filter(|list| list.try_push.is_some());
            if let Some(flush) = params.and_then(|params| params.flush) {
                flush(&self.wrapped, null(), output.unwrap_or(&nowhere));
            }
        }
    }

    /// Tells the host what has changed. Only an active plugin reports, so this is the audio thread.
    pub fn tell(&self, report: Option<Report>) {
        let (Some(host), Some(report)) = (self.host.get(), report) else { return };
        let needs_restart = report.latency_samples != self.latency.ask();
        if needs_restart && !self.has_asked_for_restart.swap(true, Relaxed) {
            host.request_restart.send();
        }
        self.tail.set(report.tail_samples);
        // A note recording's tail shrinks with every block, which is not worth a call each time.
        if self.tail.take_change(|known, present| present > known || present < known - known / 8) {
            host.tail_changed.send();
        }
        if self.patch.take_dirty() {
            self.is_dirty.store(true, Relaxed);
            host.request_callback.send();
        }
    }

    /// On the main thread, tells the host of a take or a tuning that it has not saved.
    pub fn mark_if_dirty(&self) {
        if let Some(host) = self.host.get()
            && self.is_dirty.swap(false, Relaxed) | self.patch.take_dirty()
        {
            host.mark_dirty.send();
        }
    }
}
