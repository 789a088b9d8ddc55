//! The primitives behind our own handoffs: the real ones, or loom's when model checking.

#[cfg(not(nerode_loom))]
pub(crate) use std::sync::atomic::AtomicU32;

#[cfg(nerode_loom)]
pub(crate) use loom::sync::atomic::AtomicU32;
