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
    fn row(&self, state: StateId) -> Range<usize> {
        let starts = &self.row_starts[state.index()..state.index() + 2];
        starts[0] as usize..starts[1] as usize
    }

    #[inline]
    pub(crate) fn targets(&self, state: StateId) -> &[StateId] {
        &self.targets[self.row(state)]
    }

    #[inline]
    pub(crate) fn labels(&self, state: StateId) -> &[Column] {
        match self.dense {
            true => &self.labels,
            false => &self.labels[self.row(state)],
        }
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

    /// Whether two states have the same output and edges on the same columns.
    #[inline]
    pub(crate) fn same_shape(&self, p: StateId, q: StateId) -> bool {
        // Rows are short, so a loop beats a call to `memcmp`.
        self.output(p) == self.output(q) && (self.dense || self.labels(p).iter().eq(self.labels(q)))
    }

    pub(crate) fn bytes(&self) -> usize {
        let Self { row_starts, targets, labels, outputs, .. } = self;
        4 * (row_starts.capacity() + targets.capacity() + labels.capacity() + outputs.capacity())
    }
}
