//! One scan of a chunk, and its account of the work.

use std::cmp::Reverse;

use super::buffers::{Buffers, Opening};
use crate::rules::Program;
use crate::scan::pieces::cursor::PiecesCursor;
use crate::scan::pieces::set::{Action, Pieces};
use crate::scan::prefilter::PAGE;

/// Roughly the nanoseconds that each thing takes.
pub(super) mod cost {
    pub(crate) const STEP: usize = 2;
    pub(crate) const MARK: usize = 4;
    pub(crate) const TRY: usize = 8;
    pub(crate) const MATCH: usize = 20;
    pub(crate) const OPENING: usize = 35;
    pub(crate) const NFA_EDGE: usize = 10;
}

/// The matches of one chunk wait in a buffer, to be sorted.
pub(super) const MOST_MATCHES: usize = 1 << 16;

/// What a scan may cost up to any offset, in rough nanoseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub(crate) at_first: usize,
    pub(crate) per_byte: usize,
}

/// The scan was given up, and nothing has changed.
#[derive(Debug)]
pub(crate) struct Overloaded {
    pub(crate) cost: usize,
    /// How far into the chunk it had come.
    pub(crate) bytes: usize,
    /// It was within its allowance, and a shorter chunk may do.
    pub(crate) had_too_many_matches: bool,
}

pub(super) type Scanned = Result<(), Overloaded>;

pub(super) struct Scan<'a> {
    pub(super) program: &'a Program,
    pub(super) pieces: &'a Pieces,
    pub(super) cursor: &'a PiecesCursor,
    /// The cursor's history and then the chunk. All offsets count from its start.
    pub(super) text: &'a [u8],
    /// The same, followed by the prefilter's lookahead.
    pub(super) padded: &'a [u8],
    pub(super) buffers: &'a mut Buffers,
    /// Whatever ends before this offset has been dealt with.
    pub(super) now: usize,
    pub(super) cost: usize,
    pub(super) allowance: Allowance,
}

impl Scan<'_> {
    #[inline]
    pub(super) fn check_cost(&self) -> Scanned {
        let Allowance { at_first, per_byte } = self.allowance;
        let had_too_many_matches = self.buffers.matches.len() > MOST_MATCHES;
        if self.cost <= at_first + (self.now + PAGE) * per_byte && !had_too_many_matches {
            return Ok(());
        }
        let bytes = self.now - self.cursor.history.len();
        Err(Overloaded { cost: self.cost, bytes, had_too_many_matches })
    }

    /// A piece can end by a path that an earlier trigger has had tried already. That is not repeated.
    #[inline]
    pub(super) fn act(&mut self, action: Action, at: usize) {
        match action {
            _ if at < self.now => {}
            Action::Report(rule) => self.buffers.matches.push(at, rule),
            Action::Open(gap, _) if self.is_open_already(gap, at) => {}
            Action::Open(gap, to_go) => {
                self.buffers.openings.push(Reverse(Opening { at: at as u32, gap, to_go }));
            }
        }
        self.cost += cost::MATCH;
    }
}
