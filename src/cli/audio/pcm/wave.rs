//! The header of a WAV file: RIFF, its big-endian form RIFX, and RF64 or BW64 (EBU Tech 3306).

use std::io::{Read, Seek};

use anyhow::{Result, ensure};

use super::{Chunks, Encoding, Header};
use crate::cli::audio::unread;
use crate::wav::{FLOAT_TAG, PCM_TAG, TIME_REFERENCE_PLACE};

pub const A_LAW_TAG: u16 = 6;
pub const MU_LAW_TAG: u16 = 7;
pub const EXTENSIBLE_TAG: u16 = 0xFFFE;
/// Microsoft's and the IMA's, which `symphonia` decodes.
const ADPCM_TAGS: [u16; 2] = [2, 0x11];

pub(super) fn header(mut chunks: Chunks<impl Read + Seek>) -> Result<Option<Header>> {
    let (format, audio) = chunks.find("fmt ", "data")?;
    ensure!(format.len() >= 16, "its `fmt` chunk is cut short");
    let order = chunks.order;
    let field = |at: usize, len: usize| order.read(&format[at..at + len]) as usize;
    let (mut tag, mut bits) = (field(0, 2) as u16, field(14, 2));
    if tag == EXTENSIBLE_TAG && format.len() >= 28 {
        // Big-endian writers disagree on which half of the subformat's first word is the tag.
        tag = (field(24, 2) | field(26, 2)) as u16;
        if (tag, field(18, 2), bits) == (PCM_TAG, 24, 32) {
            bits = 24;
        }
    }
    let encoding = match tag {
        PCM_TAG if bits <= 8 => Encoding::Unsigned,
        PCM_TAG => Encoding::Signed,
        FLOAT_TAG => Encoding::Float,
        A_LAW_TAG => Encoding::ALaw,
        MU_LAW_TAG => Encoding::MuLaw,
        _ if ADPCM_TAGS.contains(&tag) => return Ok(None),
        _ => return Err(unread::wave_tag(tag)),
    };
    let (channels, rate, frame_bytes) = (field(2, 2), field(4, 4) as u32, field(12, 2));
    let stamp = chunks
        .start_of(b"bext", audio)?
        .map(|start| chunks.bytes_at(start + TIME_REFERENCE_PLACE as u64, 8));
    let time_reference = stamp.transpose()?.map(|bytes| order.read(&bytes));
    Ok(Some(Header { rate, channels, bits, frame_bytes, encoding, order, audio, time_reference }))
}
