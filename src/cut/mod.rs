//! Cutting one rule into pieces, for rule sets that have no small DFA.
//!
//! Gaps such as `.*` and `.{0,200}` multiply the states of any DFA that holds several. So a rule's NFA
//! is cut at its [`gaps`], and what leads from one gap to the next is a [`Piece`]. A piece is a literal
//! head and a [`tail`] with a small DFA, and is run from one given offset. A search need not try every
//! offset, because each match of a piece holds one of its [`triggers`].
//!
//! This folder only analyses, and reads no input.

mod byte_set;
mod classes;
mod frequency;
mod gaps;
mod paths;
mod piece;
mod rule;
mod strings;
mod tail;
mod triggers;

pub(crate) use byte_set::ByteSet;
pub(crate) use classes::SetId;
pub(crate) use gaps::Gap;
pub(crate) use piece::{Exit, Letter, Piece};
pub(crate) use rule::{CutRule, Cutter};
pub(crate) use strings::Strings;
pub(crate) use tail::{CHARACTER, CharacterMap, TailDfa};
pub(crate) use triggers::{LONGEST_LEAD, Lead, Trigger, WINDOW, Window};
