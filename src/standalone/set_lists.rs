//! The set lists in the user's folder, and the one that is being played.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::learn;
use super::session::Session;
use crate::editor::standalone::gig::{OpenList, SetRequest, SetStatus};
use crate::presets::set_list::{Place, SetList};
use crate::presets::{self, PresetError};
use crate::sync::lock;

const MOST_UNDOS: usize = 50;
/// A song's key holds even while presets are locked out of it.
const KEY_IDS: [&str; 4] = ["key", "scale", "auto_key", "scale_custom"];

/// Where the next run takes up the set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    /// As text, so that no name can keep the setup from being saved.
    path: String,
    #[serde(flatten)]
    place: Place,
}

/// A way to another step.
#[derive(Clone, Copy)]
pub enum Move {
    /// Through every step of every song.
    BySteps(isize),
    BySongs(isize),
    WithinSong(isize),
    ToSong(usize),
    ToStep(usize),
}

impl Move {
    /// Where it leads, unless that is beyond an end of the list.
    fn from(self, OpenList { list, place, .. }: &OpenList) -> Option<Place> {
        let Place { song, step } = *place;
        let steps = list.songs.get(song)?.steps.len();
        let to = match self {
            Self::BySteps(by) => {
                let present = list.places().position(|other| other == *place)?;
                list.places().nth(present.checked_add_signed(by)?)?
            }
            Self::BySongs(by) => Place { song: song.checked_add_signed(by)?, step: 0 },
            Self::WithinSong(by) => {
                Place { song, step: (step + steps).checked_add_signed(by)? % steps }
            }
            Self::ToSong(song) => Place { song, step: 0 },
            Self::ToStep(step) => Place { song, step },
        };
        list.at(to).map(|_| to)
    }
}

pub struct SetLists {
    folder: PathBuf,
    files: Vec<PathBuf>,
    open: Option<OpenList>,
    /// The open list before each edit, and whether the last edit was typing.
    earlier: Vec<OpenList>,
    is_typing: bool,
    /// The open list as the disk has it.
    saved: Arc<SetList>,
}

impl SetLists {
    pub fn new(folder: PathBuf) -> Self {
        let files = presets::toml_files(&folder);
        Self {
            folder,
            files,
            open: None,
            earlier: Vec::new(),
            is_typing: false,
            saved: Arc::default(),
        }
    }

    /// Opens the list that the last run had, without loading its step, since the sound is remembered too.
    pub fn resume(&mut self, Bookmark { path, place }: &Bookmark) -> Result<(), PresetError> {
        self.open(path.into(), *place)
    }

    /// Opens the list with this name, or else the one in this file: where it was left, if that is marked.
    pub fn choose(
        &mut self,
        name_or_path: &Path,
        mark: Option<&Bookmark>,
    ) -> Result<(), PresetError> {
        let named = presets::saved_as(&name_or_path.to_string_lossy(), &self.folder);
        let path = named.or_else(|| std::path::absolute(name_or_path).ok()).unwrap_or_default();
        let place = mark.filter(|mark| path == Path::new(&mark.path)).map(|mark| mark.place);
        self.open(path, place.unwrap_or_default())
    }

    fn open(&mut self, path: PathBuf, place: Place) -> Result<(), PresetError> {
        self.saved = Arc::new(SetList::load(&path)?);
        self.open =
            Some(OpenList { path, place: self.saved.nearest(place), list: self.saved.clone() });
        self.earlier.clear();
        Ok(())
    }

    pub fn bookmark(&self) -> Option<Bookmark> {
        let OpenList { path, place, .. } = self.open.as_ref()?;
        Some(Bookmark { path: path.to_string_lossy().into(), place: *place })
    }

    pub fn status(&self) -> SetStatus {
        let (folder, files, open) = (self.folder.clone(), self.files.clone(), self.open.clone());
        SetStatus { folder, files, open, can_undo: !self.earlier.is_empty() }
    }

    fn unsaved(&self) -> Option<OpenList> {
        self.open.clone().filter(|open| !Arc::ptr_eq(&open.list, &self.saved))
    }

    fn create(&mut self, name: &str) -> Result<(), String> {
        let is_free = |name: &String| presets::saved_as(name, &self.folder).is_none();
        let name = match name.trim() {
            "" => (1..u32::MAX)
                .map(|number| format!("Set {number}"))
                .find(is_free)
                .unwrap_or_default(),
            name => name.to_owned(),
        };
        presets::check_name(&name).map_err(|cause| format!("cannot make the set list: {cause}"))?;
        if !is_free(&name) {
            return Err(format!("there is a set list `{name}` already"));
        }
        let path = self.folder.join(format!("{name}.toml"));
        SetList::default().save(&path).map_err(|error| error.to_string())?;
        self.files = presets::toml_files(&self.folder);
        self.open(path, Place::default()).map_err(|error| error.to_string())
    }

