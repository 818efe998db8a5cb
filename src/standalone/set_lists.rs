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
    /// Its file as it was last read or written, which tells when another program has changed it.
    file: Option<Vec<u8>>,
    /// The last run's place in a list that has a mistake now. It is kept for when that is mended.
    unopened: Option<Bookmark>,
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
            file: None,
            unopened: None,
        }
    }

    /// Opens the list that the last run had, without loading its step, since the sound is remembered too.
    pub fn resume(&mut self, mark: &Bookmark) -> Result<(), PresetError> {
        self.unopened = Path::new(&mark.path).is_file().then(|| mark.clone());
        self.open(mark.path.clone().into(), mark.place)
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
        let file = contents(&path);
        (self.saved, self.file, self.unopened) = (Arc::new(SetList::load(&path)?), file, None);
        self.open =
            Some(OpenList { path, place: self.saved.nearest(place), list: self.saved.clone() });
        self.earlier.clear();
        Ok(())
    }

    pub fn bookmark(&self) -> Option<Bookmark> {
        let Some(OpenList { path, place, .. }) = &self.open else { return self.unopened.clone() };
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

fn contents(path: &Path) -> Option<Vec<u8>> {
    crate::files::read_at_most(path, presets::set_list::MOST_KILOBYTES).ok()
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
            let has_edits = lock(&self.sets).unsaved().is_some();
            has_edits.then(|| self.save_set()).transpose().map_err(|error| error.to_string())?;
        }
        let sets = &mut *lock(&self.sets);
        let before = sets.open.clone();
        match request {
            SetRequest::Open(None) => {
                (sets.open, sets.earlier, sets.unopened) = (None, Vec::new(), None)
            }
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

    /// Writes the open list if it has been edited, or reads it if its file has. If both have, the file's
    /// version is kept beside it. The pedals never wait for that.
    pub fn save_set(&self) -> Result<(), PresetError> {
        let _one_writer = lock(&self.saving_set);
        let Some(path) = lock(&self.sets).open.as_ref().map(|open| open.path.clone()) else {
            return Ok(());
        };
        let file = contents(&path);
        let is_changed = file.is_some() && file != lock(&self.sets).file;
        let Some(OpenList { path, list, .. }) = lock(&self.sets).unsaved() else {
            return if is_changed { self.reread_set(&path, file) } else { Ok(()) };
        };
        if is_changed {
            let why = anyhow::anyhow!("the list was changed in the window too");
            self.tell(Err(super::memory::set_aside(&path, &why)));
        }
        list.save(&path)?;
        let (file, sets) = (contents(&path), &mut *lock(&self.sets));
        (sets.saved, sets.file) = (list, file);
        Ok(())
    }

    /// The sound stays as it is until the next step.
    fn reread_set(&self, path: &Path, file: Option<Vec<u8>>) -> Result<(), PresetError> {
        let (list, sets) = (Arc::new(SetList::load(path)?), &mut *lock(&self.sets));
        let is_untouched = sets.unsaved().is_none();
        if let Some(open) = sets.open.as_mut().filter(|open| is_untouched && open.path == path) {
            sets.earlier.push(open.clone());
            (open.place, open.list) = (list.nearest(open.place), list.clone());
            (sets.saved, sets.file) = (list, file);
        }
        Ok(())
    }

    /// Looks for lists that have been copied into the folder.
    pub fn look_for_sets(&self) {
        let folder = lock(&self.sets).folder.clone();
        let files = presets::toml_files(&folder);
        lock(&self.sets).files = files;
    }
}
