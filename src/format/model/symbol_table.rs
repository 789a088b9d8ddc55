//! OpenFst symbol tables.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::format::base::error::{Fault, Parsed, Shown};
use crate::format::base::names::NameSet;
use crate::format::base::{limits, text};

/// The numbers of an AT&T file's labels, from
/// [`Reader::read_symbols`](crate::format::Reader::read_symbols). Number 0 is epsilon.
#[derive(Clone, Debug)]
pub struct SymbolTable(Arc<Entries>);

#[derive(Debug, Default)]
struct Entries {
    names: NameSet,
    numbers: Vec<u64>,
    by_number: HashMap<u64, usize>,
}

impl SymbolTable {
    pub(in crate::format) fn parse(text: &str) -> Parsed<Self> {
        let mut entries = Entries::default();
        for (number, line) in text::numbered(text).filter(|(_, line)| !line.trim().is_empty()) {
            entries.add(line).map_err(|fault| fault.at(number))?;
        }
        Ok(Self(Arc::new(entries)))
    }

    pub(in crate::format) fn number(&self, name: &str) -> Option<u64> {
        self.0.names.find(name).map(|at| self.0.numbers[at])
    }

    pub(in crate::format) fn name(&self, number: u64) -> Option<&str> {
        self.0.by_number.get(&number).map(|&at| &self.0.names.names()[at])
    }

    pub(in crate::format) fn entries(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.names.names().iter().zip(self.0.numbers.iter().copied())
    }
}

impl Entries {
    fn add(&mut self, line: &str) -> Parsed<()> {
        let fields = line.trim_ascii_end().rsplit_once([' ', '\t']);
        let Some((name, Ok(number))) = fields.map(|(name, number)| (name, number.parse())) else {
            return Err(Fault::syntax(format!(
                "expected a name and a number, found {}",
                Shown(line)
            )));
        };
        let name = if name.trim_ascii().is_empty() { " " } else { name.trim_ascii() };
        if name.contains(|c: char| c.is_control() || c == '\u{FEFF}') {
            return Err(Fault::syntax(format!(
                "expected one printable name, found {}",
                Shown(name)
            )));
        }
        if number != 0 && is_epsilon_name(name) {
            return Err(Fault::syntax(format!(
                "{} means epsilon, so its number must be 0",
                Shown(name)
            )));
        }
        let at = self.names.intern(name);
        if at == self.numbers.len() {
            self.numbers.push(number);
        } else if self.numbers[at] != number {
            return Err(Fault::syntax(format!("{} has two numbers", Shown(name))));
        }
        self.by_number.entry(number).or_insert(at);
        limits::check(self.numbers.len(), limits::SYMBOLS, "symbols")
    }
}

/// Whether the tools that read AT&T text take this label for epsilon.
pub(in crate::format) fn is_epsilon_name(label: &str) -> bool {
    let names = ["<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@"];
    names.iter().any(|name| name.eq_ignore_ascii_case(label))
}
