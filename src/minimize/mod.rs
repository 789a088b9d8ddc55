//! The interruptible minimizer.
//!
//! H, the proven merges, grows from below and G, the known distinctions, is refined from above.
//! The automaton is minimal when they meet. `docs/architecture.md` has the reasons.

mod budget;
mod context;
mod deltas;
mod equiv;
mod fingerprints;
mod hashing;
mod hopcroft;
mod inverse;
mod knowledge;
mod minimizer;
#[cfg(all(test, nerode_loom))]
mod models;
mod overlay;
mod pacing;
mod partition;
mod report;
mod rounds;

mod schedule;
mod splitters;
mod sweep;
#[cfg(test)]
mod tests;
mod union_find;

pub use budget::Budget;
pub(crate) use knowledge::Knowledge;
pub use knowledge::Relation;
pub use minimizer::Minimizer;
pub(crate) use report::Tally;
pub use report::{Report, StopReason};
