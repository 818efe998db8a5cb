//! The tracks of a Standard MIDI File, in ticks.
//!
//! `midly` decodes the events, but left to itself it ends a track in silence at the first that it
//! cannot read, and also where running status goes on across a meta or system-exclusive event.
//! A meta event that it cannot read, such as an SMPTE offset out of range, harms no note. Like players,
//! this reader takes a data byte over 127 for 127, and finds the tracks of a file that has their lengths wrong.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use midly::{EventIter, MetaMessage, TrackEventKind};

use crate::instance::{midi, mts};
use crate::midi::Event;

/// What a tick is.
#[derive(Clone, Copy)]
pub enum Division {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

/// A port's number, or one above those for each device that is named instead.
pub type Port = usize;

/// An event that matters to Descant.
#[derive(Clone, Copy)]
pub enum Message {
    Channel {
        port: Port,
        bytes: midi::Message,
    },
    /// What a system-exclusive message does. One that names no port is for all.
    Exclusive {
        port: Option<Port>,
        event: Event,
    },
    Tempo {
        beat_seconds: f64,
    },
}

#[derive(Default)]
pub struct Track {
    pub name: String,
    pub messages: Vec<(u64, Message)>,
    pub end_tick: u64,
    has_end_mark: bool,
    port: Option<Port>,
    /// How many of its data bytes were over 127.
    wrong_bytes: usize,
}

/// A whole file.
pub struct Tracks {
    pub division: Division,
    /// Whether the tracks follow one another (format 2), in place of sounding together.
    pub are_in_sequence: bool,
    pub tracks: Vec<Track>,
    pub warnings: Vec<String>,
}

impl Tracks {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let file = unwrap_riff(file);
        let Some((b"MThd", header)) = chunks(file, u32::from_be_bytes, 1).next() else {
            bail!("it is not a Standard MIDI File, which begins with `MThd`");
        };
        let &[format, count, division, ..] = header.as_chunks::<2>().0 else {
            bail!("its header is cut short");
        };
        let (format, count) = (u16::from_be_bytes(format), u16::from_be_bytes(count).into());
        ensure!(format <= 2, "it is of format {format}, and only 0, 1 and 2 exist");
        let division =
            parse_division(division).context("its header gives no valid unit of time")?;

        let (mut tracks, mut warnings, mut devices) = (Vec::new(), Vec::new(), HashMap::new());
        for (number, events) in (1..).zip(track_chunks(&file[8 + header.len()..])) {
            let track =
                Track::parse(events, &mut devices).with_context(|| format!("track {number}"))?;
            if !track.has_end_mark && warnings.is_empty() {
                warnings.push(format!("track {number} has no end mark, and may be cut short"));
            }
            tracks.push(track);
        }
        let wrong_bytes: usize = tracks.iter().map(|track| track.wrong_bytes).sum();
        if wrong_bytes > 0 {
            warnings.push(format!("values over 127, taken as 127: {wrong_bytes}"));
        }
        if tracks.len() < count {
            ensure!(!tracks.is_empty(), "it is cut short before its first track");
            warnings.push(format!("only {} of its {count} tracks are there", tracks.len()));
        }
        Ok(Self { division, are_in_sequence: format == 2, tracks, warnings })
    }
}

fn parse_division(bytes: [u8; 2]) -> Option<Division> {
    let frames_a_second = match (bytes[0] as i8, bytes[1]) {
        (0.., _) if bytes != [0, 0] => {
            return Some(Division::TicksPerBeat(u16::from_be_bytes(bytes).into()));
        }
        (-29, 1..) => 30.0 / 1.001,
        (frames @ (-24 | -25 | -30), 1..) => -f64::from(frames),
        _ => return None,
    };
    Some(Division::TicksPerSecond(frames_a_second * f64::from(bytes[1])))
}

/// Each chunk's ID and contents. The last may be cut short.
fn chunks(
    mut rest: &[u8],
    size: fn([u8; 4]) -> u32,
    alignment: usize,
) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (id, after_id) = rest.split_first_chunk()?;
        let (size_bytes, contents) = after_id.split_first_chunk()?;
        let size = contents.len().min(size(*size_bytes) as usize);
        rest = contents.get(size.next_multiple_of(alignment)..).unwrap_or_default();
        Some((id, &contents[..size]))
    })
}

/// The contents of each track. One that no chunk follows where it claims to end lasts until the next track.
fn track_chunks(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    const TRACK: &[u8; 4] = b"MTrk";
    std::iter::from_fn(move || {
        loop {
            let (id, claimed) = chunks(rest, u32::from_be_bytes, 1).next()?;
            let (contents, ends_track) =
                (&rest[8..], |bytes: &[u8]| bytes.ends_with(&[0xFF, 0x2F, 0]));
            let is_right = contents[claimed.len()..].starts_with(TRACK)
                || (id == TRACK && ends_track(claimed) && claimed.len() < contents.len());
            let next_track =
                || contents.windows(4).position(|bytes| bytes == TRACK).unwrap_or(contents.len());
            let own;
            (own, rest) = contents.split_at(if is_right { claimed.len() } else { next_track() });
            if id == TRACK {
                return Some(own);
            }
        }
    })
}

