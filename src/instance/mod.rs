//! One running Descant, whatever it runs in. CLAP, VST3, the standalone and the command line all
//! call an [`Instance`], and only translate.

mod control;
pub mod midi;
pub mod mts;
mod patch;
mod state;
#[cfg(test)]
mod tests;

pub use patch::Patch;
#[cfg(any(test, feature = "standalone"))]
pub use state::State;
pub use state::View;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::midi::{Event, Metre, Transport};
use crate::processor::link::{AudioLink, EditorLink, link_with};
use crate::processor::stems::StemSink;
use crate::processor::{Processor, Settings};
use crate::recording::RecorderState;
use crate::tuning::TuningFeed;
use midi::{HOLDING_PEDALS, NoteId, NoteIds, SentNotes};

/// With more events than this at one sample, the processor is given them before the audio.
const MOST_WAITING_EVENTS: usize = 1024;

/// An adapter under test: a block of the voice and its messages in, and both channels out.
#[cfg(all(test, feature = "cli", feature = "plugin"))]
pub type Play = Box<dyn FnMut([&mut [f32]; 2], &[(usize, midi::Message)])>;

/// The processor panicked. Its output was silence, and it has been restarted.
#[derive(Debug, PartialEq)]
pub struct Panicked;

/// The processor and all that surrounds it. The audio thread owns it; the others share only its [`Patch`].
pub struct Instance {
    patch: Arc<Patch>,
    settings: Settings,
    /// Made at the first activation, when the sample rate is known.
    processor: Option<Box<Processor>>,
    sample_rate: f32,
    /// The line to the editor, until the first processor takes it.
    link: Option<AudioLink>,
    /// Whether nothing has been played since the last reset, so that controls may jump.
    is_fresh: bool,
    /// Events follow the changes of parameter at their sample, in whichever order the two came.
    waiting: Vec<Event>,
    note_ids: NoteIds,
    sent_notes: SentNotes,
}

impl Instance {
    /// One that plays in a session, where it can follow MTS-ESP, and its editor's end of the link.
    pub fn live(patch: Arc<Patch>) -> (Self, EditorLink) {
        Self::new(TuningFeed::live(patch.tuning.clone()), patch)
    }

    /// One whose sound depends on its patch and its inputs alone.
    pub fn offline(patch: Arc<Patch>) -> Self {
        Self::new(TuningFeed::of_files(patch.tuning.clone()), patch).0
    }

    fn new(tuning: TuningFeed, patch: Arc<Patch>) -> (Self, EditorLink) {
        let (link, editor) = link_with(patch.tape.clone(), patch.song.clone(), tuning);
        let instance = Self {
            settings: patch.settings(),
            patch,
            processor: None,
            sample_rate: 0.0,
            link: Some(link),
            is_fresh: true,
            waiting: Vec::with_capacity(MOST_WAITING_EVENTS),
            note_ids: NoteIds::default(),
            sent_notes: SentNotes::default(),
        };
        (instance, editor)
    }

    pub fn patch(&self) -> &Arc<Patch> {
        &self.patch
    }

    /// Readies it for a sample rate, and resets it. Nothing else here allocates.
    pub fn activate(&mut self, sample_rate: f32) {
        if std::mem::replace(&mut self.sample_rate, sample_rate) != sample_rate {
            let link = self.processor.take().map(|old| old.into_link()).or(self.link.take());
            let new = |link| Box::new(Processor::with_link(sample_rate, &self.settings, link));
            self.processor = link.map(new);
        }
        self.reset();
    }

    /// Falls silent and ends every note and any take. The controls jump to where they stand.
    pub fn reset(&mut self) {
        self.patch.bring_up_to_date(&mut self.settings);
        if let Some(processor) = &mut self.processor {
            // After a panic in here, the next block has one too, and reports it.
            _ = catch_unwind(AssertUnwindSafe(|| {
                processor.set_settings(&self.settings);
                processor.reset();
            }));
        }
        self.waiting.clear();
        self.sent_notes.end_all();
        self.is_fresh = true;
    }

    /// Takes up the controls that have moved, so that the latency and the tail are right without a block.
    pub fn refresh(&mut self) {
        _ = self.recovering(Self::follow_controls);
    }

    /// Says where the song is at the next sample.
    pub fn set_transport(&mut self, transport: Transport) {
        _ = self.recovering(|this| {
            // A fresh processor is reset when a control moves, and would forget.
            this.follow_controls();
            this.processor.iter_mut().for_each(|processor| processor.set_transport(transport));
        });
    }

    /// Says which beat that is.
    pub fn set_metre(&mut self, metre: Metre) {
        self.processor.iter_mut().for_each(|processor| processor.set_metre(metre));
    }

