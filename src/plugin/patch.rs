//! Everything that a project saves, shared by the host, the editor and the audio thread.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use atomic_float::AtomicF32;
use nice_plug::prelude::{ParamPtr, Params, PluginState};

use super::control::{Control, Moved};
use super::state::{self, View};
use crate::notes::Tape;
use crate::params::{self, GROUPS, Param};
use crate::processor::Settings;
use crate::processor::link::{AudioLink, EditorLink, link_with};
use crate::tuning::{SharedTuning, TuningFeed};

/// The controls, the note recording, the tuning and the look of the window.
pub struct Patch {
    /// In the order of [`params::all`].
    controls: Box<[Control]>,
    moved: Arc<Moved>,
    /// Where each control stood when the audio thread last looked. Only it uses these.
    seen_travels: Box<[AtomicF32]>,
    pub tape: Arc<Tape>,
    pub tuning: Arc<SharedTuning>,
    view: Mutex<View>,
    /// Why the last state was not loaded, until the user has been told.
    refusal: Mutex<Option<String>>,
}

/// Locks what the host's thread and the editor share. The audio thread never calls this.
pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A mutex for the audio thread to try. On macOS one allocates when it is first locked, so it has been.
pub fn audio_mutex<T>(value: T) -> Mutex<T> {
    let mutex = Mutex::new(value);
    drop(lock(&mutex));
    mutex
}

impl Patch {
    /// Controls that start at `settings`, and an empty recording.
    pub fn new(settings: &Settings) -> Self {
        let moved = Arc::<Moved>::default();
        moved.raise();
        let control =
            |param: &'static Param| Control::new(param, param.get(settings), moved.clone());
        Self {
            controls: params::all().map(control).collect(),
            seen_travels: params::all().map(|_| AtomicF32::new(f32::NAN)).collect(),
            moved,
            tape: Arc::default(),
            tuning: Arc::default(),
            view: Mutex::default(),
            refusal: Mutex::default(),
        }
    }

    /// Both ends of a line between a processor and an editor that work with this patch.
    pub fn link(&self) -> (AudioLink, EditorLink) {
        link_with(self.tape.clone(), TuningFeed::live(self.tuning.clone()))
    }

    /// Whether a take or a choice of tuning has made the project unsaved since the last call.
    pub fn take_news(&self) -> bool {
        self.tape.take_news() | self.tuning.take_news()
    }

    /// Whether a control has moved or a state has been loaded since the last call.
    pub fn needs_redrawing(&self) -> bool {
        self.moved.for_window.swap(false, Ordering::Acquire)
    }

    /// The host's copy of a parameter.
    pub fn control(&self, param: &Param) -> &Control {
        let control = self.controls.iter().find(|control| control.param.id == param.id);
        control.expect("every parameter has a control")
    }

    /// The control that the host knows by this number.
    pub fn control_numbered(&self, number: u32) -> Option<&Control> {
        self.controls.iter().find(|control| control.number == number)
    }

    /// Where the user left every control, without the host's modulation.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for control in &self.controls {
            control.param.set(&mut settings, control.value_at(control.travel()));
        }
        settings
    }

    /// Copies what has moved into the audio thread's settings, and says whether anything had.
    pub fn bring_up_to_date(&self, settings: &mut Settings) -> bool {
        if !self.moved.for_audio.swap(false, Ordering::Acquire) {
            return false;
        }
        for (control, seen) in self.controls.iter().zip(&self.seen_travels) {
            let travel = control.modulated_travel();
            if travel != seen.load(Ordering::Relaxed) {
                seen.store(travel, Ordering::Relaxed);
                control.param.set(settings, control.value_at(travel));
            }
        }
        true
    }

    /// The state that a host would save now.
    pub fn to_state(&self) -> PluginState {
        let stored = |control: &Control| (control.param.id.into(), control.stored());
        PluginState {
            version: env!("CARGO_PKG_VERSION").into(),
            params: self.controls.iter().map(stored).collect(),
            fields: self.serialize_fields(),
        }
    }

    /// Takes all of a saved state, or none of it and the reason.
    pub fn load(&self, mut state: PluginState) {
        state::vet(&mut state);
        for control in &self.controls {
            if let Some(stored) = state.params.get(control.param.id) {
                control.restore(stored);
            }
        }
        self.deserialize_fields(&state.fields);
    }

    /// The window's scale, the preset's name and the lock.
    pub fn view(&self) -> MutexGuard<'_, View> {
        lock(&self.view)
    }

    /// Why the last state was not loaded. It is told only once.
    pub fn take_refusal(&self) -> Option<String> {
        lock(&self.refusal).take()
    }
}

// SAFETY: The pointers lead into `controls`, which neither moves nor shrinks while `self` lives.
unsafe impl Params for Patch {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let groups = GROUPS.iter().flat_map(|group| group.params.iter().map(|_| group.name));
        (self.controls.iter().zip(groups))
            .map(|(control, group)| (control.param.id.into(), control.pointer(), group.into()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::write_fields(&self.view(), &self.tape, &self.tuning.files())
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        *lock(&self.refusal) = match state::read_fields(fields) {
            Ok(state::Fields { view, recording, scala }) => {
                self.tuning.replace(scala);
                *self.view() = view;
                self.tape.replace(&recording);
                None
            }
            Err(reason) => Some(format!("The saved settings were not loaded: {reason}.")),
        };
        self.moved.for_window.store(true, Ordering::Release);
    }
}
