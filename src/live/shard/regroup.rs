//! Dealing the rules of a shard out to new ones.

use std::sync::Arc;

use super::ShardNfa;
use super::nfa::Heirs;
use crate::interrupt::Meter;
use crate::rules::{Node, Program, Unit};

/// A unit's place in the old NFA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct UnitId(u32);

/// The old NFA, and where each of its units has gone.
pub(crate) struct Regrouping {
    pub(crate) old: Arc<ShardNfa>,
    new: Vec<Arc<ShardNfa>>,
    moves: Vec<(u32, Node)>,
}

impl Regrouping {
    pub(crate) fn new(old: Arc<ShardNfa>) -> Self {
        Self { moves: vec![(0, Node::NONE); old.program().units.len()], old, new: Vec::new() }
    }

    pub(crate) fn units(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.moves.len() as u32).map(UnitId)
    }

    pub(crate) fn unit(&self, UnitId(unit): UnitId) -> (&Program, &Unit) {
        (self.old.program(), &self.old.program().units[unit as usize])
    }

    /// Whether these are the units of the old NFA, as they are.
    fn is_everything(&self, units: &[UnitId]) -> bool {
        units.len() == self.moves.len() && units.is_sorted()
    }

    /// The memory that [`take`](Self::take) needs for these units.
    pub(crate) fn bytes_to_take(&self, units: &[UnitId]) -> usize {
        let bytes = units.iter().map(|&at| self.unit(at)).map(|(of, unit)| of.bytes_of(unit));
        if self.is_everything(units) { 0 } else { bytes.sum() }
    }

    /// The NFA of some units, end to end in this order. Each unit must be taken once.
    pub(crate) async fn take(&mut self, units: Vec<UnitId>, meter: &Meter) -> Arc<ShardNfa> {
        if self.is_everything(&units) {
            return self.old.clone();
        }
        let parts = Vec::from_iter(units.iter().map(|&at| self.unit(at)));
        let program = Program::join(&parts, meter).await;
        for (at, unit) in units.iter().zip(&program.units) {
            self.moves[at.0 as usize] = (self.new.len() as u32, Node(unit.nodes.start));
        }
        let nfa = ShardNfa::new(program, (&self.old.rules.ledger, &self.old.classes), meter).await;
        self.new.push(nfa.clone());
        nfa
    }

    /// Tells the old NFA of its heirs, so that streams can follow. Returns that NFA.
    pub(crate) fn finish(self) -> Arc<ShardNfa> {
        let Self { old, new, moves } = self;
        if !new.is_empty() {
            let lease = old.rules.ledger.book(size_of_val(&*moves));
            old.heirs.get_or_init(|| Heirs { nfas: new, moves, _lease: lease });
        }
        old
    }
}
