//! What the caller says about the meaning of a file.

use crate::automaton::Nfa;
use crate::format::model::symbol_table::SymbolTable;

/// What an acceptor's file means if it marks no state as final.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WithoutFinals {
    /// It accepts no word.
    Empty,
    /// Every state is final, so that only the sequences of edges count.
    AllFinal,
    /// It is a Moore machine, whose states output their names.
    Outputs,
}

/// The options of a [`Reader`](crate::format::Reader) that apply once the text and its format are known.
#[derive(Clone, Debug)]
pub(in crate::format) struct ReadOptions {
    pub(in crate::format) symbols: Option<SymbolTable>,
    pub(in crate::format) start: Option<String>,
    pub(in crate::format) comma_choice: bool,
    pub(in crate::format) without_finals: Option<WithoutFinals>,
    pub(in crate::format) state_limit: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            symbols: None,
            start: None,
            comma_choice: false,
            without_finals: None,
            state_limit: Nfa::DEFAULT_STATE_LIMIT,
        }
    }
}
