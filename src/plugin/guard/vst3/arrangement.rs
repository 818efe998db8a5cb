//! The audio buses of a VST3 adapter. Their number is fixed once it is initialised, and the host
//! chooses their widths.
//!
//! The plugin always runs in its widest layout, and each block is fitted to that.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use nice_plug::prelude::{AudioIOLayout, NonZeroU32};
use vst3::Steinberg::Vst::BusDirections_::{kInput, kOutput};
use vst3::Steinberg::Vst::BusInfo_::BusFlags_::kDefaultActive;
use vst3::Steinberg::Vst::BusTypes_::{kAux, kMain};
use vst3::Steinberg::Vst::MediaTypes_::kAudio;
use vst3::Steinberg::Vst::SpeakerArr::{kMono, kStereo};
use vst3::Steinberg::Vst::{BusDirection, BusInfo, SpeakerArrangement};

use super::to_utf16;

pub struct Bus {
    name: String,
    /// A bit for each speaker.
    speakers: AtomicU64,
    most_channels: u32,
    pub is_active: AtomicBool,
}

impl Bus {
    fn new(name: String, channels: Option<NonZeroU32>) -> Self {
        let most_channels = width(channels);
        let speakers = if most_channels == 1 { kMono } else { kStereo };
        Self { name, speakers: speakers.into(), most_channels, is_active: true.into() }
    }

    pub fn speakers(&self) -> SpeakerArrangement {
        self.speakers.load(Relaxed)
    }
}

fn width(channels: Option<NonZeroU32>) -> u32 {
    channels.map_or(0, NonZeroU32::get)
}

/// The inputs and the outputs, each with its main bus first.
pub struct Arrangement {
    layouts: &'static [AudioIOLayout],
    pub widest: &'static AudioIOLayout,
    pub inputs: Box<[Bus]>,
    pub outputs: Box<[Bus]>,
    offers_extra_outputs: AtomicBool,
}

impl Arrangement {
    pub fn new(layouts: &'static [AudioIOLayout]) -> Option<Self> {
        let widest = layouts.iter().max_by_key(|layout| {
            let others = layout.aux_input_ports.iter().chain(layout.aux_output_ports);
            let main = width(layout.main_input_channels) + width(layout.main_output_channels);
            main + others.map(|channels| channels.get()).sum::<u32>()
        })?;
        let buses = |main, others: &[NonZeroU32], name: fn(&AudioIOLayout, usize) -> Option<_>| {
            let other = |(index, &channels)| {
                Bus::new(name(widest, index).unwrap_or_default(), Some(channels))
            };
            std::iter::once(main).chain(others.iter().enumerate().map(other)).collect()
        };
        let main_input = Bus::new(widest.main_input_name(), widest.main_input_channels);
        let main_output = Bus::new(widest.main_output_name(), widest.main_output_channels);
        Some(Self {
            layouts,
            widest,
            inputs: buses(main_input, widest.aux_input_ports, AudioIOLayout::aux_input_name),
            outputs: buses(main_output, widest.aux_output_ports, AudioIOLayout::aux_output_name),
            offers_extra_outputs: true.into(),
        })
    }

    pub fn withhold_extra_outputs(&self) {
        self.offers_extra_outputs.store(false, Relaxed);
    }

    pub fn buses(&self, direction: BusDirection) -> &[Bus] {
        match direction {
            _ if direction == kInput as BusDirection => &self.inputs,
            _ if direction != kOutput as BusDirection => &[],
            _ if self.offers_extra_outputs.load(Relaxed) => &self.outputs,
            _ => &self.outputs[..1],
        }
    }

    pub fn bus(&self, direction: BusDirection, index: i32) -> Option<&Bus> {
        self.buses(direction).get(usize::try_from(index).ok()?)
    }

    pub fn info(&self, direction: BusDirection, index: i32) -> Option<BusInfo> {
        let bus = self.bus(direction, index)?;
        let is_extra_output = index > 0 && direction == kOutput as BusDirection;
        Some(BusInfo {
            mediaType: kAudio as _,
            direction,
            channelCount: bus.speakers().count_ones() as i32,
            name: to_utf16(&bus.name),
            busType: if index == 0 { kMain } else { kAux } as _,
            flags: if is_extra_output { 0 } else { kDefaultActive as u32 },
        })
    }

    /// Adopts all that the host asks for and says so, or else changes nothing. The main buses must
    /// be those of a layout, and any other may be empty, mono or stereo. Buses that the host leaves
    /// out stay as they are.
    pub fn adopt(&self, inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> bool {
        let sides = [(self.buses(kInput as _), inputs), (self.buses(kOutput as _), outputs)];
        let main = sides.map(|(buses, asked)| {
            asked.first().copied().unwrap_or(buses[0].speakers()).count_ones()
        });
        let pairs = || sides.into_iter().flat_map(|(buses, asked)| buses.iter().zip(asked));
        let is_possible = sides.iter().all(|(buses, asked)| asked.len() <= buses.len())
            && pairs().all(|(bus, speakers)| speakers.count_ones() <= bus.most_channels)
            && self.layouts.iter().any(|layout| {
                [layout.main_input_channels, layout.main_output_channels].map(width) == main
            });
        if is_possible {
            pairs().for_each(|(bus, &speakers)| bus.speakers.store(speakers, Relaxed));
        }
        is_possible
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::layouts::LAYOUTS;

    #[test]
    fn extra_outputs_are_offered_switched_off_and_take_their_own_widths() {
        let (arrangement, output) = (Arrangement::new(LAYOUTS).unwrap(), kOutput as BusDirection);
        assert!(arrangement.adopt(&[kMono, kStereo], &[kStereo, kMono, 0]));
        let described = [0, 1, 2, 6].map(|index| {
            arrangement.info(output, index).map(|info| (info.channelCount, info.flags))
        });
        assert_eq!(described, [Some((2, 1)), Some((1, 0)), Some((0, 0)), None]);
        assert!(!arrangement.adopt(&[kStereo], &[kStereo; 7]));
        assert_eq!(arrangement.inputs[0].speakers(), kMono);
    }
}
