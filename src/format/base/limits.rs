//! The limits of the readers. `docs/formats.md` lists them.

use super::error::{Fault, Parsed};

pub(in crate::format) const FILE_BYTES: u64 = 512 << 20;
/// One rule or word. Lines of other formats are bounded only by the file.
pub(in crate::format) const LINE_BYTES: usize = 16 << 20;
pub(in crate::format) const NAME_BYTES: usize = 64 << 10;
pub(in crate::format) const STATES: usize = 20_000_000;
pub(in crate::format) const SYMBOLS: usize = 2_000_000;
pub(in crate::format) const TRANSITIONS: usize = 100_000_000;
/// Edges that a file implies without spelling them out: ranges, lists, products of subgraphs.
const IMPLIED_TRANSITIONS: usize = 5_000_000;
pub(in crate::format) const NESTING: usize = 64;
/// In all the formulas of a file. Work on them recurses once for each.
pub(in crate::format) const VARIABLES: usize = 256;
/// Of assignments to those variables.
pub(in crate::format) const CLASSES: usize = 65_536;
pub(in crate::format) const FORMULA_NESTING: usize = 10_000;
pub(in crate::format) const FORMULA_STEPS: usize = 10_000_000;

/// The most transitions that a file of this length may stand for.
pub(in crate::format) fn transitions_in(text: &str) -> usize {
    TRANSITIONS.min(IMPLIED_TRANSITIONS + text.len() / 2)
}

pub(in crate::format) fn check(count: usize, limit: usize, what: &str) -> Parsed<()> {
    match count <= limit {
        true => Ok(()),
        false => Err(Fault::limit(format!("over the limit of {limit} {what}"))),
    }
}
