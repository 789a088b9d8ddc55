//! Scanning a block as interleaved lanes, so that their loads overlap.
//!
//! Every lane but the first starts from a guess. Afterwards the true state is stepped from each
//! lane's start until it meets the lane's trace; from there on the trace is true. Search automata
//! forget their past within a few bytes, so little is stepped twice.

use super::block::BLOCK;
use super::grid::{Cell, Grid};

/// The most lanes.
pub(super) const LANES: usize = 8;
const SHORT_BLOCK: usize = BLOCK / 4;
/// Blocks to scan plainly after one in which the guesses were of little use.
pub(super) const WAIT_AFTER_BAD_GUESSES: u8 = 32;

/// How many of `available` bytes the lanes can take at once, which may be none.
#[inline]
pub(super) fn span(available: usize) -> usize {
    match available {
        BLOCK.. => BLOCK,
        SHORT_BLOCK.. => SHORT_BLOCK,
        32.. => available - available % count(available),
        _ => 0,
    }
}

/// The lanes for a block. Each one costs a repair, so a short block gets few.
#[inline]
pub(super) fn count(span: usize) -> usize {
    match span {
        SHORT_BLOCK.. => LANES,
        64.. => 4,
        _ => 2,
    }
}

/// Fills the trace of a block whose length came from [`span`]. Returns each lane's last state.
#[inline]
pub(super) fn run<C: Cell>(
    grid: Grid<'_, C>,
    starts: [C; LANES],
    block: &[u8],
    trace: &mut [C; BLOCK],
) -> [C; LANES] {
    match (block.len(), count(block.len())) {
        (BLOCK, _) => run_fixed::<C, BLOCK>(grid, starts, block, trace),
        (SHORT_BLOCK, _) => run_fixed::<C, SHORT_BLOCK>(grid, starts, block, trace),
        (_, 4) => interleave::<C, 4>(grid, starts, block, trace),
        _ => interleave::<C, 2>(grid, starts, block, trace),
    }
}

/// With a constant length, one register addresses every lane.
#[inline(never)]
fn run_fixed<C: Cell, const LEN: usize>(
    grid: Grid<'_, C>,
    starts: [C; LANES],
    block: &[u8],
    trace: &mut [C; BLOCK],
) -> [C; LANES] {
    interleave::<C, LANES>(grid, starts, &block[..LEN], trace)
}

#[inline(always)]
fn interleave<C: Cell, const COUNT: usize>(
    grid: Grid<'_, C>,
    starts: [C; LANES],
    block: &[u8],
    trace: &mut [C; BLOCK],
) -> [C; LANES] {
    let len = block.len() / COUNT;
    // Full-width states stay in registers and need no widening.
    let mut states: [usize; COUNT] = std::array::from_fn(|lane| starts[lane].index());
    for at in 0..len {
        for (lane, state) in states.iter_mut().enumerate() {
            trace[(lane * len + at) % BLOCK] = C::truncate(*state as u32);
            *state = grid.cell(*state, block[lane * len + at]).index();
        }
    }
    std::array::from_fn(|lane| C::truncate(states[lane % COUNT] as u32))
}

/// How far a trace is true.
pub(super) struct Stitched<C> {
    pub(super) len: usize,
    /// The state after `len` bytes.
    pub(super) state: C,
    /// Bytes that had to be stepped one by one.
    pub(super) repaired: usize,
}

/// Makes the trace true. A lane that fell into `unknown`, a state that it cannot leave, is finished
/// with `step`; if that gives `None`, the trace ends there.
#[inline]
pub(super) fn stitch<C: Cell>(
    (block, trace): (&[u8], &mut [C; BLOCK]),
    ends: [C; LANES],
    unknown: Option<C>,
    mut step: impl FnMut(C, u8) -> Option<C>,
) -> Stitched<C> {
    let lanes = count(block.len());
    let lane = block.len() >> lanes.trailing_zeros();
    let (mut state, mut repaired) = (trace[0], 0);
    for (index, last) in ends.into_iter().take(lanes).enumerate() {
        let (mut at, end) = (index * lane, (index + 1) * lane);
        while at < end {
            if trace[at] == state {
                if Some(last) != unknown {
                    state = last;
                    break;
                }
                at += trace[at..end].partition_point(|&state| Some(state) != unknown) - 1;
                state = trace[at];
            }
            trace[at] = state;
            let Some(next) = step(state, block[at]) else {
                return Stitched { len: at, state, repaired };
            };
            (state, at, repaired) = (next, at + 1, repaired + 1);
        }
    }
    Stitched { len: block.len(), state, repaired }
}
