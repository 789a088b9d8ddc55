//! Numbering by name: the canonical form, and two machines on one alphabet.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::label::Label;
use super::names::Names;
use super::{Kind, Machine, MachineError};
use crate::automaton::{Dfa, Output, RuleId, StateId, Symbol};

/// The symbols in use, each with the label that it is compared by.
type Keys = Vec<(Symbol, Label)>;

impl Machine {
    /// Drops state names, unreachable states and unused symbols, orders the symbols by name, and
    /// numbers the states breadth first. Minimal machines that behave alike then write identical
    /// files. Call [`complete`](Self::complete) after this, not before.
    ///
    /// # Errors
    ///
    /// If the machine has more than 2³¹ edges, counting one for each symbol.
    pub fn canonical(&self) -> Result<Self, MachineError> {
        let old = &self.dfa;
        let mut keys = self.keys();
        keys.sort_unstable_by(|a, b| in_order(&a.1).cmp(&in_order(&b.1)));
        let rank: HashMap<_, _> = keys.iter().map(|key| key.0).zip(0..).collect();
        let outputs = output_names(&[self]);

        let mut builder = Dfa::builder();
        let mut order = Vec::from_iter(old.start());
        let mut new_ids = vec![None; old.state_count()];
        old.start().inspect(|start| new_ids[start.index()] = Some(StateId::at(0)));
        let mut done = 0;
        while let Some(&state) = order.get(done) {
            let from = builder.add_state(self.output_among(state, &outputs));
            let mut row: Vec<_> = old.transitions(state).map(|(on, to)| (rank[&on], to)).collect();
            row.sort_unstable();
            for (symbol, to) in row {
                let to = *new_ids[to.index()].get_or_insert_with(|| {
                    order.push(to);
                    StateId::at(order.len() - 1)
                });
                builder.add_edge(from, Symbol::new(symbol), to);
            }
            done += 1;
        }
        let labels: Arc<[_]> = keys.into_iter().map(|key| key.1).collect();
        let kind = match self.kind {
            Kind::Transducer if labels.iter().all(|label| label.output.is_none()) => Kind::Acceptor,
            kind => kind,
        };
        let outputs = Arc::new(outputs.into_iter().collect());
        Ok(Self { outputs, ..Self::unnamed(builder.build()?, kind, labels) })
    }

    /// The two machines with equal numbers for symbols and outputs of equal names, so that their
    /// DFAs can be compared. Either result names the symbols of both. State names are dropped.
    ///
    /// If one side reads bytes, a symbol of the other that is one character becomes its UTF-8
    /// bytes, so the pattern `é` equals a table over `é`.
    ///
    /// # Errors
    ///
    /// If only one of the two is a Moore machine, or a result is too large.
    pub fn align(&self, other: &Self) -> Result<(Self, Self), MachineError> {
        if (self.kind == Kind::Moore) != (other.kind == Kind::Moore) {
            return Err(MachineError::Incomparable(self.kind, other.kind));
        }
        let mut keys = [self.keys(), other.keys()];
        // The pair `a/a` is how some formats spell the plain symbol `a`.
        if self.kind != other.kind {
            for (_, label) in keys.iter_mut().flatten() {
                label.output.take_if(|output| *output == label.input);
            }
        }
        let labels = || keys.iter().flatten().map(|key| &key.1);
        let has_bytes = self.is_bytes
            || other.is_bytes
            || labels().any(|label| label.byte().is_some_and(|byte| !byte.is_ascii()));
        // Where one side has both `é` and its bytes, spelling the one as the other would mix them.
        let is_mixed = |keys: &Keys| {
            keys.iter().any(|key| key.1.byte().is_some_and(|byte| !byte.is_ascii()))
                && keys.iter().any(|key| key.1.byte().is_none() && is_char(&key.1))
        };
        let spells_chars = has_bytes && self.kind != Kind::Moore && !keys.iter().any(is_mixed);
        let as_bytes = |label: &Label| match label.byte() {
            None if spells_chars && is_char(label) => Some(label.input.as_bytes().to_vec()),
            byte => byte.map(|byte| vec![byte]),
        };

        // Bytes keep their values, and other symbols follow in order of name.
        let others: BTreeSet<_> = labels().filter(|label| as_bytes(label).is_none()).collect();
        let numbers: HashMap<_, _> = others.iter().copied().zip(256..).collect();
        let all = (0..=u8::MAX).map(Label::of_byte).chain(others.iter().copied().cloned());
        let labels: Arc<[_]> = all.collect();
        let outputs = output_names(&[self, other]);
        let output_names: Arc<Names> = Arc::new(outputs.iter().collect());

        let renumber = |machine: &Self, keys: &Keys| {
            let mut spellings = vec![Vec::new(); machine.labels.len()];
            for (symbol, label) in keys {
                spellings[symbol.value() as usize] = match as_bytes(label) {
                    Some(bytes) => bytes.into_iter().map(Symbol::from).collect(),
                    None => vec![Symbol::new(numbers[label])],
                };
            }
            let dfa = match machine.is_bytes && machine.kind != Kind::Moore {
                true => machine.dfa.clone(),
                false => machine.respell(&spellings, &outputs)?,
            };
            Ok::<_, MachineError>(Self {
                is_bytes: has_bytes && others.is_empty(),
                outputs: output_names.clone(),
                ..Self::unnamed(dfa, machine.kind, labels.clone())
            })
        };
        Ok((renumber(self, &keys[0])?, renumber(other, &keys[1])?))
    }

