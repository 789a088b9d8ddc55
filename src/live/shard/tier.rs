//! The engine that a rule runs on.

use std::fmt;

/// Where a rule runs, and why. Every tier but [`Tier::Table`] is lazy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// In a finished table, or cut into pieces that all have one.
    Table,
    /// The worker has not decided yet.
    Pending,
    /// It is too tangled to be cut, and its own DFA is too large.
    Explodes,
    /// Its table or its pieces would not fit the memory limit.
    NoRoom,
    /// It cannot be cut and fits no table with its like, and a table of its own would slow scanning
    /// down.
    WouldNotPay,
}

/// A stable name in snake case, such as `no_room`.
impl fmt::Display for Tier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Table => "table",
            Self::Pending => "pending",
            Self::Explodes => "explodes",
            Self::NoRoom => "no_room",
            Self::WouldNotPay => "would_not_pay",
        })
    }
}
