//! The channel of progress events.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use super::control::Control;
use super::progress::Progress;
use crate::sync::{Condvar, Mutex};

const CAPACITY: usize = 256;

/// What just happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// Rules moved from the lazy tier to a new table, or were cut into pieces.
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

/// Why [`Events::recv_timeout`] has no event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum NoEvent {
    /// None came in time, and more may come.
    #[error("no event came in time")]
    TimedOut,
    /// The worker has stopped for good, and every event has been read.
    #[error("the worker has stopped for good")]
    Ended,
}

/// A matcher's events.
///
/// As an iterator it blocks, and it ends only when the worker has stopped for good. A worker that is
/// paused or out of budget may yet go on, so to follow one until then use
/// [`until_rest`](Self::until_rest).
///
/// The worker never waits for a reader: past 256 unread events, the oldest is dropped.
#[derive(Debug)]
pub struct Events {
    channel: Arc<Channel>,
    control: Arc<Control>,
}

impl Events {
    /// Follows the events until all are read and the worker is at rest, for whatever reason. After
    /// more budget or a resume, call it again.
    ///
    /// ```
    /// use nerode::{Budget, Matcher, StopReason};
    ///
    /// let matcher = Matcher::builder().budget(Budget::unlimited().steps(10)).words(["cat", "bat"])?;
    /// let events = matcher.events();
    /// let last = events.until_rest().last().unwrap();
    /// assert_eq!(last.progress().stop(), Some(StopReason::OutOfSteps));
    /// matcher.add_budget(Budget::unlimited());
    /// assert!(events.until_rest().last().unwrap().progress().is_minimal());
    /// # Ok::<(), nerode::RuleError>(())
    /// ```
    pub fn until_rest(&self) -> impl Iterator<Item = Event> {
        std::iter::from_fn(|| {
            // A stop is announced and sent under this lock, so a worker that is not at rest now
            // has an event still to send.
            let orders = self.control.lock();
            if orders.stop.is_some() {
                return self.channel.inbox.lock().events.pop_front();
            }
            drop(orders);
            self.channel.receive(None).ok()
        })
    }

    /// The next event, or why none came in time. With [`Duration::ZERO`] it does not block.
    ///
    /// # Errors
    ///
    /// If the time ran out, or the events have ended.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<Event, NoEvent> {
        self.channel.receive(Instant::now().checked_add(timeout))
    }

    /// Like [`recv_timeout`](Self::recv_timeout), without the reason for having no event.
    pub fn next_timeout(&self, timeout: Duration) -> Option<Event> {
        self.recv_timeout(timeout).ok()
    }

    /// The events dropped because they were not read.
    pub fn missed(&self) -> u64 {
        self.channel.inbox.lock().missed
    }
}

impl Iterator for Events {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        self.channel.receive(None).ok()
    }
}

/// One reader's events. A channel from a library has locks and waiters that would not survive a fork.
#[derive(Debug, Default)]
struct Channel {
    inbox: Mutex<Inbox>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct Inbox {
    events: VecDeque<Event>,
    missed: u64,
    is_closed: bool,
}

impl Channel {
    fn send(&self, event: Event) {
        let mut inbox = self.inbox.lock();
        if inbox.events.len() == CAPACITY {
            inbox.events.pop_front();
            inbox.missed += 1;
        }
        inbox.events.push_back(event);
        self.changed.notify_all();
    }

    fn close(&self) {
        self.inbox.lock().is_closed = true;
        self.changed.notify_all();
    }

    fn receive(&self, deadline: Option<Instant>) -> Result<Event, NoEvent> {
        let has_news = |inbox: &Inbox| inbox.is_closed || !inbox.events.is_empty();
        let mut inbox = self.changed.wait_until(self.inbox.lock(), deadline, has_news);
        let reason = if inbox.is_closed { NoEvent::Ended } else { NoEvent::TimedOut };
        inbox.events.pop_front().ok_or(reason)
    }
}

/// The sending end of a channel, which closes it when dropped.
struct Subscriber(Weak<Channel>);

impl Drop for Subscriber {
    fn drop(&mut self) {
        if let Some(channel) = self.0.upgrade() {
            channel.close();
        }
    }
}

#[derive(Default)]
pub(super) struct Subscribers(Mutex<Vec<Subscriber>>);

impl Subscribers {
    /// `first` is for this subscriber alone. If the job `is_over`, nothing follows it.
    pub(super) fn subscribe(
        &self,
        control: Arc<Control>,
        first: Option<Event>,
        is_over: bool,
    ) -> Events {
        let channel = Arc::new(Channel::default());
        first.into_iter().for_each(|event| channel.send(event));
        let subscriber = Subscriber(Arc::downgrade(&channel));
        let mut subscribers = self.0.lock();
        subscribers.retain(|subscriber| subscriber.0.strong_count() > 0);
        if !is_over {
            subscribers.push(subscriber);
        }
        Events { channel, control }
    }

    pub(super) fn send(&self, event: impl Fn() -> Event, is_last: bool) {
        self.0.lock().retain(|subscriber| {
            let Some(channel) = subscriber.0.upgrade() else { return false };
            channel.send(event());
            !is_last
        });
    }
}
