//! Minimizes a DFA while it is in use.

mod automaton;
pub mod format;
mod live;
mod minimize;
mod pace;
mod rules;
mod scan;
mod sync;
pub mod textbook;

pub use automaton::{
    AutomatonError, Determinized, Dfa, DfaBuilder, Nfa, Output, Quotient, RuleId, StateId, Symbol,
};
pub use live::{
    Event, EventKind, Events, Group, Match, MatchReader, MatchWriter, Matcher, MatcherBuilder,
    Pool, Progress, Publish, State, Stream, Tier,
};
pub use minimize::{Budget, Minimizer, Relation, Report, StopReason};
pub use rules::{RuleError, RuleWarning, Syntax};
