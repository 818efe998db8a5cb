//! The tracks of a Standard MIDI File, in ticks.
//!
//! `midly` decodes the events, but left to itself it ends a track in silence at the first that it
//! cannot read, and also where running status goes on across a meta or system-exclusive event.
//! A meta event that it cannot read, such as an SMPTE offset out of range, harms no note.

use anyhow::{Context, Result, bail, ensure};
use midly::live::LiveEvent;
use midly::num::u4;
use midly::{EventIter, MetaMessage, MidiMessage, TrackEventKind};

use crate::instance::midi;
use crate::midi::Event;

/// What a tick is.
#[derive(Clone, Copy)]
pub enum Division {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

/// An event that matters to Descant.
#[derive(Clone, Copy)]
pub enum Message {
    Channel(u8, Event),
    Tempo { beat_seconds: f64 },
}

#[derive(Default)]
pub struct Track {
    pub name: String,
    pub messages: Vec<(u64, Message)>,
    pub end_tick: u64,
    has_end_mark: bool,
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
        let mut chunks = chunks(unwrap_riff(file), u32::from_be_bytes, 1);
        let Some((b"MThd", header)) = chunks.next() else {
            bail!("it is not a Standard MIDI File, which begins with `MThd`");
        };
        let &[format, count, division, ..] = header.as_chunks::<2>().0 else {
            bail!("its header is cut short");
        };
        let (format, count) = (u16::from_be_bytes(format), u16::from_be_bytes(count).into());
        ensure!(format <= 2, "it is of format {format}, and only 0, 1 and 2 exist");
        let division =
            parse_division(division).context("its header gives no valid unit of time")?;

        let (mut tracks, mut warnings) = (Vec::new(), Vec::new());
        for (number, (_, events)) in (1..).zip(chunks.filter(|(id, _)| *id == b"MTrk")) {
            let track = Track::parse(events).with_context(|| format!("track {number}"))?;
            if !track.has_end_mark && warnings.is_empty() {
                warnings.push(format!("track {number} has no end mark, and may be cut short"));
            }
            tracks.push(track);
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

impl Track {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let (mut track, mut events) = (Self::default(), EventIter::new(bytes));
        while !events.unread().is_empty() && !track.has_end_mark {
            let (offset, status) = (bytes.len() - events.unread().len(), events.running_status());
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
                TrackEventKind::Midi { channel, message } => to_event(channel, message)
                    .map(|event| Message::Channel(channel.as_int(), event)),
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

fn to_event(channel: u4, message: MidiMessage) -> Option<Event> {
    let mut bytes = [0; 3];
    LiveEvent::Midi { channel, message }.write_std(&mut bytes[..]).ok()?;
    midi::decode(bytes)
}
