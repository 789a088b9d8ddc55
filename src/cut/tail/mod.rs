//! The DFA of a piece's tail, which is run from one given offset.

mod columns;
mod dfa;

pub(super) use columns::CharacterMaps;
pub(crate) use columns::{CHARACTER, CharacterMap};
pub(crate) use dfa::TailDfa;
