//! What the session keeps under its lock: the devices, the microphone's mute and the assignments.

use crate::editor::standalone::setup::{
    Backend, Connections, Reroute, Routing, Selection, Survey, Take, Target,
};
use crate::standalone::memory::Setup;

pub struct State {
    /// What the next run starts with. The command line's options do not enter it.
    pub setup: Setup,
    pub backend: Backend,
    pub routing: Routing,
    pub has_changed: bool,
    pub is_ending: bool,
    pub survey: Survey,
    /// `None` until the backend has had its first try.
    pub connections: Option<Connections>,
    pub device_delay_seconds: f32,
    /// The input and output on which the microphone may be open.
    pub trusted: Option<[String; 2]>,
    /// Whether the next input and output to play are to be trusted, whichever they are.
    pub trusts_next: bool,
    /// The keyboards that were in use as defaults, and have gone.
    pub lost_keyboards: Vec<String>,
    pub learning: Option<Target>,
    pub take: Option<Take>,
    /// News and errors that the window has yet to show.
    pub notices: Vec<Result<String, String>>,
}

impl State {
    /// `microphone` says whether that is to be open, if the command line has said.
    pub fn new(setup: Setup, backend: Backend, routing: Routing, microphone: Option<bool>) -> Self {
        Self {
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
        }
    }

    pub fn choose(&mut self, backend: Backend) {
        self.setup.backend = backend;
        if std::mem::replace(&mut self.backend, backend) != backend {
            self.routing = self.setup.routing(backend).cloned().unwrap_or_default();
            (self.survey, self.connections) = (Survey::default(), None);
            self.lost_keyboards.clear();
        }
    }

    pub fn reroute(&mut self, change: Reroute) {
        let remembered = self.setup.routing(self.backend);
        remembered.into_iter().for_each(|routing| change.clone().apply(routing));
        change.apply(&mut self.routing);
        // A keyboard that is no longer wanted is not missed.
        if self.routing.midi_inputs != Selection::Default {
            self.lost_keyboards.clear();
        }
    }

    /// Trusts the present devices with an open microphone, or none.
    pub fn trust(&mut self, is_open: bool) {
        self.trusted = self.devices().filter(|_| is_open);
        self.trusts_next = is_open && self.trusted.is_none();
        let is_alias = self.connections.as_ref().is_some_and(|it| it.is_output_an_alias);
        self.setup.microphone_open_on = self.trusted.clone().filter(|_| !is_alias);
    }

    pub fn devices(&self) -> Option<[String; 2]> {
        let Connections { input, output, .. } = self.connections.as_ref()?;
        Some([input.as_ref()?.name.clone(), output.as_ref()?.name.clone()])
    }

    /// Whether the microphone is open, or will be when the devices that it was opened on play.
    pub fn is_microphone_open(&self) -> bool {
        let is_trusted = |trusted| self.devices().is_none_or(|devices| devices == trusted);
        self.trusts_next || self.trusted.clone().is_some_and(is_trusted)
    }
}
