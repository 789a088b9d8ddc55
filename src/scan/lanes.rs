//! Scanning a block as eight interleaved lanes, so that their loads overlap.
//!
//! Every lane but the first starts from a guess. Afterwards the true state is stepped from each
//! lane's start until it meets the lane's trace; from there on the trace is true. Search automata
//! forget their past within a few bytes, so little is stepped twice.

use super::block::BLOCK;
use super::grid::{Cell, Grid};

pub(super) const LANES: usize = 8;
const LONG_LANE: usize = BLOCK / LANES;
const SHORT_LANE: usize = 32;
/// Blocks to scan plainly after one in which the guesses were of little use.
pub(super) const WAIT_AFTER_BAD_GUESSES: u8 = 32;

/// How many of `available` bytes the lanes can take at once: a block, a short one, or none.
#[inline]
pub(super) fn span(available: usize) -> usize {
    match available {
        BLOCK.. => BLOCK,
        _ if available >= LANES * 4 * SHORT_LANE => LANES * 4 * SHORT_LANE,
        _ if available >= LANES * SHORT_LANE => LANES * SHORT_LANE,
        _ => 0,
    }
}

/// Fills the trace of a block whose length came from [`span`]. Returns each lane's last state.
pub(super) fn run<C: Cell>(
    grid: Grid<'_, C>,
    starts: [C; LANES],
    block: &[u8],
    trace: &mut [C; BLOCK],
) -> [C; LANES] {
    match block.len() / LANES {
        LONG_LANE => run_fixed::<C, LONG_LANE>(grid, starts, block, trace),
        SHORT_LANE => run_fixed::<C, SHORT_LANE>(grid, starts, block, trace),
        _ => run_fixed::<C, { 4 * SHORT_LANE }>(grid, starts, block, trace),
    }
}

/// With a constant length, one register addresses every lane.
#[inline(never)]
fn run_fixed<C: Cell, const LANE: usize>(
    grid: Grid<'_, C>,
    mut states: [C; LANES],
    block: &[u8],
    trace: &mut [C; BLOCK],
) -> [C; LANES] {
    let block = &block[..LANES * LANE];
    for at in 0..LANE {
        for (lane, state) in states.iter_mut().enumerate() {
            trace[lane * LANE + at] = *state;
            *state = grid.next(*state, block[lane * LANE + at]);
        }
    }
    states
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
    let lane = block.len() / LANES;
    let (mut state, mut repaired) = (trace[0], 0);
    for (index, last) in ends.into_iter().enumerate() {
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
