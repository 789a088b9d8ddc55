//! Surviving `fork`, which copies all memory but only the thread that calls it.
//!
//! A thread holds a [`Delay`] while it has a lock, or anything else that a child process would
//! find half done. A fork closes a gate to new delays, and waits for the others to end. The child
//! starts its worker threads only when it first needs them, since it may be about to `exec`.
//!
//! The gate is one atomic word and its waiters poll, because a queue of waiters would itself have
//! to survive the fork. They wait only while a fork is under way.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;
use std::{io, thread};

/// The number of threads with a [`Delay`] and of [`Pass`]es, plus [`CLOSED`] during a fork.
static GATE: AtomicUsize = AtomicUsize::new(0);
const CLOSED: usize = 1 << (usize::BITS - 1);

/// Whether this is a child process that has not started its threads yet.
static FORKED: AtomicBool = AtomicBool::new(false);

/// All that a child process must resume. It is locked only under a [`Delay`].
static OWNERS: Mutex<Vec<Weak<dyn Resume>>> = Mutex::new(Vec::new());

thread_local! {
    /// The number of this thread's [`Delay`]s.
    static DELAYS: Cell<usize> = const { Cell::new(0) };
    /// Whether this thread has closed the gate.
    static IS_FORKING: Cell<bool> = const { Cell::new(false) };
}

/// An owner of threads.
pub(crate) trait Resume: Send + Sync {
    /// Replaces the threads that stayed in the parent process.
    fn resume(self: Arc<Self>);
}

/// No other thread forks while this lives.
#[must_use]
pub(crate) struct Delay(PhantomData<*const ()>);

/// Delays any fork. Calls may nest. The outermost one also resumes a child process, which it can do
/// because its thread holds no lock yet.
pub(crate) fn delay() -> Delay {
    let is_outermost = DELAYS.get() == 0;
    if is_outermost {
        install_handlers();
        enter();
    }
    DELAYS.set(DELAYS.get() + 1);
    let delay = Delay(PhantomData);
    if is_outermost {
        resume_if_forked();
    }
    delay
}

impl Drop for Delay {
    fn drop(&mut self) {
        DELAYS.set(DELAYS.get() - 1);
        if DELAYS.get() == 0 {
            leave();
        }
    }
}

/// Starts the worker threads again if this is a child process that has not done so yet. Taking a
/// lock does this too, so only a path that takes none needs to call it.
#[inline]
pub(crate) fn resume_if_forked() {
    #[cold]
    fn resume() {
        let _delay = delay();
        let owners = OWNERS.lock().unwrap_or_else(PoisonError::into_inner);
        if FORKED.load(Relaxed) {
            owners.iter().filter_map(Weak::upgrade).for_each(Resume::resume);
            // Until now every other thread stops above, so none sees an owner that is not resumed.
            FORKED.store(false, Relaxed);
        }
    }
    if FORKED.load(Relaxed) {
        resume();
    }
}

/// Has every child process resume this owner, for as long as it lives.
pub(crate) fn register(owner: &Arc<impl Resume + 'static>) {
    let _delay = delay();
    let mut owners = OWNERS.lock().unwrap_or_else(PoisonError::into_inner);
    if owners.len() == owners.capacity() {
        owners.retain(|owner| owner.strong_count() > 0);
    }
    owners.push(Arc::downgrade(owner) as _);
}

/// Starts a thread whose start and end delay any fork. The standard library takes a process-wide
/// lock at both, and a child that inherited it locked could never start a thread.
pub(crate) fn spawn(
    builder: thread::Builder,
    run: impl FnOnce() + Send + 'static,
) -> io::Result<()> {
    thread_local! {
        /// It is dropped after the standard library has let go of the thread.
        static ENDING: Cell<Option<Pass>> = const { Cell::new(None) };
    }
    let starting = Pass::new();
    let run = move || {
        drop(starting);
        run();
        ENDING.set(Some(Pass::new()));
    };
    builder.spawn(run).map(drop)
}

/// Delays any fork as a [`Delay`] does, but belongs to no thread.
struct Pass;

impl Pass {
    fn new() -> Self {
        let _delay = delay();
        GATE.fetch_add(1, Relaxed);
        Self
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        leave();
    }
}

fn enter() {
    let admit = |gate| (gate & CLOSED == 0).then(|| gate + 1);
    poll(|| GATE.fetch_update(Acquire, Relaxed, admit).is_ok());
}

fn leave() {
    GATE.fetch_sub(1, Release);
}

fn poll(is_done: impl Fn() -> bool) {
    while !is_done() {
        thread::sleep(Duration::from_micros(50));
    }
}

/// A fork in the middle of a `Once` would hang the child. So threads that race here all install the
/// handlers, which do no harm when they run twice.
fn install_handlers() {
    static INSTALLED: AtomicBool = AtomicBool::new(false);
    if !INSTALLED.load(Acquire) {
        #[expect(unsafe_code, reason = "no safe interface tells of a fork")]
        // SAFETY: The handlers take no arguments and never unwind. The child's handler touches only
        // atomics and a thread-local with no destructor, as is allowed right after a fork.
        let error = unsafe { libc::pthread_atfork(Some(close), Some(open), Some(open_in_child)) };
        INSTALLED.store(error == 0, Release);
    }
}

extern "C" fn close() {
    if !IS_FORKING.replace(true) {
        poll(|| GATE.fetch_or(CLOSED, Acquire) & CLOSED == 0);
        // A panic hook may fork on a worker's thread, which must not wait for itself.
        let own = usize::from(DELAYS.get() > 0);
        poll(|| GATE.load(Acquire) == CLOSED + own);
    }
}

extern "C" fn open() {
    if IS_FORKING.replace(false) {
        GATE.fetch_and(!CLOSED, Release);
    }
}

extern "C" fn open_in_child() {
    FORKED.store(true, Relaxed);
    open();
}
