//! The host's streams of saved state, which may move a few bytes at a time and need not seek.

use vst3::ComRef;
use vst3::Steinberg::{IBStream, IBStreamTrait, kResultOk};

use crate::plugin::guard::MOST_STATE_BYTES;

const CHUNK_BYTES: usize = 1 << 16;

/// All that is left in the stream.
pub fn read(stream: ComRef<IBStream>) -> Vec<u8> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0_u8; CHUNK_BYTES]);
    while bytes.len() < MOST_STATE_BYTES {
        let mut count = 0;
        // Some hosts call a short read a failure, so only the count is believed.
        // SAFETY: The chunk has as much room as the host is told.
        unsafe { stream.read(chunk.as_mut_ptr().cast(), CHUNK_BYTES as i32, &mut count) };
        match usize::try_from(count).ok().and_then(|count| chunk.get(..count)) {
            None | Some([]) => break,
            Some(read) => bytes.extend_from_slice(read),
        }
    }
    bytes
}

/// Says whether the host took every byte.
pub fn write(stream: ComRef<IBStream>, mut bytes: &[u8]) -> bool {
    while !bytes.is_empty() {
        // A host that succeeds without giving a count has taken all that it was offered.
        let offered = i32::try_from(bytes.len()).unwrap_or(i32::MAX);
        let mut count = offered;
        // SAFETY: The host only reads, and no more bytes than it is offered.
        let result = unsafe { stream.write(bytes.as_ptr().cast_mut().cast(), offered, &mut count) };
        if result != kResultOk || !(1..=offered).contains(&count) {
            return false;
        }
        bytes = &bytes[count as usize..];
    }
    true
}
