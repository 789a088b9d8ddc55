//! What runs on the worker's thread, and the orders and events that pass to and from it.
//!
//! A [`Pool`] gives each [`Job`] slices of time. The job obeys its owner's orders and spends the
//! slices on its [`Work`], which takes the plan's next step and publishes the result.

mod cadence;
mod change;
mod control;
mod cutting;
mod direct;
mod events;
mod job;
mod memo;
#[cfg(all(test, nerode_loom))]
mod models;
mod patcher;
mod pool;
mod progress;
mod shrink;
mod tabulate;
mod work;

pub(super) use control::Orders;
pub use events::{Event, EventKind, Events, NoEvent};
pub(super) use job::Job;
pub(super) use memo::Memo;
pub use pool::Pool;
pub use progress::Progress;
pub use shrink::Publish;
pub(super) use shrink::Shrinker;
pub(super) use work::Work;
