//! The VST3 entry points and factory.

// The SDK's enumerations are signed on Windows and unsigned elsewhere.
#![allow(clippy::unnecessary_cast)]

mod adapter;
mod ardour;
mod arrangement;
mod block;
mod component;
mod controller;
mod events;
mod messenger;
mod midi_parameters;
#[cfg(all(test, feature = "cli"))]
pub mod performance;
mod processor;
mod stream;
#[cfg(test)]
mod tests;
mod timeline;

use std::ffi::c_void;
use std::sync::Mutex;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::String128;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::Facade;
use crate::sync::lock;
use adapter::Adapter;

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut IPluginFactory {
    nice_plug::wrapper::setup_logger::<Facade>();
    let factory = ComWrapper::new(Factory {
        classes: [PluginInfo::for_plugin::<Facade>(), ardour::with_separate_outputs()],
        listed: 1 + usize::from(ardour::is_scanning()),
        run_loop: Mutex::default(),
    });
    factory.to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

/// Each system has its own name for this, and Windows passes no argument.
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(not(target_os = "macos"), unsafe(export_name = "ModuleEntry"))]
#[cfg(not(windows))]
extern "C" fn enter(_library: *mut c_void) -> bool {
    true
}

#[unsafe(export_name = "InitDll")]
#[cfg(windows)]
extern "system" fn enter() -> bool {
    true
}

#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "system" fn leave() -> bool {
    true
}

/// Writes an answer where the host wants it, if there is one.
///
/// # Safety
/// `place` is null or may be written.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    match value {
        Some(value) if !place.is_null() => {
            // SAFETY: The caller vouches for it.
            unsafe { place.write(value) };
            kResultOk
        }
        _ => kInvalidArgument,
    }
}

fn verdict(is_done: bool) -> tresult {
    if is_done { kResultOk } else { kResultFalse }
}

fn to_utf16(text: &str) -> String128 {
    let mut units: String128 = [0; _];
    let room = units.len() - 1;
    units[..room].iter_mut().zip(text.encode_utf16()).for_each(|(place, unit)| *place = unit);
    units
}

/// Implements methods of an [`Adapter`] by passing the call to its wrapper.
macro_rules! pass_on {
    ($interface:ident: $(fn $method:ident($($name:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($name: $type),*) -> $result {
            // SAFETY: The wrapper gets the call that the host made.
            unsafe { $interface::$method(&self.wrapper, $($name),*) }
        }
    )+};
}
use pass_on;

struct Factory {
    /// Each can be made, though only so many are listed.
    classes: [PluginInfo; 2],
    listed: usize,
    /// A Linux host offers this here, or to each adapter, or not at all.
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

impl Factory {
    fn class(&self, index: int32) -> Option<&PluginInfo> {
        self.classes[..self.listed].get(usize::try_from(index).ok()?)
    }
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: The host passes room for the answer.
        unsafe { answer(info, Some(self.classes[0].create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.listed as int32
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: The host passes room for the answer.
        unsafe { answer(info, self.class(index).map(PluginInfo::create_class_info)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: The host passes two IDs of 16 bytes, and room for a pointer.
        unsafe {
            let class = class.cast::<[u8; 16]>().as_ref();
            let index = self.classes.iter().position(|known| Some(known.cid) == class);
            if answer(object, Some(std::ptr::null_mut())) != kResultOk
                || interface.is_null()
                || index.is_none()
            {
                return kInvalidArgument;
            }
            let adapter = Adapter::new().map(|adapter| {
                ComWrapper::new(Adapter { always_has_every_output: index > Some(0), ..adapter })
            });
            if let (Some(adapter), Some(run_loop)) = (&adapter, &*lock(&self.run_loop)) {
                adapter.messenger.connect(run_loop.clone());
            }
            let Some(unknown) = adapter.and_then(|adapter| adapter.to_com_ptr::<FUnknown>()) else {
                return kInternalError;
            };
            let unknown = unknown.as_ptr();
            ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), object)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: The host passes room for the answer.
        unsafe { answer(info, self.class(index).map(PluginInfo::create_class_info_2)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: The host passes room for the answer.
        unsafe { answer(info, self.class(index).map(PluginInfo::create_class_info_unicode)) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: The host passes null or its context.
        *lock(&self.run_loop) = unsafe { ComRef::from_raw(context) }.and_then(|it| it.cast());
        kResultOk
    }
}
