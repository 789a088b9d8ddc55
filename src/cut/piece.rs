//! A piece: the paths of a rule from its start or one gap, to its end or one other gap.

use super::classes::{Class, Classes};
use super::triggers::Trigger;
use crate::automaton::{ByteKind, RuleId};
use crate::rules::{Edge, Excerpt, Guard, Item, Node, Walker};

/// What follows when a piece has matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exit {
    Report(RuleId),
    /// The rule's gap of this index opens. If it is bounded, it has this many characters to go.
    Open(usize, u32),
}

/// The bytes that equal `value` once the bits of `ignored` are set in them, as a letter's cases do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Letter {
    pub(crate) value: u8,
    pub(crate) ignored: u8,
}

impl Letter {
    /// Its members are of one kind, so a guard before it need not see which of them comes.
    fn of(class: &Class) -> Option<Self> {
        let (first, last) = (class.bytes.first()?, class.bytes.iter().take(3).last()?);
        let is_letter = class.characters.is_empty()
            && class.kinds.is_power_of_two()
            && class.bytes.len() <= 2
            && (first ^ last).count_ones() <= 1;
        is_letter.then_some(Self { value: last, ignored: first ^ last })
    }
}

pub(crate) struct Piece {
    /// The index of the gap before it, unless it begins its rule.
    pub(crate) source: Option<usize>,
    /// Where it begins in the rule's program.
    pub(crate) entry: Node,
    /// A bit for each kind of byte that may lie before it.
    pub(crate) behind: u8,
    /// The literal that it begins with. Most pieces differ only in this, and so share a tail.
    pub(crate) head: Vec<Letter>,
    pub(crate) tail: Excerpt,
    pub(crate) exit: Exit,
    /// If there are none, it is tried wherever its gap allows.
    pub(crate) triggers: Vec<Trigger>,
}

impl Piece {
    /// Whether it can begin only at the start of a stream.
    pub(crate) fn is_anchored(&self) -> bool {
        self.source.is_none() && self.behind == 1 << ByteKind::Edge as u8
    }
}

/// A bit for each kind of byte after which a piece can read or match anything.
pub(super) fn kinds_behind(piece: &Excerpt, classes: &Classes, walker: &mut Walker) -> u8 {
    let first_edges = piece.edges(Excerpt::START);
    if first_edges.iter().any(|edge| matches!(edge, Edge::Read(..))) {
        return ByteKind::ALL_BITS;
    }
    walker.fit(piece);
    let bit = |behind| {
        let (mut reads, mut matches) = (false, false);
        let read = |class, _, ahead: u8| reads |= classes[class].kinds & ahead != 0;
        let start = [Item::at(Excerpt::START)];
        walker.walk(piece, start, (behind, ByteKind::ALL_BITS), read, |_, _| matches = true);
        u8::from(reads || matches) << behind as u8
    };
    ByteKind::ALL.into_iter().map(bit).sum()
}

/// The head and the tail. Guards before the head are left to [`kinds_behind`].
pub(super) fn split_off_head(piece: Excerpt, classes: &Classes) -> (Vec<Letter>, Excerpt) {
    let (mut head, mut node, mut rest) = (Vec::new(), Excerpt::START, Excerpt::START);
    while let [edge] = *piece.edges(node)
        && let Some(next) = edge.target().filter(|&next| next > node)
    {
        match edge {
            Edge::Read(class, _) => match Letter::of(&classes[class]) {
                Some(letter) => head.push(letter),
                None => break,
            },
            Edge::Pass(guard, _) if guard == Guard::Always || head.is_empty() => {}
            _ => break,
        }
        (node, rest) = (next, if head.is_empty() { rest } else { next });
    }
    if head.is_empty() {
        return (head, piece);
    }
    (head, piece.excerpt((rest, |_, _| true), |_| false, |_| RuleId::ANY))
}
