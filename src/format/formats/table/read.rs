//! Reading a table.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::cells::{self, Marks, Row};
use super::layout::Layout;
use super::{OUTPUT_HEADING, heads_notes, means_nothing};
use crate::automaton::StateId;
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::label::{means_epsilon, unescape};
use crate::format::base::limits;
use crate::format::base::names::NameSet;
use crate::format::reading::choice;
use crate::format::reading::draft::Draft;
use crate::format::reading::options::ReadOptions;

enum Column {
    /// No heading, so it must be empty.
    Blank,
    /// The inputs that it is for. The empty one is epsilon.
    Inputs(Vec<String>),
    MooreOutput,
    /// Remarks for people, which are left out.
    Notes,
}

/// Headings of a column that says which states are final. Its `0` and `1` could pass for states.
const FINAL_HEADINGS: [&str; 6] =
    ["final", "final?", "accept", "accepting", "accepting?", "accept?"];

struct Table {
    draft: Draft,
    /// The states' names as written, escapes and all.
    names: NameSet,
    columns: Vec<Column>,
}

pub(in crate::format) fn read(
    text: &str,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Parsed<Draft> {
    let layout = Layout::new(text)?;
    if let Some((line, title)) = layout.title {
        let (title, header) = (Shown(title.trim()), layout.header_line);
        notes.warn(
            line,
            format_args!("{title} is taken as a title, and line {header} as the header"),
        );
    }
    let rows = || layout.rows.iter().map(|&(line, text)| (line, Row::new(text, layout.delimiter)));
    let mut table =
        Table { draft: Draft::new(Kind::Acceptor), names: NameSet::default(), columns: Vec::new() };
    table.draft.transition_limit = limits::transitions_in(text);
    let mut has_finals = false;
    for (line, row) in rows() {
        has_finals |= row.marks.is_final;
        table.add_state(&row, layout.headings.len()).map_err(|fault| fault.at(line))?;
    }

    let last = layout.headings.iter().rposition(|heading| !heading.is_empty());
    let is_output = |&at: &usize| layout.headings[at].eq_ignore_ascii_case(OUTPUT_HEADING);
    let output = last.filter(|_| !has_finals).filter(is_output);
    let left_out = table.columns_of_notes(&layout.headings, rows().map(|(_, row)| row));
    if let Some(at) = left_out.iter().position(|&is_notes| is_notes) {
        let heading = Shown(&layout.headings[at]);
        notes.warn(layout.header_line, format_args!("the column {heading} is left out as notes"));
    }
    if !has_finals {
        let checked = refuse_column_of_finals(&layout.headings, rows().map(|(_, row)| row));
        checked.map_err(|fault| fault.at(layout.header_line))?;
    }
    let cells = rows().flat_map(|(_, row)| row.cells.into_iter().zip(&left_out));
    let first_edge = cells.filter(|cell| !cell.1).map(|cell| cell.0).find(|c| !means_nothing(c));
    let has_pairs = first_edge
        .is_some_and(|cell| table.names.find(&cell).is_none() && table.pair(&cell).is_some());
    table.draft.kind = match (output, has_pairs, has_finals) {
        (Some(_), ..) => Kind::Moore,
        (_, true, true) => Kind::Transducer,
        (_, true, false) => Kind::Mealy,
        _ => Kind::Acceptor,
    };
    let columns = table.add_columns(&layout, output, &left_out, options, notes);
    columns.map_err(|fault| fault.at(layout.header_line))?;
    for (at, (line, row)) in rows().enumerate() {
        table.add_edges(StateId::at(at), &row, &layout).map_err(|fault| fault.at(line))?;
    }
    Ok(table.draft)
}

fn refuse_column_of_finals<'a>(
    headings: &[Cow<'_, str>],
    mut rows: impl Iterator<Item = Row<'a>>,
) -> Parsed<()> {
    let heads_finals =
        |heading: &str| FINAL_HEADINGS.iter().any(|h| h.eq_ignore_ascii_case(heading));
    match headings.iter().position(|heading| heads_finals(heading)) {
        Some(at) if rows.all(|row| matches!(&*row.cells[at], "0" | "1")) => {
            let advice = "mark final states with `*` before their names";
            Err(Fault::syntax(format!("the column {} is not read; {advice}", Shown(&headings[at]))))
        }
        _ => Ok(()),
    }
}

/// An output, for which `ε` is the empty one.
fn output_name(cell: &str) -> Cow<'_, str> {
    unescape(if cell == "ε" { "" } else { cell })
}

impl Table {
    fn add_state(&mut self, row: &Row<'_>, width: usize) -> Parsed<()> {
        let (name, found) = (Shown(&row.name), row.cells.len());
        if row.name.is_empty() {
            return Err(Fault::syntax("this row has no state"));
        }
        if found < width || row.cells[width..].iter().any(|cell| !cell.is_empty()) {
            let cause = format!("the row of {name} has {found} cells for {width} columns");
            return Err(Fault::syntax(format!("{cause} (write `-` for no edge)")));
        }
        if self.names.intern(&row.name) < self.draft.state_count() {
            return Err(Fault::syntax(format!("state {name} has a second row")));
        }
        let state = self.draft.new_state(&unescape(&row.name))?;
        self.draft.set_final(state, row.marks.is_final);
        if row.marks.is_start {
            self.draft.add_start(state);
        }
        Ok(())
    }

