//! The channel of progress events.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};
use std::time::Duration;

use crossbeam::channel::{Receiver, Sender, TrySendError, bounded};
use parking_lot::Mutex;

use super::Progress;

const CAPACITY: usize = 256;

/// What just happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// Rules moved from the lazy tier to a new table.
    Promoted,
    /// Minimizing replaced a table.
    Swapped,
    /// The worker stopped; [`Progress::stop`] says why.
    Stopped,
}

/// A step of the worker, with the progress right after it.
#[derive(Clone, Debug)]
pub struct Event {
    kind: EventKind,
    progress: Progress,
}

impl Event {
    pub(super) fn new(kind: EventKind, progress: Progress) -> Self {
        Self { kind, progress }
    }

    /// What happened.
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// The counts right after it.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }
}

/// A matcher's events. As an iterator it blocks, and it ends when the worker has stopped for good.
///
/// The worker never waits for a reader: past 256 unread events, the oldest is dropped.
#[derive(Debug)]
pub struct Events {
    receiver: Receiver<Event>,
    missed: Arc<AtomicU64>,
}

impl Events {
    /// The next event, if one comes in time. With [`Duration::ZERO`] it does not block.
    pub fn next_timeout(&self, timeout: Duration) -> Option<Event> {
        self.receiver.recv_timeout(timeout).ok()
    }

    /// The events dropped because they were not read.
    pub fn missed(&self) -> u64 {
        self.missed.load(Relaxed)
    }
}

impl Iterator for Events {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        self.receiver.recv().ok()
    }
}

struct Subscriber {
    sender: Sender<Event>,
    /// For dropping the oldest event.
    receiver: Receiver<Event>,
    /// Dead once the reader is gone.
    missed: Weak<AtomicU64>,
}

#[derive(Default)]
pub(super) struct Subscribers(Mutex<Vec<Subscriber>>);

impl Subscribers {
    /// `first` is for this subscriber alone. If the job `is_over`, nothing follows it.
    pub(super) fn subscribe(&self, first: Option<Event>, is_over: bool) -> Events {
        let (sender, receiver) = bounded(CAPACITY);
        first.into_iter().for_each(|event| drop(sender.send(event)));
        let events = Events { receiver: receiver.clone(), missed: Arc::default() };
        let mut subscribers = self.0.lock();
        subscribers.retain(|subscriber| subscriber.missed.strong_count() > 0);
        if !is_over {
            subscribers.push(Subscriber {
                sender,
                receiver,
                missed: Arc::downgrade(&events.missed),
            });
        }
        events
    }

    pub(super) fn send(&self, event: impl Fn() -> Event, is_last: bool) {
        self.0.lock().retain(|Subscriber { sender, receiver, missed }| {
            let Some(missed) = missed.upgrade() else { return false };
            if let Err(TrySendError::Full(event)) = sender.try_send(event()) {
                missed.fetch_add(receiver.try_recv().is_ok().into(), Relaxed);
                let _ = sender.try_send(event);
            }
            !is_last
        });
    }
}
