//! The primitives behind our own handoffs. They survive `fork`, and rest on loom's when model
//! checking.

#[cfg_attr(any(not(unix), nerode_loom), path = "no_fork.rs")]
pub(crate) mod fork;
mod lock;

pub(crate) use lock::{Condvar, Mutex, MutexGuard};
#[cfg(nerode_loom)]
pub(crate) use loom::{sync::atomic::AtomicU32, thread};
#[cfg(not(nerode_loom))]
pub(crate) use std::{sync::atomic::AtomicU32, thread};
