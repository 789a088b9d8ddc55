//! A file's NFA with its names, and the machines that are made from it.

use std::sync::Arc;

use super::machine::Machine;
use crate::automaton::{AutomatonError, Dfa, Nfa};
use crate::determinize::Determinized;
use crate::format::base::error::{Fault, Parsed};
use crate::format::base::kind::Kind;
use crate::format::base::names::{self, NameSet, Names, StateNames};

/// Subsets are named by their members only while there are few enough to read.
pub(in crate::format) const NAMED_SUBSETS: usize = 10_000;

#[derive(Clone, Debug)]
pub(in crate::format) struct NamedNfa {
    pub(in crate::format) nfa: Nfa,
    pub(in crate::format) names: Names,
    /// A machine with no state, which has the NFA's kind and the names of its symbols and outputs.
    pub(in crate::format) legend: Machine,
}

impl NamedNfa {
    /// The plain subset automaton.
    pub(in crate::format) fn subsets(&self, state_limit: usize) -> Parsed<Machine> {
        self.name_subsets(&self.nfa.determinize(state_limit).map_err(too_large)?)
    }

    pub(in crate::format) fn name_subsets(&self, subsets: &Determinized) -> Parsed<Machine> {
        let states = subsets.dfa().states();
        let states = (states.len() <= NAMED_SUBSETS).then(|| {
            let mut joined = NameSet::default();
            for state in states {
                let members = subsets.subset(state).iter().map(|state| &self.names[state.index()]);
                joined.add_distinct(&names::join(members));
            }
            Arc::new(StateNames::one_each(joined.into_names()))
        });
        Ok(Machine { states, ..self.legend.with_determinized(subsets.dfa().clone())? })
    }
}

impl Machine {
    /// Gives a legend the DFA that was made from its NFA.
    pub(in crate::format) fn with_determinized(&self, dfa: Dfa) -> Parsed<Self> {
        if self.kind == Kind::Moore && dfa.states().any(|s| dfa.output(s).rules().count() > 1) {
            return Err(Fault::unsupported(
                "this Moore machine is nondeterministic: one word leads to two different outputs",
            ));
        }
        Ok(Self { dfa, ..self.clone() })
    }
}

pub(in crate::format) fn too_large(error: AutomatonError) -> Fault {
    match error {
        AutomatonError::TooManyStates(limit) => {
            raise_limit(format_args!("determinizing passes the limit of {limit} states"))
        }
        AutomatonError::SubsetsTooLarge(_) => raise_limit(error),
        _ => Fault::limit(error.to_string()),
    }
}

pub(in crate::format) fn raise_limit(cause: impl std::fmt::Display) -> Fault {
    Fault::limit(format!("{cause}; raise it with --max-states"))
}
