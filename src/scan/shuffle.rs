//! Scanning a table of at most sixteen rows with a byte shuffle, at about a cycle a byte.
//!
//! A column is one vector, and the state picks its byte. Loading the column does not wait for the
//! state, so only the shuffle is on the critical path. [`Grid::scan`] is the portable twin.

use super::block::BLOCK;
use super::grid::Grid;

pub(super) const ROWS: usize = 16;

/// Proof that this CPU has the shuffle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shuffle(());

impl Shuffle {
    pub(super) fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("ssse3") {
            return Some(Self(()));
        }
        None
    }

    /// Fills the trace of a block and returns the last state. Columns are [`ROWS`] long.
    #[inline]
    pub(super) fn run(
        self,
        grid: Grid<'_, u8>,
        state: u8,
        block: &[u8],
        trace: &mut [u8; BLOCK],
    ) -> u8 {
        #[cfg(target_arch = "x86_64")]
        #[expect(unsafe_code)]
        // SAFETY: `self` exists only if SSSE3 was detected.
        return unsafe { run_ssse3(grid, state, block, trace) };
        #[cfg(not(target_arch = "x86_64"))]
        grid.scan(state, block, trace)
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "ssse3")]
fn run_ssse3(grid: Grid<'_, u8>, state: u8, block: &[u8], trace: &mut [u8; BLOCK]) -> u8 {
    use std::arch::x86_64::*;

    let last_column = grid.cells.len().checked_sub(ROWS).expect("a table has a column");
    let (batches, rest) = block.as_chunks::<ROWS>();
    let mut state = _mm_set1_epi8(state as i8);
    for (batch, slots) in batches.iter().zip(trace.as_chunks_mut().0) {
        let mut seen = state;
        for &byte in batch {
            let offset = grid.offsets[usize::from(byte)] as usize;
            assert!(offset <= last_column);
            let column = u128::from_le_bytes(
                grid.cells[offset..offset + ROWS].try_into().expect("16 bytes"),
            );
            seen = _mm_alignr_epi8::<1>(state, seen);
            state = _mm_shuffle_epi8(_mm_set_epi64x((column >> 64) as i64, column as i64), state);
        }
        let halves = [seen, _mm_srli_si128::<8>(seen)].map(|half| _mm_cvtsi128_si64(half) as u64);
        *slots = (u128::from(halves[1]) << 64 | u128::from(halves[0])).to_le_bytes();
    }
    let step = |state, (slot, &byte): (&mut u8, &u8)| {
        *slot = state;
        grid.next(state, byte)
    };
    trace[block.len() - rest.len()..]
        .iter_mut()
        .zip(rest)
        .fold(_mm_cvtsi128_si32(state) as u8, step)
}
