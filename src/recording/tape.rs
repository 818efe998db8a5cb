//! The recording that threads share, as atomics under a sequence lock.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU32, AtomicU64, AtomicUsize};

use super::{Action, Cue, ROOM, Recording};
use crate::midi::{Expression, Note, Scope};
use crate::sync::{Edition, SequenceLock};

/// The note recording, which any thread may read or replace without holding up the audio thread.
pub struct Tape {
    lock: SequenceLock,
    cues: Box<[AtomicU64]>,
    count: AtomicUsize,
    start_microseconds: AtomicI64,
    length_microseconds: AtomicU32,
    tempo_bits: AtomicU32,
    /// Whether the recorder has made a take that the host has not been told of.
    is_dirty: AtomicBool,
}

impl Default for Tape {
    fn default() -> Self {
        Self {
            lock: SequenceLock::default(),
            cues: (0..ROOM).map(|_| 0.into()).collect(),
            count: 0.into(),
            start_microseconds: 0.into(),
            length_microseconds: 0.into(),
            tempo_bits: Recording::default().tempo_bpm.to_bits().into(),
            is_dirty: false.into(),
        }
    }
}

impl Tape {
    pub fn is_empty(&self) -> bool {
        self.count.load(Relaxed) == 0
    }

    /// A copy of the recording. It allocates, so it is not for the audio thread.
    pub fn read(&self) -> Recording {
        let mut recording = Recording::default();
        while self.try_read(&mut recording).is_none() {
            std::thread::yield_now();
        }
        recording
    }

    /// Puts another recording in its place, which ends any take in progress. Putting back the same
    /// one, as a host's undo does, changes nothing. It is not for the audio thread.
    pub fn replace(&self, recording: &Recording) {
        while self.read() != *recording && self.try_write(self.edition() & !1, recording).is_none()
        {
            std::thread::yield_now();
        }
    }

    /// Whether the recorder has made a take since the last call.
    pub fn take_dirty(&self) -> bool {
        self.is_dirty.swap(false, Acquire)
    }

    /// Has the host told that the project is unsaved.
    pub fn announce_take(&self) {
        self.is_dirty.store(true, Release);
    }

    /// Changes whenever the recording does.
    pub fn edition(&self) -> Edition {
        self.lock.edition()
    }

    /// Copies the recording and says which edition it is. On failure the copy is invalid.
    pub(super) fn try_read(&self, copy: &mut Recording) -> Option<Edition> {
        let read = self.lock.try_read(|| {
            copy.clear();
            let words = self.cues.iter().take(self.count.load(Relaxed));
            words.for_each(|word| copy.push(unpack(word.load(Relaxed))));
            copy.start_microseconds = self.start_microseconds.load(Relaxed);
            copy.length_microseconds = self.length_microseconds.load(Relaxed);
            copy.tempo_bpm = f32::from_bits(self.tempo_bits.load(Relaxed));
        });
        read.map(|(edition, ())| edition)
    }

    /// Writes the recording, if the tape is still at the even edition `over`, and gives the new one.
    pub(super) fn try_write(&self, over: Edition, recording: &Recording) -> Option<Edition> {
        self.lock.try_write(over, || {
            for (word, &cue) in self.cues.iter().zip(&recording.cues) {
                word.store(pack(cue), Relaxed);
            }
            self.count.store(recording.cues.len(), Relaxed);
            self.start_microseconds.store(recording.start_microseconds, Relaxed);
            self.length_microseconds.store(recording.length_microseconds, Relaxed);
            self.tempo_bits.store(recording.tempo_bpm.to_bits(), Relaxed);
        })
    }
}

/// Stands in the place of the key, for a whole channel. A note-off is a velocity of zero.
const NO_KEY: u8 = u8::MAX;
/// Above the channel's bits is which expression it is, counted from one.
const CHANNEL_BITS: u8 = 4;

fn pack(cue: Cue) -> u64 {
    let (Note { channel, key }, value) = match cue.action {
        Action::On(note, velocity) => (note, velocity),
        Action::Off(note) => (note, 0),
        Action::Bend(channel, amount) => (Note { channel, key: NO_KEY }, amount),
        Action::Express(Scope { channel, key }, kind, steps) => {
            let channel = (kind as u8 + 1) << CHANNEL_BITS | channel;
            (Note { channel, key: key.unwrap_or(NO_KEY) }, steps)
        }
    };
    let [high, low] = value.to_be_bytes();
    u64::from(cue.microseconds) << 32 | u64::from(u32::from_be_bytes([channel, key, high, low]))
}

fn unpack(word: u64) -> Cue {
    let [.., channel, key, high, low] = word.to_be_bytes();
    let kind = Expression::ALL.get(usize::from(channel >> CHANNEL_BITS).wrapping_sub(1));
    let channel = channel % (1 << CHANNEL_BITS);
    let action = match (kind, key, i16::from_be_bytes([high, low])) {
        (Some(&kind), _, steps) => {
            Action::Express(Scope { channel, key: (key != NO_KEY).then_some(key) }, kind, steps)
        }
        (_, NO_KEY, amount) => Action::Bend(channel, amount),
        (.., 0) => Action::Off(Note { channel, key }),
        (.., velocity) => Action::On(Note { channel, key }, velocity),
    };
    Cue { microseconds: (word >> 32) as u32, action }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::Event;

    #[test]
    fn a_reader_sees_only_whole_recordings_while_two_threads_replace_them() {
        let takes = [(40, 3_000), (80, 2_000)].map(|(key, count)| {
            let events = [
                Event::NoteOn { channel: 15, key, velocity: 0.5 },
                Event::Bend { channel: 3, amount: -0.25 },
                Event::NoteOff { channel: None, key: None },
            ];
            Recording::from_events(
                (0..count).map(f64::from).zip(events.into_iter().cycle()),
                key.into(),
            )
            .unwrap()
        });
        let tape = Tape::default();
        tape.replace(&takes[0]);
        std::thread::scope(|scope| {
            let writers = [0, 1].map(|first| {
                let (tape, takes) = (&tape, &takes);
                scope.spawn(move || (first..2_000).for_each(|turn| tape.replace(&takes[turn % 2])))
            });
            while !writers.iter().all(|writer| writer.is_finished()) {
                assert!(takes.contains(&tape.read()));
            }
        });
        assert_eq!(tape.read(), takes[1]);
    }
}
