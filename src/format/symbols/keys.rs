//! The names that symbols and outputs are compared by.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use hashbrown::HashSet;

use crate::automaton::{Output, RuleId, StateId, Symbol};
use crate::format::base::label::Label;
use crate::format::model::machine::Machine;

/// The symbols in use, each with the label that it is compared by.
pub(in crate::format) type Keys = Vec<(Symbol, Label)>;

/// A sequence of common symbols, with a range of values at each place.
pub(in crate::format) type Path = Vec<RangeInclusive<u32>>;

impl Machine {
    pub(in crate::format) fn keys(&self, used: &[Symbol]) -> Keys {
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
    pub(super) fn output_among(&self, state: StateId, sorted_names: &[&str]) -> Output {
        match self.state_output(state) {
            Some(name) => {
                let place = sorted_names.partition_point(|&other| other < name);
                Output::from_rules([RuleId::new(place as u32)])
            }
            None => self.dfa.output(state).clone(),
        }
    }
}

/// The distinct Moore outputs that states have, in order.
pub(super) fn output_names<'a>(machines: &[&'a Machine]) -> Vec<&'a str> {
    let names = machines
        .iter()
        .flat_map(|machine| machine.dfa.states().filter_map(|state| machine.state_output(state)));
    names.collect::<BTreeSet<_>>().into_iter().collect()
}
