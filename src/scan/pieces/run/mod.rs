//! Running a set of pieces over one chunk.
//!
//! Triggers are taken in order. A piece that is tried runs ahead to its end at once, so the gaps that it
//! opens wait in a queue until their turn. A piece ends no earlier than its trigger begins, and the next
//! one's trigger begins later still, so every gap is opened before anything asks about it.

mod buffers;
mod gaps;
mod matches;
mod piece;
mod reach;
mod scan;
mod scanner;
mod spans;
mod triggers;
mod visits;
mod walk;

pub(crate) use scan::{Allowance, Overloaded};
pub(crate) use scanner::Scanner;
