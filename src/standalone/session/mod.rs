//! What the window, the devices' thread and the pedals share. The audio thread sees none of it.

mod start;
mod state;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

pub use start::{Ends, Start};

use super::console::say;
use super::driver::not_connected;
use super::looper::Desk;
use super::memory::Setup;
use super::set_lists::SetLists;
use super::stage::Stage;
use super::triggers::Claims;
use super::{learn, recorder};
use crate::editor::Editor;
use crate::editor::standalone::setup::{
    Backend, Binding, Connections, Request, Routing, Selection, Status, Survey, Take, Trigger,
};
use crate::instance::Patch;
use crate::sync::lock;
use state::State;

pub struct Session {
    pub patch: Arc<Patch>,
    pub stage: Arc<Stage>,
    pub preset_folder: PathBuf,
    /// A foot switch works its A/B comparison even while the window draws no frames.
    pub editor: Mutex<Editor>,
    pub looper: Arc<Desk>,
    pub(super) sets: Mutex<SetLists>,
    pub(super) saving_set: Mutex<()>,
    /// The tempo that the run began with. Only another is remembered.
    first_tempo_bpm: f32,
    has_news: AtomicBool,
    claims: Arc<Claims>,
    recording: Arc<recorder::Switch>,
    state: Mutex<State>,
    /// Wakes the devices' thread.
    changed: Condvar,
}

impl Session {
    pub fn request(&self, request: Request) {
        self.wake_window();
        match request {
            Request::Backend(backend) => self.change_devices(|state| state.choose(backend)),
            Request::Reroute(change) => self.change_devices(|state| state.reroute(change)),
            Request::OpenMicrophone(is_open) => self.change_devices(|state| {
                state.trust(is_open);
                if !is_open {
                    self.stage.set_microphone_open(false);
                }
            }),
            Request::Record(is_on) => self.recording.set(is_on),
            Request::Learn(target) => self.change_bindings(|state| state.learning = target),
            Request::SetMode(target, mode) => self.change_bindings(|state| {
                let bindings = state.setup.bindings.iter_mut();
                bindings.filter(|it| it.target == target).for_each(|binding| binding.mode = mode);
            }),
            Request::Forget(target) => {
                self.change_bindings(|state| state.setup.bindings.retain(|it| it.target != target));
            }
            Request::ClearDropouts => self.stage.clear_dropouts(),
            Request::Press(target) => learn::work(self, &target, None),
            Request::Tempo(bpm) => self.stage.set_tempo(bpm),
            Request::FollowClock(follows) => {
                lock(&self.state).setup.follows_clock = follows;
                self.stage.follow_clock(follows);
            }
            Request::LoopOptions(options) => {
                lock(&self.state).setup.looper = options;
                self.looper.set_options(options);
            }
            Request::SetList(request) => {
                self.change_set(request).unwrap_or_else(|error| self.tell(Err(error)))
            }
        }
    }

    fn change_devices(&self, change: impl FnOnce(&mut State)) {
        let state = &mut *lock(&self.state);
        change(state);
        state.has_changed = true;
        self.changed.notify_all();
    }

    fn change_bindings(&self, change: impl FnOnce(&mut State)) {
        let state = &mut *lock(&self.state);
        change(state);
        self.claims.renew(&state.setup.bindings, state.learning.is_some());
    }

    /// Has the window draw a frame soon.
    pub fn wake_window(&self) {
        self.has_news.store(true, Relaxed);
    }

    /// Whether that has been asked since the last call.
    pub fn take_news(&self) -> bool {
        self.has_news.swap(false, Relaxed)
    }

    pub fn status(&self) -> Status {
        let (looper, set) = (self.looper.status(), lock(&self.sets).status());
        let state = lock(&self.state);
        Status {
            backend: state.backend,
            routing: state.routing.clone(),
            survey: state.survey.clone(),
            connections: state.connections.clone().unwrap_or_default(),
            is_microphone_open: state.is_microphone_open(),
            round_trip_seconds: state.device_delay_seconds + self.stage.latency_seconds(),
            dropouts: self.stage.dropouts(),
            take: self.recording.is_on().then(|| state.take.clone().unwrap_or_default()),
            bindings: state.setup.bindings.clone(),
            learning: state.learning.clone(),
            looper,
            loop_options: state.setup.looper,
            tempo_bpm: self.stage.tempo_bpm(),
            follows_clock: state.setup.follows_clock,
            is_clocked: self.stage.is_clocked(),
            set,
        }
    }

