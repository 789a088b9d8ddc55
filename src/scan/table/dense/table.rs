//! The immutable transition table, and the choice of loop for a block.

use std::ops::Range;
use std::sync::Arc;

use super::shuffle::{SKIM_BATCH, Shuffle, WAIT_AFTER_A_REPORT};
use super::skip::Skip;
use crate::automaton::{
    Alphabet, Column, Dfa, GraphBuilder, Output, OutputId, OutputView, Quotient, RuleId, StateId,
};
use crate::interrupt::Meter;
use crate::scan::loops::lanes::{self, LANES};
use crate::scan::loops::{BLOCK, Cell, Grid, Hints, Hit, Hits, Stride, Trace, collect_hits};
use crate::scan::table::Row;

#[derive(Clone, Debug)]
pub(super) enum Cells {
    Narrow(Box<[u8]>),
    Medium(Box<[u16]>),
    Wide(Box<[u32]>),
}

/// Evaluates `$body` with `$grid` bound to the table's grid, whatever its width.
macro_rules! with_grid {
    ($table:expr, |$grid:ident| $body:expr) => {
        match &$table.cells {
            Cells::Narrow(cells) => {
                let $grid = Grid { cells, offsets: &$table.offsets };
                $body
            }
            Cells::Medium(cells) => {
                let $grid = Grid { cells, offsets: &$table.offsets };
                $body
            }
            Cells::Wide(cells) => {
                let $grid = Grid { cells, offsets: &$table.offsets };
                $body
            }
        }
    };
}

/// A DFA over bytes, laid out for scanning. Rows that report come last, so one comparison finds
/// them. If there is a dead row, it is the first.
#[derive(Clone, Debug)]
pub(crate) struct Dense {
    pub(super) cells: Cells,
    pub(super) offsets: [u32; 256],
    /// The distance between the ids of neighbouring rows.
    pub(super) stride: Stride,
    pub(super) first_reporting: u32,
    pub(super) has_dead_row: bool,
    pub(super) start: Row,
    /// The id map: each original state's row, and for each row one original state and its output.
    pub(super) row_of: Box<[Row]>,
    pub(super) rows: Box<[(StateId, OutputId)]>,
    pub(super) outputs: Arc<[Output]>,
    pub(super) alphabet: Arc<Alphabet>,
    pub(super) shuffle: Option<Shuffle>,
    pub(super) skip: Option<Skip>,
}

impl Dense {
    /// The rows, without the dead one.
    pub(crate) fn states(&self) -> usize {
        self.rows.len() - usize::from(self.has_dead_row)
    }

    /// The bytes that scanning reads.
    pub(crate) fn cell_bytes(&self) -> usize {
        with_grid!(self, |grid| size_of_val(grid.cells))
    }

    /// With the id map and the outputs.
    pub(crate) fn bytes(&self) -> usize {
        let outputs: usize = self.outputs.iter().map(Output::bytes).sum();
        self.shuffle.as_ref().map_or(0, Shuffle::bytes)
            + self.cell_bytes()
            + size_of_val(&*self.row_of)
            + size_of_val(&*self.rows)
            + outputs
    }

    pub(crate) fn start(&self) -> Row {
        self.start
    }

    /// The row of an original state. [`StateId::NONE`] is the dead state.
    #[inline]
    pub(crate) fn row_of(&self, original: StateId) -> Row {
        self.row_of.get(original.index()).copied().unwrap_or(Row(0))
    }

    /// An original state that behaves as the row does, and that every later table knows.
    #[inline]
    pub(crate) fn original(&self, row: Row) -> StateId {
        self.rows[self.stride.divide(row.0)].0
    }

