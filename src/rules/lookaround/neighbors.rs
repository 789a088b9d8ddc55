//! What can lie beside a place in a text.

use std::ops::{BitAnd, BitOr, Not};

/// One side of a place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Behind,
    Ahead,
}

/// A set of the six kinds of neighbour. Each side of a place has exactly one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Neighbors(u8);

impl Neighbors {
    pub(crate) const NONE: Self = Self(0);
    /// The text ends here.
    pub(crate) const EDGE: Self = Self(1);
    /// A line feed that is the last byte of the text. Only the side ahead tells it from others.
    pub(crate) const LAST_LINE_FEED: Self = Self(1 << 1);
    pub(crate) const INNER_LINE_FEED: Self = Self(1 << 2);
    /// A character of Unicode's `\w`.
    pub(crate) const WORD: Self = Self(1 << 3);
    pub(crate) const OTHER: Self = Self(1 << 4);
    /// Bytes that are not a whole character.
    pub(crate) const INVALID: Self = Self(1 << 5);
    pub(crate) const ANY: Self = Self((1 << 6) - 1);

    pub(crate) const LINE_FEED: Self = Self(Self::LAST_LINE_FEED.0 | Self::INNER_LINE_FEED.0);
    /// The kinds that a byte above 0x7F can belong to.
    pub(super) const HIGH_BYTE: Self = Self(Self::WORD.0 | Self::OTHER.0 | Self::INVALID.0);

    pub(crate) fn bits(self) -> u8 {
        self.0
    }

    pub(crate) fn from_bits(bits: u8) -> Option<Self> {
        (bits <= Self::ANY.0).then_some(Self(bits))
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self & other == other
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    /// The kind at one side of an offset in a whole text.
    pub(crate) fn beside(text: &[u8], offset: usize, side: Side) -> Self {
        match side {
            Side::Ahead => Self::starting(&text[offset..], true),
            Side::Behind if offset == 0 => Self::EDGE,
            Side::Behind => last_character(&text[..offset]).map_or(Self::INVALID, Self::of),
        }
    }

    /// The kinds that a text which starts with these bytes can start with. There is just one if the
    /// text `is_whole`, and in any case after four bytes.
    pub(crate) fn starting(bytes: &[u8], is_whole: bool) -> Self {
        match bytes {
            [] if is_whole => Self::EDGE,
            [] => Self::ANY,
            [b'\n'] if is_whole => Self::LAST_LINE_FEED,
            [b'\n'] => Self::LINE_FEED,
            &[byte @ ..0x80, ..] => Self::of(byte.into()),
            _ => {
                let bytes = &bytes[..bytes.len().min(4)];
                let is_cut = || str::from_utf8(bytes).is_err_and(|e| e.error_len().is_none());
                match bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
                    Some(character) => Self::of(character),
                    None if !is_whole && is_cut() => Self::HIGH_BYTE,
                    None => Self::INVALID,
                }
            }
        }
    }

    fn of(character: char) -> Self {
        match character {
            '\n' => Self::INNER_LINE_FEED,
            '0'..='9' | 'A'..='Z' | '_' | 'a'..='z' => Self::WORD,
            '\0'..='\x7F' => Self::OTHER,
            _ if regex_syntax::is_word_character(character) => Self::WORD,
            _ => Self::OTHER,
        }
    }
}

/// The character that these bytes end with, if they end with a whole one.
pub(crate) fn last_character(bytes: &[u8]) -> Option<char> {
    match *bytes.last()? {
        byte @ ..0x80 => Some(byte.into()),
        _ => {
            let last = bytes[bytes.len().saturating_sub(4)..].utf8_chunks().last()?;
            last.valid().chars().next_back().filter(|_| last.invalid().is_empty())
        }
    }
}

impl BitAnd for Neighbors {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Neighbors {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Neighbors {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0 & Self::ANY.0)
    }
}
