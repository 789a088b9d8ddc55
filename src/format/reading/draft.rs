//! What every reader fills in, and how that becomes an automaton with names.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::options::{ReadOptions, WithoutFinals};
use crate::automaton::{AutomatonError, Dfa, DfaBuilder, Nfa, Output, RuleId, StateId, Symbol};
use crate::format::base::catalog::Format;
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::label::Label;
use crate::format::base::limits;
use crate::format::base::names::{NameSet, StateNames};
use crate::format::model::machine::Machine;
use crate::format::model::named_nfa::{NamedNfa, too_large};
use crate::format::model::spelling::Spelling;
use crate::format::symbols::special;

/// What a file holds.
pub(in crate::format) enum Content {
    Deterministic(Machine),
    Nondeterministic(Arc<NamedNfa>),
}

impl Content {
    /// Whether there are several states, and none is final.
    pub(in crate::format) fn lacks_finals(&self) -> bool {
        match self {
            Self::Deterministic(Machine { dfa, .. }) => {
                dfa.state_count() > 1 && dfa.states().all(|state| !dfa.output(state).is_final())
            }
            Self::Nondeterministic(named) => {
                let nfa = &named.nfa;
                nfa.state_count() > 1 && nfa.states.iter().all(|&id| !nfa.outputs[id].is_final())
            }
        }
    }
}

/// An automaton as a file gives it, which may have choices, epsilon edges and any starts.
#[derive(Debug)]
pub(in crate::format) struct Draft {
    pub(in crate::format) kind: Kind,
    /// Whether the format can say "no start state" and mean the empty language.
    pub(in crate::format) may_lack_start: bool,
    /// Whether the format has no way to say that this is an acceptor, other than a final state.
    pub(in crate::format) may_be_moore: bool,
    /// What the start option means if no state has that name.
    pub(in crate::format) start_by_id: Option<StateId>,
    pub(in crate::format) transition_limit: usize,
    pub(in crate::format) spelling: Spelling,
    names: NameSet,
    /// For each state, its place in `outputs`.
    reports: Vec<u32>,
    outputs: Vec<Output>,
    moore_outputs: NameSet,
    starts: Vec<StateId>,
    /// Each label as one string, for looking it up without allocating.
    label_keys: NameSet,
    key: String,
    symbols_by_key: Vec<Symbol>,
    labels: HashMap<Label, Symbol>,
    edges: Vec<(StateId, Symbol, StateId)>,
    epsilons: Vec<(StateId, StateId)>,
}

const REJECT: u32 = 0;
const ACCEPT: u32 = 1;

impl Draft {
    pub(in crate::format) fn new(kind: Kind) -> Self {
        Self {
            kind,
            may_lack_start: false,
            may_be_moore: false,
            start_by_id: None,
            transition_limit: limits::TRANSITIONS,
            spelling: Spelling::default(),
            names: NameSet::default(),
            reports: Vec::new(),
            outputs: vec![Output::reject(), Output::accept()],
            moore_outputs: NameSet::default(),
            starts: Vec::new(),
            label_keys: NameSet::default(),
            key: String::new(),
            symbols_by_key: Vec::new(),
            labels: HashMap::new(),
            edges: Vec::new(),
            epsilons: Vec::new(),
        }
    }

    /// The state of this name, which is added if it is new.
    pub(in crate::format) fn state(&mut self, name: &str) -> Parsed<StateId> {
        let at = self.names.intern(name);
        self.admit(at, name)
    }

    /// Adds a state, even if its name is taken.
    pub(in crate::format) fn new_state(&mut self, name: &str) -> Parsed<StateId> {
        let at = self.names.add_distinct(name);
        self.admit(at, name)
    }

    fn admit(&mut self, at: usize, name: &str) -> Parsed<StateId> {
        if at == self.reports.len() {
            limits::check(name.len(), limits::NAME_BYTES, "bytes in a name")?;
            limits::check(at + 1, limits::STATES, "states")?;
            self.reports.push(REJECT);
        }
        Ok(StateId::at(at))
    }

