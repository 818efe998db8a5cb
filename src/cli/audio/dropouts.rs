//! Silence for the stretches that a live recording skips, so that what follows keeps its place.

use std::ops::Range;

use anyhow::{Result, ensure};

/// A browser stamps packets by the wall clock, so a shorter gap may be only its jitter.
const SHORTEST_SECONDS: f64 = 0.1;
/// A longer gap is taken for a damaged time stamp.
const LONGEST_SECONDS: f64 = 600.0;
const FRAMES_AT_ONCE: u64 = 4096;

#[derive(Default)]
pub struct Dropouts {
    /// Where the packets so far end by their stamps, if there were any.
    end_seconds: Option<f64>,
    /// The silence that is still due, and the packet that waits behind it.
    silent_frames: u64,
    waiting: Option<(Vec<f32>, usize)>,
    total_seconds: f64,
    /// The silence before the first packet, which is no dropout.
    delay_seconds: f64,
}

impl Dropouts {
    /// Has the sound begin so much later, as it may after a picture.
    pub fn begin_after(&mut self, seconds: f64) {
        self.delay_seconds = seconds;
    }

    /// Takes a packet's time and its samples, which it keeps back if silence is due before them.
    pub fn place(
        &mut self,
        seconds: Range<f64>,
        rate: u32,
        channels: usize,
        samples: &mut Vec<f32>,
    ) -> Result<()> {
        let end = self.end_seconds.unwrap_or(seconds.start);
        // Packets that share a block share its stamp, and follow one another.
        self.end_seconds = Some(end.max(seconds.start) + (seconds.end - seconds.start));
        let gap = seconds.start - end;
        ensure!(gap <= LONGEST_SECONDS, "its time jumps by {gap:.0} s");
        let gap = if gap >= SHORTEST_SECONDS { gap } else { 0.0 };
        self.total_seconds += gap;
        self.silent_frames =
            ((gap + std::mem::take(&mut self.delay_seconds)) * f64::from(rate)).round() as u64;
        if self.silent_frames > 0 {
            self.waiting = Some((std::mem::take(samples), channels));
        }
        Ok(())
    }

    /// Replaces `samples` with the next of what is due, if anything is, and gives its channels.
    pub fn next(&mut self, samples: &mut Vec<f32>) -> Option<usize> {
        let channels = self.waiting.as_ref()?.1;
        let frames = self.silent_frames.min(FRAMES_AT_ONCE);
        self.silent_frames -= frames;
        *samples = match frames {
            0 => self.waiting.take()?.0,
            _ => vec![0.0; frames as usize * channels],
        };
        Some(channels)
    }

    pub fn warning(&self) -> Option<String> {
        let seconds = self.total_seconds;
        (seconds > 0.0).then(|| format!("{seconds:.3} s that it skips were filled with silence"))
    }
}
