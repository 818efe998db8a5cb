//! Runs a plugin for a host of either format.
//!
//! A block is cut at every event, so the plugin finds its notes at the start of each stretch. Notes
//! that come without audio wait for the next stretch.

use std::cell::Cell;
use std::collections::VecDeque;
use std::convert::Infallible;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, TryLockError};

use nice_plug::context::process::SendEventError;
use nice_plug::prelude::{
    ActivateContext, AudioIOLayout, BufferConfig, Plugin, PluginApi, ProcessContext, ProcessMode,
    ProcessStatus, Transport,
};

use super::NoteEvent;
use super::buses::{HostBus, MOST_SAMPLES, Staging};
use crate::plugin::patch::{audio_mutex, lock};

/// What both formats take for a tail that never ends.
pub const ENDLESS: u32 = u32::MAX;
/// With more notes than this waiting, the plugin is given them without audio.
const MOST_WAITING_NOTES: usize = 1024;
/// Output below this (-80 dBFS) counts as silence.
const QUIET_LEVEL: f32 = 1e-4;

/// A plugin that needs neither system-exclusive messages nor other threads.
pub trait Playable: Plugin<SysExMessage = (), BackgroundTask = Infallible> {}

impl<P: Plugin<SysExMessage = (), BackgroundTask = Infallible>> Playable for P {}

/// One call's worth of the host's audio, and its way to take notes.
pub trait Block {
    fn samples(&self) -> usize;
    /// An input bus; an empty one if the host has not given it.
    fn input(&self, index: usize) -> HostBus<'_>;
    /// An output bus; `None` beyond the last that the host has given.
    fn output(&self, index: usize) -> Option<HostBus<'_>>;
    /// Says whether the host took the event, which is for sample `time` of the block.
    fn send(&self, time: usize, event: NoteEvent) -> bool;
}

/// A call that brings no audio.
pub struct NoAudio;

impl Block for NoAudio {
    fn samples(&self) -> usize {
        0
    }

    fn input(&self, _index: usize) -> HostBus<'_> {
        HostBus::default()
    }

    fn output(&self, _index: usize) -> Option<HostBus<'_>> {
        None
    }

    fn send(&self, _time: usize, _event: NoteEvent) -> bool {
        false
    }
}

/// Where the host's song is at one sample.
#[derive(Clone, Copy, Default)]
pub struct Song {
    pub is_playing: bool,
    pub tempo_bpm: Option<f64>,
    pub seconds: Option<f64>,
    pub beats: Option<f64>,
}

impl Song {
    fn after(self, samples: usize, sample_rate: f32) -> Transport {
        let seconds = if self.is_playing { samples as f64 / f64::from(sample_rate) } else { 0.0 };
        let mut transport = Transport::new(sample_rate);
        (transport.playing, transport.tempo) = (self.is_playing, self.tempo_bpm);
        transport.pos_seconds = self.seconds.map(|start| start + seconds);
        transport.pos_beats =
            self.beats.zip(self.tempo_bpm).map(|(start, bpm)| start + seconds * bpm / 60.0);
        transport
    }
}

/// What an active plugin has to tell its host.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Report {
    pub latency_samples: u32,
    pub tail_samples: u32,
    /// Whether it has asked to be restarted since the last report.
    pub wants_restart: bool,
    /// Whether it has given an error or panicked. It is silent until it is reset.
    pub has_failed: bool,
    /// How long the song, the output and the tail have all been at rest.
    pub quiet_seconds: f32,
}

/// A plugin, active or not. The audio thread never waits for it: while a host breaks the rules by
/// activating it during a block, that block is silent.
pub struct Player<P>(Mutex<State<P>>);

struct State<P> {
    plugin: P,
    api: PluginApi,
    sample_rate: f32,
    /// While it is active.
    staging: Option<Staging>,
    notes: VecDeque<NoteEvent>,
    report: Cell<Report>,
}

impl<P: Playable> Player<P> {
    pub fn new(plugin: P, api: PluginApi) -> Self {
        let (notes, report) = (VecDeque::with_capacity(MOST_WAITING_NOTES), Cell::default());
        Self(audio_mutex(State { plugin, api, sample_rate: 0.0, staging: None, notes, report }))
    }

