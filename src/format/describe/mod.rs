//! Automata that may be too large to determinize, and their comparison.

pub(super) mod description;
pub(super) mod difference;
mod nfa_walk;
