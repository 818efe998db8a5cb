//! Holds events back by the latency, so that they meet the audio that they were played to.

use std::collections::VecDeque;

use super::event::Event;

/// Several times what a MIDI cable or a dense controller sends within the longest latency.
const CAPACITY: usize = 4096;

/// Events in the order of their coming, each with the sample at which it is due.
pub struct EventQueue {
    waiting: VecDeque<(u64, Event)>,
}

impl EventQueue {
    pub fn new() -> Self {
        Self { waiting: VecDeque::with_capacity(CAPACITY) }
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
    }

    /// Adds an event. A full queue gives back its oldest, to be played early rather than lost.
    #[must_use]
    pub fn push(&mut self, due: u64, event: Event) -> Option<Event> {
        let oldest = if self.waiting.len() == CAPACITY { self.waiting.pop_front() } else { None };
        self.waiting.push_back((due, event));
        oldest.map(|(_, event)| event)
    }

    /// The next event that is due by `now`.
    pub fn pop_due(&mut self, now: u64) -> Option<Event> {
        self.waiting.pop_front_if(|(due, _)| *due <= now).map(|(_, event)| event)
    }

    /// Whether a note is about to begin.
    pub fn has_note_on(&self) -> bool {
        self.waiting.iter().any(|(_, event)| matches!(event, Event::NoteOn { .. }))
    }

    /// How many samples from `now` pass without an event, up to `most`.
    pub fn quiet_samples(&self, now: u64, most: usize) -> usize {
        self.waiting.front().map_or(most, |(due, _)| most.min((due - now) as usize))
    }
}
