//! Writing DOT in the shape that AALpy and AutomataLib use: one edge for each symbol.

use std::io::{self, Write};

use super::markup::encode;
use super::{STAMP, VERSION};
use crate::format::base::kind::Kind;
use crate::format::base::label::{Label, means_epsilon};
use crate::format::model::machine::Machine;
use crate::format::reading::choice;

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let (dfa, kind) = (machine.dfa(), machine.kind());
    writeln!(out, "digraph automaton {{")?;
    writeln!(out, "  comment=\"{STAMP}{VERSION} {}\";\n  rankdir=LR;", kind.keyword())?;
    let names = machine.distinct_names(|name| name);
    for (state, name) in dfa.states().zip(names.iter()) {
        let (label, shape) = match machine.state_output(state) {
            Some(output) => {
                let field = |text| encode(text, |_, c| "|{}<>".contains(c));
                (format!("{}|{}", field(name), field(output)), "record, style=rounded")
            }
            None => {
                let is_final = kind != Kind::Mealy && dfa.output(state).is_final();
                (encode(name, |_, _| false), if is_final { "doublecircle" } else { "circle" })
            }
        };
        writeln!(out, "  s{state} [label=\"{label}\", shape={shape}];")?;
    }
    let labels = machine.per_symbol(|symbol| edge_label(machine.label(symbol), kind));
    for from in dfa.states() {
        for (symbol, to) in dfa.transitions(from) {
            writeln!(out, "  s{from} -> s{to} [label=\"{}\"];", labels[symbol.value() as usize])?;
        }
    }
    if let Some(start) = dfa.start() {
        writeln!(out, "  __start0 [label=\"\", shape=none];\n  __start0 -> s{start};")?;
    }
    writeln!(out, "}}")
}

fn edge_label(label: &Label, kind: Kind) -> String {
    let side = |name: &str, special: &str| match name {
        "" => "ε".to_owned(),
        _ => encode(name, |at, c| special.contains(c) || (at == 0 && means_epsilon(name))),
    };
    let (input, output) = (&*label.input, label.output_or_input());
    let is_list = |text: &str| choice::parts(text).is_some();
    if !kind.has_pairs() {
        return side(input, if is_list(input) { "," } else { "" });
    }
    let inputs = side(input, if is_list(input) { ",/" } else { "/" });
    format!("{inputs}/{}", side(output, if output.contains('/') { "," } else { "" }))
}
