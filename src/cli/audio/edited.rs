//! A movie's track as its edit list plays it, so that it keeps its place beside the picture.

use anyhow::Result;

use super::Source;
use super::dropouts::Dropouts;
use super::mp4::Edit;

/// Less than this after an edit's end is the encoder's padding, or the rounding of the edit's length.
const PADDING_SECONDS: f64 = 0.07;

pub struct Edited {
    source: Box<dyn Source>,
    edit: Edit,
    delay: Dropouts,
    /// The frames that are still to be dropped, and the most that may follow them.
    unwanted_frames: u64,
    frames_left: u64,
    is_cut: bool,
}

impl Edited {
    /// The source `has_dropped_start` if it leaves out what comes before the edit.
    pub fn new(source: Box<dyn Source>, edit: Edit, has_dropped_start: bool) -> Self {
        let (rate, mut delay) = (f64::from(source.rate()), Dropouts::default());
        let held_seconds =
            source.expected_frames().map(|frames| frames as f64 / rate - edit.start_seconds);
        let seconds = edit.seconds.filter(|seconds| held_seconds > Some(seconds + PADDING_SECONDS));
        delay.begin_after(edit.delay_seconds);
        Self {
            unwanted_frames: if has_dropped_start {
                0
            } else {
                (edit.start_seconds * rate).round() as u64
            },
            frames_left: seconds.map_or(u64::MAX, |seconds| (seconds * rate).round() as u64),
            is_cut: false,
            source,
            edit,
            delay,
        }
    }
}

impl Source for Edited {
    fn rate(&self) -> u32 {
        self.source.rate()
    }

    fn expected_frames(&self) -> Option<u64> {
        let delay = (self.edit.delay_seconds * f64::from(self.rate())) as u64;
        Some(self.source.expected_frames()?.min(self.frames_left).saturating_add(delay))
    }

    fn next(&mut self, samples: &mut Vec<f32>) -> Result<Option<usize>> {
        if let Some(channels) = self.delay.next(samples) {
            return Ok(Some(channels));
        }
        self.is_cut = self.frames_left == 0;
        let Some(channels) =
            (!self.is_cut).then(|| self.source.next(samples)).transpose()?.flatten()
        else {
            return Ok(None);
        };
        let frames = (samples.len() / channels) as u64;
        let unwanted = self.unwanted_frames.min(frames);
        let kept = self.frames_left.min(frames - unwanted);
        (self.unwanted_frames, self.frames_left) =
            (self.unwanted_frames - unwanted, self.frames_left - kept);
        samples.drain(..unwanted as usize * channels);
        samples.truncate(kept as usize * channels);
        self.delay.place(0.0..0.0, self.rate(), channels, samples)?;
        Ok(Some(channels))
    }

    fn warning(&self) -> Option<String> {
        let spliced =
            "its edit list has several pieces, and all was read from the start of the first";
        self.source
            .warning()
            .filter(|_| !self.is_cut)
            .or(self.edit.is_spliced.then(|| spliced.to_owned()))
    }
}
