//! Whole files: opening them, telling their format, and writing them.

pub(super) mod atomic;
mod detect;
mod foreign;
pub(super) mod reader;
mod writer;
