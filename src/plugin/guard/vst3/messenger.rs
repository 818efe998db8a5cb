//! Carries notifications from the audio thread to a VST3 host, which wants it on its main thread.
//!
//! On Windows and macOS nice-plug can reach that thread. On Linux only the host can, through a run
//! loop, and a host that offers none is called from a thread of our own.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle};

use nice_plug::prelude::AsyncExecutor;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::Vst::RestartFlags_::kLatencyChanged;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

use crate::plugin::guard::Facade;
use crate::plugin::guard::facade::MainThreadTask;
use crate::sync::lock;

const SYSTEM_HAS_MAIN_LOOP: bool = cfg!(any(windows, target_os = "macos"));
const TIMER_MILLISECONDS: u64 = 50;

#[derive(Clone, Copy)]
pub enum Notification {
    /// The latency or the tail is to be read again.
    Timing,
    /// The project has changed in more than its parameters.
    Unsaved,
}

#[derive(Default)]
struct Mailbox {
    /// Whether each kind of notification is waiting.
    waiting: [AtomicBool; 2],
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    is_closed: AtomicBool,
}

impl Mailbox {
    fn deliver(&self) {
        // The host may call back at once, so the lock is not held.
        let Some(handler) = lock(&self.handler).clone() else { return };
        let take =
            |notification: Notification| self.waiting[notification as usize].swap(false, SeqCst);
        // SAFETY: The handler is the host's, and a reference to it is held.
        unsafe {
            if take(Notification::Unsaved)
                && let Some(handler) = handler.cast::<IComponentHandler2>()
            {
                handler.setDirty(1);
            }
            if take(Notification::Timing) {
                handler.restartComponent(kLatencyChanged as i32);
            }
        }
    }
}

struct Timer(Arc<Mailbox>);

impl Class for Timer {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Timer {
    unsafe fn onTimer(&self) {
        self.0.deliver();
    }
}

pub struct Messenger {
    mailbox: Arc<Mailbox>,
    executor: AsyncExecutor<Facade>,
    task: MainThreadTask,
    timer: Mutex<Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>>,
    has_timer: AtomicBool,
    thread: OnceLock<Option<JoinHandle<()>>>,
}

impl Messenger {
    pub fn new(executor: AsyncExecutor<Facade>) -> Self {
        let mailbox = Arc::<Mailbox>::default();
        Self {
            mailbox: mailbox.clone(),
            executor,
            task: Arc::new(move || mailbox.deliver()),
            timer: Mutex::default(),
            has_timer: false.into(),
            thread: OnceLock::new(),
        }
    }

    /// Uses the host's run loop, unless it has one already.
    pub fn connect(&self, run_loop: ComPtr<IRunLoop>) {
        let mut timer = lock(&self.timer);
        if timer.is_none()
            && let Some(handler) = ComWrapper::new(Timer(self.mailbox.clone())).to_com_ptr()
            // SAFETY: The handler is kept until it is unregistered.
            && unsafe { run_loop.registerTimer(handler.as_ptr(), TIMER_MILLISECONDS) } == kResultOk
        {
            *timer = Some((run_loop, handler));
            self.has_timer.store(true, SeqCst);
        }
    }

    /// Lets go of everything that is the host's.
    pub fn disconnect(&self) {
        self.set_handler(None);
        self.has_timer.store(false, SeqCst);
        if let Some((run_loop, handler)) = lock(&self.timer).take() {
            // SAFETY: It was registered with this run loop.
            unsafe { run_loop.unregisterTimer(handler.as_ptr()) };
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        if handler.is_some() && !SYSTEM_HAS_MAIN_LOOP && !self.has_timer.load(SeqCst) {
            let mailbox = self.mailbox.clone();
            let wait_for_news = move || {
                loop {
                    thread::park();
                    if mailbox.is_closed.load(SeqCst) {
                        return;
                    }
                    mailbox.deliver();
                }
            };
            let builder = thread::Builder::new().name("descant-notification".into());
            self.thread.get_or_init(|| builder.spawn(wait_for_news).ok());
        }
        *lock(&self.mailbox.handler) = handler;
    }

    /// Has the notification reach the host soon. It neither waits nor allocates.
    pub fn post(&self, notification: Notification) {
        self.mailbox.waiting[notification as usize].store(true, SeqCst);
        if SYSTEM_HAS_MAIN_LOOP {
            self.executor.execute_gui(self.task.clone());
        } else if let (Some(Some(thread)), false) = (self.thread.get(), self.has_timer.load(SeqCst))
        {
            thread.thread().unpark();
        }
    }

    /// Tells the host at once, from its main thread.
    pub fn tell(&self, notification: Notification) {
        self.mailbox.waiting[notification as usize].store(true, SeqCst);
        self.mailbox.deliver();
    }
}

impl Drop for Messenger {
    fn drop(&mut self) {
        self.disconnect();
        self.mailbox.is_closed.store(true, SeqCst);
        // The host may unload the library next, so the thread must be gone.
        if let Some(thread) = self.thread.take().flatten() {
            thread.thread().unpark();
            if thread.thread().id() != thread::current().id() {
                _ = thread.join();
            }
        }
    }
}
