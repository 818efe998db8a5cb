//! Audio on its way between the host's buses, which may be anything, and the instance's stereo ones.
//!
//! Every input is copied before any output is written, so the host may share buffers as it likes.

use std::ops::Range;

use nice_plug::prelude::{AudioIOLayout, NonZeroU32};

use crate::dsp::flush;
use crate::midi::Event;
use crate::processor::stems::{StemChunk, StemSink};

/// The longest stretch that the instance is given. A longer block is cut, whatever the host announced.
pub const MOST_SAMPLES: usize = 512;

/// The channels of one of the host's buses, during one block. Any of them may be missing.
#[derive(Clone, Copy, Default)]
pub struct HostBus<'a> {
    channels: &'a [*mut f32],
    len: usize,
    /// A bit for each channel that is not to be read.
    silent: u64,
}

impl HostBus<'_> {
    /// # Safety
    /// `channels` is null, or holds `count` pointers that are each null or good for `len` samples.
    /// They stay so while the bus is used, and those of an output may be written.
    pub unsafe fn new(channels: *const *mut f32, count: usize, len: usize, silent: u64) -> Self {
        if channels.is_null() {
            return Self::default();
        }
        // SAFETY: The caller vouches for the array.
        Self { channels: unsafe { std::slice::from_raw_parts(channels, count) }, len, silent }
    }

    /// Whether the host has given any channel.
    fn is_given(&self) -> bool {
        self.channels.iter().any(|samples| !samples.is_null())
    }

    /// Where a stretch of a channel begins, if the host has given it.
    fn start_of(&self, channel: usize, stretch: &Range<usize>) -> Option<*mut f32> {
        let samples = self.channels.get(channel).filter(|samples| !samples.is_null())?;
        (stretch.end <= self.len).then(|| samples.wrapping_add(stretch.start))
    }

    fn read(&self, channel: usize, start: usize, samples: &mut [f32]) {
        match self.start_of(channel, &(start..start + samples.len())) {
            Some(source) if self.silent.unbounded_shr(channel as u32) & 1 == 0 => {
                // SAFETY: The stretch lies within the host's channel, which is not our memory.
                unsafe { source.copy_to_nonoverlapping(samples.as_mut_ptr(), samples.len()) }
            }
            _ => samples.fill(0.0),
        }
    }

    /// Takes a stretch of a bus that is `width` channels wide in the layout. Mono is spread to both
    /// sides, and stereo is mixed if the layout is mono.
    fn read_stereo(&self, width: usize, start: usize, [left, right]: &mut [&mut [f32]; 2]) {
        let bus = if width == 0 { Self::default() } else { *self };
        bus.read(0, start, left);
        bus.read(usize::from(bus.channels.len() > 1), start, right);
        if width == 1 && bus.channels.len() > 1 {
            mix_to_mono(left, right);
        }
    }

    /// Fills a stretch. A mono bus gets the middle of the two sides, and further channels silence.
    fn write_stereo(&self, start: usize, [left, right]: [&[f32]; 2]) {
        let stretch = start..start + left.len();
        for (channel, side) in [left, right].into_iter().enumerate() {
            let Some(target) = self.start_of(channel, &stretch) else { continue };
            if self.channels.len() == 1 {
                for (n, (&left, &right)) in left.iter().zip(right).enumerate() {
                    // SAFETY: The stretch lies within the host's channel.
                    unsafe { target.add(n).write(middle(left, right)) }
                }
            } else {
                // SAFETY: The stretch lies within the host's channel, which is not our memory.
                unsafe { target.copy_from_nonoverlapping(side[..left.len()].as_ptr(), left.len()) }
            }
        }
        self.silence(2, &stretch);
    }

    /// Silences a stretch of every channel from `first_channel` on.
    fn silence(&self, first_channel: usize, stretch: &Range<usize>) {
        for channel in first_channel..self.channels.len() {
            if let Some(target) = self.start_of(channel, stretch) {
                // SAFETY: The stretch lies within the host's channel.
                unsafe { target.write_bytes(0, stretch.len()) }
            }
        }
    }
}

