//! Plays an instance for a host of either format. A block is cut at every event.

use std::sync::{Mutex, MutexGuard};

use nice_plug::prelude::AudioIOLayout;

use super::buses::{Block, MOST_SAMPLES, Staging};
use crate::instance::Instance;
use crate::instance::midi::NoteId;
use crate::midi::{Event, Metre, Transport};
use crate::sync::{audio_mutex, lock, try_lock};

/// What both formats take for a tail that never ends.
const ENDLESS: u32 = u32::MAX;
/// Output below this (-80 dBFS) counts as silence.
const QUIET_LEVEL: f32 = 1e-4;

/// Where the host's song is at one sample.
#[derive(Clone, Copy, Default)]
pub struct SongPosition {
    pub is_playing: bool,
    pub tempo_bpm: Option<f64>,
    pub seconds: Option<f64>,
    pub beats: Option<f64>,
    pub signature: Option<[i32; 2]>,
}

impl SongPosition {
    fn after(self, seconds: f64) -> Transport {
        let start = self.seconds.or_else(|| Some(self.beats? / self.tempo_bpm? * 60.0));
        let start = start.filter(|start| self.is_playing && start.is_finite());
        Transport {
            tempo_bpm: self.tempo_bpm.map_or(Transport::default().tempo_bpm, |bpm| bpm as f32),
            position_seconds: start.map(|start| start + seconds),
        }
    }

    fn metre_after(self, seconds: f64) -> Metre {
        let signature = self
            .signature
            .and_then(|[beats, note]| Some([beats.try_into().ok()?, note.try_into().ok()?]));
        Metre {
            quarters: self
                .beats
                .zip(self.tempo_bpm)
                .map(|(beats, bpm)| beats + seconds * bpm / 60.0),
            signature,
        }
    }
}

/// What an active plugin has to tell its host.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Report {
    pub latency_samples: u32,
    pub tail_samples: u32,
    /// Whether it panicked in this block, and was restarted.
    pub has_failed: bool,
    /// How long the song, the output and the tail have all been at rest.
    pub quiet_seconds: f32,
}

/// An instance, active or not. The audio thread never waits for it: while a host breaks the rules by
/// activating it during a block, that block is silent.
pub struct Player(Mutex<State>);

struct State {
    instance: Instance,
    sample_rate: f32,
    /// While it is active.
    staging: Option<Staging>,
    report: Report,
}

impl Player {
    pub fn new(instance: Instance) -> Self {
        Self(audio_mutex(State {
            instance,
            sample_rate: 0.0,
            staging: None,
            report: Report::default(),
        }))
    }

    /// Activates it, even if it is active. It fails at a sample rate that is none.
    pub fn activate(&self, layout: &AudioIOLayout, sample_rate: f64) -> Option<Report> {
        let sample_rate =
            Some(sample_rate as f32).filter(|rate| rate.is_normal() && *rate > 0.0)?;
        let state = &mut *lock(&self.0);
        state.instance.activate(sample_rate);
        (state.sample_rate, state.staging) = (sample_rate, Some(Staging::new(layout)));
        state.report = Report::default();
        Some(state.take_report())
    }

    /// Resets it too, so that what it was in the middle of is in its saved state.
    pub fn deactivate(&self) {
        let state = &mut *lock(&self.0);
        if state.staging.take().is_some() {
            state.instance.reset();
        }
    }

    pub fn reset(&self) -> Option<Report> {
        let mut state = self.try_lock_active()?;
        state.instance.reset();
        state.report.quiet_seconds = 0.0;
        Some(state.take_report())
    }

    /// Begins a block, at whose first sample the song is here.
    pub fn begin<'a>(&'a self, block: &'a dyn Block, song: SongPosition) -> Pass<'a> {
        Pass { state: self.try_lock_active(), block, done: 0, song: (0, song) }
    }

    /// Whether a reset would end no note and no take, and no other thread is using it.
    pub fn is_idle(&self) -> bool {
        try_lock(&self.0).is_some_and(|state| state.instance.is_idle())
    }

    fn try_lock_active(&self) -> Option<MutexGuard<'_, State>> {
        try_lock(&self.0).filter(|state| state.staging.is_some())
    }
}

impl State {
    fn take_report(&mut self) -> Report {
        let latency = self.instance.latency_samples();
        let tail = self.instance.tail_samples().map_or(ENDLESS, |tail| (tail + latency) as u32);
        if std::mem::replace(&mut self.report.tail_samples, tail) != tail {
            self.report.quiet_seconds = 0.0;
        }
        let has_failed = std::mem::take(&mut self.report.has_failed);
        Report { latency_samples: latency as u32, has_failed, ..self.report }
    }
}

/// One block on its way through the instance.
pub struct Pass<'a> {
    /// `None` if it cannot play.
    state: Option<MutexGuard<'a, State>>,
    block: &'a dyn Block,
    /// How many samples have been played.
    done: usize,
    /// A sample of the block, and where the song is there.
    song: (usize, SongPosition),
}

impl Pass<'_> {
    /// Plays up to the sample of an event. One that is out of order acts at once, and one beyond
    /// the block at its last sample.
    pub fn advance_to(&mut self, time: usize) {
        self.play_until(time.min(self.block.samples().saturating_sub(1)));
    }

    /// Gives the instance a note or a controller at the present sample.
    pub fn handle(&mut self, (id, event): (NoteId, Event)) {
        if let Some(state) = &mut self.state {
            state.instance.handle(id, event);
        }
    }

    /// Says where the song is at the present sample.
    pub fn set_song(&mut self, song: SongPosition) {
        self.song = (self.done, song);
    }

    /// Plays the rest of the block. There is a report if the plugin is active.
    pub fn finish(mut self) -> Option<Report> {
        self.play_until(self.block.samples());
        let state = self.state.as_mut()?;
        if self.done == 0 {
            state.instance.refresh();
        }
        Some(state.take_report())
    }

    fn play_until(&mut self, end: usize) {
        while self.done < end {
            let stretch = self.done..end.min(self.done + MOST_SAMPLES);
            let (block, (since, song), start) = (self.block, self.song, stretch.start);
            self.done = stretch.end;
            let Some(State { instance, sample_rate, staging: Some(staging), report }) =
                self.state.as_deref_mut()
            else {
                block.silence(0, &stretch);
                continue;
            };
            let seconds = (start - since) as f64 / f64::from(*sample_rate);
            instance.set_transport(song.after(seconds));
            instance.set_metre(song.metre_after(seconds));
            let send = &mut |offset, event| block.send(start + offset, event);
            let peak = staging.play(block, &stretch, |main, sidechain, stems| {
                instance.process(main, sidechain, send, stems).is_ok()
            });
            report.has_failed |= peak.is_none();
            let is_quiet = !song.is_playing && peak.is_some_and(|peak| peak < QUIET_LEVEL);
            let quiet_seconds = report.quiet_seconds + stretch.len() as f32 / *sample_rate;
            report.quiet_seconds = if is_quiet { quiet_seconds } else { 0.0 };
        }
    }
}
