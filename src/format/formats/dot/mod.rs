//! Graphviz DOT, as model learners and people draw automata in it.

mod graph;
mod lexer;
mod markup;
mod parser;
mod probability;
mod read;
mod write;

pub(in crate::format) use lexer::opens_graph;
pub(in crate::format) use read::read;
pub(in crate::format) use write::write;

/// Our own files have the graph attribute `comment="nerode 1 KIND"`, so that nothing is guessed.
const STAMP: &str = "nerode ";
const VERSION: &str = "1";
