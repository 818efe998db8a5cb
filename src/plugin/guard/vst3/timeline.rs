//! Puts a block's automation, controllers and notes, which VST3 lists apart, in the order of time.

use vst3::ComRef;
use vst3::Steinberg::Vst::{
    Event, IEventListTrait, IParamValueQueueTrait, IParameterChangesTrait, ProcessData,
};
use vst3::Steinberg::kResultOk;

use super::events::{EventReader, system_exclusive};
use super::midi_parameters::MidiParameter;
use crate::instance::Patch;
use crate::plugin::guard::player::Pass;

/// How many are sorted at a time. A block with more is read again for the rest.
const CAPACITY: usize = 4096;
/// Hosts repeat automation to the controller up to this much later. Played then, it would step back.
const ECHO_SECONDS: f64 = 0.25;

/// Where something comes in the block. No two are the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    sample: u32,
    /// Notes follow the parameters and controllers of their sample.
    is_event: bool,
    /// How many points of the same queue precede it at this sample.
    turn: u32,
    rank: u8,
    /// Which queue it is in, or where in the list of events.
    index: i32,
    /// Which point of the queue it is.
    point: i32,
}

#[derive(Clone, Copy)]
enum Cue {
    Point { number: u32, value: f32 },
    Event,
}

pub struct Timeline {
    cues: Vec<(Place, Cue)>,
    reader: EventReader,
    /// How much longer the host may be echoing automation.
    echo_seconds: f64,
}

impl Default for Timeline {
    fn default() -> Self {
        Self {
            cues: Vec::with_capacity(CAPACITY),
            reader: EventReader::default(),
            echo_seconds: 0.0,
        }
    }
}

impl Timeline {
    /// Plays everything in the block at its sample.
    ///
    /// # Safety
    /// The lists in `data` are null or the host's.
    pub unsafe fn play(&mut self, data: &ProcessData, patch: &Patch, pass: &mut Pass) {
        let mut played = None;
        loop {
            // SAFETY: The caller vouches for the lists.
            let last = unsafe { self.gather(data, played) };
            for &(place, cue) in &self.cues {
                pass.advance_to(place.sample as usize);
                match cue {
                    Cue::Point { number, value } => match MidiParameter::numbered(number) {
                        Some(controller) => pass.handle((None, controller.event(value))),
                        None => {
                            if let Some(control) = patch.control_numbered(number) {
                                control.move_to(value);
                                self.echo_seconds =
                                    if data.numSamples > 0 { ECHO_SECONDS } else { 0.0 };
                            }
                        }
                    },
                    Cue::Event => {
                        // SAFETY: As above.
                        let event = unsafe { event_at(data, place.index) };
                        let exclusive = event.as_ref().and_then(|event| {
                            // SAFETY: The event is the host's, and lasts as long as the block.
                            unsafe { system_exclusive(event) }
                        });
                        if let Some(message) = exclusive {
                            crate::instance::mts::decode(message, &mut |event| {
                                pass.handle((None, event))
                            });
                        }
                        let notes = event.map(|event| self.reader.read(&event)).unwrap_or_default();
                        notes.into_iter().flatten().for_each(|note| pass.handle(note));
                    }
                }
            }
            if last.is_none() {
                return;
            }
            played = last;
        }
    }

    /// Moves on by a block, and says whether automation has rested for longer than its echo takes.
    pub fn rests(&mut self, seconds: f64) -> bool {
        self.echo_seconds = (self.echo_seconds - seconds).max(0.0);
        self.echo_seconds == 0.0
    }

    /// Sorts what comes after `played`. If not all of it fits, gives the last place that does.
    ///
    /// # Safety
    /// The lists in `data` are null or the host's.
    unsafe fn gather(&mut self, data: &ProcessData, played: Option<Place>) -> Option<Place> {
        let (cues, mut last) = (&mut self.cues, None);
        cues.clear();
        let mut add = |place: Place, cue| {
            if cues.len() == CAPACITY {
                last = Some(cues.select_nth_unstable_by_key(CAPACITY / 2, |cue| cue.0).1.0);
                cues.truncate(CAPACITY / 2 + 1);
            }
            if Some(place) > played && last.is_none_or(|last| place < last) {
                cues.push((place, cue));
            }
        };
        // SAFETY: The caller vouches for the lists.
        unsafe {
            each_point(data, &mut add);
            let count = ComRef::from_raw(data.inputEvents).map_or(0, |list| list.getEventCount());
            for index in 0..count {
                if let Some(event) = event_at(data, index) {
                    let sample = event.sampleOffset.max(0) as u32;
                    add(
                        Place { sample, is_event: true, turn: 0, rank: 0, index, point: 0 },
                        Cue::Event,
                    );
                }
            }
        }
        cues.sort_unstable_by_key(|cue| cue.0);
        last
    }
}

/// # Safety
/// The parameter changes in `data` are null or the host's.
unsafe fn each_point(data: &ProcessData, add: &mut impl FnMut(Place, Cue)) {
    // SAFETY: The caller vouches for the changes, and so for the queues that they give.
    unsafe {
        let Some(changes) = ComRef::from_raw(data.inputParameterChanges) else { return };
        for index in 0..changes.getParameterCount() {
            let Some(queue) = ComRef::from_raw(changes.getParameterData(index)) else { continue };
            let (number, mut before) = (queue.getParameterId(), None);
            let rank = MidiParameter::numbered(number).map_or(0, MidiParameter::rank);
            for point in 0..queue.getPointCount() {
                let (mut offset, mut value) = (0, f64::NAN);
                if queue.getPoint(point, &mut offset, &mut value) != kResultOk || value.is_nan() {
                    continue;
                }
                let sample = offset.max(0) as u32;
                let turn = before.filter(|&(at, _)| at == sample).map_or(0, |(_, turn)| turn + 1);
                before = Some((sample, turn));
                let place = Place { sample, is_event: false, turn, rank, index, point };
                add(place, Cue::Point { number, value: value.clamp(0.0, 1.0) as f32 });
            }
        }
    }
}

/// # Safety
/// The input events in `data` are null or the host's.
unsafe fn event_at(data: &ProcessData, index: i32) -> Option<Event> {
    // SAFETY: The caller vouches for the list, and zeroes are a valid event for it to fill.
    unsafe {
        let mut event = std::mem::zeroed();
        let result = ComRef::from_raw(data.inputEvents)?.getEvent(index, &mut event);
        (result == kResultOk).then_some(event)
    }
}
