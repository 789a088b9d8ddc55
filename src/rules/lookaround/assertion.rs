//! Writing conditions on a neighbour into a syntax tree.

use regex_syntax::hir::{Capture, Hir, HirKind, Look, Repetition};

use super::{Neighbors, Side};
use crate::rules::nullable::can_be_empty;

/// No pattern can give a group this name.
const GROUP_NAMES: [(Side, &str); 2] = [(Side::Behind, "?<="), (Side::Ahead, "?=")];

/// Holds at a place whose neighbour on one side is of an allowed kind.
///
/// A [`Hir`] has no node for it, so it is written as an empty group with a reserved name, whose
/// index holds the kinds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assertion {
    pub(crate) side: Side,
    pub(crate) allowed: Neighbors,
}

impl Assertion {
    pub(crate) fn ahead(allowed: Neighbors) -> Hir {
        Self { side: Side::Ahead, allowed }.to_hir()
    }

    fn behind(allowed: Neighbors) -> Hir {
        Self { side: Side::Behind, allowed }.to_hir()
    }

    fn to_hir(self) -> Hir {
        let name = GROUP_NAMES.iter().find(|name| name.0 == self.side).map(|name| name.1.into());
        Hir::capture(Capture { index: self.allowed.bits().into(), name, sub: Hir::empty().into() })
    }

    /// The assertion that a group stands for, unless it is an ordinary group.
    pub(crate) fn of(group: &Capture) -> Option<Self> {
        let (side, _) = *GROUP_NAMES.iter().find(|name| group.name.as_deref() == Some(name.1))?;
        Some(Self { side, allowed: Neighbors::from_bits(group.index.try_into().ok()?)? })
    }
}

/// Writes Unicode's word boundaries as assertions, and drops ordinary groups.
///
/// They mean what they do in the `regex` crate. Invalid UTF-8 is no word, but a boundary that needs
/// no word at either side does not hold beside it, so that none holds inside a character.
pub(in crate::rules) fn with_exact_boundaries(hir: Hir) -> Hir {
    let between =
        |behind, ahead| Hir::concat(vec![Assertion::behind(behind), Assertion::ahead(ahead)]);
    let (word, space) = (Neighbors::WORD, !(Neighbors::WORD | Neighbors::INVALID));
    let all = |parts: Vec<Hir>| parts.into_iter().map(with_exact_boundaries).collect();
    match hir.into_kind() {
        HirKind::Look(Look::WordUnicode) => {
            Hir::alternation(vec![between(!word, word), between(word, !word)])
        }
        HirKind::Look(Look::WordUnicodeNegate) => {
            Hir::alternation(vec![between(word, word), between(space, space)])
        }
        HirKind::Look(Look::WordStartUnicode) => between(!word, word),
        HirKind::Look(Look::WordEndUnicode) => between(word, !word),
        HirKind::Look(Look::WordStartHalfUnicode) => Assertion::behind(space),
        HirKind::Look(Look::WordEndHalfUnicode) => Assertion::ahead(space),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(literal) => Hir::literal(literal.0),
        HirKind::Class(class) => Hir::class(class),
        HirKind::Capture(group) if Assertion::of(&group).is_some() => Hir::capture(group),
        HirKind::Capture(group) => with_exact_boundaries(*group.sub),
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: with_exact_boundaries(*repeat.sub).into(), ..repeat })
        }
        HirKind::Concat(parts) => Hir::concat(all(parts)),
        HirKind::Alternation(branches) => without_idle_tests(all(branches)),
    }
}

/// An alternation. In one like `\.?|\b`, which can always be empty, a branch that only tests adds no
/// match, while writing it out inside a loop could multiply the pattern's size.
fn without_idle_tests(mut branches: Vec<Hir>) -> Hir {
    let has_assertion = |hir: &Hir| hir.properties().explicit_captures_len() > 0;
    if branches.iter().any(|hir| !has_assertion(hir) && can_be_empty(hir, false)) {
        branches.retain(|hir| !has_assertion(hir) || hir.properties().maximum_len() != Some(0));
    }
    Hir::alternation(branches)
}
