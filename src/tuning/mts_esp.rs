//! A client of ODDSound's MTS-ESP, by which one plugin, the master, tunes all others in a session.
//!
//! Masters install a shared library that holds the frequency of each key. Its functions are made
//! to be called from the audio thread.

use std::ffi::c_char;
use std::path::{Path, PathBuf};
use std::ptr::NonNull;

use libloading::Library;

use crate::music::TuningTable;

/// Asks whether a key is filtered on any MIDI channel.
const ANY_CHANNEL: i8 = -1;

/// Where MTS-ESP's installers put the library.
pub fn library_path() -> PathBuf {
    if cfg!(windows) {
        let common = std::env::var_os("CommonProgramFiles");
        PathBuf::from(common.unwrap_or(r"C:\Program Files\Common Files".into()))
            .join(r"MTS-ESP\LIBMTS.dll")
    } else if cfg!(target_os = "macos") {
        "/Library/Application Support/MTS-ESP/libMTS.dylib".into()
    } else {
        "/usr/local/lib/libMTS.so".into()
    }
}

/// A registered client.
pub struct Client {
    has_master: extern "C" fn() -> bool,
    should_filter: extern "C" fn(c_char, i8) -> bool,
    deregister: extern "C" fn(),
    /// The library's 128 frequencies.
    frequencies: NonNull<f64>,
    /// Their bits at the last look, with zero for a key that the master filters on every channel, and the table of those.
    seen: [u64; 128],
    table: TuningTable,
    /// Keeps all the pointers above alive.
    _library: Library,
}

// SAFETY: The library's functions and its table serve every thread of the process.
unsafe impl Send for Client {}
// SAFETY: As above.
unsafe impl Sync for Client {}

impl Client {
    /// `None` if there is no such library at `path`.
    pub fn connect(path: &Path) -> Option<Self> {
        // SAFETY: The library at this place is MTS-ESP's, whose published interface has these signatures.
        unsafe {
            let library = Library::new(path).ok()?;
            let register: extern "C" fn() = *library.get(b"MTS_RegisterClient\0").ok()?;
            let table: extern "C" fn() -> *mut f64 = *library.get(b"MTS_GetTuningTable\0").ok()?;
            let client = Self {
                has_master: *library.get(b"MTS_HasMaster\0").ok()?,
                should_filter: *library.get(b"MTS_ShouldFilterNote\0").ok()?,
                deregister: *library.get(b"MTS_DeregisterClient\0").ok()?,
                frequencies: NonNull::new(table())?,
                seen: [0; _],
                table: TuningTable::new(true, |_| None),
                _library: library,
            };
            register();
            Some(client)
        }
    }

    pub fn has_master(&self) -> bool {
        (self.has_master)()
    }

    /// Whether the master keeps a key from sounding on a channel.
    pub fn filters(&self, channel: u8, key: u8) -> bool {
        channel < 16 && key < 128 && (self.should_filter)(key as c_char, channel as i8)
    }

    /// The master's tuning as it is now.
    pub fn table(&mut self) -> &TuningTable {
        let now = std::array::from_fn(|key| {
            // SAFETY: The table has a frequency for each key. The master may be writing it, which
            // the protocol allows: each is one aligned word, and the next block sees the rest.
            let hz = unsafe { self.frequencies.add(key).read_volatile() };
            let is_left_out =
                (ANY_CHANNEL..16).all(|channel| (self.should_filter)(key as c_char, channel));
            if is_left_out { 0 } else { hz.to_bits() }
        });
        if std::mem::replace(&mut self.seen, now) != now {
            let pitch = |key: u8| TuningTable::pitch_of_hz(f64::from_bits(now[usize::from(key)]));
            self.table = TuningTable::new(true, |key| Some(pitch(key)));
        }
        &self.table
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        (self.deregister)();
    }
}
