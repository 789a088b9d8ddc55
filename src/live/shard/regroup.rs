//! Dealing the rules of some shards out to new ones.

use std::sync::Arc;

use super::nfa::Heirs;
use super::{Shard, ShardId, ShardNfa};
use crate::interrupt::Meter;
use crate::rules::{Node, Program, Unit};

/// A unit of one of the old NFAs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct UnitRef {
    nfa: u32,
    unit: u32,
}

/// The old NFAs, and where each of their units has gone.
pub(crate) struct Regrouping {
    old: Vec<Arc<ShardNfa>>,
    new: Vec<Arc<ShardNfa>>,
    moves: Vec<Vec<(u32, Node)>>,
}

impl Regrouping {
    pub(crate) fn new(old: Vec<Arc<ShardNfa>>) -> Self {
        let unmoved = |nfa: &Arc<ShardNfa>| vec![(0, Node::NONE); nfa.program().units.len()];
        Self { moves: old.iter().map(unmoved).collect(), old, new: Vec::new() }
    }

    pub(crate) fn of(shards: &[Shard]) -> Self {
        Self::new(shards.iter().filter_map(Shard::nfa).cloned().collect())
    }

    pub(crate) fn nfa(&self, at: UnitRef) -> &Arc<ShardNfa> {
        &self.old[at.nfa as usize]
    }

    pub(crate) fn nodes(&self) -> usize {
        self.old.iter().map(|nfa| nfa.program().nodes()).sum()
    }

    pub(crate) fn programs(&self) -> Vec<&Program> {
        self.old.iter().map(|nfa| nfa.program()).collect()
    }

    pub(crate) fn units(&self) -> impl Iterator<Item = UnitRef> + use<> {
        let counts = Vec::from_iter(self.moves.iter().map(|moves| moves.len() as u32));
        (0..).zip(counts).flat_map(|(nfa, count)| (0..count).map(move |unit| UnitRef { nfa, unit }))
    }

    pub(crate) fn unit(&self, UnitRef { nfa, unit }: UnitRef) -> (&Program, &Unit) {
        let program = self.old[nfa as usize].program();
        (program, &program.units[unit as usize])
    }

    /// Whether these are the units of the only old NFA, as they are.
    fn is_everything(&self, units: &[UnitRef]) -> bool {
        matches!(&*self.moves, [all] if all.len() == units.len())
            && units.is_sorted_by_key(|one| one.unit)
    }

    /// The memory that [`take`](Self::take) needs for these units.
    pub(crate) fn bytes_to_take(&self, units: &[UnitRef]) -> usize {
        let bytes = units.iter().map(|&at| self.unit(at)).map(|(of, unit)| of.bytes_of(unit));
        if self.is_everything(units) { 0 } else { bytes.sum() }
    }

    /// The NFA of some units, end to end in this order. Each unit must be taken once.
    pub(crate) async fn take(&mut self, units: Vec<UnitRef>, meter: &Meter) -> Arc<ShardNfa> {
        if self.is_everything(&units) {
            return self.old[0].clone();
        }
        let parts = Vec::from_iter(units.iter().map(|&at| self.unit(at)));
        let (program, old) = (Program::join(&parts, meter).await, &self.old[0]);
        for (at, unit) in units.iter().zip(&program.units) {
            self.moves[at.nfa as usize][at.unit as usize] =
                (self.new.len() as u32, Node(unit.nodes.start));
        }
        let nfa = ShardNfa::new(program, (&old.rules.ledger, &old.classes), meter).await;
        self.new.push(nfa.clone());
        nfa
    }

    /// Tells the old NFAs of their heirs, so that streams can follow. Returns their ids.
    pub(crate) fn finish(self) -> Vec<ShardId> {
        for (nfa, moves) in self.old.iter().zip(self.moves) {
            nfa.release_engines();
            if !self.new.is_empty() {
                let lease = nfa.rules.ledger.book(size_of_val(&*moves));
                nfa.heirs.get_or_init(|| Heirs { nfas: self.new.clone(), moves, _lease: lease });
            }
        }
        self.old.iter().map(|nfa| nfa.id).collect()
    }
}