    /// Activates it, even if it is active. It fails at a sample rate that is none.
    pub fn activate(&self, layout: &AudioIOLayout, sample_rate: f64) -> Option<Report> {
        let sample_rate =
            Some(sample_rate as f32).filter(|rate| rate.is_normal() && *rate > 0.0)?;
        let config = BufferConfig {
            sample_rate,
            min_buffer_size: None,
            max_buffer_size: MOST_SAMPLES as u32,
            process_mode: ProcessMode::Realtime,
        };
        let state = &mut *lock(&self.0);
        state.notes.clear();
        state.report.set(Report::default());
        let mut context = Activation { api: state.api, report: &state.report };
        let is_active = state.plugin.activate(layout, &config, &mut context);
        (state.sample_rate, state.staging) = (sample_rate, is_active.then(|| Staging::new(layout)));
        state.refresh()
    }

    /// Resets it too, so that what it was in the middle of is in its saved state.
    pub fn deactivate(&self) {
        let state = &mut *lock(&self.0);
        if state.staging.take().is_some() {
            state.reset();
            state.plugin.deactivate();
        }
    }

    pub fn reset(&self) -> Option<Report> {
        let mut state = self.try_lock().filter(|state| state.staging.is_some())?;
        state.reset();
        state.refresh()
    }

    /// Begins a block, at whose first sample the song is here.
    pub fn begin<'a>(&'a self, block: &'a dyn Block, song: Song) -> Pass<'a, P> {
        let state = self.try_lock().filter(|state| state.staging.is_some());
        Pass { state, block, done: 0, song: (0, song) }
    }

    /// Looks at it, unless another thread is using it.
    pub fn inspect<T>(&self, look: impl FnOnce(&P) -> T) -> Option<T> {
        self.try_lock().map(|state| look(&state.plugin))
    }

    fn try_lock(&self) -> Option<MutexGuard<'_, State<P>>> {
        match self.0.try_lock() {
            Ok(state) => Some(state),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}

impl<P: Playable> State<P> {
    fn reset(&mut self) {
        self.notes.clear();
        let has_failed = catch_unwind(AssertUnwindSafe(|| self.plugin.reset())).is_err();
        self.report.set(Report { has_failed, quiet_seconds: 0.0, ..self.report.get() });
    }

    /// Lets the plugin see its parameters without audio or notes, and reports.
    fn refresh(&mut self) -> Option<Report> {
        let waiting = std::mem::take(&mut self.notes);
        self.render(&NoAudio, &(0..0), Transport::new(self.sample_rate));
        self.notes = waiting;
        self.take_report()
    }

    fn take_report(&mut self) -> Option<Report> {
        let report = self.report.replace(Report { wants_restart: false, ..self.report.get() });
        self.staging.is_some().then_some(report)
    }

    /// Plays the waiting notes and a stretch of the block. Says whether it wrote the outputs.
    fn render(&mut self, block: &dyn Block, stretch: &Range<usize>, transport: Transport) -> bool {
        let Self { plugin, api, notes, report, .. } = self;
        let Some(staging) = self.staging.as_mut().filter(|_| !report.get().has_failed) else {
            notes.clear();
            return false;
        };
        let is_playing = transport.playing;
        let start = stretch.start;
        let mut context = Processing { api: *api, report, transport, notes, block, start };
        staging.use_extra_outputs(
            (1..).map_while(|index| block.output(index)).any(|bus| bus.is_given()),
        );
        staging.read(|index| block.input(index), stretch);
        // A panic that reached the host would end its process, and the user's song with it.
        let status = catch_unwind(AssertUnwindSafe(|| {
            staging
                .process(stretch.len(), |main, others| plugin.process(main, others, &mut context))
        }));
        notes.clear();
        let before = report.get();
        let tail_samples = match status {
            Ok(ProcessStatus::Normal) => 0,
            Ok(ProcessStatus::Tail(samples)) => samples,
            Ok(ProcessStatus::KeepAlive) => ENDLESS,
            Ok(ProcessStatus::Error(_)) | Err(_) => {
                report.set(Report { has_failed: true, ..before });
                return false;
            }
        };
        let is_quiet = !is_playing
            && tail_samples == before.tail_samples
            && staging.is_below(QUIET_LEVEL, stretch.len());
        let quiet_seconds = before.quiet_seconds + stretch.len() as f32 / self.sample_rate;
        let quiet_seconds = if is_quiet { quiet_seconds } else { 0.0 };
        report.set(Report { tail_samples, quiet_seconds, ..before });
        for (index, bus) in (0..).map_while(|index| block.output(index)).enumerate() {
            staging.write(index, bus, stretch);
        }
        true
    }
}

/// One block on its way through the plugin.
pub struct Pass<'a, P> {
    /// `None` if the plugin cannot play.
    state: Option<MutexGuard<'a, State<P>>>,
    block: &'a dyn Block,
    /// How many samples have been played.
    done: usize,
    /// A sample of the block, and where the song is there.
    song: (usize, Song),
}

