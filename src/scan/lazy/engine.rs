//! The lazy engine: a lazy DFA that falls back on the bit-parallel NFA while its misses cost more.

use std::sync::Arc;

use super::bit_parallel::BitParallel;
use super::cache::Cache;
use super::stepper::{LazyRules, Stepper};
use crate::automaton::{Output, RuleId};
use crate::rules::Item;
use crate::scan::choice::{Choice, Runs, Turn, WARM_COST};
use crate::scan::loops::{Hints, Hit, Hits, Trace};

/// A step waits about a nanosecond longer for each time this many bytes in the cache, up to a limit.
const BYTES_PER_NANOSECOND: usize = 2 << 20;
const SLOWEST_STEP: usize = 12;

/// Which engine holds the present state.
#[derive(Clone, Copy)]
enum Running {
    Cache(u32),
    BitParallel,
}

/// One thread's engine for a shard. Streams borrow it for the length of a call.
pub(crate) struct Lazy {
    stepper: Stepper,
    cache: Cache,
    bit_parallel: Option<BitParallel>,
    running: Running,
    choice: Choice,
    subset: Vec<Item>,
    output: Output,
}

impl Lazy {
    pub(crate) fn new(rules: Arc<LazyRules>) -> Self {
        Self {
            cache: Cache::new(&rules),
            bit_parallel: None,
            running: Running::Cache(0),
            choice: Choice::lazy_first(BitParallel::estimate_cost_per_byte(&rules)),
            subset: Vec::new(),
            output: Output::reject(),
            stepper: Stepper::new(rules),
        }
    }

    pub(crate) fn rules(&self) -> &LazyRules {
        &self.stepper.rules
    }

    /// Makes the next block run on the NFA, or on the cache.
    #[cfg(test)]
    pub(crate) fn prefer_nfa(&mut self, prefer: bool) {
        self.choice = if prefer { Choice::STEADY_FIRST } else { Choice::lazy_first(30) };
    }

    /// Continues from a stream's subset, on the engine that was chosen.
    pub(crate) fn enter(&mut self, subset: &[Item]) {
        let wants_nfa = self.choice.runs() == Runs::Steady;
        if wants_nfa && self.bit_parallel.is_none() {
            self.bit_parallel = BitParallel::new(&self.stepper.rules);
        }
        self.running = match &mut self.bit_parallel {
            Some(nfa) if wants_nfa => {
                nfa.enter(subset);
                Running::BitParallel
            }
            _ => {
                // There is no room for the NFA, so the cache has to go on.
                if wants_nfa {
                    self.choice =
                        Choice::lazy_first(BitParallel::estimate_cost_per_byte(self.rules()));
                }
                Running::Cache(self.cache.enter(&mut self.stepper, subset))
            }
        };
    }

    /// The present subset.
    pub(crate) fn subset(&mut self) -> &[Item] {
        if let Running::Cache(id) = self.running {
            return self.cache.subset(id);
        }
        if let Some(nfa) = &self.bit_parallel {
            nfa.subset(&self.stepper.rules.program, &mut self.subset);
        }
        &self.subset
    }

    /// Works out what the present state reports, for [`Lazy::output`].
    pub(crate) fn settle(&mut self) {
        if let Running::BitParallel = self.running {
            self.subset();
            self.output = self.stepper.output(&self.subset);
        }
    }

    pub(crate) fn output(&self) -> &Output {
        match self.running {
            Running::Cache(id) => self.cache.output(id),
            Running::BitParallel => &self.output,
        }
    }

    /// The rules of a hit from the last block.
    #[inline(always)]
    pub(crate) fn rules_of(&self, hit: Hit, input: &[u8]) -> &[RuleId] {
        match (self.running, &self.bit_parallel) {
            (Running::BitParallel, Some(nfa)) => nfa.rules_of(hit),
            _ => self.cache.output_of(hit).at(input, hit.offset as usize),
        }
    }

    /// Scans at most a block from `at`, and less once misses have cost `allowance`. `hits` must be
    /// empty. Returns the offset reached and the cost.
    pub(crate) fn advance(
        &mut self,
        allowance: usize,
        (input, at): (&[u8], usize),
        trace: &mut Trace,
        (hits, hints): (&mut Hits, &mut Hints),
    ) -> (usize, usize) {
        if (self.choice.runs() == Runs::Steady) != matches!(self.running, Running::BitParallel) {
            let subset = self.subset().to_vec();
            self.enter(&subset);
        }
        let (end, cost);
        match (&mut self.running, &mut self.bit_parallel) {
            (Running::Cache(id), _) => {
                self.cache.miss_allowance = allowance.min(self.choice.credit());
                (*id, end) =
                    self.cache.advance(&mut self.stepper, *id, (input, at), trace, (hits, hints));
                let step = (self.cache.bytes() / BYTES_PER_NANOSECOND).min(SLOWEST_STEP);
                cost = std::mem::take(&mut self.cache.miss_cost)
                    + (end - at) * (WARM_COST as usize + step);
            }
            (Running::BitParallel, Some(nfa)) => {
                (end, cost) = nfa.advance(&mut self.stepper, (input, at), allowance, hits);
            }
            (Running::BitParallel, None) => unreachable!("`enter` chose an engine that exists"),
        }
        self.choice.after(Turn::Ran(self.choice.runs()), cost, end - at);
        (end, cost)
    }

    /// The subset after `byte`, without the cache.
    pub(crate) fn subset_after(&mut self, subset: &[Item], byte: u8, next: &mut Vec<Item>) {
        self.stepper.step(subset, byte, next);
    }

    /// What a subset reports, without the cache.
    pub(crate) fn output_at(&mut self, subset: &[Item]) -> Output {
        self.stepper.output(subset)
    }
}
