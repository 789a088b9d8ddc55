//! Identifiers.

use std::fmt;

/// A state of one automaton. States are numbered from 0 without gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub(crate) u32);

impl StateId {
    /// No state: a missing edge, or a state that was trimmed.
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// The state with this number.
    pub const fn new(index: u32) -> Self {
        Self(index)
    }

    /// The state's number, for indexing.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) const fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn some(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }
}

/// An input symbol: any 32-bit number. In a byte automaton it is the byte's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// The symbol with this value.
    pub const fn new(value: u32) -> Self {
        Self(value)
    }

    /// The symbol's value.
    pub const fn value(self) -> u32 {
        self.0
    }
}

impl From<u8> for Symbol {
    fn from(byte: u8) -> Self {
        Self(byte.into())
    }
}

/// A rule, numbered from 0 in the order given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub(crate) u32);

impl RuleId {
    /// What a plain final state reports, and every rule in any-match mode.
    pub(crate) const ANY: Self = Self(u32::MAX);

    /// The rule with this number. `u32::MAX` is reserved: it stands for no rule in particular.
    pub const fn new(index: u32) -> Self {
        Self(index)
    }

    /// The rule's number, for indexing.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for StateId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A class of interchangeable symbols. Edges are labelled with these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Column(pub(crate) u32);

impl Column {
    #[inline]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// An interned [`Output`](super::Output): within one automaton, equal outputs have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OutputId(pub(crate) u32);

impl OutputId {
    pub(crate) const SILENT: Self = Self(0);

    #[inline]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}
