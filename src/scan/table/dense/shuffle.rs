//! Scanning a table of at most sixteen rows with a byte shuffle.
//!
//! The column of a byte, which holds the next state for every row, fits one vector. Shuffling that
//! vector by the state takes a step with no load that waits for the state. Shuffling one column by
//! another composes them, so only one shuffle for every two bytes is on the critical path.
//!
//! Between matches the loop *skims*: it uses columns composed beforehand, records no states, and
//! only notes whether any of them reported. [`Grid::scan`] is the portable twin.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use crate::scan::loops::{BLOCK, Grid};

const ROWS: usize = 16;

/// Skimming checks for a report after each batch of this many bytes.
pub(super) const SKIM_BATCH: usize = 64;
/// After a block that could not be skimmed, this many are scanned in full before trying again.
pub(super) const WAIT_AFTER_A_REPORT: u8 = 4;
/// With more classes of bytes, the columns of all pairs would crowd the cache.
const MOST_CLASSES_TO_SKIM: usize = 32;
/// Marks a step that passed a reporting row. The shuffle ignores this bit of an index.
const REPORTED: u8 = 0x10;

type Column = [u8; ROWS];

/// A table's columns as vectors. One is made only if this CPU has SSSE3, which the unsafe calls
/// rely on.
#[derive(Clone, Debug)]
pub(super) struct Shuffle {
    columns: Box<[Column; 256]>,
    pairs: Option<Box<Pairs>>,
}

/// The composed column of every two classes of bytes. That of bytes `a` and `b` is at index
/// `first[a] + second[b]`.
#[derive(Clone, Debug)]
#[cfg_attr(not(target_arch = "x86_64"), expect(dead_code, reason = "only x86 skims"))]
struct Pairs {
    first: [u16; 256],
    second: [u16; 256],
    columns: Box<[Column]>,
}

impl Pairs {
    fn new(columns: &[Column; 256], first_reporting: u32) -> Option<Box<Self>> {
        let mut classes: Vec<Column> = columns.to_vec();
        classes.sort_unstable();
        classes.dedup();
        if classes.len() > MOST_CLASSES_TO_SKIM {
            return None;
        }
        let second = columns.map(|column| classes.partition_point(|class| *class < column) as u16);
        let compose = |a: &Column, b: &Column| {
            std::array::from_fn(|row| {
                let reports = u32::from(a[row]).max(row as u32) >= first_reporting;
                b[usize::from(a[row])] | if reports { REPORTED } else { 0 }
            })
        };
        let columns = classes.iter().flat_map(|a| classes.iter().map(|b| compose(a, b))).collect();
        Some(Box::new(Self {
            first: second.map(|class| class * classes.len() as u16),
            second,
            columns,
        }))
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "ssse3")]
    fn skim_ssse3(&self, state: u8, batches: &[[u8; SKIM_BATCH]]) -> (u8, usize) {
        let (mut state, mut passed, columns) = (_mm_set1_epi8(state as i8), 0, &*self.columns);
        for batch in batches {
            let (mut next, mut marks) = (state, _mm_setzero_si128());
            for &[a, b] in batch.as_chunks().0 {
                let pair = self.first[usize::from(a)] + self.second[usize::from(b)];
                next = _mm_shuffle_epi8(vector(columns[usize::from(pair)]), next);
                marks = _mm_or_si128(marks, next);
            }
            if _mm_cvtsi128_si32(marks) as u8 & REPORTED != 0 {
                break;
            }
            (state, passed) = (next, passed + SKIM_BATCH);
        }
        (_mm_cvtsi128_si32(state) as u8, passed)
    }
}

impl Shuffle {
    /// The most memory that a `Shuffle` takes for a table of this many columns.
    pub(super) fn most_bytes(columns: usize) -> usize {
        size_of::<Pairs>() + ROWS * (256 + columns.min(MOST_CLASSES_TO_SKIM).pow(2))
    }

    pub(super) fn bytes(&self) -> usize {
        let pairs =
            self.pairs.as_ref().map(|pairs| size_of::<Pairs>() + size_of_val(&*pairs.columns));
        size_of_val(&*self.columns) + pairs.unwrap_or(0)
    }

    pub(super) fn new(grid: Grid<'_, u8>, rows: usize, first_reporting: u32) -> Option<Self> {
        let column =
            |byte| std::array::from_fn(|row| grid.next(row.min(rows - 1) as u8, byte as u8));
        let columns = Self::suits(rows).then(|| Box::new(std::array::from_fn(column)))?;
        Some(Self { pairs: Pairs::new(&columns, first_reporting), columns })
    }

    /// Whether a table of this many rows can be shuffled here. Its ids must then be 0, 1, 2, …
    pub(super) fn suits(rows: usize) -> bool {
        #[cfg(target_arch = "x86_64")]
        let has_shuffle = is_x86_feature_detected!("ssse3");
        #[cfg(not(target_arch = "x86_64"))]
        let has_shuffle = false;
        has_shuffle && rows <= ROWS
    }

    /// Passes over the whole batches before the first in which a state reports. Returns the state and
    /// the bytes passed.
    #[inline]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "only x86 skims"))]
    pub(super) fn skim(&self, state: u8, input: &[u8]) -> (u8, usize) {
        match &self.pairs {
            #[cfg(target_arch = "x86_64")]
            #[expect(unsafe_code)]
            // SAFETY: `self` exists only if SSSE3 was detected.
            Some(pairs) => unsafe { pairs.skim_ssse3(state, input.as_chunks().0) },
            _ => (state, 0),
        }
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
