//! What the readers of all formats share: their options, and the draft that they fill in.

pub(super) mod choice;
pub(super) mod draft;
pub(super) mod options;
