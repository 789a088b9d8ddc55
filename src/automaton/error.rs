//! Why an automaton could not be made.

use super::{StateId, Symbol};

/// Why an automaton could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AutomatonError {
    /// An edge or a start names a state that was never added.
    #[error("state {0} was never added")]
    UnknownState(StateId),
    /// A DFA state has two different targets on one symbol.
    #[error("state {0} has two different edges on symbol {1}; build an Nfa and determinize it")]
    Nondeterministic(StateId, Symbol),
    /// A matcher reads bytes, and this symbol is not one.
    #[error("symbol {0} is not a byte")]
    NotBytes(Symbol),
    /// The automaton would have more states than this limit.
    #[error("the automaton has more than {0} states")]
    TooManyStates(usize),
    /// The automaton would have more transitions than this limit.
    #[error("the automaton has more than {0} transitions")]
    TooManyTransitions(usize),
    /// Determinizing passed the memory or work that this limit on states allows.
    #[error("determinizing needs more memory or time than a limit of {0} states allows")]
    SubsetsTooLarge(usize),
}
