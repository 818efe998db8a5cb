//! The audio of one CLAP `process` call.

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::process::clap_process;

use super::events;
use crate::midi::Event;
use crate::plugin::guard::buses::{Block, HostBus};

pub struct ClapBlock<'a>(&'a clap_process);

impl<'a> ClapBlock<'a> {
    /// Also clears the constant masks of the host's outputs.
    ///
    /// # Safety
    /// Each pointer in `process` is null or as CLAP describes it.
    pub unsafe fn new(process: &'a clap_process) -> Self {
        if !process.audio_outputs.is_null() {
            for index in 0..process.audio_outputs_count as usize {
                // SAFETY: The index is within the host's array, which is ours to write.
                unsafe { (*process.audio_outputs.add(index)).constant_mask = 0 };
            }
        }
        Self(process)
    }

    fn bus(
        &self,
        buses: *const clap_audio_buffer,
        count: u32,
        index: usize,
    ) -> Option<HostBus<'a>> {
        // SAFETY: The index is within the host's array, and `new` was promised the rest. A constant
        // channel must be filled, so its mask can be passed over.
        (!buses.is_null() && index < count as usize).then(|| unsafe {
            let bus = &*buses.add(index);
            HostBus::new(bus.data32, bus.channel_count as usize, self.samples(), 0)
        })
    }
}

impl Block for ClapBlock<'_> {
    fn samples(&self) -> usize {
        self.0.frames_count as usize
    }

    fn input(&self, index: usize) -> HostBus<'_> {
        self.bus(self.0.audio_inputs, self.0.audio_inputs_count, index).unwrap_or_default()
    }

    fn output(&self, index: usize) -> Option<HostBus<'_>> {
        self.bus(self.0.audio_outputs, self.0.audio_outputs_count, index)
    }

    fn send(&self, time: usize, event: Event) -> bool {
        // SAFETY: `new` was promised that the list is null or the host's.
        unsafe { self.0.out_events.as_ref().is_some_and(|list| events::send(list, time, event)) }
    }
}
