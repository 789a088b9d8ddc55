//! Parsed rules as one NFA over characters, and the subsets of its states.

mod compile;
mod decoder;
mod excerpt;
mod guard;
mod inputs;
mod join;
mod literals;
mod prefixes;
mod program;
mod stored;
mod subset;
mod trie;

pub(super) use compile::Compiler;
pub(crate) use decoder::{Decoder, OPEN_CLASS};
pub(crate) use excerpt::Excerpt;
pub(crate) use guard::Guard;
pub(crate) use inputs::Inputs;
pub(crate) use program::{Edge, Node, Program, Unit};
pub(crate) use stored::{StoredClasses, StoredProgram};
pub(crate) use subset::{Item, Walker};