    fn edit(&mut self, list: SetList, place: Place, is_typed: bool) {
        let Some(open) = &mut self.open else { return };
        if !(std::mem::replace(&mut self.is_typing, is_typed) && is_typed)
            || self.earlier.is_empty()
        {
            self.earlier.drain(..self.earlier.len().saturating_sub(MOST_UNDOS - 1));
            self.earlier.push(open.clone());
        }
        (open.place, open.list) = (list.nearest(place), Arc::new(list));
    }
}

impl Session {
    /// Goes to another step, if there is one that way, and says whether a list is open.
    pub fn move_in_set(&self, way: Move) -> bool {
        let sets = &mut *lock(&self.sets);
        let Some(open) = &mut sets.open else { return false };
        if let Some(place) = way.from(open) {
            // A tempo that was tapped lasts for as long as the song.
            let is_new_song = place.song != open.place.song || matches!(way, Move::ToSong(_));
            (open.place, sets.is_typing) = (place, false);
            self.load_step(open, is_new_song);
        }
        true
    }

    /// Loads the present step with its song's tempo.
    pub fn enter_set(&self) {
        lock(&self.sets).open.iter().for_each(|open| self.load_step(open, true));
    }

    fn load_step(&self, open: &OpenList, with_tempo: bool) {
        let Some((song, step)) = open.present() else { return };
        learn::load(self, &step.preset, &song.sound_of(step), &KEY_IDS);
        song.tempo_bpm.filter(|_| with_tempo).inspect(|&bpm| self.stage.set_tempo(bpm));
    }

    pub(super) fn change_set(&self, request: SetRequest) -> Result<(), String> {
        if matches!(request, SetRequest::Open(_) | SetRequest::New(_)) {
            // A list whose edits cannot be saved stays open.
            self.save_set().map_err(|error| error.to_string())?;
        }
        let sets = &mut *lock(&self.sets);
        let before = sets.open.clone();
        match request {
            SetRequest::Open(None) => (sets.open, sets.earlier) = (None, Vec::new()),
            SetRequest::Open(Some(path)) => {
                sets.open(path, Place::default()).map_err(|error| error.to_string())?;
                sets.open.iter().for_each(|open| self.load_step(open, true));
            }
            SetRequest::New(name) => sets.create(&name)?,
            SetRequest::Edit { list, place, is_typed } => {
                sets.edit(list, place, is_typed);
                self.follow_edit(before, sets.open.as_ref());
            }
            SetRequest::Undo => {
                (sets.open, sets.is_typing) = (sets.earlier.pop().or(sets.open.take()), false);
                self.follow_edit(before, sets.open.as_ref());
            }
        }
        Ok(())
    }

    /// Makes heard what an edit has changed about the present step, and leaves the rest as it is.
    fn follow_edit(&self, before: Option<OpenList>, after: Option<&OpenList>) {
        let Some((open, (song, step))) = after.and_then(|open| Some((open, open.present()?)))
        else {
            return;
        };
        let before = before.as_ref().and_then(OpenList::present);
        if before.is_none_or(|(_, old)| old.settings != step.settings) {
            self.load_step(open, false);
        } else if before.is_some_and(|(old, _)| old.key != song.key) {
            learn::set(self, &song.sound_of(step), KEY_IDS.into_iter().map(crate::params::named));
        }
        let is_new = |bpm: &f32| before.is_none_or(|(old, _)| old.tempo_bpm != Some(*bpm));
        song.tempo_bpm.filter(is_new).inspect(|&bpm| self.stage.set_tempo(bpm));
    }

    /// Writes the open list if it has been edited. The pedals never wait for that.
    pub fn save_set(&self) -> Result<(), PresetError> {
        let _one_writer = lock(&self.saving_set);
        let Some(OpenList { path, list, .. }) = lock(&self.sets).unsaved() else { return Ok(()) };
        list.save(&path)?;
        lock(&self.sets).saved = list;
        Ok(())
    }

    /// Looks for lists that have been copied into the folder.
    pub fn look_for_sets(&self) {
        let folder = lock(&self.sets).folder.clone();
        let files = presets::toml_files(&folder);
        lock(&self.sets).files = files;
    }
}
