//! Finds boxes within one another, and reads their big-endian fields.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// A box, by QuickTime's name for one.
#[derive(Clone)]
pub struct Atom {
    pub kind: [u8; 4],
    /// Where its header begins.
    pub start: u64,
    pub contents: Range<u64>,
}

/// A file that is made of boxes.
pub struct Boxes<'a, R>(pub &'a mut R);

impl<R: Read + Seek> Boxes<'_, R> {
    pub fn whole(&mut self) -> Option<Range<u64>> {
        Some(0..self.0.seek(SeekFrom::End(0)).ok()?)
    }

    /// The box that begins a stretch of the file.
    pub fn at(&mut self, rest: Range<u64>) -> Option<Atom> {
        let start = Some(rest.start).filter(|&start| start < rest.end)?;
        let (size, header_bytes) = match self.number(start, 4)? {
            0 => (rest.end - start, 8),
            1 => (self.number(start + 8, 8)?, 16),
            size => (size, 8),
        };
        let end = start.checked_add(size).filter(|_| size >= header_bytes)?;
        let kind = (self.number(start + 4, 4)? as u32).to_be_bytes();
        Some(Atom { kind, start, contents: start + header_bytes..end })
    }

    /// The first box of a kind among those that fill a stretch.
    pub fn find(&mut self, mut rest: Range<u64>, kind: &[u8; 4]) -> Option<Atom> {
        loop {
            match self.at(rest.clone())? {
                found if found.kind == *kind => return Some(found),
                other => rest.start = other.contents.end,
            }
        }
    }

    /// Every one of them.
    pub fn all(&mut self, rest: Range<u64>, kind: &[u8; 4]) -> Vec<Atom> {
        let first = self.find(rest.clone(), kind);
        std::iter::successors(first, |last| self.find(last.contents.end..rest.end, kind)).collect()
    }

    /// The box at the end of a `path` from a `parent`.
    pub fn within(&mut self, parent: &Atom, path: &[&[u8; 4]]) -> Option<Atom> {
        path.iter().try_fold(parent.clone(), |parent, kind| self.find(parent.contents, kind))
    }

    /// How long the times in a box are, which depends on the version in its first byte.
    pub fn time_bytes(&mut self, atom: &Atom) -> Option<u64> {
        Some(if self.number(atom.contents.start, 1)? == 1 { 8 } else { 4 })
    }

    /// The field that follows a header's two dates: a track's ID, or else a timescale.
    pub fn after_dates(&mut self, header: &Atom) -> Option<u64> {
        let place = header.contents.start + 4 + 2 * self.time_bytes(header)?;
        self.number(place, 4)
    }

    pub fn timescale(&mut self, parent: &Atom, header: &[u8; 4]) -> Option<u64> {
        let header = self.within(parent, &[header])?;
        self.after_dates(&header).filter(|&units| units > 0)
    }

    pub fn number(&mut self, place: u64, len: u64) -> Option<u64> {
        let mut bytes = [0; 8];
        self.0.seek(SeekFrom::Start(place)).ok()?;
        self.0.read_exact(&mut bytes[8 - len as usize..]).ok()?;
        Some(u64::from_be_bytes(bytes))
    }

    /// The rows of a table, which follow its version and its count, as far as the file has them.
    pub fn rows(&mut self, table: &Atom) -> Option<Vec<u8>> {
        let (Range { start, end }, mut rows) = (table.contents.clone(), Vec::new());
        self.0.seek(SeekFrom::Start(start + 8)).ok()?;
        self.0.by_ref().take(end.checked_sub(start + 8)?).read_to_end(&mut rows).ok()?;
        Some(rows)
    }
}
