//! What a Matroska or WebM file (RFC 9559) says of a track's timing, which `symphonia` rounds to
//! milliseconds or drops.

use std::collections::HashMap;
use std::io::{BufReader, Read, Seek};

/// The first bytes of every such file.
pub const SIGNATURE: [u8; 4] = (EBML as u32).to_be_bytes();

const EBML: u64 = 0x1A45_DFA3;
const SEGMENT: u64 = 0x1853_8067;
const TRACKS: u64 = 0x1654_AE6B;
const TRACK_ENTRY: u64 = 0xAE;
const TRACK_NUMBER: u64 = 0xD7;
const FLAG_DEFAULT: u64 = 0x88;
const CODEC_DELAY: u64 = 0x56AA;
const CLUSTER: u64 = 0x1F43_B675;
const SIMPLE_BLOCK: u64 = 0xA3;
const BLOCK_GROUP: u64 = 0xA0;
const BLOCK: u64 = 0xA1;
const DISCARD_PADDING: u64 = 0x75A2;
/// The flags of a block that holds several packets.
const LACING: u64 = 0b110;

/// The outcome of one pass over a file's structure.
#[derive(Debug, Default, PartialEq)]
pub struct StructureScan {
    /// How much of the track comes before its sound.
    pub delay_nanoseconds: u64,
    /// How much to take off the end of a packet, by the packet's number from one.
    pub padding_nanoseconds: HashMap<u64, u64>,
    /// Whether it is marked as not the default. `symphonia` takes a track without a mark for that too.
    pub is_passed_over: bool,
    /// The track's whole packets.
    pub packets: u64,
    /// Whether the file ends where its elements say.
    pub is_whole: bool,
}

impl StructureScan {
    pub fn of(file: impl Read + Seek, file_bytes: u64, track: u64) -> Self {
        let mut survey = Self::default();
        let mut elements = Elements { file: BufReader::new(file), place: 0 };
        survey.is_whole = survey.walk(&mut elements, file_bytes, track) == Some(true);
        survey
    }

    /// Goes through the elements in the order of the file, and says whether they are all there.
    ///
    /// A browser writes as it records, and leaves its segment and its clusters without a size. So
    /// the walk steps into parents, and never asks where they end.
    fn walk(
        &mut self,
        elements: &mut Elements<impl Read + Seek>,
        file_bytes: u64,
        track: u64,
    ) -> Option<bool> {
        let (mut segment_end, mut furthest_end) = (None, 0);
        // What the current track entry or block group has said so far, in whatever order.
        let (mut is_ours, mut is_passed_over, mut delay, mut padding) = (false, false, None, None);
        while elements.place < file_bytes {
            let is_past_segment = segment_end == Some(elements.place);
            let header = elements.header();
            if is_past_segment && header.is_none_or(|(id, _)| id != EBML) {
                return Some(true);
            }
            let (id, size) = header?;
            let end = size.map(|size| elements.place + size);
            furthest_end = furthest_end.max(end.unwrap_or(0));
            if matches!(id, SEGMENT | TRACKS | TRACK_ENTRY | CLUSTER | BLOCK_GROUP) {
                segment_end = if id == SEGMENT { end } else { segment_end };
                (is_ours, is_passed_over, delay, padding) = (false, false, None, None);
                continue;
            }
            let (size, end) = (size?, end.filter(|&end| end <= file_bytes)?);
            match id {
                TRACK_NUMBER => is_ours = elements.number(size)? == track,
                FLAG_DEFAULT => is_passed_over = size > 0 && elements.number(size)? == 0,
                CODEC_DELAY => delay = Some(elements.number(size)?),
                // A negative amount belongs to the start of a block, and no recorder writes one.
                DISCARD_PADDING if size > 0 => {
                    padding = Some(elements.number(size)?).filter(|x| x >> (8 * size - 1) == 0);
                }
                SIMPLE_BLOCK | BLOCK => {
                    is_ours = elements.variable_number()?.0 == track;
                    let is_laced = elements.number(3)? & LACING != 0;
                    let packets = 1 + if is_laced { elements.number(1)? } else { 0 };
                    self.packets += if is_ours { packets } else { 0 };
                }
                _ => {}
            }
            if is_ours {
                self.is_passed_over |= is_passed_over;
                self.delay_nanoseconds = delay.unwrap_or(self.delay_nanoseconds);
                self.padding_nanoseconds.extend(padding.take().map(|time| (self.packets, time)));
            }
            elements.skip_to(end)?;
        }
        Some(furthest_end <= file_bytes)
    }
}

