//! The engines that read bytes: the immutable table, the lazy DFA and the bit-parallel NFA.
//!
//! Each one advances over a block of input and leaves a [`Hit`] for every offset at which it may
//! report. A hit belongs to the state *before* the byte at its offset, so the next byte, which an
//! anchor may need, is always at hand. Nothing here takes a lock.

mod bit_parallel;
mod block;
mod build;
mod cache;
mod grid;
mod lanes;
mod lazy;
mod ledger;
mod shuffle;
mod skip;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use block::{Hints, Hit, Hits, Trace};
pub(crate) use lazy::{Lazy, LazyRules};
pub(crate) use ledger::{Lease, Ledger};
pub(crate) use table::{Row, Table};
