//! The engines that read bytes. Nothing here takes a lock, and no engine knows another's cost.
//!
//! - [`table`] is a finished DFA that never changes, and that all threads share.
//! - [`lazy`] builds states as the input needs them, and belongs to one thread at a time.
//! - [`pieces`] runs rules that were cut at their gaps, where the [`prefilter`] finds their triggers.
//! - [`choice`] is the rule that chooses between them, and [`loops`] what they have in common.
//!
//! Each engine advances over some input and leaves a [`Hit`] for every offset at which it may
//! report. A hit belongs to the state *before* the byte at its offset, so the next byte, which an
//! anchor may need, is always at hand.

mod choice;
mod lazy;
mod ledger;
mod loops;
mod packer;
mod pieces;
mod prefilter;
mod table;

pub(crate) use choice::{Choice, Runs, Turn};
pub(crate) use lazy::{Lazy, LazyRules};
pub(crate) use ledger::{Lease, Ledger};
pub(crate) use loops::{Hints, Hit, Hits, Trace};
pub(crate) use pieces::{
    Allowance, Overloaded, PieceCounts, Pieces, PiecesBuilder, PiecesCursor, PiecesLayout, Scanner,
};
pub(crate) use table::{Incoming, Patch, Row, Table};
