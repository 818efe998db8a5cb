//! Stand-ins for two functions that are new in macOS 14.2. cpal links them to record from an output,
//! which Descant never does, and a program that imported them would not start on an older system.

use std::ffi::c_void;

/// Core Audio's `kAudioHardwareUnsupportedOperationError`.
const UNSUPPORTED: i32 = i32::from_be_bytes(*b"unop");

// SAFETY: The signature is Core Audio's. Only code that is linked into the same file gets this one.
#[unsafe(export_name = "AudioHardwareCreateProcessTap")]
extern "C" fn create(_description: *const c_void, _tap: *mut u32) -> i32 {
    UNSUPPORTED
}

// SAFETY: As above.
#[unsafe(export_name = "AudioHardwareDestroyProcessTap")]
extern "C" fn destroy(_tap: u32) -> i32 {
    UNSUPPORTED
}
