//! Anchors and word boundaries, as conditions on the bytes at either side.

use regex_syntax::hir::Look;
use serde::{Deserialize, Serialize};

use crate::automaton::ByteKind;

/// A condition on an edge that reads nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Guard {
    Always,
    Start,
    End,
    LineStart,
    LineEnd,
    CrlfLineStart,
    CrlfLineEnd,
    Boundary,
    NoBoundary,
    WordStart,
    WordEnd,
    NoWordBehind,
    NoWordAhead,
    /// Not inside a UTF-8 character.
    BetweenCharacters,
}

/// For each guard and kind of byte behind, a bit for each kind of byte ahead that passes.
#[derive(Clone, Debug)]
pub(crate) struct GuardTable([[u8; 6]; Guard::ALL.len()]);

impl Guard {
    pub(super) const ALL: [Self; 14] = [
        Self::Always,
        Self::Start,
        Self::End,
        Self::LineStart,
        Self::LineEnd,
        Self::CrlfLineStart,
        Self::CrlfLineEnd,
        Self::Boundary,
        Self::NoBoundary,
        Self::WordStart,
        Self::WordEnd,
        Self::NoWordBehind,
        Self::NoWordAhead,
        Self::BetweenCharacters,
    ];

    pub(crate) fn holds(self, behind: ByteKind, ahead: ByteKind) -> bool {
        use ByteKind::{Continuation, Edge, LineFeed, Return, Word};
        let inside_crlf = (behind, ahead) == (Return, LineFeed);
        match self {
            Self::Always => true,
            Self::Start => behind == Edge,
            Self::End => ahead == Edge,
            Self::LineStart => matches!(behind, Edge | LineFeed),
            Self::LineEnd => matches!(ahead, Edge | LineFeed),
            Self::CrlfLineStart => matches!(behind, Edge | LineFeed | Return) && !inside_crlf,
            Self::CrlfLineEnd => matches!(ahead, Edge | LineFeed | Return) && !inside_crlf,
            Self::Boundary => (behind == Word) != (ahead == Word),
            Self::NoBoundary => (behind == Word) == (ahead == Word),
            Self::WordStart => behind != Word && ahead == Word,
            Self::WordEnd => behind == Word && ahead != Word,
            Self::NoWordBehind => behind != Word,
            Self::NoWordAhead => ahead != Word,
            // A continuation byte continues nothing at the start, or after a byte that is ASCII.
            Self::BetweenCharacters => {
                ahead != Continuation || matches!(behind, Edge | LineFeed | Return | Word)
            }
        }
    }
}

impl From<Look> for Guard {
    fn from(look: Look) -> Self {
        match look {
            Look::Start => Self::Start,
            Look::End => Self::End,
            Look::StartLF => Self::LineStart,
            Look::EndLF => Self::LineEnd,
            Look::StartCRLF => Self::CrlfLineStart,
            Look::EndCRLF => Self::CrlfLineEnd,
            Look::WordAscii | Look::WordUnicode => Self::Boundary,
            Look::WordAsciiNegate | Look::WordUnicodeNegate => Self::NoBoundary,
            Look::WordStartAscii | Look::WordStartUnicode => Self::WordStart,
            Look::WordEndAscii | Look::WordEndUnicode => Self::WordEnd,
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => Self::NoWordBehind,
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => Self::NoWordAhead,
        }
    }
}

impl GuardTable {
    /// With `lines`, every line is a text of its own.
    pub(super) fn new(lines: bool) -> Self {
        let seen = |kind| if lines && kind == ByteKind::LineFeed { ByteKind::Edge } else { kind };
        Self(Guard::ALL.map(|guard| {
            ByteKind::ALL.map(|behind| {
                let bit = |ahead| u8::from(guard.holds(seen(behind), seen(ahead))) << ahead as u8;
                ByteKind::ALL.into_iter().map(bit).sum()
            })
        }))
    }

    #[inline]
    pub(super) fn ahead(&self, guard: Guard, behind: ByteKind) -> u8 {
        self.0[guard as usize][behind as usize]
    }
}
