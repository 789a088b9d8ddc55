//! The symbols of foma and HFST that stand for any symbol outside a machine's alphabet.
//!
//! `@_IDENTITY_SYMBOL_@` reads such a symbol and writes the same. `@_UNKNOWN_SYMBOL_@` is such a symbol
//! on one side of a pair, and on both sides it is two different ones. Minimizing may treat them as
//! ordinary symbols. But their meaning depends on the alphabet, so a symbol must not leave it when its
//! last edge does, and two machines must be given one alphabet before they are compared.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashMap;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use regex_syntax::utf8::Utf8Sequences;

use super::keys::{Keys, Path};
use crate::automaton::{Dfa, Output, Symbol};
use crate::format::base::error::MachineError;
use crate::format::base::kind::Kind;
use crate::format::base::label::{Label, named_char};
use crate::format::base::limits;
use crate::format::model::machine::Machine;

const IDENTITY: &str = "@_IDENTITY_SYMBOL_@";
const UNKNOWN: &str = "@_UNKNOWN_SYMBOL_@";

pub(super) fn is_wildcard(name: &str) -> bool {
    name == IDENTITY || name == UNKNOWN
}

/// Whether it tests or sets a feature, as `@U.CASE.NOM@` and `@C.CASE@` do in foma and HFST.
pub(super) fn is_flag_diacritic(name: &str) -> bool {
    matches!(name.as_bytes(), [b'@', operator, b'.', _, .., b'@'] if b"PNRDCUE".contains(operator))
}

impl Label {
    fn has_wildcard(&self) -> bool {
        is_wildcard(&self.input) || is_wildcard(self.output_or_input())
    }

    pub(in crate::format) fn is_identity(&self) -> bool {
        self.output.is_none() && &*self.input == IDENTITY
    }

    /// The sides that a wildcard would stand for if they were not in the alphabet.
    fn names(&self) -> impl Iterator<Item = &str> {
        let sides = [&*self.input, self.output_or_input()].into_iter();
        sides.filter(|name| !name.is_empty() && !is_wildcard(name) && !is_flag_diacritic(name))
    }

    /// The labels that this one stops standing for when these names join the alphabet.
    fn instances<'a>(&'a self, new: &'a [&str]) -> Box<dyn Iterator<Item = Self> + 'a> {
        let names = new.iter().copied();
        match (&*self.input, self.output_or_input()) {
            (IDENTITY, IDENTITY) => Box::new(names.map(|name| pair(name, name))),
            (UNKNOWN, UNKNOWN) => {
                let names = names.chain([UNKNOWN]);
                Box::new(names.clone().flat_map(move |input| {
                    let outputs = names.clone().filter(move |&output| output != input);
                    outputs.map(move |output| pair(input, output))
                }))
            }
            (UNKNOWN, output) => Box::new(names.map(move |name| pair(name, output))),
            (input, UNKNOWN) => Box::new(names.map(move |name| pair(input, name))),
            _ => Box::new(std::iter::empty()),
        }
    }

    /// The label that would stand for this one if the name left the alphabet.
    fn without(&self, name: &str) -> Self {
        match [&*self.input, self.output_or_input()] {
            [input, output] if input == output => pair(IDENTITY, IDENTITY),
            [input, output] if input == name => pair(UNKNOWN, output),
            [input, _] => pair(input, UNKNOWN),
        }
    }
}

fn pair(input: &str, output: &str) -> Label {
    Label::new(input, Some(output).filter(|&output| output != input))
}

pub(super) fn names_in(keys: &Keys) -> BTreeSet<&str> {
    keys.iter().flat_map(|key| key.1.names()).collect()
}

/// The further labels that the wildcards among `keys` stand for, once the alphabet has `names` too.
pub(super) fn instances(keys: &Keys, names: &BTreeSet<&str>) -> Result<Keys, MachineError> {
    let new = Vec::from_iter(names.difference(&names_in(keys)).copied());
    let all = keys.iter().filter(|key| key.1.has_wildcard());
    let all = all.flat_map(|(symbol, label)| label.instances(&new).map(|label| (*symbol, label)));
    let instances: Keys = all.take(limits::SYMBOLS + 1).collect();
    limits::check(instances.len(), limits::SYMBOLS, "symbols that wildcards stand for")
        .map_err(|fault| MachineError::AlphabetTooLarge(fault.into_cause()))?;
    Ok(instances)
}

