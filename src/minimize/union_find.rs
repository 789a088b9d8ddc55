//! H: the proven merges.

use std::sync::atomic::Ordering::Relaxed;

use crate::automaton::{Fate, StateId};
use crate::pace::Meter;
use crate::sync::AtomicU32;

const UNREACHABLE: StateId = StateId(u32::MAX);
const DEAD: StateId = StateId(u32::MAX - 1);

/// A union-find with one writer and any number of readers. Every parent that a state has ever had
/// is equivalent to it, so a reader that sees an old one errs only towards "not merged yet".
#[derive(Debug)]
pub(crate) struct UnionFind {
    parents: Box<[AtomicU32]>,
}

impl UnionFind {
    pub(super) async fn new(fates: &[Fate], meter: &Meter) -> Self {
        let parent = |state: usize| match fates[state] {
            Fate::Live => StateId::at(state),
            Fate::Dead => DEAD,
            Fate::Unreachable => UNREACHABLE,
        };
        let parents = meter.collect(fates.len(), |state| AtomicU32::new(parent(state).0)).await;
        Self { parents: parents.into() }
    }

    #[inline]
    pub(super) fn view(&self) -> Proven<'_> {
        Proven { parents: &self.parents }
    }
}

/// A [`UnionFind`] by value, for hot loops.
#[derive(Clone, Copy)]
pub(super) struct Proven<'a> {
    parents: &'a [AtomicU32],
}

impl Proven<'_> {
    #[inline]
    pub(super) fn parent(self, state: StateId) -> StateId {
        StateId(self.parents[state.index()].load(Relaxed))
    }

    #[inline]
    pub(super) fn fate(self, state: StateId) -> Fate {
        match self.parent(state) {
            UNREACHABLE => Fate::Unreachable,
            DEAD => Fate::Dead,
            _ => Fate::Live,
        }
    }

    #[inline]
    pub(super) fn is_live(self, state: StateId) -> bool {
        self.parent(state) < DEAD
    }

    /// Whether the state is live and stands for its class.
    #[inline]
    pub(super) fn is_root(self, state: StateId) -> bool {
        self.parent(state) == state
    }

    /// The root of a live state's class, for readers.
    #[inline]
    pub(super) fn root(self, mut state: StateId) -> StateId {
        while !self.is_root(state) {
            state = self.parent(state);
        }
        state
    }

    /// The root of a live state's class, for the writer: it halves the path.
    #[inline]
    pub(super) fn find(self, mut state: StateId) -> StateId {
        loop {
            let parent = self.parent(state);
            let grandparent = self.parent(parent);
            if parent == grandparent {
                return parent;
            }
            self.link(state, grandparent);
            state = grandparent;
        }
    }

    #[inline]
    pub(super) fn link(self, state: StateId, parent: StateId) {
        self.parents[state.index()].store(parent.0, Relaxed);
    }
}
