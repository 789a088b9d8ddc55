//! An automaton with its names.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::spelling::Spelling;
use crate::automaton::{Dfa, Quotient, StateId, Symbol};
use crate::format::base::error::MachineError;
use crate::format::base::kind::Kind;
use crate::format::base::label::{Label, byte_name};
use crate::format::base::names::{self, NameSet, Names, StateNames};

/// A [`Dfa`] with the names of its states, symbols and outputs. A clone shares its memory.
///
/// Methods that take a state or a symbol panic if it is not one of this machine's.
///
/// ```
/// use nerode::Dfa;
/// use nerode::format::{Format, Machine};
///
/// let machine = Machine::from_bytes(Dfa::from_words(["ab", "bb"])?)?;
/// let minimal = machine.apply(&machine.dfa().minimize()).canonical()?;
/// let mut text = Vec::new();
/// minimal.write(Format::Att, &mut text)?;
/// assert_eq!(text, b"0\t1\ta\ta\n0\t1\tb\tb\n1\t2\tb\tb\n2\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Machine {
    pub(in crate::format) dfa: Dfa,
    pub(in crate::format) kind: Kind,
    /// By symbol value.
    pub(in crate::format) labels: Arc<[Label]>,
    pub(in crate::format) is_bytes: bool,
    /// A Moore machine's outputs, by rule id.
    pub(in crate::format) outputs: Arc<Names>,
    pub(in crate::format) states: Option<Arc<StateNames>>,
    pub(in crate::format) spelling: Spelling,
}

impl Machine {
    /// Names the symbols of a DFA: symbol `i` gets the `i`th name.
    ///
    /// # Errors
    ///
    /// If a symbol gets no name, an empty one, or that of another.
    pub fn new(
        dfa: Dfa,
        symbol_names: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, MachineError> {
        let labels: Arc<[_]> =
            symbol_names.into_iter().map(|name| Label::new(name.as_ref(), None)).collect();
        let mut seen = HashSet::new();
        let mut is_named = |symbol: &Symbol| {
            let label = labels.get(symbol.value() as usize);
            label.is_some_and(|label| !label.input.is_empty() && seen.insert(label.clone()))
        };
        if let Some(symbol) = dfa.symbols().find(|symbol| !is_named(symbol)) {
            return Err(MachineError::UnnamedSymbol(symbol));
        }
        let has_rules = dfa.states().any(|state| dfa.output(state).rules().next().is_some());
        Ok(Self::unnamed(dfa, if has_rules { Kind::Rules } else { Kind::Acceptor }, labels))
    }

    /// Wraps a DFA over bytes. A printable ASCII byte is named by its character, any other as
    /// `<0xNN>`.
    ///
    /// # Errors
    ///
    /// If a symbol is above 255.
    pub fn from_bytes(dfa: Dfa) -> Result<Self, MachineError> {
        let machine = Self::new(dfa, (0..=u8::MAX).map(byte_name))?;
        Ok(Self { is_bytes: true, ..machine })
    }

    pub(in crate::format) fn unnamed(dfa: Dfa, kind: Kind, labels: Arc<[Label]>) -> Self {
        let (outputs, spelling) = Default::default();
        Self { dfa, kind, labels, is_bytes: false, outputs, states: None, spelling }
    }

    /// The automaton. From a file without choices it is untrimmed and in the file's state order.
    pub fn dfa(&self) -> &Dfa {
        &self.dfa
    }

    /// What the states and edges mean.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether each symbol's value is a byte of text, as for patterns and words.
    pub fn is_bytes(&self) -> bool {
        self.is_bytes
    }

    /// The symbol's name; `input/output` for a pair, with `ε` for an empty side.
    pub fn symbol_name(&self, symbol: Symbol) -> Cow<'_, str> {
        fn side(name: &str) -> &str {
            if name.is_empty() { "ε" } else { name }
        }
        match self.symbol_output(symbol) {
            Some(output) => format!("{}/{}", side(self.symbol_input(symbol)), side(output)).into(),
            None => self.symbol_input(symbol).into(),
        }
    }

    /// The input side of a pair, or the whole name of another symbol.
    pub fn symbol_input(&self, symbol: Symbol) -> &str {
        &self.label(symbol).input
    }

    /// The output side of a pair.
    pub fn symbol_output(&self, symbol: Symbol) -> Option<&str> {
        self.label(symbol).output.as_deref()
    }

    pub(in crate::format) fn label(&self, symbol: Symbol) -> &Label {
        &self.labels[symbol.value() as usize]
    }

