//! Finds the format and the audio among the chunks of a WAV or an AIFF file.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result};

/// The `fmt` chunk of an extensible file, which is the longest that matters.
const FORMAT_BYTES: u64 = 40;
const CHUNK_HEADER_BYTES: u64 = 8;

#[derive(Clone, Copy)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The unsigned number in up to eight bytes.
    pub fn read(self, bytes: &[u8]) -> u64 {
        let append = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }
}

/// Where a chunk's contents lie.
#[derive(Clone, Copy)]
pub struct Extent {
    pub start: u64,
    /// How much there is.
    pub bytes: u64,
    /// How much the header says there is.
    pub declared_bytes: u64,
}

impl Extent {
    pub fn without_first(self, bytes: u64) -> Self {
        Self {
            start: self.start + bytes,
            bytes: self.bytes.saturating_sub(bytes),
            declared_bytes: self.declared_bytes.saturating_sub(bytes),
        }
    }
}

/// A file made of chunks.
pub struct Chunks<'a, R> {
    file: &'a mut R,
    pub file_bytes: u64,
    pub order: ByteOrder,
}

impl<'a, R: Read + Seek> Chunks<'a, R> {
    /// A big-endian file.
    pub fn new(file: &'a mut R) -> Result<Self> {
        Ok(Self { file_bytes: file.seek(SeekFrom::End(0))?, file, order: ByteOrder::Big })
    }

    pub fn little_endian(self) -> Self {
        Self { order: ByteOrder::Little, ..self }
    }

    /// The start of the chunk that describes the audio, and the place of the one that holds it.
    pub fn find(&mut self, format_id: &str, audio_id: &str) -> Result<(Vec<u8>, Extent)> {
        let (mut format, mut audio, mut long_size, mut place) = (None, None, None, 12);
        while format.is_none() || audio.is_none() {
            let Some((id, mut size)) = self.header_at(place)? else { break };
            let start = place + CHUNK_HEADER_BYTES;
            if id == format_id.as_bytes() {
                format = Some(self.bytes_at(start, size.min(FORMAT_BYTES))?);
            } else if id == audio_id.as_bytes() {
                let is_long = size == u64::from(u32::MAX);
                let declared_bytes = long_size.filter(|_| is_long).unwrap_or(size);
                size = self.true_size(start, declared_bytes)?;
                audio = Some(Extent { start, bytes: size, declared_bytes });
            } else if &id == b"ds64" {
                long_size = Some(self.order.read(&self.bytes_at(start + 8, 8)?));
            }
            place = self.after(start, size)?;
        }
        let lacks =
            |id: &str| format!("it has no `{}` chunk: it is damaged or cut short", id.trim());
        Ok((format.with_context(|| lacks(format_id))?, audio.with_context(|| lacks(audio_id))?))
    }

    /// Where the contents of a chunk begin, if there is one before or after the `audio`.
    pub fn start_of(&mut self, wanted: &[u8; 4], audio: Extent) -> Result<Option<u64>> {
        let mut place = 12;
        while let Some((id, size)) = self.header_at(place)? {
            let start = place + CHUNK_HEADER_BYTES;
            if id == *wanted {
                return Ok(Some(start));
            }
            place = self.after(start, if start == audio.start { audio.bytes } else { size })?;
        }
        Ok(None)
    }

    /// Up to `len` bytes: fewer at the end of the file.
    pub fn bytes_at(&mut self, place: u64, len: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.seek(SeekFrom::Start(place))?;
        self.file.by_ref().take(len).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The ID and the size of the chunk that begins here, if one does.
    fn header_at(&mut self, place: u64) -> Result<Option<([u8; 4], u64)>> {
        let header = self.bytes_at(place, CHUNK_HEADER_BYTES)?;
        let &[id, size] = header.as_chunks::<4>().0 else { return Ok(None) };
        let size = self.order.read(&size);
        let is_text = id.iter().all(|&byte| byte == b' ' || byte.is_ascii_graphic());
        let fits = place + CHUNK_HEADER_BYTES + size <= self.file_bytes;
        Ok((is_text && (fits || matches!(&id, b"data" | b"SSND"))).then_some((id, size)))
    }

    /// Where the next chunk begins. An odd one should be followed by a spare byte, but not all are.
    fn after(&mut self, start: u64, size: u64) -> Result<u64> {
        let end = start + size;
        let is_padded = size % 2 == 1 && self.header_at(end)?.is_none();
        Ok(end + u64::from(is_padded))
    }

    /// The declared size of the audio if a chunk, a tag or the end follows it, else all the rest.
    fn true_size(&mut self, start: u64, declared: u64) -> Result<u64> {
        let available = self.file_bytes - start;
        if declared >= available {
            return Ok(available);
        }
        let next = self.after(start, declared)?;
        let following = self.bytes_at(next, 4)?;
        let is_right = next + CHUNK_HEADER_BYTES > self.file_bytes && declared > 0
            || self.header_at(next)?.is_some()
            || [&b"ID3"[..], b"id3", b"TAG", b"APET", b"LIST"]
                .iter()
                .any(|mark| following.starts_with(mark));
        Ok(if is_right { declared } else { available })
    }
}
