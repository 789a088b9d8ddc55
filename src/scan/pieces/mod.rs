//! The engine for rules that were [cut](crate::cut) into pieces.
//!
//! The [prefilter](super::prefilter) finds triggers. A trigger has a piece tried, whose small table then
//! runs from where the piece would begin. A piece that ends reports its rule or opens a gap, and a piece
//! after a gap is tried only where that gap is open.
//!
//! - [`set`] is what the worker builds, and all threads share.
//! - [`cursor`] is where one stream is. It names no state of any table.
//! - [`run`] takes a cursor over a chunk.

mod cursor;
mod run;
mod set;

pub(crate) use cursor::PiecesCursor;
pub(crate) use run::{Allowance, Overloaded, Scanner};
pub(crate) use set::{Layout as PiecesLayout, PieceCounts, Pieces, PiecesBuilder};
