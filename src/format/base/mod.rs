//! What every format builds on: names, labels, text, limits and errors.

pub(super) mod catalog;
pub(super) mod error;
pub(super) mod kind;
pub(super) mod label;
pub(super) mod limits;
pub(super) mod names;
pub(super) mod text;
