//! Uncompressed audio as recorders leave it: WAV, AIFF, CAF and movies, right or wrong in their lengths.
//!
//! `symphonia` reads no RF64 or RIFX and few channels of CAF, and it believes a header's lengths,
//! which loses the end of a take whose recorder stopped before it could write them.

mod aiff;
mod caf;
mod chunks;
mod movie;
#[cfg(test)]
mod tests;
pub mod wave;

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Result, ensure};

use super::mp4::SoundTrack;
use super::{Source, check_channels};
use chunks::{ByteOrder, Chunks, Extent};

const FRAMES_AT_ONCE: u64 = 4096;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    /// Whole numbers that fill their bytes from the top.
    Signed,
    /// One byte, with silence at 128.
    Unsigned,
    /// 24 bits in the low three of four bytes, as ALSA's `arecord` writes them.
    Low24,
    Float,
    /// The two logarithmic bytes of telephony (ITU-T G.711).
    MuLaw,
    ALaw,
}

/// What a header says.
struct Header {
    rate: u32,
    channels: usize,
    /// The bits of a sample that count, and the bytes of a frame.
    bits: usize,
    frame_bytes: usize,
    encoding: Encoding,
    order: ByteOrder,
    audio: Extent,
    time_reference: Option<u64>,
}

/// An open file.
pub struct Pcm<R> {
    file: R,
    header: Header,
    /// The stretches of the file that hold the audio, the next of them, and what is left of the present one.
    chunks: Vec<Range<u64>>,
    next_chunk: usize,
    frames_left: u64,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> Pcm<R> {
    /// Reads the header; `None` if this is another kind of file, or compressed.
    pub fn open(mut file: R) -> Result<Option<Self>> {
        let mut chunks = Chunks::new(&mut file)?;
        let start = chunks.bytes_at(0, 12)?;
        let header = match (start.get(..4), start.get(8..)) {
            (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE")) => {
                wave::header(chunks.little_endian())?
            }
            (Some(b"RIFX"), Some(b"WAVE")) => wave::header(chunks)?,
            (Some(b"FORM"), Some(form @ (b"AIFF" | b"AIFC"))) => {
                Some(aiff::header(chunks, form == b"AIFC")?)
            }
            (Some(b"caff"), _) => caf::header(chunks)?,
            _ => None,
        };
        let Some(header) = header else { return Ok(None) };
        header.check()?;
        let audio = header.audio.start..header.audio.start + header.audio.bytes;
        Self::of(file, header, Vec::from([audio])).map(Some)
    }

    /// The same for a track of a movie.
    pub fn open_in_movie(mut file: R, track: &SoundTrack) -> Result<Option<Self>> {
        movie::header(&mut file, track)?
            .map(|(header, chunks)| Self::of(file, header, chunks))
            .transpose()
    }

    fn of(file: R, header: Header, chunks: Vec<Range<u64>>) -> Result<Self> {
        let mut pcm =
            Self { file, header, chunks, next_chunk: 0, frames_left: 0, bytes: Vec::new() };
        if (pcm.header.bits, pcm.header.sample_bytes()) == (24, 4)
            && pcm.leaves_top_byte_unused()?
        {
            pcm.header.encoding = Encoding::Low24;
        }
        pcm.rewind();
        Ok(pcm)
    }

    fn frames(&self) -> u64 {
        self.header.audio.bytes / self.header.frame_bytes as u64
    }

    fn rewind(&mut self) {
        (self.next_chunk, self.frames_left) = (0, 0);
    }

    fn read_bytes(&mut self) -> Result<bool> {
        while let Some(chunk) = self.chunks.get(self.next_chunk).filter(|_| self.frames_left == 0) {
            self.frames_left = (chunk.end - chunk.start) / self.header.frame_bytes as u64;
            self.next_chunk += 1;
            if self.frames_left > 0 {
                self.file.seek(SeekFrom::Start(chunk.start))?;
            }
        }
        let frames = self.frames_left.min(FRAMES_AT_ONCE);
        self.frames_left -= frames;
        self.bytes.resize(frames as usize * self.header.frame_bytes, 0);
        self.file.read_exact(&mut self.bytes)?;
        Ok(frames > 0)
    }

    /// No header says at which end of four bytes 24 bits lie, but the samples do.
    fn leaves_top_byte_unused(&mut self) -> Result<bool> {
        let mut low_byte_is_used = false;
        while self.read_bytes()? {
            for word in self.bytes.chunks_exact(4).map(|bytes| self.header.order.read(bytes)) {
                if !matches!(word >> 24, 0 | 0xFF) {
                    return Ok(false);
                }
                low_byte_is_used |= word & 0xFF != 0;
            }
        }
        Ok(low_byte_is_used)
    }
}

impl Header {
    fn sample_bytes(&self) -> usize {
        self.frame_bytes / self.channels
    }

