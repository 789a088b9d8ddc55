//! Patterns in the syntax of the `regex` crate.

mod batches;
mod parser;

pub(super) use parser::{parse, syntax_tree};
