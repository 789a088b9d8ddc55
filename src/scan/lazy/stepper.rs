//! Working out the successors and outputs of subsets, for the cache and the bit-parallel NFA.

use std::sync::Arc;

use crate::automaton::{ByteKind, Output, RuleId};
use crate::rules::{Inputs, Item, Program, Walker};
use crate::scan::ledger::{Lease, Ledger};

/// What all lazy engines for one shard have in common.
#[derive(Debug)]
pub(crate) struct LazyRules {
    pub(crate) program: Program,
    pub(crate) inputs: Inputs,
    pub(crate) ledger: Arc<Ledger>,
    _lease: Lease,
}

impl LazyRules {
    /// Books the program, whether or not it fits.
    pub(crate) fn new(program: Program, inputs: Inputs, ledger: &Arc<Ledger>) -> Self {
        let lease = ledger.book(program.bytes());
        Self { program, inputs, ledger: ledger.clone(), _lease: lease }
    }
}

/// Works out the successors of subsets. In a search the start nodes are in every subset, so what
/// they add is worked out once and remembered.
pub(super) struct Stepper {
    pub(super) rules: Arc<LazyRules>,
    pub(super) walker: Walker,
    /// What the start nodes reach, by class of bytes and then by the kind of the byte before.
    started: Vec<[Option<Box<[Item]>>; 6]>,
    /// What the start nodes report, by the kind of the byte before.
    idle_outputs: [Option<Output>; 6],
    guarded: Vec<(RuleId, u8)>,
    lease: Lease,
}

impl Stepper {
    pub(super) fn new(rules: Arc<LazyRules>) -> Self {
        let walker = Walker::new(&rules.program);
        let started = vec![Default::default(); rules.inputs.classes.count()];
        let mut lease = rules.ledger.cache_lease();
        lease.set(walker.bytes() + size_of_val(&*started));
        Self {
            rules,
            walker,
            started,
            idle_outputs: Default::default(),
            guarded: Vec::new(),
            lease,
        }
    }

    /// The items that the start nodes reach on `byte`.
    pub(super) fn started(&mut self, behind: ByteKind, byte: u8) -> &[Item] {
        let LazyRules { program, inputs, .. } = &*self.rules;
        self.started[inputs.classes.class(byte)][behind as usize].get_or_insert_with(|| {
            let mut items = Vec::new();
            self.walker.step(program, program.starts(), behind, byte, &mut items);
            program.normalize(&mut items);
            self.lease.set(self.lease.bytes() + size_of_val(&*items));
            items.into()
        })
    }

    /// What the start nodes report.
    #[inline]
    pub(super) fn idle_output(&mut self, behind: ByteKind) -> &Output {
        let LazyRules { program, .. } = &*self.rules;
        self.idle_outputs[behind as usize].get_or_insert_with(|| {
            let mut guarded = Vec::new();
            self.walker.matches(program, program.starts(), behind, &mut guarded);
            Output::from_guarded(&mut guarded)
        })
    }

    /// Puts the subset after `byte` in `next`. Returns the edges visited.
    pub(super) fn step(&mut self, subset: &[Item], byte: u8, next: &mut Vec<Item>) -> usize {
        let (items, behind) = Item::split(subset);
        next.clear();
        next.extend(self.started(behind, byte));
        let LazyRules { program, inputs, .. } = &*self.rules;
        let edges = self.walker.step(program, items.iter().copied(), behind, byte, next);
        program.normalize(next);
        next.push(Item::behind(inputs.behind(ByteKind::of(byte))));
        edges
    }

    pub(super) fn output(&mut self, subset: &[Item]) -> Output {
        let (items, behind) = Item::split(subset);
        let mut guarded = std::mem::take(&mut self.guarded);
        guarded.clear();
        guarded.extend(self.idle_output(behind).guarded());
        self.walker.matches(&self.rules.program, items.iter().copied(), behind, &mut guarded);
        let output = Output::from_guarded(&mut guarded);
        self.guarded = guarded;
        output
    }
}
