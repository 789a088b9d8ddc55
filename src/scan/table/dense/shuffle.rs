//! Scanning a table of at most sixteen rows with a byte shuffle.
//!
//! The column of a byte, which holds the next state for every row, fits one vector. Shuffling that
//! vector by the state takes a step with no load that waits for the state. Shuffling one column by
//! another composes them, so only one shuffle for every two bytes is on the critical path.
//!
//! [`Grid::scan`] is the portable twin.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use crate::scan::loops::{BLOCK, Grid};

const ROWS: usize = 16;

type Column = [u8; ROWS];

/// A table's columns as vectors. One is made only if this CPU has SSSE3, which the unsafe call
/// relies on.
#[derive(Clone, Debug)]
pub(super) struct Shuffle {
    columns: Box<[Column; 256]>,
}

impl Shuffle {
    pub(super) const BYTES: usize = size_of::<[Column; 256]>();

    pub(super) fn new(grid: Grid<'_, u8>, rows: usize) -> Option<Self> {
        let column =
            |byte| std::array::from_fn(|row| grid.next(row.min(rows - 1) as u8, byte as u8));
        Self::suits(rows).then(|| Self { columns: Box::new(std::array::from_fn(column)) })
    }

    /// Whether a table of this many rows can be shuffled here. Its ids must then be 0, 1, 2, …
    pub(super) fn suits(rows: usize) -> bool {
        #[cfg(target_arch = "x86_64")]
        let has_shuffle = is_x86_feature_detected!("ssse3");
        #[cfg(not(target_arch = "x86_64"))]
        let has_shuffle = false;
        has_shuffle && rows <= ROWS
    }

    /// Records the state before each byte of a block in `trace`, and returns the state after the
    /// last.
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
            state = self.columns[usize::from(byte)][usize::from(state)];
        }
        state
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "ssse3")]
    fn run_ssse3(&self, state: u8, batches: &[[u8; ROWS]], trace: &mut [u8; BLOCK]) -> u8 {
        let column = |byte: u8| vector(self.columns[usize::from(byte)]);
        let mut state = _mm_set1_epi8(state as i8);
        for (batch, slots) in batches.iter().zip(trace.as_chunks_mut().0) {
            // Each vector holds the states before two bytes, repeated in every 16-bit lane. The
            // unpacking below joins the eight vectors into sixteen bytes of trace.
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

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "ssse3")]
#[inline]
fn vector(column: Column) -> __m128i {
    let column = u128::from_le_bytes(column);
    _mm_set_epi64x((column >> 64) as i64, column as i64)
}