    fn keys(&self) -> Keys {
        let used = self.used_symbols();
        let key = |&symbol: &Symbol| (symbol, self.label(symbol).respelled());
        let keys: Keys = used.iter().map(key).collect();
        // A machine that uses two spellings of one character means two symbols.
        let distinct = keys.iter().map(|key| &key.1).collect::<HashSet<_>>().len();
        match distinct == keys.len() {
            true => keys,
            false => used.iter().map(|&symbol| (symbol, self.label(symbol).clone())).collect(),
        }
    }

    /// The state's output, with a Moore output numbered by its place in `sorted_names`.
    fn output_among(&self, state: StateId, sorted_names: &[&str]) -> Output {
        match self.state_output(state) {
            Some(name) => {
                let place = sorted_names.partition_point(|&other| other < name);
                Output::from_rules([RuleId::new(place as u32)])
            }
            None => self.dfa.output(state).clone(),
        }
    }

    /// Replaces each symbol by a sequence. No sequence may be the start of another.
    fn respell(&self, spellings: &[Vec<Symbol>], outputs: &[&str]) -> Result<Dfa, MachineError> {
        let mut builder = Dfa::builder();
        for state in self.dfa.states() {
            builder.add_state(self.output_among(state, outputs));
        }
        self.dfa.start().inspect(|&start| builder.set_start(start));
        let mut row = Vec::new();
        for state in self.dfa.states() {
            row.extend(
                self.dfa.transitions(state).map(|(on, to)| (&spellings[on.value() as usize], to)),
            );
            row.sort_unstable();
            let mut inner_states = HashMap::new();
            for (spelling, to) in row.drain(..) {
                let mut from = state;
                for (at, &symbol) in spelling.iter().enumerate() {
                    let inner = || builder.add_state(Output::reject());
                    let next = match at + 1 < spelling.len() {
                        true => *inner_states.entry((from, symbol)).or_insert_with(inner),
                        false => to,
                    };
                    builder.add_edge(from, symbol, next);
                    from = next;
                }
            }
        }
        Ok(builder.build()?)
    }
}

/// Bytes by value, then other labels by name.
fn in_order(label: &Label) -> (u16, &Label) {
    (label.byte().map_or(256, u16::from), label)
}

fn is_char(label: &Label) -> bool {
    label.output.is_none() && label.input.parse::<char>().is_ok()
}

/// The distinct Moore outputs that states have, in order.
fn output_names<'a>(machines: &[&'a Machine]) -> Vec<&'a str> {
    let names = machines
        .iter()
        .flat_map(|machine| machine.dfa.states().filter_map(|state| machine.state_output(state)));
    names.collect::<BTreeSet<_>>().into_iter().collect()
}
