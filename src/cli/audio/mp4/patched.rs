//! A file that reads with a few words changed. The file itself stays as it is.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};

use symphonia::core::io::MediaSource;

pub struct Patched<F> {
    file: F,
    /// Each word's place, and what is read there.
    patches: Vec<(u64, [u8; 4])>,
}

impl<F> Patched<F> {
    pub fn new(file: F, patches: Vec<(u64, [u8; 4])>) -> Self {
        Self { file, patches }
    }
}

impl<F: Read + Seek> Read for Patched<F> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let (start, len) = (self.file.stream_position()?, self.file.read(buffer)?);
        for (place, byte) in self.patches.iter().flat_map(|&(place, word)| (place..).zip(word)) {
            if (start..start + len as u64).contains(&place) {
                buffer[(place - start) as usize] = byte;
            }
        }
        Ok(len)
    }
}

impl<F: Seek> Seek for Patched<F> {
    fn seek(&mut self, to: SeekFrom) -> Result<u64> {
        self.file.seek(to)
    }
}

impl MediaSource for Patched<File> {
    fn is_seekable(&self) -> bool {
        self.file.is_seekable()
    }

    fn byte_len(&self) -> Option<u64> {
        self.file.byte_len()
    }
}
