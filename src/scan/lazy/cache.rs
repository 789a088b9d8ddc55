//! The lazy DFA: the subset construction, done one transition at a time when the input needs it.
//!
//! States are kept in a cache of bounded size, which is emptied when it is full.

use super::stepper::{LazyRules, Stepper};
use crate::automaton::{ByteKind, Interner, Output, OutputId, Outputs, StateId};
use crate::rules::Item;
use crate::scan::ledger::Lease;
use crate::scan::loops::lanes::{self, LANES, RUN_UP};
use crate::scan::loops::{BLOCK, Grid, Hints, Hit, Hits, Stride, Trace, collect_hits};

/// The id of a transition not worked out yet. Its row leads only to itself.
const UNKNOWN: u32 = 0;
/// A cache may always hold this much, whatever the limit.
const FLOOR_BYTES: usize = 64 << 10;
const MAX_CELLS: usize = 1 << 30;
/// After a block with more misses than this the next is scanned plainly, since lanes would mostly
/// run into unknown transitions.
const MISSES_OF_A_WARM_BLOCK: usize = 12;

/// A state's id is the offset of its row in `cells`, so a step needs no multiplication. Rows have
/// an even length. A state that reports keeps its output in the first cell of its row and starts
/// one cell later, so an odd id tells that it reports.
pub(super) struct Cache {
    cells: Vec<u32>,
    offsets: [u32; 256],
    stride: Stride,
    subsets: Interner<Item>,
    state_outputs: Vec<OutputId>,
    outputs: Outputs,
    lease: Lease,
    /// A state was refused for want of memory; the cache must be cleared before it goes on.
    full: bool,
    misses: usize,
    /// Whether lanes guess their first states by starting from the present state, and not from the
    /// idle one. That suits rules like `a.*b`, which never return to the idle state.
    guesses_present: bool,
    /// Roughly the nanoseconds spent on misses since the engine last reset this.
    pub(super) miss_cost: usize,
    /// A block ends at the first miss after `miss_cost` passes this.
    pub(super) miss_allowance: usize,
    scratch: Vec<Item>,
}

