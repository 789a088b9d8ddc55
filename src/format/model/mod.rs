//! Automata with the names that a file gave them.

pub(super) mod machine;
pub(super) mod named_nfa;
pub(super) mod spelling;
pub(super) mod symbol_table;
