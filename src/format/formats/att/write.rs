//! Writing AT&T text: four columns between tabs, from state 0, as both OpenFst and foma want it.

use std::borrow::Cow;
use std::io::{self, Write};

use hashbrown::HashSet;

use super::{
    GREEK_EPSILON, escape, has_epsilon_as_letter, is_epsilon_name, is_fraction, is_number, is_zero,
    unescape,
};
use crate::automaton::{StateId, Symbol};
use crate::format::base::label::{self, named_byte};
use crate::format::model::machine::Machine;

/// The number of NUL in a symbol table, since 0 is epsilon. Other bytes have their own values.
const NUL: u64 = 256;
/// OpenFst's labels have 32 bits, and a larger number silently becomes another label or epsilon.
const MAX_LABEL: u64 = i32::MAX as u64;

/// How this machine's names are written.
struct Speller<'a> {
    epsilon: &'a str,
    bare_zero: bool,
    /// Whether the letter `ε` can be told from epsilon.
    bare_letter: bool,
    machine: &'a Machine,
}

impl<'a> Speller<'a> {
    fn new(machine: &'a Machine) -> Self {
        let spelling = &machine.spelling;
        let used = machine.used_symbols();
        let names = || used.iter().flat_map(|&symbol| sides(machine, symbol));
        let is_numeric = names().all(|name| name.is_empty() || is_number(name));
        // A zero stays bare only if it came so, and a table or other labels still tell it from
        // epsilon.
        let bare_zero = spelling.bare_zero && (spelling.table.is_some() || !is_numeric);
        let by_table = spelling.table.as_ref().and_then(|table| table.name(0));
        // Every tool that takes `ε` for epsilon takes `@0@` too.
        let is_ambiguous = |epsilon: &&str| {
            *epsilon == GREEK_EPSILON
                && (has_epsilon_as_letter(names()) || names().any(|name| name == GREEK_EPSILON))
        };
        let as_read = spelling.epsilon.as_deref().filter(|epsilon| !is_ambiguous(epsilon));
        let epsilon = by_table.or(as_read).unwrap_or("@0@");
        let bare_letter = spelling.table.is_none()
            && has_epsilon_as_letter(
                (names().filter(|name| !is_epsilon_name(name)))
                    .map(|name| if name.is_empty() { epsilon } else { name }),
            );
        Self { epsilon, bare_zero, bare_letter, machine }
    }

    fn spell<'n>(&self, name: &'n str) -> Cow<'n, str>
    where
        'a: 'n,
    {
        let table = self.machine.spelling.table.as_ref();
        if name.is_empty() {
            self.epsilon.into()
        } else if is_zero(name) && !self.bare_zero {
            format!("<0x30>{}", &name[1..]).into()
        } else if table.is_some_and(|table| table.number(name).is_some_and(|number| number > 0)) {
            name.into()
        } else if let Some(written) = self.machine.spelling.as_written.get(name) {
            (&**written).into()
        } else if name == GREEK_EPSILON && !self.bare_letter {
            label::escape(name, |_, _| true)
        } else {
            escape(name)
        }
    }
}

fn sides(machine: &Machine, symbol: Symbol) -> [&str; 2] {
    let label = machine.label(symbol);
    [&label.input, label.output_or_input()]
}

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let dfa = machine.dfa();
    // The start is the first line's source. If it has no line, the language is the empty file's.
    let has_line = |&s: &StateId| dfa.output(s).is_final() || dfa.transitions(s).next().is_some();
    let Some(start) = dfa.start().filter(has_line) else { return Ok(()) };
    if dfa.graph.transitions() == 0 {
        // With its weight, the one line cannot be taken for a list of words.
        return writeln!(out, "0\t0");
    }
    let speller = Speller::new(machine);
    // An output that looks like a weight gets a real one after it.
    let mut pairs = machine.used_symbols().into_iter().map(|symbol| sides(machine, symbol));
    let is_weight_like =
        |[input, output]: [&str; 2]| input != output && is_fraction(&speller.spell(output));
    let weight = if pairs.any(is_weight_like) { "\t0" } else { "" };
    let columns = machine.per_symbol(|symbol| {
        let [input, output] = sides(machine, symbol).map(|name| speller.spell(name));
        format!("{input}\t{output}{weight}")
    });
    // The start and state 0 trade numbers.
    let traded = |state: StateId| match state.index() {
        0 => start,
        _ if state == start => StateId::new(0),
        _ => state,
    };
    for number in dfa.states() {
        let from = number.to_string();
        for (symbol, to) in dfa.transitions(traded(number)) {
            writeln!(out, "{from}\t{}\t{}", traded(to), columns[symbol.value() as usize])?;
        }
        if dfa.output(traded(number)).is_final() {
            writeln!(out, "{from}")?;
        }
    }
    Ok(())
}

pub(in crate::format) fn write_symbols(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let speller = Speller::new(machine);
    let names = machine.dfa().symbols().flat_map(|symbol| sides(machine, symbol));
    let mut labels: Vec<_> = names.filter(|n| !n.is_empty()).map(|n| speller.spell(n)).collect();
    labels.sort_unstable();
    labels.dedup();

    let mut entries: Vec<(Cow<'_, str>, u64)> = vec![(speller.epsilon.into(), 0)];
    let given = machine.spelling.table.iter().flat_map(|table| table.entries());
    let (fitting, too_large): (Vec<_>, Vec<_>) =
        given.filter(|entry| entry.0 != speller.epsilon).partition(|entry| entry.1 <= MAX_LABEL);
    entries.extend(fitting.into_iter().map(|(name, number)| (name.into(), number)));
    if let Some(table) = &machine.spelling.table {
        labels.retain(|label| table.number(label).is_none());
        labels.extend(too_large.into_iter().map(|entry| entry.0.into()));
    } else if machine.is_bytes() {
        // One table then serves every automaton over bytes.
        labels = machine.labels.iter().map(|label| speller.spell(&label.input)).collect();
    }
    let is_numeric = labels.iter().all(|label| is_number(label));
    let own_number = |label: &str| label.parse().ok().filter(|&number| number <= MAX_LABEL);
    // A label that is its own number must get it before any other is given a spare one.
    labels.sort_by_key(|label| is_numeric && own_number(label).is_none());
    let mut taken: HashSet<_> = entries.iter().map(|entry| entry.1).collect();
    let mut spare = NUL + 1;
    for label in labels {
        let byte =
            named_byte(&unescape(&label)).map(|byte| if byte == 0 { NUL } else { byte.into() });
        let mut number = if is_numeric { own_number(&label) } else { byte }.unwrap_or(spare);
        while !taken.insert(number) {
            (number, spare) = (spare, spare + 1);
        }
        entries.push((label, number));
    }
    entries.sort_by_key(|entry| entry.1);
    entries.iter().try_for_each(|(label, number)| writeln!(out, "{label}\t{number}"))
}
