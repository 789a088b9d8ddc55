//! One shard's part in a call to a stream.

use std::ops::ControlFlow::{self, Continue};

use super::cursor::{NfaPlace, Place};
use super::sink::{Sink, deliver};
use crate::automaton::{ByteKind, OutputView, RuleId};
use crate::live::shard::Shard;
use crate::rules::Item;
use crate::scan::{
    Allowance, Choice, Hints, Hit, Hits, Lazy, Overloaded, Pieces, PiecesCursor, Row, Runs,
    Scanner, Table, Trace, Turn,
};

/// Roughly the nanoseconds that the NFA takes to step an item.
const ITEM_COST: usize = 10;

/// Which engine holds the present state.
enum Running {
    Table(Row),
    /// It is borrowed from the shard's NFA.
    Lazy(Box<Lazy>),
    /// The pieces are to scan, or have done so.
    BeforePieces,
    Pieces,
}

pub(super) struct Runner {
    running: Running,
    choice: Choice,
    pub(super) hits: Hits,
    pub(super) hints: Hints,
    scanner: Box<Scanner>,
    /// Where the pieces began their last scan, if that was within the segment.
    took_over: Option<Box<PiecesCursor>>,
    /// The kind of the byte before the segment.
    behind: ByteKind,
    /// The offset in the segment that the engine has reached.
    scanned: usize,
    /// How many of the hits have been delivered.
    delivered: usize,
}

fn table(shard: &Shard) -> &Table {
    &shard.table().expect("the runner is on a table").table
}

impl Default for Runner {
    fn default() -> Self {
        let (hits, hints, scanner) = Default::default();
        let (running, choice) = (Running::BeforePieces, Choice::STEADY_FIRST);
        Self {
            running,
            choice,
            hits,
            hints,
            scanner,
            took_over: None,
            behind: ByteKind::Edge,
            scanned: 0,
            delivered: 0,
        }
    }
}

impl Runner {
    #[inline]
    pub(super) fn enter(
        &mut self,
        shard: &Shard,
        place: &Place,
        behind: ByteKind,
        buffer: &mut Vec<Item>,
    ) {
        self.hits.clear();
        (self.behind, self.scanned, self.delivered) = (behind, 0, 0);
        let place = match place {
            Place::Table(_, state) => {
                return self.running = Running::Table(table(shard).row_of(*state));
            }
            Place::Nfa(place) => place,
        };
        self.choice = place.choice;
        match &place.among_pieces {
            Some(_) if self.choice.runs() == Runs::Steady => self.running = Running::BeforePieces,
            Some(_) => self.leave_pieces(place),
            None => {
                let mut lazy = place.nfa.borrow_engine();
                lazy.enter(place.subset(behind, buffer));
                self.running = Running::Lazy(lazy);
            }
        }
    }

    /// Scans on unless a hit is waiting. Returns the offset reached.
    #[inline]
    pub(super) fn advance(
        &mut self,
        shard: &Shard,
        place: &Place,
        segment: &[u8],
        trace: &mut Trace,
    ) -> usize {
        let is_due = self.scanned < segment.len() || matches!(self.running, Running::BeforePieces);
        if !is_due || !self.waiting().is_empty() {
            return self.scanned;
        }
        self.hits.clear();
        self.delivered = 0;
        if let (Some(pieces), Place::Nfa(place)) = (shard.pieces(), place)
            && (self.choice.runs() == Runs::Steady || matches!(self.running, Running::Pieces))
        {
            self.run_pieces(pieces, place, segment);
        }
        let (input, out) = ((segment, self.scanned), (&mut self.hits, &mut self.hints));
        match &mut self.running {
            Running::Table(row) => {
                (*row, self.scanned) = table(shard).advance(*row, input, trace, out)
            }
            Running::Lazy(lazy) if self.scanned < segment.len() => {
                let has_rival = shard.pieces().is_some();
                let allowance = if has_rival { self.choice.credit() } else { usize::MAX };
                let (end, cost) = lazy.advance(allowance, input, trace, out);
                if has_rival {
                    self.choice.after(Turn::Ran(Runs::LazyDfa), cost, end - self.scanned);
                }
                self.scanned = end;
            }
            _ => {}
        }
        self.scanned
    }

