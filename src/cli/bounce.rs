//! Acts as a host: feeds an instance block by block, removes its latency, adds its tail.

use std::time::Instant;

use anyhow::{Result, anyhow};

use super::audio::AudioReader;
use super::block_times::BlockTimes;
use super::console::Progress;
use crate::instance::{Instance, Panicked};
use crate::midi::Transport;
use crate::performance::{Cue, Performance};
use crate::processor::stems::{STEMS, StemChunk};

/// The tail given to a sound that would never end, such as a latched chord.
pub const ENDLESS_TAIL_SECONDS: f64 = 2.0;
/// A tail that is cut off fades out over this time, so as not to click.
const FADE_SECONDS: f64 = 0.05;

/// One stereo frame of each stem.
type StemFrame = [[f32; 2]; STEMS];

/// An instance and all that goes into it.
pub struct Bounce {
    pub instance: Instance,
    pub rate: u32,
    pub block: usize,
    pub input: Option<AudioReader>,
    pub sidechain: Option<AudioReader>,
    pub performance: Performance,
    /// The tail, if not the processor's own.
    pub tail_seconds: Option<f64>,
    pub has_stems: bool,
}

/// What was learnt on the way.
pub struct Outcome {
    pub times: BlockTimes,
    pub was_endless: bool,
}

/// Where a bounce has got to. All places are counted in samples.
#[derive(Default)]
struct Playhead {
    now: u64,
    next_cue: usize,
    transport: Transport,
    /// The end of the longest input, once every audio file has ended.
    inputs_end: Option<u64>,
    /// Settled when the inputs have ended, since it depends on the last tempo.
    ending: Option<Ending>,
}

#[derive(Clone, Copy)]
struct Ending {
    /// The length of the output.
    frames: u64,
    fade_frames: u64,
    is_endless: bool,
}

impl Bounce {
    /// How long the inputs last, if every file says.
    pub fn expected_seconds(&self) -> Option<f64> {
        let mut lengths =
            self.input.iter().chain(&self.sidechain).map(AudioReader::expected_seconds);
        lengths.try_fold(self.performance.seconds, |most, next| Some(most.max(next?)))
    }

    /// Runs to the end of the tail, and hands over each frame of the output, and of the stems if it has them.
    pub fn run(
        &mut self,
        mut progress: Progress,
        mut write: impl FnMut([f32; 2], Option<&StemFrame>) -> Result<()>,
    ) -> Result<Outcome> {
        let [mut main, mut side] = [0, 1].map(|_| [0, 1].map(|_| vec![0.0; self.block]));
        let mut stems = vec![StemFrame::default(); if self.has_stems { self.block } else { 0 }];
        let latency = self.instance.latency_samples() as u64;
        let (mut head, mut times) = (Playhead::default(), BlockTimes::new());
        while head.ending.is_none_or(|ending| head.now < ending.frames + latency) {
            let start = head.now;
            progress.reach(self.seconds(start))?;
            let len = read(&mut self.input, &mut main)?.max(read(&mut self.sidechain, &mut side)?);
            if len < self.block && head.inputs_end.is_none() {
                let midi_end = self.samples(self.performance.seconds);
                head.inputs_end = Some(midi_end.max(start + len as u64));
            }

            let began = Instant::now();
            self.process_block(&mut head, &mut main, &side, &mut stems).map_err(|Panicked| {
                anyhow!(
                    "the sound failed at {:.2} s, which is a fault in Descant",
                    self.seconds(start)
                )
            })?;
            times.add(began.elapsed());

            for (place, (left, right)) in (start..).zip(main[0].iter().zip(&main[1])) {
                let Some(frame) = place.checked_sub(latency) else { continue };
                let gain = match head.ending {
                    Some(Ending { frames, .. }) if frame >= frames => break,
                    Some(Ending { frames, fade_frames, .. }) if frames - frame <= fade_frames => {
                        (frames - frame - 1) as f32 / fade_frames as f32
                    }
                    _ => 1.0,
                };
                let stems = stems.get((place - start) as usize);
                let stems = stems.map(|stems| stems.map(|stem| stem.map(|sample| sample * gain)));
                write([left * gain, right * gain], stems.as_ref())?;
            }
        }
        let was_endless = head.ending.is_some_and(|ending| ending.is_endless);
        Ok(Outcome { times, was_endless })
    }

