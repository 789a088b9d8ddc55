//! Scanning a table of at most sixteen rows with a byte shuffle.
//!
//! A byte's column is one vector, and shuffling it by the state takes a step. Two columns are first
//! composed into one, which does not wait for the state, so only one shuffle for every two bytes is
//! on the critical path. [`Grid::scan`] is the portable twin.

use super::block::BLOCK;
use super::grid::Grid;

const ROWS: usize = 16;

/// The column of every byte. It exists only if this CPU has the shuffle.
#[derive(Debug)]
pub(super) struct Shuffle(Box<[[u8; ROWS]; 256]>);

impl Shuffle {
    pub(super) const BYTES: usize = ROWS * 256;

    pub(super) fn new(grid: Grid<'_, u8>, rows: usize) -> Option<Self> {
        let column =
            |byte| std::array::from_fn(|row| grid.next(row.min(rows - 1) as u8, byte as u8));
        Self::suits(rows).then(|| Self(Box::new(std::array::from_fn(column))))
    }

    /// Whether a table of this many rows can be shuffled here. Its ids must then be 0, 1, 2, …
    pub(super) fn suits(rows: usize) -> bool {
        #[cfg(target_arch = "x86_64")]
        let has_shuffle = is_x86_feature_detected!("ssse3");
        #[cfg(not(target_arch = "x86_64"))]
        let has_shuffle = false;
        has_shuffle && rows <= ROWS
    }

    /// Fills the trace of a block and returns the last state.
    #[inline]
    pub(super) fn run(&self, mut state: u8, block: &[u8], trace: &mut [u8; BLOCK]) -> u8 {
        #[cfg(target_arch = "x86_64")]
        let done = {
            #[expect(unsafe_code)]
            // SAFETY: `self` exists only if SSSE3 was detected.
            let last = unsafe { self.run_ssse3(state, block.as_chunks().0, trace) };
            state = last;
            block.len() - block.len() % ROWS
        };
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;
        for (slot, &byte) in trace[done..].iter_mut().zip(&block[done..]) {
            *slot = state;
            state = self.0[usize::from(byte)][usize::from(state)];
        }
        state
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "ssse3")]
    fn run_ssse3(&self, state: u8, batches: &[[u8; ROWS]], trace: &mut [u8; BLOCK]) -> u8 {
        use std::arch::x86_64::*;

        let column = |byte: u8| {
            let column = u128::from_le_bytes(self.0[usize::from(byte)]);
            _mm_set_epi64x((column >> 64) as i64, column as i64)
        };
        let mut state = _mm_set1_epi8(state as i8);
        for (batch, slots) in batches.iter().zip(trace.as_chunks_mut().0) {
            // Each pair of bytes gives the states before them, in every 16-bit lane.
            let pairs: [__m128i; 8] = std::array::from_fn(|at| {
                let (first, second) = (column(batch[2 * at]), column(batch[2 * at + 1]));
                let seen = _mm_unpacklo_epi8(state, _mm_shuffle_epi8(first, state));
                state = _mm_shuffle_epi8(_mm_shuffle_epi8(second, first), state);
                seen
            });
            let quads = [0, 2, 4, 6].map(|at| _mm_unpacklo_epi16(pairs[at], pairs[at + 1]));
            let halves = [0, 2]
                .map(|at| _mm_cvtsi128_si64(_mm_unpacklo_epi32(quads[at], quads[at + 1])) as u64);
            *slots = (u128::from(halves[1]) << 64 | u128::from(halves[0])).to_le_bytes();
        }
        _mm_cvtsi128_si32(state) as u8
    }
}