    /// Scans as much of the segment as has not too many matches, or else leaves it to the lazy engine.
    #[inline]
    fn run_pieces(&mut self, pieces: &Pieces, place: &NfaPlace, segment: &[u8]) {
        let mut lazy = None;
        match std::mem::replace(&mut self.running, Running::Pieces) {
            Running::Lazy(mut engine) => {
                // The lazy engine knows the byte behind only as far as its guards tell kinds apart.
                let behind =
                    segment[..self.scanned].last().map_or(self.behind, |&b| ByteKind::of(b));
                let cursor = PiecesCursor::new(pieces, Item::split(engine.subset()).0, behind);
                (self.took_over, lazy) = (Some(Box::new(cursor)), Some(engine));
            }
            Running::Pieces => {
                let from = self.took_over.take().or_else(|| place.among_pieces.clone());
                self.scanner.commit(self.took_over.insert(from.expect("the pieces ran from it")));
            }
            _ => {}
        }
        let cursor = self.took_over.as_ref().or(place.among_pieces.as_ref()).expect("it has one");
        let (at_first, per_byte) = self.choice.allowance();
        let allowance = Allowance { at_first, per_byte };
        match self.scanner.scan(
            (place.nfa.program(), pieces),
            cursor,
            (segment, self.scanned),
            allowance,
        ) {
            Ok((end, cost)) => {
                self.choice.after(Turn::Ran(Runs::Steady), cost, end - self.scanned);
                self.scanned = end;
                // A cache that has lost is worth its memory only if it will soon get another trial.
                if let Some(lazy) = lazy.filter(|_| self.choice.is_steady_dear()) {
                    place.nfa.give_back(lazy);
                }
            }
            Err(Overloaded { cost, bytes, .. }) => {
                self.choice.after(Turn::GaveUp, cost, bytes);
                match lazy {
                    Some(lazy) => (self.running, self.took_over) = (Running::Lazy(lazy), None),
                    None => self.leave_pieces(place),
                }
            }
        }
    }

    #[cold]
    fn leave_pieces(&mut self, place: &NfaPlace) {
        let (took_over, mut lazy) = (self.took_over.take(), place.nfa.borrow_engine());
        let cursor = took_over.as_ref().or(place.among_pieces.as_ref()).expect("it has one");
        let (subset, steps) = cursor.to_subset(&mut lazy);
        lazy.enter(&subset);
        self.choice.after_handover(ITEM_COST * steps);
        self.running = Running::Lazy(lazy);
    }

    /// Gives back a borrowed engine, and moves the place to the end of the segment if it `is_done`.
    #[inline]
    pub(super) fn leave(&mut self, shard: &Shard, place: &mut Place, is_done: bool) {
        let took_over = self.took_over.take();
        match (std::mem::replace(&mut self.running, Running::BeforePieces), place) {
            (Running::Table(row), Place::Table(_, state)) if is_done => {
                *state = table(shard).original(row)
            }
            (Running::Lazy(mut lazy), Place::Nfa(place)) => {
                if is_done {
                    place.items.clear();
                    place.items.extend(Item::split(lazy.subset()).0);
                    (place.among_pieces, place.choice) = (None, self.choice);
                }
                place.nfa.give_back(lazy);
            }
            (Running::Pieces, Place::Nfa(place)) if is_done => {
                if took_over.is_some() {
                    (place.among_pieces, place.items) = (took_over, Vec::new());
                }
                self.scanner.commit(place.among_pieces.as_mut().expect("the pieces ran from it"));
                place.choice = self.choice;
            }
            _ => {}
        }
    }

    #[inline]
    fn waiting(&self) -> &[Hit] {
        match self.running {
            Running::Pieces => &self.scanner.hits()[self.delivered..],
            _ => &self.hits.as_slice()[self.delivered..],
        }
    }

    #[inline]
    pub(super) fn next_offset(&self) -> usize {
        self.waiting().first().map_or(usize::MAX, |hit| hit.offset as usize)
    }

    /// Delivers the hits that lie within `input`.
    #[inline]
    pub(super) fn deliver<B>(
        &mut self,
        shard: &Shard,
        input: &[u8],
        sink: &mut impl Sink<B>,
    ) -> ControlFlow<B> {
        let hits = self.waiting();
        self.delivered += match &self.running {
            Running::Table(_) => deliver(hits, input, table(shard).reporter(), sink)?,
            Running::Lazy(lazy) => {
                deliver(hits, input, |hit, input| lazy.rules_of(hit, input), sink)?
            }
            _ => deliver(hits, input, |hit, _| self.scanner.rules_of(hit), sink)?,
        };
        Continue(())
    }

    /// Takes the rules of the next hit.
    #[inline]
    pub(super) fn take_rules<'a>(&'a mut self, shard: &'a Shard, input: &'a [u8]) -> &'a [RuleId] {
        let hit = self.waiting()[0];
        self.delivered += 1;
        match &self.running {
            Running::Table(_) => table(shard).reporter()(hit, input),
            Running::Lazy(lazy) => lazy.rules_of(hit, input),
            _ => self.scanner.rules_of(hit),
        }
    }

    /// Works out what the present state reports. Call it before [`Runner::output`].
    #[inline]
    pub(super) fn settle(&mut self) {
        if let Running::Lazy(lazy) = &mut self.running {
            lazy.settle();
        }
    }

    #[inline]
    pub(super) fn output<'a>(&'a self, shard: &'a Shard) -> OutputView<'a> {
        match &self.running {
            Running::Table(row) => table(shard).output(*row),
            Running::Lazy(lazy) => lazy.output().view(),
            _ => self.scanner.output().view(),
        }
    }
}
