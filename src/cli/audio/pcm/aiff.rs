//! The header of an AIFF or AIFF-C file.

use std::io::{Read, Seek};

use anyhow::{Result, ensure};

use super::ByteOrder::{Big, Little};
use super::{Chunks, Encoding, Header};
use crate::cli::audio::unread;

pub(super) fn header(mut chunks: Chunks<impl Read + Seek>, is_aifc: bool) -> Result<Header> {
    let (common, sound) = chunks.find("COMM", "SSND")?;
    ensure!(common.len() >= if is_aifc { 22 } else { 18 }, "its `COMM` chunk is cut short");
    let field = |at: usize, len: usize| Big.read(&common[at..at + len]);
    let (channels, frames, bits) = (field(0, 2) as usize, field(2, 4), field(6, 2) as usize);
    // An 80-bit float: a biased exponent, and a mantissa with the point after its first bit.
    let rate = (field(10, 8) as f64 * (field(8, 2) as f64 - 16_383.0 - 63.0).exp2()).round() as u32;

    let compression = if is_aifc { &common[18..22] } else { b"NONE" };
    let (encoding, order, bits) = match &compression.to_ascii_lowercase()[..] {
        b"none" | b"twos" => (Encoding::Signed, Big, bits),
        b"sowt" | b"42ni" | b"23ni" => (Encoding::Signed, Little, bits),
        b"in24" => (Encoding::Signed, Big, 24),
        b"in32" => (Encoding::Signed, Big, 32),
        b"fl32" => (Encoding::Float, Big, 32),
        b"fl64" => (Encoding::Float, Big, 64),
        b"raw " => (Encoding::Unsigned, Big, bits),
        b"ulaw" => (Encoding::MuLaw, Big, 8),
        b"alaw" => (Encoding::ALaw, Big, 8),
        _ => return Err(unread::aiff_compression(compression)),
    };
    let frame_bytes = channels * bits.div_ceil(8);

    // The chunk opens with an offset and a block size, and may be padded to a whole block.
    let mut audio = sound.without_first(8 + Big.read(&chunks.bytes_at(sound.start, 4)?));
    let counted_bytes = frames * frame_bytes as u64;
    let block_bytes = Big.read(&chunks.bytes_at(sound.start + 4, 4)?);
    if audio.bytes.checked_sub(counted_bytes).is_some_and(|spare| spare <= block_bytes.max(1)) {
        (audio.bytes, audio.declared_bytes) = (counted_bytes, counted_bytes);
    }
    Ok(Header { rate, channels, bits, frame_bytes, encoding, order, audio, time_reference: None })
}
