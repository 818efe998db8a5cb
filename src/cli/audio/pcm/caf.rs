//! The header of a Core Audio Format file.

use std::io::{Read, Seek};

use anyhow::{Result, ensure};

use super::ByteOrder::{Big, Little};
use super::{Chunks, Encoding, Extent, Header};

const CHUNK_HEADER_BYTES: u64 = 12;
const IS_FLOAT: usize = 1;
const IS_LITTLE_ENDIAN: usize = 2;
/// The size of audio that runs to the end of the file.
const UNKNOWN_SIZE: u64 = u64::MAX;

pub(super) fn header(mut chunks: Chunks<impl Read + Seek>) -> Result<Option<Header>> {
    let first = chunks.bytes_at(8, CHUNK_HEADER_BYTES + 32)?;
    ensure!(first.len() == 44 && first.starts_with(b"desc"), "it has no whole `desc` chunk");
    let description = &first[CHUNK_HEADER_BYTES as usize..];
    let field = |at: usize| Big.read(&description[at..at + 4]) as usize;
    let rate = f64::from_bits(Big.read(&description[..8])).round() as u32;
    let (flags, frame_bytes, channels, bits) = (field(12), field(16), field(24), field(28));
    let order = if flags & IS_LITTLE_ENDIAN == 0 { Big } else { Little };
    let encoding = match &description[8..12] {
        b"lpcm" if flags & IS_FLOAT == 0 => Encoding::Signed,
        b"lpcm" => Encoding::Float,
        b"ulaw" => Encoding::MuLaw,
        b"alaw" => Encoding::ALaw,
        _ => return Ok(None),
    };
    // The audio follows a count of edits.
    let audio = find_data(&mut chunks)?.without_first(4);
    Ok(Some(Header {
        rate,
        channels,
        bits,
        frame_bytes,
        encoding,
        order,
        audio,
        time_reference: None,
    }))
}

fn find_data(chunks: &mut Chunks<impl Read + Seek>) -> Result<Extent> {
    let mut place = 8;
    loop {
        let start = place + CHUNK_HEADER_BYTES;
        ensure!(start <= chunks.file_bytes, "it has no `data` chunk: it is damaged or cut short");
        let header = chunks.bytes_at(place, CHUNK_HEADER_BYTES)?;
        let (size, available) = (Big.read(&header[4..]), chunks.file_bytes - start);
        if header.starts_with(b"data") {
            let declared_bytes = if size == UNKNOWN_SIZE { available } else { size };
            return Ok(Extent { start, bytes: size.min(available), declared_bytes });
        }
        place = start + size.min(available);
    }
}
