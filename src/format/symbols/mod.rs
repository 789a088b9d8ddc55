//! What symbols mean beyond their names, and how the alphabets of two automata are aligned.

pub(super) mod align;
pub(super) mod bits;
mod canonical;
pub(super) mod keys;
pub(super) mod special;
pub(super) mod wildcard;
