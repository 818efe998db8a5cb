//! The instance as a VST3 component: its buses, its activity and its saved state.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::MediaTypes_::kAudio;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::adapter::Adapter;
use super::{answer, ardour, pass_on, stream, verdict};

const AUDIO: MediaType = kAudio as MediaType;

impl IPluginBaseTrait for Adapter {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: The host passes null or its context.
        let Some(context) = (unsafe { ComRef::from_raw(context) }) else { return kResultOk };
        if let Some(run_loop) = context.cast() {
            self.messenger.connect(run_loop);
        }
        if !self.always_has_every_output && ardour::is_host(context) {
            self.arrangement.withhold_extra_outputs();
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.messenger.disconnect();
        // SAFETY: The wrapper allows a null handler, and the other call takes no pointer.
        unsafe {
            self.wrapper.setComponentHandler(std::ptr::null_mut());
            self.setActive(0)
        }
    }
}

impl IComponentTrait for Adapter {
    pass_on! { IComponentTrait:
        fn getControllerClassId(class: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
    }

    unsafe fn getBusCount(&self, media: MediaType, direction: BusDirection) -> int32 {
        match media {
            AUDIO => self.arrangement.buses(direction).len() as int32,
            // SAFETY: It takes no pointer.
            _ => unsafe { self.wrapper.getBusCount(media, direction) },
        }
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        // SAFETY: The host passes room for the answer.
        unsafe {
            match media {
                AUDIO => answer(info, self.arrangement.info(direction, index)),
                _ => self.wrapper.getBusInfo(media, direction, index, info),
            }
        }
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        state: TBool,
    ) -> tresult {
        match (media, self.arrangement.bus(direction, index)) {
            (AUDIO, Some(bus)) => {
                bus.is_active.store(state != 0, Relaxed);
                kResultOk
            }
            (AUDIO, None) => kInvalidArgument,
            // SAFETY: It takes no pointer.
            _ => unsafe { self.wrapper.activateBus(media, direction, index, state) },
        }
    }

    unsafe fn setActive(&self, state: TBool) -> tresult {
        self.patch.make_announced_moves();
        let is_active = state != 0 && self.prepare(self.sample_rate.load(Relaxed));
        if !is_active {
            self.player.deactivate();
            self.is_processing.store(false, Relaxed);
        }
        self.is_active.store(is_active, Relaxed);
        self.tell_now();
        verdict(is_active == (state != 0))
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: The host passes null or its stream.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        verdict(self.patch.load(&stream::read(stream)))
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: The host passes null or its stream.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        verdict(stream::write(stream, &self.patch.save()))
    }
}
