//! The kinds of machine.

use std::fmt;

/// What a machine's states and edges mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// States are final or not.
    Acceptor,
    /// Final states report rule ids.
    Rules,
    /// Each symbol is a pair of an input and an output, and every state is final.
    Mealy,
    /// Every state has an output, which the DFA holds as one rule id.
    Moore,
    /// An acceptor whose symbols are pairs. Two are equal when they accept the same sequences of
    /// pairs, which is stricter than computing the same relation.
    Transducer,
}

impl Kind {
    /// How files name it.
    pub(in crate::format) fn keyword(self) -> &'static str {
        match self {
            Self::Acceptor => "acceptor",
            Self::Rules => "rules",
            Self::Mealy => "mealy",
            Self::Moore => "moore",
            Self::Transducer => "transducer",
        }
    }

    pub(in crate::format) fn from_keyword(keyword: &str) -> Option<Self> {
        let all = [Self::Acceptor, Self::Rules, Self::Mealy, Self::Moore, Self::Transducer];
        all.into_iter().find(|kind| kind.keyword() == keyword)
    }

    pub(in crate::format) fn has_pairs(self) -> bool {
        matches!(self, Self::Mealy | Self::Transducer)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Acceptor => "acceptor",
            Self::Rules => "machine with rule ids",
            Self::Mealy => "Mealy machine",
            Self::Moore => "Moore machine",
            Self::Transducer => "transducer",
        })
    }
}