    /// For each column, whether it is headed as notes and holds something other than states.
    fn columns_of_notes<'a>(
        &self,
        headings: &[Cow<'_, str>],
        rows: impl Iterator<Item = Row<'a>>,
    ) -> Vec<bool> {
        let headed: Vec<_> = (0..headings.len()).filter(|&at| heads_notes(&headings[at])).collect();
        let is_remark = |cell: &str| self.targets(cell).is_err() && self.pair(cell).is_none();
        let mut is_notes = vec![false; headings.len()];
        for row in rows.take_while(|_| !headed.is_empty()) {
            headed.iter().for_each(|&at| is_notes[at] |= is_remark(&row.cells[at]));
        }
        is_notes
    }

    fn add_columns(
        &mut self,
        layout: &Layout<'_>,
        output: Option<usize>,
        left_out: &[bool],
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Parsed<()> {
        let mut seen = HashSet::new();
        for (at, heading) in layout.headings.iter().enumerate() {
            let special = (heading.is_empty().then_some(Column::Blank))
                .or((output == Some(at)).then_some(Column::MooreOutput))
                .or(left_out[at].then_some(Column::Notes));
            if let Some(column) = special {
                self.columns.push(column);
                continue;
            }
            let mut inputs = Vec::new();
            for input in choice::split(heading, layout.header_line, options, notes) {
                if !seen.insert(input) {
                    return Err(Fault::syntax(format!(
                        "symbol {} heads two columns",
                        Shown(input)
                    )));
                }
                if means_epsilon(input) && input != "ε" {
                    notes.warn(
                        layout.header_line,
                        format_args!("{} is read as epsilon", Shown(input)),
                    );
                }
                let name = unescape(if means_epsilon(input) { "" } else { input });
                if !name.is_empty() && !self.draft.kind.has_pairs() {
                    self.draft.symbol(&name, None)?;
                }
                inputs.push(name.into_owned());
            }
            self.columns.push(Column::Inputs(inputs));
        }
        Ok(())
    }

    /// The state of this name, which may repeat its marks.
    fn state(&self, name: &str) -> Option<StateId> {
        let found = self.names.find(name).or_else(|| self.names.find(Marks::default().strip(name)));
        found.map(StateId::at)
    }

    /// The parts of `target/output`.
    fn pair<'a>(&self, cell: &'a str) -> Option<(StateId, &'a str)> {
        let (target, output) = cell.split_once('/')?;
        Some((self.state(target.trim())?, output.trim()))
    }

    /// The states in a cell, or else the first name in it that has no row.
    fn targets<'a>(&self, cell: &'a str) -> Result<Vec<StateId>, &'a str> {
        match self.state(cell) {
            Some(state) => Ok(vec![state]),
            None if means_nothing(cell) => Ok(Vec::new()),
            None => cells::members(cell).map(|name| self.state(name).ok_or(name)).collect(),
        }
    }

    fn add_edges(&mut self, from: StateId, row: &Row<'_>, layout: &Layout<'_>) -> Parsed<()> {
        for ((column, cell), heading) in self.columns.iter().zip(&row.cells).zip(&layout.headings) {
            let in_column = |cause: String| {
                let advice = "if it holds remarks, head it `notes`";
                Fault::syntax(format!("{cause} (in the column {}; {advice})", Shown(heading)))
            };
            match column {
                Column::Notes => {}
                Column::Blank if cell.is_empty() => {}
                Column::Blank => {
                    return Err(Fault::syntax(format!(
                        "no symbol heads the column of {}",
                        Shown(cell)
                    )));
                }
                Column::MooreOutput => self.draft.set_moore_output(from, &output_name(cell))?,
                Column::Inputs(_) if self.draft.kind.has_pairs() && means_nothing(cell) => {}
                Column::Inputs(inputs) if self.draft.kind.has_pairs() => {
                    let (to, output) = self.pair(cell).ok_or_else(|| {
                        let expected = "expected a state that has a row, `/` and an output";
                        in_column(format!("{expected}, found {}", Shown(cell)))
                    })?;
                    for input in inputs {
                        let symbol = self.draft.pair(input, &output_name(output))?;
                        self.draft.edge(from, symbol, to)?;
                    }
                }
                Column::Inputs(inputs) => {
                    let unknown = |name| in_column(format!("state {} has no row", Shown(name)));
                    for to in self.targets(cell).map_err(unknown)? {
                        for input in inputs {
                            let symbol = self.draft.plain(input)?;
                            self.draft.edge(from, symbol, to)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