    #[inline]
    pub(crate) fn output(&self, row: Row) -> OutputView<'_> {
        self.outputs[self.rows[self.stride.divide(row.0)].1.index()].view()
    }

    /// Gives the rules of a hit in some input. It holds what it needs in registers.
    #[inline]
    pub(crate) fn reporter<'a>(&'a self) -> impl Fn(Hit, &'a [u8]) -> &'a [RuleId] {
        let (rows, outputs, stride) = (&*self.rows, &*self.outputs, self.stride);
        move |hit, input| {
            outputs[rows[stride.divide(hit.tag)].1.index()].at(input, hit.offset as usize)
        }
    }

    pub(crate) fn next(&self, row: Row, byte: u8) -> Row {
        Row(with_grid!(self, |grid| grid.next(Cell::truncate(row.0), byte).index() as u32))
    }

    pub(crate) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    fn samples(&self) -> impl Iterator<Item = u8> {
        let columns = (0..self.alphabet.columns() as u32).map(Column);
        columns.map(|column| self.alphabet.members(column)[0].value() as u8)
    }

    pub(crate) fn cell_count(&self) -> usize {
        with_grid!(self, |grid| grid.cells.len())
    }

    #[inline]
    pub(crate) fn target(&self, cell: usize) -> Option<Row> {
        Some(Row(with_grid!(self, |grid| grid.cells[cell].index() as u32)))
    }

    /// The shuffle's columns and the skip stay as they were, which is right since no row is freed.
    #[inline]
    pub(crate) fn set_target(&mut self, cell: usize, Row(row): Row) {
        match &mut self.cells {
            Cells::Narrow(cells) => cells[cell] = Cell::truncate(row),
            Cells::Medium(cells) => cells[cell] = Cell::truncate(row),
            Cells::Wide(cells) => cells[cell] = row,
        }
    }

    /// A copy in which each edge leads to what `merged_into` gives for its target, if anything.
    pub(crate) async fn redirected(&self, merged_into: &[StateId], meter: &Meter) -> Self {
        async fn map<C: Cell>(old: &[C], rows: &[u32], stride: Stride, meter: &Meter) -> Box<[C]> {
            let redirect =
                move |at: usize| C::truncate(rows[stride.divide(old[at].index() as u32)]);
            meter.collect(old.len(), redirect).await.into()
        }
        let (stride, dead_rows) = (self.stride, usize::from(self.has_dead_row));
        let new_row = |index: usize| {
            let survivor = index.checked_sub(dead_rows).and_then(|state| merged_into[state].some());
            survivor.map_or(index, |state| state.index() + dead_rows) as u32 * stride.cells
        };
        let rows = &meter.collect(self.rows.len(), new_row).await;
        Self {
            cells: match &self.cells {
                Cells::Narrow(cells) => Cells::Narrow(map(cells, rows, stride, meter).await),
                Cells::Medium(cells) => Cells::Medium(map(cells, rows, stride, meter).await),
                Cells::Wide(cells) => Cells::Wide(map(cells, rows, stride, meter).await),
            },
            row_of: self.row_of.clone(),
            rows: self.rows.clone(),
            outputs: self.outputs.clone(),
            alphabet: self.alphabet.clone(),
            shuffle: self.shuffle.clone(),
            skip: self.skip.clone(),
            ..*self
        }
    }

    /// The row of a state. This layout needs no help from an equivalent row.
    #[inline]
    pub(crate) fn equivalent_row(&self, _: Row, state: StateId) -> Row {
        Row((state.0 + u32::from(self.has_dead_row)) * self.stride.cells)
    }

    /// The table's own state for an original one, unless that has been trimmed.
    #[inline]
    pub(crate) fn state_of(&self, original: StateId) -> Option<StateId> {
        self.state(self.row_of(original))
    }

    /// An original state for one of the table's own.
    #[inline]
    pub(crate) fn original_of(&self, state: StateId) -> StateId {
        self.rows[state.index() + usize::from(self.has_dead_row)].0
    }

    /// The row's state in [`Dense::to_quotient`].
    #[inline]
    pub(crate) fn state(&self, row: Row) -> Option<StateId> {
        let state = self.stride.divide(row.0).checked_sub(self.has_dead_row.into())?;
        (row != Self::TRIMMED).then(|| StateId::at(state))
    }

    pub(crate) fn to_quotient(&self) -> Quotient {
        let samples: Vec<_> = self.samples().collect();
        let mut graph = match self.has_dead_row {
            true => GraphBuilder::sparse(self.states(), 0),
            false => GraphBuilder::dense(self.states(), samples.len()),
        };
        for (index, &(_, output)) in (0..).zip(&self.rows).skip(self.has_dead_row.into()) {
            for (column, &byte) in (0..).zip(&samples) {
                if let Some(target) = self.state(self.next(Row(index * self.stride.cells), byte)) {
                    graph.push_edge(Column(column), target);
                }
            }
            graph.end_row(output);
        }
        let dfa = Dfa {
            graph: Arc::new(graph.finish()),
            start: self.state(self.start),
            alphabet: self.alphabet.clone(),
            outputs: self.outputs.clone(),
        };
        let state_of = self.row_of.iter().map(|&row| self.state(row).unwrap_or(StateId::NONE));
        Quotient::new(dfa, state_of.collect())
    }

    /// The row of an original state that no input reaches.
    pub(super) const TRIMMED: Row = Row(u32::MAX);

    pub(super) fn find_skip(&self) -> Option<Skip> {
        // A search idles in its start state or close to it.
        let near_start = self.samples().map(|byte| self.next(self.start, byte));
        let mut silent = near_start.filter(|row| row.0 < self.first_reporting);
        with_grid!(self, |grid| silent.find_map(|row| Skip::new(grid, Cell::truncate(row.0))))
    }

    /// Scans from `at` with the best loop for this table, CPU and length. `hits` must be empty.
    /// Returns the state and the offset reached.
    #[inline]
    pub(crate) fn advance(
        &self,
        row: Row,
        (input, at): (&[u8], usize),
        trace: &mut Trace,
        (hits, hints): (&mut Hits, &mut Hints),
    ) -> (Row, usize) {
        let available = input.len() - at;
        if let Some(skip) = self.skip.as_ref().filter(|skip| skip.state == row.0)
            && hints.skipping.is_due()
        {
            let out = (hits, &mut hints.skipping);
            return with_grid!(self, |grid| {
                let (state, end) = skip.scan(grid, (input, at), self.first_reporting, out);
                (Row(state.index() as u32), end)
            });
        }
        if let Some(shuffle) = &self.shuffle {
            // One block at a time, or skipping would not get its turn again.
            let block = &input[at..at + available.min(BLOCK)];
            if available >= SKIM_BATCH && hints.skimming.is_due() {
                match shuffle.skim(row.0 as u8, block) {
                    (_, 0) => hints.skimming.wait(WAIT_AFTER_A_REPORT),
                    (state, passed) => return (Row(state.into()), at + passed),
                }
            }
            let state = shuffle.run(row.0 as u8, block, &mut trace.narrow);
            self.collect_hits(&trace.narrow, at..at + block.len(), hits);
            return (Row(state.into()), at + block.len());
        }
        let span = lanes::span(available);
        if span > 0 && hints.lanes.is_due() {
            let block = (&input[at..at + span], at);
            let row =
                with_grid!(self, |grid| self.in_lanes(grid, row, block, trace, (hits, hints)));
            return (row, at + span);
        }
        self.advance_plainly(row, (input, at), trace, hits)
    }

    #[inline]
    pub(super) fn advance_plainly(
        &self,
        row: Row,
        (input, at): (&[u8], usize),
        trace: &mut Trace,
        hits: &mut Hits,
    ) -> (Row, usize) {
        let end = input.len().min(at + BLOCK);
        with_grid!(self, |grid| {
            let trace = Cell::trace(trace);
            let state = grid.scan(Cell::truncate(row.0), &input[at..end], trace);
            self.collect_hits(trace, at..end, hits);
            (Row(state.index() as u32), end)
        })
    }

    #[inline(never)]
    fn in_lanes<C: Cell>(
        &self,
        grid: Grid<'_, C>,
        row: Row,
        (block, offset): (&[u8], usize),
        trace: &mut Trace,
        (hits, hints): (&mut Hits, &mut Hints),
    ) -> Row {
        // The present state is the best guess: it also carries what the automaton never forgets.
        let trace = C::trace(trace);
        let state = C::truncate(row.0);
        let stitched = match block.len() {
            ..lanes::SHORT_BLOCK => lanes::scan_small(grid, state, block, trace),
            _ => {
                let ends = lanes::run(grid, [state; LANES], block, trace);
                lanes::stitch((block, trace), ends, None, |state, byte| {
                    Some(grid.next(state, byte))
                })
            }
        };
        if stitched.repaired > block.len() / 2 {
            hints.lanes.wait(lanes::WAIT_AFTER_BAD_GUESSES);
        }
        self.collect_hits(trace, offset..offset + block.len(), hits);
        Row(stitched.state.into())
    }

    #[inline]
    fn collect_hits<C: Cell>(&self, trace: &[C; BLOCK], range: Range<usize>, hits: &mut Hits) {
        let first = C::truncate(self.first_reporting);
        // With no reporting row the id may not fit a cell.
        if first.into() == self.first_reporting {
            collect_hits(trace, range, |state| state >= first, hits);
        }
    }
}
