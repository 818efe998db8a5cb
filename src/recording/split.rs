//! Splits a recording into one for each part.

use super::{Action, Cue, Recording};
use crate::midi::{CHANNELS, Note, Scope};
use crate::voices::{PARTS, PartFinder, PartsFrom};

impl Recording {
    /// Each part's notes, as a replay would share them out, with the controllers of their channels.
    ///
    /// Parts get channels 1 to 4, so that they stay apart in a player that merges tracks, unless their
    /// own channels mean something. A take whose channels carry expression from part to part, as MPE's
    /// do, stays whole: its tracks would fight over those channels.
    pub(super) fn split(&self, from: PartsFrom) -> [Self; PARTS] {
        let parts = self.parts_of_strikes(from);
        let mut channels = [0_u16; PARTS];
        self.strikes().zip(&parts).for_each(|(note, &part)| channels[part] |= 1 << note.channel);
        let used = channels.iter().fold(0, |all, own| all | own).count_ones();
        let has = |is_it: fn(&Action) -> bool| self.cues.iter().any(|cue| is_it(&cue.action));
        let has_expression = has(|action| matches!(action, Action::Express(..)));
        let is_plain = !has_expression && !has(|action| matches!(action, Action::Bend(..)));
        let can_move = used == 1 || (is_plain && from == PartsFrom::Pitch);
        let are_moved = can_move && channels.iter().filter(|&&own| own != 0).count() > 1;
        let share_a_channel = channels.iter().map(|own| own.count_ones()).sum::<u32>() > used;

        let mut split =
            [(); PARTS].map(|()| Self { cues: Vec::new(), expression_cues: 0, ..*self });
        if has_expression && share_a_channel && !are_moved {
            split[0] = self.clone();
            return split;
        }
        let mut add = |part: usize, Cue { microseconds, action }| {
            let action = if are_moved { on_channel(action, part as u8) } else { action };
            split[part].push(Cue { microseconds, action });
        };
        // The part of each key's latest note.
        let (mut owners, mut parts) = ([[None; 128]; CHANNELS], parts.into_iter());
        for &cue in &self.cues {
            match cue.action {
                Action::On(note, _) => {
                    let owner = &mut owners[usize::from(note.channel)][usize::from(note.key)];
                    let before = std::mem::replace(owner, parts.next());
                    // A key that is struck again under the pedal may go to another part.
                    if let Some(before) = before.filter(|_| before != *owner) {
                        add(before, Cue { action: Action::Off(note), ..cue });
                    }
                    owner.iter().for_each(|&part| add(part, cue));
                }
                Action::Off(Note { channel, key })
                | Action::Express(Scope { channel, key: Some(key) }, ..) => {
                    let owner = owners[usize::from(channel)][usize::from(key)];
                    owner.into_iter().for_each(|part| add(part, cue));
                }
                Action::Bend(channel, _) | Action::Express(Scope { channel, key: None }, ..) => {
                    let users = (0..PARTS).filter(|&part| channels[part] >> channel & 1 == 1);
                    users.for_each(|part| add(part, cue));
                }
            }
        }
        split
    }

    fn strikes(&self) -> impl Iterator<Item = Note> {
        self.cues.iter().filter_map(|cue| match cue.action {
            Action::On(note, _) => Some(note),
            _ => None,
        })
    }

    pub(super) fn parts_of_strikes(&self, from: PartsFrom) -> Vec<usize> {
        if from == PartsFrom::Channel {
            return self.strikes().map(|note| usize::from(note.channel).min(PARTS - 1)).collect();
        }
        let mut finder = PartFinder::new();
        for cue in &self.cues {
            match cue.action {
                Action::On(note, _) => finder.strike(note, cue.microseconds),
                Action::Off(note) => finder.release(note, cue.microseconds),
                Action::Bend(..) | Action::Express(..) => {}
            }
        }
        finder.finish()
    }
}

fn on_channel(action: Action, channel: u8) -> Action {
    match action {
        Action::On(note, velocity) => Action::On(Note { channel, ..note }, velocity),
        Action::Off(note) => Action::Off(Note { channel, ..note }),
        Action::Bend(_, amount) => Action::Bend(channel, amount),
        Action::Express(scope, kind, steps) => {
            Action::Express(Scope { channel, ..scope }, kind, steps)
        }
    }
}
