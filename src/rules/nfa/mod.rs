//! Parsed rules as one NFA over characters, and the subsets of its states.

mod compile;
mod decoder;
mod group;
mod guard;
mod literals;
mod prefixes;
mod program;
mod subset;
mod trie;

pub(super) use compile::Compiler;
pub(crate) use decoder::Decoder;
pub(crate) use group::RuleGroup;
pub(crate) use guard::Guard;
pub(crate) use program::{Edge, Node, Program, UnitId};
pub(crate) use subset::{Item, Walker};