/// One call's worth of the host's audio, and its way to take notes. By default it has none of them.
pub trait Block {
    fn samples(&self) -> usize {
        0
    }

    /// An input bus; an empty one if the host has not given it.
    fn input(&self, _index: usize) -> HostBus<'_> {
        HostBus::default()
    }

    /// An output bus; `None` beyond the last that the host has given.
    fn output(&self, _index: usize) -> Option<HostBus<'_>> {
        None
    }

    /// Says whether the host took the event, which is for sample `time` of the block.
    fn send(&self, _time: usize, _event: Event) -> bool {
        false
    }

    /// Silences a stretch of every output from `first` on.
    fn silence(&self, first: usize, stretch: &Range<usize>) {
        (first..).map_while(|index| self.output(index)).for_each(|bus| bus.silence(0, stretch));
    }
}

/// A call that brings no audio.
pub struct NoAudio;

impl Block for NoAudio {}

/// Fits the buses of a layout to the instance's stereo input, side-chain and outputs.
pub struct Staging {
    input_width: usize,
    sidechain_width: usize,
    output_width: usize,
    extra_outputs: usize,
    /// The main bus, which is processed in place, and the side-chain.
    buses: Box<[[[f32; MOST_SAMPLES]; 2]; 2]>,
}

impl Staging {
    pub fn new(layout: &AudioIOLayout) -> Self {
        let width = |channels: Option<NonZeroU32>| channels.map_or(0, |it| it.get() as usize);
        Self {
            input_width: width(layout.main_input_channels),
            sidechain_width: width(layout.aux_input_ports.first().copied()),
            output_width: width(layout.main_output_channels),
            extra_outputs: layout.aux_output_ports.len(),
            buses: Box::new([[[0.0; _]; _]; _]),
        }
    }

    /// Has `process` play a stretch of the block, and gives the peak of its outputs. If that fails they
    /// are silent. It is asked for stems only if the host takes any.
    pub fn play(
        &mut self,
        block: &dyn Block,
        stretch: &Range<usize>,
        process: impl FnOnce([&mut [f32]; 2], [&[f32]; 2], Option<StemSink>) -> bool,
    ) -> Option<f32> {
        let [mut main, mut sidechain] =
            self.buses.each_mut().map(|bus| bus.each_mut().map(|side| &mut side[..stretch.len()]));
        block.input(0).read_stereo(self.input_width, stretch.start, &mut main);
        block.input(1).read_stereo(self.sidechain_width, stretch.start, &mut sidechain);

        let mut peak = 0.0_f32;
        let mut write = |bus: HostBus, offset: usize, sides: [&[f32]; 2]| {
            peak = sides.into_iter().flatten().fold(peak, |peak, sample| peak.max(sample.abs()));
            bus.write_stereo(stretch.start + offset, sides);
        };
        let extra_outputs = || (1..=self.extra_outputs).map_while(|index| block.output(index));
        let write_stems = &mut |offset, stems: StemChunk| {
            extra_outputs().zip(stems).for_each(|(bus, stem)| write(bus, offset, stem));
        };
        let has_stems = extra_outputs().any(|bus| bus.is_given());
        let [left, right] = main;
        if !process([left, right], sidechain.map(|side| &*side), has_stems.then_some(write_stems)) {
            block.silence(0, stretch);
            return None;
        }
        if self.output_width == 1 {
            mix_to_mono(left, right);
        }
        write(block.output(0).unwrap_or_default(), 0, [left, right]);
        block.silence(1 + self.extra_outputs, stretch);
        Some(peak)
    }
}

fn middle(left: f32, right: f32) -> f32 {
    flush(0.5 * (left + right))
}

fn mix_to_mono(left: &mut [f32], right: &mut [f32]) {
    left.iter_mut().zip(&*right).for_each(|(left, &right)| *left = middle(*left, right));
    right.copy_from_slice(left);
}
