//! A shard's NFA, with the lazy engines that streams borrow for it.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use crossbeam::atomic::AtomicCell;

use crate::interrupt::Meter;
use crate::rules::{Inputs, Item, Node, Program};
use crate::scan::{Lazy, LazyRules, Lease, Ledger};

/// Engines kept between calls. With more threads than this in one shard at once, some start cold.
const KEPT_ENGINES: usize = 64;

/// A shard keeps its id for as long as it keeps its rules, whatever engine runs them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ShardId(u64);

impl ShardId {
    pub(crate) fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// What tells whether some rules may have a small DFA.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    /// The [items](Program::items) of the NFA.
    pub(super) items: usize,
    pub(super) units: usize,
    pub(super) columns: usize,
    /// The rules with gaps or long runs of wide classes. Each about doubles the states of a DFA.
    pub(super) wide_rules: usize,
    pub(super) has_patterns: bool,
}

/// The NFAs that took over the rules of another.
pub(super) struct Heirs {
    pub(super) nfas: Vec<Arc<ShardNfa>>,
    /// For each unit, its heir's place among those, and its first node there.
    pub(super) moves: Vec<(u32, Node)>,
    pub(super) _lease: Lease,
}

/// Plans hold it while its rules have no one table, and so does each stream that is not on that table yet.
pub(crate) struct ShardNfa {
    pub(crate) id: ShardId,
    pub(crate) rules: Arc<LazyRules>,
    pub(super) size: Size,
    /// Taking and returning an engine are atomic swaps, so nobody ever waits for another thread.
    idle_engines: [AtomicCell<Option<Box<Lazy>>>; KEPT_ENGINES],
    /// The worker sets them before it publishes a plan without this shard.
    pub(super) heirs: OnceLock<Heirs>,
    /// Covers the classes, which all of a matcher's NFAs share.
    pub(super) classes: Arc<Lease>,
}

impl ShardNfa {
    pub(crate) async fn new(
        program: Program,
        (ledger, classes): (&Arc<Ledger>, &Arc<Lease>),
        meter: &Meter,
    ) -> Arc<Self> {
        let inputs = Inputs::new(&program, meter).await;
        let size = Size {
            items: program.items(),
            units: program.units.len(),
            columns: inputs.classes.count(),
            wide_rules: program.units.iter().filter(|unit| unit.is_wide).count(),
            has_patterns: program.units.iter().any(|unit| !unit.is_trie),
        };
        Arc::new(Self {
            id: ShardId::fresh(),
            rules: Arc::new(LazyRules::new(program, inputs, ledger)),
            size,
            idle_engines: std::array::from_fn(|_| AtomicCell::new(None)),
            heirs: OnceLock::new(),
            classes: classes.clone(),
        })
    }

    pub(crate) fn program(&self) -> &Program {
        &self.rules.program
    }

    pub(crate) fn borrow_engine(&self) -> Box<Lazy> {
        let idle = self.idle_engines.iter().find_map(AtomicCell::take);
        idle.unwrap_or_else(|| Box::new(Lazy::new(self.rules.clone())))
    }

    pub(crate) fn give_back(&self, engine: Box<Lazy>) {
        self.idle_engines.iter().try_fold(engine, |engine, slot| slot.swap(Some(engine)));
    }

    /// Frees the engines that are not in use.
    pub(crate) fn release_engines(&self) {
        self.idle_engines.iter().for_each(|slot| drop(slot.take()));
    }

    /// Each NFA that took over some of the rules, with what those items have become there.
    pub(crate) fn hand_down(&self, items: &[Item]) -> Vec<(Arc<Self>, Vec<Item>)> {
        let (heirs, units) =
            (self.heirs.get().expect("a later plan lacks it"), &self.program().units);
        let mut shares = Vec::from_iter(heirs.nfas.iter().map(|heir| (heir.clone(), Vec::new())));
        for item in items {
            let unit = units.partition_point(|unit| unit.nodes.end <= item.node().0);
            let ((heir, first), offset) =
                (heirs.moves[unit], item.node().0 - units[unit].nodes.start);
            shares[heir as usize].1.push(Item::new(item.rest(), Node(first.0 + offset)));
        }
        shares
    }
}

impl fmt::Debug for ShardNfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardNfa").field("size", &self.size).finish_non_exhaustive()
    }
}
