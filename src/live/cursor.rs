//! A stream's place, in terms that every plan understands.

use std::sync::Arc;

use super::lazy_group::LazyGroup;
use super::plan::{Carriers, MAX_TABLES, Plan};
use crate::automaton::{ByteKind, StateId};
use crate::rules::Item;

/// The stream has not been handed over to this table; its place is among the items.
const STILL_LAZY: StateId = StateId(u32::MAX - 1);

/// It names no row and no cached state, so it survives any number of swaps and pins no table.
#[derive(Clone, Debug)]
pub(super) struct Cursor {
    /// An original state for each table.
    states: [StateId; MAX_TABLES],
    /// The subset of every rule that is not on a table yet, whatever its group.
    pub(super) items: Vec<Item>,
    /// Held while any group is lazy.
    pub(super) carriers: Option<Arc<Carriers>>,
    /// [`ByteKind::Edge`] at the start of the stream.
    pub(super) behind: ByteKind,
}

/// Where a cursor is in one group.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Table(StateId),
    Lazy(&'a Arc<LazyGroup>),
}

impl Cursor {
    pub(super) const START: Self = Self {
        states: [STILL_LAZY; MAX_TABLES],
        items: Vec::new(),
        carriers: None,
        behind: ByteKind::Edge,
    };

    /// The original state in a table that the cursor is already on.
    #[inline]
    pub(super) fn state(&self, table: usize) -> Option<StateId> {
        Some(self.states[table]).filter(|&state| state != STILL_LAZY)
    }

    /// How many tables the plan had, at least, that last moved the cursor.
    pub(super) fn tables(&self) -> usize {
        self.states.iter().rposition(|&state| state != STILL_LAZY).map_or(0, |last| last + 1)
    }

    #[inline]
    pub(super) fn set_state(&mut self, table: usize, state: StateId) {
        self.states[table] = state;
    }

    pub(super) fn subset<'a>(&self, lazy: &LazyGroup, buffer: &'a mut Vec<Item>) -> &'a [Item] {
        lazy.group().select(self.behind, &self.items, buffer);
        buffer
    }

    /// Finds the cursor in a group, handing it over to the group's table if it can.
    pub(super) fn place<'a>(
        &'a self,
        plan: &'a Plan,
        group: usize,
        buffer: &mut Vec<Item>,
    ) -> Place<'a> {
        let Some(promoted) = plan.tables.get(group) else {
            return Place::Lazy(&plan.lazies[group - plan.tables.len()]);
        };
        match (self.state(group), &promoted.subsets) {
            (Some(state), _) => Place::Table(state),
            (None, Some(subsets)) if self.behind != ByteKind::Edge => {
                let carrier = self.carrier(group).expect("a lazy cursor holds the carriers");
                subsets
                    .find(self.subset(carrier, buffer))
                    .map_or(Place::Lazy(carrier), Place::Table)
            }
            (None, _) => Place::Table(promoted.table.original(promoted.table.start())),
        }
    }

    pub(super) fn carrier(&self, table: usize) -> Option<&Arc<LazyGroup>> {
        self.carriers.as_ref()?.get(table)
    }
}
