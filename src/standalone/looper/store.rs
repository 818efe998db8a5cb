//! Keeps the loop on the disk: a WAV file for each layer, and an index that names only whole files.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::desk::{Desk, MOST_LAYERS, Stack};
use super::fade_frames;
use super::layer::{Frame, Layer, MOST_FRAMES};
use crate::cli::audio::{AudioReader, check_rate};
use crate::files;
use crate::standalone::memory::set_aside;
use crate::wav::{SampleFormat, WavWriter};

const INDEX_FILE: &str = "loop.json";
/// Goes up when an older release would misread the index.
const FORMAT: u32 = 1;
/// An overdub that goes on is saved after each lap, and an open first take whenever it has grown by a part in
/// [`GROWTH_PARTS`], since its file is written whole. Neither is saved more often than this.
const UNFINISHED_SECONDS: u64 = 3;
const GROWTH_PARTS: u64 = 8;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Index {
    format: u32,
    rate: u32,
    frames: usize,
    is_dry: bool,
    /// The number in the name of each layer's file, the oldest first, and how many are not undone.
    layers: Vec<u32>,
    heard: usize,
}

/// A layer's file with its length, and how far the layer had been written when that was made.
struct Saved {
    id: u64,
    number: u32,
    frames: usize,
    written: u64,
}

pub struct Store {
    folder: PathBuf,
    /// What the disk holds.
    index: Option<Index>,
    saved: Vec<Saved>,
}

impl Store {
    /// The store in a folder, and the loop in it. One that cannot be read is set aside, with a warning.
    pub fn open(folder: PathBuf, desk: &Desk, warnings: &mut Vec<String>) -> (Self, Stack) {
        let mut store = Self { folder, index: None, saved: Vec::new() };
        let stack = store.read(desk).unwrap_or_else(|error| {
            warnings.push(set_aside(&store.folder, &error));
            store.saved.clear();
            Stack::default()
        });
        (store, stack)
    }

    fn path_of(&self, number: u32) -> PathBuf {
        self.folder.join(format!("layer-{number}.wav"))
    }

