//! The separate outputs in Ardour and the DAWs that are built on it.
//!
//! Ardour takes every output for part of the track, even one that is offered switched off. Without
//! its Strict I/O the track grows to twelve channels and the mix is lost, in projects from before there
//! were such outputs too. So there Descant has only its main output, and a second plugin has them all.

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::ComRef;
use vst3::Steinberg::Vst::{IHostApplication, IHostApplicationTrait, String128};
use vst3::Steinberg::{FUnknown, kResultOk};

use crate::plugin::guard::Facade;

const HOSTS: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];
/// The program in which all of them scan plugins.
const SCANNER: &str = "ardour-vst3-scanner";

/// The second plugin. Projects store its ID, whose first half reads the same in COM's byte order.
pub fn with_separate_outputs() -> PluginInfo {
    let (cid, name) = (b"DDDDeessSeparate", "Descant with separate outputs");
    PluginInfo { cid, name, ..PluginInfo::for_plugin::<Facade>() }
}

/// Whether the second plugin is to be listed. A host has not said its name by then, and some others
/// will not load a bundle that has two.
pub fn is_scanning() -> bool {
    std::env::current_exe().is_ok_and(|path| path.file_stem().is_some_and(|name| name == SCANNER))
}

/// Whether a host's context is that of one of these DAWs.
pub fn is_host(context: ComRef<FUnknown>) -> bool {
    let mut name: String128 = [0; _];
    context.cast::<IHostApplication>().is_some_and(|host| {
        // SAFETY: There is room for the name.
        let is_named = unsafe { host.getName(&mut name) } == kResultOk;
        let name = String::from_utf16_lossy(&name);
        is_named && HOSTS.iter().any(|host| name.starts_with(host))
    })
}
