//! What earlier tries of pieces have covered, so that later ones need not repeat it.
//!
//! These are small caches. Forgetting an entry costs time, never a match.

use std::ops::Range;

use crate::scan::pieces::set::PieceId;

pub(super) struct Visits {
    /// A piece and its state, and the offset at which a run was in that state.
    states: [(u64, u64); 256],
    /// A piece, and the last range of offsets that it was tried at.
    starts: [(usize, u64, u64); 64],
    /// Offsets count on from scan to scan, so that no entry need be cleared.
    base: u64,
}

impl Default for Visits {
    fn default() -> Self {
        Self { states: [(0, 0); _], starts: [(0, 0, 0); _], base: 0 }
    }
}

impl Visits {
    #[inline]
    pub(super) fn forget(&mut self) {
        self.base += 1 << 24;
    }

    /// Records that a run is in some state, and tells whether an earlier one was, and has done the rest.
    #[inline]
    pub(super) fn repeats(&mut self, piece: PieceId, state: u32, at: usize) -> bool {
        let visit = ((piece.index() as u64) << u32::BITS | u64::from(state), self.base + at as u64);
        let hash = (visit.0 ^ visit.1.rotate_left(17)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        std::mem::replace(&mut self.states[(hash >> 56) as usize], visit) == visit
    }

    /// Records that a piece is tried at some offsets, and leaves out the first if it has been there.
    #[inline]
    pub(super) fn untried(&mut self, piece: PieceId, starts: Range<usize>) -> Range<usize> {
        let (first, end) = (self.base + starts.start as u64, self.base + starts.end as u64);
        let slot = piece.index() % self.starts.len();
        let known = &mut self.starts[slot];
        if known.0 == piece.index() && (known.1..=known.2).contains(&first) {
            let first = known.2;
            known.2 = first.max(end);
            return (first - self.base) as usize..starts.end;
        }
        *known = (piece.index(), first, end);
        starts
    }
}
