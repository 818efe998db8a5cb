//! The looper's slow work, on a thread of its own: merging, resampling, freeing and saving.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::desk::{Desk, Offer, Stack};
use super::fade_frames;
use super::layer::{Frame, Layer, MOST_FRAMES, mix};
use super::store::{Store, write_wav};
use crate::files;
use crate::standalone::system::Resampler;
use crate::sync::lock;

/// Beyond this many, the oldest two become one. So the last eight can always be undone one by one.
const KEPT_LAYERS: usize = 9;
/// How soon a disk that has failed is tried again.
const RETRY: Duration = Duration::from_secs(5);

pub struct Archivist {
    desk: Arc<Desk>,
    store: Store,
    exports: PathBuf,
    failed_at: Option<Instant>,
}

impl Archivist {
    pub(super) fn new(desk: Arc<Desk>, store: Store, exports: PathBuf) -> Self {
        Self { desk, store, exports, failed_at: None }
    }

    /// Does all that is due, and tells of what the user should know.
    pub fn work(&mut self, is_last: bool, tell: &mut dyn FnMut(Result<String, String>)) {
        let (mut stack, mut shared) = (Stack::default(), lock(&self.desk.shared));
        stack.copy_from(&shared.stack);
        shared.offer.take_if(|offer| offer.is_answered);
        let (rate, may_offer) = (shared.rate, shared.offer.is_none() && !is_last);
        drop(shared);
        self.desk.sweep();

        if may_offer
            && let Some(offer) = self.resampled(&stack, rate).or_else(|| self.merged(&stack))
        {
            lock(&self.desk.shared).offer = Some(offer);
        }
        if is_last || self.failed_at.is_none_or(|then| then.elapsed() > RETRY) {
            let saved = self.store.save(&stack, is_last);
            if let Err(error) = &saved
                && (self.failed_at.is_none() || is_last)
            {
                tell(Err(format!("The loop would not survive a restart: {error:#}.")));
            }
            self.failed_at = saved.is_err().then(Instant::now);
        }
        if self.desk.must_export.swap(false, Relaxed) {
            tell(self.export(&stack));
        }
        if self.desk.has_run_short.swap(false, Relaxed) {
            tell(Err("The computer could not keep up, so the looper missed some sound.".into()));
        }
    }

    fn merged(&self, stack: &Stack) -> Option<Offer> {
        let old = stack.layers.get(..2).filter(|_| stack.heard > KEPT_LAYERS)?;
        old.iter().all(|layer| layer.is_finished()).then(|| Offer {
            old: old.into(),
            new: vec![self.desk.layer_of((0..stack.frames).map(|position| mix(old, position)))],
            rate: stack.rate,
            frames: stack.frames,
            is_answered: false,
        })
    }

    fn resampled(&self, stack: &Stack, rate: u32) -> Option<Offer> {
        (stack.frames > 0 && stack.rate != rate).then(|| {
            let frames = (stack.frames as f64 * f64::from(rate) / f64::from(stack.rate)).round();
            let frames = (frames as usize).clamp(1, MOST_FRAMES);
            let convert =
                |layer: &Arc<Layer>| self.desk.layer_of(resample(layer, stack.frames, frames));
            let (old, new) = (stack.layers.clone(), stack.layers.iter().map(convert).collect());
            Offer { old, new, rate, frames, is_answered: false }
        })
    }

    /// Writes the loop as it is heard, and each of its layers, into a new folder.
    fn export(&self, stack: &Stack) -> Result<String, String> {
        let heard = &stack.layers[..stack.heard];
        if !stack.has_loop() || heard.is_empty() {
            return Err("There is no loop to save.".into());
        }
        let write = |folder: &Path| -> io::Result<()> {
            let mut sum = vec![[0.0; 2]; stack.frames];
            for (number, layer) in (1..).zip(heard) {
                let frames = layer.copy(stack.frames, fade_frames(stack.rate));
                write_wav(&folder.join(format!("Layer {number}.wav")), stack.rate, &frames)?;
                sum.as_flattened_mut()
                    .iter_mut()
                    .zip(frames.as_flattened())
                    .for_each(|(sum, it)| *sum += it);
            }
            write_wav(&folder.join("Loop.wav"), stack.rate, &sum)
        };
        let name = |number| format!("Descant loop {number}");
        files::create_numbered(&self.exports, name, |path| std::fs::create_dir(path))
            .and_then(|(folder, ())| write(&folder).map(|()| folder))
            .map(|folder| format!("Saved the loop in {}", folder.display()))
            .map_err(|error| {
                format!("The loop was not saved in {}: {error}.", self.exports.display())
            })
    }
}

/// A loop of `from` frames as one of `to`. It is read round its seam, which so stays smooth.
fn resample(layer: &Layer, from: usize, to: usize) -> impl Iterator<Item = Frame> {
    let step = from as f64 / to as f64;
    let mut resampler = Resampler::new(step);
    // The filter is filled until its middle stands on the first frame.
    let reach = resampler.delay_samples() as usize;
    let mut positions = (0..from).cycle().skip(from - (reach - 1) % from);
    let mut input = move || positions.next().map_or([0.0; 2], |position| layer.get(position));
    resampler.next(2.0 * reach as f64, &mut input);
    (0..to).map(move |_| resampler.next(step, &mut input))
}
