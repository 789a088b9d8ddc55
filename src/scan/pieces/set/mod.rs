//! The pieces of a shard's rules, with their tables, gaps and triggers. None of it changes once built.

mod builder;
mod gaps;
mod layout;
mod pieces;
mod tail;
mod validate;

pub(crate) use builder::PiecesBuilder;
pub(super) use gaps::{ClassId, GapId, GapMap};
pub(super) use layout::{Action, PieceId, Triggers};
pub(crate) use layout::{Layout, PieceCounts};
pub(super) use pieces::GapClass;
pub(crate) use pieces::Pieces;
pub(super) use tail::{Ending, Step, Tail};
