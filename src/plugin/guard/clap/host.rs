//! What Descant tells a CLAP host, which need not have any extension.

use std::ffi::{CStr, c_char};

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::host::clap_host;

type Callback = Option<unsafe extern "C" fn(*const clap_host)>;

/// Something that the host can be told.
#[derive(Clone, Copy)]
pub struct Signal(&'static clap_host, Callback);

impl Signal {
    /// The caller must be on the thread that the signal's field names.
    pub fn send(self) {
        if let Self(host, Some(callback)) = self {
            // SAFETY: The callback is the host's own, and takes nothing but the host.
            unsafe { callback(host) }
        }
    }
}

/// The host's callbacks.
pub struct Host {
    /// From any thread.
    pub request_restart: Signal,
    pub request_callback: Signal,
    /// From the main thread, during activation.
    pub latency_changed: Signal,
    /// From the audio thread.
    pub tail_changed: Signal,
    /// From the main thread.
    pub mark_dirty: Signal,
    pub has_gui: bool,
    params: (&'static clap_host, Option<&'static clap_host_params>),
}

impl Host {
    /// Asks for the extensions, which is allowed from `init` on.
    pub fn new(host: &'static clap_host) -> Self {
        // SAFETY: Each ID is given with the type that CLAP defines for it.
        let (latency, tail, state, gui, params) = unsafe {
            (
                extension::<clap_host_latency>(host, CLAP_EXT_LATENCY),
                extension::<clap_host_tail>(host, CLAP_EXT_TAIL),
                extension::<clap_host_state>(host, CLAP_EXT_STATE),
                extension::<clap_host_gui>(host, CLAP_EXT_GUI),
                extension::<clap_host_params>(host, CLAP_EXT_PARAMS),
            )
        };
        Self {
            request_restart: Signal(host, host.request_restart),
            request_callback: Signal(host, host.request_callback),
            latency_changed: Signal(host, latency.and_then(|latency| latency.changed)),
            tail_changed: Signal(host, tail.and_then(|tail| tail.changed)),
            mark_dirty: Signal(host, state.and_then(|state| state.mark_dirty)),
            has_gui: gui.is_some(),
            params: (host, params),
        }
    }

    /// From the main thread, has the host read every parameter's value again.
    pub fn rescan_values(&self) {
        if let (host, Some(clap_host_params { rescan: Some(rescan), .. })) = self.params {
            // SAFETY: The callback is the host's own, and the flag is allowed at any time.
            unsafe { rescan(host, CLAP_PARAM_RESCAN_VALUES) }
        }
    }
}

/// # Safety
/// `T` is the type of the extension `id`.
unsafe fn extension<'a, T>(host: &'a clap_host, id: &CStr) -> Option<&'a T> {
    // SAFETY: The host answers with null or with that type, which lives as long as the host.
    unsafe { host.get_extension?(host, id.as_ptr()).cast::<T>().as_ref() }
}

/// # Safety
/// `text` is null or a C string, which outlives the result.
pub unsafe fn c_str<'a>(text: *const c_char) -> Option<&'a CStr> {
    // SAFETY: The caller vouches for it.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })
}
