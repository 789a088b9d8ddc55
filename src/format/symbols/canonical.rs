//! The canonical form, whose symbols and outputs are numbered by name.

use std::sync::Arc;

use hashbrown::HashMap;

use super::keys::output_names;
use super::{bits, wildcard};
use crate::automaton::{Dfa, StateId, Symbol};
use crate::format::base::error::MachineError;
use crate::format::base::kind::Kind;
use crate::format::base::label::Label;
use crate::format::model::machine::Machine;

impl Machine {
    /// Drops state names, unreachable states and unused symbols, orders the symbols by name, and
    /// numbers the states breadth first. Minimal machines that behave alike then write identical
    /// files. Call [`complete`](Self::complete) after this, not before.
    ///
    /// Beside foma's "any other symbol", just the symbols that it could not stand for are kept.
    /// Classes of assignments from `@NFA-bits` are joined if they have the same edges.
    ///
    /// # Errors
    ///
    /// If the machine has more than 2³¹ edges, counting one for each symbol, or joining classes
    /// passes the limits on formulas.
    pub fn canonical(&self) -> Result<Self, MachineError> {
        let old = &self.dfa;
        let mut keys = wildcard::least_alphabet(self, &self.keys(&self.used_symbols()));
        bits::coarsen(self, &mut keys)?;
        keys.sort_unstable_by(|a, b| in_order(&a.1).cmp(&in_order(&b.1)));
        let rank: HashMap<_, _> = keys.iter().map(|key| key.0).zip(0..).collect();
        let outputs = output_names(&[self]);

        let mut builder = Dfa::builder();
        for (symbol, _) in keys.iter().filter(|key| key.0.value() as usize >= self.labels.len()) {
            builder.add_symbol(Symbol::new(rank[symbol]));
        }
        let mut order = Vec::from_iter(old.start());
        let mut new_ids = vec![None; old.state_count()];
        old.start().inspect(|start| new_ids[start.index()] = Some(StateId::at(0)));
        let mut done = 0;
        while let Some(&state) = order.get(done) {
            let from = builder.add_state(self.output_among(state, &outputs));
            let mut row: Vec<_> =
                old.transitions(state).filter_map(|(on, to)| Some((*rank.get(&on)?, to))).collect();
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
}

/// Bytes by value, then other labels by name.
fn in_order(label: &Label) -> (u16, &Label) {
    (label.byte().map_or(256, u16::from), label)
}