/// The UTF-8 bytes of every character that `keys` does not name.
pub(super) fn other_characters(keys: &Keys) -> Vec<Path> {
    let named = names_in(keys).into_iter().filter_map(named_char);
    let mut class = ClassUnicode::new(named.map(|c| ClassUnicodeRange::new(c, c)));
    class.negate();
    let sequences = class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
    sequences
        .map(|bytes| bytes.into_iter().map(|range| range.start.into()..=range.end.into()).collect())
        .collect()
}

/// From the symbols in use, the one alphabet that all minimal machines of this behaviour share. A
/// name leaves it if the wildcards would treat it as it is treated now, and stays otherwise.
pub(super) fn least_alphabet(machine: &Machine, keys: &Keys) -> Keys {
    if !machine.has_wildcard(keys.iter().map(|key| key.0)) {
        return keys.clone();
    }
    let alphabet = machine.keys(&Vec::from_iter(machine.dfa.symbols()));
    let columns = machine.column_numbers();
    let by_label: HashMap<_, _> =
        keys.iter().map(|(symbol, label)| (label, columns[symbol.value() as usize])).collect();
    let have_same_edges = |a: &Label, b: &Label| by_label.get(a) == by_label.get(b);
    let labels = || keys.iter().map(|key| &key.1);

    let mut needed = BTreeSet::new();
    for label in labels() {
        let differs = |name: &&str| !have_same_edges(label, &label.without(name));
        needed.extend(label.names().filter(differs));
    }
    let wildcards: Vec<_> = labels().filter(|label| label.has_wildcard()).collect();
    for name in names_in(&alphabet) {
        let lacks_an_instance = |wildcard: &&Label| {
            wildcard.names().all(|other| other != name)
                && !wildcard.instances(&[name]).all(|instance| by_label.contains_key(&instance))
        };
        needed.extend(wildcards.iter().any(lacks_an_instance).then_some(name));
    }

    let is_needed = |key: &&(Symbol, Label)| key.1.names().all(|name| needed.contains(name));
    let mut least: Keys = keys.iter().filter(is_needed).cloned().collect();
    let unused = (machine.labels.len() as u32..).map(Symbol::new);
    let on_edges = names_in(&least);
    let on_no_edge = needed.difference(&on_edges).map(|name| pair(name, name));
    let on_no_edge: Keys = unused.zip(on_no_edge).collect();
    least.extend(on_no_edge);
    least
}

impl Machine {
    pub(super) fn has_wildcard(&self, mut symbols: impl Iterator<Item = Symbol>) -> bool {
        !matches!(self.kind, Kind::Mealy | Kind::Moore)
            && symbols.any(|symbol| self.label(symbol).has_wildcard())
    }

    /// The same machine, for formats whose alphabet is whatever their edges carry. The symbols that
    /// a wildcard must not take over get loops on a state that no word reaches.
    pub(in crate::format) fn with_alphabet_on_edges(&self) -> Result<Cow<'_, Self>, MachineError> {
        if !self.has_wildcard(self.dfa.symbols()) {
            return Ok(Cow::Borrowed(self));
        }
        let used = self.used_symbols();
        let mut named: BTreeSet<_> = used.iter().flat_map(|&on| self.label(on).names()).collect();
        let adds_a_name = |&symbol: &Symbol| {
            let before = named.len();
            named.extend(self.label(symbol).names());
            named.len() > before
        };
        let missing: Vec<_> = self.dfa.symbols().filter(adds_a_name).collect();
        if missing.is_empty() || !self.has_wildcard(used.into_iter()) {
            return Ok(Cow::Borrowed(self));
        }

        let mut builder = Dfa::builder();
        for from in self.dfa.states() {
            builder.add_state(self.dfa.output(from).clone());
            self.dfa.transitions(from).for_each(|(on, to)| builder.add_edge(from, on, to));
        }
        self.dfa.start().inspect(|&start| builder.set_start(start));
        let holder = builder.add_state(Output::reject());
        missing.into_iter().for_each(|symbol| builder.add_edge(holder, symbol, holder));
        let mut machine = Self { dfa: builder.build()?, ..self.clone() };
        if let Some(states) = &mut machine.states {
            Arc::make_mut(states).push_state("alphabet");
        }
        Ok(Cow::Owned(machine))
    }
}