    pub(in crate::format) fn find_state(&self, name: &str) -> Option<StateId> {
        self.names.find(name).map(StateId::at)
    }

    pub(in crate::format) fn state_count(&self) -> usize {
        self.reports.len()
    }

    pub(in crate::format) fn symbol_count(&self) -> usize {
        self.labels.len()
    }

    pub(in crate::format) fn name(&self, state: StateId) -> &str {
        &self.names.names()[state.index()]
    }

    pub(in crate::format) fn add_start(&mut self, state: StateId) {
        self.starts.push(state);
    }

    pub(in crate::format) fn set_final(&mut self, state: StateId, is_final: bool) {
        self.reports[state.index()] = if is_final { ACCEPT } else { REJECT };
    }

    pub(in crate::format) fn set_output(&mut self, state: StateId, output: Output) {
        self.reports[state.index()] = self.outputs.len() as u32;
        self.outputs.push(output);
    }

    pub(in crate::format) fn copy_output(&mut self, from: StateId, to: StateId) {
        self.reports[to.index()] = self.reports[from.index()];
    }

    pub(in crate::format) fn set_moore_output(&mut self, state: StateId, name: &str) -> Parsed<()> {
        limits::check(name.len(), limits::NAME_BYTES, "bytes in a name")?;
        let rule = self.moore_outputs.intern(name) as u32;
        if 2 + rule as usize == self.outputs.len() {
            self.outputs.push(Output::from_rules([RuleId::new(rule)]));
        }
        self.reports[state.index()] = 2 + rule;
        Ok(())
    }

    /// The symbol with this name or pair of names, which is added if it is new.
    pub(in crate::format) fn symbol(
        &mut self,
        input: &str,
        output: Option<&str>,
    ) -> Parsed<Symbol> {
        let output = output.filter(|&output| self.kind != Kind::Transducer || output != input);
        let longest = input.len().max(output.map_or(0, str::len));
        limits::check(longest, limits::NAME_BYTES, "bytes in a name")?;
        // The first character tells where the input ends, or that there is no output.
        let length = output.and_then(|_| char::from_u32(0x10000 + input.len() as u32));
        self.key.clear();
        self.key.push(length.unwrap_or(' '));
        self.key.extend([input, output.unwrap_or_default()]);
        let at = self.label_keys.intern(&self.key);
        if at == self.symbols_by_key.len() {
            limits::check(at + 1, limits::SYMBOLS, "symbols")?;
            let next = Symbol::new(self.labels.len() as u32);
            self.symbols_by_key.push(*self.labels.entry(Label::new(input, output)).or_insert(next));
        }
        Ok(self.symbols_by_key[at])
    }

    /// The symbol of this name; `None`, for epsilon, if it is empty.
    pub(in crate::format) fn plain(&mut self, name: &str) -> Parsed<Option<Symbol>> {
        (!name.is_empty()).then(|| self.symbol(name, None)).transpose()
    }

    /// The symbol of this pair; `None`, for epsilon, if both sides are empty.
    pub(in crate::format) fn pair(&mut self, input: &str, output: &str) -> Parsed<Option<Symbol>> {
        let is_epsilon = input.is_empty() && output.is_empty();
        (!is_epsilon).then(|| self.symbol(input, Some(output))).transpose()
    }

    /// Adds an edge; without a symbol, an epsilon edge.
    pub(in crate::format) fn edge(
        &mut self,
        from: StateId,
        on: Option<Symbol>,
        to: StateId,
    ) -> Parsed<()> {
        match on {
            Some(symbol) => self.edges.push((from, symbol, to)),
            None => self.epsilons.push((from, to)),
        }
        limits::check(self.edges.len() + self.epsilons.len(), self.transition_limit, "transitions")
    }

