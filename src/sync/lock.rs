//! A mutex that is never locked at a `fork`, and its condition variable.
//!
//! Neither uses parking_lot, whose process-wide table of waiters would name threads that a child
//! process lacks.

use std::ops::{Deref, DerefMut};
use std::sync::PoisonError;
use std::time::Instant;
#[cfg(not(nerode_loom))]
use std::{sync as raw, thread::park_timeout};

#[cfg(nerode_loom)]
use loom::sync as raw;

use super::{fork, thread};

/// A panic does not poison it.
#[derive(Debug, Default)]
pub(crate) struct Mutex<T>(raw::Mutex<T>);

pub(crate) struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    value: raw::MutexGuard<'a, T>,
    /// It comes last, so that it outlives the lock.
    _delay: fork::Delay,
}

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(raw::Mutex::new(value))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        let _delay = fork::delay();
        let value = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        MutexGuard { mutex: self, value, _delay }
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

/// The standard one would take the mutex back without delaying a fork.
#[derive(Debug, Default)]
pub(crate) struct Condvar {
    waiters: Mutex<Vec<thread::Thread>>,
}

impl Condvar {
    pub(crate) fn notify_all(&self) {
        self.waiters.lock().drain(..).for_each(|waiter| waiter.unpark());
    }

    /// Unlocks until a notice or the deadline, and may return early. The caller must hold no other
    /// lock and no [`fork::Delay`], or a fork would wait as long.
    pub(crate) fn wait<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        deadline: Option<Instant>,
    ) -> MutexGuard<'a, T> {
        let (mutex, current) = (guard.mutex, thread::current());
        self.waiters.lock().push(current.clone());
        drop(guard);
        match deadline {
            Some(deadline) => park_timeout(deadline.saturating_duration_since(Instant::now())),
            None => thread::park(),
        }
        self.waiters.lock().retain(|waiter| waiter.id() != current.id());
        mutex.lock()
    }

    /// Waits until the value `is_ready` or the deadline has come.
    pub(crate) fn wait_until<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        deadline: Option<Instant>,
        is_ready: impl Fn(&T) -> bool,
    ) -> MutexGuard<'a, T> {
        while !is_ready(&guard) && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            guard = self.wait(guard, deadline);
        }
        guard
    }
}

/// Loom has no clock, so the timeout never comes.
#[cfg(nerode_loom)]
fn park_timeout(_: std::time::Duration) {
    thread::park();
}
