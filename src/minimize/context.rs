//! What every phase of the minimizer works with.

use super::Knowledge;
use super::hashing::RowHasher;
use super::union_find::Proven;
use crate::automaton::Rows;
use crate::pace::Meter;

/// Below this mean width, visiting a state costs more than reading its row.
const NARROW_ROW: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    /// No edge leads from a live state to a trimmed one.
    pub(super) graph: Rows<'a>,
    pub(super) proven: Proven<'a>,
    pub(super) knowledge: &'a Knowledge,
    pub(super) hasher: RowHasher,
    pub(super) meter: &'a Meter,
}

impl Context<'_> {
    pub(super) fn has_narrow_rows(self) -> bool {
        self.graph.width() < NARROW_ROW
    }
}
