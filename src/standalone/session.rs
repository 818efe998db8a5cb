//! What the window, the devices' thread and the pedals share. The audio thread sees none of it.

use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use rtrb::{Consumer, RingBuffer};

use super::console::say;
use super::driver::not_connected;
use super::memory::Setup;
use super::performer::{Stage, Wiring};
use super::recorder::{self, Recorder};
use super::triggers::{Claims, Movement};
use crate::editor::Folders;
use crate::editor::standalone::setup::{
    Backend, Binding, Connections, Request, Routing, Selection, Status, Survey, Take, Target,
    Trigger,
};
use crate::instance::{Instance, Patch};
use crate::processor::link::EditorLink;
use crate::sync::lock;

const MOST_MOVEMENTS: usize = 4096;

/// How one run begins: the remembered setup, with what the command line has put in its place.
pub struct Start {
    pub setup: Setup,
    /// Never [`Backend::Auto`].
    pub backend: Backend,
    pub routing: Routing,
    /// Whether the microphone is to be open, if the command line has said.
    pub microphone: Option<bool>,
    pub tempo_bpm: f32,
    pub folders: Folders,
}

/// The ends of the audio thread's lines, for the threads that serve them.
pub struct Ends {
    pub editor: EditorLink,
    pub movements: Consumer<Movement>,
    pub recorder: Recorder,
}

pub struct Session {
    pub patch: Arc<Patch>,
    pub stage: Arc<Stage>,
    pub preset_folder: PathBuf,
    claims: Arc<Claims>,
    recording: Arc<recorder::Switch>,
    state: Mutex<State>,
    /// Wakes the devices' thread.
    changed: Condvar,
}

struct State {
    /// What the next run starts with. The command line's options do not enter it.
    setup: Setup,
    backend: Backend,
    routing: Routing,
    has_changed: bool,
    is_ending: bool,
    survey: Survey,
    /// `None` until the backend has had its first try.
    connections: Option<Connections>,
    device_delay_seconds: f32,
    /// The input and output on which the microphone may be open.
    trusted: Option<[String; 2]>,
    /// Whether the next input and output to play are to be trusted, whichever they are.
    trusts_next: bool,
    /// The keyboards that were in use as defaults, and have gone.
    lost_keyboards: Vec<String>,
    learning: Option<Target>,
    take: Option<Take>,
    /// News and errors that the window has yet to show.
    notices: Vec<Result<String, String>>,
}

impl State {
    fn devices(&self) -> Option<[String; 2]> {
        let Connections { input, output, .. } = self.connections.as_ref()?;
        Some([input.as_ref()?.name.clone(), output.as_ref()?.name.clone()])
    }

    /// Whether the microphone is open, or will be when the devices that it was opened on play.
    fn is_microphone_open(&self) -> bool {
        let is_trusted = |trusted| self.devices().is_none_or(|devices| devices == trusted);
        self.trusts_next || self.trusted.clone().is_some_and(is_trusted)
    }
}

impl Session {
    pub fn new(patch: Patch, start: Start) -> (Arc<Self>, Ends) {
        let Start { setup, backend, routing, microphone, tempo_bpm, folders } = start;
        let (patch, claims) = (Arc::new(patch), Arc::<Claims>::default());
        claims.renew(&setup.bindings, false);
        let recording = Arc::<recorder::Switch>::default();
        let (tap, recorder) = recorder::recorder(recording.clone(), folders.recordings);
        let (instance, editor) = Instance::live(patch.clone());
        let (set_aside, movements) = RingBuffer::new(MOST_MOVEMENTS);
        let wiring = Wiring { instance, claims: claims.clone(), movements: set_aside, tap };
        let state = State {
            trusted: setup.microphone_open_on.clone().filter(|_| microphone.is_none()),
            trusts_next: microphone == Some(true),
            setup,
            backend,
            routing,
            has_changed: false,
            is_ending: false,
            survey: Survey::default(),
            connections: None,
            device_delay_seconds: 0.0,
            lost_keyboards: Vec::new(),
            learning: None,
            take: None,
            notices: Vec::new(),
        };
        let session = Self {
            patch,
            stage: Arc::new(Stage::new(wiring, tempo_bpm)),
            preset_folder: folders.presets,
            claims,
            recording,
            state: Mutex::new(state),
            changed: Condvar::new(),
        };
        (Arc::new(session), Ends { editor, movements, recorder })
    }

    pub fn request(&self, request: Request) {
        let state = &mut *lock(&self.state);
        match request {
            Request::Backend(backend) if backend == state.backend => state.setup.backend = backend,
            Request::Backend(backend) => {
                (state.backend, state.setup.backend) = (backend, backend);
                state.routing = state.setup.routing(backend).cloned().unwrap_or_default();
                (state.survey, state.connections) = (Survey::default(), None);
                state.lost_keyboards.clear();
            }
            Request::Reroute(change) => {
                let remembered = state.setup.routing(state.backend);
                remembered.into_iter().for_each(|routing| change.clone().apply(routing));
                change.apply(&mut state.routing);
                // A keyboard that is no longer wanted is not missed.
                if state.routing.midi_inputs != Selection::Default {
                    state.lost_keyboards.clear();
                }
            }
            Request::OpenMicrophone(is_open) => {
                state.trusted = state.devices().filter(|_| is_open);
                state.trusts_next = is_open && state.trusted.is_none();
                let is_alias = state.connections.as_ref().is_some_and(|it| it.is_output_an_alias);
                state.setup.microphone_open_on = state.trusted.clone().filter(|_| !is_alias);
                if !is_open {
                    self.stage.set_microphone_open(false);
                }
            }
            Request::Record(is_on) => self.recording.set(is_on),
            Request::Learn(target) => state.learning = target,
            Request::SetMode(target, mode) => {
                let bindings = state.setup.bindings.iter_mut();
                bindings.filter(|it| it.target == target).for_each(|binding| binding.mode = mode);
            }
            Request::Forget(target) => state.setup.bindings.retain(|it| it.target != target),
            Request::ClearDropouts => self.stage.clear_dropouts(),
        }
        self.claims.renew(&state.setup.bindings, state.learning.is_some());
        state.has_changed = true;
        self.changed.notify_all();
    }

    pub fn status(&self) -> Status {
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
        }
    }

    /// What the next run should start with.
    pub fn setup(&self) -> Setup {
        lock(&self.state).setup.clone()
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
    pub fn learn(&self, trigger: Trigger) -> bool {
        let state = &mut *lock(&self.state);
        let Some(target) = state.learning.take() else { return false };
        let news = format!("{trigger} now works {}.", target.name());
        state.setup.bindings.retain(|it| it.target != target && it.trigger != trigger);
        state.setup.bindings.push(Binding::new(trigger, target));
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
