//! What a stream's callbacks tell the thread that watches over it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use atomic_float::AtomicF32;
use cpal::{Error, ErrorKind};

use super::super::stage::Stage;

/// Streams stumble as they start, and that is not counted.
pub const SETTLING_SECONDS: f64 = 1.0;

#[derive(Default)]
pub struct Health {
    /// Whether no sound server lies between the stream and its card.
    pub is_direct: bool,
    pub calls: AtomicU64,
    pub block_samples: AtomicU32,
    pub has_failed: AtomicBool,
    /// Whether an input has given any sample but zero.
    pub has_sounded: AtomicBool,
    /// The delay on this side of the processor, as far as the driver tells it.
    pub delay_seconds: AtomicF32,
}

impl Health {
    /// Notes a callback. The first of a direct stream also raises its thread's priority.
    pub fn note_call(&self, len: usize, delay_seconds: f32) {
        // Enough to steady the figure that is shown.
        const SHARE: f32 = 0.02;
        let calls = self.calls.fetch_add(1, Relaxed) + 1;
        let (share, before) = (SHARE.max(1.0 / calls as f32), self.delay_seconds.load(Relaxed));
        self.delay_seconds.store(before + share * (delay_seconds - before), Relaxed);
        self.block_samples.store(len as u32, Relaxed);
        if calls == 1 && self.is_direct {
            raise_priority();
        }
    }
}

/// Gives this thread the priority of an audio thread, if the user may have it. cpal does so only on
/// other systems. It is not for a thread that waits on a sound server, which it might starve.
fn raise_priority() {
    #[cfg(target_os = "linux")]
    // SAFETY: The parameters are plain numbers, for which zero is valid, and outlive the call.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = 10;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters);
    }
}

/// A stream's callback for errors.
pub fn watch(stage: &Arc<Stage>, health: &Arc<Health>) -> impl FnMut(Error) + Send + use<> {
    let (stage, health, opened) = (stage.clone(), health.clone(), stage.now_seconds());
    move |error| match error.kind() {
        ErrorKind::Xrun if stage.now_seconds() > opened + SETTLING_SECONDS => stage.count_dropout(),
        ErrorKind::Xrun | ErrorKind::RealtimeDenied => {}
        // ALSA's PulseAudio plugin gives these as it starts. If one lasts, the calls stop.
        ErrorKind::BackendError => {}
        // Even a stream that the system has moved is opened again: it may now be on the speakers.
        _ => health.has_failed.store(true, Relaxed),
    }
}

/// WASAPI's output buffer, which does not report running dry. Each call fills what is free, so the
/// first fills all of it.
#[derive(Default)]
pub struct Ring {
    seconds: f64,
    filled_at_seconds: f64,
}

impl Ring {
    /// Notes a call for so many seconds of sound, and says whether it comes too late.
    pub fn has_run_dry(&mut self, now_seconds: f64, block_seconds: f64) -> bool {
        let pause = now_seconds - std::mem::replace(&mut self.filled_at_seconds, now_seconds);
        let is_dry = self.seconds > 0.0 && block_seconds >= self.seconds && pause > self.seconds;
        self.seconds = self.seconds.max(block_seconds);
        is_dry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_call_is_a_dropout_only_if_the_buffer_has_emptied() {
        // A buffer of 22 ms and a period of 10: on time, one period late, two late, and on time.
        let calls = [(500, 22), (510, 10), (530, 20), (560, 22), (570, 10)];
        let mut ring = Ring::default();
        let dry =
            calls.map(|(at, len)| ring.has_run_dry(f64::from(at) / 1e3, f64::from(len) / 1e3));
        assert_eq!(dry, [false, false, false, true, false]);
    }
}
