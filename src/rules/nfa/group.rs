//! Rules that run as one automaton.

use std::ops::Range;

use super::{Decoder, Edge, Guard, Item, Node, Program, UnitId};
use crate::automaton::{ByteClasses, ByteKind, RuleId};
use crate::interrupt::Meter;

/// Some units of a program, with the bytes that they can tell apart.
#[derive(Debug)]
pub(crate) struct RuleGroup {
    pub(crate) units: Box<[UnitId]>,
    /// The units' nodes, in order.
    pub(crate) ranges: Box<[Range<u32>]>,
    pub(crate) rule_count: usize,
    pub(crate) classes: ByteClasses,
    /// For each kind of byte, the first kind that no guard tells from it when it lies behind.
    behind: [ByteKind; 6],
}

impl RuleGroup {
    pub(crate) async fn new(program: &Program, mut units: Vec<UnitId>, meter: &Meter) -> Self {
        units.sort_unstable();
        let ranges: Box<[_]> = units.iter().map(|&unit| program.unit(unit).nodes.clone()).collect();
        let mut guards = Vec::new();
        let mut seen = vec![false; program.decoders.len()];
        (seen[Decoder::FAIL.index()], seen[Decoder::DONE.index()]) = (true, true);
        let mut is_new = |decoder: Decoder| !std::mem::replace(&mut seen[decoder.index()], true);
        let mut decoders = Vec::new();
        let survey = |node| {
            let edges = program.edges(Node(node));
            for &edge in edges {
                match edge {
                    Edge::Read(decoder, _) if is_new(decoder) => decoders.push(decoder),
                    Edge::Pass(guard, _) if !guards.contains(&guard) => guards.push(guard),
                    _ => {}
                }
            }
            1 + edges.len()
        };
        meter.each(nodes_of(&ranges), survey).await;

        let mut classes = ByteClasses::single();
        let refine = || {
            let row = &program.decoders[decoders.pop()?.index()];
            let runs = row.chunk_by(Decoder::eq).map(|run| run[0]);
            decoders.extend(runs.filter(|&next| is_new(next)));
            classes.refine(|byte| row[usize::from(byte)]);
            Some(row.len())
        };
        meter.repeat(refine).await;

        let passes = |guard: &Guard, behind, ahead: ByteKind| {
            program.guards.ahead(*guard, behind) >> ahead as u8 & 1
        };
        let behind = first_alike(|a, b, other| {
            guards.iter().all(|guard| passes(guard, a, other) == passes(guard, b, other))
        });
        let ahead = first_alike(|a, b, other| {
            guards.iter().all(|guard| passes(guard, other, a) == passes(guard, other, b))
        });
        classes.refine(|byte| [behind, ahead].map(|alike| alike[ByteKind::of(byte) as usize]));
        let rule_count = units.iter().map(|&unit| program.unit(unit).rules.len()).sum();
        Self { units: units.into(), ranges, rule_count, classes, behind }
    }

    #[inline]
    pub(crate) fn behind(&self, kind: ByteKind) -> ByteKind {
        self.behind[kind as usize]
    }

    /// How many kinds of byte behind the group tells apart.
    pub(crate) fn kinds_behind(&self) -> usize {
        ByteKind::ALL.into_iter().filter(|&kind| self.behind(kind) == kind).count()
    }

    pub(crate) fn starts(&self) -> impl Iterator<Item = Item> {
        self.ranges.iter().map(|nodes| Item::at(Node(nodes.start)))
    }

    pub(crate) fn nodes(&self) -> usize {
        self.ranges.iter().map(ExactSizeIterator::len).sum()
    }

    #[inline]
    pub(crate) fn contains(&self, item: Item) -> bool {
        let at = self.ranges.partition_point(|nodes| nodes.end <= item.node().0);
        self.ranges.get(at).is_some_and(|nodes| nodes.start <= item.node().0)
    }

    /// The subset that this group is in, given the items of all groups.
    pub(crate) fn select(&self, behind: ByteKind, items: &[Item], subset: &mut Vec<Item>) {
        subset.clear();
        subset.extend(items.iter().filter(|&&item| self.contains(item)));
        subset.sort_unstable();
        subset.push(Item::behind(self.behind(behind)));
    }

    pub(crate) fn rules(&self, program: &Program) -> Vec<RuleId> {
        let rules = self.units.iter().flat_map(|&unit| &program.unit(unit).rules);
        let mut rules: Vec<_> = rules.copied().collect();
        rules.sort_unstable();
        rules
    }
}

fn nodes_of(ranges: &[Range<u32>]) -> impl Iterator<Item = u32> + Send + Sync {
    ranges.iter().cloned().flatten()
}

/// For each kind, the first that is `alike` it whatever kind is on the other side.
fn first_alike(alike: impl Fn(ByteKind, ByteKind, ByteKind) -> bool) -> [ByteKind; 6] {
    ByteKind::ALL.map(|kind| {
        let same = |&first: &ByteKind| ByteKind::ALL.iter().all(|&other| alike(first, kind, other));
        ByteKind::ALL.into_iter().find(same).unwrap_or(kind)
    })
}
