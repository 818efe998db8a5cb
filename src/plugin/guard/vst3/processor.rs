//! The instance as a VST3 audio processor.

use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::Vst::SymbolicSampleSizes_::kSample32;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::adapter::Adapter;
use super::arrangement::Bus;
use super::block::Vst3Block;
use super::{answer, pass_on, verdict};
use crate::plugin::guard::buses::Block;

/// # Safety
/// `first` is null, or leads to `count` arrangements that outlive the result.
unsafe fn list<'a>(
    first: *const SpeakerArrangement,
    count: i32,
) -> Option<&'a [SpeakerArrangement]> {
    match usize::try_from(count).ok()? {
        0 => Some(&[]),
        // SAFETY: The caller vouches for it.
        count => (!first.is_null()).then(|| unsafe { std::slice::from_raw_parts(first, count) }),
    }
}

impl IAudioProcessorTrait for Adapter {
    pass_on! { IAudioProcessorTrait:
        fn canProcessSampleSize(size: int32) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: The host passes arrays of the lengths that it names.
        match unsafe { (list(inputs, input_count), list(outputs, output_count)) } {
            (Some(inputs), Some(outputs)) => verdict(self.arrangement.adopt(inputs, outputs)),
            _ => kInvalidArgument,
        }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        speakers: *mut SpeakerArrangement,
    ) -> tresult {
        // SAFETY: The host passes room for the answer.
        unsafe { answer(speakers, self.arrangement.bus(direction, index).map(Bus::speakers)) }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.latency.ask()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.tail.ask()
    }

    /// Some hosts read the latency straight after this, and some call it on an active plugin.
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: The host passes null or its setup.
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        let is_active = self.is_active.load(Relaxed);
        let is_ready = is_active && setup.sampleRate == self.sample_rate.load(Relaxed);
        let is_done = setup.symbolicSampleSize == kSample32 as int32
            && (is_ready || self.prepare(setup.sampleRate));
        if !is_active {
            self.player.deactivate();
        }
        self.tell_now();
        verdict(is_done)
    }

    unsafe fn setProcessing(&self, state: TBool) -> tresult {
        self.is_processing.store(state != 0, Relaxed);
        self.patch.make_announced_moves();
        self.tell_soon(self.player.reset());
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: The host passes null or its block.
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        let Ok(mut timeline) = self.timeline.try_lock() else { return kResultFalse };
        // SAFETY: The block's pointers are null or good during the call.
        let report = unsafe {
            let block = Vst3Block::new(data, &self.arrangement);
            let mut pass = self.player.begin(&block, block.song(self.sample_rate.load(Relaxed)));
            timeline.play(data, &self.patch, &mut pass);
            let report = pass.finish();
            if timeline.rests(block.samples() as f64 / self.sample_rate.load(Relaxed)) {
                self.patch.make_announced_moves();
            }
            report
        };
        drop(timeline);
        self.tell_soon(report);
        let is_playable = data.symbolicSampleSize == kSample32 as int32 || data.numSamples <= 0;
        verdict(is_playable && report.is_none_or(|report| !report.has_failed))
    }
}

impl IProcessContextRequirementsTrait for Adapter {
    pass_on! { IProcessContextRequirementsTrait:
        fn getProcessContextRequirements() -> uint32;
    }
}
