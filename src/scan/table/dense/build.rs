//! Laying a DFA out as a [`Dense`], interruptibly.

use std::ops::Range;

use super::shuffle::Shuffle;
use super::table::{Cells, Dense};
use crate::automaton::{Dfa, Graph, OutputId, StateId, Symbol};
use crate::interrupt::Meter;
use crate::scan::loops::{Cell, Grid, Stride};
use crate::scan::table::Row;

/// Where the cell for a row and a column lies: at `row * row_stride + column * column_stride`.
///
/// Ids are premultiplied by the row's length if they then still fit the narrowest cell that can
/// number the rows. If not, the table is stored by columns and the byte classes are premultiplied.
#[derive(Clone, Copy)]
struct Layout {
    cell_bytes: usize,
    row_stride: usize,
    column_stride: usize,
    cells: usize,
}

impl Layout {
    fn new(rows: usize, columns: usize) -> Self {
        let cell_bytes = [1, 2].into_iter().find(|bytes| rows <= 1 << (8 * bytes)).unwrap_or(4);
        let cells = rows * columns;
        let by_rows = !Shuffle::suits(rows) && cells as u64 <= 1 << (8 * cell_bytes);
        let (row_stride, column_stride) = if by_rows { (columns, 1) } else { (1, rows) };
        Self { cell_bytes, row_stride, column_stride, cells }
    }
}

impl Dense {
    /// Ids and offsets are 32 bits wide, with room to spare.
    pub(crate) const MAX_CELLS: usize = 1 << 31;

    pub(crate) fn can_hold(states: usize, columns: usize) -> bool {
        (states + 1).saturating_mul(columns + 1) <= Self::MAX_CELLS
    }

    /// An upper bound on what building a table takes, its outputs aside.
    pub(crate) fn bytes_to_build(states: usize, columns: usize) -> usize {
        size_of::<Self>()
            + Shuffle::most_bytes(columns + 1)
            + Self::most_cell_bytes(states, columns)
            + 32 * states
    }

    /// The bytes of the cells, with a dead row and a column for the bytes outside the alphabet.
    pub(crate) fn most_cell_bytes(states: usize, columns: usize) -> usize {
        let layout = Layout::new(states + 1, columns + 1);
        layout.cells * layout.cell_bytes
    }

    /// `class_of` and `firsts` are as [`number_classes`](crate::automaton::number_classes) gives them.
    pub(crate) async fn build(
        dfa: &Dfa,
        (class_of, firsts): (Vec<StateId>, Vec<StateId>),
        drops_dead: bool,
        meter: &Meter,
    ) -> Self {
        let graph = &*dfa.graph;
        let is_partial = graph.delta().map_or(!graph.is_dense(), |rows| rows.is_partial());
        let has_other_bytes = dfa.symbols().len() < 256;
        let has_dead_row = drops_dead || has_other_bytes || is_partial || firsts.is_empty();
        let row_count = firsts.len() + usize::from(has_dead_row);
        let layout = Layout::new(row_count, dfa.alphabet.columns() + usize::from(has_other_bytes));

        let mut rows = Vec::with_capacity(row_count);
        rows.extend(has_dead_row.then_some((StateId::NONE, OutputId::SILENT)));
        let mut class_rows = meter.collect(firsts.len(), |_| Row(0)).await;
        let mut first_reporting = 0;
        for reporting in [false, true] {
            first_reporting = (rows.len() * layout.row_stride) as u32;
            let place = |classes: Range<usize>| {
                for class in classes {
                    let (state, output) = (firsts[class], graph.output(firsts[class]));
                    let reports =
                        output != OutputId::SILENT && dfa.outputs[output.index()].reports_inside();
                    if reports == reporting {
                        class_rows[class] = Row((rows.len() * layout.row_stride) as u32);
                        rows.push((state, output));
                    }
                }
            };
            meter.batches(firsts.len(), place).await;
        }
        let dropped = if has_dead_row { Row(0) } else { Self::TRIMMED };
        let row =
            |state: usize| class_rows.get(class_of[state].index()).copied().unwrap_or(dropped);
        let row_of = meter.collect(graph.len(), row).await;
        drop((class_of, firsts, class_rows));

        let source = (graph, &*rows, &*row_of);
        let cells = match layout.cell_bytes {
            1 => Cells::Narrow(fill(source, layout, meter).await),
            2 => Cells::Medium(fill(source, layout, meter).await),
            _ => Cells::Wide(fill(source, layout, meter).await),
        };
        let offset = |byte: usize| {
            let column = dfa.alphabet.column(Symbol::new(byte as u32));
            (column.map_or(dfa.alphabet.columns(), |column| column.index()) * layout.column_stride)
                as u32
        };
        let mut table = Self {
            cells,
            offsets: std::array::from_fn(offset),
            stride: Stride::new(layout.row_stride),
            first_reporting,
            has_dead_row,
            start: dfa.start.map_or(Row(0), |start| row_of[start.index()]),
            row_of: row_of.into(),
            rows: rows.into(),
            outputs: dfa.outputs.clone(),
            alphabet: dfa.alphabet.clone(),
            shuffle: None,
            skip: None,
        };
        if let Cells::Narrow(cells) = &table.cells {
            table.shuffle =
                Shuffle::new(Grid { cells, offsets: &table.offsets }, row_count, first_reporting);
        }
        table.skip = table.find_skip();
        table
    }
}

/// A cell that no edge fills is 0, the dead row.
async fn fill<C: Cell>(
    (graph, rows, row_of): (&Graph, &[(StateId, OutputId)], &[Row]),
    layout: Layout,
    meter: &Meter,
) -> Box<[C]> {
    const CELLS_PER_STEP: usize = 16;
    let mut cells = Vec::with_capacity(layout.cells);
    let blank = |steps: Range<usize>| {
        cells.resize(layout.cells.min(steps.end * CELLS_PER_STEP), C::default())
    };
    meter.batches(layout.cells.div_ceil(CELLS_PER_STEP), blank).await;
    let (graph, slots, mut buffer) = (graph.rows(), &mut cells[..], Vec::new());
    let write = move |(index, &(state, _)): (usize, &(StateId, OutputId))| {
        let Some(state) = state.some() else { return 1 };
        let (row, targets) =
            (&mut slots[index * layout.row_stride..], graph.row(state, &mut buffer));
        for (column, target) in graph.labels(state).iter().zip(targets) {
            let target = row_of.get(target.index()).map_or(0, |row| row.0);
            row[column.index() * layout.column_stride] = C::truncate(target);
        }
        1 + targets.len()
    };
    meter.each(rows.iter().enumerate(), write).await;
    cells.into()
}
