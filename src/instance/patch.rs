//! Everything that a project saves, shared by the host, the editor and the audio thread.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard};

use atomic_float::AtomicF32;

use super::control::{Control, Moved};
use super::state::{State, View};
use crate::params::{self, Param};
use crate::processor::Settings;
use crate::recording::Tape;
use crate::song::SharedSong;
use crate::sync::{audio_mutex, lock, try_lock};
use crate::tuning::SharedTuning;

/// The controls, the note recording, the song, the tuning and the look of the window.
pub struct Patch {
    /// In the order of [`params::all`].
    controls: Box<[Control]>,
    moved: Arc<Moved>,
    /// Where each control stood when the audio thread last looked. Only it uses these.
    seen_travels: Box<[AtomicF32]>,
    /// Held while many controls move, so that no block is played with half of a preset.
    loading: Mutex<()>,
    pub tape: Arc<Tape>,
    pub song: Arc<SharedSong>,
    pub tuning: Arc<SharedTuning>,
    view: Mutex<View>,
    /// Why the last state was not loaded, until the user has been told.
    refusal: Mutex<Option<String>>,
    /// A newer release's state, and our own when that was refused.
    newer: Mutex<Option<(Vec<u8>, State)>>,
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
            loading: audio_mutex(()),
            tape: Arc::default(),
            song: Arc::default(),
            tuning: Arc::default(),
            view: Mutex::default(),
            refusal: Mutex::default(),
            newer: Mutex::default(),
        }
    }

    /// Whether a take, an edit of the song or a choice of tuning has made the project unsaved since the last call.
    pub fn take_dirty(&self) -> bool {
        self.tape.take_dirty() | self.song.take_dirty() | self.tuning.take_dirty()
    }

    /// Whether a control has moved or a state has been loaded since the last call.
    pub fn needs_redrawing(&self) -> bool {
        self.moved.for_window.swap(false, Ordering::Acquire)
    }

    /// Makes every move that was [announced](Control::announce), and that no block has brought.
    pub fn make_announced_moves(&self) {
        if self.moved.has_announced.swap(false, Ordering::Acquire) {
            self.controls.iter().for_each(Control::make_announced_move);
        }
    }

    /// A parameter's control.
    pub fn control(&self, param: &Param) -> &Control {
        let control = self.controls.iter().find(|control| control.param.id == param.id);
        control.expect("every parameter has a control")
    }

    /// The control that the host knows by this number.
    pub fn control_numbered(&self, number: u32) -> Option<&Control> {
        self.controls.iter().find(|control| control.number == number)
    }

    /// Keeps the audio thread from reading the controls while the guard lives.
    pub fn hold_controls(&self) -> MutexGuard<'_, ()> {
        lock(&self.loading)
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
    pub(super) fn bring_up_to_date(&self, settings: &mut Settings) -> bool {
        let Some(_held) = try_lock(&self.loading) else { return false };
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

    /// How everything stands now. What is being captured is in the song, as far as it has got.
    pub fn state(&self) -> State {
        State {
            travels: self.controls.iter().map(Control::travel).collect(),
            view: self.view().clone(),
            recording: self.tape.read(),
            song: self.song.with_capture(&self.settings().brief(), &|_| {}),
            scala: (*self.tuning.files()).clone(),
        }
    }

    /// Puts everything as it is in `state`.
    pub fn restore(&self, state: State) {
        let held = self.hold_controls();
        self.controls.iter().zip(state.travels).for_each(|(control, at)| control.move_to(at));
        drop(held);
        self.tuning.replace(state.scala);
        self.tape.replace(&state.recording);
        self.song.replace(state.song);
        *self.view() = state.view;
    }

    /// What a host is to save. A newer release's state is given back whole until the sound is changed.
    pub fn save(&self) -> Vec<u8> {
        let (state, mut newer) = (self.state(), lock(&self.newer));
        newer.take_if(|(_, untouched)| !state.sounds_like(untouched));
        newer.as_ref().map_or_else(|| state.write(), |(bytes, _)| bytes.clone())
    }

    /// Takes all of what a host saved and says so, or else none of it.
    pub fn load(&self, bytes: &[u8]) -> bool {
        let refusal = State::read(bytes).map(|state| self.restore(state)).err();
        match &refusal {
            None => *lock(&self.newer) = None,
            Some(it) if it.is_newer => *lock(&self.newer) = Some((bytes.into(), self.state())),
            Some(_) => {}
        }
        *lock(&self.refusal) = refusal.as_ref().map(|refusal| {
            let fate =
                if refusal.is_newer { " They are kept until you change the sound." } else { "" };
            format!("The saved settings were not loaded: {}.{fate}", refusal.reason)
        });
        self.moved.for_window.store(true, Ordering::Release);
        refusal.is_none()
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
