//! Packing rows of differences into a double array, interruptibly.

use std::sync::Arc;

use super::outputs::PackedOutputs;
use super::table::{Compact, Frame, IdMap, Node};
use crate::automaton::{DeltaRows, Dfa, StateId, Symbol};
use crate::interrupt::Meter;
use crate::scan::packer::Packer;
use crate::scan::table::Row;

/// Whole rows get one cell for this many states. They are the first, which are nearest to the start.
const STATES_PER_WHOLE_CELL: usize = 8;
/// Enough for each column, one for the bytes outside the alphabet, and the label of an empty cell.
fn label_bits(columns: usize) -> u32 {
    (columns + 1).ilog2() + 1
}

impl Compact {
    pub(crate) fn can_hold(states: usize, columns: usize) -> bool {
        2 * (states as u64 + 1) <= 1 << (u32::BITS - label_bits(columns))
    }

    /// About the most that building takes, for rows with this many differences in all.
    pub(crate) fn bytes_to_build(states: usize, differences: usize) -> usize {
        size_of::<Frame>() + 20 * states + 9 * differences
    }

    /// `class_of` and `firsts` are as [`number_classes`](crate::automaton::number_classes) gives them.
    pub(crate) async fn build(
        dfa: &Dfa,
        (class_of, firsts): (Vec<StateId>, Vec<StateId>),
        meter: &Meter,
    ) -> Self {
        let (graph, columns, states) = (dfa.graph.rows(), dfa.alphabet.columns(), firsts.len());
        let whole_rows = states / STATES_PER_WHOLE_CELL / columns.max(1);
        let rows =
            DeltaRows::of_classes(graph, (&class_of, &firsts), (columns, whole_rows), meter).await;

        let (mut outputs, mut row_of) = (PackedOutputs::new(), Vec::with_capacity(states + 1));
        let add_output = |(state, &first): (usize, &StateId)| {
            let output = &dfa.outputs[graph.output(first).index()];
            outputs.push(output);
            row_of.push(Row(
                2 * state as u32 + u32::from(!output.is_silent() && output.reports_inside())
            ));
            1
        };
        meter.each(firsts.iter().enumerate(), add_output).await;
        let dead = Row(2 * states as u32);
        outputs.push(&dfa.outputs[0]);
        outputs.shrink_to_fit();
        let row = |state: StateId| row_of.get(state.index()).copied().unwrap_or(dead);

        let mut packer = Packer::new(columns + 1, rows.stored_edges(), label_bits(columns));
        let mut nodes = Vec::with_capacity(states + 1);
        let place = |state| {
            let (labels, targets) = rows.own(state);
            let offset = packer.place(labels, targets.iter().map(|&target| row(target).0));
            nodes.push(Node { offset, fallback: rows.base(state).map_or(dead, row) });
            2 + labels.len()
        };
        meter.each((0..states).map(StateId::at), place).await;
        let all = Vec::from_iter(0..=columns as u16);
        nodes.push(Node { offset: packer.place(&all, std::iter::repeat(dead.0)), fallback: dead });

        let column =
            |byte| dfa.alphabet.column(Symbol::new(byte as u32)).map_or(columns, |c| c.index());
        let frame = Frame {
            nodes: nodes.into(),
            columns: std::array::from_fn(|byte| column(byte) as u16),
            label_bits: packer.label_bits,
            start: dfa.start.map_or(dead, |start| row(class_of[start.index()])),
            outputs,
            id_map: (states < class_of.len())
                .then(|| IdMap { states: class_of.into(), originals: firsts.into() }),
            alphabet: dfa.alphabet.clone(),
        };
        Self { frame: Arc::new(frame), cells: packer.finish() }
    }
}
