//! The Scala files of a project, and their table in a sequence lock that the audio thread can read.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF32;

use super::ScalaFiles;
use crate::music::TuningTable;
use crate::sync::{Edition, SequenceLock, lock};

/// What the host's thread, the editor and the audio thread share of the tuning.
pub struct SharedTuning {
    /// Its lock also keeps writers of the table apart.
    files: Mutex<Arc<ScalaFiles>>,
    table_lock: SequenceLock,
    has_table: AtomicBool,
    is_absolute: AtomicBool,
    /// Not a number for a silent key.
    pitches: [AtomicF32; 128],
    /// Whether the user has changed the files, and the host has not been told.
    is_dirty: AtomicBool,
    has_master: AtomicBool,
}

impl Default for SharedTuning {
    fn default() -> Self {
        Self {
            files: Mutex::default(),
            table_lock: SequenceLock::default(),
            has_table: false.into(),
            is_absolute: false.into(),
            pitches: std::array::from_fn(|_| AtomicF32::new(f32::NAN)),
            is_dirty: false.into(),
            has_master: false.into(),
        }
    }
}

impl SharedTuning {
    /// Not for the audio thread.
    pub fn files(&self) -> Arc<ScalaFiles> {
        lock(&self.files).clone()
    }

    /// Takes the files of a project that is opened. Not for the audio thread.
    pub fn replace(&self, files: ScalaFiles) {
        let (table, mut held) = (files.table(), lock(&self.files));
        self.table_lock.try_write(self.table_lock.edition(), || {
            self.has_table.store(table.is_some(), Relaxed);
            if let Some(table) = table {
                self.is_absolute.store(table.is_absolute, Relaxed);
                for (shared, pitch) in self.pitches.iter().zip(table.pitches) {
                    shared.store(pitch.unwrap_or(f32::NAN), Relaxed);
                }
            }
        });
        *held = Arc::new(files);
    }

    /// Takes files that the user has chosen, which leaves the project unsaved.
    pub fn choose(&self, files: ScalaFiles) {
        self.replace(files);
        self.is_dirty.store(true, Release);
    }

    /// Whether the user has chosen files since the last call.
    pub fn take_dirty(&self) -> bool {
        self.is_dirty.swap(false, Acquire)
    }

    /// Whether an MTS-ESP master was running at the last block.
    pub fn has_master(&self) -> bool {
        self.has_master.load(Relaxed)
    }

    pub(super) fn set_has_master(&self, has_master: bool) {
        self.has_master.store(has_master, Relaxed);
    }

    /// The edition and its table, unless that is `known` or is being written. It never waits.
    pub(super) fn table_since(&self, known: Edition) -> Option<(Edition, Option<TuningTable>)> {
        if self.table_lock.edition() == known {
            return None;
        }
        self.table_lock.try_read(|| {
            let pitch = |key: u8| Some(self.pitches[usize::from(key)].load(Relaxed).into());
            let table = TuningTable::new(self.is_absolute.load(Relaxed), pitch);
            self.has_table.load(Relaxed).then_some(table)
        })
    }
}
