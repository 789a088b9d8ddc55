//! A set of rules that takes almost no memory when it is all of them.

use std::ops::Range;
use std::sync::Arc;

use crate::automaton::RuleId;

/// Runs of consecutive rules, in order.
#[derive(Clone, Debug)]
pub(crate) struct RuleRuns {
    runs: Arc<[Range<u32>]>,
    len: usize,
}

impl RuleRuns {
    pub(crate) fn new(sorted: &[RuleId]) -> Self {
        let runs =
            sorted.chunk_by(|a, b| a.0 + 1 == b.0).map(|run| run[0].0..run[run.len() - 1].0 + 1);
        Self { runs: runs.collect(), len: sorted.len() }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = RuleId> {
        self.runs.iter().cloned().flatten().map(RuleId)
    }
}
