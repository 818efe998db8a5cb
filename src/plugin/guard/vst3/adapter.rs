//! An instance as a VST3 plugin, which is component, processor and controller in one, and what it tells the host.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Class;
use vst3::Steinberg::Vst::*;

use super::arrangement::Arrangement;
use super::messenger::{Messenger, Notification};
use super::timeline::Timeline;
use crate::instance::Patch;
use crate::plugin::guard::Facade;
use crate::plugin::guard::announced::Announced;
use crate::plugin::guard::player::{Player, Report};
use crate::plugin::layouts::LAYOUTS;
use crate::sync::audio_mutex;

/// How long all must have been at rest before the host is told of a longer tail.
const QUIET_SECONDS: f32 = 0.5;

pub struct Adapter {
    /// It uses the wrapper's event loop, so it is dropped first.
    pub messenger: Messenger,
    pub wrapper: Wrapper<Facade>,
    pub patch: Arc<Patch>,
    pub player: Player,
    pub arrangement: Arrangement,
    /// Whether it is the second plugin of [`super::ardour`].
    pub always_has_every_output: bool,
    /// Only `process` takes this, and never waits for it.
    pub timeline: Mutex<Timeline>,
    /// Zero until the host has set one up.
    pub sample_rate: AtomicF64,
    pub is_active: AtomicBool,
    pub is_processing: AtomicBool,
    pub latency: Announced,
    pub tail: Announced,
}

impl Class for Adapter {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IProcessContextRequirements,
        IEditController,
        IMidiMapping,
        INoteExpressionController,
        IUnitInfo,
    );
}

impl Adapter {
    pub fn new() -> Option<Self> {
        let (wrapper, handover) = Facade::wrap(Wrapper::<Facade>::new);
        // A wrapper that believes it is processing leaves the parameters alone. When it moves one,
        // it sends word by a thread that crashes if the window opens or the instance ends meanwhile.
        // SAFETY: It takes no pointer.
        unsafe { wrapper.setProcessing(1) };
        let handover = handover?;
        Some(Self {
            messenger: Messenger::new(handover.executor),
            wrapper,
            patch: handover.instance.patch().clone(),
            player: Player::new(handover.instance),
            arrangement: Arrangement::new(LAYOUTS)?,
            always_has_every_output: false,
            timeline: audio_mutex(Timeline::default()),
            sample_rate: AtomicF64::new(0.0),
            is_active: false.into(),
            is_processing: false.into(),
            latency: Announced::default(),
            tail: Announced::default(),
        })
    }

    /// Readies the plugin for a sample rate, after which the latency and the tail are right.
    pub fn prepare(&self, sample_rate: f64) -> bool {
        let Some(report) = self.player.activate(self.arrangement.widest, sample_rate) else {
            return false;
        };
        self.sample_rate.store(sample_rate, Relaxed);
        self.latency.set(report.latency_samples);
        self.tail.set(report.tail_samples);
        true
    }

    /// On the main thread, tells the host what it has wrong after a change of activity.
    pub fn tell_now(&self) {
        if self.patch.take_dirty() {
            self.messenger.tell(Notification::Unsaved);
        }
        if self.is_active.load(Relaxed) {
            self.latency.assume_known();
            if self.latency.take_change(|known, present| known != present) {
                self.messenger.tell(Notification::Timing);
            }
        }
    }

    /// From any thread, has the host told what has changed.
    pub fn tell_soon(&self, report: Option<Report>) {
        let Some(report) = report else { return };
        let is_latency_new = self.latency.set(report.latency_samples);
        self.tail.set(report.tail_samples);
        // VST3 has one message for the latency and the tail, and it lets the host restart the
        // plugin. So a longer tail waits until a restart would cut nothing short.
        let is_tail_due = report.quiet_seconds >= QUIET_SECONDS
            && self.player.is_idle()
            && self.tail.take_change(|known, present| present > known);
        if is_latency_new || is_tail_due {
            self.latency.ask();
            self.messenger.post(Notification::Timing);
        }
        if self.patch.take_dirty() {
            self.messenger.post(Notification::Unsaved);
        }
    }
}
