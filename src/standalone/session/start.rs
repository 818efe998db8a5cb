//! How a run begins: the session is made, and wired to the audio thread.

use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex};

use rtrb::{Consumer, RingBuffer};

use super::Session;
use super::state::State;
use crate::editor::standalone::setup::{Backend, Routing};
use crate::editor::{Editor, Folders};
use crate::instance::{Instance, Patch};
use crate::standalone::looper::{Archivist, Desk, LoopFolders, Looper, Supplier};
use crate::standalone::memory::Setup;
use crate::standalone::performer::Wiring;
use crate::standalone::recorder::{self, Recorder};
use crate::standalone::set_lists::SetLists;
use crate::standalone::stage::Stage;
use crate::standalone::triggers::{Claims, Movement};

const MOST_MOVEMENTS: usize = 4096;

/// How one run begins: the remembered setup, with what the command line has put in its place.
pub struct Start {
    pub setup: Setup,
    /// Never [`Backend::Auto`].
    pub backend: Backend,
    pub routing: Routing,
    /// Whether the microphone is to be open, if the command line has said.
    pub microphone: Option<bool>,
    /// The tempo, and a set list that is open, if it has said.
    pub tempo_bpm: Option<f32>,
    pub sets: SetLists,
    pub folders: Folders,
    pub loop_folder: PathBuf,
}

/// The ends of the audio thread's lines, for the threads that serve them.
pub struct Ends {
    pub movements: Consumer<Movement>,
    pub recorder: Recorder,
    pub supplier: Supplier,
    pub archivist: Archivist,
}

impl Session {
    pub fn new(patch: Patch, start: Start) -> (Arc<Self>, Ends) {
        let Start {
            setup,
            backend,
            routing,
            microphone,
            tempo_bpm,
            mut sets,
            folders,
            loop_folder,
        } = start;
        let (patch, claims) = (Arc::new(patch), Arc::<Claims>::default());
        claims.renew(&setup.bindings, false);
        let recording = Arc::<recorder::Switch>::default();
        let (tap, recorder) = recorder::recorder(recording.clone(), folders.recordings.clone());
        let (desk, mut warnings) = (Arc::new(Desk::new(setup.looper)), Vec::new());
        let loop_folders = LoopFolders { store: loop_folder, exports: folders.recordings };
        let (looper, supplier, archivist) = Looper::new(desk.clone(), loop_folders, &mut warnings);
        let is_set_chosen = sets.bookmark().is_some();
        if let Some(Err(error)) =
            setup.set_list.as_ref().filter(|_| !is_set_chosen).map(|mark| sets.resume(mark))
        {
            warnings.push(format!("The set list was not opened: {error}"));
        }
        let (instance, editor) = Instance::live(patch.clone());
        let (set_aside, movements) = RingBuffer::new(MOST_MOVEMENTS);
        let wiring = Wiring { instance, claims: claims.clone(), movements: set_aside, looper, tap };
        let first_tempo_bpm = tempo_bpm.unwrap_or(setup.tempo_bpm);
        let stage = Arc::new(Stage::new(wiring, first_tempo_bpm));
        stage.follow_clock(setup.follows_clock);
        let state = State::new(setup, backend, routing, microphone);
        let session = Self {
            patch,
            stage,
            editor: Mutex::new(Editor::new(editor)),
            looper: desk,
            sets: Mutex::new(sets),
            saving_set: Mutex::default(),
            first_tempo_bpm,
            has_news: false.into(),
            preset_folder: folders.presets,
            claims,
            recording,
            state: Mutex::new(state),
            changed: Condvar::new(),
        };
        warnings.into_iter().for_each(|warning| session.tell(Err(warning)));
        if is_set_chosen {
            session.enter_set();
            tempo_bpm.inspect(|&bpm| session.stage.set_tempo(bpm));
        }
        (Arc::new(session), Ends { movements, recorder, supplier, archivist })
    }
}
