//! The `@NFA-explicit` and `@NFA-bits` formats of the Mata library.

mod lexer;
mod read;
mod state_set;
mod write;

pub(in crate::format) use read::{looks_like, read};
pub(in crate::format) use write::write;
