//! Patterns and words to automata.
//!
//! Every flavor of pattern is parsed to the same kind of tree. Rules compile to one [`Program`], an
//! NFA over characters. One subset construction over it serves the lazy tier and the worker alike.
//!
//! Each folder uses only those before it: `lookaround`, `syntax`, `nfa`, `dfa`, `set`.

mod dfa;
mod goal;
mod lookaround;
mod nfa;
mod nullable;
mod set;
mod syntax;

pub(crate) use dfa::{BYTES_PER_EDGE, Growth, Subsets, WholePattern, determinize, search_nfa};
pub(crate) use lookaround::{Assertion, Neighbors, Side, last_character};
pub(crate) use nfa::{
    Decoder, Edge, Excerpt, Guard, Inputs, Item, Node, OPEN_CLASS, Program, StoredClasses,
    StoredProgram, Unit, Walker,
};
pub(crate) use set::{Needs, PossibleNeeds, RuleSet, Variant};
pub(crate) use syntax::{Dialect, Pattern, Rule};
pub use syntax::{Flavor, RuleError, RuleWarning, Syntax};
