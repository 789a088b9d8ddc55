//! The saved matcher. `docs/saved-format.md` gives the layout.

mod fields;
mod nfas;
mod read;
mod rows;
mod variants;
mod write;

use std::io;

use crate::rules::RuleError;

/// The high byte and the line feed catch transfers that mangle binary files.
const MAGIC: [u8; 8] = *b"\x89NERODE\n";
const VERSION: u32 = 3;
/// How a table's rows are stored. Version 1 has no such byte, and only whole rows.
const WHOLE_ROWS: u8 = 0;
const ROWS_OF_DIFFERENCES: u8 = 1;
/// The magic number, the version and the length of the body.
const HEADER_BYTES: usize = 20;
const NO_COLUMN: u16 = u16::MAX;
/// Targets and bases run from 0 to `states`, which stands for none.
fn target_bytes(states: usize) -> usize {
    match states {
        0..=0xFF => 1,
        0x100..=0xFFFF => 2,
        _ => 4,
    }
}

/// Why a saved matcher was not loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// Reading failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It does not begin with the magic number.
    #[error("this is not a saved matcher")]
    NotAMatcher,
    /// Its format has this version, which a later nerode wrote.
    #[error("the format is version {0}, and this nerode reads only up to {VERSION}; upgrade it")]
    NewerVersion(u32),
    /// It ends early.
    #[error("the saved matcher is cut short")]
    Truncated,
    /// Its checksum or its content is wrong, as the text says.
    #[error("the saved matcher is damaged: {0}")]
    Damaged(&'static str),
    /// A rule that it holds does not compile.
    #[error("saved rule {} does not compile: {}", .0.rule().index() + 1, .0.message())]
    Rule(#[from] RuleError),
}
