//! Uncompressed audio in a QuickTime or MP4 file (ISO/IEC 23003-5), as cameras write it.

use std::io::{Read, Seek};
use std::ops::Range;

use anyhow::{Context, Result};

use super::ByteOrder::{Big, Little};
use super::{Encoding, Extent, Header};
use crate::cli::audio::mp4::{Boxes, SoundTrack, fragments};

/// The flags of an `lpcm` entry.
const IS_FLOAT: u64 = 1;
const IS_BIG_ENDIAN: u64 = 2;
const IS_SIGNED: u64 = 4;

/// The track's format and the stretches of the file that hold it; `None` if it is compressed.
pub(super) fn header(
    file: &mut (impl Read + Seek),
    track: &SoundTrack,
) -> Result<Option<(Header, Vec<Range<u64>>)>> {
    const KINDS: [&[u8; 4]; 13] = [
        b"twos", b"NONE", b"sowt", b"raw ", b"in24", b"in32", b"fl32", b"fl64", b"lpcm", b"ipcm",
        b"fpcm", b"ulaw", b"alaw",
    ];
    if !KINDS.contains(&&track.entry.kind) {
        return Ok(None);
    }
    let boxes = &mut Boxes(file);
    let mut header =
        format(boxes, track).context("the description of its audio is damaged or cut short")?;
    header.check()?;
    let file_bytes = boxes.whole().unwrap_or_default().end;
    let mut chunks = chunks(boxes, track, header.frame_bytes as u64)
        .context("the table of its audio is damaged or cut short")?;
    chunks.extend(fragments::runs(boxes, track.id, header.frame_bytes as u64));
    let bytes = |chunks: &[Range<u64>]| {
        chunks.iter().fold(0_u64, |bytes, chunk| bytes.saturating_add(chunk.end - chunk.start))
    };
    header.audio.declared_bytes = bytes(&chunks);
    // All that follows a chunk that is cut short would be early.
    chunks.truncate(
        chunks.iter().position(|chunk| chunk.end > file_bytes).map_or(usize::MAX, |cut| cut + 1),
    );
    chunks.iter_mut().for_each(|chunk| chunk.end = chunk.end.min(file_bytes).max(chunk.start));
    header.audio.bytes = bytes(&chunks);
    anyhow::ensure!(
        header.audio.bytes <= file_bytes,
        "the table of its audio is damaged: it has more than the file"
    );
    Ok(Some((header, chunks)))
}

fn format(boxes: &mut Boxes<impl Read + Seek>, track: &SoundTrack) -> Option<Header> {
    let (start, extensions) = (track.entry.contents.start, track.extensions(boxes)?);
    let mut field = |at: u64, len: u64| boxes.number(start + at, len);
    // The first versions have too few bits for a high rate, which the track's time then gives.
    let (rate, channels, mut bits, flags) = match field(8, 2)? {
        2 => (
            f64::from_bits(field(32, 8)?).round() as u64,
            field(40, 4)?,
            field(48, 4)?,
            field(52, 4)?,
        ),
        _ => (
            Some(field(24, 2)?)
                .filter(|&rate| rate > 0 && rate != track.timescale & 0xFFFF)
                .unwrap_or(track.timescale),
            field(16, 2)?,
            field(18, 2)?,
            0,
        ),
    };
    let endian =
        boxes.find(extensions.clone(), b"wave").and_then(|wave| boxes.within(&wave, &[b"enda"]));
    let mut is_little = endian
        .and_then(|endian| boxes.number(endian.contents.start, 2))
        .is_some_and(|value| value != 0);
    let encoding;
    (encoding, bits) = match &track.entry.kind {
        b"in24" => (Encoding::Signed, 24),
        b"in32" => (Encoding::Signed, 32),
        b"fl32" => (Encoding::Float, 32),
        b"fl64" => (Encoding::Float, 64),
        b"ulaw" => (Encoding::MuLaw, 8),
        b"alaw" => (Encoding::ALaw, 8),
        b"raw " if bits == 8 => (Encoding::Unsigned, 8),
        b"lpcm" => {
            is_little = flags & IS_BIG_ENDIAN == 0;
            let whole = if flags & IS_SIGNED == 0 && bits == 8 {
                Encoding::Unsigned
            } else {
                Encoding::Signed
            };
            (if flags & IS_FLOAT == 0 { whole } else { Encoding::Float }, bits)
        }
        kind @ (b"ipcm" | b"fpcm") => {
            let fields = boxes.find(extensions, b"pcmC")?.contents.start + 4;
            is_little = boxes.number(fields, 1)? & 1 == 1;
            (
                if kind == b"ipcm" { Encoding::Signed } else { Encoding::Float },
                boxes.number(fields + 1, 1)?,
            )
        }
        kind => {
            is_little |= kind == b"sowt";
            (Encoding::Signed, bits)
        }
    };
    let (channels, bits) = (usize::try_from(channels).ok()?, usize::try_from(bits).ok()?);
    let frame_bytes = match &track.entry.kind {
        b"lpcm" => usize::try_from(boxes.number(start + 56, 4)?).ok()?,
        _ => channels.checked_mul(bits.div_ceil(8))?,
    };
    let (order, audio) =
        (if is_little { Little } else { Big }, Extent { start: 0, bytes: 0, declared_bytes: 0 });
    Some(Header {
        rate: rate.try_into().ok()?,
        channels,
        bits,
        frame_bytes,
        encoding,
        order,
        audio,
        time_reference: None,
    })
}

/// One table has each chunk's place, and another the samples in each of a run of chunks. A sample is a frame,
/// unless the third table gives it the size of several.
fn chunks(
    boxes: &mut Boxes<impl Read + Seek>,
    track: &SoundTrack,
    frame_bytes: u64,
) -> Option<Vec<Range<u64>>> {
    let mut rows =
        |kind: &[u8; 4]| boxes.within(&track.table, &[kind]).and_then(|table| boxes.rows(&table));
    let (places, width) =
        rows(b"stco").map(|rows| (rows, 4)).or_else(|| Some((rows(b"co64")?, 8)))?;
    let (runs, sizes) = (rows(b"stsc")?, rows(b"stsz")?);
    let table = boxes.within(&track.table, &[b"stsz"])?;
    let common_size = boxes.number(table.contents.start + 4, 4)?;
    let mut sizes = sizes.get(4..)?.chunks_exact(4).map(|size| Big.read(size));
    let (mut runs, mut samples) = (runs.chunks_exact(12).peekable(), 0);
    let chunk = |(number, place): (u64, &[u8])| {
        while let Some(run) = runs.next_if(|run| Big.read(&run[..4]) <= number) {
            samples = Big.read(&run[4..8]);
        }
        let bytes = match common_size {
            0 => sizes.by_ref().take(samples as usize).sum(),
            size => samples * size.max(frame_bytes),
        };
        let start = Big.read(place);
        Some(start..start.checked_add(bytes - bytes % frame_bytes)?)
    };
    (1..).zip(places.chunks_exact(width)).map(chunk).collect()
}
