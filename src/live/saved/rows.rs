//! Reading a table's rows, whole or as differences.

use super::LoadError::Damaged;
use super::fields::{Fields, Loaded, require};
use super::target_bytes;
use crate::automaton::{Column, DeltaRows, Graph, GraphBuilder, OutputId, StateId};

impl<'a> Fields<'a> {
    /// `distinct_outputs` is one more than the highest of `outputs`.
    pub(super) fn differences(
        &mut self,
        (states, columns): (usize, usize),
        outputs: &[OutputId],
        distinct_outputs: usize,
    ) -> Loaded<Graph> {
        let (mut rows, mut output_of) = (DeltaRows::new(columns, 0, 0), Vec::new());
        let (width, mut differences) = (target_bytes(states), Vec::<(u8, StateId)>::new());
        for state in 0..states {
            let output = outputs.get(self.narrow(target_bytes(outputs.len()))?);
            output_of.push(*output.ok_or(Damaged("an output is unknown"))?);
            let base = self.narrow(width)?;
            require(base < state || base == states, "a row's base is not an earlier row")?;
            for _ in 0..self.narrow(2)? {
                let (column, target) = (self.byte()?, self.narrow(width)?);
                let is_next = differences.last().is_none_or(|last| last.0 < column);
                require(
                    is_next && usize::from(column) < columns,
                    "a row's columns are out of order",
                )?;
                require(target <= states, "an edge leads to no state")?;
                differences.push((
                    column,
                    if target < states { StateId::at(target) } else { StateId::NONE },
                ));
            }
            let base = (base < state).then(|| StateId::at(base));
            require(
                base.is_none_or(|base| rows.can_be_base(base)),
                "a chain of bases is too long",
            )?;
            rows.push(base, &mut differences);
        }
        Ok(Graph::of_delta(rows, output_of, distinct_outputs))
    }

    pub(super) fn whole_rows(
        &mut self,
        states: usize,
        columns: usize,
        outputs: &[OutputId],
    ) -> Loaded<GraphBuilder> {
        match target_bytes(states) {
            1 => self.rows(states, columns, outputs, |[byte]| byte.into()),
            2 => self.rows(states, columns, outputs, |bytes| u16::from_le_bytes(bytes).into()),
            _ => self.rows(states, columns, outputs, u32::from_le_bytes),
        }
    }

    fn rows<const WIDTH: usize>(
        &mut self,
        states: usize,
        columns: usize,
        outputs: &[OutputId],
        decode: impl Fn([u8; WIDTH]) -> u32,
    ) -> Loaded<GraphBuilder> {
        let row_bytes = 4 + columns * WIDTH;
        let rows = self.bytes(states.saturating_mul(row_bytes))?.chunks_exact(row_bytes);
        let targets =
            |row: &'a [u8]| row[4..].as_chunks().0.iter().map(|&bytes| StateId(decode(bytes)));
        let highest =
            rows.clone().filter_map(|row| targets(row).map(|t| t.0).max()).max().unwrap_or(0)
                as usize;
        require(highest <= states, "an edge leads to no state")?;
        let mut graph = if highest < states {
            GraphBuilder::dense(states, columns)
        } else {
            GraphBuilder::sparse(states, 0)
        };
        for row in rows {
            let output =
                *outputs.get(Fields(row).number()?).ok_or(Damaged("an output is unknown"))?;
            if graph.is_dense() {
                graph.push_full_row(targets(row), output);
                continue;
            }
            for (column, target) in (0..).zip(targets(row)).filter(|edge| edge.1.index() < states) {
                graph.push_edge(Column(column), target);
            }
            graph.end_row(output);
        }
        Ok(graph)
    }
}