    fn check(&self) -> Result<()> {
        let Self { channels, bits, frame_bytes, .. } = *self;
        check_channels(channels)?;
        let (needed, given) = (bits.div_ceil(8), self.sample_bytes());
        let fits = match self.encoding {
            Encoding::Float => matches!((bits, given), (32, 4) | (64, 8)),
            Encoding::Signed | Encoding::Low24 => {
                (1..=8).contains(&given) && (needed == given || (needed, given) == (3, 4))
            }
            Encoding::Unsigned | Encoding::MuLaw | Encoding::ALaw => given == 1,
        };
        ensure!(
            fits && frame_bytes % channels == 0,
            "its header is damaged: {channels} × {bits} bits in {frame_bytes} bytes a frame"
        );
        Ok(())
    }

    fn sample(&self, bytes: &[u8]) -> f32 {
        let word = self.order.read(bytes);
        let fraction = |bits: usize| (word << (64 - bits)) as i64 as f32 / -(i64::MIN as f32);
        // A logarithmic byte is a sign, three bits of exponent and four of mantissa.
        let expand = |byte: u64, magnitude: fn(u64, u64) -> u64| {
            let size = magnitude(byte >> 4 & 7, byte & 15) as f32 / 32_768.0;
            if word & 0x80 == 0 { -size } else { size }
        };
        match self.encoding {
            Encoding::Float if bytes.len() == 4 => f32::from_bits(word as u32),
            Encoding::Float => f64::from_bits(word) as f32,
            Encoding::Signed => fraction(8 * bytes.len()),
            Encoding::Low24 => fraction(24),
            Encoding::Unsigned => word as f32 / 128.0 - 1.0,
            Encoding::MuLaw => expand(!word, |exponent, step| ((8 * step + 132) << exponent) - 132),
            Encoding::ALaw => expand(word ^ 0x55, |exponent, step| match exponent {
                0 => 16 * step + 8,
                _ => (8 * step + 132) << exponent,
            }),
        }
    }
}

impl<R: Read + Seek> Source for Pcm<R> {
    fn rate(&self) -> u32 {
        self.header.rate
    }

    fn expected_frames(&self) -> Option<u64> {
        Some(self.frames())
    }

    fn next(&mut self, samples: &mut Vec<f32>) -> Result<Option<usize>> {
        let has_more = self.read_bytes()?;
        samples.clear();
        let words = self.bytes.chunks_exact(self.header.sample_bytes());
        samples.extend(words.map(|bytes| self.header.sample(bytes)));
        Ok(has_more.then_some(self.header.channels))
    }

    fn time_reference(&self) -> Option<u64> {
        self.header.time_reference
    }

    fn warning(&self) -> Option<String> {
        let Header { audio: Extent { bytes, declared_bytes, .. }, frame_bytes, rate, .. } =
            self.header;
        let seconds = |bytes: u64| bytes as f64 / frame_bytes as f64 / f64::from(rate);
        (declared_bytes != bytes).then(|| {
            format!(
                "its header gives {:.3} s of audio, but it holds {:.3} s, which were all read",
                seconds(declared_bytes),
                seconds(bytes)
            )
        })
    }
}
