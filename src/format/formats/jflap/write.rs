//! Writing the schema of JFLAP 7, which version 8 also opens.

use std::io::Write;

use super::{BRACKET, is_lambda};
use crate::format::base::catalog::Format;
use crate::format::base::error::{Shown, WriteError};
use crate::format::base::kind::Kind;
use crate::format::base::label::{escape, escape_symbol, named_char};
use crate::format::model::machine::Machine;
use crate::format::reading::choice;

/// The distance between states, which are placed on a square grid.
const PITCH: usize = 140;

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> Result<(), WriteError> {
    let (dfa, kind) = (machine.dfa(), machine.kind());
    let inputs = machine.used_symbols().into_iter().map(|symbol| machine.symbol_input(symbol));
    if let Some(name) =
        inputs.filter(|_| kind == Kind::Acceptor).find(|name| letter(name).is_none())
    {
        let why = "JFLAP reads one printable character at a time, and λ and ε as nothing";
        let what = format!("the symbol {}: {why}; use dot or table", Shown(name));
        return Err(WriteError::CannotHold(Format::Jflap, what));
    }
    let type_name = if kind == Kind::Acceptor { "fa" } else { kind.keyword() };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>"#)?;
    writeln!(out, "<structure>\n\t<type>{type_name}</type>\n\t<automaton>")?;
    let columns = dfa.state_count().saturating_sub(1).isqrt() + 1;
    let names = machine.distinct_names(|name| name);
    for (state, name) in dfa.states().zip(names.iter()) {
        let [x, y] = [state.index() % columns, state.index() / columns].map(|at| PITCH * at + 80);
        write!(out, "\t\t<state id=\"{state}\" name=\"{}\">", state_name(name))?;
        write!(out, "<x>{x}.0</x><y>{y}.0</y>")?;
        if dfa.start() == Some(state) {
            write!(out, "<initial/>")?;
        }
        if let Some(output) = machine.state_output(state) {
            write!(out, "<output>{}</output>", side(output))?;
        } else if kind == Kind::Acceptor && dfa.output(state).is_final() {
            write!(out, "<final/>")?;
        }
        writeln!(out, "</state>")?;
    }
    let labels = machine.per_symbol(|symbol| {
        let label = machine.label(symbol);
        let letter = letter(&label.input).filter(|_| kind == Kind::Acceptor);
        let read = match letter {
            Some('[') => BRACKET.to_owned(),
            Some(c) => to_xml(&c.to_string()),
            None => side(&label.input),
        };
        match kind {
            Kind::Mealy => {
                format!("<read>{read}</read><transout>{}</transout>", side(label.output_or_input()))
            }
            _ => format!("<read>{read}</read>"),
        }
    });
    for from in dfa.states() {
        for (symbol, to) in dfa.transitions(from) {
            let label = &labels[symbol.value() as usize];
            write!(out, "\t\t<transition><from>{from}</from><to>{to}</to>{label}")?;
            // JFLAP overwrites the target's output with the transition's, even if there is none.
            if let Some(output) = machine.state_output(to) {
                write!(out, "<transout>{}</transout>", side(output))?;
            }
            writeln!(out, "</transition>")?;
        }
    }
    Ok(writeln!(out, "\t</automaton>\n</structure>")?)
}

const WHITE_CONTROLS: [char; 3] = ['\t', '\n', '\r'];

/// The character that an acceptor reads for this symbol, if XML can hold it.
fn letter(name: &str) -> Option<char> {
    let in_xml =
        |c: &char| WHITE_CONTROLS.contains(c) || (*c >= ' ' && !"\u{FFFE}\u{FFFF}".contains(*c));
    named_char(name).filter(in_xml).filter(|_| !is_lambda(name))
}

fn side(name: &str) -> String {
    let is_list = choice::parts(name).is_some();
    to_xml(&escape_symbol(name, |_, c| is_lambda(name) || (is_list && c == ',')))
}

/// Tabs and line ends stay themselves. XML has no way to hold the other control characters.
fn state_name(name: &str) -> String {
    let line = |line: &str| {
        let body = line.trim_end_matches(WHITE_CONTROLS);
        to_xml(&escape(body, |_, _| false)) + &to_xml(&line[body.len()..])
    };
    name.split_inclusive(WHITE_CONTROLS).map(line).collect()
}

fn to_xml(text: &str) -> String {
    let text = quick_xml::escape::escape(text);
    match text.contains(WHITE_CONTROLS) {
        true => text.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;"),
        false => text.into_owned(),
    }
}
