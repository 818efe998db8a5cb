//! Notes that touch or overlap on one key. A file shows whether a second note-off is to come.

use std::collections::HashMap;

use super::{ALL_NOTES_OFF, ALL_SOUND_OFF, Cue};
use crate::midi::Event;

/// A count for each key of each channel.
type Counts = HashMap<(u8, u8), usize>;

/// Forgets a channel's counts if this cue lifts all its keys.
fn forget_lifted(counts: &mut Counts, cue: Cue) {
    if let Cue::Event(Event::Controller {
        channel, number: ALL_SOUND_OFF | ALL_NOTES_OFF.., ..
    }) = cue
    {
        counts.retain(|note, _| note.0 != channel);
    }
}

/// The same performance with no key struck while it is down: a note ends where the next on its key
/// begins, and the last at the last of their note-offs. A note-on that is only repeated, and has no
/// note-off of its own, lengthens nothing.
pub fn untangle(cues: Vec<(f64, Cue)>) -> Vec<(f64, Cue)> {
    // For each note-off, whether a later one on its key has no later note-on to end.
    let (mut spare, mut has_successor) = (Counts::new(), vec![false; cues.len()]);
    for (&(_, cue), has_successor) in cues.iter().zip(&mut has_successor).rev() {
        match cue {
            Cue::Event(Event::NoteOff { channel: Some(channel), key: Some(key) }) => {
                let spare = spare.entry((channel, key)).or_default();
                *has_successor = *spare > 0;
                *spare += 1;
            }
            Cue::Event(Event::NoteOn { channel, key, .. }) => {
                spare.entry((channel, key)).and_modify(|spare| *spare = spare.saturating_sub(1));
            }
            _ => forget_lifted(&mut spare, cue),
        }
    }

    let (mut open, mut untangled) = (Counts::new(), Vec::with_capacity(cues.len()));
    for ((seconds, cue), has_successor) in cues.into_iter().zip(has_successor) {
        match cue {
            Cue::Event(Event::NoteOn { channel, key, .. }) => {
                let open = open.entry((channel, key)).or_default();
                if *open > 0 {
                    let end = Event::NoteOff { channel: Some(channel), key: Some(key) };
                    untangled.push((seconds, Cue::Event(end)));
                }
                *open += 1;
            }
            Cue::Event(Event::NoteOff { channel: Some(channel), key: Some(key) }) => {
                let open = open.entry((channel, key)).or_default();
                if *open > 1 && has_successor {
                    *open -= 1;
                    continue;
                }
                *open = 0;
            }
            _ => forget_lifted(&mut open, cue),
        }
        untangled.push((seconds, cue));
    }
    untangled
}
