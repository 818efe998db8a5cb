//! What the boxes of an MP4 or QuickTime file (ISO/IEC 14496-12) say, and `symphonia` does not pass on.

mod boxes;
pub mod fragments;
mod patched;
#[cfg(test)]
mod tests;

use std::io::{Read, Seek};
use std::ops::Range;

pub use boxes::{Atom, Boxes};
pub use patched::Patched;

/// More than any camera or recorder writes.
const MOST_TRACKS: usize = 256;

/// What a track's edit list plays.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edit {
    /// The pause before it.
    pub delay_seconds: f64,
    /// Where in the track it begins, and how long it lasts, if that is stated.
    pub start_seconds: f64,
    pub seconds: Option<f64>,
    /// Whether more pieces follow.
    pub is_spliced: bool,
}

/// A track of sound.
#[derive(Clone)]
pub struct SoundTrack {
    pub id: u32,
    /// Of several, the one that is to be played is enabled.
    pub is_enabled: bool,
    pub edit: Edit,
    /// The units of its time in a second.
    pub timescale: u64,
    /// Its sample table, and its first sample entry, whose kind names the encoding.
    pub table: Atom,
    pub entry: Atom,
}

/// The tracks of sound, unless it is no such file or has no index.
pub fn sound_tracks(file: &mut (impl Read + Seek)) -> Option<Vec<SoundTrack>> {
    let mut boxes = Boxes(file);
    let (movie, tracks) = movie(&mut boxes)?;
    let timescale = boxes.timescale(&movie, b"mvhd")?;
    Some(tracks.iter().filter_map(|track| sound_track(&mut boxes, track, timescale)).collect())
}

fn movie(boxes: &mut Boxes<impl Read + Seek>) -> Option<(Atom, Vec<Atom>)> {
    let whole = boxes.whole()?;
    let first = boxes.at(whole.clone())?;
    [b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip"].contains(&&first.kind).then_some(())?;
    let movie = boxes.find(whole, b"moov")?;
    let mut tracks = boxes.all(movie.contents.clone(), b"trak");
    tracks.truncate(MOST_TRACKS);
    Some((movie, tracks))
}

fn sound_track(
    boxes: &mut Boxes<impl Read + Seek>,
    track: &Atom,
    movie_timescale: u64,
) -> Option<SoundTrack> {
    let (header, media) = (boxes.within(track, &[b"tkhd"])?, boxes.within(track, &[b"mdia"])?);
    let handler = boxes.within(&media, &[b"hdlr"])?;
    (boxes.number(handler.contents.start + 8, 4)? == u64::from(u32::from_be_bytes(*b"soun")))
        .then_some(())?;
    let (timescale, table) =
        (boxes.timescale(&media, b"mdhd")?, boxes.within(&media, &[b"minf", b"stbl"])?);
    let entries = boxes.within(&table, &[b"stsd"])?.contents;
    let list = boxes.within(track, &[b"edts", b"elst"]);
    Some(SoundTrack {
        id: boxes.after_dates(&header)? as u32,
        is_enabled: boxes.number(header.contents.start, 4)? & 1 == 1,
        edit: list
            .and_then(|list| edit(boxes, &list, [movie_timescale, timescale]))
            .unwrap_or_default(),
        entry: boxes.at(entries.start + 8..entries.end)?,
        timescale,
        table,
    })
}

/// An entry is a duration in the movie's time, a start in the track's, and a speed. A negative start marks a pause.
fn edit(
    boxes: &mut Boxes<impl Read + Seek>,
    list: &Atom,
    [movie, track]: [u64; 2],
) -> Option<Edit> {
    let (width, mut delay_seconds) = (boxes.time_bytes(list)?, 0.0);
    let mut entries = (list.contents.start + 8..list.contents.end).step_by(2 * width as usize + 4);
    loop {
        let entry = entries.next()?;
        let (seconds, start) = (
            boxes.number(entry, width)? as f64 / movie as f64,
            boxes.number(entry + width, width)?,
        );
        if start >> (8 * width - 1) == 0 {
            let (start_seconds, is_spliced) =
                (start as f64 / track as f64, entries.next().is_some());
            return Some(Edit {
                delay_seconds,
                start_seconds,
                seconds: (seconds > 0.0 && !is_spliced).then_some(seconds),
                is_spliced,
            });
        }
        delay_seconds += seconds;
    }
}

impl SoundTrack {
    /// Where the boxes inside its sample entry lie. QuickTime's later versions have more fields before them.
    pub fn extensions(&self, boxes: &mut Boxes<impl Read + Seek>) -> Option<Range<u64>> {
        let Range { start, end } = self.entry.contents;
        let is_iso = matches!(&self.entry.kind, b"ipcm" | b"fpcm");
        let fields = match boxes.number(start + 8, 2)? {
            1 if !is_iso => 44,
            2 => 64,
            _ => 28,
        };
        Some(start + fields..end)
    }
}

/// The file as `symphonia` can read one of its tracks. That refuses a whole file for one track that it does
/// not know, so the others are hidden, and it does not look for ALAC's settings in QuickTime's `wave` box.
pub fn showing<F: Read + Seek>(mut file: F, track: &SoundTrack) -> Patched<F> {
    let (mut boxes, mut patches) = (Boxes(&mut file), Vec::new());
    // Fragments name their tracks, so none may be missing.
    let whole = movie(&mut boxes).filter(|(movie, _)| boxes.within(movie, &[b"mvex"]).is_none());
    let others = whole
        .into_iter()
        .flat_map(|it| it.1)
        .filter(|other| !other.contents.contains(&track.entry.start));
    patches.extend(others.map(|other| (other.start + 4, *b"free")));
    let extensions = track.extensions(&mut boxes).filter(|_| &track.entry.kind == b"alac");
    if let Some(wave) = extensions.and_then(|within| boxes.find(within, b"wave")) {
        patches.extend([(wave.start, 8_u32.to_be_bytes()), (wave.start + 4, *b"free")]);
    }
    Patched::new(file, patches)
}

/// Whether the file ends inside its samples, or inside or just after a fragment's table.
pub fn breaks_off(file: &mut (impl Read + Seek)) -> Option<bool> {
    let mut boxes = Boxes(file);
    let whole = boxes.whole()?;
    let last = std::iter::successors(boxes.at(whole.clone()), |last| {
        boxes.at(last.contents.end..whole.end)
    })
    .last()?;
    Some(&last.kind == b"moof" || &last.kind == b"mdat" && last.contents.end > whole.end)
}