    /// Takes an event at the next sample, with the ID of its note if the host gave one.
    pub fn handle(&mut self, id: NoteId, event: Event) {
        for event in self.note_ids.resolve(id, event) {
            if self.waiting.len() == MOST_WAITING_EVENTS {
                _ = self.recovering(Self::catch_up);
            }
            self.waiting.push(event);
        }
    }

    /// Lifts every key and pedal that is down.
    pub fn release_keys(&mut self) {
        self.handle(None, Event::NoteOff { channel: None, key: None });
        for channel in 0..16 {
            for number in HOLDING_PEDALS {
                self.handle(None, Event::Controller { channel, number, value: 0 });
            }
        }
        _ = self.recovering(Self::catch_up);
    }

    /// Has the notes that it has sent end at the start of the next block.
    #[cfg(feature = "standalone")]
    pub fn end_sent_notes(&mut self) {
        self.sent_notes.end_all();
    }

    /// Takes, at the next sample, the command that `choose` gives for what the note recorder is doing.
    #[cfg(feature = "standalone")]
    pub fn command(&mut self, choose: impl FnOnce(RecorderState) -> crate::midi::Command) {
        _ = self.recovering(|this| {
            this.catch_up();
            if let Some(processor) = &mut this.processor {
                this.is_fresh = false;
                processor.command(choose(processor.notes().recorder().state));
            }
        });
    }

    /// Replaces a block of the main input with the output, which is silence before activation.
    ///
    /// `send` is given each outgoing event with its offset, and says whether it went. The stems are
    /// made only if there is a sink for them.
    pub fn process(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        sidechain: [&[f32]; 2],
        send: &mut dyn FnMut(usize, Event) -> bool,
        stems: Option<StemSink>,
    ) -> Result<(), Panicked> {
        let outcome = self.recovering(|this| {
            this.catch_up();
            let Self { processor: Some(processor), sent_notes, is_fresh, .. } = this else {
                return;
            };
            *is_fresh = false;
            sent_notes.send_overdue(&mut |event| send(0, event));
            let send =
                &mut |offset, event| sent_notes.send(event, &mut |event| send(offset, event));
            processor.process_block([left, right], sidechain, send, stems);
        });
        if outcome.is_err() || self.processor.is_none() {
            left.fill(0.0);
            right.fill(0.0);
        }
        outcome
    }

    /// The delay of the output.
    pub fn latency_samples(&self) -> usize {
        self.processor.as_ref().map_or(0, |processor| processor.latency_samples())
    }

    /// How long sound may go on beyond the latency; `None` if for ever.
    pub fn tail_samples(&self) -> Option<usize> {
        self.processor.as_ref().map_or(Some(0), |processor| processor.tail_samples())
    }

    /// Whether any note has sounded since the last reset.
    pub fn has_sounded(&self) -> bool {
        self.processor.as_ref().is_some_and(|processor| processor.notes().has_sounded())
    }

    /// For how long since the last reset the input has not been the song's take.
    pub fn stale_seconds(&self) -> f64 {
        self.processor.as_ref().map_or(0.0, |processor| processor.notes().stale_seconds())
    }

    /// Whether parts have sung since the last reset, but only muted ones or those that a solo silences.
    pub fn is_silenced_by_mixer(&self) -> bool {
        self.processor.as_ref().is_some_and(|processor| processor.mixer().has_silenced_all())
    }

    /// Whether a reset would end no note and no take.
    pub fn is_idle(&self) -> bool {
        self.processor.as_ref().map(|processor| processor.notes()).is_none_or(|notes| {
            notes.sounding_keys().is_empty() && notes.recorder().state == RecorderState::Idle
        })
    }

    fn follow_controls(&mut self) {
        if let Some(processor) = &mut self.processor
            && self.patch.bring_up_to_date(&mut self.settings)
        {
            processor.set_settings(&self.settings);
            if self.is_fresh {
                processor.reset();
            }
        }
    }

    /// Gives the processor the controls that have moved, and then the waiting events.
    fn catch_up(&mut self) {
        self.follow_controls();
        self.is_fresh &= self.waiting.is_empty();
        let events = self.waiting.drain(..);
        if let Some(processor) = &mut self.processor {
            events.for_each(|event| processor.handle(event));
        }
    }

    /// A panic that reached a host or a driver would end its process, and the user's song with it.
    fn recovering(&mut self, work: impl FnOnce(&mut Self)) -> Result<(), Panicked> {
        catch_unwind(AssertUnwindSafe(|| work(self))).map_err(|_| {
            self.reset();
            Panicked
        })
    }
}
