//! Patterns as PCRE2 10.42 reads them.
//!
//! The parser goes straight to the tree that the `regex` dialect has, so nothing depends on where
//! the two dialects agree. A construct that is not regular, or that depends on the order in which
//! PCRE backtracks, is refused by name.

mod atoms;
mod class;
mod cursor;
mod escape;
mod grammar;
mod group;
mod parser;
mod quantifier;
mod sets;

pub(super) use grammar::parse;
pub(super) use parser::Options;
