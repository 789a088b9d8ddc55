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
        block.iter().zip(trace).fold(state, |state, (&byte, slot)| {
            *slot = state;
            grid.next(state, byte)
        })
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "ssse3")]
fn run_ssse3(grid: Grid<'_, u8>, state: u8, block: &[u8], trace: &mut [u8; BLOCK]) -> u8 {
    use std::arch::x86_64::{_mm_cvtsi128_si32, _mm_set_epi64x, _mm_set1_epi8, _mm_shuffle_epi8};

    let columns = grid.cells.as_chunks::<ROWS>().0;
    let mut state = _mm_set1_epi8(state as i8);
    let mut step = |byte: u8| {
        let column = u128::from_le_bytes(columns[grid.offsets[usize::from(byte)] as usize / ROWS]);
        let before = _mm_cvtsi128_si32(state) as u8;
        state = _mm_shuffle_epi8(_mm_set_epi64x((column >> 64) as i64, column as i64), state);
        before
    };
    let (octets, rest) = block.as_chunks::<8>();
    let (slots, last_slots) = trace[..block.len()].as_chunks_mut::<8>();
    for (octet, slots) in octets.iter().zip(slots) {
        slots.iter_mut().zip(octet).for_each(|(slot, &byte)| *slot = step(byte));
    }
    last_slots.iter_mut().zip(rest).for_each(|(slot, &byte)| *slot = step(byte));
    _mm_cvtsi128_si32(state) as u8
}
