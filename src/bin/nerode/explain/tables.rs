//! The triangular table and the transition table, as aligned text.

use std::collections::BTreeMap;

use nerode::format::{Kind, Machine};
use nerode::{Dfa, StateId, Symbol, textbook};
use unicode_width::UnicodeWidthStr;

use crate::wording::printable;

/// A wider table is left out, and the text says so.
const MAX_COLUMNS: usize = 100;

pub fn pairs(dfa: &Dfa, states: &[StateId], names: &[String]) -> String {
    if states.len() < 2 {
        return "Pairs: none\n".to_owned();
    }
    let Some(Ok(table)) = (states.len() <= MAX_COLUMNS).then(|| textbook::fill_table(dfa)) else {
        return "Pairs: too many to show; ask about one with --pair\n".to_owned();
    };
    let name = |state: &StateId| names[state.index()].clone();
    let mut rows = Vec::new();
    for (at, p) in states.iter().enumerate().skip(1) {
        let mark = |&q| table.round(*p, q).map_or("=".to_owned(), |round| round.to_string());
        rows.push([name(p)].into_iter().chain(states[..at].iter().map(mark)).collect());
    }
    let footer = states[..states.len() - 1].iter().map(name);
    rows.push([String::new()].into_iter().chain(footer).collect());
    format!("Pairs: the round in which each is marked, or = if it never is\n{}", align(&rows))
}

pub fn transitions(machine: &Machine, names: &[String]) -> String {
    let (dfa, columns) = (machine.dfa(), columns(machine));
    if dfa.start().is_none() {
        return String::new();
    }
    if columns.len() > MAX_COLUMNS {
        return "  Too many symbols to show; `nerode minimize` writes it.\n".to_owned();
    }
    let mut rows = vec![vec![String::new(); 2]];
    rows[0].extend(columns.iter().map(|column| column.0.clone()));
    for state in dfa.states() {
        let output = dfa.output(state);
        let is_final = output.is_final() && !matches!(machine.kind(), Kind::Mealy | Kind::Moore);
        let arrow = if dfa.start() == Some(state) { "->" } else { "" };
        let mut row = vec![format!("{arrow}{}", if is_final { "*" } else { "" })];
        let reported: Vec<_> = match machine.state_output(state) {
            Some(output) => vec![format!(" / {}", printable(output))],
            None => output.rules().map(|rule| format!(" #{rule}")).collect(),
        };
        row.push(names[state.index()].clone() + &reported.concat());
        for (_, symbols) in &columns {
            let edge = |&symbol: &Symbol| {
                let target = &names[dfa.next(state, symbol)?.index()];
                Some(match machine.symbol_output(symbol) {
                    Some("") => format!("{target} / ε"),
                    Some(output) => format!("{target} / {}", printable(output)),
                    None => target.clone(),
                })
            };
            let edges: Vec<_> = symbols.iter().filter_map(edge).collect();
            row.push(if edges.is_empty() { "-".to_owned() } else { edges.join(", ") });
        }
        rows.push(row);
    }
    align(&rows)
}

/// Each heading with the symbols to look up under it: one input, or bytes that are treated alike.
fn columns(machine: &Machine) -> Vec<(String, Vec<Symbol>)> {
    let dfa = machine.dfa();
    let mut columns: Vec<_> = if machine.is_bytes() {
        let mut alike = BTreeMap::<Vec<_>, Vec<_>>::new();
        for symbol in dfa.symbols() {
            alike
                .entry(dfa.states().map(|s| dfa.next(s, symbol)).collect())
                .or_default()
                .push(symbol);
        }
        let used = alike.into_iter().filter(|(targets, _)| targets.iter().any(Option::is_some));
        used.map(|(_, bytes)| (symbols_text(machine, &bytes), vec![bytes[0]])).collect()
    } else {
        let mut by_input = BTreeMap::<_, Vec<_>>::new();
        dfa.symbols().for_each(|s| by_input.entry(machine.symbol_input(s)).or_default().push(s));
        let heading = |symbols: &[_]| printable(&machine.abbreviate(&symbols[..1]).concat());
        by_input.into_values().map(|symbols| (heading(&symbols), symbols)).collect()
    };
    columns.sort_by_key(|column| column.1[0]);
    columns
}

pub fn symbols_text(machine: &Machine, symbols: &[Symbol]) -> String {
    let names = match symbols.iter().any(|&symbol| machine.symbol_output(symbol).is_some()) {
        true => symbols.iter().map(|&symbol| machine.symbol_name(symbol).into_owned()).collect(),
        false => machine.abbreviate(symbols),
    };
    printable(&names.join(","))
}

fn align(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        widths[column] = cell.width().max(widths[column]);
    }
    let mut text = String::new();
    for row in rows {
        let pad = |(cell, width): (&String, &usize)| {
            format!("  {cell}{}", " ".repeat(width - cell.width()))
        };
        text += row.iter().zip(&widths).map(pad).collect::<String>().trim_end();
        text.push('\n');
    }
    text
}
