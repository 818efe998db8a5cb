//! Takes notes down. It is armed first, and the take begins with its first note.

use super::{Action, Cue, LONGEST_MICROSECONDS, OpenNotes, Recording, from_steps, to_steps};
use crate::midi::{CHANNELS, Change, Expressions, Scope};

/// Moves of one pitch wheel nearer together than this become one, to save room.
const BEND_SPACING_MICROSECONDS: u32 = 8_000;

/// A take in progress.
pub struct Recorder {
    pub take: Recording,
    open: OpenNotes,
    /// How each wheel stands, and which cue last moved it.
    bends: [(i16, Option<usize>); CHANNELS],
    /// How the expressions of each channel stand.
    expressions: [Expressions; CHANNELS],
    /// Samples since the first note.
    elapsed_samples: u64,
    sample_rate: f64,
}

impl Recorder {
    pub fn new(sample_rate: f64) -> Self {
        Self {
            take: Recording::with_room(),
            open: OpenNotes::default(),
            bends: Default::default(),
            expressions: Default::default(),
            elapsed_samples: 0,
            sample_rate,
        }
    }

    pub fn clear(&mut self) {
        self.take.clear();
        (self.open, self.bends, self.expressions, self.elapsed_samples) = Default::default();
    }

    pub fn has_begun(&self) -> bool {
        !self.take.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.take.is_full() || self.microseconds() == LONGEST_MICROSECONDS
    }

    /// The time since the first note.
    pub fn microseconds(&self) -> u32 {
        ((self.elapsed_samples as f64 / self.sample_rate * 1e6).round() as u32)
            .min(LONGEST_MICROSECONDS)
    }

    pub fn advance(&mut self, samples: usize) {
        if self.has_begun() {
            self.elapsed_samples += samples as u64;
        }
    }

    pub fn write(&mut self, change: Change) {
        let mut open = self.open;
        open.translate(change, &mut |action| self.add(action));
        self.open = open;
    }

    /// Ends every note and brings the controllers to rest.
    pub fn release_all(&mut self) {
        std::mem::take(&mut self.open).close_all(&mut |action| self.add(action));
        for (channel, standing) in (0..).zip(self.expressions) {
            self.add(Action::Bend(channel, 0));
            for (kind, value) in Expressions::default().changes_from(standing) {
                self.add(Action::Express(Scope::channel(channel), kind, to_steps(kind, value)));
            }
        }
    }

    /// Sets the take's length: until now, or the nearest whole number of beats that keeps every note.
    pub fn finish(&mut self, in_beats: bool) {
        let mut length = f64::from(self.microseconds());
        if in_beats {
            let beat = 60e6 / f64::from(self.take.tempo_bpm);
            let last_note = self.take.cues.iter().rfind(|cue| matches!(cue.action, Action::On(..)));
            let fewest =
                (f64::from(last_note.map_or(0, |cue| cue.microseconds)) / beat).floor() + 1.0;
            length = (length / beat).round().max(fewest) * beat;
        }
        let length = (length.round() as u32).min(LONGEST_MICROSECONDS);
        self.take.length_microseconds = length;
        for cue in self.take.cues.iter_mut().rev().take_while(|cue| cue.microseconds > length) {
            cue.microseconds = length;
        }
    }

    fn add(&mut self, action: Action) {
        let (microseconds, begun) = (self.microseconds(), self.has_begun());
        if let Action::Bend(channel, amount) = action {
            let (standing, last) = &mut self.bends[usize::from(channel)];
            if std::mem::replace(standing, amount) == amount || !begun {
                return;
            }
            match last.and_then(|index| self.take.cues.get_mut(index)) {
                Some(cue) if microseconds - cue.microseconds < BEND_SPACING_MICROSECONDS => {
                    cue.action = action;
                    return;
                }
                _ => *last = Some(self.take.cues.len()),
            }
        } else if let Action::Express(scope, kind, steps) = action {
            if scope.key.is_none() {
                self.expressions[usize::from(scope.channel)][kind] = from_steps(kind, steps);
            }
            if !begun {
                return;
            }
        } else if !begun {
            let bent = (0..).zip(self.bends).filter(|(_, (amount, _))| *amount != 0);
            let actions = bent.map(|(channel, (amount, _))| Action::Bend(channel, amount));
            self.take.cues.extend(actions.map(|action| Cue { microseconds, action }));
            for (channel, standing) in (0..).zip(self.expressions) {
                for (kind, value) in standing.moved() {
                    let action =
                        Action::Express(Scope::channel(channel), kind, to_steps(kind, value));
                    self.take.push(Cue { microseconds, action });
                }
            }
        }
        if !self.take.is_full() {
            self.take.add(Cue { microseconds, action });
        }
    }
}