    /// The state's name: `q7` if it has none, and `{a,e}` if it holds several. A long list ends
    /// with the number left out.
    pub fn state_name(&self, state: StateId) -> Cow<'_, str> {
        match &self.states {
            Some(states) => names::join(states.held(state)),
            None => format!("q{state}").into(),
        }
    }

    /// Every name that the state holds: none if states have no names, several after merging.
    pub fn held_names(&self, state: StateId) -> impl Iterator<Item = &str> {
        self.states.iter().flat_map(move |states| states.held(state))
    }

    /// The state that has or holds this name. Takes linear time.
    pub fn find_state(&self, name: &str) -> Option<StateId> {
        let holds = |&state: &StateId| self.held_names(state).any(|held| held == name);
        let named = self.dfa.states().find(|&state| self.state_name(state) == name);
        named.or_else(|| self.dfa.states().find(holds))
    }

    /// The output of a Moore machine's state; `None` in other kinds.
    pub fn state_output(&self, state: StateId) -> Option<&str> {
        let rule = self.dfa.output(state).rules().next().filter(|_| self.kind == Kind::Moore)?;
        Some(&self.outputs[rule.index()])
    }

    /// The smaller machine that a quotient of [`dfa`](Self::dfa) gives. Each of its states holds
    /// the names of those merged into it.
    #[must_use]
    pub fn apply(&self, quotient: &Quotient) -> Self {
        let states = self.states.as_ref().map(|names| names.merged(quotient));
        Self { dfa: quotient.dfa().clone(), states, ..self.clone() }
    }

    /// The same machine with an edge on every symbol from every state. If one is missing, a state
    /// named `dead` is added after the others.
    ///
    /// # Errors
    ///
    /// As for [`Dfa::complete`], and for a Mealy or Moore machine that lacks an input somewhere.
    pub fn complete(&self) -> Result<Self, MachineError> {
        if matches!(self.kind, Kind::Mealy | Kind::Moore) {
            let input = |symbol| self.symbol_input(symbol);
            let inputs: HashSet<_> = self.dfa.symbols().map(input).collect();
            let is_total = |state| {
                let read = self.dfa.transitions(state).map(|(symbol, _)| input(symbol));
                read.collect::<HashSet<_>>().len() == inputs.len()
            };
            return match self.dfa.states().all(is_total) {
                true => Ok(self.clone()),
                false => Err(MachineError::NoOutputToCompleteWith(self.kind)),
            };
        }
        let mut complete = Self { dfa: self.dfa.complete()?, ..self.clone() };
        if let Some(states) = &mut complete.states
            && complete.dfa.state_count() > self.dfa.state_count()
        {
            let mut name = String::from("dead");
            while self.find_state(&name).is_some() {
                name += &format!("_{}", self.dfa.state_count());
            }
            Arc::make_mut(states).push_state(&name);
        }
        Ok(complete)
    }

    /// A different name for each state, for formats in which the name identifies it.
    pub(in crate::format) fn distinct_names(
        &self,
        respell: impl Fn(Cow<'_, str>) -> Cow<'_, str>,
    ) -> Names {
        let mut names = NameSet::default();
        for state in self.dfa.states() {
            let name = respell(self.state_name(state));
            names.add_distinct(if name.is_empty() { "unnamed" } else { &name });
        }
        names.into_names()
    }

    /// The symbols that some edge carries, in order.
    pub(in crate::format) fn used_symbols(&self) -> Vec<Symbol> {
        let graph = &self.dfa.graph;
        let mut used = vec![false; self.dfa.symbol_classes().len()];
        for state in graph.states() {
            graph.labels(state).iter().for_each(|column| used[column.index()] = true);
        }
        let classes = self.dfa.symbol_classes().zip(used).filter(|&(_, used)| used);
        let mut symbols: Vec<_> = classes.flat_map(|(class, _)| class).copied().collect();
        symbols.sort_unstable();
        symbols
    }

    /// By symbol value, a number that two symbols share just if they have the same edges.
    pub(in crate::format) fn column_numbers(&self) -> Vec<usize> {
        let mut columns = vec![Vec::new(); self.labels.len()];
        for from in self.dfa.states() {
            for (symbol, to) in self.dfa.transitions(from) {
                columns[symbol.value() as usize].push((from, to));
            }
        }
        let mut numbers = HashMap::new();
        let number = |(at, column)| *numbers.entry(column).or_insert(at);
        columns.into_iter().enumerate().map(number).collect()
    }

    /// The alphabet to write. Bytes that no edge carries would only be noise.
    pub(in crate::format) fn listed_symbols(&self) -> Vec<Symbol> {
        if self.is_bytes { self.used_symbols() } else { self.dfa.symbols().collect() }
    }

    /// Text for each symbol, by its value, so that it is made once and not on every edge.
    pub(in crate::format) fn per_symbol(&self, text: impl Fn(Symbol) -> String) -> Vec<String> {
        let mut texts = vec![String::new(); self.labels.len()];
        for symbol in self.dfa.symbols() {
            texts[symbol.value() as usize] = text(symbol);
        }
        texts
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut machine = f.debug_struct("Machine");
        machine.field("kind", &self.kind).field("dfa", &self.dfa).finish_non_exhaustive()
    }
}
