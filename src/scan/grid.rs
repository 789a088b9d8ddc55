//! A flat array of transitions, and the plain loop that every fast loop must agree with.

use std::ops::Range;

use super::block::{BLOCK, Hits, Trace};

/// A state id as a table stores it.
pub(super) trait Cell: Copy + Ord + Default + Into<u32> + Send + Sync {
    fn truncate(id: u32) -> Self;

    fn trace(trace: &mut Trace) -> &mut [Self; BLOCK];

    #[inline]
    fn index(self) -> usize {
        self.into() as usize
    }
}

macro_rules! cell {
    ($width:ty, $field:ident) => {
        impl Cell for $width {
            #[inline]
            fn truncate(id: u32) -> Self {
                id as Self
            }

            #[inline]
            fn trace(trace: &mut Trace) -> &mut [Self; BLOCK] {
                &mut trace.$field
            }
        }
    };
}

cell!(u8, narrow);
cell!(u16, medium);
cell!(u32, wide);

/// The cell for a state and a byte is at `offsets[byte] + state`. One of the two is premultiplied,
/// so a step needs no multiplication.
#[derive(Clone, Copy)]
pub(super) struct Grid<'a, C> {
    pub(super) cells: &'a [C],
    pub(super) offsets: &'a [u32; 256],
}

impl<C: Cell> Grid<'_, C> {
    /// The step with the fewest instructions, for loops with many independent steps.
    #[inline(always)]
    pub(super) fn next(self, state: C, byte: u8) -> C {
        self.cells[self.offsets[usize::from(byte)] as usize + state.index()]
    }

    /// The step with the shortest wait: one load depends on the state, and no addition.
    #[inline(always)]
    pub(super) fn next_soonest(self, state: C, byte: u8) -> C {
        self.cells[self.offsets[usize::from(byte)] as usize..][state.index()]
    }

    /// Steps through `range`, which is at most a block long.
    #[inline]
    pub(super) fn scan(
        self,
        mut state: C,
        (input, range): (&[u8], Range<usize>),
        first_reporting: u32,
        hits: &mut Hits,
    ) -> C {
        let mut hits = hits.writer();
        for (offset, &byte) in range.clone().zip(&input[range]) {
            hits.push_if(state.into() >= first_reporting, offset, state.into());
            state = self.next_soonest(state, byte);
        }
        state
    }
}

/// Turns a trace that begins at `offset` into hits. `may_report` looks at a batch of states at
/// once, in a way that the compiler can vectorize.
#[inline]
pub(super) fn collect_hits<C: Cell>(
    (trace, offset): (&[C], usize),
    may_report: impl Fn(&[C; 64]) -> bool,
    reports: impl Fn(C) -> bool,
    hits: &mut Hits,
) {
    let mut hits = hits.writer();
    let mut sift = |states: &[C], offset: usize| {
        for (offset, &state) in (offset..).zip(states) {
            hits.push_if(reports(state), offset, state.into());
        }
    };
    let (batches, rest) = trace.as_chunks();
    for (index, batch) in batches.iter().enumerate().filter(|(_, batch)| may_report(batch)) {
        sift(batch, offset + index * batch.len());
    }
    sift(rest, offset + trace.len() - rest.len());
}
