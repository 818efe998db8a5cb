//! Tells whether an Ogg file (RFC 3533) is whole.
//!
//! Its length cannot: a recording of a broadcast counts its samples from when the broadcast began.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read};

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

const HEADER_BYTES: usize = 27;
const ENDS_STREAM: u8 = 4;

/// Whether every page is sound, no page of audio is missing between two others, and the last ends its stream.
pub fn is_whole(file: impl Read) -> Option<bool> {
    let (mut file, mut has_ended) = (BufReader::new(file), false);
    // The number of each stream's last page of audio.
    let mut numbers = HashMap::new();
    while !file.fill_buf().ok()?.is_empty() {
        let mut page = vec![0; HEADER_BYTES];
        file.read_exact(&mut page).ok()?;
        let word =
            |at: usize| u32::from_le_bytes([page[at], page[at + 1], page[at + 2], page[at + 3]]);
        let (has_audio, stream, number, checksum) =
            (page[6..14] != [0; 8], word(14), word(18), word(22));
        page[22..26].fill(0);
        file.by_ref().take(page[26].into()).read_to_end(&mut page).ok()?;
        let body_bytes = page[HEADER_BYTES..].iter().map(|&len| u64::from(len)).sum();
        file.by_ref().take(body_bytes).read_to_end(&mut page).ok()?;
        let mut crc = Crc32::new(0);
        crc.process_buf_bytes(&page);
        let before =
            if has_audio { numbers.insert(stream, number) } else { numbers.remove(&stream) };
        if crc.crc() != checksum
            || (has_audio && before.is_some_and(|before| before.wrapping_add(1) != number))
        {
            return Some(false);
        }
        has_ended = page[5] & ENDS_STREAM != 0;
    }
    Some(has_ended)
}
