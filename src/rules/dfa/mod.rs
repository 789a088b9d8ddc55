//! From the rules' NFA to automata over bytes.

mod byte_nfa;
mod columns;
mod determinize;
mod subsets;
mod whole;

pub(crate) use byte_nfa::{BYTES_PER_EDGE, search_nfa};
pub(crate) use determinize::{Growth, determinize};
pub(crate) use subsets::Subsets;
pub(crate) use whole::WholePattern;
