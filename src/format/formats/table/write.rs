//! Writing a table, in columns aligned with spaces.

use std::borrow::Cow;
use std::io::{self, Write};

use super::cells::Marks;
use super::{OUTPUT_HEADING, is_corner, means_nothing};
use crate::automaton::StateId;
use crate::format::base::catalog::Format;
use crate::format::base::error::WriteError;
use crate::format::base::kind::Kind;
use crate::format::base::label::{escape, escape_symbol, means_epsilon};
use crate::format::base::names::{NameSet, Names};
use crate::format::model::machine::Machine;
use crate::format::reading::choice;

/// A table has a cell for every state and symbol, however few edges there are.
const MAX_CELLS: usize = 100_000_000;
/// One long name does not widen every row.
const MAX_PADDING: usize = 24;

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> Result<(), WriteError> {
    let table = Table::new(machine)?;
    let dfa = machine.dfa();
    let mut widths = vec![0; table.headings.len()];
    for row in std::iter::once(table.header()).chain(dfa.states().map(|state| table.row(state))) {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().take(MAX_PADDING).count().max(*width);
        }
    }
    write_row(out, "", &table.header(), &widths)?;
    // Without an edge, only its marks can tell that a Mealy machine accepts the empty word.
    let marks_finals =
        machine.kind() == Kind::Acceptor || (table.is_mealy && dfa.graph.transitions() == 0);
    for state in dfa.states() {
        let marks = match (dfa.start() == Some(state), marks_finals && dfa.output(state).is_final())
        {
            (true, true) => "->*",
            (true, false) => "->",
            (false, true) => "  *",
            (false, false) => "",
        };
        write_row(out, marks, &table.row(state), &widths)?;
    }
    if dfa.start().is_none() {
        let mut row = vec![Cow::from("-"); widths.len()];
        row[0] = "dead".into();
        write_row(out, "->", &row, &widths)?;
    }
    Ok(())
}

fn write_row(
    out: &mut impl Write,
    marks: &str,
    row: &[Cow<'_, str>],
    widths: &[usize],
) -> io::Result<()> {
    write!(out, "{marks:3}")?;
    for (at, (cell, &width)) in row.iter().zip(widths).enumerate() {
        let width = if at + 1 < row.len() { width + 1 } else { 0 };
        write!(out, " {cell:width$}")?;
    }
    writeln!(out)
}

struct Table<'a> {
    machine: &'a Machine,
    is_mealy: bool,
    /// Escaped, but not yet quoted.
    states: Names,
    /// From the corner to a Moore machine's output.
    headings: Vec<String>,
    /// By symbol value, its place in `headings`.
    columns: Vec<usize>,
}

impl<'a> Table<'a> {
    fn new(machine: &'a Machine) -> Result<Self, WriteError> {
        let refuse =
            |what: &str| Err(WriteError::CannotHold(Format::Table, format!("{what}; use dot")));
        let (dfa, is_mealy) = (machine.dfa(), machine.kind() == Kind::Mealy);
        let mut inputs = NameSet::default();
        let mut columns = vec![0; machine.labels.len()];
        for symbol in machine.listed_symbols() {
            columns[symbol.value() as usize] = 1 + inputs.intern(machine.symbol_input(symbol));
        }
        let has_choice = |state| {
            let mut row: Vec<_> =
                dfa.transitions(state).map(|(on, _)| columns[on.value() as usize]).collect();
            row.sort_unstable();
            row.array_windows().any(|[a, b]| a == b)
        };
        if dfa.state_count().saturating_mul(inputs.names().len()) > MAX_CELLS {
            return refuse(&format!("more than {MAX_CELLS} cells"));
        } else if is_mealy && dfa.states().any(has_choice) {
            return refuse("a Mealy machine with several edges on one input");
        } else if machine.kind() == Kind::Moore && dfa.start().is_none() {
            return refuse("a Moore machine with no state");
        }
        let mut headings = vec!["state".to_owned()];
        headings.extend(inputs.names().iter().map(heading));
        headings.extend((machine.kind() == Kind::Moore).then(|| OUTPUT_HEADING.to_owned()));
        let states = machine.distinct_names(|name| name).iter().map(state_name).collect();
        Ok(Self { machine, is_mealy, states, headings, columns })
    }

    fn header(&self) -> Vec<Cow<'_, str>> {
        self.headings.iter().map(|heading| quote(heading.into())).collect()
    }

    fn row(&self, state: StateId) -> Vec<Cow<'_, str>> {
        let mut row = vec![Cow::from("-"); self.headings.len()];
        row[0] = quote(self.states[state.index()].into());
        for (symbol, to) in self.machine.dfa().transitions(state) {
            let target = &self.states[to.index()];
            let output = || output_name(self.machine.label(symbol).output_or_input());
            let cell =
                if self.is_mealy { format!("{target}/{}", output()).into() } else { target.into() };
            row[self.columns[symbol.value() as usize]] = quote(cell);
        }
        if let Some(output) = self.machine.state_output(state) {
            row[self.headings.len() - 1] = quote(output_name(output));
        }
        row
    }
}

/// What no cell can hold as it is: a quote, or white space at either end.
fn is_unsafe(name: &str, at: usize, c: char) -> bool {
    c == '"' || (c.is_whitespace() && (at == 0 || at + c.len_utf8() == name.len()))
}

fn state_name(name: &str) -> String {
    let reads_otherwise = means_nothing(name)
        || is_corner(name)
        || name.starts_with(['#', '-', '=', '_', '+', ':', '─', '┼', ',', ';', '|', '`'])
        || Marks::default().strip(name) != name
        || name.starts_with("sep=");
    let is_special =
        |at, c| is_unsafe(name, at, c) || "/*".contains(c) || (at == 0 && reads_otherwise);
    escape(name, is_special).into_owned()
}

fn heading(name: &str) -> String {
    let is_list = choice::parts(name).is_some();
    let is_reserved = means_epsilon(name) || name.eq_ignore_ascii_case(OUTPUT_HEADING);
    let is_special =
        |at, c| is_unsafe(name, at, c) || (is_list && c == ',') || (at == 0 && is_reserved);
    if name.is_empty() { "ε".into() } else { escape_symbol(name, is_special).into_owned() }
}

fn output_name(name: &str) -> Cow<'_, str> {
    match name {
        "" => "ε".into(),
        _ => escape_symbol(name, |at, c| is_unsafe(name, at, c) || name == "ε"),
    }
}

/// Quotes a cell that would not stay in one piece. Balanced braces keep their commas in.
fn quote(cell: Cow<'_, str>) -> Cow<'_, str> {
    let mut depth = 0_isize;
    let falls_apart = cell.chars().any(|c| {
        depth += isize::from(c == '{') - isize::from(c == '}');
        depth < 0 || c.is_whitespace() || (depth == 0 && matches!(c, ',' | ';' | '|' | '│'))
    });
    if falls_apart || depth != 0 { format!("\"{cell}\"").into() } else { cell }
}