/// The MIDI file inside a RIFF (`.rmi`) file, or else the file itself.
fn unwrap_riff(file: &[u8]) -> &[u8] {
    let inside = file.strip_prefix(b"RIFF").and_then(|rest| rest.get(4..)?.strip_prefix(b"RMID"));
    let data = chunks(inside.unwrap_or_default(), u32::from_le_bytes, 2).find(|c| c.0 == b"data");
    data.map_or(file, |(_, contents)| contents)
}

/// A number of seven bits a byte, and what follows it.
fn variable_length_number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (digits, rest) = bytes.split_at(1 + bytes.iter().take(4).position(|&byte| byte < 0x80)?);
    Some((digits.iter().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7F)), rest))
}

/// If a whole meta event comes first: the ticks before it, and what follows it.
fn skip_meta_event(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (ticks, [0xFF, _kind, rest @ ..]) = variable_length_number(bytes)? else { return None };
    let (len, contents) = variable_length_number(rest)?;
    Some((ticks, contents.get(len as usize..)?))
}

/// If a channel message comes first, whatever its data: the ticks before it, its bytes, and what follows it.
fn channel_message(
    bytes: &[u8],
    running_status: Option<u8>,
) -> Option<(u64, midi::Message, &[u8])> {
    let (ticks, rest) = variable_length_number(bytes)?;
    let (status, rest) = match *rest.first()? {
        status @ 0x80.. => (status, &rest[1..]),
        _ => (running_status?, rest),
    };
    let (data, rest) = rest.split_at_checked(if (0xC0..0xE0).contains(&status) { 1 } else { 2 })?;
    (status < 0xF0).then(|| (ticks, [status, data[0], data.get(1).copied().unwrap_or(0)], rest))
}

impl Track {
    fn parse<'a>(bytes: &'a [u8], devices: &mut HashMap<&'a [u8], Port>) -> Result<Self> {
        let (mut track, mut events) = (Self::default(), EventIter::new(bytes));
        while !events.unread().is_empty() && !track.has_end_mark {
            let (offset, status) = (bytes.len() - events.unread().len(), events.running_status());
            if let Some((ticks, [status, data @ ..], rest)) =
                channel_message(events.unread(), status)
            {
                track.end_tick += ticks;
                track.wrong_bytes += data.iter().filter(|&&byte| byte > 127).count();
                let bytes = [status, data[0].min(127), data[1].min(127)];
                track.messages.push((
                    track.end_tick,
                    Message::Channel { port: track.port.unwrap_or(0), bytes },
                ));
                events = EventIter::new(rest);
                *events.running_status_mut() = Some(status);
                continue;
            }
            let Some(Ok(event)) = events.next() else {
                let (ticks, rest) = skip_meta_event(&bytes[offset..])
                    .with_context(|| format!("it is damaged or cut short at byte {offset}"))?;
                track.end_tick += ticks;
                events = EventIter::new(rest);
                *events.running_status_mut() = status;
                continue;
            };
            *events.running_status_mut() = events.running_status().or(status);
            track.end_tick += u64::from(event.delta.as_int());
            let message = match event.kind {
                TrackEventKind::SysEx(message) => {
                    mts::decode(message, &mut |event| {
                        track
                            .messages
                            .push((track.end_tick, Message::Exclusive { port: track.port, event }))
                    });
                    None
                }
                TrackEventKind::Meta(MetaMessage::MidiPort(port)) => {
                    track.port = Some(port.as_int().into());
                    None
                }
                TrackEventKind::Meta(MetaMessage::DeviceName(name)) => {
                    let next = 128 + devices.len();
                    track.port = Some(*devices.entry(name).or_insert(next));
                    None
                }
                TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => {
                    ensure!(microseconds > 0, "the tempo at byte {offset} has beats of no length");
                    Some(Message::Tempo { beat_seconds: f64::from(microseconds.as_int()) / 1e6 })
                }
                TrackEventKind::Meta(MetaMessage::TrackName(name)) => {
                    track.name = String::from_utf8_lossy(name).replace(char::is_control, "");
                    None
                }
                other => {
                    track.has_end_mark = other == TrackEventKind::Meta(MetaMessage::EndOfTrack);
                    None
                }
            };
            track.messages.extend(message.map(|message| (track.end_tick, message)));
        }
        Ok(track)
    }
}
