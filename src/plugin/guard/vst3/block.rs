//! The audio of one VST3 `process` call.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::{
    kPlaying, kProjectTimeMusicValid, kTempoValid, kTimeSigValid,
};
use vst3::Steinberg::Vst::SymbolicSampleSizes_::kSample32;
use vst3::Steinberg::Vst::{AudioBusBuffers, IEventListTrait, ProcessData};
use vst3::Steinberg::kResultOk;

use super::arrangement::Arrangement;
use super::events;
use crate::midi::Event;
use crate::plugin::guard::buses::{Block, HostBus};
use crate::plugin::guard::player::SongPosition;

pub struct Vst3Block<'a> {
    data: &'a ProcessData,
    arrangement: &'a Arrangement,
    samples: usize,
}

impl<'a> Vst3Block<'a> {
    /// Also clears the silence flags of the host's outputs.
    ///
    /// # Safety
    /// Each pointer in `data` is null or as VST3 describes it.
    pub unsafe fn new(data: &'a ProcessData, arrangement: &'a Arrangement) -> Self {
        let mut has_channels = false;
        if !data.outputs.is_null() {
            for index in 0..data.numOutputs.max(0) as usize {
                // SAFETY: The index is within the host's array, which is ours to write.
                let bus = unsafe { &mut *data.outputs.add(index) };
                bus.silenceFlags = 0;
                has_channels |= bus.numChannels > 0;
            }
        }
        // A call without channels only brings events, however many samples it names.
        let has_audio = has_channels && data.symbolicSampleSize == kSample32 as i32;
        let samples = if has_audio { data.numSamples.max(0) as usize } else { 0 };
        Self { data, arrangement, samples }
    }

    pub fn song(&self, sample_rate: f64) -> SongPosition {
        // SAFETY: `new` was promised that the context is null or the host's.
        let context = unsafe { self.data.processContext.as_ref() };
        context.map_or_else(SongPosition::default, |context| {
            let has = |flag| context.state & flag as u32 != 0;
            SongPosition {
                is_playing: has(kPlaying),
                tempo_bpm: has(kTempoValid).then_some(context.tempo),
                seconds: Some(context.projectTimeSamples as f64 / sample_rate),
                beats: has(kProjectTimeMusicValid).then_some(context.projectTimeMusic),
                signature: has(kTimeSigValid)
                    .then_some([context.timeSigNumerator, context.timeSigDenominator]),
            }
        })
    }

    fn bus(&self, buses: *const AudioBusBuffers, count: i32, index: usize) -> Option<HostBus<'a>> {
        // SAFETY: The index is within the host's array, and `new` was promised the rest.
        (!buses.is_null() && index < count.max(0) as usize && self.samples > 0).then(|| unsafe {
            let bus = &*buses.add(index);
            let channels = bus.numChannels.max(0) as usize;
            HostBus::new(bus.__field0.channelBuffers32, channels, self.samples, bus.silenceFlags)
        })
    }
}

impl Block for Vst3Block<'_> {
    fn samples(&self) -> usize {
        self.samples
    }

    /// An inactive bus may point anywhere, so it is not looked at.
    fn input(&self, index: usize) -> HostBus<'_> {
        (self.arrangement.inputs.get(index))
            .filter(|bus| bus.is_active.load(Relaxed))
            .and_then(|_| self.bus(self.data.inputs, self.data.numInputs, index))
            .unwrap_or_default()
    }

    /// Nor is an extra output that the host has switched off.
    fn output(&self, index: usize) -> Option<HostBus<'_>> {
        let extra = self.arrangement.outputs.get(index).filter(|_| index > 0);
        if extra.is_some_and(|bus| !bus.is_active.load(Relaxed)) {
            return Some(HostBus::default());
        }
        self.bus(self.data.outputs, self.data.numOutputs, index)
    }

    fn send(&self, time: usize, event: Event) -> bool {
        // SAFETY: `new` was promised that the list is null or the host's, which copies the event.
        unsafe {
            (ComRef::from_raw(self.data.outputEvents).zip(events::to_host(time, event)))
                .is_some_and(|(list, mut event)| list.addEvent(&mut event) == kResultOk)
        }
    }
}
