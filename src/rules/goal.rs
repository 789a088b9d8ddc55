//! What an automaton is built for: a search, or whole strings.

use crate::automaton::{ByteKind, Output};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// A match may start anywhere, and only its end is reported.
    Search,
    WholeString,
}

impl Goal {
    /// What a state reports for this goal, given what its rules match.
    pub(super) fn output(self, matched: Output) -> Output {
        match self {
            Self::Search => matched,
            Self::WholeString => Output::from_rules(matched.before(ByteKind::Edge).iter().copied()),
        }
    }
}
