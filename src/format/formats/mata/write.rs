//! Writing `@NFA-bits` if the symbols are classes of assignments, and otherwise `@NFA-explicit`.

use std::io::{self, Write};

use crate::automaton::StateId;
use crate::format::base::label::{escape, escape_symbol};
use crate::format::base::names::{self, Names};
use crate::format::model::machine::Machine;
use crate::format::symbols::bits;

/// Mata takes `#` for a comment, and refuses `%` and `@`, anywhere in a name.
fn is_special(at: usize, c: char) -> bool {
    c.is_whitespace() || "\"\\&|!()#%@".contains(c) || (at == 0 && c == '/')
}

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let dfa = machine.dfa();
    let states = machine.distinct_names(names::as_identifier);
    let states: Names = states.iter().map(|name| escape(name, is_special)).collect();
    let has_bits = bits::are_classes(&machine.keys(&machine.used_symbols()));
    let symbols = machine.per_symbol(|symbol| {
        match bits::formula_of(machine.label(symbol)).filter(|_| has_bits) {
            Some(formula) => format!("({formula})"),
            None => escape_symbol(machine.symbol_input(symbol), is_special).into(),
        }
    });
    writeln!(out, "@NFA-{}\n%Alphabet-auto", if has_bits { "bits" } else { "explicit" })?;
    let mut list = |key: &str, members: &mut dyn Iterator<Item = StateId>| {
        write!(out, "{key}")?;
        for state in members {
            write!(out, " {}", &states[state.index()])?;
        }
        writeln!(out)
    };
    list("%States-enum", &mut dfa.states())?;
    list("%Initial", &mut dfa.start().into_iter())?;
    list("%Final", &mut dfa.states().filter(|&state| dfa.output(state).is_final()))?;
    for (state, from) in dfa.states().zip(states.iter()) {
        for (symbol, to) in dfa.transitions(state) {
            writeln!(out, "{from} {} {}", symbols[symbol.value() as usize], &states[to.index()])?;
        }
    }
    Ok(())
}