    /// What the next run should start with.
    pub fn setup(&self) -> Setup {
        let mut setup = lock(&self.state).setup.clone();
        setup.set_list = lock(&self.sets).bookmark();
        if self.stage.tempo_bpm() != self.first_tempo_bpm {
            setup.tempo_bpm = self.stage.tempo_bpm();
        }
        setup
    }

    pub fn backend(&self) -> Backend {
        lock(&self.state).backend
    }

    /// What a backend should bring about; `None` once it should close.
    pub fn routing_for(&self, backend: Backend) -> Option<Routing> {
        let state = lock(&self.state);
        (state.backend == backend && !state.is_ending).then(|| state.routing.clone())
    }

    /// Takes a backend's account of its devices, and opens the microphone if they are the trusted ones.
    pub fn report(
        &self,
        backend: Backend,
        survey: Survey,
        mut now: Connections,
        delay_seconds: f32,
    ) {
        let state = &mut *lock(&self.state);
        if state.backend != backend {
            return;
        }
        if let Some(before) = &state.connections
            && state.routing.midi_inputs == Selection::Default
        {
            state.lost_keyboards.extend(before.midi_inputs.iter().cloned());
            state.lost_keyboards.retain(|name| !survey.midi_inputs.names.contains(name));
            now.problems.extend(state.lost_keyboards.iter().map(|name| not_connected(name)));
        }
        (state.survey, state.connections) = (survey, Some(now));
        state.device_delay_seconds = delay_seconds;
        self.looper.set_round_trip(delay_seconds);
        if let Some(devices) = state.devices()
            && std::mem::take(&mut state.trusts_next)
        {
            state.trusted = Some(devices);
        }
        self.stage.set_microphone_open(state.devices().is_some() && state.is_microphone_open());
    }

    /// Whether the backend has had its first try.
    pub fn has_tried(&self) -> bool {
        lock(&self.state).connections.is_some()
    }

    /// Waits until the user has asked for something, or for `most`.
    pub fn wait_for_change(&self, most: Duration) {
        let waited =
            self.changed.wait_timeout_while(lock(&self.state), most, |state| !state.has_changed);
        if let Ok((mut state, _)) = waited {
            state.has_changed = false;
        }
    }

    /// Gives a trigger to the target that is waiting for one, and says whether there was any.
    /// It goes on working whatever it did before.
    pub fn learn(&self, trigger: Trigger) -> bool {
        let state = &mut *lock(&self.state);
        let Some(target) = state.learning.take() else { return false };
        state.setup.bindings.retain(|it| it.target != target);
        state.setup.bindings.push(Binding::new(trigger, target));
        let worked = state.setup.bindings.iter().filter(|it| it.trigger == trigger);
        let names = Vec::from_iter(worked.map(|it| it.target.name()));
        let news = format!("{trigger} now works {}.", names.join(" and "));
        self.claims.renew(&state.setup.bindings, false);
        state.notices.push(Ok(news));
        true
    }

    pub fn bindings_of(&self, trigger: Trigger) -> Vec<Binding> {
        let bindings = &lock(&self.state).setup.bindings;
        bindings.iter().filter(|binding| binding.trigger == trigger).cloned().collect()
    }

    pub fn set_take(&self, take: Option<Take>) {
        lock(&self.state).take = take;
    }

    /// Tells the user news or an error, in the terminal and in the window.
    pub fn tell(&self, notice: Result<String, String>) {
        match &notice {
            Ok(news) => say(news),
            Err(error) => say(format_args!("warning: {error}")),
        }
        lock(&self.state).notices.push(notice);
        self.wake_window();
    }

    pub fn take_notices(&self) -> Vec<Result<String, String>> {
        std::mem::take(&mut lock(&self.state).notices)
    }

    /// Has the window and the devices close.
    pub fn end(&self) {
        let mut state = lock(&self.state);
        (state.is_ending, state.has_changed) = (true, true);
        self.changed.notify_all();
    }

    pub fn is_ending(&self) -> bool {
        lock(&self.state).is_ending
    }
}
