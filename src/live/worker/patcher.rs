//! Publishing a few merges at the cost of their edges.
//!
//! A table that a stream can see never changes. So the worker keeps the tables that it has replaced,
//! takes one that no stream holds any longer, gives it the patches that it has missed and the new
//! ones, and publishes that. [`Arc::get_mut`] is the proof that nobody else holds it.

use std::sync::Arc;

use crate::equiv::Pair;
use crate::live::shard::Booked;
use crate::scan::{Incoming, Lease, Ledger, Patch, Table};

/// Each stream that is inside a call holds one table. With more old ones than this, the oldest is left
/// to its stream.
const MOST_SPARES: usize = 8;

pub(super) type SharedTable = Arc<Booked<Table>>;

pub(super) struct Patcher {
    incoming: Incoming,
    patches: Vec<Patch>,
    /// Replaced tables, oldest first, each with the number of patches that it has had.
    spares: Vec<(SharedTable, usize)>,
    _lease: Lease,
}

impl Patcher {
    pub(super) fn new(incoming: Incoming, ledger: &Arc<Ledger>) -> Self {
        let lease = ledger.book(incoming.bytes());
        Self { incoming, patches: Vec::new(), spares: Vec::new(), _lease: lease }
    }

    /// A table like `current` with these pairs of original states merged.
    pub(super) fn patched(
        &mut self,
        current: &SharedTable,
        pairs: &[Pair],
        ledger: &Arc<Ledger>,
    ) -> SharedTable {
        let free = self.spares.iter_mut().rposition(|spare| Arc::get_mut(&mut spare.0).is_some());
        let (mut next, had) = match free {
            Some(at) => self.spares.remove(at),
            None => (Booked::new(Table::clone(current), ledger.book(0)), self.patches.len()),
        };
        if self.spares.len() == MOST_SPARES {
            self.spares.remove(0);
        }
        self.spares.push((current.clone(), self.patches.len()));

        let (table, lease) = Arc::get_mut(&mut next).expect("no plan holds it").parts_mut();
        self.patches[had..].iter().for_each(|&patch| self.incoming.apply(table, patch));
        self.patches.extend(pairs.iter().filter_map(|&pair| self.incoming.merge(table, pair)));
        lease.set(table.bytes());
        next
    }
}
