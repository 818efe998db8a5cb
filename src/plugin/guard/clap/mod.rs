//! The CLAP entry point and factory.

mod adapter;
mod block;
mod events;
mod extensions;
mod host;
mod lifecycle;
#[cfg(all(test, feature = "cli"))]
pub mod performance;
mod state;
#[cfg(test)]
mod tests;

use std::ffi::{c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::LazyLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::PluginDescriptor;

use super::Facade;
use host::c_str;

#[unsafe(export_name = "clap_entry")]
#[used]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Facade>);

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Facade>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: The host passes a C string.
    let is_ours = unsafe { c_str(id) } == Some(CLAP_PLUGIN_FACTORY_ID);
    if is_ours { from_ref(&FACTORY).cast() } else { null() }
}

extern "C" fn count(_factory: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(
    _factory: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _factory: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: The host passes a C string, and itself, which outlives the adapter.
    unsafe {
        match host.as_ref() {
            Some(host) if c_str(id) == Some(DESCRIPTOR.clap_id()) => lifecycle::create(host),
            _ => null(),
        }
    }
}
