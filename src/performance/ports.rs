//! A large score uses each channel again on another port. Descant has one port, so those are moved.

use std::collections::{BTreeMap, BTreeSet};

use super::DRUM_CHANNEL;
use super::tracks::{Message, Port, Track};
use crate::midi::{CHANNELS, Event};

/// Gives each channel of each port one of its own, and warns if there are too few.
pub fn keep_apart(tracks: &mut [Track]) -> Option<String> {
    let address = |(_, message): &(u64, Message)| match *message {
        Message::Channel { port, bytes } => Some((port, bytes[0] & 0x0F)),
        _ => None,
    };
    let used: BTreeSet<_> =
        tracks.iter().flat_map(|track| &track.messages).filter_map(address).collect();
    let taken: BTreeSet<_> = used.iter().map(|&(_, channel)| channel).collect();
    let mut free = (0..CHANNELS as u8)
        .filter(|channel| !taken.contains(channel) && channel + 1 != DRUM_CHANNEL);
    let mut seen = BTreeSet::new();
    let again: Vec<_> =
        used.iter().copied().filter(|&(_, channel)| !seen.insert(channel)).collect();
    let moves: BTreeMap<_, _> = again.iter().copied().zip(&mut free).collect();
    for timed in tracks.iter_mut().flat_map(|track| &mut track.messages) {
        if let (Some(channel), Message::Channel { bytes, .. }) =
            (address(timed).and_then(|it| moves.get(&it)), &mut timed.1)
        {
            bytes[0] = bytes[0] & 0xF0 | channel;
        }
        if let Message::Exclusive { port, event: Event::Retune { channels, .. } } = &mut timed.1 {
            let is_meant = |&&(own_port, channel): &&(Port, u8)| {
                port.is_none_or(|port| port == own_port) && *channels >> channel & 1 == 1
            };
            let moved = used.iter().filter(is_meant).map(|it| moves.get(it).unwrap_or(&it.1));
            *channels = moved.fold(0, |mask, channel| mask | 1 << channel);
        }
    }
    (moves.len() < again.len()).then(|| {
        "its ports use more channels than there are, so some share their controllers; --midi-track can choose fewer".to_owned()
    })
}