/// A reader of EBML (RFC 8794).
struct Elements<R> {
    file: BufReader<R>,
    place: u64,
}

impl<R: Read + Seek> Elements<R> {
    /// An element's ID, and its size unless that is left open.
    fn header(&mut self) -> Option<(u64, Option<u64>)> {
        let (id, id_marker) = self.variable_number()?;
        let (size, size_marker) = self.variable_number()?;
        Some((id | id_marker, (size != size_marker - 1).then_some(size)))
    }

    /// A number whose first set bit marks its length, and that bit's value.
    fn variable_number(&mut self) -> Option<(u64, u64)> {
        let first = self.number(1).filter(|&byte| byte != 0)?;
        let more_bytes = u64::from((first as u8).leading_zeros());
        let marker = 1 << (7 * (more_bytes + 1));
        Some(((first << (8 * more_bytes) | self.number(more_bytes)?) ^ marker, marker))
    }

    fn number(&mut self, len: u64) -> Option<u64> {
        let mut bytes = [0; 8];
        self.file.read_exact(&mut bytes[8_u64.checked_sub(len)? as usize..]).ok()?;
        self.place += len;
        Some(u64::from_be_bytes(bytes))
    }

    fn skip_to(&mut self, place: u64) -> Option<()> {
        self.file.seek_relative(place.checked_sub(self.place)? as i64).ok()?;
        self.place = place;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use proptest::prelude::*;

    use super::*;

    fn element(id: u64, contents: &[u8]) -> Vec<u8> {
        let id = id.to_be_bytes().into_iter().skip_while(|&byte| byte == 0);
        id.chain([0x80 | contents.len() as u8]).chain(contents.iter().copied()).collect()
    }

    /// A film whose sound is track 2: one packet, three in a lace, and one that ends in padding.
    fn film() -> Vec<u8> {
        let entry = |number, delay| {
            let fields = [element(CODEC_DELAY, &[delay]), element(TRACK_NUMBER, &[number])];
            element(TRACK_ENTRY, &fields.concat())
        };
        let group = |track: u8, padding| {
            let block = element(BLOCK, &[0x80 | track, 0, 0, 0, 9]);
            element(BLOCK_GROUP, &[element(DISCARD_PADDING, &[padding]), block].concat())
        };
        let contents = [
            element(TRACKS, &[entry(1, 11), entry(2, 22), entry(3, 33)].concat()),
            b"\x1f\x43\xb6\x75\xff".to_vec(),
            element(SIMPLE_BLOCK, &[0x82, 0, 0, 0, 9]),
            element(SIMPLE_BLOCK, &[0x82, 0, 0, 0b100, 2, 9, 9, 9]),
            group(1, 44),
            group(2, 55),
        ];
        [element(EBML, &[]), element(SEGMENT, &contents.concat())].concat()
    }

    fn survey(file: &[u8]) -> StructureScan {
        StructureScan::of(Cursor::new(file), file.len() as u64, 2)
    }

    #[test]
    fn a_track_has_its_own_delay_packets_and_padding_whatever_follows_the_segment() {
        let padding_nanoseconds = HashMap::from([(5, 55)]);
        let wanted = StructureScan {
            delay_nanoseconds: 22,
            padding_nanoseconds,
            is_passed_over: false,
            packets: 5,
            is_whole: true,
        };
        assert_eq!(survey(&film()), wanted);
        assert_eq!(survey(&[film(), vec![0; 9]].concat()), wanted);
    }

    #[test]
    fn a_segment_that_is_cut_anywhere_is_not_whole() {
        assert!((6..film().len()).all(|len| !survey(&film()[..len]).is_whole));
    }

    proptest! {
        #[test]
        fn no_damage_makes_it_panic_or_pad_a_packet_that_is_not_there(
            file in crate::files::damaged(film()),
        ) {
            let StructureScan { padding_nanoseconds, packets, .. } = survey(&file);
            prop_assert!(padding_nanoseconds.keys().all(|&packet| packet <= packets));
        }
    }
}
