//! The edges and output ids of a DFA, in flat arrays.

use std::ops::Range;

use super::{Column, OutputId, StateId};

/// Rows of edges sorted by column. Memory grows with the transitions, whatever the alphabet.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    row_starts: Vec<u32>,
    targets: Vec<StateId>,
    /// One for each target; in a dense graph, the one row of labels that all states share.
    labels: Vec<Column>,
    outputs: Vec<OutputId>,
    dense: bool,
}

impl Graph {
    /// A graph whose rows may lack edges. Fill it with `push_edge` and `end_row`.
    pub(crate) fn sparse(states: usize, transitions: usize) -> Self {
        let mut row_starts = Vec::with_capacity(states + 1);
        row_starts.push(0);
        Self {
            row_starts,
            targets: Vec::with_capacity(transitions),
            labels: Vec::with_capacity(transitions),
            outputs: Vec::with_capacity(states),
            dense: false,
        }
    }

    /// A graph whose rows each have every column. Fill it with `push_full_row`.
    pub(crate) fn dense(states: usize, columns: usize) -> Self {
        Self {
            targets: Vec::with_capacity(states * columns),
            labels: (0..columns as u32).map(Column).collect(),
            dense: true,
            ..Self::sparse(states, 0)
        }
    }

    #[inline]
    pub(crate) fn push_edge(&mut self, label: Column, target: StateId) {
        if !self.dense {
            self.labels.push(label);
        }
        self.targets.push(target);
    }

    #[inline]
    pub(crate) fn end_row(&mut self, output: OutputId) {
        self.row_starts.push(self.targets.len() as u32);
        self.outputs.push(output);
    }

    #[inline]
    pub(crate) fn push_full_row(&mut self, row: impl Iterator<Item = StateId>, output: OutputId) {
        debug_assert!(self.dense);
        self.targets.extend(row);
        self.end_row(output);
    }

    /// Appends a state's row from another graph, with each target renamed or its edge dropped.
    #[inline]
    pub(crate) fn copy_row(
        &mut self,
        from: Rows<'_>,
        state: StateId,
        rename: impl Fn(StateId) -> StateId,
    ) {
        let start = self.targets.len();
        self.targets.extend(from.targets(state).iter().map(|&target| rename(target)));
        if !self.dense {
            self.labels.extend(from.labels(state));
            if self.targets[start..].iter().fold(false, |any, &to| any | (to == StateId::NONE)) {
                let mut kept = start;
                for at in start..self.targets.len() {
                    (self.labels[kept], self.targets[kept]) = (self.labels[at], self.targets[at]);
                    kept += usize::from(self.targets[at] != StateId::NONE);
                }
                self.labels.truncate(kept);
                self.targets.truncate(kept);
            }
        }
        self.end_row(from.output(state));
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.row_starts.shrink_to_fit();
        self.targets.shrink_to_fit();
        self.labels.shrink_to_fit();
        self.outputs.shrink_to_fit();
    }

    pub(crate) fn map_outputs(&mut self, new_id: impl Fn(OutputId) -> OutputId) {
        self.outputs.iter_mut().for_each(|id| *id = new_id(*id));
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.outputs.len()
    }

    pub(crate) fn transitions(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub(crate) fn is_dense(&self) -> bool {
        self.dense
    }

    pub(crate) fn states(
        &self,
    ) -> impl ExactSizeIterator<Item = StateId> + DoubleEndedIterator + Clone + use<> {
        (0..self.len() as u32).map(StateId)
    }

    #[inline]
    pub(crate) fn rows(&self) -> Rows<'_> {
        let Self { row_starts, targets, labels, outputs, dense } = self;
        Rows { row_starts, targets, labels, outputs, dense: *dense }
    }

    #[inline]
    pub(crate) fn targets(&self, state: StateId) -> &[StateId] {
        self.rows().targets(state)
    }

    #[inline]
    pub(crate) fn labels(&self, state: StateId) -> &[Column] {
        self.rows().labels(state)
    }

    #[inline]
    pub(crate) fn edges(&self, state: StateId) -> impl Iterator<Item = (Column, StateId)> {
        let labels = self.labels(state).iter().copied();
        labels.zip(self.targets(state).iter().copied())
    }

    #[inline]
    pub(crate) fn output(&self, state: StateId) -> OutputId {
        self.outputs[state.index()]
    }

    pub(crate) fn next(&self, state: StateId, label: Column) -> Option<StateId> {
        let at = self.labels(state).binary_search(&label).ok()?;
        Some(self.targets(state)[at])
    }

    pub(crate) fn bytes(&self) -> usize {
        let Self { row_starts, targets, labels, outputs, .. } = self;
        4 * (row_starts.capacity() + targets.capacity() + labels.capacity() + outputs.capacity())
    }
}

/// A graph's arrays by value. A hot loop that owns one need not reload them after each store.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    row_starts: &'a [u32],
    targets: &'a [StateId],
    labels: &'a [Column],
    outputs: &'a [OutputId],
    dense: bool,
}

impl<'a> Rows<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.outputs.len()
    }

    pub(crate) fn transitions(self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub(crate) fn is_dense(self) -> bool {
        self.dense
    }

    #[inline(always)]
    fn row(self, state: StateId) -> Range<usize> {
        let end = self.row_starts[state.index() + 1];
        self.row_starts[state.index()] as usize..end as usize
    }

    #[inline(always)]
    pub(crate) fn targets(self, state: StateId) -> &'a [StateId] {
        &self.targets[self.row(state)]
    }

    #[inline(always)]
    pub(crate) fn labels(self, state: StateId) -> &'a [Column] {
        if self.dense { self.labels } else { &self.labels[self.row(state)] }
    }

    #[inline(always)]
    pub(crate) fn output(self, state: StateId) -> OutputId {
        self.outputs[state.index()]
    }

    /// The target of the state's last edge, or the state itself, with no branch between the two.
    #[inline(always)]
    pub(crate) fn last_target(self, state: StateId) -> StateId {
        let row = self.row(state);
        let last = self.targets.get(row.end.saturating_sub(1)).copied().unwrap_or(state);
        std::hint::select_unpredictable(row.is_empty(), state, last)
    }

    /// The targets of all edges, row after row.
    pub(crate) fn all_targets(self) -> &'a [StateId] {
        self.targets
    }

    /// The number of edges in the rows before this one.
    #[inline(always)]
    pub(crate) fn edges_before(self, row: usize) -> u32 {
        self.row_starts[row]
    }

    /// Whether two states have edges on the same columns.
    #[inline(always)]
    pub(crate) fn same_labels(self, p: StateId, q: StateId) -> bool {
        self.dense
            || match (self.labels(p), self.labels(q)) {
                ([a], [b]) => a == b,
                (a, b) => {
                    a.len() == b.len()
                        && a.iter().zip(b).fold(0, |bits, (a, b)| bits | a.0 ^ b.0) == 0
                }
            }
    }
}
