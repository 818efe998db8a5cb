//! The saved state in CLAP's streams, where it follows its length in eight bytes.

use std::io::{self, Read, Write};

use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::adapter::Adapter;
use crate::plugin::guard::MOST_STATE_BYTES;

pub static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

struct Stream<'a, T>(&'a T);

/// How many bytes the host says that it has moved, of `most`.
fn moved(count: Option<i64>, most: usize) -> io::Result<usize> {
    let count = count.and_then(|count| usize::try_from(count).ok());
    count.filter(|&count| count <= most).ok_or(io::ErrorKind::Other.into())
}

impl Read for Stream<'_, clap_istream> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let (start, len) = (room.as_mut_ptr().cast(), room.len());
        // SAFETY: The stream is the host's, and there is as much room as it is told.
        moved(self.0.read.map(|read| unsafe { read(self.0, start, len as u64) }), len)
    }
}

impl Write for Stream<'_, clap_ostream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (start, len) = (bytes.as_ptr().cast(), bytes.len());
        // SAFETY: The stream is the host's, and there are as many bytes as it is told.
        moved(self.0.write.map(|write| unsafe { write(self.0, start, len as u64) }), len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: The host passes our adapter, and null or its stream.
    let (adapter, stream) = unsafe { (Adapter::of(plugin), stream.as_ref()) };
    let state = adapter.patch.save();
    let bytes = [&(state.len() as u64).to_le_bytes()[..], &state].concat();
    stream.is_some_and(|stream| Stream(stream).write_all(&bytes).is_ok())
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: The host passes our adapter, and null or its stream.
    let (adapter, stream) = unsafe { (Adapter::of(plugin), stream.as_ref()) };
    let read = |mut stream: Stream<clap_istream>| {
        let (mut len, mut state) = ([0; 8], Vec::new());
        stream.read_exact(&mut len).ok()?;
        let len = u64::from_le_bytes(len).min(MOST_STATE_BYTES as u64);
        stream.take(len).read_to_end(&mut state).ok().map(|_| state)
    };
    let is_loaded = adapter.patch.load(&stream.map(Stream).and_then(read).unwrap_or_default());
    if let Some(host) = adapter.host.get().filter(|_| is_loaded) {
        host.rescan_values();
    }
    is_loaded
}
