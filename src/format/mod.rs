//! Automata in files.
//!
//! A [`Reader`] turns a file of any [`Format`] into a [`Machine`]: a DFA with its names.
//! [`Machine::write`] writes it again. A [`Description`] holds a file or a pattern whose subset
//! automaton may be too large to build. `docs/formats.md` describes the dialects and the limits.

// Each of these uses only those before it: base, model, symbols, reading, formats, describe, files.

mod base;
mod describe;
mod files;
mod formats;
mod model;
mod reading;
pub mod svg;
mod symbols;

pub use crate::live::LoadError;
pub use base::catalog::{Format, UnknownFormat};
pub use base::error::{MachineError, ReadError, ReadErrorKind, Warning, WriteError};
pub use base::kind::Kind;
pub use describe::description::Description;
pub use describe::difference::Difference;
pub use files::atomic::write_atomically;
pub use files::reader::{Loaded, Reader, Source};
pub use formats::words::Lines;
pub use model::machine::Machine;
pub use model::symbol_table::SymbolTable;
pub use reading::options::WithoutFinals;