    fn read(&mut self, desk: &Desk) -> Result<Stack> {
        let bytes = match files::read_at_most(&self.folder.join(INDEX_FILE), 64) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(Stack::default());
            }
            bytes => bytes?,
        };
        let json: serde_json::Value = serde_json::from_slice(&bytes)?;
        ensure!(json["format"].as_u64() <= Some(FORMAT.into()), "it needs a newer Descant");
        let index = Index::deserialize(json)?;
        let Index { rate, frames, is_dry, heard, .. } = index;
        check_rate(rate)?;
        ensure!((fade_frames(rate)..=MOST_FRAMES).contains(&frames), "`frames` is out of range");
        ensure!(
            (heard.max(1)..=MOST_LAYERS).contains(&index.layers.len()),
            "`layers` is out of range"
        );

        let mut stack = Stack { heard, frames, rate, is_dry, ..Stack::default() };
        for &number in &index.layers {
            let (path, mut sides) = (self.path_of(number), [vec![0.0; frames], vec![0.0; frames]]);
            let is_whole =
                AudioReader::open(&path, Default::default())?.read(&mut sides)? == frames;
            ensure!(is_whole, "{} is cut short", path.display());
            let [left, right] = sides;
            let layer = desk.layer_of(left.into_iter().zip(right).map(Into::into));
            self.saved.push(Saved { id: layer.id, number, frames, written: layer.written() });
            stack.layers.push(layer);
        }
        self.index = Some(index);
        Ok(stack)
    }

    /// Brings the disk up to date. At the `last` time, that includes whatever is unfinished.
    pub fn save(&mut self, stack: &Stack, is_last: bool) -> Result<()> {
        let (&Stack { rate, is_dry, .. }, frames) = (stack, self.frames_to_keep(stack));
        let mut layers = Vec::new();
        for layer in stack.layers.iter().filter(|_| frames > 0) {
            let Some(number) = self.save_layer(layer, rate, frames, is_last)? else { break };
            layers.push(number);
        }
        let heard = stack.heard.min(layers.len());
        let index = (!layers.is_empty()).then_some(Index {
            format: FORMAT,
            rate,
            frames,
            is_dry,
            layers,
            heard,
        });
        if index == self.index {
            return Ok(());
        }
        let path = self.folder.join(INDEX_FILE);
        match &index {
            Some(index) => files::write_whole(&path, &serde_json::to_vec_pretty(index)?),
            None if path.exists() => std::fs::remove_file(&path),
            None => Ok(()),
        }
        .with_context(|| format!("cannot write {}", path.display()))?;
        self.saved
            .retain(|it| index.as_ref().is_some_and(|index| index.layers.contains(&it.number)));
        self.index = index;
        self.remove_unused();
        Ok(())
    }

    fn file_of(&self, layer: &Layer) -> Option<&Saved> {
        self.saved.iter().find(|saved| saved.id == layer.id)
    }

    /// The length of the loop on the disk. An open first take is kept as if it had been closed when it was saved.
    fn frames_to_keep(&self, stack: &Stack) -> usize {
        match &stack.layers[..] {
            _ if stack.is_cleared => 0,
            [open] if stack.frames == 0 => {
                let (kept, written) =
                    (self.file_of(open).map_or(0, |it| it.frames as u64), open.written());
                let growth = (kept / GROWTH_PARTS).max(UNFINISHED_SECONDS * u64::from(stack.rate));
                (if written >= kept + growth { written } else { kept }) as usize
            }
            _ => stack.frames,
        }
    }

    /// The number of a layer's file of so many `frames`, unless it is too new to have one.
    fn save_layer(
        &mut self,
        layer: &Layer,
        rate: u32,
        frames: usize,
        is_last: bool,
    ) -> Result<Option<u32>> {
        let (is_due, written) = (layer.is_finished() || is_last, layer.written());
        let old = self.file_of(layer);
        let is_resized = old.is_some_and(|old| old.frames != frames);
        let unsaved = written - old.map_or(0, |old| old.written);
        let is_long = unsaved >= (frames as u64).max(UNFINISHED_SECONDS * u64::from(rate));
        if !(is_resized || is_long || (is_due && (unsaved > 0 || old.is_none()))) {
            return Ok(old.map(|old| old.number));
        }
        // A file that the index on the disk names must keep the length that it gives.
        let own = old.filter(|_| !is_resized).map(|old| old.number);
        let number = own.unwrap_or_else(|| self.free_number());
        let path = self.path_of(number);
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| write_wav(&path, rate, &layer.copy(frames, fade_frames(rate))))
            .with_context(|| format!("cannot write {}", path.display()))?;
        self.saved.retain(|saved| saved.id != layer.id);
        self.saved.push(Saved { id: layer.id, number, frames, written });
        Ok(Some(number))
    }

    fn free_number(&self) -> u32 {
        let is_free = |number: &u32| {
            self.saved.iter().all(|saved| saved.number != *number)
                && self.index.as_ref().is_none_or(|index| !index.layers.contains(number))
        };
        (1..u32::MAX).find(is_free).unwrap_or(0)
    }

    /// Removes the layers that the index no longer names, and any that a crash left half written.
    fn remove_unused(&self) {
        for entry in std::fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let is_ours = name.starts_with("layer-") || name.ends_with(".part");
            if is_ours && self.saved.iter().all(|saved| self.path_of(saved.number) != path) {
                // What cannot be removed now is tried again after the next change.
                std::fs::remove_file(path).ok();
            }
        }
    }
}

pub fn write_wav(path: &Path, rate: u32, frames: &[Frame]) -> io::Result<()> {
    let mut writer = WavWriter::create(path, rate, SampleFormat::Float)?;
    frames.iter().try_for_each(|&frame| writer.write(frame))?;
    writer.finish()
}
