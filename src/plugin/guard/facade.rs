//! The plugin that nice-plug's wrappers see: Descant's name, parameters and window, and no sound.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use nice_plug::prelude::*;

use crate::instance::{Instance, Patch};
use crate::plugin::host_params::HostParams;
use crate::plugin::layouts::LAYOUTS;
use crate::plugin::window::Window;

/// Work for the host's main thread. Cloning it allocates nothing.
pub type MainThreadTask = Arc<dyn Fn() + Send + Sync>;

/// The instance and the executor that a new facade hands to the guard.
pub struct Handover {
    pub instance: Instance,
    pub executor: AsyncExecutor<Facade>,
}

thread_local! {
    /// A wrapper makes its plugin itself and never shows it, so this is the only way back. It has
    /// no destructor, which would outlive the library in a host that unloads it.
    static HANDOVER: Cell<Option<ManuallyDrop<Handover>>> = const { Cell::new(None) };
}

/// Stands for one instance of Descant.
pub struct Facade {
    params: Arc<HostParams>,
}

impl Facade {
    /// Makes a wrapper, and gives the instance that its facade stands for.
    pub(super) fn wrap<W>(make_wrapper: impl FnOnce() -> W) -> (W, Option<Handover>) {
        let wrapper = make_wrapper();
        (wrapper, HANDOVER.take().map(ManuallyDrop::into_inner))
    }
}

impl Default for Facade {
    fn default() -> Self {
        Self { params: Arc::new(HostParams::new(&crate::params::default_patch())) }
    }
}

impl Plugin for Facade {
    const NAME: &'static str = "Descant";
    const VENDOR: &'static str = "Descant";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = LAYOUTS;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const INPUT_EVENT_CAPACITY: usize = 0;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = MainThreadTask;

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Window> {
        let patch = Arc::new(Patch::new(&crate::params::default_patch()));
        let (instance, link) = Instance::live(patch.clone());
        HANDOVER.set(Some(ManuallyDrop::new(Handover { instance, executor })));
        Some(Window::new(patch, self.params.clone(), link))
    }

    fn process(
        &mut self,
        _buffer: &mut Buffer,
        _auxiliary: &mut AuxiliaryBuffers,
        _context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("audio goes through the guard")
    }
}

impl ClapPlugin for Facade {
    const CLAP_ID: &'static str = "descant.descant";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Sing, play a chord, and hear the chord in your own voice");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::NoteDetector,
        ClapFeature::PitchShifter,
        ClapFeature::PitchCorrection,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        for group in crate::params::GROUPS {
            context.add_section(group.name, |section| {
                section.add_page(group.name, |page| {
                    for param in group.params {
                        self.params.get(param).add_to(page);
                    }
                });
            });
        }
    }
}

impl Vst3Plugin for Facade {
    const VST3_CLASS_ID: [u8; 16] = *b"DescantHarmonize";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];
}
