//! Finds a track's samples in a file that was written in fragments, so that a crash would spare it.

use std::io::{Read, Seek};
use std::ops::Range;

use super::{Atom, Boxes};

/// The flags of a track fragment's header, each of which but the last adds a field.
const HAS_BASE: u64 = 0x1;
const HAS_DESCRIPTION: u64 = 0x2;
const HAS_DURATION: u64 = 0x8;
const HAS_SIZE: u64 = 0x10;
const COUNTS_FROM_FRAGMENT: u64 = 0x2_0000;
/// The flags of a run: two add a field to its header, and the rest one to each sample's row.
const HAS_OFFSET: u64 = 0x1;
const HAS_FIRST_FLAGS: u64 = 0x4;
const ROW_DURATION: u64 = 0x100;
const ROW_SIZE: u64 = 0x200;
const ROW_FIELDS: u64 = 0xF00;

/// The stretches of the file that hold the fragments of track `id`, as far as their tables are whole.
/// A sample is taken to have at least `least_bytes`.
pub fn runs(boxes: &mut Boxes<impl Read + Seek>, id: u32, least_bytes: u64) -> Vec<Range<u64>> {
    let (whole, mut found) = (boxes.whole().unwrap_or_default(), Vec::new());
    let movie = boxes.find(whole.clone(), b"moov");
    let Some(extension) = movie.and_then(|movie| boxes.within(&movie, &[b"mvex"])) else {
        return found;
    };
    let defaults = boxes.all(extension.contents, b"trex");
    let size_of = |track: &Atom| {
        let start = track.contents.start;
        boxes.number(start + 4, 4).zip(boxes.number(start + 16, 4))
    };
    let sizes: Vec<_> = defaults.iter().filter_map(size_of).collect();
    let mut read = |fragment: &Atom, boxes: &mut Boxes<_>| {
        let mut end = fragment.start;
        for track in boxes.all(fragment.contents.clone(), b"traf") {
            let header = boxes.within(&track, &[b"tfhd"])?.contents.start;
            let (flags, own_id) = (boxes.number(header, 4)?, boxes.number(header + 4, 4)?);
            let base = match flags {
                _ if flags & HAS_BASE != 0 => boxes.number(header + 8, 8)?,
                _ if flags & COUNTS_FROM_FRAGMENT != 0 => fragment.start,
                _ => end,
            };
            let size = if flags & HAS_SIZE == 0 {
                sizes.iter().find(|it| it.0 == own_id).map_or(0, |it| it.1)
            } else {
                let before =
                    8 * (flags & HAS_BASE) + bytes(flags & (HAS_DESCRIPTION | HAS_DURATION));
                boxes.number(header + 8 + before, 4)?
            };
            let is_wanted = own_id == u64::from(id);
            let size = if is_wanted { size.max(least_bytes) } else { size };
            end = base;
            for table in boxes.all(track.contents, b"trun") {
                let run = run(boxes, &table, base, end, size)?;
                end = run.end;
                found.extend(is_wanted.then_some(run));
            }
        }
        Some(())
    };
    boxes.all(whole, b"moof").iter().try_for_each(|fragment| read(fragment, boxes));
    found
}

/// A run begins at its offset from the `base`, or else at the `last_end`. Its samples have this `size`, or their own.
fn run(
    boxes: &mut Boxes<impl Read + Seek>,
    table: &Atom,
    base: u64,
    last_end: u64,
    size: u64,
) -> Option<Range<u64>> {
    let header = table.contents.start;
    let (flags, count) = (boxes.number(header, 4)?, boxes.number(header + 4, 4)?);
    let start = match flags & HAS_OFFSET {
        0 => last_end,
        _ => base.checked_add_signed((boxes.number(header + 8, 4)? as i32).into())?,
    };
    let length = if flags & ROW_SIZE == 0 {
        count.checked_mul(size)?
    } else {
        let (rows, place) = (boxes.rows(table)?, bytes(flags & ROW_DURATION) as usize);
        let rows = rows.get(bytes(flags & (HAS_OFFSET | HAS_FIRST_FLAGS)) as usize..)?;
        let rows = rows.chunks_exact(bytes(flags & ROW_FIELDS) as usize).take(count as usize);
        let sizes = rows.filter_map(|row| row[place..].first_chunk());
        sizes.map(|&size| u64::from(u32::from_be_bytes(size))).sum()
    };
    Some(start..start.checked_add(length)?)
}

/// The bytes of the fields that these `flags` add.
fn bytes(flags: u64) -> u64 {
    4 * u64::from(flags.count_ones())
}
