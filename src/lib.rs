//! Minimizes a DFA while it is in use.

mod automaton;
mod minimize;
mod pace;
mod rules;
mod sync;

pub use automaton::{
    AutomatonError, Determinized, Dfa, DfaBuilder, Nfa, Output, Quotient, RuleId, StateId, Symbol,
};
pub use minimize::{Budget, Minimizer, Relation, Report, StopReason};
pub use rules::{RuleError, RuleWarning, Syntax};