impl<P: Playable> Pass<'_, P> {
    /// Plays up to the sample of an event. One that is out of order acts at once, and one beyond
    /// the block at its last sample.
    pub fn advance_to(&mut self, time: usize) {
        self.play_until(time.min(self.block.samples().saturating_sub(1)));
    }

    /// Gives the plugin a note or a controller at the present sample.
    pub fn note(&mut self, event: NoteEvent) {
        if self.state.as_ref().is_some_and(|state| state.notes.len() == MOST_WAITING_NOTES) {
            self.play(0);
        }
        if let Some(state) = &mut self.state {
            state.notes.push_back(event);
        }
    }

    /// Says where the song is at the present sample.
    pub fn set_song(&mut self, song: Song) {
        self.song = (self.done, song);
    }

    /// Plays the rest of the block. There is a report if the plugin is active.
    pub fn finish(mut self) -> Option<Report> {
        self.play_until(self.block.samples());
        let state = self.state.as_mut()?;
        if self.done == 0 { state.refresh() } else { state.take_report() }
    }

    fn play_until(&mut self, end: usize) {
        while self.done < end {
            self.play((end - self.done).min(MOST_SAMPLES));
        }
    }

    fn play(&mut self, len: usize) {
        let (stretch, (since, song)) = (self.done..self.done + len, self.song);
        let has_played = self.state.as_mut().is_some_and(|state| {
            let transport = song.after(stretch.start - since, state.sample_rate);
            state.render(self.block, &stretch, transport)
        });
        if !has_played {
            (0..)
                .map_while(|index| self.block.output(index))
                .for_each(|bus| bus.silence(0, &stretch));
        }
        self.done = stretch.end;
    }
}

struct Activation<'a> {
    api: PluginApi,
    report: &'a Cell<Report>,
}

impl<P: Playable> ActivateContext<P> for Activation<'_> {
    fn plugin_api(&self) -> PluginApi {
        self.api
    }

    fn execute(&self, task: Infallible) {
        match task {}
    }

    fn set_latency_samples(&self, latency_samples: u32) {
        self.report.update(|report| Report { latency_samples, ..report });
    }

    // Only polyphonic modulation needs this, and it is not offered.
    fn set_current_voice_capacity(&self, _capacity: u32) {}
}

struct Processing<'a> {
    api: PluginApi,
    report: &'a Cell<Report>,
    transport: Transport,
    notes: &'a mut VecDeque<NoteEvent>,
    block: &'a dyn Block,
    /// The sample of the block at which this stretch begins.
    start: usize,
}

impl<P: Playable> ProcessContext<P> for Processing<'_> {
    fn plugin_api(&self) -> PluginApi {
        self.api
    }

    fn execute_background(&self, task: Infallible) {
        match task {}
    }

    fn execute_gui(&self, task: Infallible) {
        match task {}
    }

    fn transport(&self) -> &Transport {
        &self.transport
    }

    fn next_event(&mut self) -> Option<NoteEvent> {
        self.notes.pop_front()
    }

    fn try_send_event(&mut self, event: NoteEvent) -> Result<(), (NoteEvent, SendEventError)> {
        let time = self.start + event.timing() as usize;
        let is_sent = time < self.block.samples() && self.block.send(time, event);
        is_sent.then_some(()).ok_or((event, SendEventError::HostBufferFull))
    }

    fn set_latency_samples(&self, latency_samples: u32) {
        self.report.update(|report| Report { latency_samples, ..report });
    }

    fn request_restart(&self) {
        self.report.update(|report| Report { wants_restart: true, ..report });
    }

    fn set_current_voice_capacity(&self, _capacity: u32) {}
}
