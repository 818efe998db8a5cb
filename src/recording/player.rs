//! Plays a recording from any place in it, to the sample.

use super::{Action, Cue, Recording};
use crate::midi::{CHANNELS, Change, Expression, Scope};

/// A place in a recording.
pub struct Player {
    samples_per_microsecond: f64,
    /// The sample that it expects to play next, and the first cue that is yet to come.
    place: Option<(i64, usize)>,
}

impl Player {
    pub fn new(sample_rate: f64) -> Self {
        Self { samples_per_microsecond: sample_rate / 1e6, place: None }
    }

    pub fn samples(&self, microseconds: impl Into<i64>) -> i64 {
        (microseconds.into() as f64 * self.samples_per_microsecond).round() as i64
    }

    /// The sample of the recording that is being played.
    pub fn position(&self) -> Option<i64> {
        self.place.map(|(sample, _)| sample)
    }

    /// Forgets its place, so that it will take up the notes wherever it is next asked to play.
    pub fn stop(&mut self) {
        self.place = None;
    }

    /// Plays what is due at `sample`, and says how many samples pass before the next cue.
    /// If it was stopped, it first strikes the notes that are held there.
    pub fn play(&mut self, take: &Recording, sample: i64, emit: &mut dyn FnMut(Change)) -> i64 {
        let from = self.place.map(|(_, next)| next);
        let ahead = &take.cues[from.unwrap_or(0)..];
        let is_due = |cue: &Cue| self.samples(cue.microseconds) <= sample;
        let count = match from {
            Some(_) => ahead.iter().take_while(|cue| is_due(cue)).count(),
            None => ahead.partition_point(is_due),
        };
        match from {
            Some(_) => ahead[..count].iter().for_each(|cue| emit(cue.action.change())),
            None => chase(&ahead[..count], emit),
        }
        self.place = Some((sample, from.unwrap_or(0) + count));
        self.samples(ahead.get(count).map_or(take.length_microseconds, |cue| cue.microseconds))
            - sample
    }

    pub fn advance(&mut self, samples: usize) {
        if let Some((sample, _)) = &mut self.place {
            *sample += samples as i64;
        }
    }
}

/// Gives the state that these cues leave: the channels' controllers, then the held notes in their
/// order, then those notes' own expressions.
fn chase(cues: &[Cue], emit: &mut dyn FnMut(Change)) {
    // For each note that is held, the number of the cue that struck it, counted from one.
    let mut strikes = [[0_u32; 128]; CHANNELS];
    // For each channel, the last move of each expression and then of the wheel.
    let mut controllers = [[None; Expression::ALL.len() + 1]; CHANNELS];
    let numbered = || cues.iter().enumerate().map(|(index, cue)| (index as u32 + 1, cue.action));
    for (number, action) in numbered() {
        match action {
            Action::On(note, _) => {
                strikes[usize::from(note.channel)][usize::from(note.key)] = number
            }
            Action::Off(note) => strikes[usize::from(note.channel)][usize::from(note.key)] = 0,
            Action::Bend(channel, _) => {
                controllers[usize::from(channel)][Expression::ALL.len()] = Some(action);
            }
            Action::Express(Scope { channel, key: None }, kind, _) => {
                controllers[usize::from(channel)][kind as usize] = Some(action);
            }
            Action::Express(..) => {}
        }
    }
    controllers.into_iter().flatten().flatten().for_each(|action| emit(action.change()));
    let strike_of = |channel: u8, key: u8| strikes[usize::from(channel)][usize::from(key)];
    for (number, action) in numbered() {
        if matches!(action, Action::On(note, _) if strike_of(note.channel, note.key) == number) {
            emit(action.change());
        }
    }
    // For each note, a bit for each expression whose last move has been given.
    let mut given = [[0_u8; 128]; CHANNELS];
    for (number, action) in numbered().rev() {
        if let Action::Express(Scope { channel, key: Some(key) }, kind, _) = action {
            let (given, bit) =
                (&mut given[usize::from(channel)][usize::from(key)], 1 << kind as u8);
            if (1..number).contains(&strike_of(channel, key)) && *given & bit == 0 {
                *given |= bit;
                emit(action.change());
            }
        }
    }
}