    pub(in crate::format) fn finish(
        mut self,
        format: Format,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Parsed<Content> {
        self.choose_starts(options, notes)?;
        let mut labels: Vec<_> = self.labels.drain().collect();
        labels.sort_unstable_by_key(|entry| entry.1);
        let labels: Arc<[_]> = labels.into_iter().map(|entry| entry.0).collect();
        special::warn_of(&labels, format, notes);

        self.edges.sort_unstable();
        self.edges.dedup();
        self.epsilons.retain(|(from, to)| from != to);
        self.epsilons.sort_unstable();
        let choice = self.edges.array_windows().find(|[a, b]| (a.0, a.1) == (b.0, b.1));
        let is_deterministic =
            choice.is_none() && self.epsilons.is_empty() && self.starts.len() == 1;
        match self.kind {
            Kind::Mealy => {
                self.reports.fill(ACCEPT);
                self.note_choice_of_outputs(&labels, notes);
            }
            Kind::Moore => self.check_moore_outputs()?,
            _ if self.reports.iter().any(|&report| report != REJECT) => self.note_emptiness(notes),
            _ if self.state_count() > 0 => self.supply_finals(options, is_deterministic, notes)?,
            _ => {}
        }
        let (dfa, nfa) = match is_deterministic {
            true => (self.build_dfa(labels.len()), None),
            false => (with_alphabet(labels.len()).build(), Some(self.build_nfa(labels.len()))),
        };
        let legend = Machine {
            outputs: Arc::new(self.moore_outputs.into_names()),
            spelling: self.spelling,
            ..Machine::unnamed(dfa.map_err(too_large)?, self.kind, labels)
        };
        let names = self.names.into_names();
        Ok(match nfa {
            Some(nfa) => Content::Nondeterministic(Arc::new(NamedNfa { nfa, names, legend })),
            None => {
                let states = Some(Arc::new(StateNames::one_each(names)));
                Content::Deterministic(Machine { states, ..legend })
            }
        })
    }

    fn choose_starts(&mut self, options: &ReadOptions, notes: &mut Notes) -> Parsed<()> {
        if let Some(name) = &options.start {
            let unknown =
                || Fault::syntax(format!("there is no state {} to start in", Shown(name)));
            self.starts = vec![self.find_state(name).or(self.start_by_id).ok_or_else(unknown)?];
        } else if self.starts.is_empty() && self.state_count() > 0 {
            if self.may_lack_start {
                notes.warn(None, format_args!("no state is initial, so no word is accepted"));
            } else {
                self.starts.push(StateId::at(0));
                let first = Shown(self.name(StateId::at(0)));
                let assumed = "no start state is marked; assuming the first";
                notes.warn(None, format_args!("{assumed}, {first} (choose another with --start)"));
            }
        }
        self.starts.sort_unstable();
        self.starts.dedup();
        Ok(())
    }

    fn check_moore_outputs(&self) -> Parsed<()> {
        let Some(silent) = self.reports.iter().position(|&report| report <= ACCEPT) else {
            return Ok(());
        };
        let name = Shown(self.name(StateId::at(silent)));
        Err(Fault::syntax(format!("state {name} of a Moore machine has no output")))
    }

    /// Decides what a file with no final state means.
    fn supply_finals(
        &mut self,
        options: &ReadOptions,
        is_deterministic: bool,
        notes: &mut Notes,
    ) -> Parsed<()> {
        let advice = "say what is meant with --without-finals empty, all-final or outputs";
        let meaning = match options.without_finals {
            Some(meaning) => meaning,
            None if !self.may_be_moore => {
                notes.warn(None, format_args!("no state is final, so no word is accepted"));
                WithoutFinals::Empty
            }
            // This reading loses nothing, and calls no two machines equal that another tells apart.
            None if is_deterministic => {
                let assumed = "so this is read as a Moore machine whose states output their names";
                notes.warn(None, format_args!("no state is final, {assumed}; {advice}"));
                WithoutFinals::Outputs
            }
            None => {
                let cause = "no state is final, and a graph with choices is no Moore machine";
                return Err(Fault::unsupported(format!("{cause}; {advice}")));
            }
        };
        match meaning {
            WithoutFinals::Empty => {}
            WithoutFinals::AllFinal => self.reports.fill(ACCEPT),
            WithoutFinals::Outputs if self.kind == Kind::Transducer => {
                return Err(Fault::unsupported("the outputs of this machine are on its edges"));
            }
            WithoutFinals::Outputs => {
                self.kind = Kind::Moore;
                for state in (0..self.state_count()).map(StateId::at) {
                    let name = self.name(state).to_owned();
                    self.set_moore_output(state, &name)?;
                }
            }
        }
        Ok(())
    }

    /// Says so if no word leads to a final state. The edges must be sorted.
    fn note_emptiness(&self, notes: &mut Notes) {
        let Some(&start) = self.starts.first() else { return };
        let (mut open, mut is_seen) = (self.starts.clone(), vec![false; self.state_count()]);
        while let Some(state) = open.pop() {
            if self.reports[state.index()] != REJECT {
                return;
            } else if std::mem::replace(&mut is_seen[state.index()], true) {
                continue;
            }
            let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < state)..];
            open.extend(edges.iter().take_while(|edge| edge.0 == state).map(|edge| edge.2));
            let epsilons = &self.epsilons[self.epsilons.partition_point(|edge| edge.0 < state)..];
            open.extend(epsilons.iter().take_while(|edge| edge.0 == state).map(|edge| edge.1));
        }
        let cause = format_args!("no final state can be reached from {}", Shown(self.name(start)));
        notes.warn(None, format_args!("{cause}, where it starts, so no word is accepted"));
    }

    fn note_choice_of_outputs(&self, labels: &[Label], notes: &mut Notes) {
        let mut inputs = HashSet::new();
        for row in self.edges.chunk_by(|a, b| a.0 == b.0) {
            let mut read = row.iter().map(|edge| &*labels[edge.1.value() as usize].input);
            if let Some(input) = read.find(|&input| !inputs.insert(input)) {
                let (state, input) = (Shown(self.name(row[0].0)), Shown(input));
                let meaning = "it is read as the set of its input/output traces";
                let choice = format_args!("state {state} has several edges on {input}");
                return notes
                    .warn(None, format_args!("nondeterministic machine: {choice}; {meaning}"));
            }
            inputs.clear();
            inputs.shrink_to(64);
        }
    }

    fn state_outputs(&self) -> impl Iterator<Item = Output> {
        self.reports.iter().map(|&report| self.outputs[report as usize].clone())
    }

    fn build_dfa(&mut self, symbols: usize) -> Result<Dfa, AutomatonError> {
        let mut builder = with_alphabet(symbols);
        self.state_outputs().for_each(|output| _ = builder.add_state(output));
        for (from, symbol, to) in std::mem::take(&mut self.edges) {
            builder.add_edge(from, symbol, to);
        }
        builder.set_start(self.starts[0]);
        builder.build()
    }

    fn build_nfa(&mut self, symbols: usize) -> Nfa {
        let mut nfa = Nfa::default();
        self.state_outputs().for_each(|output| _ = nfa.add_state(output));
        (0..symbols as u32).for_each(|symbol| nfa.add_symbol(Symbol::new(symbol)));
        for (from, symbol, to) in std::mem::take(&mut self.edges) {
            nfa.add_edge(from, symbol, to);
        }
        self.epsilons.iter().for_each(|&(from, to)| nfa.add_epsilon(from, to));
        self.starts.iter().for_each(|&start| nfa.add_start(start));
        nfa
    }
}

fn with_alphabet(symbols: usize) -> DfaBuilder {
    let mut builder = Dfa::builder();
    (0..symbols as u32).for_each(|symbol| builder.add_symbol(Symbol::new(symbol)));
    builder
}