impl Cache {
    pub(super) fn new(rules: &LazyRules) -> Self {
        let stride = Stride::new((rules.inputs.classes.count() + 1).next_multiple_of(2));
        Self {
            cells: vec![UNKNOWN; stride.cells as usize],
            offsets: std::array::from_fn(|byte| rules.inputs.classes.class(byte as u8) as u32),
            stride,
            subsets: Interner::default(),
            state_outputs: Vec::new(),
            outputs: Outputs::default(),
            lease: rules.ledger.cache_lease(),
            full: false,
            misses: 0,
            guesses_present: false,
            miss_cost: 0,
            miss_allowance: 0,
            scratch: Vec::new(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.lease.bytes()
    }

    #[inline]
    fn index(&self, id: u32) -> StateId {
        StateId::at(self.stride.divide(id & !1) - 1)
    }

    pub(super) fn subset(&self, id: u32) -> &[Item] {
        self.subsets.get(self.index(id))
    }

    #[inline]
    pub(super) fn output(&self, id: u32) -> &Output {
        &self.outputs[self.state_outputs[self.index(id).index()]]
    }

    #[inline]
    pub(super) fn output_of(&self, hit: Hit) -> &Output {
        &self.outputs[OutputId(self.cells[hit.tag as usize - 1])]
    }

    /// The id of a subset. If there is no room for it the cache is emptied, and older ids become
    /// void.
    pub(super) fn enter(&mut self, stepper: &mut Stepper, subset: &[Item]) -> u32 {
        self.full |= self.lease.bytes() > FLOOR_BYTES && stepper.rules.ledger.is_overdrawn();
        loop {
            if self.full {
                let Self { miss_cost, miss_allowance, .. } = *self;
                *self = Self { miss_cost, miss_allowance, ..Self::new(&stepper.rules) };
            }
            if let Some(id) = self.intern(stepper, subset) {
                return id;
            }
        }
    }

    /// The id of a subset, with a new row if it had none. Returns `None` if there is no room.
    fn intern(&mut self, stepper: &mut Stepper, subset: &[Item]) -> Option<u32> {
        let state = match self.subsets.find(subset) {
            Some(state) => state,
            None => {
                self.full = !self.make_room(subset.len());
                if self.full {
                    return None;
                }
                self.cells.resize(self.cells.len() + self.stride.cells as usize, UNKNOWN);
                let output = self.outputs.intern(stepper.output(subset));
                if self.outputs[output].reports_inside() {
                    let row = self.cells.len() - self.stride.cells as usize;
                    self.cells[row] = output.0;
                }
                self.state_outputs.push(output);
                self.miss_cost += 150 + 2 * self.stride.cells as usize + 16 * subset.len();
                self.subsets.intern(subset).0
            }
        };
        let reports = self.outputs[self.state_outputs[state.index()]].reports_inside();
        Some((state.0 + 1) * self.stride.cells + u32::from(reports))
    }

    /// Books the memory for one more state before taking it.
    fn make_room(&mut self, items: usize) -> bool {
        let needed = self.cells.len() + self.stride.cells as usize;
        let cells = match self.cells.capacity() {
            capacity if capacity >= needed => capacity,
            _ => needed + needed / 2,
        };
        let bytes = 4 * cells
            + 8 * self.state_outputs.len()
            + self.subsets.bytes_with(items)
            + self.outputs.bytes();
        // A step needs two states, so those are granted whatever the limit.
        if bytes <= FLOOR_BYTES || self.subsets.len() < 2 {
            self.lease.set(bytes.max(self.lease.bytes()));
        } else if cells > MAX_CELLS || !self.lease.grow(bytes) {
            return false;
        }
        self.cells.reserve_exact(cells - self.cells.len());
        true
    }

    #[inline]
    fn grid(&self) -> Grid<'_, u32> {
        Grid { cells: &self.cells, offsets: &self.offsets }
    }

    /// Takes one step. Returns `None` if the cache is full or its misses have cost too much.
    #[inline]
    fn next(&mut self, stepper: &mut Stepper, id: u32, byte: u8) -> Option<u32> {
        match self.grid().next(id, byte) {
            UNKNOWN => self.miss(stepper, id, byte),
            next => Some(next),
        }
    }

    /// Works out an unknown transition by stepping the subset, and stores it.
    #[cold]
    fn miss(&mut self, stepper: &mut Stepper, id: u32, byte: u8) -> Option<u32> {
        if self.miss_cost > self.miss_allowance {
            return None;
        }
        let mut subset = std::mem::take(&mut self.scratch);
        let edges = stepper.step(self.subset(id), byte, &mut subset);
        self.misses += 1;
        self.miss_cost += 60 + 4 * edges + 12 * subset.len();
        let next = self.intern(stepper, &subset);
        self.scratch = subset;
        self.cells[(id + self.offsets[usize::from(byte)]) as usize] = next?;
        next
    }

    /// Scans at most a block from `at`, and returns the state and offset reached. It stops early
    /// when the cache fills, since clearing must wait until the hits are delivered.
    pub(super) fn advance(
        &mut self,
        stepper: &mut Stepper,
        mut id: u32,
        (input, at): (&[u8], usize),
        trace: &mut Trace,
        (hits, hints): (&mut Hits, &mut Hints),
    ) -> (u32, usize) {
        if self.full {
            let subset = self.subset(id).to_vec();
            id = self.enter(stepper, &subset);
        }
        let is_warm = std::mem::take(&mut self.misses) <= MISSES_OF_A_WARM_BLOCK;
        let span = lanes::span(input.len() - at);
        let is_long = span >= lanes::SHORT_BLOCK;
        let (id, len) = if is_long && is_warm && self.subsets.len() > 1 && hints.lanes.is_due() {
            self.in_lanes(stepper, id, &input[at..at + span], &mut trace.wide, hints)
        } else {
            self.plainly(stepper, id, &input[at..input.len().min(at + BLOCK)], &mut trace.wide)
        };
        collect_hits(&trace.wide, at..at + len, |id| id & 1 == 1, hits);
        (id, at + len)
    }

    /// The usual lazy DFA loop: it follows known transitions, and works out each unknown one that
    /// it meets. Returns the state reached and the bytes read.
    fn plainly(
        &mut self,
        stepper: &mut Stepper,
        mut id: u32,
        block: &[u8],
        trace: &mut [u32],
    ) -> (u32, usize) {
        let mut at = 0;
        loop {
            let grid = self.grid();
            for (&byte, slot) in block[at..].iter().zip(&mut trace[at..]) {
                *slot = id;
                match grid.next(id, byte) {
                    UNKNOWN => break,
                    next => (id, at) = (next, at + 1),
                }
            }
            match block.get(at).and_then(|&byte| self.miss(stepper, id, byte)) {
                Some(next) => (id, at) = (next, at + 1),
                None => return (id, at),
            }
        }
    }

    /// Scans the block as interleaved [`lanes`], each of which guesses its first state from the few
    /// bytes before it. Stitching then repairs wrong guesses and works out unknown transitions.
    fn in_lanes(
        &mut self,
        stepper: &mut Stepper,
        id: u32,
        block: &[u8],
        trace: &mut [u32; BLOCK],
        hints: &mut Hints,
    ) -> (u32, usize) {
        let idle = [Item::behind(stepper.rules.inputs.behind(ByteKind::Other))];
        let guess =
            if self.guesses_present { id } else { self.intern(stepper, &idle).unwrap_or(id) };
        let mut starts = [guess; LANES];
        for back in (1..=RUN_UP).rev() {
            for (lane, start) in starts.iter_mut().enumerate().skip(1) {
                let byte = block[lane * block.len() / LANES - back];
                *start = self.next(stepper, *start, byte).unwrap_or(id);
            }
        }
        starts[0] = id;
        let ends = lanes::run(self.grid(), starts, block, trace);
        let misses = self.misses;
        let step = |id, byte| self.next(stepper, id, byte);
        let stitched = lanes::stitch((block, trace), ends, Some(UNKNOWN), step);
        // With no miss to blame, the repairs came from bad guesses. So try the other way of
        // guessing.
        if stitched.repaired > block.len() / 2 && self.misses == misses {
            hints.lanes.wait(lanes::WAIT_AFTER_BAD_GUESSES);
            self.guesses_present ^= true;
        }
        (stitched.state, stitched.len)
    }
}
