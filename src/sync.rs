//! How the audio thread shares things with the others without ever waiting for them.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, fence};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

/// Locks, even after a panic. The audio thread never calls this.
pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Locks without waiting, as the audio thread must.
pub fn try_lock<T>(shared: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match shared.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

/// A mutex for the audio thread to try. On macOS one allocates when it is first locked, so it has been.
pub fn audio_mutex<T>(value: T) -> Mutex<T> {
    let mutex = Mutex::new(value);
    drop(lock(&mutex));
    mutex
}

/// Counts the writes under a [`SequenceLock`]. It is odd during one.
pub type Edition = u64;

/// Lets a set of atomics be read and written as a whole (Boehm, 2012). Each side tries once and
/// never waits.
#[derive(Default)]
pub struct SequenceLock(AtomicU64);

impl SequenceLock {
    pub fn edition(&self) -> Edition {
        self.0.load(Acquire)
    }

    /// What `read` gave and which edition that is, unless a write came in between.
    pub fn try_read<T>(&self, read: impl FnOnce() -> T) -> Option<(Edition, T)> {
        let edition = Some(self.edition()).filter(|edition| edition % 2 == 0)?;
        let copy = read();
        fence(Acquire);
        (self.0.load(Relaxed) == edition).then_some((edition, copy))
    }

    /// Runs `write` if the edition is still the even one `over`, and gives the new one.
    pub fn try_write(&self, over: Edition, write: impl FnOnce()) -> Option<Edition> {
        self.0.compare_exchange(over, over + 1, Acquire, Relaxed).ok()?;
        fence(Release);
        write();
        self.0.store(over + 2, Release);
        Some(over + 2)
    }
}