    /// Processes one block, cut wherever something happens.
    fn process_block(
        &mut self,
        head: &mut Playhead,
        [left, right]: &mut [Vec<f32>; 2],
        side: &[Vec<f32>; 2],
        stems: &mut [StemFrame],
    ) -> Result<(), Panicked> {
        let mut from = 0;
        while from < self.block {
            let next_stop = self.apply_cues(head).unwrap_or(u64::MAX);
            let to = from + (next_stop - head.now).min((self.block - from) as u64) as usize;
            let side = self.sidechain.is_some().then(|| [&side[0][from..to], &side[1][from..to]]);
            let keep_stems = &mut |offset: usize, chunk: StemChunk| {
                for (n, frame) in stems[from + offset..][..chunk[0][0].len()].iter_mut().enumerate()
                {
                    *frame = chunk.map(|stem| stem.map(|channel| channel[n]));
                }
            };
            self.instance.process(
                [&mut left[from..to], &mut right[from..to]],
                side.unwrap_or_default(),
                &mut |_, _| true,
                self.has_stems.then_some(keep_stems),
            )?;
            head.now += (to - from) as u64;
            from = to;
        }
        Ok(())
    }

    /// Does all that is due now, and says when something is due next.
    fn apply_cues(&mut self, head: &mut Playhead) -> Option<u64> {
        let mut next_stop = None;
        while let Some(&(seconds, cue)) = self.performance.cues.get(head.next_cue) {
            next_stop = Some(self.samples(seconds)).filter(|&place| place > head.now);
            match cue {
                _ if next_stop.is_some() => break,
                Cue::Event(event) => self.instance.handle(None, event),
                Cue::Tempo { bpm } => head.transport.tempo_bpm = bpm,
            }
            head.next_cue += 1;
        }
        head.transport.position_seconds = Some(self.seconds(head.now));
        self.instance.set_transport(head.transport);
        if head.inputs_end == Some(head.now) {
            head.ending = Some(self.let_go(head.now));
        }
        next_stop.or(head.inputs_end.filter(|&end| end > head.now))
    }

    /// Lifts every key and pedal that is still down, and settles how long the rest will take.
    fn let_go(&mut self, now: u64) -> Ending {
        self.instance.release_keys();
        let own_tail = self.instance.tail_samples().map(|samples| samples as u64);
        let chosen_tail = self.tail_seconds.map(|seconds| self.samples(seconds)).or(own_tail);
        let tail = chosen_tail.unwrap_or(self.samples(ENDLESS_TAIL_SECONDS));
        let is_cut_off = own_tail.is_none_or(|own_tail| tail < own_tail);
        Ending {
            frames: now + tail,
            fade_frames: if is_cut_off { tail.min(self.samples(FADE_SECONDS)) } else { 0 },
            is_endless: chosen_tail.is_none(),
        }
    }

    fn samples(&self, seconds: f64) -> u64 {
        (seconds * f64::from(self.rate)).round() as u64
    }

    fn seconds(&self, samples: u64) -> f64 {
        samples as f64 / f64::from(self.rate)
    }
}

/// Reads a block, which is silent if there is no file.
fn read(file: &mut Option<AudioReader>, block: &mut [Vec<f32>; 2]) -> Result<usize> {
    let Some(file) = file else {
        block.iter_mut().for_each(|channel| channel.fill(0.0));
        return Ok(0);
    };
    file.read(block)
}
